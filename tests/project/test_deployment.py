import json
import re
import select
import shutil
import socket
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from threading import Thread

import httpx
import pytest
import yaml

from newsvendor.catalog.registry import MODELS
from newsvendor.settings import Settings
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


@contextmanager
def behind_nginx(folder, *replicas):
    """The shipped configuration, with these addresses in place of Docker's name server."""
    if not NGINX:
        pytest.skip("No nginx: install it to test deploy/nginx.conf.")
    port, text = free_port(), (ROOT / "deploy/nginx.conf").read_text()
    servers = "".join(rf"server {url.removeprefix('http://')}\1;" for url in replicas)
    text = re.sub(r"(?s)resolver .*server newsvendor:8000(.*) resolve;", servers, text)
    text = text.replace("/tmp/", f"{folder}/").replace("8080", f"127.0.0.1:{port}")
    (folder / "nginx.conf").write_text(text)
    with (
        running([NGINX, "-c", folder / "nginx.conf", "-g", "daemon off;"], port) as proxy,
        httpx.Client(base_url=proxy.url, trust_env=False, timeout=60) as http,
    ):
        yield http


class Full(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.refused += len(self.rfile.read(int(self.headers["content-length"]))) > 0
        self.send_error(503)

    def do_GET(self):
        self.send_error(503)


def test_nginx_passes_what_a_full_replica_refuses_to_another(tmp_path, service):
    with HTTPServer(("127.0.0.1", 0), Full) as full:
        full.refused = 0
        Thread(target=full.serve_forever, daemon=True).start()
        with behind_nginx(tmp_path, f"127.0.0.1:{full.server_port}", service.url) as http:
            for _ in range(10):
                assert http.post("/v1/newsvendor", json=MODELS["newsvendor"].example).is_success
        full.shutdown()
    assert full.refused


def test_nginx_lets_in_only_as_many_large_uploads_as_it_has_room_for(tmp_path, service):
    start = b"POST /v1/plan HTTP/1.1\r\nHost: x\r\nContent-Length: 100000000\r\n\r\nx"
    with behind_nginx(tmp_path, service.url) as http, ExitStack() as stack:
        address = ("127.0.0.1", http.base_url.port)
        lines = [stack.enter_context(socket.create_connection(address)) for _ in range(9)]
        for line in lines:
            line.sendall(start)
        (refused,) = select.select(lines, [], [], 30)[0]
        assert refused.recv(12) == b"HTTP/1.1 503"
        assert http.get("/healthz").is_success


def test_the_manifests_fail_closed_and_bound_their_memory():
    deployment = next(yaml.safe_load_all((ROOT / "deploy/kubernetes.yaml").read_text()))
    (container,) = deployment["spec"]["template"]["spec"]["containers"]
    settings = {one["name"]: one.get("value") for one in container["env"]}
    assert settings["NEWSVENDOR_REQUIRE_API_KEYS"] == "true"
    for service in yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"].values():
        assert service["mem_limit"]
        assert "size=" in service["tmpfs"][0]
        assert int(service["stop_grace_period"][:-1]) > Settings().deadline_seconds


def test_no_request_fails_when_a_replica_behind_nginx_stops(tmp_path):
    with (
        running_service() as first,
        running_service() as second,
        behind_nginx(tmp_path, first.url, second.url) as http,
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
