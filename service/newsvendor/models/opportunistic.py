"""Buying to resell at a price that may rise (Zammori, Romagnoli and Filippelli, 2023).

In a scenario with price p, gross profit is p·min(X, Q) - c·(Q - X)⁺ - h·T₁·Q - h·T₂·m, where m is
the mean stock while selling.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from newsvendor.demand.cut import Demand
from newsvendor.models.shared.risk import Outcomes, Slices, slices
from newsvendor.models.shared.season import Answer, Comparison, Lines, Season, add_up, effort_for
from newsvendor.numeric import Array, divide, spread, stack, total
from newsvendor.ordering.best import best_order
from newsvendor.ordering.terms import Terms, Tier
from newsvendor.search.maximise import CONCAVE, SMOOTH


def _early(covered: Array) -> Array:
    time = covered / (1 + np.sqrt(1 - covered))
    return np.asarray(time - time * (1 - time / 3) / (2 - time))


def _middle(covered: Array) -> Array:
    time = 0.5 - np.sin(np.arcsin(1 - 2 * covered) / 3)
    return np.asarray(time - time * (1 - time / 2) / (3 - 2 * time))


# Demand has reached the share G(t) by time t: t, 1 - (1 - t)², 3t² - 2t³ or t². Each entry has the
# mean of G, and m / Q in a season that sells out, as a function of Q / X.
PATTERNS: dict[str, tuple[float, Callable[[Array], Array]]] = {
    "even": (1 / 2, lambda covered: covered / 2),
    "early": (2 / 3, _early),
    "middle": (1 / 2, _middle),
    "late": (1 / 3, lambda covered: 2 / 3 * np.sqrt(covered)),
}


@dataclass(frozen=True)
class Scenario:
    probability: Array
    price: Array
    demand: Demand


@dataclass(frozen=True)
class Bands:
    """A resale price, and the limits between its bands as a table."""

    price: Demand
    limits: Array

    def scenarios(self, demands: Sequence[Demand]) -> tuple[Scenario, ...]:
        chance = self.price.chance_below(self.limits)
        worth = self.price.sold(self.limits) - self.limits * (1 - chance)
        zero = 0 * self.price.mean
        chances = np.diff(np.vstack([zero, chance, zero + 1]), axis=0)
        worths = np.diff(np.vstack([zero, worth, self.price.mean]), axis=0)
        prices = np.maximum(divide(worths, chances), 0)
        return tuple(map(Scenario, chances, prices, demands))

    def slices(self, band: int) -> Slices:
        whole = slices(self.price, [self.limits])
        middle = (whole.start + whole.end)[:, 0] / 2
        inside = np.searchsorted(self.limits[:, 0], middle, side="right") == band
        return Slices(whole.start[inside], whole.end[inside], whole.weight[inside])


@dataclass(frozen=True)
class Opportunistic(Season):
    scenarios: tuple[Scenario, ...]
    holding_cost: Array
    waiting_time: Array
    selling_time: Array
    disposal_cost: Array
    pattern: str
    is_concave: bool
    bands: Bands | None = None

    @property
    def width(self) -> int:
        return max(scenario.demand.base.width for scenario in self.scenarios)

    @property
    def leftover_value(self) -> Array:
        return -self.disposal_cost - self.holding_cost * (self.waiting_time + self.selling_time)

    def _expect(self, figure: Callable[[Scenario], Array]) -> Array:
        first, *rest = (one.probability * figure(one) for one in self.scenarios)
        return sum(rest, first)

    def _flows(self, scenario: Scenario, stock: Array) -> Array:
        """Units sold, left over and lost, the mean stock, and the revenue."""
        demand, (arrived, while_it_lasts) = scenario.demand, PATTERNS[self.pattern]
        (sold, leftover, lost), sells_out = demand.split(stock), demand.survival(stock)
        points, weights = demand.nodes(stock, stock + np.inf)
        held = stock * total(weights * while_it_lasts(stock / np.maximum(points, 1e-300)))
        held += stock * (1 - sells_out) - arrived * (sold - stock * sells_out)
        return stack(
            sold[None], leftover[None], lost[None], held[None], (scenario.price * sold)[None]
        )

    def _figures(self, stock: Array) -> tuple[Lines, Lines]:
        sold, leftover, lost, held, revenue = self._expect(lambda one: self._flows(one, stock))
        units = {"demand": sold + lost, "sold": sold, "leftover": leftover, "lost": lost}
        return units | {"mean_stock": held}, {
            "sales_revenue": revenue,
            "disposal_cost": -self.disposal_cost * leftover,
            "holding_cost_waiting": -self.holding_cost * self.waiting_time * stock,
            "holding_cost_selling": -self.holding_cost * self.selling_time * held,
        }

    def units(self, stock: Array) -> Lines:
        return self._figures(stock)[0]

    def money(self, stock: Array, units: Lines) -> Lines:
        return self._figures(stock)[1]

    def value(self, stock: Array, cost: Array | float = 0.0) -> Array:
        return add_up(self._figures(stock)[1]) - cost

    def service(self, stock: Array, units: Lines) -> Lines:
        return {
            "in_stock_probability": np.minimum(self._expect(lambda one: one.demand.cdf(stock)), 1),
            "fill_rate": np.minimum(divide(units["sold"], units["demand"], 1.0), 1),
        }

    def peaks(self, tier: Tier) -> Array:
        marks = stack(*(one.demand.landmarks for one in self.scenarios))
        grid = stack(marks, spread(0 * marks[0], marks.max(axis=0), 8))
        bases = (one.demand.base for one in self.scenarios)
        effort = effort_for(*bases, smooth=CONCAVE if self.is_concave else SMOOTH)
        return self.search(tier, grid, effort)

    def outcomes(self, stock: Array) -> Outcomes:
        def profit(price: Array, units: Array) -> Array:
            known = Scenario(np.ones(1), price, Demand.known(units))
            return replace(self, scenarios=(known,)).value(stock)

        if self.bands is None:
            parts = [
                Outcomes.of(partial(profit, one.price), one.demand, stock) for one in self.scenarios
            ]
            return Outcomes.mixture(parts, [one.probability[0] for one in self.scenarios])
        # Risk counts how the price varies inside a band, which its mean price would hide.
        parts = [
            Outcomes.of_two(profit, self.bands.slices(band), slices(one.demand, [stock]))
            for band, one in enumerate(self.scenarios)
        ]
        return Outcomes.mixture(parts, [1.0] * len(parts))

    def high_demand(self) -> Array:
        level = np.full_like(self.holding_cost, 0.995)
        return np.asarray(np.max([one.demand.quantile(level) for one in self.scenarios], axis=0))


def solve(season: Opportunistic, terms: Terms) -> Answer:
    def comparisons() -> list[Comparison]:
        zero = 0 * season.holding_cost
        careless = replace(season, holding_cost=zero, disposal_cost=zero)
        quantity = best_order(careless, replace(terms, quantity=None))
        profit = season.profit(quantity, terms)
        return [Comparison("ignoring_holding_and_disposal", {"quantity": quantity}, profit)]

    return Answer(season, terms, best_order(season, terms), season.is_concave, comparisons)
