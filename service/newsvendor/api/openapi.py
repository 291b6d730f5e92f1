"""The published contract. `python -m newsvendor.api.openapi` prints it."""

import json
import sys
from typing import Any

from fastapi import FastAPI

from newsvendor.api.jobs import PROBLEM


def polish(app: FastAPI) -> None:
    """Mend FastAPI's document the first time that it is asked for."""
    generate = app.openapi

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
            schemas = document["components"]["schemas"]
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


if __name__ == "__main__":
    from newsvendor.api.app import create_app

    sys.stdout.write(json.dumps(create_app().openapi(), indent=1) + "\n")
