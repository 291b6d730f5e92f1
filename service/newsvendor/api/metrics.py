"""Prometheus metrics. With several workers, `newsvendor serve` has them share a folder."""

import os
from contextlib import suppress
from pathlib import Path

from prometheus_client import (
    REGISTRY,
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    generate_latest,
)
from prometheus_client.multiprocess import MultiProcessCollector, mark_process_dead

REQUESTS = Counter("newsvendor_requests", "Requests answered.", ["route", "status"])
SECONDS = Histogram(
    "newsvendor_request_seconds",
    "Time to answer.",
    ["route"],
    buckets=(0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60, 300),
)
JOBS = Gauge("newsvendor_jobs", "Jobs running or queued.", ["lane"], multiprocess_mode="livesum")
SOLVERS_STARTED = Counter("newsvendor_solvers_started", "Solver processes started.", ["lane"])
OVERRUNS = Counter("newsvendor_overruns", "Quick jobs that were moved to the heavy lane.")


def exposition() -> bytes:
    folder = os.environ.get("PROMETHEUS_MULTIPROC_DIR")
    if not folder:
        return generate_latest(REGISTRY)
    # A worker that was killed cannot take its own jobs off the gauge.
    for path in Path(folder).glob("gauge_live*.db") if os.name == "posix" else ():
        process = int(path.stem.rpartition("_")[2])
        try:
            os.kill(process, 0)
        except ProcessLookupError:
            with suppress(FileNotFoundError):
                mark_process_dead(process)  # type: ignore[no-untyped-call]
    registry = CollectorRegistry()
    MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    return generate_latest(registry)
