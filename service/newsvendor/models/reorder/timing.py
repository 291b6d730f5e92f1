"""When orders are placed and arrive, and the steps in which a shelf is followed."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise

import numpy as np
from scipy import special

from newsvendor.models.reorder import paths
from newsvendor.numeric import Index

# So many orders follow each other by the review period, whatever the stride.
NEAR_ORDERS = 2
# Later orders than these come on time, which keeps the steps few.
_ORDERS_THAT_VARY = 8
# Small chunks bound memory, and keep the runs in the processor's cache.
_PERIODS_A_CHUNK = 1600


@dataclass(frozen=True)
class Timing:
    """All in periods. A `shelf_life` of None means that stock keeps."""

    lead_time: int
    review_period: int
    shelf_life: int | None
    lead_time_sd: float = 0.0

    @property
    def end(self) -> int:
        """The period in which the next order is due."""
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
    def items_a_chunk(self) -> int:
        return max(_PERIODS_A_CHUNK // (self.end + 8), 1)

    def waits(self, number: int, count: int) -> Index:
        """An order's lead time on each of `count` runs, or a single one for them all."""
        if not (self.lead_time_sd and self.lead_time) or number >= _ORDERS_THAT_VARY:
            return np.array([self.lead_time])
        shape = (self.lead_time / self.lead_time_sd) ** 2
        waits = special.gammaincinv(shape, paths.luck("late", number, count)) / shape
        return np.asarray(np.floor(self.lead_time * waits + 0.5), np.intp)


@dataclass(frozen=True)
class Steps:
    """Period by period until the next delivery, and then from one event to the next.

    They run until the last of so many `orders` has served its time, and at least `until`.
    Where lots last long, the later orders are a `stride` of several review periods apart.
    """

    timing: Timing
    orders: int
    runs: int
    stride: int = 1
    starts_by_period: bool = True
    until: int = 0

    @cached_property
    def reviews(self) -> list[int]:
        """With one more, whose delivery ends the last step."""
        gaps = (1 if number < NEAR_ORDERS else self.stride for number in range(self.orders))
        return [self.timing.review_period * cycles for cycles in accumulate(gaps, initial=0)]

    @cached_property
    def due(self) -> Index:
        return np.array([review + self.timing.lead_time for review in self.reviews])

    @property
    def end(self) -> int:
        return max(self.reviews[-1] + self.timing.lead_time, self.until)

    @cached_property
    def arrivals(self) -> list[Index]:
        """For each order, its period of arrival on each run."""
        placed = enumerate(self.reviews[:-1])
        return [review + self.timing.waits(number, self.runs) for number, review in placed]

    @cached_property
    def bounds(self) -> list[int]:
        timing, arrivals = self.timing, set(np.concatenate(self.arrivals).tolist())
        events = {
            *range(timing.end * self.starts_by_period),
            *self.reviews[:-1],
            *arrivals,
            self.end,
        }
        events |= {review + timing.lead_time for review in self.reviews}
        if timing.shelf_life:
            events |= {arrival + timing.shelf_life for arrival in (0, *arrivals)}
        return sorted(event for event in events if event <= self.end)

    def between(self, first: int, end: int) -> list[tuple[int, int]]:
        """The first period and the end of each step. Both arguments must be bounds."""
        low, high = bisect_left(self.bounds, first), bisect_left(self.bounds, end)
        return list(pairwise(self.bounds[low : high + 1]))

    def nearest(self, period: int) -> int:
        """The bound at which an event of this period is counted."""
        above = bisect_left(self.bounds, period)
        if period >= self.end:
            return period
        return min(self.bounds[max(above - 1, 0) : above + 1], key=lambda one: abs(one - period))


steps_of = lru_cache(maxsize=256)(Steps)
