"""The best order that meets the terms, whether or not profit is concave.

Within one price tier the best allowed order is an end of the tier or lies next to a local maximum.
A model names its maxima; this module tries them all against ordering nothing.
"""

from typing import Protocol

import numpy as np

from newsvendor.numeric import ROUNDING, Array, distinct, pick, stack
from newsvendor.ordering.terms import Terms, Tier
from newsvendor.search.maximise import evaluate


class Objective(Protocol):
    @property
    def is_money(self) -> bool:
        """Whether values are sums of money, and so carry the rounding of the order's cost."""

    @property
    def width(self) -> int:
        """How many numbers it takes to value one stock level."""

    def value(self, stock: Array, cost: Array) -> Array:
        """What opening with `stock` is worth, when the order costs `cost` in all."""

    def peaks(self, tier: Tier) -> Array:
        """A list of stock levels that holds the tier's best local maximum."""


def best_order(objective: Objective, terms: Terms, min_stock: Array | float = 0.0) -> Array:
    """The smallest best quantity; NaN where no allowed order reaches `min_stock`."""
    needed = min_stock * (1 - 2 * ROUNDING)
    if terms.quantity is not None:
        return np.where(terms.on_hand + terms.quantity >= needed, terms.quantity, np.nan)
    trials = [np.zeros_like(terms.on_hand)[None]]
    for tier in terms.tiers(min_stock):
        found = stack(tier.least[None], tier.most[None], tier.neighbours(objective.peaks(tier)))
        trials.append(np.where(np.isfinite(found), found, tier.least))
    quantities = distinct(stack(*trials))

    def value(quantity: Array) -> Array:
        return objective.value(terms.on_hand + quantity, terms.cost(quantity))

    values = evaluate(value, quantities, objective.width)
    values = np.where(terms.on_hand + quantities >= needed, np.fmax(values, -np.inf), -np.inf)
    leader = values.argmax(axis=0)
    best = pick(values, leader)
    size = np.abs(best) + objective.is_money * terms.cost(pick(quantities, leader))
    smallest = np.where(values >= best - ROUNDING * size, quantities, np.inf).min(axis=0)
    return np.where(np.isfinite(best), smallest, np.nan)


def best_or_nearest(best: Array, floor: Array, terms: Terms) -> Array:
    """Where no allowed order reaches a floor on the stock, the one that comes closest."""
    return np.where(np.isnan(best), nearest_order(floor, terms), best)


def nearest_order(stock: Array, terms: Terms) -> Array:
    """The allowed order that comes closest to a wanted stock level."""
    trials = [tier.neighbours(stock[None]) for tier in terms.tiers()]
    quantities = np.sort(stack(np.zeros_like(stock)[None], *trials), axis=0)
    return pick(quantities, np.abs(terms.on_hand + quantities - stock).argmin(axis=0))
