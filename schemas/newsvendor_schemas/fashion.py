"""Which of two categories is more fashion-like, and what price evens them?"""

from typing import Literal, Self

from pydantic import model_validator

from newsvendor_schemas.answers import RouteResponse
from newsvendor_schemas.base import Positive, Request, refuse
from newsvendor_schemas.logit import LogitRequest, LogitResponse


class FashionCategory(LogitResponse):
    """One category's optimum at its own prices."""

    price_for_target: float | None
    """The price at which its best range earns target_profit, in money per unit. Null if none."""


class FashionResponse(RouteResponse):
    """How two categories compare."""

    majorises: Literal["a", "b", "both", "neither"]
    """The category whose preferences are more concentrated; both if they are alike."""
    more_fashionable: Literal["a", "b"] | None
    """The category whose preferences are more evenly spread. Null if neither is."""
    target_profit: float
    """The profit that price_for_target aims at, in money."""
    a: FashionCategory
    """The first category."""
    b: FashionCategory
    """The second category."""


class FashionRequest(Request[FashionResponse]):
    """Two logit categories to compare."""

    path = "assortment/fashion"

    a: LogitRequest
    """The first category."""
    b: LogitRequest
    """The second category."""
    target_profit: Positive | None = None
    """The profit to price for, in money. Left out, the higher of the two optimal profits."""

    @model_validator(mode="after")
    def _check_preferences(self) -> Self:
        for name, category in (("a", self.a), ("b", self.b)):
            if all(product.preference == 0 for product in category.products):
                refuse(f"{name}.products", "At least one preference must be above 0.")
        return self
