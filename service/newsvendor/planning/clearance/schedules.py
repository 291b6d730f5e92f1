"""The best schedule of markdowns for each style, with each size's own stock.

What a style has sold depends only on its reach: the demand that it has met so far, as a multiple of
all that the current price would bring. So one recursion over the reach finds the best of all
schedules. A markdown earns the step between its prices on all that was sold before it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import PchipInterpolator

from newsvendor.numeric import Array, Index

# Sales are worked out at so many reaches, and joined smoothly for the recursion's.
_WORKED_OUT, _FOLLOWED = 25, 193
# Reaches lie evenly up to about this one, and by equal ratios beyond it.
_EVEN_UP_TO = 0.25
# A markdown must gain this share of what the stock would bring, or it can wait.
_LEAST_GAIN = 1e-5


@dataclass(frozen=True)
class Schedules:
    """A column for each style. `prices` are shares of the current one, with a row for each step.

    `shares` of the demand and `periods` have a row for each stretch of time. A price can change at
    the start of each one but the first, which lasts until the plan's own start.
    """

    prices: Array
    lifts: Array
    shares: Array
    periods: Array

    @cached_property
    def _span(self) -> Array:
        return np.asarray(np.log1p(self.lifts.max(axis=0) / _EVEN_UP_TO))

    def _reaches(self, count: int) -> Array:
        return np.asarray(_EVEN_UP_TO * np.expm1(np.linspace(0, 1, count)[:, None] * self._span))

    @property
    def reaches(self) -> Array:
        """At which `best` wants its tables."""
        return self._reaches(_WORKED_OUT)

    def _at(self, values: Array, reach: Array) -> Array:
        place = np.minimum(np.log1p(reach / _EVEN_UP_TO) / self._span, 1) * (_FOLLOWED - 1)
        below = np.minimum(place.astype(np.intp), _FOLLOWED - 2)
        low, high = (np.take_along_axis(values, below + step, -2) for step in (0, 1))
        return np.asarray(low + (place - below) * (high - low))

    def _gains_by_going_down(self, takings: Array, salvage: Array, holding: Array) -> list[Array]:
        """For each stretch but the first, by step and reach."""
        reaches, found = self._reaches(_FOLLOWED), []
        values = self.prices[:, None] * takings - salvage
        for share, periods in zip(self.shares[:0:-1], self.periods[:0:-1], strict=True):
            # Holding is paid at the end of each period, so a stretch's end counts for more.
            values = values + (periods + 1) / 2 * holding
            values = self._at(values, reaches + share * self.lifts[:, None])
            values += (periods - 1) / 2 * holding
            gains = np.zeros(values.shape)
            for step in reversed(range(len(values) - 1)):
                lower = (self.prices[step] - self.prices[step + 1]) * takings + values[step + 1]
                gains[step] = lower - values[step]
                values[step] = np.maximum(values[step], lower)
            found.append(gains)
        return found[::-1]

    def best(self, tables: Array) -> Index:
        """Each stretch's step.

        `tables` has, for what is sold at each of the `reaches`: its takings at the current price,
        its salvage, and its holding cost for a period.
        """
        joined = PchipInterpolator(np.linspace(0, 1, _WORKED_OUT), tables, axis=1)
        takings, salvage, holding = joined(np.linspace(0, 1, _FOLLOWED))
        styles, steps = np.arange(self.shares.shape[1]), np.zeros(self.shares.shape, np.intp)
        reach = self.shares[0]
        for stretch, gains in enumerate(self._gains_by_going_down(takings, salvage, holding), 1):
            goes_down = self._at(gains, reach[None, None])[:, 0] > _LEAST_GAIN * takings[-1]
            goes_down |= np.arange(len(gains))[:, None] < steps[stretch - 1]
            steps[stretch] = goes_down.argmin(axis=0)
            reach = reach + self.shares[stretch] * self.lifts[steps[stretch], styles]
        return steps
