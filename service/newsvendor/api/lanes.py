"""A bounded queue in front of some solver processes.

Executors cannot stop a job that has started, and one dead process breaks theirs for good. Here a
cancelled job kills its process, and the next job starts a new one.
"""

import asyncio
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from newsvendor.api import metrics
from newsvendor.api.jobs import Reply
from newsvendor.api.solver_process import LENGTH
from newsvendor.errors import OverloadedError

Process = asyncio.subprocess.Process

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


async def _receive(process: Process) -> object:
    assert process.stdout is not None
    (length,) = LENGTH.unpack(await process.stdout.readexactly(LENGTH.size))
    return pickle.loads(await process.stdout.readexactly(length))


async def _kill(process: Process) -> None:
    with suppress(ProcessLookupError):
        process.kill()
    await process.communicate()


class Lane:
    def __init__(self, name: str, processes: int, queue_length: int, niceness: int) -> None:
        self._name, self._niceness, self._room = name, niceness, processes + queue_length
        self._turns = asyncio.Semaphore(processes)
        self._idle: list[Process] = []
        self._admitted = 0

    async def _start(self) -> Process:
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", "newsvendor.api.solver_process", str(self._niceness)),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
            limit=1 << 22,
        )
        try:
            await _receive(process)
        except BaseException:
            await _kill(process)
            raise
        metrics.SOLVERS_STARTED.labels(self._name).inc()
        return process

    def _forget_dead(self) -> None:
        self._idle = [process for process in self._idle if process.returncode is None]

    async def warm(self) -> None:
        """Have a process running, so that the next job need not wait for one to start."""
        self._forget_dead()
        if not self._idle and not self._admitted:
            await self.run(partial(Reply, b""))

    async def close(self) -> None:
        while self._idle:
            await _kill(self._idle.pop())

    async def run(self, job: Callable[[], Reply]) -> Reply:
        if self._admitted >= self._room:
            raise OverloadedError("The queue is full (queue_length). Try again shortly.")
        self._admitted += 1
        try:
            with metrics.JOBS.labels(self._name).track_inprogress():
                async with self._turns:
                    outcome = await self._exchange(pickle.dumps(job))
        finally:
            self._admitted -= 1
        if isinstance(outcome, Exception):
            raise outcome
        assert isinstance(outcome, Reply)
        return outcome

    async def _exchange(self, message: bytes) -> object:
        # Jobs keep no state, so one whose process died can simply run again.
        for _ in range(2):
            self._forget_dead()
            with suppress(asyncio.IncompleteReadError, OSError):
                process = self._idle.pop() if self._idle else await self._start()
                try:
                    assert process.stdin is not None
                    process.stdin.write(message)
                    outcome = await _receive(process)
                except BaseException:
                    await _kill(process)
                    raise
                self._idle.append(process)
                return outcome
        raise OverloadedError("A solver process stopped twice, perhaps for lack of memory.")
