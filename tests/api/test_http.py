import asyncio
import functools
import json
import re

import fastapi
import httpx
import pytest

from helpers import solve
from newsvendor.api import app
from newsvendor.catalog.registry import MODELS
from newsvendor_schemas import limits
from servers import running_service

EXAMPLE = MODELS["newsvendor"].example
TEXT = json.dumps(EXAMPLE)


def problem_of(response, status):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["status"] == status
    return response.json()


@pytest.mark.parametrize(
    ("body", "content_type"),
    [
        (TEXT.encode(), None),
        (TEXT.encode(), "application/x-www-form-urlencoded"),
        (TEXT.encode("utf-8-sig"), "application/json; charset=utf-8"),
        (TEXT.encode("utf-16"), "Application/JSON"),
        (TEXT.replace("100", '" 100.00"').encode(), "application/json"),
        (json.dumps(EXAMPLE | {"shortage_penalty": None, "objective": None}).encode(), None),
    ],
)
def test_what_integrators_really_send_is_accepted(http, body, content_type):
    headers = {"content-type": content_type} if content_type else {}
    response = http.post("/v1/newsvendor", content=body, headers=headers)
    assert response.json() == solve("newsvendor", EXAMPLE)


def test_a_numeric_id_keeps_every_digit(http):
    response = http.post("/v1/newsvendor", json=EXAMPLE | {"id": 10**25 + 1})
    assert response.json()["id"] == "10000000000000000000000001"


@pytest.mark.parametrize(
    ("old", "new", "field", "words"),
    [
        ("15", "NaN", "demand.sd", "finite"),
        ("15", "1e999", "demand.sd", "finite"),
        ("15", '"Infinity"', "demand.sd", "finite"),
        ("15", "-1", "demand.sd", "at least 0"),
        ("15", "1e13", "demand.sd", "at most"),
        ("15", "9" * 400, "demand.sd", "number"),
        ("100", "true", "price", "true or false"),
        ("100", '"1,000"', "price", "thousands"),
        ("100", "null", "price", "required"),
        ('"salvage"', '"salvge"', "salvge", "Did you mean salvage?"),
        ('"pack_size"', '"packsize"', "order.packsize", "Did you mean pack_size?"),
        ('"sd": 15', '"sd": 15, "std": null', "demand.std", "Did you mean sd?"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_field_is_named(http, old, new, field, words):
    problem = problem_of(http.post("/v1/newsvendor", content=TEXT.replace(old, new)), 422)
    assert [error["field"] for error in problem["errors"]] == [field]
    assert words in problem["errors"][0]["message"]


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [
        (b"", 400, "malformed_json"),
        (b'{"price": ', 400, "malformed_json"),
        (b"\xff\xfe\xfd", 400, "malformed_json"),
        (b'{"id": "\\ud800"}', 400, "malformed_json"),
        (b"[]", 422, "invalid_request"),
        (b"[" * limits.NESTING + b"]" * limits.NESTING, 422, "invalid_request"),
        (b"[" * 100_000, 413, "limit_exceeded"),
    ],
    ids=range(7),
)
def test_a_bad_body_is_a_problem(http, body, status, code):
    assert problem_of(http.post("/v1/newsvendor", content=body), status)["code"] == code


def test_routing_errors_are_problems(http):
    assert "/v1/newsvendor?" in problem_of(http.post("/v1/newsvender"), 404)["detail"]
    wrong_method = http.get("/v1/newsvendor")
    assert problem_of(wrong_method, 405)["code"] == "method_not_allowed"
    assert wrong_method.headers["allow"] == "POST"
    xml = http.post("/v1/newsvendor", content="<a/>", headers={"content-type": "text/xml"})
    assert problem_of(xml, 415)["code"] == "unsupported_media_type"


def test_long_lists_are_refused(http):
    history = {"distribution": "empirical", "values": [1] * (limits.HISTORY_LENGTH + 1)}
    problem = problem_of(http.post("/v1/newsvendor", json=EXAMPLE | {"demand": history}), 413)
    assert problem["errors"][0]["field"] == "demand.values"
    items = {"items": [{}] * (limits.BATCH_ITEMS + 1)}
    assert "200,000" in problem_of(http.post("/v1/newsvendor/batch", json=items), 413)["detail"]


def test_the_body_and_work_limits_are_named():
    with (
        running_service(max_body_bytes=100_000, max_work_seconds=1) as small,
        httpx.Client(base_url=small.url, trust_env=False, timeout=60) as client,
    ):
        for body in (b" " * 100_001, iter([b" " * 60_000] * 2)):
            problem = problem_of(client.post("/v1/newsvendor", content=body), 413)
            assert "max_body_bytes" in problem["detail"]
        items = {"items": [EXAMPLE | {"include": ["risk"]}] * 400}
        problem = problem_of(client.post("/v1/newsvendor/batch", json=items), 413)
        assert "max_work_seconds" in problem["detail"]


def test_a_bad_item_fails_alone(http):
    items = [EXAMPLE, {"id": 7, "price": "dear"}, None, EXAMPLE | {"salvage": 90}, EXAMPLE]
    body = http.post("/v1/newsvendor/batch", json={"items": items}).json()
    assert (body["solved"], body["failed"]) == (2, 3)
    assert body["results"][0] == body["results"][4] == solve("newsvendor", EXAMPLE)
    assert [(result["id"], result["error"]["code"]) for result in body["results"][1:4]] == [
        ("7", "invalid_request"),
        (None, "invalid_request"),
        ("parka-m", "no_finite_answer"),
    ]


def test_a_batch_of_100_000_fits(http):
    body = '{"items": [' + ",".join([TEXT] * 100_000) + "]}"
    response = http.post("/v1/newsvendor/batch", content=body)
    assert response.content.endswith(b'"solved":100000,"failed":0}')


def test_probes_and_the_model_list(http):
    assert http.get("/healthz").json() == http.get("/readyz").json() == {"status": "ok"}
    assert [model["name"] for model in http.get("/v1/models").json()["models"]] == list(MODELS)


@pytest.mark.parametrize("page", ["/docs", "/redoc"])
def test_the_doc_pages_need_no_internet(http, page):
    assets = re.findall(r'(?:src|href)="(?!data:)([^"]+)"', http.get(page).text)
    assert assets
    assert all(asset.startswith("/") and http.get(asset).is_success for asset in assets)


@pytest.mark.parametrize("path", ["newsvendor", "newsvendor/batch", "newsvendor/table", "plan"])
def test_a_dependency_added_to_a_route_runs(path, monkeypatch):
    def refuse():
        raise fastapi.HTTPException(403)

    guarded = functools.partial(app.FastAPIOffline, dependencies=[fastapi.Depends(refuse)])
    monkeypatch.setattr(app, "FastAPIOffline", guarded)

    async def post():
        transport = httpx.ASGITransport(app.create_app())
        async with httpx.AsyncClient(transport=transport, base_url="http://service") as client:
            return await client.post(f"/v1/{path}", json={})

    assert asyncio.run(post()).status_code == 403
