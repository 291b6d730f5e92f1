"""The server's side of one solver process: it hands over a job, and holds it to a budget."""

import asyncio
import math
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace

import psutil

from newsvendor.api.jobs import Reply
from newsvendor.api.solver_process import FRAME_BYTES, LENGTH
from newsvendor.tables.writing import remove_scratch
from newsvendor.tuning import ONE_BLAS_THREAD

_WATCH_SECONDS = 0.02
# Finding a process's forks, and what they alone hold, takes milliseconds.
_WATCH_FORKS_SECONDS = 0.25


@dataclass(frozen=True)
class Budget:
    """Resident memory, with that of a plan's forks; and the processor time of one job.

    It is watched from outside, since a limit that the kernel sets makes some libraries abort.
    """

    memory_bytes: int
    seconds: float = math.inf


class OverBudgetError(Exception):
    """The job was stopped for its memory or its time."""


def _pickled(job: Callable[[], Reply]) -> list[bytes]:
    """In pieces, among which a large body is not copied."""
    pieces: list[bytes] = []
    pickle.dump(job, SimpleNamespace(write=pieces.append), pickle.HIGHEST_PROTOCOL)
    return pieces


class Solver:
    def __init__(self, process: asyncio.subprocess.Process) -> None:
        self._process, self._is_over_budget = process, False

    @classmethod
    async def start(cls, niceness: int) -> "Solver":
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", "newsvendor.api.solver_process", str(niceness)),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            env=os.environ | ONE_BLAS_THREAD | {"POLARS_MAX_THREADS": "1"},
            limit=4 * FRAME_BYTES,
        )
        solver = cls(process)
        try:
            await solver._receive()
        except BaseException:
            await solver.stop()
            raise
        return solver

    @property
    def is_alive(self) -> bool:
        return self._process.returncode is None and not self._is_over_budget

    @cached_property
    def _usage(self) -> psutil.Process:
        return psutil.Process(self._process.pid)

    @property
    def memory_bytes(self) -> int:
        with suppress(psutil.Error):
            return int(self._usage.memory_info().rss)
        return 0

    def _bytes_of_forks(self) -> int:
        with suppress(psutil.Error):
            return sum(one.memory_full_info().uss for one in self._usage.children())
        return 0

    def _stop_forks(self) -> None:
        with suppress(psutil.Error):
            for fork in self._usage.children():
                fork.kill()

    @property
    def _seconds(self) -> float:
        with suppress(psutil.Error):
            return float(sum(self._usage.cpu_times()[:2]))
        return 0.0

    async def stop(self) -> None:
        with suppress(ProcessLookupError):
            self._process.kill()
        try:
            await self._process.communicate()
        finally:
            remove_scratch(self._process.pid)

    async def _frame(self) -> bytes:
        assert self._process.stdout is not None
        (length,) = LENGTH.unpack(await self._process.stdout.readexactly(LENGTH.size))
        return await self._process.stdout.readexactly(length)

    async def _receive(self) -> object:
        outcome = pickle.loads(await self._frame())
        while part := await self._frame():
            outcome.parts.append(part)
        return outcome

    async def _send(self, job: Callable[[], Reply]) -> None:
        assert self._process.stdin is not None
        for piece in _pickled(job):
            for start in range(0, len(piece), FRAME_BYTES):
                self._process.stdin.write(piece[start : start + FRAME_BYTES])
                await self._process.stdin.drain()

    async def run(self, job: Callable[[], Reply], budget: Budget) -> object:
        """The job's reply or error. After any exception here, the process must be stopped."""
        loop = asyncio.get_running_loop()
        timer: asyncio.TimerHandle
        of_forks, next_look = 0, loop.time() + _WATCH_FORKS_SECONDS

        def watch(until: float) -> None:
            nonlocal timer, of_forks, next_look
            # An old figure must not stop a job whose forks have since ended.
            if loop.time() > next_look or self.memory_bytes + of_forks > budget.memory_bytes:
                of_forks, next_look = self._bytes_of_forks(), loop.time() + _WATCH_FORKS_SECONDS
            if of_forks and self.memory_bytes + of_forks > budget.memory_bytes:
                # The job then does their share itself, which takes longer but may fit.
                of_forks = 0
                self._stop_forks()
            if self.memory_bytes > budget.memory_bytes or self._seconds > until:
                self._is_over_budget = True
                with suppress(ProcessLookupError):
                    self._process.kill()
            else:
                timer = loop.call_later(_WATCH_SECONDS, watch, until)

        timer = loop.call_later(_WATCH_SECONDS, lambda: watch(self._seconds + budget.seconds))
        try:
            await self._send(job)
            return await self._receive()
        except (asyncio.IncompleteReadError, OSError):
            if self._is_over_budget:
                raise OverBudgetError from None
            raise
        finally:
            timer.cancel()
