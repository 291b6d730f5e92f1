"""Batches, single requests and latency under load, over HTTP on loopback with one worker."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import numpy as np
from benchmarks import peers
from benchmarks.measuring import duration, header, row, seconds, versus

import reference
from newsvendor.catalog.registry import MODELS
from servers import free_port, running, running_service

ITEMS = 50_000
EXAMPLE = MODELS["newsvendor"].example


def batch_body(family):
    random, items = np.random.default_rng(0), []
    for price, cost, salvage, mean, sd in peers.rows(peers.items(ITEMS)):
        item = {"price": price, "cost": cost, "salvage": salvage}
        item["demand"] = {"distribution": family, "mean": mean, "sd": sd}
        if family == "mixed":
            item["demand"] = reference.random_demand(
                random, str(random.choice(reference.FAMILIES)), mean
            )
            item = reference.with_terms(item, random, random.choice(reference.TERMS), mean)
        items.append(item)
    return json.dumps({"items": items}).encode()


def post_batch(http, model, body):
    assert http.post(f"/v1/{model}/batch", content=body).content.endswith(b'"failed":0}')


def batches(http):
    header("A batch of 50,000 over HTTP, per item", "Ours", "stockpyl's loop", "Speed-up")
    for family, peer in (("normal", "normal"), ("gamma", "gamma"), ("mixed", "normal")):
        body = batch_body(family)
        ours = seconds(lambda body=body: post_batch(http, "newsvendor", body), 3) / ITEMS
        name = "All ten families, all order terms" if family == "mixed" else family.title()
        versus(name, ours, peers.stockpyl_seconds(peer))


def throughput(url, request, connections):
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder) / "post.lua"
        script.write_text(
            f'wrk.method = "POST"\nwrk.body = [[{json.dumps(request)}]]\n'
            'wrk.headers["Content-Type"] = "application/json"\n'
        )
        command = ["wrk", "-t1", f"-c{connections}", "-d4s", "-s", script, f"{url}/v1/newsvendor"]
        report = subprocess.check_output(command, text=True)
    assert "Non-2xx" not in report
    return float(re.search(r"Requests/sec:\s+(\S+)", report)[1])


def singles(url):
    if not shutil.which("wrk"):
        print("\nInstall wrk to measure single requests.")
        return
    port, plain = free_port(), {name: EXAMPLE[name] for name in EXAMPLE if name != "order"}
    command = [sys.executable, "-m", "uvicorn", "benchmarks.empty_service:app", "--no-access-log"]
    header("Single requests a second", "Connections", "Ours", "Empty endpoint", "Share")
    with running([*command, "--port", str(port)], port) as empty:
        for name, request in (("No order terms", plain), ("Whole units", EXAMPLE)):
            for connections in (64, 10, 1):
                ours, theirs = (throughput(one, request, connections) for one in (url, empty.url))
                row(name, connections, f"{ours:,.0f}", f"{theirs:,.0f}", f"{ours / theirs:.0%}")


def latencies(call, count):
    times = []
    for _ in range(count):
        times.append(seconds(lambda: call().raise_for_status(), 1))
        time.sleep(0.005)
    return [duration(value) for value in np.percentile(times, [50, 99])]


def under_load(http):
    calls = {
        "`/healthz`": lambda: http.get("/healthz"),
        "`/v1/newsvendor`": lambda: http.post("/v1/newsvendor", json=EXAMPLE),
        "`/v1/pricing`": lambda: http.post("/v1/pricing", json=MODELS["pricing"].example),
    }
    idle, done = {name: latencies(call, 400) for name, call in calls.items()}, threading.Event()
    ladders = json.dumps({"items": [MODELS["markdowns"].example] * 500}).encode()

    def keep_busy(model, body):
        for _ in range(100):
            if not done.is_set():
                post_batch(http, model, body)

    with ThreadPoolExecutor(3) as pool:
        loads = [
            ("newsvendor", batch_body("gamma")),
            ("markdowns", ladders),
            ("markdowns", ladders),
        ]
        running_loads = [pool.submit(keep_busy, *load) for load in loads]
        time.sleep(3)
        loaded = {name: latencies(call, 400) for name, call in calls.items()}
        done.set()
        for load in running_loads:
            load.result()
    header("Latency", "Idle p50", "Idle p99", "Loaded p50", "Loaded p99")
    for name in calls:
        row(name, *idle[name], *loaded[name])


def main():
    with (
        running_service() as service,
        httpx.Client(base_url=service.url, timeout=300, trust_env=False) as http,
    ):
        batches(http)
        singles(service.url)
        under_load(http)
