"""The shelf from step to step: deliveries, sales of the oldest units first, then expiry."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from newsvendor.models.reorder.paths import mean_of
from newsvendor.numeric import ROUNDING, Array, Mask


@dataclass(frozen=True)
class Step:
    """Units on each run. What is `left` after the sales is `kept`, unless it expires."""

    demand: Array
    opening: Array
    left: Array
    kept: Array

    @cached_property
    def sold(self) -> Array:
        return np.minimum(self.opening, self.demand)

    @property
    def lost(self) -> Array:
        return self.demand - self.sold

    @property
    def waste(self) -> Array:
        return self.left - self.kept

    @cached_property
    def means(self) -> dict[str, Array]:
        """Over the runs."""
        opening, left = mean_of(self.opening), mean_of(self.left)
        kept = left if self.kept is self.left else mean_of(self.kept)
        sold = opening - left
        # A shelf that owes units sells less than nothing. Otherwise that is only rounding.
        sold = np.where(sold < -1000 * ROUNDING * opening, sold, np.maximum(sold, 0))
        return {"opening": opening, "sold": sold, "waste": left - kept, "kept": kept, "left": left}

    @cached_property
    def sells_out(self) -> Mask:
        return np.asarray(self.opening < self.demand * (1 - 1000 * ROUNDING))


@dataclass
class Shelf:
    """`arriving` has what comes at the start of a period, and `expiring` what is too old by then.

    `good` is all that has arrived and is not too old, had none of it been sold. The oldest units
    go first, so the lesser of that and what is left is kept, and no ages need following. From the
    period in `ends` on, nothing is kept.
    """

    stock: Array
    good: Array
    perishes: bool
    ends: Array
    arriving: dict[int, Array] = field(default_factory=dict)
    expiring: dict[int, Array] = field(default_factory=dict)

    @classmethod
    def empty(cls, count: int, perishes: bool) -> "Shelf":
        return cls(np.zeros(count), np.zeros(count), perishes, np.full(count, np.inf))

    def receive(self, quantity: Array, period: int, life: int | None) -> None:
        _add(self.arriving, period, quantity)
        if life is not None:
            _add(self.expiring, period + life, quantity)

    def copy(self) -> "Shelf":
        return replace(self, arriving=dict(self.arriving), expiring=dict(self.expiring))

    def changed(
        self, of_units: Callable[[Array], Array], of_period: Callable[[int], int]
    ) -> "Shelf":
        """The same shelf with its arrays reshaped or picked from, and its events moved."""
        found = Shelf(of_units(self.stock), of_units(self.good), self.perishes, of_units(self.ends))
        for events, moved in ((self.arriving, found.arriving), (self.expiring, found.expiring)):
            for period, units in sorted(events.items()):
                _add(moved, of_period(period), of_units(units))
        return found

    def trade(self, first: int, end: int, demand: Array) -> Step:
        """Over the periods from `first` until `end`."""
        opening = self.stock
        if (delivered := self.arriving.pop(first, None)) is not None:
            opening = opening + delivered
            if self.perishes:
                self.good = self.good + delivered
        left = opening - demand
        self.stock = np.maximum(left, 0, out=left)
        if (too_old := self.expiring.pop(end, None)) is not None:
            self.good = np.maximum(self.good - too_old, 0)
            self.stock = np.minimum(left, np.where(too_old > 0, self.good, np.inf))
        if end >= self.ends.min():
            self.stock = self.stock * (end < self.ends)
        return Step(demand, opening, left, self.stock)


def _add(events: dict[int, Array], period: int, units: Array) -> None:
    events[period] = events[period] + units if period in events else units
