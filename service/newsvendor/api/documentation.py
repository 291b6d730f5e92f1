"""What the OpenAPI document says of each kind of route."""

from typing import Any

from fastapi import Response
from pydantic import BaseModel

from newsvendor.api.jobs import JSON
from newsvendor.api.uploads import MULTIPART
from newsvendor.planning.registry import PLANS, PlanKind
from newsvendor.solving import table as tables
from newsvendor.solving.entry import Json, Model
from newsvendor_schemas.answers import Problem
from newsvendor_schemas.batch import BatchRequest, BatchResponse
from newsvendor_schemas.cells import CellsRequest, CellsResponse
from newsvendor_schemas.files import MEDIA_TYPES, FileOptions, TableResponse
from newsvendor_schemas.preview import FileKind

_PROBLEMS = {
    status: {"model": Problem, "description": description}
    for status, description in {
        400: "The body is not JSON.",
        401: "The API key is missing or wrong, where keys are set.",
        413: "The request is over a stated limit.",
        415: "The body is of a kind that this route does not read.",
        422: "The request is invalid, or has no finite answer.",
        503: "The service is overloaded. Try again after Retry-After seconds.",
        504: "The request ran past its deadline.",
    }.items()
}
_BINARY = {"type": "string", "format": "binary"}
_FILES = {
    MEDIA_TYPES["csv"]: {"schema": {"type": "string"}},
    MEDIA_TYPES["xlsx"]: {"schema": _BINARY},
}
_FILE_RESPONSES = _PROBLEMS | {
    200: {"content": _FILES, "description": "In the format that Accept asks for."}
}
_ORDER_RESPONSES = _PROBLEMS | {
    200: {
        "content": _FILES | {MEDIA_TYPES["zip"]: {"schema": _BINARY}},
        "description": "In the format that Accept asks for. A zip holds the purchase orders.",
    }
}
# With no optional parameter, openapi-python-client's module for a route with two kinds of body
# cannot be imported.
_REQUEST_ID = {
    "name": "X-Request-ID",
    "in": "header",
    "required": False,
    "schema": {"type": "string"},
    "description": "Your own id for this call. It comes back, and stands in the service's log.",
}
EXAMPLE_SHOP: Json = {
    "response_model": dict[str, str | float],
    "responses": {status: _PROBLEMS[status] for status in (401, 422)},
    "tags": ["plan"],
    "summary": "A made-up shop to try",
    "description": "A request for any plan route: a farm shop, or a clothes shop in mid-season.",
}


def _examples(value: Any) -> Any:
    return {"example": {"summary": "A working example", "value": value}}


def _takes(schema: type[BaseModel], example: Json, **other_kinds: Json) -> Json:
    """A request body. `polish` publishes the schema, and puts a reference to it in its place."""
    content = {JSON: {"schema": schema, "examples": _examples(example)}, **other_kinds}
    return {"requestBody": {"content": content, "required": True}}


def _query(schema: type[BaseModel]) -> list[Json]:
    found = []
    for name, field in schema.model_json_schema()["properties"].items():
        del field["default"]
        about = {"schema": field, "description": field["description"]}
        found.append({"name": name, "in": "query", "required": False, **about})
    return found


def _uploads(files: dict[str, str], options: Json) -> Json:
    properties = {name: _BINARY | {"description": about} for name, about in files.items()}
    return {
        "schema": {
            "type": "object",
            "required": list(files)[:1],
            "properties": properties | options,
        }
    }


def _common(model: Model) -> Json:
    return {"tags": [model.name.partition("/")[0]], "responses": _PROBLEMS}


def single(model: Model) -> Json:
    return _common(model) | {
        "openapi_extra": _takes(model.request, model.example),
        "response_model": model.response,
        "summary": model.question,
        "description": model.description,
    }


def batch(model: Model) -> Json:
    generic: Any = BatchRequest, BatchResponse
    return _common(model) | {
        "openapi_extra": _takes(generic[0][model.request], {"items": [model.example]}),
        "response_model": generic[1][model.response],
        "summary": "Many requests at once",
        "description": "Each result equals its single result. A bad item fails alone.",
    }


def table(model: Model) -> Json:
    row = "a product of its category" if model.table_rows else "a request"
    example = _examples(tables.template(model, "csv").decode())
    content = {
        MEDIA_TYPES["csv"]: {"schema": {"type": "string"}, "examples": example},
        "application/octet-stream": {"schema": _BINARY},
        MULTIPART: _uploads({"file": "A CSV, TSV or Excel file."}, {}),
    }
    return _common(model) | {
        "response_model": TableResponse,
        "responses": _FILE_RESPONSES,
        "summary": "Many requests from a CSV or Excel file",
        "description": f"A row is {row}, and nested fields are dotted columns. CSV by default.",
        "openapi_extra": {
            "parameters": _query(FileOptions),
            "requestBody": {"required": True, "content": content},
        },
    }


def template(model: Model) -> Json:
    return _common(model) | {
        "response_class": Response,
        "responses": {200: {"content": _FILES}, 401: _PROBLEMS[401], 422: _PROBLEMS[422]},
        "summary": "A file to fill in",
        "description": "The common columns, with an example.",
    }


def _as_a_form_field(field: Json) -> Json:
    """With an empty example, or Swagger UI would make up a value and send it."""
    own = next(iter(field.get("anyOf", ())), field)
    is_plain = own.get("type") in ("string", "number", "integer", "boolean")
    # A form holds a list as text with commas, and an object as JSON text.
    found = dict(own) if is_plain else {"type": "string"}
    default = field.get("default") if is_plain else None
    found.pop("default", None)
    return found | {
        "description": field["description"],
        "example": "" if default is None else default,
    }


def plan(kind: PlanKind) -> Json:
    files = {
        "sales": "The sales export, or a JSON file of its records.",
        "items": "The item list. Not needed with margin or service_level.",
        "future": "Planned promotions, prices, other drivers and closures.",
        "open_orders": "Deliveries to come: item, quantity and date.",
    }
    options = kind.options.model_json_schema()
    fields = {name: _as_a_form_field(field) for name, field in options["properties"].items()}
    upload = _uploads(files, fields)
    upload["schema"]["required"] += options.get("required", [])
    gives_files = kind.path in PLANS
    responses = _ORDER_RESPONSES if kind.has_purchase_orders else _FILE_RESPONSES
    takes = _takes(kind.request, kind.example, **{MULTIPART: upload})
    return {
        "response_model": kind.response,
        "responses": responses if gives_files else _PROBLEMS,
        "tags": ["plan"],
        "summary": kind.question,
        "description": kind.description + " JSON by default." * gives_files,
        "openapi_extra": takes | {"parameters": [_REQUEST_ID]},
    }


def identify() -> Json:
    example = _examples(PLANS["plan"].example["items"])
    content = {
        MEDIA_TYPES["csv"]: {"schema": {"type": "string"}, "examples": example},
        MULTIPART: _uploads({"file": "Any one of a plan's files."}, {}),
    }
    return {
        "response_model": FileKind,
        "responses": _PROBLEMS,
        "tags": ["plan"],
        "summary": "Which of a plan's files is this?",
        "description": "Tells an export from an item list, a file of plans and one of open orders.",
        "openapi_extra": {
            "parameters": _query(FileOptions),
            "requestBody": {"required": True, "content": content},
        },
    }


def cells() -> Json:
    example = {
        "text": "Name\tShare\nwhite\t62,5%\nblue\t37,5%\n",
        "fields": [
            {"name": "id", "kind": "text"},
            {"name": "share", "kind": "number", "is_share": True},
        ],
    }
    return {
        "response_model": CellsResponse,
        "responses": _PROBLEMS,
        "tags": ["service"],
        "summary": "What do these cells hold?",
        "description": "Reads what was typed or pasted into a form, as a table's cells are read.",
        "openapi_extra": _takes(CellsRequest, example),
    }
