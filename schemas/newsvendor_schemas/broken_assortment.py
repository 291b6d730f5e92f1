"""How many, when the last sizes and colours sell badly, and when do I discount them?"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from newsvendor_schemas import limits
from newsvendor_schemas.answers import Breakdown, Comparison, Decision, ItemResponse, Units
from newsvendor_schemas.base import NonNegative, NotBoolean, Number, Positive, refuse
from newsvendor_schemas.demand import Distribution
from newsvendor_schemas.order import ItemRequest


class BrokenAssortmentDecision(Decision):
    """What to order, and when to discount."""

    discount_at_stock: float | None
    """Cut the price by utility_loss when stock falls to this many units. Null for never."""


class BrokenAssortmentBreakdown(Breakdown):
    """Signed money lines that sum to expected_profit."""

    markdown_revenue: float
    """Sales at the discounted price, in money."""
    salvage_revenue: float
    """Leftovers, in money."""


class BrokenAssortmentUnits(Units):
    """Expected flows. Bargain hunters come on top of demand."""

    sold_at_discount: float
    """The part of sold that went at the discounted price, in units."""
    sold_to_bargain_hunters: float
    """The part of that which an advertised discount drew in, in units."""


class BrokenAssortmentResponse(ItemResponse):
    """The best order and discount, and what they earn."""

    decision: BrokenAssortmentDecision
    """What to do."""
    breakdown: BrokenAssortmentBreakdown
    """Where the profit comes from."""
    units: BrokenAssortmentUnits
    """Where the stock goes."""
    comparisons: list[Comparison[BrokenAssortmentDecision]] | None = None
    """Every other policy, and the classic order, if included."""


class BrokenAssortmentRequest(ItemRequest[BrokenAssortmentResponse]):
    """One style in many sizes and colours, whose last units no longer suit every shopper."""

    path = "broken-assortment"

    price: NonNegative
    """The selling price, in money per unit."""
    demand: Distribution
    """Demand over the season, in units; see demand_basis."""
    max_reservation_price: Positive
    """The most that any shopper would pay, in money per unit. Above price."""
    utility_loss: NonNegative
    """How much less the wrong size or colour is worth, in money per unit. Also the discount."""
    complete_assortment: Annotated[float, Field(ge=1, le=limits.MAGNITUDE), NotBoolean]
    """The stock below which sizes and colours start to be missing, in units."""
    salvage: Number = 0.0
    """What a leftover brings, in money per unit. Negative if you pay to dispose of it."""
    policy: Literal[
        "no_discount",
        "immediate_discount",
        "advertised_discount",
        "timed_discount",
        "informed_discount",
    ] = "timed_discount"
    """When the broken assortment is discounted."""
    demand_basis: Literal["buyers", "visitors"] = "buyers"
    """Whether demand counts those who would pay the price, or everyone who looks."""

    @model_validator(mode="after")
    def _check_prices(self) -> Self:
        if self.max_reservation_price <= self.price:
            refuse("max_reservation_price", f"Must be above price ({self.price:g}).")
        always_discounts = self.policy in ("immediate_discount", "advertised_discount")
        if always_discounts and self.price - self.utility_loss <= self.salvage:
            refuse(
                "policy",
                "The discounted price, price less utility_loss, is not above salvage. "
                "Use timed_discount or no_discount.",
            )
        return self
