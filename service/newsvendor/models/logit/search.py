"""The best set of a logit category: by Theorem 1, by enumeration, or by local search."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from newsvendor.models.logit.category import Category
from newsvendor.numeric import Array, Index, Mask, divide
from newsvendor.search.subsets import Rules, Tried

MOST_ENUMERATED = 1 << 14
_MOST_FLAGS = 1 << 22
_KNOTS = 40
_SHORTLIST = 10


def best_set(
    category: Category, rules: Rules, most_enumerated: int = MOST_ENUMERATED
) -> tuple[Tried, str]:
    """The sets that were scored, and the method."""
    tried = Tried(category.score)
    tried(rules.must[None])
    if _theorem_holds(category, rules):
        _most_preferred(category, rules, tried)
        return tried, "most_preferred"
    if rules.has_at_most(min(most_enumerated, _MOST_FLAGS // len(rules.must))):
        tried(rules.every_set())
        return tried, "enumeration"
    _search(category, rules, tried)
    return tried, "local_search"


def _theorem_holds(category: Category, rules: Rules) -> bool:
    """The proof needs each product's best profit to be convex in its share."""
    products = category.products
    if rules.must.any() or not products.are_alike or category.population == "poisson":
        return False
    if category.population == "trend_following":
        return True
    # The cut at zero keeps convexity if the best stock is at or below the mean; otherwise the cut
    # has to be too small to matter.
    smallest = category.demand(category.shares(rules.free)[rules.free])
    is_cautious = products.price[0] - products.cost[0] <= products.cost[0] - products.salvage[0]
    return bool(is_cautious or np.all(smallest.below_zero < 1e-9))


@dataclass(frozen=True)
class _Table:
    """Every product's profit at some values of V. Profit is near linear in 1 / V between them."""

    knots: Array
    profits: Array

    @classmethod
    def at(cls, category: Category, totals: Array) -> "_Table":
        knots, count = np.unique(np.maximum(totals, 1e-300)), len(category.preference)
        profits = category.profits(np.tile(np.arange(count), len(knots)), np.repeat(knots, count))
        return cls(knots, profits.reshape(len(knots), count))

    def between(self, totals: Array, sums: Array) -> Array:
        """Interpolate `sums`, of shape (knots, sets), each set at its own V."""
        totals, columns = np.maximum(totals, self.knots[0]), np.arange(len(totals))
        upper = np.minimum(np.searchsorted(self.knots, totals), len(self.knots) - 1)
        lower = np.maximum(upper - 1, 0)
        share = divide(self.knots[upper] / totals - 1, self.knots[upper] / self.knots[lower] - 1)
        return np.asarray(share * sums[lower, columns] + (1 - share) * sums[upper, columns])

    def along(self, category: Category, rules: Rules, order: Index) -> Array:
        """The estimated profit of each non-empty prefix of `order`."""
        order = order[: rules.room]
        sums = np.cumsum(self.profits[:, order], axis=1)
        sums += self.profits[:, rules.must].sum(axis=1, keepdims=True)
        return self.between(
            category.totals(rules.must) + np.cumsum(category.preference[order]), sums
        )


def _most_preferred(category: Category, rules: Rules, tried: Tried) -> None:
    """Find the best prefix without scoring all of them: by convexity the table overestimates."""
    order = rules.ranked(category.preference)
    pending = np.arange(1, rules.room + 1)
    while len(pending):
        sizes = pending[np.linspace(0, len(pending) - 1, 17).round().astype(int)]
        sets = rules.prefixes(order, sizes)
        tried(sets)
        best = max(tried.values.values())
        bounds = _Table.at(category, category.totals(sets)).along(category, rules, order)
        pending = np.setdiff1d(pending[bounds[pending - 1] > best + 1e-11 * abs(best)], sizes)


def _search(category: Category, rules: Rules, tried: Tried) -> None:
    if rules.room == 0:
        return
    preference, base = category.preference, float(category.totals(rules.must))
    free = np.sort(preference[rules.free])
    ends = np.maximum([base + free[0], base + free[-rules.room :].sum()], 1e-300)
    table = _Table.at(category, np.geomspace(ends[0], ends[1], _KNOTS))

    def estimate(sets: Mask) -> Array:
        return table.between(category.totals(sets), table.profits @ sets.T)

    def moves(current: Mask) -> Mask:
        sign = np.where(current, -1.0, 1.0)
        sums = table.profits[:, current].sum(axis=1, keepdims=True) + sign * table.profits
        order = rules.ranked(table.between(category.totals(current) + sign * preference, sums))
        adds, drops = order[~current[order]], order[current[order]]
        sets = rules.neighbours(current, adds[: 2 * _SHORTLIST], drops[: 2 * _SHORTLIST])
        affordable = max(_SHORTLIST, 8192 // max(int(current.sum()), 1))
        return np.asarray(sets[np.argsort(-estimate(sets), kind="stable")[:affordable]])

    # At a given V, listing is a knapsack: rank by profit for each unit of preference, or, when
    # places are scarce, by profit less a charge for the preference used.
    starts: list[tuple[float, int, Index, int]] = []
    for profits in table.profits[::2]:
        yields = divide(profits, preference, -np.inf)
        merits = [yields, profits]
        if rules.room < len(free) and (yields > 0).any():
            charges = np.quantile(yields[yields > 0], [0.1, 0.5, 0.8, 0.95])
            merits += [profits - charge * preference for charge in (charges[0] / 2, *charges)]
        for order in map(rules.ranked, merits):
            estimates = table.along(category, rules, order)
            starts.append((-estimates.max(), len(starts), order, int(estimates.argmax()) + 1))
    for *_, order, size in sorted(starts)[: 3 * _SHORTLIST]:
        tried(rules.prefixes(order, np.array([size])))
    for start in tried.leaders(4 if len(free) <= 200 else 1):
        tried.climb(start, moves)


def price_for_profit(
    category: Category, rules: Rules, follows: Mask, target: float
) -> float | None:
    """The common price of the products in `follows` at which the best range earns `target`."""
    from scipy.optimize import brentq

    @cache
    def surplus(price: float) -> float:
        prices = np.where(follows, price, category.products.price)
        priced = replace(category, products=replace(category.products, price=prices))
        return max(best_set(priced, rules)[0].values.values()) - target

    low, high = 0.0, max(float(category.products.price.max()), 1e-6)
    while follows.any() and surplus(high) < 0 and high < 1e12:
        low, high = high, 4 * high
    if not (follows.any() and surplus(low) < 0 <= surplus(high)):
        return None
    return float(brentq(surplus, low, high, xtol=1e-11 * high, disp=False))
