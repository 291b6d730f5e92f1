"""A bounded queue in front of some solver processes.

Executors cannot stop a job that has started, and one dead process breaks theirs for good. Here a
cancelled job kills its process, and the next job starts a new one.
"""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from newsvendor.api import metrics
from newsvendor.api.jobs import Reply
from newsvendor.api.solvers import Budget, Solver
from newsvendor.errors import OverloadedError

# A process that still holds this share of its budget after a job would leave the next one short.
_MOST_KEPT = 0.6


class Lane:
    def __init__(
        self, name: str, processes: int, queue_length: int, niceness: int, budget: Budget
    ) -> None:
        self._name, self._niceness, self._budget = name, niceness, budget
        self._turns, self._room = asyncio.Semaphore(processes), processes + queue_length
        self._idle: list[Solver] = []
        self._admitted = 0

    async def _start(self) -> Solver:
        solver = await Solver.start(self._niceness)
        metrics.SOLVERS_STARTED.labels(self._name).inc()
        return solver

    def _forget_dead(self) -> None:
        self._idle = [solver for solver in self._idle if solver.is_alive]

    async def warm(self) -> None:
        """Have a process running, so that the next job need not wait for one to start."""
        self._forget_dead()
        if not self._idle and not self._admitted:
            await self.run(partial(Reply.of_json, {}))

    async def close(self) -> None:
        while self._idle:
            await self._idle.pop().stop()

    async def run(self, job: Callable[[], Reply]) -> Reply:
        if self._admitted >= self._room:
            raise OverloadedError("The queue is full (queue_length). Try again shortly.")
        self._admitted += 1
        try:
            with metrics.JOBS.labels(self._name).track_inprogress():
                async with self._turns:
                    outcome = await self._exchange(job)
        finally:
            self._admitted -= 1
        if isinstance(outcome, Exception):
            raise outcome
        assert isinstance(outcome, Reply)
        return outcome

    async def _exchange(self, job: Callable[[], Reply]) -> object:
        # Jobs keep no state, so one whose process died can simply run again.
        for _ in range(2):
            self._forget_dead()
            with suppress(asyncio.IncompleteReadError, OSError):
                solver = self._idle.pop() if self._idle else await self._start()
                try:
                    outcome = await solver.run(job, self._budget)
                except BaseException:
                    await solver.stop()
                    raise
                if solver.memory_bytes > _MOST_KEPT * self._budget.memory_bytes:
                    await solver.stop()
                else:
                    self._idle.append(solver)
                return outcome
        raise OverloadedError("A solver process stopped twice, perhaps for lack of memory.")
