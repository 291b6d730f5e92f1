"""What a single-item model states, and the answer that shared code builds from it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from newsvendor.demand.bounded import Piecewise
from newsvendor.demand.cut import Demand
from newsvendor.demand.distribution import Distribution
from newsvendor.errors import NewsvendorError, NoFiniteAnswerError
from newsvendor.models.shared.risk import Outcomes
from newsvendor.numeric import Array, Mask, spread
from newsvendor.ordering.terms import Terms, Tier
from newsvendor.search.maximise import RUGGED, SMOOTH, Effort, evaluate

Lines = dict[str, Array]

CURVE_POINTS = 41


def add_up(lines: Lines) -> Array:
    first, *rest = lines.values()
    return sum(rest, first)


class Season(ABC):
    """A model's economics with every decision but the stock already made."""

    is_money = True

    @property
    def width(self) -> int:
        return 1

    @abstractmethod
    def units(self, stock: Array) -> Lines:
        """Expected unit flows: `demand`, `sold`, `leftover`, `lost` and the model's own."""

    @abstractmethod
    def money(self, stock: Array, units: Lines) -> Lines:
        """Signed money lines, before the cost of the order."""

    @abstractmethod
    def service(self, stock: Array, units: Lines) -> Lines:
        """`in_stock_probability` and `fill_rate`."""

    @abstractmethod
    def outcomes(self, stock: Array) -> Outcomes:
        """The distribution of gross profit. The season must hold one item."""

    @abstractmethod
    def high_demand(self) -> Array:
        """A stock level that seldom sells out, where a plot can end."""

    def search(self, tier: Tier, grid: Array, effort: Effort) -> Array:
        """The peaks of a season that has no formula for them."""
        return tier.search(lambda at: self.value(at, tier.cost(at)), grid, effort, self.width)

    def value(self, stock: Array, cost: Array | float = 0.0) -> Array:
        """Expected profit."""
        return add_up(self.money(stock, self.units(stock))) - cost

    def profit(self, quantity: Array, terms: Terms) -> Array:
        return self.value(terms.on_hand + quantity, terms.cost(quantity))


@dataclass(frozen=True)
class Notice:
    """A warning for the items in `applies`."""

    code: str
    message: str
    applies: Mask


@dataclass(frozen=True)
class Comparison:
    """A simpler rule: its decision, and what that really earns."""

    name: str
    decision: dict[str, Any]
    expected_profit: Array
    applies: Mask | None = None
    details: Lines = field(default_factory=dict)


@dataclass
class Answer:
    """The decisions for a group of items. Every figure follows from `season` and `quantity`."""

    season: Season
    terms: Terms
    quantity: Array
    proven: Mask | bool
    comparisons: Callable[[], list[Comparison]]
    decision: dict[str, Any] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    refusals: list[tuple[NewsvendorError, Mask]] = field(default_factory=list)
    chose_more_than_quantity: bool = False

    @cached_property
    def stock(self) -> Array:
        return self.terms.on_hand + self.quantity

    @cached_property
    def units(self) -> Lines:
        return self.season.units(self.stock)

    @cached_property
    def breakdown(self) -> Lines:
        return self.season.money(self.stock, self.units) | {
            "purchase_cost": -self.terms.purchase_cost(self.quantity),
            "fixed_cost": -self.terms.ordering_cost(self.quantity),
        }

    @cached_property
    def expected_profit(self) -> Array:
        return add_up(self.breakdown)

    def as_rule(self, name: str, applies: Mask | None = None) -> Comparison:
        """This answer, as a simpler rule to set beside another."""
        decision = {"quantity": self.quantity, **self.decision}
        return Comparison(name, decision, self.expected_profit, applies)

    def curve(self) -> tuple[Array, Array]:
        """Allowed quantities around the answer, rising and with repeats, and what each earns."""
        terms = self.terms
        top = np.maximum(1.25 * self.quantity, self.season.high_demand() - terms.on_hand)
        top = np.maximum(np.maximum(top, 1.25 * terms.min_quantity), 1.1 * terms.starts[-1])
        stocks = terms.on_hand + spread(0 * top, np.where(top > 0, top, 1.0), CURVE_POINTS)
        trials = [tier.neighbours(stocks)[:CURVE_POINTS] for tier in terms.tiers()]
        quantities = np.sort(np.vstack([0 * top, self.quantity, *trials]), axis=0)
        profits = evaluate(lambda at: self.season.profit(at, terms), quantities, self.season.width)
        return quantities, profits


def effort_for(*distributions: Distribution, smooth: Effort = SMOOTH) -> Effort:
    return smooth if all(one.is_smooth for one in distributions) else RUGGED


def plain_service(demand: Demand, stock: Array, units: Lines) -> Lines:
    return {"in_stock_probability": demand.cdf(stock), "fill_rate": demand.fill_rate(units["sold"])}


def demand_notices(*demands: Demand, stock: Array | None = None) -> list[Notice]:
    """Warnings about the distributions themselves. `stock` is what each one is compared with."""
    notices = []
    for demand in demands:
        message = (
            "Over 1% of the distribution lay below zero and counts as zero, which raises its mean. "
            "A gamma or negative binomial may fit better."
        )
        notices.append(Notice("negative_demand_cut", message, demand.below_zero > 0.01))
        if stock is not None and isinstance(demand.base, Piecewise):
            levels = demand.base.levels
            beyond = (demand.chance_below(stock) > levels[-2] + 1e-9) | (
                (demand.cdf(stock) < levels[1] - 1e-9) & (stock > 0)
            )
            message = (
                "The stock lies outside the quantiles given, where the distribution is only "
                "extrapolated. Add a quantile further out."
            )
            notices.append(Notice("beyond_given_quantiles", message, beyond))
    return notices


def terms_not_met(applies: Mask) -> Notice:
    message = "The quantity given is outside the bounds or is not a whole number of packs."
    return Notice("order_terms_not_met", message, applies)


def unbounded(terms: Terms, leftover_value: Array, name: str) -> tuple[NewsvendorError, Mask]:
    """The refusal of items whose leftovers, priced by the field `name`, pay for themselves."""
    message = (
        "A leftover unit brings back at least what it cost, so there is no best order. "
        f"Check {name} against cost and any price breaks, or set order.max_quantity."
    )
    return NoFiniteAnswerError.at(name, message), terms.is_unbounded(leftover_value)
