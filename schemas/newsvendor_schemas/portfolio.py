"""How do I spread a budget or a shelf over many items?"""

from typing import Annotated, Self

from pydantic import model_validator

from newsvendor_schemas import limits
from newsvendor_schemas.answers import ModelResponse, Service
from newsvendor_schemas.assortment import RangeDecision, refuse_repeats
from newsvendor_schemas.base import NonNegative, Output, Request, listing, refuse
from newsvendor_schemas.newsvendor import NewsvendorBreakdown, NewsvendorRequest, NewsvendorUnits


class PortfolioItem(NewsvendorRequest):
    """A newsvendor request that maximises expected profit, with the space that it takes."""

    space: NonNegative = 1.0
    """The space that one unit takes, in the unit of capacity."""


class LimitUse(Output):
    """How one limit is used. Figures are in money for the budget, and in space for the capacity."""

    limit: float
    """The limit, in its own unit."""
    used: float
    """How much of it the orders use, in its own unit."""
    shadow_price: float
    """The expected profit from one more unit of the limit, in money."""


class PortfolioResponse(ModelResponse):
    """The best orders within the limits."""

    decision: RangeDecision
    """What to do. An item is listed if it has any stock."""
    breakdown: NewsvendorBreakdown
    """Where the profit comes from."""
    units: NewsvendorUnits
    """Where the stock goes."""
    service: Service
    """How well shoppers are served. The in-stock chance is a mean over items, by demand."""
    budget: LimitUse | None = None
    """The use of the budget, if one was given."""
    capacity: LimitUse | None = None
    """The use of the capacity, if one was given."""
    upper_bound: float
    """No orders within the limits can earn more than this, in money."""
    gap: float
    """upper_bound less expected_profit, in money."""


class PortfolioRequest(Request[PortfolioResponse]):
    """Items that compete for money, for space, or for both."""

    path = "portfolio"

    items: Annotated[list[PortfolioItem], listing(limits.BATCH_ITEMS)]
    """The items."""
    budget: NonNegative | None = None
    """The most to spend on goods, in money. Fixed costs of ordering are not counted."""
    capacity: NonNegative | None = None
    """The most space that opening stock may take, with stock on hand, in any unit of space."""

    @model_validator(mode="after")
    def _check_items(self) -> Self:
        if self.budget is None and self.capacity is None:
            refuse("budget", "Give a budget, a capacity or both. With neither, use a batch.")
        refuse_repeats("items", (item.id for item in self.items))
        for place, item in enumerate(self.items):
            if item.objective.type != "expected_profit":
                refuse(f"items.{place}.objective", "A portfolio maximises expected profit only.")
            if item.include:
                refuse(f"items.{place}.include", "An item of a portfolio has no extras.")
        return self
