import json
import shutil
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import pytest

from newsvendor.catalog.registry import MODELS
from servers import free_port, running, running_service

ROOT, TOOLS = Path(__file__).parents[2], Path(sys.executable).parent
NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")


@pytest.mark.parametrize(
    "command",
    [
        "hadolint Dockerfile",
        "check-jsonschema --builtin-schema vendor.compose-spec docker-compose.yml",
    ],
)
def test_the_container_files_pass_their_linters(command):
    tool, *arguments = command.split()
    if not (TOOLS / tool).exists():
        pytest.skip(f"{tool} is not available on this system.")
    done = subprocess.run([TOOLS / tool, *arguments], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_the_wheel_holds_every_source_file(tmp_path):
    subprocess.run(
        [TOOLS / "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    sources = {
        path.relative_to(ROOT / folder).as_posix()
        for folder in ("service", "schemas", "client")
        for path in (ROOT / folder).glob("newsvendor*/**/*.*")
        if path.suffix != ".pyc"
    }
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info" not in name} == sources


@pytest.mark.skipif(not NGINX, reason="No nginx: install it to test deploy/nginx.conf.")
def test_no_request_fails_when_a_replica_behind_nginx_stops(tmp_path):
    port = free_port()
    with running_service() as first, running_service() as second:
        lines = (
            (ROOT / "deploy/nginx.conf").read_text().replace("/tmp/", f"{tmp_path}/").splitlines()
        )
        place = next(at for at, line in enumerate(lines) if "newsvendor:8000" in line)
        lines[place] = "".join(
            lines[place].replace("newsvendor:8000", one.url.removeprefix("http://"))
            for one in (first, second)
        )
        (tmp_path / "nginx.conf").write_text("\n".join(lines).replace("8080", f"127.0.0.1:{port}"))
        with (
            running([NGINX, "-c", tmp_path / "nginx.conf", "-g", "daemon off;"], port) as proxy,
            httpx.Client(base_url=proxy.url, trust_env=False, timeout=60) as http,
        ):

            def ask(number):
                if number == 150:
                    served = httpx.get(f"{first.url}/metrics", trust_env=False).text
                    assert 'route="/v1/pricing",status="200"' in served
                    first.process.terminate()
                name = "newsvendor" if number % 5 else "pricing"
                return http.post(f"/v1/{name}", json=MODELS[name].example).status_code

            with ThreadPoolExecutor(8) as pool:
                assert set(pool.map(ask, range(600))) == {200}
            first.process.wait(30)
            assert ask(1) == 200
            second.process.terminate()
            second.process.wait(30)
            down = http.get("/healthz")
            assert (down.status_code, down.headers["retry-after"]) == (503, "2")
            assert json.loads(down.text)["code"] == "overloaded"
