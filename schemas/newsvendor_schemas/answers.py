"""The parts that every answer has, and errors."""

from typing import Any, Generic, Literal, TypeVar

from newsvendor_schemas.base import Output
from newsvendor_schemas.reading import Doubt

DecisionType = TypeVar("DecisionType", bound=Output)


class Notice(Output):
    """Something that a careful analyst would point out."""

    code: str
    """A stable name, for programs."""
    message: str
    """What it means, for people."""


class FieldError(Output):
    """One field at fault."""

    field: str
    """The field's dotted path, such as demand.sd or products.2.id."""
    message: str
    """The cause and the mend."""


class Problem(Output):
    """An error, as RFC 9457 describes."""

    type: str
    """Always about:blank; use code."""
    title: str
    """The name of the HTTP status."""
    status: int
    """The HTTP status."""
    code: str
    """A stable name for the kind of error."""
    detail: str
    """What went wrong, for people."""
    errors: list[FieldError] = []  # noqa: RUF012
    """The fields at fault, if any."""
    doubts: list[Doubt] | None = None
    """Where a file can be read in several ways: the question that would settle it."""


class FailedItem(Output):
    """An item of a batch that was refused."""

    id: str | None
    """The item's id, if it had a readable one."""
    error: Problem
    """Why it was refused."""


class Decision(Output):
    """What to do."""

    quantity: float
    """How many to order, in units."""


class Breakdown(Output):
    """Signed money lines that sum to expected_profit."""

    sales_revenue: float
    """Sales from stock at the full price, in money."""
    purchase_cost: float
    """The goods ordered, in money."""
    fixed_cost: float
    """The fixed cost of ordering, in money."""


class Units(Output):
    """Expected flows. Stock on hand plus the order equals sold plus leftover."""

    demand: float
    """Demand, in units."""
    sold: float
    """Sold from stock during the season, in units."""
    leftover: float
    """Left at the end of the season, in units."""
    lost: float
    """Demand that was never served, in units."""


class Service(Output):
    """How well shoppers are served."""

    in_stock_probability: float
    """The chance that stock covers the whole season's demand, from 0 to 1."""
    fill_rate: float
    """The share of expected demand that is served, from 0 to 1."""


class Risk(Output):
    """How profit varies from season to season."""

    profit_sd: float
    """Standard deviation of profit, in money."""
    loss_probability: float
    """The chance that profit is below zero, from 0 to 1."""
    profit_p5: float
    """The 5th percentile of profit, in money."""
    profit_p50: float
    """The median profit, in money."""
    profit_p95: float
    """The 95th percentile of profit, in money."""
    worst_5_percent_mean: float
    """Mean profit over the worst 5% of seasons, in money."""


class CurvePoint(Output):
    """One order and what it earns, with the other decisions held."""

    quantity: float
    """The order, in units."""
    expected_profit: float
    """Its expected profit, in money."""


class Comparison(Output, Generic[DecisionType]):
    """A simpler rule, scored under this model."""

    name: str
    """The rule."""
    decision: DecisionType
    """What the rule decides."""
    expected_profit: float
    """What that really earns, in money."""
    profit_given_up: float
    """The answer's expected profit less the rule's, in money. Negative if the rule earns more."""

    @classmethod
    def model_parametrized_name(cls, params: tuple[Any, ...]) -> str:
        return str(params[0].__name__).removesuffix("Decision") + "RuleComparison"


class RouteResponse(Output):
    """What every answer has."""

    id: str | None
    """The request's id."""
    model: str
    """The model that answered."""
    warnings: list[Notice]
    """Things to check before you act."""


class ModelResponse(RouteResponse):
    """What every model that makes a decision returns."""

    expected_profit: float
    """Mean profit of the decision, in money. Stock on hand counts as already paid for."""
    optimality: Literal["proven", "searched", "evaluated"]
    """Whether the decision is proven best, was found by a search, or was fixed by you."""


class ItemResponse(ModelResponse):
    """What every single-item model returns."""

    service: Service
    """How well shoppers are served."""
    risk: Risk | None = None
    """The spread of profit, if included."""
    curve: list[CurvePoint] | None = None
    """Expected profit over allowed quantities, if included."""
