"""Which items to list, by what each one's own orders earn as other items' shoppers come to it."""

from dataclasses import dataclass, replace

import numpy as np

from newsvendor.numeric import Array, Mask, divide
from newsvendor.planning.orders.decide import decisions_of
from newsvendor.planning.orders.orders import Asked
from newsvendor.planning.outlook.sections import Section
from newsvendor.search.subsets import Rules, Tried

# Each item's earnings are worked out with its demand times each of these. With 0, it is unlisted.
_GROWTHS = np.array([0, 1, 1.3, 2.2, 6])
_MOST_ENUMERATED, _STARTS = 1024, 3


def earnings_of(section: Section, is_candidate: Mask, asked: Asked) -> Array:
    """A row for each of the growths. The shoppers who leave stand in for a shortage penalty."""
    items = [
        replace(one, economics=one.economics.changed(shortage_penalty=0.0)) for one in section.items
    ]
    found = np.zeros((len(_GROWTHS), len(items)))
    for forecast in section.with_items(items).forecasts(only=is_candidate):
        for row, growth in enumerate(_GROWTHS):
            factor = np.full(len(forecast.items), growth)
            for one in decisions_of(forecast.scaled(factor, 0 * factor, "range", True), asked):
                found[row, section.places_of(one.forecast.items)] = one.in_a_usual_cycle()
    return found


@dataclass(frozen=True)
class Listing:
    """One range's candidates. A set of them is a row of flags."""

    earnings: Array
    listing_cost: Array
    demand: Array
    usual_demand: Array
    lost_if_unlisted: float
    max_products: int | None

    def growth(self, sets: Mask, unserved: Array | float = 1.0) -> Array:
        """Shoppers choose among the listed items by their demand, so all of them grow alike."""
        moving = (~sets * unserved) @ self.usual_demand * (1 - self.lost_if_unlisted)
        return 1 + divide(moving, sets @ self.demand)

    def profits(self, sets: Mask) -> Array:
        """Of each candidate. Beyond the last growth, earnings go on in a straight line."""
        growth = self.growth(sets)
        below = np.clip(np.searchsorted(_GROWTHS, growth, side="right") - 1, 1, len(_GROWTHS) - 2)
        share = (growth - _GROWTHS[below]) / np.diff(_GROWTHS)[below]
        listed = (
            self.earnings[below]
            + np.asarray(share)[..., None] * np.diff(self.earnings, axis=0)[below]
        )
        return np.asarray(np.where(sets, listed - self.listing_cost, self.earnings[0]))

    @property
    def allows_everything(self) -> bool:
        return self.max_products is None or self.max_products >= len(self.demand)

    def best(self) -> Mask:
        everything = np.ones(len(self.demand), dtype=bool)
        rules = Rules(
            ~everything,
            everything,
            len(everything) if self.max_products is None else self.max_products,
        )
        tried = Tried(lambda sets: self.profits(sets).sum(axis=-1))
        if rules.has_at_most(_MOST_ENUMERATED):
            tried(rules.every_set())
            return tried.leaders(1)[0]
        gains = self.profits(everything) - self.earnings[0]
        for merit in (gains, gains / self.demand):
            tried(rules.prefixes(rules.ranked(merit), np.arange(rules.room + 1)))

        def moves(current: Mask) -> Mask:
            order = rules.ranked(gains)
            return rules.neighbours(current, order[~current[order]], order[current[order]])

        for start in tried.leaders(_STARTS):
            if rules.room:
                tried.climb(start, moves)
        return tried.leaders(1)[0]
