"""A price and an order for every item, from a shop's own files."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from newsvendor_schemas.base import NonNegative, NotBoolean, object_from_text, refuse
from newsvendor_schemas.files import DecisionOptions, PlanFiles, PlannedOrder, PlanResponse
from newsvendor_schemas.markdowns import Scheme

_FromText = object_from_text('{"scheme": "percentages", "discounts": [0.2, 0.4]}')


class PricesOptions(DecisionOptions):
    """What the prices may be, beside a plan's options."""

    max_price_change: Annotated[float, Field(ge=0, le=1), NotBoolean] = 0.15
    """How far a price may move from the current one, as a share of it from 0 to 1."""
    price_ending: NonNegative | None = None
    """What a new price ends in, in money: 0.99, or 9 for 19 and 29, or 0 for whole prices."""
    markdowns: Annotated[Scheme | None, _FromText] = None
    """How prices fall over the periods, as in the markdowns model. JSON text in a form."""

    @model_validator(mode="after")
    def _check_scheme(self) -> Self:
        if self.markdowns and self.markdowns.scheme == "prices":
            refuse("markdowns.scheme", "One list of prices cannot suit all items. Use percentages.")
        return self


class PricesRequest(PlanFiles, PricesOptions):
    """The request in JSON, in place of a multipart upload."""


class PricedOrder(PlannedOrder):
    """The price and the order for one item in one store. Its figures are at that price."""

    price: float | None = None
    """What to charge, in money per unit; null where no file gives a price."""
    prices: list[float] | None = None
    """With markdowns: that price, then each markdown, in money per unit."""
    current_price: float | None = None
    """The item list's price, or else the export's last regular one, in money per unit."""
    elasticity: float | None = None
    """The percent of demand lost when the price rises by 1%; null where the sales do not tell."""
    elasticity_standard_error: float | None = None
    """Its standard error, in the same unit."""
    profit_at_current_price: float | None = None
    """The expected profit of the best order at the current price with no markdown, in money."""
    gain: float | None = None
    """expected_profit less that, in money."""
    gain_low: float | None = None
    """The gain if the elasticity is off by as much as happens one time in ten, in money."""


class PricesResponse(PlanResponse):
    """One price and one order for each item and store."""

    results: list[PricedOrder]  # type: ignore[assignment]
    """The prices and orders, by item and store."""
    profit_at_current_prices: float
    """The total expected profit if no price changed, in money."""
    gain: float
    """expected_profit less that, in money. Sales taken from sister items are not counted."""
    gain_low: float
    """The total of each result's gain_low, in money."""
