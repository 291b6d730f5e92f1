import json
import subprocess
import sys
from pathlib import Path

import pytest

PUBLISHED = json.loads((Path(__file__).parents[2] / "schemas/openapi.json").read_text())
POSTS = {path: entry["post"] for path, entry in PUBLISHED["paths"].items() if "post" in entry}


def test_the_published_contract_is_current(http):
    assert http.get("/openapi.json").json() == PUBLISHED, "Run `make openapi`."


def test_every_field_is_described():
    schemas = PUBLISHED["components"]["schemas"]
    undescribed = [
        f"{name}.{field}"
        for name, schema in schemas.items()
        for field, entry in schema.get("properties", {}).items()
        if not entry.get("description")
    ]
    assert not undescribed


@pytest.mark.parametrize("path", POSTS)
def test_try_it_out_works(http, path):
    kind, content = next(iter(POSTS[path]["requestBody"]["content"].items()))
    example = content["examples"]["example"]["value"]
    body = example if isinstance(example, str) else json.dumps(example)
    headers = {"content-type": kind, "accept": "application/json"}
    response = http.post(path, content=body, headers=headers)
    assert response.status_code == 200, response.text
    assert not response.json().get("failed")


def test_schemathesis_finds_no_server_error(service, tmp_path):
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{service.url}/openapi.json"]
    checks = "not_a_server_error,response_schema_conformance,content_type_conformance"
    command += ["--checks", checks, "--phases", "examples,fuzzing", "--seed", "1", "-n", "2"]
    command += ["--suppress-health-check", "all", "--request-timeout", "120"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-4000:]
