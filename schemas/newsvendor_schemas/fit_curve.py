"""A demand curve, from prices and sales."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from newsvendor_schemas import limits
from newsvendor_schemas.answers import RouteResponse
from newsvendor_schemas.base import NonNegative, Output, Positive, Request, listing, refuse
from newsvendor_schemas.curves import DemandCurve
from newsvendor_schemas.demand import Distribution
from newsvendor_schemas.fit import Drivers


class Estimate(Output):
    """One parameter of the curve, or one driver's effect."""

    name: str
    """Its field in demand_curve, or the driver's name."""
    value: float
    """The estimate, in that field's unit. A slope or elasticity may be negative here."""
    standard_error: float
    """Its standard error, in the same unit."""


class FitCurveResponse(RouteResponse):
    """A curve for one period. Its first four fields paste into pricing or markdowns."""

    demand_curve: DemandCurve
    """How demand depends on the price."""
    noise: Distribution
    """How one period varies around the curve."""
    min_price: float
    """The lowest price seen, in money per unit. The curve is a guess below it."""
    max_price: float
    """The highest price seen, in money per unit. The curve is a guess above it."""
    estimates: list[Estimate]
    """The curve's parameters, with standard errors."""
    driver_effects: list[Estimate] | None = None
    """With drivers: what 1 more of each adds, in units to a line, or else to the log of demand."""
    r_squared: float
    """The share of the variation in sales that the curve explains, at most 1."""


class FitCurveRequest(Request[FitCurveResponse]):
    """One item's price and sales, a period at a time."""

    path = "demand/fit-curve"

    prices: Annotated[list[Positive], listing(limits.HISTORY_LENGTH, 3)]
    """The price in each period, in money per unit."""
    sales: Annotated[list[NonNegative], listing(limits.HISTORY_LENGTH, 3)]
    """Sales in each period, in units. Leave out periods that sold out."""
    type: Literal["auto", "linear", "isoelastic"] = "auto"
    """The curve to fit, or auto to choose."""
    drivers: Drivers | None = None
    """Other causes in each period, by name, such as a display. The curve leaves them out."""

    @model_validator(mode="after")
    def _check_lists(self) -> Self:
        if len(self.sales) != len(self.prices):
            refuse("sales", f"Give one entry for each of the {len(self.prices)} prices.")
        if max(self.prices) <= min(self.prices) * (1 + 1e-9):
            refuse("prices", "The price never changed, so its effect is unknown. Use demand/fit.")
        if not any(self.sales):
            refuse("sales", "Nothing was sold, so there is no curve to fit.")
        for name, values in (self.drivers or {}).items():
            if len(values) != len(self.prices):
                refuse(
                    f"drivers.{name}", f"Give one entry for each of the {len(self.prices)} prices."
                )
        if len(self.prices) < 3 + len(self.drivers or ()):
            refuse("drivers", "Each driver needs one more period, beyond the first three.")
        return self
