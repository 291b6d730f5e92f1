"""The published contract."""

from typing import Any

from fastapi import FastAPI
from fastapi.encoders import jsonable_encoder
from fastapi.routing import APIRoute
from pydantic.json_schema import models_json_schema

from newsvendor.api.jobs import JSON, PROBLEM


def polish(app: FastAPI) -> None:
    """Mend FastAPI's document the first time that it is asked for."""
    generate, bodies = app.openapi, _refer_to_bodies(app)

    def openapi() -> dict[str, Any]:
        if app.openapi_schema is None:
            document = generate()
            for operations in document["paths"].values():
                for operation in operations.values():
                    for status, response in operation["responses"].items():
                        if int(status) >= 400:
                            schema = {"$ref": "#/components/schemas/Problem"}
                            response["content"] = {PROBLEM: {"schema": schema}}
            _add_keys(document)
            schemas = dict(sorted((bodies | document["components"]["schemas"]).items()))
            document["components"]["schemas"] = schemas
            for schema in schemas.values():
                for field in schema.get("properties", {}).values():
                    _flatten(field)
                    # Pydantic drops a description that repeats the one it refers to.
                    if "$ref" in field:
                        target = schemas[field["$ref"].rpartition("/")[2]]
                        field.setdefault("description", target["description"])
            app.openapi_schema = document
        return app.openapi_schema

    app.openapi = openapi  # type: ignore[method-assign]


def _refer_to_bodies(app: FastAPI) -> dict[str, Any]:
    """Replace each model that a route names as its body by a reference, and return the schemas."""
    extras = [route.openapi_extra for route in app.routes if isinstance(route, APIRoute)]
    contents = [extra["requestBody"]["content"].get(JSON) for extra in extras if extra]
    bodies = [content for content in contents if content]
    references, found = models_json_schema(
        [(body["schema"], "validation") for body in bodies],
        ref_template="#/components/schemas/{model}",
    )
    for body in bodies:
        body["schema"] = references[body["schema"], "validation"]
    schemas: dict[str, Any] = jsonable_encoder(found["$defs"], exclude_none=True)
    return schemas


def _add_keys(document: dict[str, Any]) -> None:
    description = "Needed only where the service was started with API keys."
    scheme = {"type": "apiKey", "in": "header", "name": "X-API-Key", "description": description}
    document["components"]["securitySchemes"] = {"api_key": scheme}
    document["security"] = [{}, {"api_key": []}]


def _flatten(field: dict[str, Any]) -> None:
    # Client generators stumble on a union inside a union, and on an object as a default.
    if "oneOf" in field.get("anyOf", [{}])[0]:
        field.update(field.pop("anyOf")[0])
    if isinstance(field.get("default"), dict):
        del field["default"]
