"""A plan of ten million rows in one file, on one warm Dask worker and on two."""

import tempfile
from pathlib import Path

from benchmarks.chains import plan, write_chain
from benchmarks.measuring import duration, header, ratio, row

from servers import running_cluster


def main():
    header("10,000,000 rows", "Time", "Speed-up")
    with tempfile.TemporaryDirectory() as name:
        small, large, times = Path(name, "small"), Path(name, "large"), []
        write_chain(small, items=100, stores=4, days=60)
        write_chain(large, items=1600, stores=10)
        for label, workers in (("One worker", 1), ("Two workers", 2)):
            with running_cluster(workers) as cluster:
                remote = "--scheduler", cluster.scheduler.address
                plan(small, *remote)
                times.append(plan(large, *remote, output=f"{workers}.csv")[0])
            row(label, duration(times[-1]), ratio(times[0] / times[-1]))
        assert (large / "1.csv").read_bytes() == (large / "2.csv").read_bytes()
