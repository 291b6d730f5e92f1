"""The newsvendor: one order, one price, one salvage value.

Gross profit is p·min(X, Q) + v·(Q - X)⁺ + m·(X - Q)⁺, where m is what one unit of shortage
brings: the margin on an emergency sale for the share bought late, less the penalty on the rest.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.demand.atoms import coarsen
from newsvendor.demand.cut import Demand
from newsvendor.models.shared.risk import Outcomes
from newsvendor.models.shared.season import Comparison, Lines, Season, plain_service
from newsvendor.numeric import Array, take
from newsvendor.ordering.best import best_order, nearest_order
from newsvendor.ordering.terms import Terms, Tier
from newsvendor.search.roots import first_true

_FORESIGHT_SLICES = 8192


@dataclass(frozen=True)
class Classic(Season):
    demand: Demand
    price: Array
    salvage: Array
    shortage_penalty: Array | float = 0.0
    emergency_cost: Array | float = 0.0
    emergency_share: Array | float = 0.0

    @cached_property
    def shortage_margin(self) -> Array:
        late = self.emergency_share * (self.price - self.emergency_cost)
        return late - (1 - self.emergency_share) * self.shortage_penalty

    def units(self, stock: Array) -> Lines:
        sold, leftover, short = self.demand.split(stock)
        return {
            "demand": self.demand.mean,
            "sold": sold,
            "leftover": leftover,
            "lost": short * (1 - self.emergency_share),
            "emergency": short * self.emergency_share,
        }

    def money(self, stock: Array, units: Lines) -> Lines:
        return {
            "sales_revenue": self.price * units["sold"],
            "salvage_revenue": self.salvage * units["leftover"],
            "emergency_revenue": self.price * units["emergency"],
            "emergency_cost": -self.emergency_cost * units["emergency"],
            "shortage_penalty": -self.shortage_penalty * units["lost"],
        }

    def service(self, stock: Array, units: Lines) -> Lines:
        return plain_service(self.demand, stock, units)

    def critical_ratio(self, unit_cost: Array) -> tuple[Array, Array]:
        """The best chance of not selling out, and its complement."""
        underage = np.maximum(self.price - self.shortage_margin - unit_cost, 0)
        overage = np.maximum(unit_cost - self.salvage, 0)
        both = np.maximum(underage + overage, 1e-300)
        return underage / both, overage / both

    def best_stock(self, unit_cost: Array) -> Array:
        level, tail = self.critical_ratio(unit_cost)
        return np.where(level > 1e-14, self.demand.quantile(level, tail), 0.0)

    def peaks(self, tier: Tier) -> Array:
        return self.best_stock(tier.unit_cost)[None]

    def best_quantity(self, terms: Terms, min_stock: Array | float = 0.0) -> Array:
        if terms.is_plain and isinstance(min_stock, float):
            return self.best_stock(terms.unit_costs[0])
        return best_order(self, terms, min_stock)

    def outcomes(self, stock: Array) -> Outcomes:
        return Outcomes.of(
            lambda units: replace(self, demand=Demand.known(units)).value(stock), self.demand, stock
        )

    def high_demand(self) -> Array:
        return self.demand.quantile(np.full_like(self.price, 0.995))


def stock_for_service(demand: Demand, in_stock_probability: Array, fill_rate: Array) -> Array:
    """The least stock that meets both floors; infinite where none does."""
    stock = np.where(in_stock_probability > 0, demand.quantile(in_stock_probability), 0.0)
    if not fill_rate.any():
        return stock
    # The fill rate passes any floor below one long before this quantile.
    tail = np.where(fill_rate < 1, 1e-30, 0.0)
    top = demand.quantile(1 - tail, tail)
    allowed = (1 - fill_rate) * demand.mean
    filled = first_true(lambda at: demand.split(at)[2] <= allowed, 0 * fill_rate, top)
    return np.maximum(stock, np.where(fill_rate < 1, filled * (fill_rate > 0), top))


def comparisons(season: Classic, terms: Terms) -> list[Comparison]:
    terms = replace(terms, quantity=None)
    quantity = nearest_order(season.demand.mean, terms)
    foreseen, profit = _perfect_foresight(season, terms)
    return [
        Comparison("mean_demand", {"quantity": quantity}, season.profit(quantity, terms)),
        Comparison(
            "perfect_foresight", {"quantity": foreseen}, profit, ~terms.is_unbounded(season.salvage)
        ),
    ]


def _perfect_foresight(season: Classic, terms: Terms) -> tuple[Array, Array]:
    """The mean order and profit of a buyer who learns demand first, under the same terms."""
    if terms.is_plain:
        informed = replace(season, demand=Demand.known(season.demand.mean))
        quantity = informed.best_quantity(terms)
        return quantity, informed.profit(quantity, terms)
    quantities, profits = np.empty_like(season.price), np.empty_like(season.price)
    for item in range(len(quantities)):
        base = take(season.demand.base, np.array([item]))
        table = base if base.discrete else coarsen(base, _FORESIGHT_SLICES)
        points, weights = table.nodes(np.full(1, -np.inf), np.full(1, np.inf))
        copies = np.full(len(points), item)
        informed = take(replace(season, demand=Demand.known(season.price)), copies)
        informed = replace(informed, demand=Demand.known(points[:, 0]))
        own_terms = take(terms, copies)
        quantity = best_order(informed, own_terms)
        quantities[item] = (weights[:, 0] * quantity).sum()
        profits[item] = (weights[:, 0] * informed.profit(quantity, own_terms)).sum()
    return quantities, profits
