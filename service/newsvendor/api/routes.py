"""The routes that solve: for each model in the catalog, and the plan."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Annotated, Any, Literal

from fastapi import FastAPI, Query, Request, Response
from starlette.requests import ClientDisconnect
from starlette.routing import BaseRoute
from starlette.types import ASGIApp, Receive, Scope, Send

from newsvendor.api import documentation, jobs
from newsvendor.api.bodies import Bodies, wanted_kind
from newsvendor.api.dispatch import Dispatcher
from newsvendor.api.jobs import Reply
from newsvendor.catalog.registry import MODELS
from newsvendor.errors import DeadlineExceededError, NewsvendorError
from newsvendor.settings import Settings
from newsvendor.solving.entry import Model
from newsvendor.solving.table import template

Handler = Callable[[Request], Awaitable[Reply]]

# nginx's status for a caller who went away. It is only ever seen in logs and metrics.
_CALLER_GONE = 499


def respond(reply: Reply) -> Response:
    return Response(reply.body, reply.status, reply.headers, reply.media_type)


def _operation_id(path: str) -> str:
    return path.replace("/", "_").replace("-", "_")


@dataclass(frozen=True)
class Routes:
    app: FastAPI
    settings: Settings
    dispatcher: Dispatcher
    bodies: Bodies
    _handlers: dict[str, tuple[BaseRoute, Handler]] = field(default_factory=dict)

    def add_all(self) -> None:
        for model in MODELS.values():
            self._post(model.name, partial(self._one, model), documentation.single(model))
            if model.has_batch:
                self._post(
                    f"{model.name}/batch", partial(self._batch, model), documentation.batch(model)
                )
            if model.has_table:
                self._post(
                    f"{model.name}/table", partial(self._table, model), documentation.table(model)
                )
                self._add_template(model)
        self._post("plan", self._plan, documentation.plan())
        self.app.add_middleware(self._serve)

    async def _one(self, model: Model, request: Request) -> Reply:
        return await self.dispatcher.solve_one(request, model, await self.bodies.read_json(request))

    async def _batch(self, model: Model, request: Request) -> Reply:
        body = await self.bodies.read_json(request)
        return await self.dispatcher.run(request, partial(jobs.batch, model.name, body), len(body))

    async def _table(self, model: Model, request: Request) -> Reply:
        upload = await self.bodies.read_upload(request, "csv")
        return await self.dispatcher.run(
            request, partial(jobs.table, model.name, upload), len(upload.body)
        )

    async def _plan(self, request: Request) -> Reply:
        upload = await self.bodies.read_upload(request, "json")
        return await self.dispatcher.run(request, partial(jobs.plan, upload), len(upload.body))

    def _post(self, path: str, handler: Handler, described: dict[str, Any]) -> None:
        """Publish `described` in the OpenAPI document; `_serve` passes requests to `handler`."""
        self.app.add_api_route(
            f"/v1/{path}", methods=["POST"], operation_id=_operation_id(path), **described
        )
        self._handlers[f"/v1/{path}"] = self.app.routes[-1], handler

    def _serve(self, app: ASGIApp) -> ASGIApp:
        """A middleware that answers the solving routes before FastAPI sees them.

        Its parsing would fail a whole batch for one bad item and block the event loop, and its
        routing costs more than a small solve does.
        """

        async def shortcut(scope: Scope, receive: Receive, send: Send) -> None:
            path = scope.get("path", "").removeprefix(scope.get("root_path", ""))
            if scope.get("method") != "POST" or path not in self._handlers:
                return await app(scope, receive, send)
            scope["route"], handler = self._handlers[path]
            reply = await self._answer(handler, Request(scope, receive))
            return await respond(reply)(scope, receive, send)

        return shortcut

    async def _answer(self, handler: Handler, request: Request) -> Reply:
        deadline = self.settings.deadline_seconds
        try:
            async with asyncio.timeout(deadline):
                return await handler(request)
        except TimeoutError:
            message = f"Stopped after {deadline:g} seconds (deadline_seconds). Split the work."
            return Reply.of_error(DeadlineExceededError(message))
        except NewsvendorError as error:
            return Reply.of_error(error)
        except ClientDisconnect:
            return Reply(b"", _CALLER_GONE)
        finally:
            self.bodies.release(request)

    def _add_template(self, model: Model) -> None:
        path = f"{model.name}/template"
        about = Query(alias="format", description="The file format. Left out, by Accept, or CSV.")

        @self.app.get(
            f"/v1/{path}", operation_id=_operation_id(path), **documentation.template(model)
        )
        def download(
            request: Request, kind: Annotated[Literal["csv", "xlsx"] | None, about] = None
        ) -> Response:
            chosen = kind or ("xlsx" if wanted_kind(request, "csv") == "xlsx" else "csv")
            return respond(Reply.of_file(template(model, chosen), chosen, model.name))
