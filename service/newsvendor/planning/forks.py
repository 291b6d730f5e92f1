"""Some steps on several cores. A fork sees its input as it is, so only results are copied."""

import ctypes
import io
import multiprocessing
import os
import signal
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection
from typing import Any

import psutil

# Elsewhere, system libraries may not survive a fork.
CAN_FORK = sys.platform == "linux"
# What a process needs for one panel and its orders.
_BYTES_A_PROCESS = 250 * 2**20
_SET_PARENT_DEATH_SIGNAL = 1

Step = Callable[[], Any]


def processes_within(memory_limit: float, most: int) -> int:
    # glibc keeps what reading has freed, and each fork would copy it on using it.
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)
    room = min(memory_limit - psutil.Process().memory_info().rss, psutil.virtual_memory().available)
    return max(min(int(room // _BYTES_A_PROCESS), most), 1)


def _in_a_fork(steps: Sequence[Step], results: Connection, parent: int) -> None:
    ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    # The parent shows the progress, and decides when to stop.
    sys.stderr = io.StringIO()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.getppid() == parent:
        results.send([step() for step in steps])


def _forked(steps: Sequence[Step], cleaning: ExitStack) -> Step:
    """Gives what waits for the results. If the fork fails, they run here and raise their error."""
    receiving, sending = multiprocessing.Pipe(duplex=False)
    cleaning.enter_context(receiving)
    process = multiprocessing.get_context("fork").Process(
        target=_in_a_fork, args=(steps, sending, os.getpid())
    )
    with sending, suppress(OSError), warnings.catch_warnings():
        # It warns of the threads of Polars and BLAS, whose locks no step takes.
        warnings.simplefilter("ignore", DeprecationWarning)
        process.start()
        for step in (process.close, process.join, process.kill):
            cleaning.callback(step)

    def results() -> Any:
        with suppress(EOFError, OSError):
            return receiving.recv()
        return [step() for step in steps]

    return results


def run(steps: Sequence[Step], processes: int) -> list[Any]:
    """The steps are dealt out in turn, and this process takes the first share."""
    count = min(processes, len(steps))
    found: list[Any] = [None] * len(steps)
    with ExitStack() as cleaning:
        others = [_forked(steps[turn::count], cleaning) for turn in range(1, count)]
        found[::count] = [step() for step in steps[::count]]
        for turn, results in enumerate(others, 1):
            found[turn::count] = results()
    return found
