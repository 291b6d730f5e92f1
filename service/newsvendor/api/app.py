"""The application factory."""

import asyncio
import multiprocessing
import signal
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from difflib import get_close_matches
from multiprocessing.process import BaseProcess

from fastapi import FastAPI, Request, Response
from fastapi.exception_handlers import http_exception_handler
from fastapi.exceptions import RequestValidationError
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from uvicorn.middleware.proxy_headers import ProxyHeadersMiddleware

from newsvendor.api.bodies import Bodies
from newsvendor.api.dispatch import Dispatcher
from newsvendor.api.jobs import Reply
from newsvendor.api.middleware import HeadAsGet, Observe, RequireKey, UnderPrefix
from newsvendor.api.openapi import polish
from newsvendor.api.routes import Routes, respond
from newsvendor.api.status import add_status_routes
from newsvendor.errors import InvalidRequestError, NewsvendorError
from newsvendor.settings import Settings
from newsvendor.solving.problems import problem
from newsvendor.tuning import tune_for_serving
from newsvendor.version import __version__
from newsvendor.web.pages import add_redoc, add_workbench

_DESCRIPTION = """\
Decide a season: how many to order, at what price, with which markdowns, in which variants.

Use one currency and one unit of stock throughout a request. Figures are not rounded, and the same
request always gives the same response. Every error is `application/problem+json`. Any body may be
sent with `Content-Encoding: gzip`.
"""


def create_app(settings: Settings | None = None) -> FastAPI:
    settings = settings or Settings()
    dispatcher = Dispatcher(settings)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        # Building the OpenAPI document would stall other requests, so it is done before any.
        await asyncio.gather(dispatcher.check_ready(), asyncio.to_thread(app.openapi))
        tune_for_serving()
        yield
        await dispatcher.close()

    app = FastAPIOffline(
        title="Newsvendor",
        version=__version__,
        description=_DESCRIPTION,
        lifespan=lifespan,
        redoc_url=None,
        separate_input_output_schemas=False,
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
        exception_handlers={
            HTTPException: _routing_problem,
            RequestValidationError: _query_problem,
            NewsvendorError: _refusal,
        },
    )
    Routes(app, dispatcher, Bodies(settings)).add_all()
    add_status_routes(app, dispatcher)
    add_workbench(app)
    add_redoc(app)
    polish(app)
    app.add_middleware(HeadAsGet)
    if settings.api_keys:
        app.add_middleware(RequireKey, keys=settings.api_keys)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "POST"],
            allow_headers=["Authorization", "Content-Encoding", "X-API-Key", "X-Request-ID"],
            expose_headers=[
                "Content-Disposition",
                "Newsvendor-Doubts",
                "Retry-After",
                "X-Request-ID",
            ],
        )
    if settings.root_path:
        app.add_middleware(UnderPrefix, prefix=settings.root_path)
    if settings.trusted_proxies:
        app.add_middleware(ProxyHeadersMiddleware, trusted_hosts=list(settings.trusted_proxies))
    app.add_middleware(Observe, logs_every_request=settings.log_level == "info")
    return app


def create_worker() -> FastAPI:
    """For `newsvendor serve`. One of several workers stops in good order when its parent dies."""

    def stop_after(parent: BaseProcess) -> None:
        parent.join()
        signal.raise_signal(signal.SIGTERM)

    if parent := multiprocessing.parent_process():
        threading.Thread(target=stop_after, args=(parent,), daemon=True).start()
    return create_app()


async def _routing_problem(request: Request, error: HTTPException) -> Response:
    headers = dict(error.headers or {})
    if error.status_code == 405:
        detail = f"This path takes {headers.setdefault('Allow', 'GET')}."
        return respond(Reply.of_problem(problem("method_not_allowed", detail), headers))
    if error.status_code != 404:
        # From a dependency that was added to a route.
        return await http_exception_handler(request, error)
    paths = [getattr(route, "path", "") for route in request.app.routes]
    nearest = get_close_matches(request.scope["path"][:100], paths, n=1)
    hint = f"Did you mean {nearest[0]}?" if nearest else "/v1/models lists the models."
    return respond(Reply.of_problem(problem("not_found", f"There is no such path. {hint}")))


async def _query_problem(request: Request, error: RequestValidationError) -> Response:
    first = error.errors()[0]
    return await _refusal(request, InvalidRequestError.at(first["loc"][-1], f"{first['msg']}."))


async def _refusal(request: Request, error: NewsvendorError) -> Response:
    return respond(Reply.of_error(error))
