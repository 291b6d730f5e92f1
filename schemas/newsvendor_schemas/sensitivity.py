"""How does the answer change with one input?"""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, StrictBool, StrictFloat, StrictStr
from pydantic_core import PydanticCustomError

from newsvendor_schemas import limits
from newsvendor_schemas.answers import Notice, Problem
from newsvendor_schemas.base import Output, Request, listing


def _plain(value: Any) -> Any:
    # Left to the union, a bad value would be reported once for each of its members.
    if isinstance(value, str) or (isinstance(value, int | float) and abs(value) < 1e300):
        return value
    raise PydanticCustomError("rule", "Must be a finite number, a text, or true or false.")


Value = Annotated[StrictFloat | StrictBool | StrictStr, BeforeValidator(_plain)]


class SensitivityPoint(Output):
    """The answer at one value. With an error, it has no figures."""

    value: float | bool | str
    """The field's value."""
    decision: dict[str, Any] | None
    """The model's decision."""
    expected_profit: float | None
    """Its expected profit, in money."""
    warnings: list[Notice]
    """The model's warnings."""
    error: Problem | None
    """Why this value has no answer."""


class SensitivityResponse(Output):
    """One answer for each value."""

    id: str | None
    """The request's id."""
    model: str
    """The model that was solved."""
    field: str
    """The field that was varied."""
    results: list[SensitivityPoint]
    """The answers, in the order of the values."""


class SensitivityRequest(Request[SensitivityResponse]):
    """A model's request, to be solved again for each value of one field."""

    path = "sensitivity"

    model: str
    """The model, such as newsvendor or assortment/logit."""
    request: dict[str, Any]
    """A request for that model. Its include is ignored."""
    field: Annotated[str, Field(pattern=r"^\w+(\.\w+){0,7}$", max_length=200)]
    """The dotted path of the field to vary, such as demand.sd or scenarios.0.price."""
    values: Annotated[list[Value], listing(limits.SENSITIVITY_VALUES)]
    """The values to try, in the field's own unit."""
