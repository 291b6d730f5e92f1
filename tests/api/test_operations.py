"""The service under load and under failure, on real servers on loopback."""

import json
import re
import socket
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil
import pytest

from files import EXCEL
from helpers import solve
from newsvendor.catalog.registry import MODELS
from servers import running_service, wait_until

EXAMPLE = MODELS["newsvendor"].example
LADDER = MODELS["markdowns"].example
BRIEF, LONG = {"items": [LADDER] * 200}, json.dumps({"items": [LADDER] * 3000})


@contextmanager
def serving(*flags, **settings):
    with (
        running_service(*flags, **settings) as running,
        httpx.Client(base_url=running.url, trust_env=False, timeout=120) as http,
    ):
        yield running, http


@pytest.fixture(scope="module")
def narrow():
    proxied = {"root_path": "shop/", "trusted_proxies": "127.0.0.1"}
    with serving(solver_processes=1, queue_length=1, max_held_bytes=2_000_000, **proxied) as pair:
        yield pair


def metric(http, name):
    found = re.search(rf"^newsvendor_{re.escape(name)} (\S+)", http.get("/metrics").text, re.M)
    return float(found[1]) if found else 0


def heavy_jobs(http):
    return metric(http, 'jobs{lane="heavy"}')


def heavy_solver(running):
    return max(psutil.Process(running.process.pid).children(), key=psutil.Process.nice)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def in_flight(running, body=LONG, route="markdowns/batch", accept="*/*"):
    """A request whose caller hangs up at the end of the block."""
    with socket.create_connection(("127.0.0.1", httpx.URL(running.url).port)) as line:
        headers = f"Host: x\r\nAccept: {accept}\r\nContent-Length: {len(body)}"
        line.sendall(f"POST /v1/{route} HTTP/1.1\r\n{headers}\r\n\r\n{body}".encode())
        yield


def test_a_full_queue_refuses_heavy_work_but_not_cheap_and_a_disconnect_stops_it(narrow):
    running, http = narrow
    solver = heavy_solver(running)
    with in_flight(running), in_flight(running):
        wait_until(lambda: heavy_jobs(http) == 2)
        refused = http.post("/v1/markdowns/batch", json=BRIEF)
        assert (refused.status_code, refused.json()["code"]) == (503, "overloaded")
        assert int(refused.headers["retry-after"]) > 0
        assert "max_held_bytes" in http.post("/v1/plan", content=b" " * 900_000).json()["detail"]
        assert http.get("/healthz").is_success
        assert http.post("/v1/newsvendor", json=EXAMPLE).is_success
        assert http.post("/v1/markdowns", json=LADDER).is_success
        assert heavy_jobs(http) == 2
    wait_until(lambda: heavy_jobs(http) == 0, 10)
    assert not solver.is_running()


def test_a_killed_solver_is_replaced_and_its_request_still_answered(narrow):
    running, http = narrow
    assert http.get("/readyz").is_success
    with ThreadPoolExecutor() as pool:
        answer = pool.submit(http.post, "/v1/markdowns/batch", json=BRIEF)
        wait_until(lambda: heavy_jobs(http) == 1)
        solver = heavy_solver(running)
        solver.kill()
        assert answer.result().json()["solved"] == len(BRIEF["items"])
    assert heavy_solver(running).pid != solver.pid


def test_a_disconnect_during_an_excel_answer_leaves_no_file(narrow):
    running, http = narrow
    assert http.get("/readyz").is_success
    pattern = f"newsvendor-excel-{heavy_solver(running).pid}-*"

    def scratch():
        return list(Path(tempfile.gettempdir()).glob(pattern))

    rows = "price,cost,distribution,mean" + "\n3,1,poisson,4" * 25_000
    with in_flight(running, rows, "newsvendor/table", EXCEL):
        wait_until(scratch)
    wait_until(lambda: not scratch() and heavy_jobs(http) == 0, 10)


def test_behind_a_prefix_and_a_tls_proxy_links_keep_both(narrow):
    http = narrow[1]
    assert "/shop/openapi.json" in http.get("/docs").text
    assert http.get("/shop/openapi.json").json()["servers"] == [{"url": "/shop"}]
    for path in ("/v1/models/", "/shop/v1/models/"):
        moved = http.get(path, headers={"x-forwarded-proto": "https", "host": "shop.test"})
        assert moved.headers["location"] == "https://shop.test/shop/v1/models"


@pytest.mark.parametrize("path", ["/healthz", "/readyz", "/", "/docs", "/v1/models"])
def test_head_answers_as_get_does_with_no_body(narrow, path):
    whole, head = narrow[1].get(path), narrow[1].head(path)
    assert (head.status_code, head.content) == (200, b"")
    assert int(head.headers["content-length"]) == len(whole.content)


def test_requests_that_arrive_together_get_their_own_answers(narrow):
    requests = [EXAMPLE | {"id": str(number), "salvage": number} for number in range(80)]
    with ThreadPoolExecutor(16) as pool:
        answers = list(
            pool.map(lambda request: narrow[1].post("/v1/newsvendor", json=request), requests)
        )
    assert [answer.json() for answer in answers[:70]] == [
        solve("newsvendor", one) for one in requests[:70]
    ]
    assert {answer.status_code for answer in answers[70:]} == {422}


def test_a_deadline_stops_the_work():
    with serving(deadline_seconds=1.5) as (running, http):
        solver = heavy_solver(running)
        late = http.post("/v1/markdowns/batch", content=LONG)
        assert (late.status_code, late.json()["code"]) == (504, "deadline_exceeded")
        wait_until(lambda: not solver.is_running(), 10)


def test_sigterm_drains_requests_in_flight():
    with serving() as (running, http), ThreadPoolExecutor() as pool:
        answer = pool.submit(http.post, "/v1/markdowns/batch", json=BRIEF)
        wait_until(lambda: heavy_jobs(http) == 1)
        solvers = psutil.Process(running.process.pid).children()
        running.process.terminate()
        assert answer.result().json()["solved"] == len(BRIEF["items"])
        running.process.wait(30)
        assert not any(solver.is_running() for solver in solvers)


def test_workers_share_metrics_are_replaced_and_end_with_their_parent():
    with serving("--workers", "2") as (running, http):

        def workers():
            found = []
            for child in psutil.Process(running.process.pid).children():
                with suppress(psutil.NoSuchProcess):
                    found += [child] * bool(child.children())
            return found

        def ask(_):
            return http.post(
                "/v1/newsvendor", json=EXAMPLE, headers={"connection": "close"}
            ).status_code

        wait_until(lambda: len(workers()) == 2)
        with ThreadPoolExecutor(8) as pool:
            assert set(pool.map(ask, range(60))) == {200}
        victim = workers()[0]
        victim.kill()
        wait_until(lambda: len(workers()) == 2 and victim not in workers())
        assert ask(None) == 200
        wait_until(
            lambda: metric(http, 'requests_total{route="/v1/newsvendor",status="200"}') == 61, 5
        )
        family = psutil.Process(running.process.pid).children(recursive=True)
        running.process.kill()
        wait_until(lambda: all(map(has_ended, family)))


def test_keys_cors_and_logs(tmp_path):
    origin = {"origin": "https://shop.test"}
    with (
        (tmp_path / "log").open("w") as log,
        serving(log=log, api_keys="first-key, second-key", cors_origins=origin["origin"]) as (
            _,
            http,
        ),
    ):

        def ask(**headers):
            return http.post("/v1/newsvendor", json=EXAMPLE, headers=headers | origin)

        assert [ask().status_code, ask(authorization="Bearer first").status_code] == [401, 401]
        assert ask().headers["access-control-allow-origin"] == origin["origin"]
        assert ask(authorization="Bearer first-key").is_success
        assert (
            ask(**{"x-api-key": "second-key", "x-request-id": "till-7"}).headers["x-request-id"]
            == "till-7"
        )
        assert "<" not in ask(**{"x-request-id": "<b>"}).headers["x-request-id"]
        preflight = {
            "access-control-request-method": "POST",
            "access-control-request-headers": "x-api-key",
        }
        assert http.options("/v1/newsvendor", headers=origin | preflight).is_success
        stranger = http.get("/healthz", headers={"origin": "https://other.test"})
        assert "access-control-allow-origin" not in stranger.headers
        http.get("/forged%0A%22line")
    text = (tmp_path / "log").read_text()
    lines = {line.get("request_id"): line for line in map(json.loads, text.splitlines())}
    assert (lines["till-7"]["path"], lines["till-7"]["status"]) == ("/v1/newsvendor", 200)
    assert not re.search("parka|first-key|second-key", text)
