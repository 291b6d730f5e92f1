"""Demand curves, and the fields that both price-setting models take."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from newsvendor_schemas import limits
from newsvendor_schemas.base import (
    Input,
    NonNegative,
    NotBoolean,
    Number,
    Positive,
    Response,
    listing,
    refuse,
)
from newsvendor_schemas.demand import Distribution
from newsvendor_schemas.order import ItemRequest


class LinearCurve(Input):
    """Demand is intercept - slope * price + noise."""

    type: Literal["linear"] = "linear"
    """The curve's name."""
    intercept: Number
    """Demand at a price of zero, in units."""
    slope: NonNegative
    """Demand lost when the price rises by 1, in units."""


class IsoelasticCurve(Input):
    """Demand is scale * price^(-elasticity) * noise."""

    type: Literal["isoelastic"] = "isoelastic"
    """The curve's name."""
    scale: Annotated[float, Field(gt=0, le=limits.CURVE_SCALE), NotBoolean]
    """Demand at a price of 1, in units."""
    elasticity: Annotated[float, Field(ge=0, le=100), NotBoolean]
    """The percent of demand lost when the price rises by 1%, as a positive number."""


DemandCurve = Annotated[LinearCurve | IsoelasticCurve, Field(discriminator="type")]


class PricedRequest(ItemRequest[Response]):
    """What a model that sets a price takes."""

    demand_curve: DemandCurve
    """How demand depends on the price."""
    noise: Distribution
    """Added to a linear curve, in units; multiplies an isoelastic one, and is then around 1."""
    price: Positive | None = None
    """Fix the price, in money per unit. Left out, it is chosen."""
    min_price: NonNegative | None = None
    """The lowest price to consider, in money per unit."""
    max_price: Positive | None = None
    """The highest price to consider, in money per unit."""
    allowed_prices: Annotated[list[Positive], listing(limits.ALLOWED_PRICES)] | None = None
    """The only prices to consider, in money per unit."""

    def opening_prices(self) -> list[float] | None:
        """The fixed price, or the allowed prices within the bounds; None for a free choice."""
        listed = self.allowed_prices if self.price is None else [self.price]
        low, high = self.min_price or 0, self.max_price or limits.MAGNITUDE
        return listed and sorted({price for price in listed if low <= price <= high})

    @model_validator(mode="after")
    def _check_prices(self) -> Self:
        if self.max_price is not None and self.max_price < (self.min_price or 0):
            refuse("max_price", f"Must be at least min_price ({self.min_price:g}).")
        if self.opening_prices() == []:
            field = "allowed_prices" if self.price is None else "price"
            refuse(field, "Nothing here lies between min_price and max_price.")
        return self
