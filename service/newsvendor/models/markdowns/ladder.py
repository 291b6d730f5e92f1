"""A season sold down a ladder of falling prices (Ma, 2016, chapter 2).

X(v) is cumulative demand up to the end of the step priced v. With the salvage value s after the
last price, gross profit is s·Q + Σ (vᵢ - vᵢ₊₁)·min(Q, X(vᵢ)).
"""

from dataclasses import dataclass, replace

import numpy as np

from newsvendor.demand.atoms import Certain
from newsvendor.demand.curves import Curve
from newsvendor.demand.cut import Demand
from newsvendor.models.classic.season import Classic
from newsvendor.models.shared.price_choice import PricedSeason
from newsvendor.models.shared.risk import Outcomes
from newsvendor.models.shared.season import Lines, plain_service
from newsvendor.numeric import ROUNDING, Array, lead, stack, total
from newsvendor.ordering.terms import Tier


@dataclass(frozen=True)
class Ladder(PricedSeason):
    """`prices` lists the steps. A step that was dropped repeats the price before it."""

    curve: Curve
    prices: Array
    salvage: Array
    cost_each: Array

    @property
    def width(self) -> int:
        return len(self.prices)

    def steps(self, stock: Array) -> tuple[Array, Array]:
        """Each step's price and expected sales."""
        prices = lead(self.prices, stock)
        return prices, np.maximum(np.diff(self.curve.at(prices).sold(stock), axis=0, prepend=0), 0)

    def units(self, stock: Array) -> Lines:
        demand = self.curve.at(self.prices[-1])
        sold, leftover, lost = demand.split(stock)
        return {"demand": demand.mean, "sold": sold, "leftover": leftover, "lost": lost}

    def money(self, stock: Array, units: Lines) -> Lines:
        prices, sold = self.steps(stock)
        revenues = prices * sold
        opening, revenues[0] = revenues[0].copy(), 0
        markdowns = (np.diff(self.prices, axis=0) < 0).sum(axis=0)
        return {
            "sales_revenue": opening,
            "markdown_revenue": total(revenues),
            "salvage_revenue": self.salvage * units["leftover"],
            "markdown_cost": -self.cost_each * markdowns * (stock > 0),
        }

    def service(self, stock: Array, units: Lines) -> Lines:
        return plain_service(self.curve.at(self.prices[-1]), stock, units)

    def best_stock(self, tier: Tier) -> Array:
        # Profit is concave in the stock, and its peak lies between two classic answers.
        demand, overage = self.curve.at(self.prices), tier.unit_cost - self.salvage
        drops = -np.diff(stack(self.prices, self.salvage[None]), axis=0)
        ends = Classic(self.curve.at(self.prices[[0, -1]]), self.prices[0], self.salvage)
        low, high = tier.clip(np.minimum(ends.best_stock(tier.unit_cost), 1e100))

        def slope(stock: Array) -> Array:
            return total(drops * demand.marginal_sales(stock)) - overage * (1 + ROUNDING)

        return self.concave_peak(slope, low, high, self.prices[0], self.curve.noise)

    def outcomes(self, stock: Array) -> Outcomes:
        # Slice the noise itself, moved above zero so that nothing of it is cut.
        demand, floor = self.curve.at(self.prices), self.curve.noise.quantile_marks[0]
        floor = floor - np.abs(floor) - 1
        cuts = [(level - demand.shift) / demand.scale - floor for level in (0 * stock, stock)]

        def profit(noise: Array) -> Array:
            known = replace(self.curve, noise=Certain(noise + floor))
            return replace(self, curve=known).value(stock + 0 * noise)

        return Outcomes.of(profit, Demand(self.curve.noise, shift=-floor), *cuts)

    def high_demand(self) -> Array:
        middle = self.prices[len(self.prices) // 2]
        return self.curve.at(middle).quantile(np.full_like(self.salvage, 0.995))
