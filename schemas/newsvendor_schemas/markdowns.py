"""At what opening price, with which markdowns, and how many?"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from newsvendor_schemas import limits
from newsvendor_schemas.answers import Breakdown, Comparison, Decision, ItemResponse, Units
from newsvendor_schemas.base import (
    InnerShare,
    Input,
    NonNegative,
    NotBoolean,
    Number,
    Output,
    Positive,
    is_rising,
    listing,
    refuse,
)
from newsvendor_schemas.curves import PricedRequest

Count = Annotated[int, Field(ge=0, le=limits.MARKDOWNS), NotBoolean]


class _Scheme(Input):
    scheme: str
    cost_each: NonNegative = 0.0
    """The cost of each planned markdown, such as new labels, in money."""


class _CountedScheme(_Scheme):
    count: Count | None = None
    """How many markdowns."""
    max_count: Count | None = None
    """In place of count: choose how many markdowns, from 0 to this."""

    @model_validator(mode="after")
    def _check_count(self) -> Self:
        if (self.count is None) == (self.max_count is None):
            refuse("count", "Give either count or max_count.")
        return self


class OptimalScheme(_CountedScheme):
    """Every price is chosen freely, or from allowed_prices if those are given."""

    scheme: Literal["optimal"] = "optimal"
    """The scheme's name."""


class LinearScheme(_CountedScheme):
    """Equal steps from the opening price down to salvage."""

    scheme: Literal["linear"] = "linear"
    """The scheme's name."""


class GeometricScheme(_CountedScheme):
    """A constant ratio from the opening price down to salvage, which must be above 0."""

    scheme: Literal["geometric"] = "geometric"
    """The scheme's name."""


class PercentagesScheme(_Scheme):
    """Set discounts off the opening price. A step at or below salvage is dropped."""

    scheme: Literal["percentages"] = "percentages"
    """The scheme's name."""
    discounts: Annotated[list[InnerShare], listing(limits.MARKDOWNS, 0)]
    """Rising shares off the opening price: 0.2 is 20% off."""

    @model_validator(mode="after")
    def _check_discounts(self) -> Self:
        if not is_rising(self.discounts):
            refuse(
                "discounts", "Each is off the opening price, so each must exceed the one before."
            )
        return self


class PricesScheme(_Scheme):
    """A ladder of your own, to score. Only the quantity is chosen."""

    scheme: Literal["prices"] = "prices"
    """The scheme's name."""
    prices: Annotated[list[Positive], listing(limits.MARKDOWNS + 1)]
    """Falling prices, in money per unit. The first opens the season, unless price is above it."""

    @model_validator(mode="after")
    def _check_prices(self) -> Self:
        if not is_rising(reversed(self.prices)):
            refuse("prices", "Each must be below the one before.")
        return self


Scheme = Annotated[
    OptimalScheme | LinearScheme | GeometricScheme | PercentagesScheme | PricesScheme,
    Field(discriminator="scheme"),
]


class MarkdownsDecision(Decision):
    """What to order and what to charge."""

    prices: list[float]
    """The opening price, then each markdown, in money per unit. Salvage is not among them."""


class MarkdownsBreakdown(Breakdown):
    """Signed money lines that sum to expected_profit."""

    markdown_revenue: float
    """Sales after the first markdown, in money."""
    salvage_revenue: float
    """Leftovers, in money."""
    markdown_cost: float
    """The cost of the planned markdowns, in money."""


class Step(Output):
    """One price of the ladder."""

    price: float
    """The price, in money per unit."""
    units: float
    """Expected sales at it, in units."""
    revenue: float
    """Expected revenue at it, in money."""


class MarkdownsComparison(Comparison[MarkdownsDecision]):
    """A simpler rule, scored under this model."""

    riskless_profit: float | None = None
    """For riskless: the best profit at the answer's prices if demand were certain, in money."""
    cost_of_uncertainty: float | None = None
    """For riskless: riskless_profit less the answer's expected profit, in money."""


class MarkdownsResponse(ItemResponse):
    """The best ladder and order, and what they earn."""

    decision: MarkdownsDecision
    """What to do."""
    breakdown: MarkdownsBreakdown
    """Where the profit comes from."""
    units: Units
    """Where the stock goes. Demand is what the lowest price would draw in all."""
    steps: list[Step]
    """Sales at each price."""
    comparisons: list[MarkdownsComparison] | None = None
    """No markdowns, the linear and geometric schemes, and the riskless order, if included."""


class MarkdownsRequest(PricedRequest[MarkdownsResponse]):
    """One item whose price falls in steps. The price fields govern the opening price."""

    path = "markdowns"

    markdowns: Scheme
    """How the price falls."""
    salvage: Number = 0.0
    """What a leftover brings, in money per unit. Negative if you pay to dispose of it."""

    def given_ladder(self) -> list[float]:
        """The whole ladder of the prices scheme; empty for another scheme."""
        if self.markdowns.scheme != "prices":
            return []
        prices = self.markdowns.prices
        return [self.price, *prices] if self.price and self.price > prices[0] else prices

    def opening_prices(self) -> list[float] | None:
        return self.given_ladder()[:1] or super().opening_prices()

    def most_markdowns(self) -> int:
        """How many markdowns the request and its allowed prices leave room for."""
        scheme = self.markdowns
        if scheme.scheme == "prices":
            return len(self.given_ladder()) - 1
        if scheme.scheme == "percentages":
            return len(scheme.discounts)
        most = scheme.count or scheme.max_count or 0
        if scheme.scheme != "optimal" or self.allowed_prices is None:
            return most
        top = max(self.opening_prices() or [0])
        return min(most, len({at for at in self.allowed_prices if self.salvage < at < top}))

    @model_validator(mode="after")
    def _check_given_ladder(self) -> Self:
        if ladder := self.given_ladder():
            if ladder[-1] <= self.salvage:
                refuse("markdowns.prices", f"Each must be above salvage ({self.salvage:g}).")
            if (self.price or ladder[0]) != ladder[0]:
                refuse("price", "Must be at least the first of markdowns.prices, or left out.")
            for name in ("min_price", "max_price", "allowed_prices"):
                if getattr(self, name) is not None:
                    refuse(name, "The prices scheme chooses no price. Leave this out.")
        return self

    @model_validator(mode="after")
    def _check_ladder(self) -> Self:
        if self.markdowns.scheme == "geometric" and self.salvage <= 0:
            refuse("salvage", "The geometric scheme needs salvage above 0. Use another scheme.")
        if max(self.opening_prices() or [self.max_price or float("inf")]) <= self.salvage:
            field = (
                "price" if self.price else "allowed_prices" if self.allowed_prices else "max_price"
            )
            refuse(field, f"The opening price must be above salvage ({self.salvage:g}).")
        if (getattr(self.markdowns, "count", 0) or 0) > self.most_markdowns():
            refuse(
                "allowed_prices",
                f"These leave room for only {self.most_markdowns()} markdowns above salvage. "
                "Add prices, or use markdowns.max_count.",
            )
        return self
