"""The signs that may correct the base level, for some coming periods."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from newsvendor.forecasting.history import History
from newsvendor.forecasting.patterns import Patterns
from newsvendor.forecasting.pooling import Grouping, Pool
from newsvendor.forecasting.regression import Input
from newsvendor.forecasting.smoothers import BASE, FLOOR, Smoothers
from newsvendor.forecasting.smoothing import remembered, shifted, sum_ahead
from newsvendor.numeric import Array, Index, divide

# The smoothers' usual weights beside the base, one period ahead.
_USUAL_WEIGHTS = (0.1, 0.25, 0.0, 0.1, 0.05)
# What each slow one gains on that, far ahead.
_FAR_SLOW_WEIGHT = 0.35
# What each fast one gains on it after a launch, and the fastest in the very first periods.
_YOUNG_FAST_WEIGHT, _LAUNCH_FAST_WEIGHT = 0.3, 1.5
# An error counts up to this many times what was due, and this many counts more.
_LARGEST_ERROR, _SPARE_COUNTS = 4, 2
# A trend is measured over about this many days, and fades over this many.
_TREND_DAYS, _TREND_FADES_DAYS = 240, 365
_SHORTEST_TREND = 12
# A line must stand clear of this share of the scatter around it, and of this many squared errors
# of its own mean.
_SCATTER_SHARE, _SQUARED_ERRORS = 0.25, 4
# It may move the level by up to this factor.
_STEEPEST_TREND = 2
# Its usual weight one period ahead, and what that gains far ahead.
_TREND_WEIGHT, _FAR_TREND_WEIGHT = 0.3, 0.5
# How long a group's errors are remembered: by period, by week for one weekday, and by year.
_ERROR_MEMORIES, _WEEKDAY_MEMORIES, _YEARLY_MEMORY = (0.05, 0.7), (0.5, 0.9), 0.8
# A group's errors are few and move together, so their weights are held closer to zero.
_GROUP_SD = 0.12
# In logarithms: the gap to other series that still counts, and that between two smoothers.
_WIDEST_GAP, _LARGE_GAP = 3, 2
_LARGE_SWING = 0.6
_YEARS_TO_COMPARE = 1.25


Pair = tuple[Array, Array]


def _gap(got: Array, due: Array) -> Array:
    return np.log((got + 1) / (due + 1))


@dataclass(frozen=True)
class Levels:
    past: Smoothers
    offsets: Index
    pool: Pool

    @property
    def history(self) -> History:
        return self.past.history

    @property
    def patterns(self) -> Patterns:
        return self.past.patterns

    @property
    def _nearness(self) -> float:
        """The further ahead, the less the latest periods say, and the more the slow levels do."""
        return float(self.past.memories[BASE] ** self.offsets.mean())

    @cached_property
    def days(self) -> Array:
        return sum_ahead(self.patterns.fates.trades.astype(float), self.offsets)

    @cached_property
    def _effects_ahead(self) -> Array:
        return sum_ahead(self.past.factors * self.patterns.fates.trades, self.offsets)

    @cached_property
    def _curve_ahead(self) -> Array:
        """In logarithms, how the life curve moves from the origin to the coming periods."""
        life, past = self.patterns.lives.factors, self.past
        ahead = sum_ahead(past.factors * self.patterns.fates.trades * life, self.offsets)
        ahead = np.maximum(divide(ahead, self._effects_ahead, life), life.min(axis=0))
        return np.asarray(np.log(ahead / life))

    @cached_property
    def life_ahead(self) -> Array:
        return self.past.follows * self._curve_ahead

    @cached_property
    def exposure(self) -> Array:
        """What the coming periods sell at a level of 1."""
        return self._effects_ahead * np.exp(self.life_ahead)

    def inputs(self) -> list[Input]:
        found = [*self._of_smoothers(), self._trend()]
        errors, panel = self._effective(self.past.base * self.past.factors), self.history.panel
        year = round(panel.calendar.year / panel.calendar.cycle) * panel.calendar.cycle
        if self.history.known > _YEARS_TO_COMPARE * year and self.offsets[-1] + 1 < year:
            # Last year's errors against the season would hold this year's sales, which shaped it.
            effects = self.patterns.effects.factors() * np.exp(self.patterns.spikes)
            memory = self.past.memories[BASE]
            level = divide(
                remembered(self.patterns.demand, memory),
                remembered(effects * self.past.is_open, memory),
            )
            plain = self._effective((level + FLOOR * self.past.overall) * effects)
            for grouping in panel.groupings(self.pool):
                found += self._of_group(
                    grouping, "last year", partial(self._last_year, year), plain
                )
        for grouping in panel.groupings(self.pool):
            found += self._of_group(grouping, "errors", partial(self._lately, grouping), errors)
        return [*found, *self._beside_others(), *self._of_the_series()]

    def _of_smoothers(self) -> Iterator[Input]:
        # A slow item's first sale may be no launch, and its latest ones say little.
        near, clearly_young = self._nearness, self.past.young * (1 - self.past.sparseness)
        for place, level in enumerate(self.past.smoothed):
            if place != BASE:
                gap = np.log(level / self.past.base)
                far_weight = _FAR_SLOW_WEIGHT if place < BASE else 0
                usual = _USUAL_WEIGHTS[place] * near + far_weight * (1 - near)
                yield Input(f"level {place}", gap, usual, sd=0.3)
                yield Input(f"level {place}, signal", gap * self.past.centred_signal, sd=0.3)
                yield Input(f"level {place}, large", gap * np.minimum(np.abs(gap), _LARGE_GAP))
                usual = _YOUNG_FAST_WEIGHT * (place > BASE)
                yield Input(f"level {place}, young", gap * clearly_young, usual, sd=0.3)
        # A launch's first periods may be partial, or climb.
        just_launched = clearly_young / (1 + self.past.periods / 2)
        latest = np.log(self.past.smoothed[-1] / self.past.base)
        yield Input("just launched", latest * just_launched, _LAUNCH_FAST_WEIGHT, sd=0.5)
        for place, gap in enumerate(self.past.sustained):
            yield Input(f"sustained {place}", gap, sd=0.3)
            yield Input(f"sustained rise {place}", np.maximum(gap, 0), sd=0.3)

    def _trend(self) -> Input:
        """From the slow level to a straight line through the past, as far as the line is clear."""
        calendar, (sold, exposed) = self.history.panel.calendar, self.past.sold_and_exposed
        memory = np.exp(-calendar.period_days / _TREND_DAYS)
        time = np.arange(len(sold))[:, None]
        weight = remembered(exposed, memory)

        def mean(values: Array) -> Array:
            return divide(remembered(values, memory), weight)

        centre, level = mean(exposed * time), mean(sold)
        spread = mean(exposed * time**2) - centre**2
        slope = divide(
            mean(sold * time) - centre * level, spread * (self.past.periods >= _SHORTEST_TREND)
        )
        explained = slope**2 * spread
        rest = np.maximum(mean(divide(sold * sold, exposed)) - level**2 - explained, 0)
        noise = _SCATTER_SHARE * rest + _SQUARED_ERRORS * divide(rest, weight)
        clarity = divide(explained, explained + noise)
        fades = _TREND_FADES_DAYS / calendar.period_days
        ahead = fades * (1 - np.exp(-self.offsets.mean() / fades))
        line = level + slope * (time - centre + ahead)
        line = np.clip(line, self.past.base / _STEEPEST_TREND, self.past.base * _STEEPEST_TREND)
        clarity *= 1 - self.past.follows * self.patterns.lives.is_marked
        # A step from one season to the next is no trend.
        clarity *= ~self.history.off_season.has_returned
        usual = _TREND_WEIGHT + _FAR_TREND_WEIGHT * (1 - self._nearness)
        return Input("trend", clarity * np.log(line / self.past.slow), usual, sd=0.3)

    def _on_the_weekdays(self, values: Array, memory: float) -> Array:
        """The discounted sum over earlier periods on the weekdays that are to be forecast."""
        cycle = self.history.panel.calendar.cycle
        return sum_ahead(remembered(values, memory, cycle), np.unique(self.offsets % cycle))

    def _effective(self, due: Array) -> Pair:
        """What sold and what was due, in counts that do not let large series drown others."""
        precision = (
            self.past.is_open
            * (self.past.sale_count > 0)
            / (self.patterns.dispersion * np.sqrt(due))
        )
        due = due * precision
        return np.minimum(
            self.patterns.demand * precision, _LARGEST_ERROR * due + _SPARE_COUNTS
        ), due

    def _lately(self, grouping: Grouping, pair: Pair) -> Iterator[Array]:
        if grouping.name != "series":
            for memory in _ERROR_MEMORIES:
                yield _gap(*(remembered(one, memory) for one in pair))
        if len(self.offsets) < self.history.panel.calendar.cycle:
            for memory in _WEEKDAY_MEMORIES:
                yield _gap(*(self._on_the_weekdays(one, memory) for one in pair))

    def _last_year(self, year: int, pair: Pair) -> Iterator[Array]:
        earlier = [remembered(one, _YEARLY_MEMORY, year) for one in pair]
        for step in (-1, 0, 1) if len(self.offsets) == 1 else (0,):
            yield _gap(*(sum_ahead(shifted(one, step), self.offsets) for one in earlier))
        yield _gap(*(remembered(one, _ERROR_MEMORIES[-1]) for one in earlier))

    def _of_group(
        self, grouping: Grouping, name: str, gaps: Callable[[Pair], Iterator[Array]], pair: Pair
    ) -> Iterator[Input]:
        def learn() -> Array:
            sums = grouping.sums(pair[0]), grouping.sums(pair[1])
            return np.array(list(gaps(sums))).reshape(-1, *sums[0].shape)

        for place, values in enumerate(grouping.learn(self.pool, name, learn)):
            label = f"{grouping.name} {name} {place}"
            yield Input(label, values, sd=_GROUP_SD)
            # Fast sellers follow a group to another degree than slow ones do.
            yield Input(f"{label}, signal", values * self.past.centred_signal, sd=2 * _GROUP_SD)

    def _below_the_others(
        self, name: str, grouping: Grouping, level: Array, counts: Array
    ) -> Array:
        """In logarithms, how far a level is below the typical one among those of its group."""
        own, counts = np.log(level), np.sign(self.past.sale_count) * counts

        def typical() -> Array:
            return divide(grouping.sums(own * counts), grouping.sums(counts), np.nan)

        gap = np.nan_to_num(grouping.learn(self.pool, name, typical) - own)
        return np.asarray(np.clip(gap, -_WIDEST_GAP, _WIDEST_GAP))

    def _beside_others(self) -> Iterator[Input]:
        """A series with little to go by leans on those like it."""
        past, panel, every = self.past, self.history.panel, np.ones(1)
        kinds, few = panel.kinds(self.pool), 1 / np.maximum(past.sale_count, 1)
        the_chain = self._below_the_others("level", kinds[0], past.base, every)
        yield Input("beside others", the_chain * (1 - past.signal), sd=0.05)
        yield Input("few sales, beside others", the_chain * few, sd=0.3)
        its_item = self._below_the_others("level", panel.by_item, past.base, every)
        yield Input("new store", its_item / (1 + past.periods), usual_weight=1.0, sd=0.3)
        has_a_life = self.patterns.lives.is_marked.astype(float)
        launches = (
            self._below_the_others("peak", kinds[-1], past.at_the_peak, has_a_life) * has_a_life
        )
        weeks = np.maximum(past.periods / panel.calendar.cycle, 1)
        yield Input("beside launches", launches / weeks, sd=0.3)
        yield Input("beside launches, at first", launches / weeks**3, usual_weight=0.3, sd=0.3)

    def _of_the_series(self) -> Iterator[Input]:
        panel, trades = self.history.panel, self.patterns.fates.trades

        def coming(logs: Array) -> Array:
            return divide(sum_ahead(logs * trades, self.offsets), self.days)

        memory, season = self.past.memories[BASE], self.patterns.season.other_years
        lately = divide(
            remembered(season * self.past.is_open, memory), remembered(self.past.is_open, memory)
        )
        yield Input("constant", np.ones((1, 1)), sd=0.02)
        yield Input("youth", self.past.youth, sd=0.1)
        yield Input("young", self.past.young, sd=0.1)
        yield Input("life", self.life_ahead, sd=0.1)
        yield Input("life outlived", self._curve_ahead - self.life_ahead, sd=0.3)
        yield Input("signal", self.past.signal, sd=0.03)
        yield Input("effects", coming(np.log(self.past.factors) - season), sd=0.05)
        # What small swings taught must not cut down a large one.
        swing = coming(season) - lately
        small_swing = swing / (1 + (swing / _LARGE_SWING) ** 4)
        yield Input("season", small_swing, sd=0.1)
        yield Input("large season", swing - small_swing, sd=0.1)
        yield Input("fallen", FLOOR * (self.past.overall / self.past.base - 1), sd=0.5)
        yield Input("sparse", self.past.sparseness, sd=0.05)
        yield Input("maybe new", self.past.maybe_new, usual_weight=0.2, sd=0.3)
        yield Input("silence", self.past.silence)
        few = 1 / np.maximum(self.past.sale_count, 1)
        yield Input("few sales", few)
        yield Input("few sales, rare", few * np.log1p(self.past.wait))
        yield Input("sold out", shifted(panel.padded(panel.sold_out), 1), sd=0.05)
