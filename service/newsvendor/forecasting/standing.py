"""Where each series stands at some origins: the signs that hold for any coming periods."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.forecasting.group_errors import GroupErrors
from newsvendor.forecasting.pooling import Grouping, Pool
from newsvendor.forecasting.regression import Input
from newsvendor.forecasting.smoothers import BASE, FLOOR, Smoothers
from newsvendor.forecasting.smoothing import remembered, shifted
from newsvendor.numeric import Array, divide

# What each fast smoother's weight gains after a launch, and the fastest's in the first periods.
_YOUNG_FAST_WEIGHT, _LAUNCH_FAST_WEIGHT = 0.3, 1.5
# A trend is measured over about this many days.
_TREND_DAYS = 240
_SHORTEST_TREND = 12
# A line must stand clear of this share of the scatter around it, and of this many squared errors
# of its own mean.
_SCATTER_SHARE, _SQUARED_ERRORS = 0.25, 4
# In logarithms: the gap to other series that still counts, and that between two smoothers.
_WIDEST_GAP, _LARGE_GAP = 3, 2


@dataclass(frozen=True)
class Line:
    """A straight line through the past: its height at each origin, and how `clear` it stands."""

    height: Array
    slope: Array
    clear: Array

    @classmethod
    def through(cls, past: Smoothers) -> "Line":
        sold, exposed = past.sold_and_exposed
        memory = np.exp(-past.history.panel.calendar.period_days / _TREND_DAYS)
        time, weight = np.arange(len(sold))[:, None], remembered(exposed, memory)
        share = divide(np.ones(1), weight)

        def mean(values: Array) -> Array:
            return remembered(values, memory) * share

        centre, level = mean(exposed * time), mean(sold)
        spread = mean(exposed * time**2) - centre**2
        slope = divide(
            mean(sold * time) - centre * level, spread * (past.periods >= _SHORTEST_TREND)
        )
        explained = slope**2 * spread
        rest = np.maximum(mean(divide(sold * sold, exposed)) - level**2 - explained, 0)
        clear = divide(explained, explained + rest * (_SCATTER_SHARE + _SQUARED_ERRORS * share))
        clear *= 1 - past.follows * past.patterns.lives.is_marked
        # A step from one season to the next is no trend.
        clear *= ~past.history.off_season.has_returned
        return cls(level + slope * (time - centre), slope, clear)


@dataclass(frozen=True)
class Signs:
    """What runs over all origins, and so serves every `Standing` of some smoothers."""

    past: Smoothers
    pool: Pool

    @cached_property
    def errors(self) -> GroupErrors:
        return GroupErrors(self.past, self.pool)

    @cached_property
    def line(self) -> Line:
        return Line.through(self.past)

    @cached_property
    def season_lately(self) -> Array:
        past, memory = self.past, self.past.memories[BASE]
        season = past.patterns.season.other_years[past.origins]
        return divide(remembered(season * past.is_open, memory), remembered(past.is_open, memory))


@dataclass(frozen=True)
class Standing:
    signs: Signs
    origins: slice

    @property
    def past(self) -> Smoothers:
        return self.signs.past

    @cached_property
    def gaps(self) -> dict[int, Array]:
        """In logarithms, each other smoother over the base, by its place."""
        levels = [one[self.origins] for one in self.past.smoothed]
        return {at: np.log(one / levels[BASE]) for at, one in enumerate(levels) if at != BASE}

    @cached_property
    def inputs(self) -> list[Input]:
        lately = self.signs.errors.lately(self.origins)
        return [*self._of_smoothers(), *lately, *self._beside_others(), *self._of_the_series()]

    @cached_property
    def last_year(self) -> list[Input]:
        return list(self.signs.errors.lately_last_year(self.origins))

    @cached_property
    def _few(self) -> Array:
        return 1 / np.maximum(self.past.sale_count[self.origins], 1)

    def _of_smoothers(self) -> Iterator[Input]:
        past, rows = self.past, self.origins
        # A slow item's first sale may be no launch, and its latest ones say little.
        clearly_young = past.young[rows] * (1 - past.sparseness[rows])
        for place, gap in self.gaps.items():
            yield Input(f"level {place}, signal", gap * past.centred_signal[rows], sd=0.3)
            yield Input(f"level {place}, large", gap * np.minimum(np.abs(gap), _LARGE_GAP))
            usual = _YOUNG_FAST_WEIGHT * (place > BASE)
            yield Input(f"level {place}, young", gap * clearly_young, usual, sd=0.3)
        # A launch's first periods may be partial, or climb.
        just_launched = clearly_young / (1 + past.periods[rows] / 2)
        latest = self.gaps[max(self.gaps)]
        yield Input("just launched", latest * just_launched, _LAUNCH_FAST_WEIGHT, sd=0.5)
        for place, gaps in enumerate(past.sustained):
            yield Input(f"sustained {place}", gaps[rows], sd=0.3)
            yield Input(f"sustained rise {place}", np.maximum(gaps[rows], 0), sd=0.3)

    def _below_the_others(
        self, name: str, grouping: Grouping, level: Array, counts: Array | float = 1.0
    ) -> Array:
        """In logarithms, how far a level is below the typical one among those of its group."""
        own = np.log(level[self.origins])

        def typical(logs: Array, rows: slice) -> Array:
            weights = np.sign(self.past.sale_count[rows]) * counts
            return divide(grouping.sums(logs * weights), grouping.sums(weights), np.nan)

        if grouping.is_shared:
            usual = self.signs.pool.shared(
                (grouping.name, name), lambda: typical(np.log(level), self.past.origins)
            )[self.origins]
        else:
            usual = typical(own, self.origins)
        gap = np.clip(grouping.of_members(usual) - own, -_WIDEST_GAP, _WIDEST_GAP)
        return np.where(np.isnan(gap), 0, gap)

    def _beside_others(self) -> Iterator[Input]:
        """A series with little to go by leans on those like it."""
        past, rows, panel = self.past, self.origins, self.past.history.panel
        kinds, periods = panel.kinds(self.signs.pool), past.periods[rows]
        the_chain = self._below_the_others("level", kinds[0], past.base)
        yield Input("beside others", the_chain * (1 - past.signal[rows]), sd=0.05)
        yield Input("few sales, beside others", the_chain * self._few, sd=0.3)
        its_item = self._below_the_others("level", panel.by_item, past.base)
        yield Input("new store", its_item / (1 + periods), usual_weight=1.0, sd=0.3)
        has_a_life = past.patterns.lives.is_marked.astype(float)
        launches = self._below_the_others("peak", kinds[-1], past.at_the_peak, has_a_life)
        weeks = np.maximum(periods / panel.calendar.cycle, 1)
        launches = launches * has_a_life / weeks
        yield Input("beside launches", launches, sd=0.3)
        yield Input("beside launches, at first", launches / weeks**2, usual_weight=0.3, sd=0.3)

    def _of_the_series(self) -> Iterator[Input]:
        past, rows, panel = self.past, self.origins, self.past.history.panel
        yield Input("constant", np.ones((1, 1)), sd=0.02)
        yield Input("youth", past.youth[rows], sd=0.1)
        yield Input("young", past.young[rows], sd=0.1)
        yield Input("signal", past.signal[rows], sd=0.03)
        yield Input("fallen", FLOOR * (past.overall[rows] / past.base[rows] - 1), sd=0.5)
        yield Input("sparse", past.sparseness[rows], sd=0.05)
        yield Input("maybe new", past.maybe_new[rows], usual_weight=0.2, sd=0.3)
        yield Input("silence", past.silence[rows])
        yield Input("few sales", self._few)
        yield Input("few sales, rare", self._few * np.log1p(past.wait[rows]))
        yield Input("sold out", shifted(panel.padded(panel.sold_out), 1)[rows], sd=0.05)
