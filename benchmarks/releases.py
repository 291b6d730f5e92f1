"""Single requests, a batch and a table over HTTP, beside the last release in the same run."""

import subprocess
import sys
import tempfile
from contextlib import ExitStack

import httpx
from benchmarks.measuring import duration, header, row, seconds
from benchmarks.serving import EXAMPLE, batch_body, post_batch
from benchmarks.tables import items

from servers import free_port, running

SINGLES, ROWS, TURNS = 500, 100_000, 5
LAST_RELEASE = "4034c36"


def unpacked(commit, folder):
    """The import path of an earlier release."""
    archive = subprocess.check_output(["git", "archive", commit, "service", "schemas"])
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return f"{folder}/service:{folder}/schemas"


def serving(stack, path):
    port = free_port()
    serve = [sys.executable, "-m", "newsvendor", "serve", "--port", str(port)]
    service = stack.enter_context(running(["env", f"PYTHONPATH={path}", *serve], port))
    return stack.enter_context(httpx.Client(base_url=service.url, timeout=300, trust_env=False))


def main():
    batch, table = batch_body("gamma"), items(ROWS).round(2).to_csv(index=False).encode()
    calls = {
        f"{SINGLES} single requests, one by one": lambda http: [
            http.post("/v1/newsvendor", json=EXAMPLE).raise_for_status() for _ in range(SINGLES)
        ],
        "A batch of 50,000": lambda http: post_batch(http, "newsvendor", batch),
        f"A table of {ROWS:,} rows": lambda http: http.post(
            "/v1/newsvendor/table", files={"file": table}
        ).raise_for_status(),
    }
    header("Over HTTP", "Time", "As a share of the last release's")
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        both = [serving(stack, one) for one in ("", unpacked(LAST_RELEASE, folder))]
        for label, call in calls.items():
            turns = [
                [seconds(lambda http=http, call=call: call(http), 1) for http in both]
                for _ in range(TURNS)
            ]
            now, before = map(min, zip(*turns, strict=True))
            row(label, duration(now), f"{now / before:.2f}")
