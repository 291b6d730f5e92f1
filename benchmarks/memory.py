"""The peak memory of the whole service, for requests that are large or cheap to inflate."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

import httpx
import pyarrow
from benchmarks.measuring import duration, header, peak_megabytes, row
from benchmarks.tables import items

from files import parquet, workbook
from newsvendor.catalog.registry import MODELS
from servers import running_service

ITEM = {"price": 3, "cost": 1, "distribution": "poisson", "mean": 4}


def table(data):
    return "newsvendor/table", {"content": data}


def many_stores(count, days):
    rows = (f"{date(2020, 1, 1) + timedelta(at % days)},bun,{at},1" for at in range(count))
    return "plan?margin=0.5", {"files": {"sales": "\n".join(["date,item,store,units", *rows])}}


def repeated_text(rows=100_000):
    note = pyarrow.DictionaryArray.from_arrays([0] * rows, ["x" * 40_000])
    return table(parquet(note=note, **{name: [value] * rows for name, value in ITEM.items()}))


def as_json(route, body):
    return route, {"content": json.dumps(body, separators=(",", ":"))}


CASES = {
    "A table of a million rows": lambda: table(items(10**6).round(2).to_csv(index=False)),
    "… each with a floor on service": lambda: table(
        items(10**6).round(2).assign(min_in_stock_probability=0.9).to_csv(index=False)
    ),
    "A batch of 200,000": lambda: as_json(
        "newsvendor/batch", {"items": [MODELS["newsvendor"].example] * 200_000}
    ),
    "A plan of 100,000 stores over 1,000 days": lambda: many_stores(100_000, 1000),
    "… over 60 days": lambda: many_stores(100_000, 60),
    "38 MB of unknown fields": lambda: as_json(
        "newsvendor", {f"f{at}": 1 for at in range(3_000_000)}
    ),
    "120 MB of empty items": lambda: as_json("newsvendor/batch", {"items": [{}] * 40_000_000}),
    "Parquet that repeats one long text": repeated_text,
    "A workbook with a cell at AB1048576": lambda: table(
        workbook([list(ITEM), list(ITEM.values())], cells={"AB1048576": 1})
    ),
}


def main():
    header("Request", "Status", "Time", "All processes at their peak")
    for label, make in CASES.items():
        route, body = make()
        with running_service() as service, ThreadPoolExecutor(1) as pool:
            start = time.perf_counter()
            url = f"{service.url}/v1/{route}"
            sent = pool.submit(httpx.post, url, timeout=310, trust_env=False, **body)
            peak = peak_megabytes(service.process.pid, sent.done, every=0.02)
            taken = duration(time.perf_counter() - start)
            row(label, sent.result().status_code, taken, f"{peak:,.0f} MB")
