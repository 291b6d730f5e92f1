"""The command on large files, locally and on a cluster of two workers."""

import os
import runpy
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pyarrow
import pyarrow.parquet
from benchmarks import peers
from benchmarks.measuring import FIRST_RELEASE, duration, header, release, row

from servers import running_cluster

write_example = runpy.run_path(Path(__file__).parents[1] / "examples/make_sales.py")[
    "write_example"
]

# A child's peak memory starts from its parent's, so a small process in between does the asking.
_MEASURE = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def command(label, *arguments, environment=None):
    start = time.perf_counter()
    line = [
        sys.executable,
        "-c",
        _MEASURE,
        sys.executable,
        "-m",
        "newsvendor",
        *map(os.fspath, arguments),
    ]
    kilobytes = int(subprocess.check_output(line, stderr=subprocess.DEVNULL, env=environment))
    row(label, duration(time.perf_counter() - start), f"{kilobytes / 1e3:,.0f} MB")


def write_items(folder, parts=20, rows=50_000):
    folder.mkdir()
    for part in range(parts):
        ids = [f"{part}-{number}" for number in range(rows)]
        columns = {"id": ids, "distribution": ["gamma"] * rows, "pack_size": [6] * rows}
        pyarrow.parquet.write_table(
            pyarrow.table(columns | peers.items(rows)), folder / f"{part}.parquet"
        )


def main():
    header("Command", "Time", "Its peak memory")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        plan = ("plan", folder / "sales.csv", folder / "items.csv")
        for label, items in (("100,000", 32), ("1,000,000", 320)):
            write_example(folder, items=items, stores=10, days=365)
            command(f"`plan`, {label} sales rows", *plan, "-o", folder / "orders.csv")
        earlier = (*plan, "-o", folder / "earlier.csv")
        command(
            "The same in the first release", *earlier, environment=release(FIRST_RELEASE, folder)
        )
        write_items(folder / "items")
        solve = ("solve", "newsvendor", folder / "items", "--format", "parquet")
        command("`solve newsvendor`, 1,000,000 rows", *solve, "-o", folder / "local")
        with running_cluster() as cluster:
            remote = ("--scheduler", cluster.scheduler.address)
            command("The same `solve` on two workers", *solve, *remote, "-o", folder / "remote")
            command("The larger `plan` on two workers", *plan, *remote, "-o", folder / "planned")
        for path in (folder / "local").iterdir():
            assert path.read_bytes() == (folder / "remote" / path.name).read_bytes()
