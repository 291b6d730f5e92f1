"""Field types and base classes that every schema shares."""

import json
from collections.abc import Iterable
from datetime import date
from itertools import islice, pairwise
from typing import Annotated, Any, ClassVar, Generic, NoReturn, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)
from pydantic_core import PydanticCustomError

from newsvendor_schemas import limits
from newsvendor_schemas._descriptions import describe_fields


def _not_boolean(value: Any) -> Any:
    if value is True or value is False:
        raise PydanticCustomError("rule", "Must be a number, not true or false.")
    return value


def _id_as_text(value: Any) -> Any:
    return str(value) if type(value) in (int, float) and value - value == 0 else value


def _date_as_text(value: Any) -> Any:
    # Pydantic would read a number as seconds since 1970, and would refuse a time of day.
    if isinstance(value, str) and value[4:5] == "-":
        return value[:10] if value[10:11] in ("T", " ") else value
    if isinstance(value, date):
        return value
    raise PydanticCustomError("rule", "Must be a date such as 2026-03-31.")


NotBoolean = BeforeValidator(_not_boolean)
_LIMIT = limits.MAGNITUDE
_MOST_FIELDS = 50

Number = Annotated[float, Field(ge=-_LIMIT, le=_LIMIT), NotBoolean]
NonNegative = Annotated[float, Field(ge=0, le=_LIMIT), NotBoolean]
Positive = Annotated[float, Field(gt=0, le=_LIMIT), NotBoolean]
PackSize = Annotated[float, Field(ge=1e-6, le=_LIMIT), NotBoolean]
Share = Annotated[float, Field(ge=0, le=1), NotBoolean]
InnerShare = Annotated[float, Field(gt=0, lt=1), NotBoolean]
Date = Annotated[date, BeforeValidator(_date_as_text)]
Id = Annotated[str, Field(max_length=limits.ID_LENGTH), BeforeValidator(_id_as_text)]


def listing(most: int, least: int = 1) -> Any:
    """The bounds of a list."""
    return Field(min_length=least, max_length=most, fail_fast=most > 100)


def default_tag(tag: str, value: str) -> BeforeValidator:
    """Let a union's tag be left out, while the published schema still requires it."""

    def add(given: Any) -> Any:
        is_untagged = isinstance(given, dict) and given.get(tag) is None
        return {**given, tag: value} if is_untagged else given

    return BeforeValidator(add)


def object_from_text(example: str, kind: str = "object") -> BeforeValidator:
    """Take an object as JSON text too, since a form field and a command's flag hold only text."""

    def read(value: Any) -> Any:
        try:
            return json.loads(value) if isinstance(value, str) else value
        except (ValueError, RecursionError):
            message = f"Must be a JSON {kind}, such as {{example}}."
            raise PydanticCustomError("rule", message, {"example": example}) from None

    return BeforeValidator(read)


def either(message: str) -> WrapValidator:
    """For a union, which would report a fault for each of its members."""

    def check(value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
        try:
            return validate(value)
        except ValidationError:
            raise PydanticCustomError("rule", message) from None

    return WrapValidator(check)


def _list_from_text(value: Any) -> Any:
    if isinstance(value, str):
        return [part.strip() for part in value.split(",") if part.strip()]
    return value


Separated = BeforeValidator(_list_from_text)


def refuse(field: str, message: str) -> NoReturn:
    """Fail a check that spans fields, naming the field to mend."""
    raise PydanticCustomError("rule", "{message}", {"field": field, "message": message})


def is_rising(values: Iterable[float]) -> bool:
    return all(before < after for before, after in pairwise(values))


def _require_tags(schema: dict[str, Any]) -> None:
    # Client generators cannot tell the members of a union apart if their tag is optional.
    for name, field in schema.get("properties", {}).items():
        if "const" in field and field.pop("default", None) is not None:
            schema.setdefault("required", []).insert(0, name)


class Input(BaseModel):
    """Part of a request. Unknown fields are refused, and null means left out."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        defer_build=True,
        allow_inf_nan=False,
        serialize_by_alias=True,
        json_schema_extra=_require_tags,
    )
    _names: ClassVar[frozenset[str]] = frozenset()
    # The fields whose null says something.
    keeps_null: ClassVar[frozenset[str]] = frozenset()

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        describe_fields(cls)
        cls._names = frozenset(field.alias or name for name, field in cls.model_fields.items())

    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, given: Any) -> Any:
        if type(given) is dict and len(given) > _MOST_FIELDS:
            # Each unknown field becomes an error, and a few tell as much as a million.
            known = {name: given[name] for name in cls._names if name in given}
            given = dict(islice(given.items(), _MOST_FIELDS)) | known
        if type(given) is dict and None in given.values():
            return {
                name: value
                for name, value in given.items()
                if value is not None or name not in cls._names or name in cls.keeps_null
            }
        return given


class Output(BaseModel):
    """Part of a response. Later releases may add fields, so unknown ones are kept."""

    model_config = ConfigDict(extra="allow", defer_build=True)

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        describe_fields(cls)


Response = TypeVar("Response", bound=Output)


class Request(Input, Generic[Response]):
    """A whole request. It knows its route and its response, so one `solve` serves every model."""

    path: ClassVar[str]

    id: Id | None = None
    """Your own name for this request."""

    @classmethod
    def response_type(cls) -> type[Response]:
        arguments = (getattr(base, "__pydantic_generic_metadata__", {}) for base in cls.__mro__)
        found: type[Response] = next(meta["args"][0] for meta in arguments if meta.get("args"))
        return found
