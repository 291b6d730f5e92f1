"""How many do I order?"""

from typing import Annotated, Literal

from pydantic import Field

from newsvendor_schemas.answers import Breakdown, Comparison, Decision, ItemResponse, Units
from newsvendor_schemas.base import (
    Input,
    NonNegative,
    NotBoolean,
    Number,
    Output,
    Share,
    default_tag,
)
from newsvendor_schemas.demand import Distribution
from newsvendor_schemas.order import ItemRequest


class EmergencySupply(Input):
    """A late, dearer source for part of a shortage."""

    cost: NonNegative
    """What a late unit costs, in money per unit."""
    share: Share = 1.0
    """The share of a shortage that is bought late and sold at the full price, from 0 to 1."""


class ExpectedProfitObjective(Input):
    """Earn the most on average."""

    type: Literal["expected_profit"] = "expected_profit"
    """The objective's name."""


class CvarObjective(Input):
    """Earn the most in the worst seasons."""

    type: Literal["cvar"] = "cvar"
    """The objective's name."""
    tail: Annotated[float, Field(ge=1e-6, le=1), NotBoolean]
    """The share of worst outcomes to average, up to 1. 0.05 is the worst 5%."""


class TargetProbabilityObjective(Input):
    """Have the best chance of reaching a profit target."""

    type: Literal["target_probability"] = "target_probability"
    """The objective's name."""
    target: Number
    """The profit to reach, in money."""


class WorstCaseObjective(Input):
    """Trust only the mean and sd, and earn the most under the worst demand that has them."""

    type: Literal["worst_case"] = "worst_case"
    """The objective's name."""


Objective = Annotated[
    ExpectedProfitObjective | CvarObjective | TargetProbabilityObjective | WorstCaseObjective,
    Field(discriminator="type"),
    default_tag("type", "expected_profit"),
]


class NewsvendorBreakdown(Breakdown):
    """Signed money lines that sum to expected_profit."""

    salvage_revenue: float
    """Leftovers, in money."""
    emergency_revenue: float
    """Sales of units bought late, in money."""
    emergency_cost: float
    """The purchase of those units, in money."""
    shortage_penalty: float
    """The penalty on lost sales, in money."""


class NewsvendorUnits(Units):
    """Expected flows. Demand equals sold plus emergency plus lost."""

    emergency: float
    """Bought late and sold, in units."""


class ObjectiveValue(Output):
    """What was maximised."""

    type: str
    """The objective's name."""
    value: float
    """Its value at the decision: money, or a chance from 0 to 1 for target_probability."""


class NewsvendorResponse(ItemResponse):
    """The best order and what it earns."""

    decision: Decision
    """What to do."""
    breakdown: NewsvendorBreakdown
    """Where the profit comes from."""
    units: NewsvendorUnits
    """Where the stock goes."""
    objective: ObjectiveValue
    """What was maximised."""
    service_floor_cost: float | None = None
    """With a floor on service: the expected profit given up to meet it, in money."""
    comparisons: list[Comparison[Decision]] | None = None
    """Ordering mean demand, and perfect foresight, if included."""


class NewsvendorRequest(ItemRequest[NewsvendorResponse]):
    """One item, ordered once before a season of uncertain demand."""

    path = "newsvendor"

    price: NonNegative
    """The selling price, in money per unit."""
    demand: Distribution
    """Demand over the season, in units."""
    salvage: Number = 0.0
    """What a leftover brings, in money per unit. Negative if you pay to dispose of it."""
    shortage_penalty: NonNegative = 0.0
    """The cost of a lost sale beyond its margin, in money per unit."""
    emergency_supply: EmergencySupply | None = None
    """A late source for part of a shortage."""
    min_in_stock_probability: Share | None = None
    """A floor on the chance of not selling out, from 0 to 1."""
    min_fill_rate: Share | None = None
    """A floor on the share of demand served from stock, from 0 to 1."""
    objective: Objective = ExpectedProfitObjective()
    """What to maximise."""
