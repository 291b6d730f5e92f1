"""Timing, memory and tables."""

import time
import tracemalloc


def seconds(work, repeats=5):
    """The fastest of some runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def duration(value):
    unit, factor = next(
        pair for pair in (("s", 1), ("ms", 1e3), ("µs", 1e6), ("ns", 1e9)) if value * pair[1] >= 1
    )
    return f"{float(f'{value * factor:.3g}'):g} {unit}"


def ratio(value):
    return f"{value:,.0f}×" if value >= 10 else f"{value:.2f}×"


def header(*names):
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def versus(case, ours, theirs, target):
    row(case, duration(ours), duration(theirs), ratio(theirs / ours), target)
