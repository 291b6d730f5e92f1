"""The command on large files, locally and on a cluster of two workers."""

import tempfile
from pathlib import Path

import pyarrow
import pyarrow.parquet
from benchmarks import measuring, peers
from benchmarks.chains import write_example
from benchmarks.measuring import duration, header, row

from servers import running_cluster


def command(label, *arguments):
    time, megabytes = measuring.command(*arguments)
    row(label, duration(time), f"{megabytes:,.0f} MB")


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
        write_items(folder / "items")
        solve = ("solve", "newsvendor", folder / "items", "--format", "parquet")
        command("`solve newsvendor`, 1,000,000 rows", *solve, "-o", folder / "local")
        with running_cluster() as cluster:
            remote = ("--scheduler", cluster.scheduler.address)
            command("The same `solve` on two workers", *solve, *remote, "-o", folder / "remote")
        for path in (folder / "local").iterdir():
            assert path.read_bytes() == (folder / "remote" / path.name).read_bytes()
