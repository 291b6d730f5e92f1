"""Where a request runs: on the event loop if it is trivial, else in a quick or a heavy lane."""

import asyncio
from functools import partial
from typing import Any

from starlette.requests import ClientDisconnect, Request

from newsvendor.api import jobs, metrics
from newsvendor.api.jobs import Job, Reply
from newsvendor.api.lanes import Lane
from newsvendor.api.solvers import Budget, OverBudgetError
from newsvendor.errors import LimitExceededError, NewsvendorError, TooMuchWorkError
from newsvendor.settings import Settings
from newsvendor.solving import solver
from newsvendor.solving.entry import Model, Result
from newsvendor.solving.parsing import read_json, validate
from newsvendor.tables.archives import GZIP

_INLINE_BYTES = 8192
_QUICK_BYTES, _QUICK_SECONDS = 1 << 18, 0.5
# A quick job is out of the way so soon that its queue can be much longer.
_QUICK_QUEUE_FACTOR = 16
# A quick job that takes more than this was misjudged, and starts again in the heavy lane.
_OVERRUN_BYTES, _OVERRUN_SECONDS = 400 * 2**20, 2.0
_HEAVY_NICENESS = 10


class Dispatcher:
    def __init__(self, settings: Settings) -> None:
        self._work_limit, size = settings.max_work_seconds, settings.solver_processes
        self._memory, queue_length = settings.solver_memory_bytes, settings.queue_length
        overrun = Budget(min(_OVERRUN_BYTES, self._memory), _OVERRUN_SECONDS)
        self._quick = Lane("quick", size, _QUICK_QUEUE_FACTOR * queue_length, 0, overrun)
        self._heavy = Lane("heavy", size, queue_length, _HEAVY_NICENESS, Budget(self._memory))
        self._gathered: dict[str, list[tuple[Any, asyncio.Future[Result]]]] = {}

    async def check_ready(self) -> None:
        await asyncio.gather(self._quick.warm(), self._heavy.warm())

    async def close(self) -> None:
        await asyncio.gather(self._quick.close(), self._heavy.close())

    async def solve_one(self, request: Request, model: Model, body: bytes) -> Reply:
        if len(body) > _INLINE_BYTES or body.startswith(GZIP):
            return await self.run(request, partial(jobs.one, model.name, body), len(body))
        valid = validate(model.request, read_json(body))
        if not model.is_trivial(valid):
            return await self.run(request, partial(jobs.parsed, model.name, valid), len(body))
        result = await self._gather(model, valid)
        if isinstance(result, NewsvendorError):
            return Reply.of_error(result)
        return Reply.of_json(result)

    def _gather(self, model: Model, valid: Any) -> asyncio.Future[Result]:
        """Requests that arrive in one turn of the event loop are solved as one array."""
        loop = asyncio.get_running_loop()
        if model.name not in self._gathered:
            self._gathered[model.name] = []
            loop.call_soon(self._flush, model)
        future: asyncio.Future[Result] = loop.create_future()
        self._gathered[model.name].append((valid, future))
        return future

    def _flush(self, model: Model) -> None:
        waiting = [pair for pair in self._gathered.pop(model.name) if not pair[1].done()]
        try:
            results = solver.solve_valid(model, [valid for valid, _ in waiting])
        except Exception as error:
            for _, future in waiting:
                future.set_exception(error)
        else:
            for (_, future), result in zip(waiting, results, strict=True):
                future.set_result(result)

    async def run(self, request: Request, job: Job, size: int) -> Reply:
        """Run a job in a solver process, and stop it if the caller goes away."""
        work = asyncio.ensure_future(self._in_a_lane(job, size))
        # The body has been read, so the only message left to come is a disconnect.
        gone = asyncio.ensure_future(request.receive())
        try:
            await asyncio.wait([work, gone], return_when=asyncio.FIRST_COMPLETED)
            if not work.done():
                raise ClientDisconnect
            return work.result()
        finally:
            work.cancel()
            gone.cancel()

    async def _in_a_lane(self, job: Job, size: int) -> Reply:
        if size <= _QUICK_BYTES:
            try:
                return await self._quick.run(partial(job, min(_QUICK_SECONDS, self._work_limit)))
            except TooMuchWorkError as error:
                # Refuse at once rather than after a wait in the heavy queue.
                solver.check_work(error.seconds, self._work_limit)
            except OverBudgetError:
                metrics.OVERRUNS.inc()
        try:
            return await self._heavy.run(partial(job, self._work_limit))
        except OverBudgetError:
            raise LimitExceededError(
                f"This request needs more than {self._memory // 2**20:,} MiB of memory "
                "(solver_memory_bytes)."
            ) from None
