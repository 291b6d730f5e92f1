"""The application factory."""

from difflib import get_close_matches
from importlib.metadata import version

from fastapi import FastAPI, Request, Response
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException

from newsvendor.api.jobs import Reply
from newsvendor.api.openapi import polish
from newsvendor.api.routes import add_model_routes, respond
from newsvendor.api.status import add_status_routes
from newsvendor.catalog.problems import problem
from newsvendor.settings import Settings

_DESCRIPTION = """\
Decide a season: how many to order, at what price, with which markdowns, in which variants.

Use one currency and one unit of stock throughout a request. Figures are not rounded, and the same
request always gives the same response. Every error is `application/problem+json`.
"""


def create_app(settings: Settings | None = None) -> FastAPI:
    settings = settings or Settings()
    app = FastAPIOffline(
        title="Newsvendor",
        version=version("newsvendor-service"),
        description=_DESCRIPTION,
        separate_input_output_schemas=False,
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
        exception_handlers={HTTPException: _routing_problem, Exception: _internal_problem},
    )
    add_model_routes(app, settings)
    add_status_routes(app)
    polish(app)
    return app


async def _routing_problem(request: Request, error: HTTPException) -> Response:
    headers = dict(error.headers or {})
    if error.status_code == 405:
        detail = f"This path takes {headers.get('Allow', 'another method')}."
        return respond(Reply.of_problem(problem("method_not_allowed", detail), headers))
    paths = [getattr(route, "path", "") for route in request.app.routes]
    nearest = get_close_matches(request.scope["path"][:100], paths, n=1)
    hint = f"Did you mean {nearest[0]}?" if nearest else "/v1/models lists the models."
    return respond(Reply.of_problem(problem("not_found", f"There is no such path. {hint}")))


async def _internal_problem(request: Request, error: Exception) -> Response:
    return respond(Reply.of_problem(problem("internal_error", "The service failed. Report it.")))
