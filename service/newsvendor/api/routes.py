"""The routes that solve: for each model in the catalog, and each kind of plan."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, Literal

from fastapi import FastAPI, Query, Request, Response
from fastapi.responses import StreamingResponse
from fastapi.routing import APIRoute
from starlette.requests import ClientDisconnect

from newsvendor.api import documentation, jobs
from newsvendor.api.bodies import Bodies
from newsvendor.api.dispatch import Dispatcher
from newsvendor.api.jobs import Job, Reply
from newsvendor.api.negotiation import wanted_kind
from newsvendor.api.uploads import Upload
from newsvendor.catalog.registry import MODELS
from newsvendor.errors import DeadlineExceededError, LimitExceededError
from newsvendor.planning.example.clothes_shop import clothes_shop
from newsvendor.planning.example.farm_shop import example_shop
from newsvendor.planning.parts import Workers
from newsvendor.planning.registry import PLANS, PREVIEW, PlanKind
from newsvendor.settings import usable_cores
from newsvendor.solving.entry import Json, Model
from newsvendor.solving.table import template

Endpoint = Callable[[Request], Awaitable[Response]]

# nginx's status for a caller who went away. It is only ever seen in logs and metrics.
_CALLER_GONE = 499
_THE_COMMAND = "The newsvendor command has no limit on a body, its work, its time or its memory."
# Only work whose answers do not depend on each other may be split.
_ADVICE = {
    "plan": "Do not split a plan by store or by item: they learn from each other, so the orders "
    "would change.",
    "batch": "Send fewer items at a time.",
    "table": "Send fewer rows at a time, but keep a category's together.",
}


def respond(reply: Reply) -> Response:
    if len(reply.parts) == 1:
        return Response(reply.parts[0], reply.status, reply.headers, reply.media_type)

    async def parts() -> AsyncIterator[bytes]:
        while reply.parts:
            yield reply.parts.popleft()

    length = {"Content-Length": str(sum(map(len, reply.parts)))}
    return StreamingResponse(parts(), reply.status, reply.headers | length, reply.media_type)


def _operation_id(path: str) -> str:
    return path.replace("/", "_").replace("-", "_")


class SolvingRoute(APIRoute):
    """A route that runs under the deadline, and gives back the room that its body took."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        # FastAPI's handler only has dependencies to solve here, and costs as much as a small solve.
        handle = super().get_route_handler() if self.dependant.dependencies else self.endpoint
        own = (_ADVICE[step] for step in self.path.split("/") if step in _ADVICE)
        advice = " ".join([*own, _THE_COMMAND])

        async def within_limits(request: Request) -> Response:
            bodies: Bodies = request.app.state.bodies
            deadline = bodies.settings.deadline_seconds
            try:
                async with asyncio.timeout(deadline):
                    return await handle(request)
            except TimeoutError:
                message = f"Stopped after {deadline:g} seconds (deadline_seconds). {advice}"
                raise DeadlineExceededError(message) from None
            except LimitExceededError as error:
                # A limit on one field holds for the command too, and its message says it all.
                if error.errors:
                    raise
                raise LimitExceededError(f"{error.message} {advice}") from None
            except ClientDisconnect:
                return Response(status_code=_CALLER_GONE)
            finally:
                bodies.release(request)

        return within_limits


@dataclass(frozen=True)
class Routes:
    """Endpoints read their own bodies.

    FastAPI's parsing would fail a whole batch for one bad item, and would block the event loop.
    """

    app: FastAPI
    dispatcher: Dispatcher
    bodies: Bodies

    def add_all(self) -> None:
        self.app.state.bodies = self.bodies
        for model in MODELS.values():
            self._add_single(model)
            if model.has_batch:
                self._add_batch(model)
            if model.has_table:
                self._add_table(model)
                self._add_template(model)
        workers = Workers(
            cores=usable_cores(), memory_limit=self.bodies.settings.solver_memory_bytes
        )
        for kind in PLANS.values():
            self._add_plan(kind, partial(jobs.plan, kind.path, workers))
        self._add_plan(PREVIEW, jobs.preview)
        self._add_upload("plan/identify", ["json"], jobs.identify, documentation.identify())
        self._add_json("cells", jobs.cells, documentation.cells())
        self._add_example_shop()

    def _post(self, path: str, endpoint: Endpoint, described: dict[str, Any]) -> None:
        self.app.router.add_api_route(
            f"/v1/{path}",
            endpoint,
            methods=["POST"],
            operation_id=_operation_id(path),
            route_class_override=SolvingRoute,
            **described,
        )

    async def _run(self, request: Request, job: Job, body: bytes) -> Response:
        return respond(await self.dispatcher.run(request, job, len(body)))

    def _add_single(self, model: Model) -> None:
        async def single(request: Request) -> Response:
            body = await self.bodies.read_json(request)
            return respond(await self.dispatcher.solve_one(request, model, body))

        self._post(model.name, single, documentation.single(model))

    def _add_json(self, path: str, job: Callable[[bytes, float], Reply], described: Json) -> None:
        async def endpoint(request: Request) -> Response:
            body = await self.bodies.read_json(request)
            return await self._run(request, partial(job, body), body)

        self._post(path, endpoint, described)

    def _add_upload(
        self,
        path: str,
        kinds: Sequence[str],
        job: Callable[[Upload, float], Reply],
        described: Json,
    ) -> None:
        """`kinds` are the formats in which it answers, the default first."""

        async def endpoint(request: Request) -> Response:
            upload = await self.bodies.read_upload(request, kinds)
            return await self._run(request, partial(job, upload), upload.body)

        self._post(path, endpoint, described)

    def _add_batch(self, model: Model) -> None:
        job = partial(jobs.batch, model.name)
        self._add_json(f"{model.name}/batch", job, documentation.batch(model))

    def _add_table(self, model: Model) -> None:
        kinds, job = ("csv", "json", "xlsx"), partial(jobs.table, model.name)
        self._add_upload(f"{model.name}/table", kinds, job, documentation.table(model))

    def _add_plan(self, kind: PlanKind, job: Callable[[Upload, float], Reply]) -> None:
        kinds = ["json", "csv", "xlsx", *["zip"] * kind.has_purchase_orders]
        self._add_upload(kind.path, kinds, job, documentation.plan(kind))

    def _add_example_shop(self) -> None:
        @self.app.get("/v1/plan/example", operation_id="plan_example", **documentation.EXAMPLE_SHOP)
        def example(shop: Literal["farm", "clothes"] = "farm") -> Response:
            return respond(Reply.of_json(example_shop() if shop == "farm" else clothes_shop()))

    def _add_template(self, model: Model) -> None:
        path = f"{model.name}/template"
        about = Query(alias="format", description="The file format. Left out, by Accept, or CSV.")

        @self.app.get(
            f"/v1/{path}", operation_id=_operation_id(path), **documentation.template(model)
        )
        def download(
            request: Request, kind: Annotated[Literal["csv", "xlsx"] | None, about] = None
        ) -> Response:
            chosen = kind or wanted_kind(request, ("csv", "xlsx"))
            return respond(Reply.of_file([template(model, chosen)], chosen, model.name))
