"""Timing, memory and tables."""

import multiprocessing
import resource
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil


def seconds(work, repeats=5):
    """The fastest of some runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def time_and_memory(work):
    """Seconds, and the growth of peak resident memory in megabytes, in a process of its own."""
    context = multiprocessing.get_context("fork")
    results = context.SimpleQueue()

    def measure():
        before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        first = seconds(work, 1)
        grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
        results.put((min(first, seconds(work, 3)) if first < 1 else first, grown / 1e3))

    process = context.Process(target=measure)
    process.start()
    process.join()
    assert process.exitcode == 0
    return results.get()


def _resident(process):
    """With all that it started. Pages that forks share are counted once."""
    found = 0
    with suppress(psutil.Error):
        for one in (process, *process.children(recursive=True)):
            found += one.memory_full_info().pss
    return found


def peak_megabytes(process_id, is_done, every=0.2):
    """Asking takes the kernel milliseconds, so it is not done often."""
    process, peak = psutil.Process(process_id), 0
    while not is_done():
        peak = max(peak, _resident(process))
        time.sleep(every)
    return peak / 1e6


def command(*arguments):
    """Seconds and peak megabytes of a whole run of the command."""
    line = [sys.executable, "-m", "newsvendor", *map(str, arguments)]
    start = time.perf_counter()
    with (
        subprocess.Popen(line, stderr=subprocess.DEVNULL) as process,
        ThreadPoolExecutor(1) as pool,
    ):
        peak = pool.submit(peak_megabytes, process.pid, lambda: process.returncode is not None)
        assert process.wait() == 0
        return time.perf_counter() - start, peak.result()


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


def versus(case, ours, theirs):
    row(case, duration(ours), duration(theirs), ratio(theirs / ours))
