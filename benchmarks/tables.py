"""`newsvendor solve` on a large CSV file against a short pandas script, as whole processes."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas
from benchmarks.measuring import duration, header, row, seconds

ROWS = 500_000
SCRIPT = """
import sys, pandas; from scipy.stats import norm
t = pandas.read_csv(sys.argv[1])
z = norm.ppf((t.price - t.cost) / (t.price - t.salvage)); t["quantity"] = t["mean"] + t.sd * z
t["profit"] = (t.price - t.cost) * t["mean"] - (t.price - t.salvage) * t.sd * norm.pdf(z)
t.to_csv(sys.argv[2], index=False)
"""


def items(count):
    random = np.random.default_rng(0)
    cost, mean = random.uniform(2, 50, count), random.uniform(50, 5000, count)
    return pandas.DataFrame(
        {
            "id": [f"SKU-{number:07}" for number in range(count)],
            "price": cost * random.uniform(1.2, 3, count),
            "cost": cost,
            "salvage": cost * random.uniform(0, 0.8, count),
            "distribution": "normal",
            "mean": mean,
            "sd": mean * random.uniform(0.05, 0.2, count),
        }
    )


def main():
    header(f"{ROWS:,} rows of CSV", "Ours", "pandas and SciPy", "Share of its time")
    with tempfile.TemporaryDirectory() as folder:
        source, ours, theirs = (Path(folder, f"{name}.csv") for name in ("items", "ours", "theirs"))
        commands = (
            [sys.executable, "-m", "newsvendor", "solve", "newsvendor", source, "-o", ours],
            [sys.executable, "-c", SCRIPT, source, theirs],
        )
        for label, decimals in (("Two decimals", 2), ("Every digit", 17)):
            items(ROWS).round(decimals).to_csv(source, index=False)
            runs = [
                partial(subprocess.run, one, check=True, capture_output=True) for one in commands
            ]
            our_time, their_time = (seconds(run, 3) for run in runs)
            np.testing.assert_allclose(
                pandas.read_csv(ours)["decision.quantity"], pandas.read_csv(theirs)["quantity"]
            )
            row(label, duration(our_time), duration(their_time), f"{our_time / their_time:.2f}")
