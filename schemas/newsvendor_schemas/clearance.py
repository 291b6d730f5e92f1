"""The stock is bought and the season has begun. What do I charge now?"""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from newsvendor_schemas import limits
from newsvendor_schemas.answers import Comparison, ModelResponse, Risk
from newsvendor_schemas.base import (
    NonNegative,
    NotBoolean,
    Number,
    Output,
    Positive,
    Request,
    is_rising,
    listing,
    refuse,
)
from newsvendor_schemas.demand import Distribution

Lift = Annotated[float, Field(ge=1e-3, le=limits.LIFT), NotBoolean]


class ClearanceDecision(Output):
    """What to do."""

    price: float
    """What to charge now, in money per unit."""


class ClearanceBreakdown(Output):
    """Signed money lines that sum to expected_profit."""

    sales_revenue: float
    """Sales at the first price, in money."""
    markdown_revenue: float
    """Sales at the lower prices, in money."""
    salvage_revenue: float
    """Leftovers, in money."""
    holding_cost: float
    """Keeping stock from period to period, in money."""


class ClearanceUnits(Output):
    """Expected flows. The stock equals sold plus leftover."""

    sold: float
    """Sold during the season, in units."""
    sold_at_discount: float
    """The part of sold that went below the first price, in units."""
    leftover: float
    """Left at the end of the season, in units."""


class MarkdownRule(Output):
    """When to go down to one price from the one before it. The next rule may apply at once."""

    price: float
    """The lower price, in money per unit."""
    above_stock: list[int | None]
    """For each period: take it if the stock at its start is above this, in units. Null if never."""


class ClearancePeriod(Output):
    """What to expect of one period, if the rules are followed."""

    period: int
    """In periods from now."""
    stock: float
    """On the shelf at its start, in units."""
    sales: float
    """Sold, in units."""
    price: float
    """The mean of the price that is set, in money per unit."""
    price_probabilities: list[float]
    """The chance of each of the prices, from 0 to 1."""


class StockPoint(Output):
    """What another stock would bring."""

    stock: float
    """The stock now, in units."""
    expected_profit: float
    """What its best markdowns bring, in money."""


class ClearanceResponse(ModelResponse):
    """The price for now, and when to lower it."""

    decision: ClearanceDecision
    """What to do."""
    breakdown: ClearanceBreakdown
    """Where the profit comes from."""
    units: ClearanceUnits
    """Where the stock goes."""
    markdowns: list[MarkdownRule]
    """A rule for each price but the first."""
    path: list[ClearancePeriod]
    """Each period that is left."""
    risk: Risk | None = None
    """The spread of profit, if included."""
    curve: list[StockPoint] | None = None
    """Expected profit over smaller stocks, if included."""
    comparisons: list[Comparison[ClearanceDecision]] | None = None
    """What no markdown and the best single price would bring, if included."""


class ClearanceRequest(Request[ClearanceResponse]):
    """One item's stock, with no more to come. What it cost is sunk, and its price never rises."""

    path = "clearance"

    stock: Annotated[int, Field(ge=0, le=limits.CLEARANCE_STOCK), NotBoolean]
    """What is left now, in units."""
    prices: Annotated[list[Positive], listing(limits.MARKDOWNS + 1)]
    """Today's price, and then each lower one that is allowed, in money per unit."""
    demands: Annotated[list[Distribution], listing(limits.HORIZON_PERIODS)] | None = None
    """Demand at the first price in each period that is left, in units."""
    demand: Distribution | None = None
    """In place of demands: one for all the periods alike, in units."""
    periods: Annotated[int, Field(ge=1, le=limits.HORIZON_PERIODS), NotBoolean] | None = None
    """With demand: how many periods are left."""
    elasticity: NonNegative | None = None
    """The percent of demand gained when the price falls by 1%."""
    lifts: Annotated[list[Lift], listing(limits.MARKDOWNS + 1)] | None = None
    """In place of elasticity: each price's demand as a multiple of the first's, so from 1."""
    salvage: Number = 0.0
    """What a leftover brings, in money per unit. Negative if you pay to dispose of it."""
    holding_cost: NonNegative = 0.0
    """Keeping a unit at the end of a period, in money per unit."""
    include: Annotated[tuple[Literal["risk", "curve", "comparisons"], ...], listing(10, 0)] = ()
    """Extras to add: the spread of profit, a curve to plot, and what simpler rules earn."""

    @model_validator(mode="after")
    def _check_periods(self) -> Self:
        if (self.demand is None) == (self.demands is None):
            refuse("demands", "Give either demands, or demand with periods.")
        if self.demands is None and self.periods is None:
            refuse("periods", "With one demand for all periods, say how many are left.")
        if self.demands and self.periods not in (None, len(self.demands)):
            refuse("periods", f"There are {len(self.demands)} demands. Leave periods out.")
        return self

    @model_validator(mode="after")
    def _check_prices(self) -> Self:
        if not is_rising(reversed(self.prices)):
            refuse("prices", "Each price must be below the one before. The first is today's.")
        if (self.elasticity is None) == (self.lifts is None):
            refuse("elasticity", "Give either elasticity or lifts.")
        if self.lifts and len(self.lifts) != len(self.prices):
            refuse("lifts", f"Give one for each of the {len(self.prices)} prices.")
        if self.lifts and self.lifts[0] != 1:
            refuse("lifts.0", "Must be 1, since demand is given at the first price.")
        deepest = math.log(self.prices[0]) - math.log(self.prices[-1])
        if (self.elasticity or 0) * deepest > math.log(limits.LIFT):
            message = f"The lowest price would draw over {limits.LIFT:,.0f} times the demand."
            refuse("elasticity", message)
        return self
