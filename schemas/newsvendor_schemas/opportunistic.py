"""How many of something whose resale price may rise?"""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from newsvendor_schemas import limits
from newsvendor_schemas.answers import Breakdown, Comparison, Decision, ItemResponse, Units
from newsvendor_schemas.base import (
    Input,
    NonNegative,
    Number,
    Positive,
    Share,
    is_rising,
    listing,
    refuse,
)
from newsvendor_schemas.demand import Distribution
from newsvendor_schemas.order import ItemRequest


class Scenario(Input):
    """One way that the resale market may turn out."""

    probability: Share
    """Its chance, from 0 to 1."""
    price: NonNegative
    """The resale price, in money per unit."""
    demand: Distribution
    """Demand at that price, in units."""


class PriceBand(Input):
    """Demand over a range of resale prices."""

    below: Positive | None = None
    """Where the band ends, in money per unit. Leave it out of the last band."""
    demand: Distribution
    """Demand when the price is in this band, in units."""


class OpportunisticBreakdown(Breakdown):
    """Signed money lines that sum to expected_profit."""

    disposal_cost: float
    """Getting rid of leftovers, in money."""
    holding_cost_waiting: float
    """Holding the stock until selling starts, in money."""
    holding_cost_selling: float
    """Holding the stock while it sells, in money."""


class OpportunisticUnits(Units):
    """Expected flows, over all scenarios."""

    mean_stock: float
    """The average stock over the selling time, in units."""


class OpportunisticResponse(ItemResponse):
    """The best purchase and what it earns."""

    decision: Decision
    """What to do."""
    breakdown: OpportunisticBreakdown
    """Where the profit comes from."""
    units: OpportunisticUnits
    """Where the stock goes."""
    comparisons: list[Comparison[Decision]] | None = None
    """Ignoring holding and disposal costs, if included."""


class OpportunisticRequest(ItemRequest[OpportunisticResponse]):
    """An item bought now, held, and resold later. Give scenarios, or resale_price with bands."""

    path = "opportunistic"

    scenarios: Annotated[list[Scenario], listing(limits.SCENARIOS)] | None = None
    """The ways that the market may turn out. Their probabilities sum to 1."""
    resale_price: Distribution | None = None
    """The resale price as a distribution, in money per unit."""
    price_bands: Annotated[list[PriceBand], listing(limits.SCENARIOS)] | None = None
    """Demand by rising band of resale_price. One band makes demand independent of price."""
    holding_cost: NonNegative = 0.0
    """The cost of keeping stock, in money per unit per time unit."""
    waiting_time: NonNegative = 0.0
    """From purchase until selling starts, in time units."""
    selling_time: NonNegative = 0.0
    """How long selling lasts, in time units."""
    disposal_cost: Number = 0.0
    """The cost of a leftover, in money per unit. Negative if it brings something."""
    selling_pattern: Literal["even", "early", "middle", "late"] = "even"
    """When in the selling time most demand arrives."""

    @model_validator(mode="after")
    def _check_market(self) -> Self:
        if self.scenarios is not None:
            if self.resale_price is not None or self.price_bands is not None:
                refuse("scenarios", "Give scenarios, or resale_price with price_bands, not both.")
            chance = sum(scenario.probability for scenario in self.scenarios)
            if abs(chance - 1) > 1.001e-3:
                refuse("scenarios", f"The probabilities sum to {chance:.6g}. They must sum to 1.")
        elif self.resale_price is None:
            field = "scenarios" if self.price_bands is None else "resale_price"
            refuse(field, "Give scenarios, or resale_price with price_bands.")
        elif self.price_bands is None:
            refuse(
                "price_bands", "Give the demand that goes with resale_price, as one or more bands."
            )
        else:
            *ends, last = (band.below for band in self.price_bands)
            if last is not None or None in ends:
                refuse("price_bands", "Every band but the last needs below; the last has none.")
            if not is_rising(end or 0 for end in ends):
                refuse("price_bands", "Each below must be above the one before.")
        return self
