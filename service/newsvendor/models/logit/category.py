"""Which variants to list when shoppers choose by a logit model (van Ryzin and Mahajan, 1999).

A listed product's share is its preference over V, the no-purchase preference plus all listed
preferences. Given V, products are independent newsvendors.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from newsvendor.demand.atoms import Empirical
from newsvendor.demand.counts import Poisson
from newsvendor.demand.cut import Demand
from newsvendor.demand.sampling import at_scores
from newsvendor.demand.smooth import Normal
from newsvendor.models.products import Products, Range
from newsvendor.models.shared.risk import Outcomes
from newsvendor.models.shared.season import add_up
from newsvendor.numeric import Array, Index, Mask, divide, take

_PAIRS_AT_ONCE = 1 << 16


@dataclass(frozen=True)
class Category:
    products: Products
    preference: Array
    no_purchase: float
    customers: float
    population: str
    sigma: float = 1.0
    beta: float = 0.5

    def demand(self, share: Array) -> Demand:
        mean = np.maximum(self.customers * share, 1e-200)
        if self.population == "poisson":
            return Demand(Poisson(mean))
        if self.population == "normal":
            sd = self.sigma * mean**self.beta * (mean > 1e-200)
            return Demand(Normal(mean, np.maximum(sd, 1e-16 * mean)))
        values = np.stack([0 * share, 0 * share + self.customers])
        return Demand(Empirical(values, np.stack([1 - share, share])))

    def totals(self, sets: Mask) -> Array:
        return np.asarray(self.no_purchase + (sets * self.preference).sum(axis=-1))

    def profits(self, items: Index, totals: Array) -> Array:
        """The best profit of each given product, when V is the matching total."""
        found = np.empty(len(items))
        for start in range(0, len(items), _PAIRS_AT_ONCE):
            part = slice(start, start + _PAIRS_AT_ONCE)
            products = take(self.products, items[part])
            demand = self.demand(np.minimum(divide(self.preference[items[part]], totals[part]), 1))
            found[part] = products.profit(demand, products.best_quantity(demand))
        return found

    def score(self, sets: Mask) -> Array:
        rows, items = sets.nonzero()
        profits = self.profits(items, self.totals(sets)[rows])
        return np.bincount(rows, profits, minlength=len(sets)).astype(float)

    def shares(self, listed: Mask) -> Array:
        return np.minimum(divide(self.preference * listed, self.totals(listed)), 1)

    def stock(self, listed: Mask) -> Range:
        demand = self.demand(self.shares(listed))
        is_wanted = listed & (self.shares(listed) * self.customers > 0)
        quantity = self.products.best_quantity(demand) * listed
        quantity = np.where(is_wanted | ~np.isnan(self.products.quantity), quantity, 0.0)
        return Range(
            self.products,
            listed,
            quantity,
            demand.mean * is_wanted,
            demand.sold(quantity) * is_wanted,
            demand.cdf(quantity),
        )

    def outcomes(self, chosen: Range) -> Outcomes:
        unsold = add_up(self.products.money(chosen.listed, chosen.quantity, 0 * chosen.sold)).sum()
        gain, shares = self.products.price - self.products.salvage, self.shares(chosen.listed)
        if self.population == "trend_following":
            # Everyone makes the same choice, so at most one product sells.
            profits = unsold + np.append(gain * np.minimum(chosen.quantity, self.customers), 0)
            return Outcomes(profits, profits, np.append(shares, max(1 - shares.sum(), 0)))
        stocked = np.flatnonzero(chosen.quantity)
        size, random = 1 << 17 if len(stocked) <= 64 else 1 << 14, np.random.default_rng(0)
        scores = special.ndtri((np.arange(size) + 0.5) / size)
        profits = np.full(size, unsold)
        for item in stocked:
            units = at_scores(self.demand(shares[[item]]), scores)
            profits += gain[item] * random.permutation(np.minimum(units, chosen.quantity[item]))
        return Outcomes.sampled(profits)


def majorises(first: Array, second: Array) -> bool:
    """Whether the first preferences are at least as concentrated, at equal length and total."""
    size = max(len(first), len(second))
    one, other = (
        np.cumsum(np.pad(np.sort(values)[::-1], (0, size - len(values)))) / values.sum()
        for values in (first, second)
    )
    return bool(np.all(one >= other - 1e-10))
