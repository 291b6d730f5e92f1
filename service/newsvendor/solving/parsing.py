"""From bytes to a valid request, or to an error in a retailer's words."""

import codecs
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails, from_json

from newsvendor.errors import (
    InvalidRequestError,
    LimitExceededError,
    MalformedJsonError,
    NewsvendorError,
)
from newsvendor_schemas import limits

Schema = TypeVar("Schema", bound=BaseModel)

_MOST_ERRORS = 20
_TAGS = ("distribution", "type", "scheme")
_SYNONYMS = {"std": "sd", "stdev": "sd", "std_dev": "sd", "sigma": "sd", "mu": "mean"}
_MESSAGES = {
    "missing": "This field is required.",
    "finite_number": "Must be a finite number, not NaN or infinity.",
    "float_type": "Must be a number.",
    "float_parsing": "Must be a number, such as 12.5, with no units or thousands separators.",
    "int_type": "Must be a whole number.",
    "int_parsing": "Must be a whole number.",
    "int_from_float": "Must be a whole number.",
    "greater_than": "Must be above {gt:g}.",
    "greater_than_equal": "Must be at least {ge:g}.",
    "less_than": "Must be below {lt:g}.",
    "less_than_equal": "Must be at most {le:g}.",
    "literal_error": "Must be one of {expected}.",
    "union_tag_invalid": "Must be one of {expected_tags}.",
    "too_short": "Needs {min_length} or more entries.",
    "too_long": "Over the limit of {max_length:,} entries.",
    "string_too_long": "Over the limit of {max_length:,} characters.",
    "bool_type": "Must be true or false.",
    "bool_parsing": "Must be true or false.",
    "date_from_datetime_parsing": "Must be a date such as 2026-03-31.",
    "string_type": "Must be text.",
    "list_type": "Must be a list, in square brackets.",
    "tuple_type": "Must be a list, in square brackets.",
    "model_type": "Must be an object, in curly brackets.",
    "model_attributes_type": "Must be an object, in curly brackets.",
}


def _check_size(body: bytes) -> None:
    """Two bytes can make an object of seventy. Counting those in texts too is near enough."""
    if (
        len(body) > limits.JSON_CONTAINERS
        and body.count(b"{") + body.count(b"[") > limits.JSON_CONTAINERS
    ):
        message = f"The JSON is over the limit of {limits.JSON_CONTAINERS:,} objects and lists."
        raise LimitExceededError(message)


def read_json(body: bytes) -> Any:
    """Parse a body. NaN and infinities get through, so that validation can name their field."""
    _check_size(body)
    try:
        if body.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            body = body.decode("utf-16").encode()
        return from_json(body.removeprefix(codecs.BOM_UTF8), allow_inf_nan=True)
    except ValueError as error:
        if "recursion limit" in str(error):
            message = f"The JSON is nested deeper than the limit of {limits.NESTING} levels."
            raise LimitExceededError(message) from None
        raise MalformedJsonError(f"The body is not valid JSON: {error}.") from None


def validate(schema: type[Schema], given: Any) -> Schema:
    try:
        valid: Schema = schema.__pydantic_validator__.validate_python(given)
    except ValidationError as error:
        raise _refusal(schema, error) from None
    return valid


def _refusal(schema: type[BaseModel], error: ValidationError) -> NewsvendorError:
    found = error.errors(include_url=False, include_input=False)[:_MOST_ERRORS]
    # A list whose only entry is bad is also reported as too short; the entry is the cause.
    parents = {details["loc"][:depth] for details in found for depth in range(len(details["loc"]))}
    errors = [_explain(schema, details) for details in found if details["loc"] not in parents]
    is_too_long = any(details["type"] == "too_long" for details in found)
    summary = " ".join(f"{field or 'The request'}: {message}" for field, message in errors[:5])
    return (LimitExceededError if is_too_long else InvalidRequestError)(summary, errors)


def schemas_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The models that an annotation allows, looking through unions and lists."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    else:
        for argument in get_args(annotation):
            yield from schemas_in(argument)


def fields_of(schema: type[BaseModel]) -> dict[str, Any]:
    """A model's annotations, under the names that JSON uses."""
    return {field.alias or name: field.annotation for name, field in schema.model_fields.items()}


def _tag(schema: type[BaseModel]) -> Any:
    return next(schema.model_fields[name].default for name in _TAGS if name in schema.model_fields)


def _explain(schema: type[BaseModel], details: ErrorDetails) -> tuple[str, str]:
    path: list[str] = []
    known: dict[str, Any] = {}
    options = [schema]
    for step in details["loc"]:
        if isinstance(step, str) and len(options) > 1:
            # Pydantic puts the tag of a union into the path; the caller never wrote it there.
            options = [option for option in options if _tag(option) == step]
            continue
        path.append(str(step)[:80])
        if isinstance(step, str) and options:
            known = fields_of(options[0])
            options = list(schemas_in(known.get(step)))
    kind, context = details["type"], details.get("ctx", {})
    if kind == "extra_forbidden":
        return ".".join(path), unknown_field(path[-1], list(known))
    if kind.startswith("union_tag"):
        path.append(context["discriminator"].strip("'"))
    if kind == "union_tag_not_found":
        message = f"This field is required. Use one of {', '.join(map(_tag, options))}."
    else:
        message = message_of(details)
    return ".".join([*path, context["field"]] if "field" in context else path), message


def message_of(details: ErrorDetails) -> str:
    kind = details["type"]
    return _MESSAGES[kind].format(**details.get("ctx", {})) if kind in _MESSAGES else details["msg"]


def unknown_field(name: str, known: list[str]) -> str:
    name = name.lower()
    nearest = get_close_matches(_SYNONYMS.get(name, name), known, n=1)
    hint = f"Did you mean {nearest[0]}?" if nearest else f"The fields here are {', '.join(known)}."
    return f"Unknown field. {hint}"
