"""The size of later orders: the one that would cost least for each unit sold."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from newsvendor.models.reorder.situation import FAR, Situation
from newsvendor.numeric import Array, Index, divide, pick, stack

# For how many of the times between two orders a lot may last.
_CYCLES = np.array(
    [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 17, 20, 24, 30, 40, 55, 80, 120, 200, 400, 730]
)
# Of lots that cost the same, the smaller is taken.
_PREFER_SMALL = 1e-9


@dataclass(frozen=True)
class Lots:
    """A row for each order. It is of at least `least`, and `extra` beyond what its cycle needs.

    `per_sale` is its whole cost, with holding and waste, for each unit that it sells. `periods`
    is how long it lasts.
    """

    size: Array
    least: Array
    extra: Array
    unit_cost: Array
    base_cost: Array
    per_sale: Array
    periods: Array

    @classmethod
    def of(cls, situation: Situation, due: Index) -> "Lots":
        """`due` has the periods of the deliveries, and of one more."""
        expected, money, terms = situation.expected, situation.economics, situation.terms
        first, life = due[:-1], min(situation.timing.shelf_life or FAR, FAR)
        lasts = np.minimum(_CYCLES[:, None] * np.diff(due), life)
        wanted, waits = (
            expected.demand(first, first + lasts),
            expected.wait(first + 0 * lasts, first + lasts),
        )
        in_life = expected.demand(first, first + life), expected.sd(first, first + life)
        options = []
        for tier in terms.tiers():
            size = tier.neighbours(wanted)
            stretch = divide(size, np.resize(wanted, size.shape), np.inf)
            periods = np.minimum(
                stretch * np.resize(lasts[..., None] + 0 * wanted, size.shape), life
            )
            kept_for = np.clip(stretch * (np.resize(waits, size.shape) + 0.5) - 0.5, 0, life)
            sold = sold_of(size, *in_life)
            cost = (
                tier.cost(size)
                + money.holding_cost * size * kept_for
                - money.salvage * (size - sold)
            )
            per_sale = np.where(tier.is_open & (size > 0), divide(cost, sold, np.inf), np.inf)
            figures = size, tier.least, tier.unit_cost, tier.base_cost, per_sale, periods
            options.append(np.broadcast_arrays(*figures))
        size, least, unit_cost, base_cost, per_sale, periods = (
            stack(*one) for one in zip(*options, strict=True)
        )
        best = (per_sale + _PREFER_SMALL * money.cost * periods).argmin(axis=0)
        size, least = pick(size, best), pick(least, best)
        anyway = np.maximum(wanted[0], 0 if terms.pack_size is None else terms.pack_size)
        extra = np.maximum(size - anyway, 0) * (size > least)
        return cls(
            size,
            least,
            extra,
            *(pick(one, best) for one in (unit_cost, base_cost, per_sale, periods)),
        )


def sold_of(quantity: Array, mean: Array, sd: Array) -> Array:
    """Of a lot that meets a normal demand."""
    gap = quantity - mean
    score = np.clip(divide(gap, sd + 0 * gap, np.sign(gap) * np.inf), -40, 40)
    score = np.nan_to_num(score)
    left = gap * special.ndtr(score) + sd * np.exp(-score * score / 2) / np.sqrt(2 * np.pi)
    return np.asarray(np.clip(quantity - left, 0, np.maximum(mean, 0)))
