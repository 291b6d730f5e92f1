"""At what price, and how many, when a bigger leftover clears at a lower price?"""

from typing import Annotated, Literal

from pydantic import Field

from newsvendor_schemas.answers import Breakdown, Comparison, Decision, ItemResponse, Units
from newsvendor_schemas.base import InnerShare, Input, NonNegative, Number, Positive, default_tag
from newsvendor_schemas.curves import PricedRequest


class FixedClearance(Input):
    """Every leftover brings the same."""

    type: Literal["fixed"] = "fixed"
    """The clearance market's name."""
    value: Number = 0.0
    """What a leftover brings, in money per unit. Negative if you pay to dispose of it."""


class LinearClearance(Input):
    """Clearing k units fetches intercept - slope * k each. What would lower revenue is binned."""

    type: Literal["linear"] = "linear"
    """The clearance market's name."""
    intercept: NonNegative
    """The clearance price of the first unit, in money per unit."""
    slope: Positive
    """How much each further unit lowers the clearance price, in money per unit."""


class IsoelasticClearance(Input):
    """Clearing k units fetches scale * k^(-exponent) each."""

    type: Literal["isoelastic"] = "isoelastic"
    """The clearance market's name."""
    scale: NonNegative
    """The clearance price when one unit is left, in money per unit."""
    exponent: InnerShare
    """How fast the clearance price falls with the leftover, between 0 and 1."""


Clearance = Annotated[
    FixedClearance | LinearClearance | IsoelasticClearance,
    Field(discriminator="type"),
    default_tag("type", "fixed"),
]


class PricingDecision(Decision):
    """What to order and what to charge."""

    price: float
    """The selling price, in money per unit."""


class PricingBreakdown(Breakdown):
    """Signed money lines that sum to expected_profit."""

    clearance_revenue: float
    """Leftovers, in money."""


class PricingUnits(Units):
    """Expected flows. Leftover equals cleared plus discarded."""

    cleared: float
    """Sold in the clearance, in units."""
    discarded: float
    """Thrown away to keep the clearance price up, in units."""


class PricingComparison(Comparison[PricingDecision]):
    """A simpler rule, scored under this model."""

    assumed_salvage: float | None = None
    """For fixed_salvage: the value that the rule settles on, in money per unit."""


class PricingResponse(ItemResponse):
    """The best price and order, and what they earn."""

    decision: PricingDecision
    """What to do."""
    breakdown: PricingBreakdown
    """Where the profit comes from."""
    units: PricingUnits
    """Where the stock goes."""
    mean_clearance_price: float
    """Expected clearance revenue over expected units cleared, in money per unit."""
    comparisons: list[PricingComparison] | None = None
    """The riskless price, and the fixed-salvage rule, if included."""


class PricingRequest(PricedRequest[PricingResponse]):
    """One item whose price is set once, with a clearance sale after the season."""

    path = "pricing"

    clearance: Clearance = FixedClearance()
    """What leftovers fetch."""
