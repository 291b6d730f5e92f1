"""The shelf from period to period: deliveries, sales of the oldest units first, then expiry."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.numeric import ROUNDING, Array, Mask, total

# Past the next delivery, this many periods of a long shelf life are followed one by one.
_FOLLOWED_LIFE = 21
_FEW_CYCLES = 8
# Small chunks bound memory, and keep the paths in the processor's cache.
_PERIODS_A_CHUNK = 750


@dataclass(frozen=True)
class Timing:
    """All in periods. A `shelf_life` of None means that stock keeps."""

    lead_time: int
    review_period: int
    shelf_life: int | None

    @property
    def end(self) -> int:
        """The period in which the next order arrives."""
        return self.lead_time + self.review_period

    @property
    def selling(self) -> int:
        """For how many periods until then the new order can be sold."""
        return min(self.review_period, self.shelf_life or self.review_period)

    @property
    def spare_life(self) -> int:
        """For how many periods after that it can be sold; 0 if it never expires."""
        return max((self.shelf_life or 0) - self.review_period, 0)

    @property
    def keeps(self) -> bool:
        """Whether what is left at the next delivery can still be sold."""
        return self.shelf_life is None or self.spare_life > 0

    @property
    def cycles_of_life(self) -> float:
        return (self.shelf_life or np.inf) / self.review_period

    @property
    def lasts_a_few_cycles(self) -> bool:
        """Whether the order outlasts the next delivery, but soon expires."""
        return 0 < self.spare_life <= _FOLLOWED_LIFE and self.cycles_of_life <= _FEW_CYCLES

    @property
    def items_a_chunk(self) -> int:
        return max(_PERIODS_A_CHUNK // (self.followed + 4), 1)

    def order_expires(self, period: int) -> bool:
        return self.shelf_life == period - self.lead_time + 1

    @property
    def followed(self) -> int:
        return self.end + min(self.spare_life, _FOLLOWED_LIFE)


@dataclass(frozen=True)
class Period:
    """Units on each path."""

    demand: Array
    opening: Array
    sold: Array
    waste: Array
    kept: Array

    @property
    def lost(self) -> Array:
        return self.demand - self.sold

    @cached_property
    def sells_out(self) -> Mask:
        return np.asarray(self.sold < self.demand * (1 - 1000 * ROUNDING))


@dataclass(frozen=True)
class Shelf:
    """The demand and the supply that there is without the new order, a row for each period.

    `arrivals` include the stock on hand. `unexpired` is how much of all that has arrived is still
    good after the period, had none been sold. The oldest units go first, so what is kept is the
    lesser of that and what is left, and no ages need following. `expires` marks the periods that
    are a delivery's last.
    """

    timing: Timing
    demand: Array
    arrivals: Array
    unexpired: Array
    expires: Mask

    @classmethod
    def of(
        cls, timing: Timing, demand: Array, deliveries: Array, now: int, stock: Array
    ) -> "Shelf":
        """`deliveries` has a row a period, and `stock` is what is left of those before `now`."""
        count, life = timing.followed, timing.shelf_life
        rows = np.vstack([deliveries, np.zeros((count, len(stock)))])[: now + count]
        arrivals, sums = rows[now:].copy(), np.cumsum(np.vstack([0 * stock, rows]), axis=0)
        arrivals[0] += stock
        # The deliveries before this row of `sums` have expired by the end of each period.
        gone = np.maximum(now + np.arange(count) + 2 - (life or now + count + 2), 0)
        expires = sums[gone] > sums[np.maximum(gone - 1, 0)]
        return cls(timing, demand, arrivals, sums[now + 1 :] - sums[gone], expires)

    @classmethod
    def for_one_season(
        cls, timing: Timing, demand: Array, deliveries: Array, life: int | None
    ) -> "Shelf":
        """All stock is gone when the timing ends, and a delivery before that after its `life`."""
        count = timing.end
        sums = np.cumsum(np.vstack([0 * deliveries[0], deliveries[:count]]), axis=0)
        unexpired = sums[1:] - sums[np.maximum(np.arange(count) + 2 - (life or count + 2), 0)]
        unexpired[-1] = 0
        return cls(timing, demand, deliveries[:count], unexpired, np.ones(unexpired.shape, bool))

    def _period(self, at: int, before: Array, arriving: Array | float, good: Array) -> Period:
        delivered = self.arrivals[at] + arriving
        opening = before + delivered if delivered.any() else before
        sold = np.minimum(opening, self.demand[at])
        left, is_last = opening - sold, self.expires[at] | self.timing.order_expires(at)
        if not is_last.any():
            return Period(self.demand[at], opening, sold, np.broadcast_to(0.0, left.shape), left)
        kept = np.minimum(left, np.where(is_last, good, np.inf))
        return Period(self.demand[at], opening, sold, left - kept, kept)

    @cached_property
    def waiting(self) -> list[Period]:
        """The periods before the new order arrives."""
        found, stock = [], np.zeros(self.demand.shape[1:])
        for at in range(self.timing.lead_time):
            found.append(self._period(at, stock, 0.0, self.unexpired[at]))
            stock = found[-1].kept
        return found

    @cached_property
    def cycle_demand(self) -> Array:
        """From this delivery to the next, on each path."""
        return total(self.demand[self.timing.lead_time : self.timing.end])

    @property
    def before_arrival(self) -> Array:
        return self.waiting[-1].kept if self.waiting else np.zeros(self.demand.shape[1:])

    def after_arrival(self, quantity: Array, end: int) -> Iterator[Period]:
        """With each of some orders placed. Paths go on an axis before that of the items."""
        timing, order = self.timing, quantity[..., None, :]
        stock = np.broadcast_arrays(self.before_arrival, order)[0]
        for at in range(timing.lead_time, end):
            age = at - timing.lead_time + 1
            is_good = timing.shelf_life is None or age < timing.shelf_life
            good = self.unexpired[at] + order * is_good
            period = self._period(at, stock, order * (age == 1), good)
            stock = period.kept
            yield period
