"""What happens around every request: an id, a log line, metrics, the prefix and the key check."""

import hashlib
import hmac
import os
import re
import time
from collections.abc import Sequence
from functools import cache
from typing import Any

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from newsvendor.api import metrics
from newsvendor.api.jobs import Reply
from newsvendor.api.logs import log, trace_of
from newsvendor.api.routes import respond
from newsvendor.solving.problems import problem

_REQUEST_ID = re.compile(rb"[\w.:-]{1,128}")


@cache
def _meters(route: str, status: int) -> tuple[Any, Any]:
    return metrics.REQUESTS.labels(route, str(status)), metrics.SECONDS.labels(route)


class Observe:
    def __init__(self, app: ASGIApp, logs_every_request: bool) -> None:
        self.app, self.logs_every_request = app, logs_every_request

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        started, status = time.perf_counter(), 0
        given = dict(scope["headers"]).get(b"x-request-id", b"")
        request_id = given if _REQUEST_ID.fullmatch(given) else os.urandom(12).hex().encode()

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                added = (b"x-request-id", request_id), (b"x-content-type-options", b"nosniff")
                message["headers"] = [*message["headers"], *added]
            await send(message)

        try:
            await self.app(scope, receive, send_with_id)
        except Exception as error:
            log("error", "failure", request_id=request_id.decode(), trace=trace_of(error))
            if not status:
                failure = problem("internal_error", "The service failed. Report the X-Request-ID.")
                await respond(Reply.of_problem(failure))(scope, receive, send_with_id)
        seconds = time.perf_counter() - started
        # Label by route, not by path: a caller must not be able to mint new series.
        counter, histogram = _meters(getattr(scope.get("route"), "path", "other"), status)
        counter.inc()
        histogram.observe(seconds)
        if self.logs_every_request or status >= 500:
            log(
                "warning" if status >= 500 else "info",
                "request",
                request_id=request_id.decode(),
                method=scope["method"],
                path=scope["path"][:200],
                status=status,
                seconds=round(seconds, 6),
            )
        return None


class UnderPrefix:
    """Serves every path both with and without a prefix, since proxies differ on stripping it."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self.app, self.prefix = app, prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            scope["root_path"] = self.prefix
            if not f"{scope['path']}/".startswith(f"{self.prefix}/"):
                scope["path"] = self.prefix + scope["path"]
        await self.app(scope, receive, send)


class HeadAsGet:
    """The server keeps its own scope, from which it knows to send no body."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "HEAD":
            return await self.app(scope, receive, send)
        as_get = {**scope, "method": "GET"}
        await self.app(as_get, receive, send)
        scope["route"] = as_get.get("route")
        return None


class RequireKey:
    """Guards everything under /v1. Pages and probes stay open."""

    def __init__(self, app: ASGIApp, keys: Sequence[str]) -> None:
        # Digests have one length, so the comparison cannot reveal a key's.
        self.app, self.digests = app, [hashlib.sha256(key.encode()).digest() for key in keys]

    def _has_key(self, headers: Headers) -> bool:
        scheme, _, token = headers.get("authorization", "").partition(" ")
        given = headers.get("x-api-key") or (token.strip() if scheme.lower() == "bearer" else "")
        digest = hashlib.sha256(given.encode("latin-1")).digest()
        return sum(hmac.compare_digest(digest, known) for known in self.digests) > 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if (
            scope["type"] == "http"
            and "/v1/" in scope["path"].removeprefix(scope.get("root_path", ""))
            and not self._has_key(Headers(scope=scope))
        ):
            refusal = problem("unauthorized", "Send a valid key in the X-API-Key header.")
            await respond(Reply.of_problem(refusal, {"WWW-Authenticate": "Bearer"}))(
                scope, receive, send
            )
        else:
            await self.app(scope, receive, send)
