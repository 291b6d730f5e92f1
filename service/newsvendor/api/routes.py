"""A route for each model in the catalog."""

from collections.abc import Awaitable, Callable, Coroutine
from functools import partial
from typing import Annotated, Any

from anyio import to_thread
from fastapi import Body, FastAPI, Request, Response
from fastapi.routing import APIRoute

from newsvendor.api import jobs
from newsvendor.api.bodies import read_json_body
from newsvendor.api.jobs import Reply
from newsvendor.catalog.entry import Json, Model
from newsvendor.catalog.registry import MODELS
from newsvendor.errors import NewsvendorError
from newsvendor.settings import Settings
from newsvendor_schemas.answers import Problem
from newsvendor_schemas.batch import BatchRequest, BatchResponse

Handler = Callable[[Request], Awaitable[Reply]]

PROBLEMS: dict[int | str, dict[str, Any]] = {
    status: {"model": Problem, "description": description}
    for status, description in {
        400: "The body is not JSON.",
        413: "The request is over a stated limit.",
        415: "The body is of a kind that this route does not read.",
        422: "The request is invalid, or has no finite answer.",
    }.items()
}


def respond(reply: Reply) -> Response:
    return Response(reply.body, reply.status, reply.headers, reply.media_type)


def add_route(
    app: FastAPI, path: str, handler: Handler, signature: Callable[..., None], **documentation: Any
) -> None:
    """Publish `signature` in the OpenAPI document, but let `handler` read the request itself.

    FastAPI's own parsing would fail a whole batch for one bad item, and block the event loop.
    """

    async def handle(request: Request) -> Response:
        try:
            return respond(await handler(request))
        except NewsvendorError as error:
            return respond(Reply.of_error(error))

    class Route(APIRoute):
        def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
            return handle

    app.router.add_api_route(
        f"/v1/{path}",
        signature,
        methods=["POST"],
        operation_id=path.replace("/", "_").replace("-", "_"),
        responses=PROBLEMS | documentation.pop("responses", {}),
        route_class_override=Route,
        **documentation,
    )


def _takes(schema: Any, example: Json) -> Callable[..., None]:
    examples: Any = {"example": {"summary": "A working example", "value": example}}

    def signature(body: Annotated[schema, Body(openapi_examples=examples)]) -> None: ...

    return signature


def add_model_routes(app: FastAPI, settings: Settings) -> None:
    async def handle(job: Callable[..., Reply], model: Model, request: Request) -> Reply:
        body = await read_json_body(request, settings.max_body_bytes)
        return await to_thread.run_sync(jobs.run, job, model.name, body, settings.max_work_seconds)

    for model in MODELS.values():
        tags = [model.name.partition("/")[0]]
        add_route(
            app,
            model.name,
            partial(handle, jobs.one, model),
            _takes(model.request, model.example),
            response_model=model.response,
            summary=model.question,
            description=model.description,
            tags=tags,
        )
        if model.has_batch:
            add_route(
                app,
                f"{model.name}/batch",
                partial(handle, jobs.batch, model),
                _takes(BatchRequest[model.request], {"items": [model.example]}),  # type: ignore[name-defined]
                response_model=BatchResponse[model.response],  # type: ignore[name-defined]
                summary="Many requests at once",
                description="Each result equals its single result. A bad item fails alone.",
                tags=tags,
            )
