"""Reading a million rows of an export, beside the last release in the same run."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars
from benchmarks.measuring import LAST_RELEASE, duration, header, release, row

ROWS, RUNS = 1_000_000, 3
# A preview reads the files and stops. The first call only loads the code.
SCRIPT = """
import json, sys, time
from newsvendor.api import jobs
body = b'--X\\r\\nContent-Disposition: form-data; name="sales"\\r\\n\\r\\n%s\\r\\n--X--\\r\\n'
body, times = body % open(sys.argv[1], "rb").read(), []
for _ in range(int(sys.argv[2]) + 1):
    start = time.perf_counter()
    reply = jobs.preview(jobs.Upload(body, "multipart/form-data; boundary=X", {}, "json"), 1e9)
    times.append(time.perf_counter() - start)
print(min(times[1:]), json.loads(reply.parts[0])["understood"]["sales"]["units"])
"""


def totals(random):
    day, store, item = np.unravel_index(np.arange(ROWS), (400, 5, 500))
    dates = (np.datetime64("2025-01-01") + day).astype(str)
    return {"date": dates, "store": store, "item": item + 1000, "units": random.poisson(6, ROWS)}


def receipts(random):
    order, item = np.arange(ROWS) // 3, random.integers(2000, size=ROWS)
    minute = (order % 900) * 2 // 3 + 9 * 60
    units, price = 1 + random.poisson(0.4, ROWS), 1.5 + item % 40
    return {
        "Receipt": order,
        "Date": (np.datetime64("2025-01-01") + order // 900).astype(str),
        "Time": [f"{one // 60}:{one % 60:02}" for one in minute.tolist()],
        "SKU": np.char.add("S", item.astype(str)),
        "Product": np.char.add("Thing ", item.astype(str)),
        "Qty": units,
        "Price": price,
        "Total": units * price,
        "Status": np.where(order % 50, "Paid", "Cancelled"),
    }


def main():
    header(f"{ROWS:,} rows", "Ours", "The last release", "Share of its time")
    with tempfile.TemporaryDirectory() as folder:
        source, earlier = Path(folder, "sales.csv"), release(LAST_RELEASE, folder)
        for label, make in (("Daily totals", totals), ("Lines of receipts", receipts)):
            polars.DataFrame(make(np.random.default_rng(0))).write_csv(source)
            line = [sys.executable, "-c", SCRIPT, source, str(RUNS)]
            (ours, our_units), (theirs, their_units) = (
                map(float, subprocess.check_output(line, env=one).split())
                for one in (None, earlier)
            )
            assert our_units == their_units
            row(label, duration(ours), duration(theirs), f"{ours / theirs:.2f}")
