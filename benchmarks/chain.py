"""A chain's nightly plan: beside mlforecast's forecast alone, over HTTP, and ten times as large."""

import gzip
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import httpx
import polars
from benchmarks.chains import OPTIONS, peer_seconds, plan, write_chain
from benchmarks.measuring import duration, header, peak_megabytes, ratio, row

from servers import running_service

ITEMS = 5000
CHAINS = {
    "5,000 items": {"items": ITEMS, "stores": 1},
    "500 items in 10 stores, with sell-outs": {"items": 500, "stores": 10, "marks_sell_outs": True},
}


def as_files(folder):
    files = {name: (folder / f"{name}.csv").read_bytes() for name in ("sales", "items")}
    return {"files": files, "data": OPTIONS}


def as_records(folder):
    sales, items = (
        polars.read_csv(folder / f"{name}.csv", schema_overrides={"item": polars.String})
        for name in ("sales", "items")
    )
    body = f'{{"sales":{sales.write_json()},"items":{items.write_json()}}}'.encode()
    headers = {"content-type": "application/json", "content-encoding": "gzip"}
    return {"content": gzip.compress(body, 1), "headers": headers, "params": OPTIONS}


def over_http(folder):
    header("5,000 items over HTTP", "Time", "All processes at their peak")
    with running_service() as service, ThreadPoolExecutor(1) as pool:
        send = partial(httpx.post, f"{service.url}/v1/plan", timeout=310, trust_env=False)
        for label, make in (("CSV", as_files), ("Gzipped records", as_records)):
            body = make(folder)
            for turn in ("", ", again"):
                start, sent = time.perf_counter(), pool.submit(send, **body)
                peak = peak_megabytes(service.process.pid, sent.done)
                assert sent.result().raise_for_status().json()["solved"] == ITEMS
                row(label + turn, duration(time.perf_counter() - start), f"{peak:,.0f} MB")


def main():
    header("Two years by day", "`plan`", "Its peak memory", "mlforecast", "Share of its time")
    with tempfile.TemporaryDirectory() as name:
        folders, measured = [Path(name, str(place)) for place in range(len(CHAINS))], []
        for folder, (label, shape) in zip(folders, CHAINS.items(), strict=True):
            write_chain(folder, **shape)
            ours, megabytes = min(plan(folder) for _ in range(2))
            theirs = min(peer_seconds(folder) for _ in range(2))
            row(
                label,
                duration(ours),
                f"{megabytes:,.0f} MB",
                duration(theirs),
                f"{ours / theirs:.2f}",
            )
            measured.append((ours, megabytes))
        over_http(folders[0])
        header("Ten times the items", "Time", "Growth", "Peak memory", "Growth")
        write_chain(folders[1], items=10 * ITEMS, stores=1)
        (ours, megabytes), (before, its_megabytes) = plan(folders[1]), measured[0]
        growth = ratio(ours / before), f"{megabytes:,.0f} MB", ratio(megabytes / its_megabytes)
        row("50,000 items", duration(ours), *growth)
