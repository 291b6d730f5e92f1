"""How far single periods have strayed from their levels, and which past totals can be scored."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.forecasting.pooling import Pool
from newsvendor.forecasting.smoothers import Smoothers
from newsvendor.forecasting.smoothing import Ahead, remembered
from newsvendor.numeric import Array, divide, total

SLOW_MEMORY, _QUICK_MEMORY = 0.99, 0.85
# With no errors to go by, sales vary by this share and by Poisson noise. That belief weighs as a
# few periods do, and fades with each sale.
_FIRST_SPREAD, _FIRST_PERIODS, _FIRST_FADES = 0.3, 3, 0.85
# The other series' usual spread weighs as this many periods do, once there are several of them.
_POOLED_PERIODS, _SEVERAL_SERIES = 2, 10
_USUAL_MEMORY = 0.97
# In logarithms.
_LARGE_SURPRISE = 0.7


@dataclass(frozen=True)
class Scatter:
    past: Smoothers
    pool: Pool

    def size(self, mean: Array) -> Array:
        """What the variance of one period's error is proportional to."""
        return np.asarray(mean * np.sqrt(mean + self.past.lump))

    @cached_property
    def _due(self) -> Array:
        return np.asarray(np.sqrt(self.past.base * self.past.slow) * self.past.effects)

    @cached_property
    def _squares_and_sizes(self) -> tuple[Array, Array]:
        past = self.past
        squares = (past.demand - self._due) ** 2 + past.patterns.doubt[past.origins]
        return squares * past.is_scored, self.size(self._due) * past.is_scored

    @cached_property
    def _sizes_so_far(self) -> Array:
        return remembered(self._squares_and_sizes[1], SLOW_MEMORY)

    @cached_property
    def typical(self) -> tuple[float, float]:
        """A typical series' dispersion, and as how many periods that weighs."""

        def learn() -> tuple[float, float]:
            squares, sizes = (
                total(one[: self.past.history.known]) for one in self._squares_and_sizes
            )
            each = (squares / (sizes + 1e-300))[sizes > 0]
            weight = _POOLED_PERIODS * len(each) / (len(each) + _SEVERAL_SERIES)
            return (float(np.median(each)), weight * (len(each) > 1)) if len(each) else (1.0, 0.0)

        return self.pool.shared("dispersion", learn)

    @cached_property
    def slow(self) -> Array:
        """The dispersion of one-period errors over a long time."""
        past, (usual, pooled), level = self.past, self.typical, self.past.slow
        first = (_FIRST_SPREAD * level) ** 2 + level * (past.history.panel.is_whole + past.lump)
        faded = (_FIRST_FADES ** np.arange(len(level)))[past.sale_count.astype(np.intp)]
        early, size = _FIRST_PERIODS * faded * (1 + past.wait), self.size(level)
        squares = remembered(self._squares_and_sizes[0], SLOW_MEMORY)
        found = divide(
            squares + early * first + pooled * usual * size,
            self._sizes_so_far + (early + pooled) * size,
        )
        return np.asarray(np.maximum(found, 1e-12 * np.sqrt(level)))

    @cached_property
    def quick(self) -> Array:
        """The same lately."""
        squares, sizes = (remembered(one, _QUICK_MEMORY) for one in self._squares_and_sizes)
        size = self.size(self.past.slow)
        return divide(squares + self.slow * size, sizes + size)

    @cached_property
    def without_jumps(self) -> Array:
        """The share of the dispersion that is left if jumps count as new levels."""
        as_came = self.size((self._due + self.past.demand) / 2) * self.past.is_scored
        return divide(self._sizes_so_far, remembered(as_came, SLOW_MEMORY), 1.0)

    @cached_property
    def usual_sales(self) -> Array:
        past = self.past
        return divide(*(remembered(one, _USUAL_MEMORY) for one in (past.demand, past.is_open)))

    @cached_property
    def demand(self) -> Ahead:
        return Ahead(self.past.patterns.demand)

    @cached_property
    def doubt(self) -> Ahead:
        return Ahead(self.past.patterns.doubt)

    @cached_property
    def unforeseen(self) -> Ahead:
        """The size of a season that was met for the first time, in logarithms."""
        return Ahead(np.abs(self.past.patterns.season.own_year))

    @cached_property
    def surprises(self) -> Ahead:
        """The dates that were special for the first time."""
        patterns, events = self.past.patterns, self.past.history.panel.events
        is_surprise = patterns.spikes - patterns.occasions > _LARGE_SURPRISE
        return Ahead((is_surprise & ~events.is_festive[:, None]).astype(float))

    @cached_property
    def first_breaks(self) -> Ahead:
        """The periods of an off season that was seen but once."""
        is_off = self.past.history.off_season.periods & self.past.patterns.fates.is_seen_once
        return Ahead(is_off.astype(float))

    @cached_property
    def marks(self) -> dict[str, Ahead]:
        """What makes a period that trades less sure than others."""
        history, patterns = self.past.history, self.past.patterns
        found = {
            "promotion": history.is_promoted,
            "holiday": history.is_holiday,
            "festive": history.panel.events.is_festive[:, None],
            "season": np.abs(patterns.season.other_years),
            "occasion": np.abs(patterns.occasions),
        }
        return {name: Ahead(values * self.past.trading.values) for name, values in found.items()}
