"""Levels of sales with the effects divided out, and the signs that may correct them.

Row t of every array uses only the periods before t, so one pass serves every past origin.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from newsvendor.forecasting.history import History
from newsvendor.forecasting.patterns import Patterns
from newsvendor.forecasting.pooling import Grouping, Pool
from newsvendor.forecasting.regression import Input
from newsvendor.forecasting.smoothing import remembered, shifted, sum_ahead
from newsvendor.numeric import Array, Index, divide

# Smoothers from slow to fast, for each length of period. The middle one is the base.
_DAILY_MEMORIES = (0.995, 0.975, 0.9, 0.7, 0.3)
_WEEKLY_MEMORIES = (0.99, 0.95, 0.87, 0.65, 0.2)
_MONTHLY_MEMORIES = (0.99, 0.93, 0.8, 0.55, 0.15)
_BASE = 2
# Their usual weights beside the base, one period ahead.
_USUAL_WEIGHTS = (0.1, 0.25, 0.0, 0.1, 0.05)
# What each slow one gains on that, far ahead.
_FAR_SLOW_WEIGHT = 0.35
# A smoother starts from this many periods at the next slower one's level.
_IMAGINED_PERIODS = 0.1
# No level falls below this share of the series' mean.
_FLOOR = 0.06
# An error counts up to this many times what was due, and this many counts more.
_LARGEST_ERROR, _SPARE_COUNTS = 4, 2
# A series that sells this many a period shows half of its signal through its noise.
_HALF_SIGNAL = 5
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
_YEARS_TO_COMPARE = 1.25


Pair = tuple[Array, Array]


def _gap(got: Array, due: Array) -> Array:
    return np.log((got + 1) / (due + 1))


@dataclass(frozen=True)
class Levels:
    history: History
    patterns: Patterns
    factors: Array
    offsets: Index
    pool: Pool

    @property
    def _memories(self) -> tuple[float, ...]:
        calendar = self.history.panel.calendar
        if calendar.cycle > 1:
            return _DAILY_MEMORIES
        return _MONTHLY_MEMORIES if calendar.is_monthly else _WEEKLY_MEMORIES

    @property
    def _nearness(self) -> float:
        """The further ahead, the less the latest periods say, and the more the slow levels do."""
        return float(self._memories[_BASE] ** self.offsets.mean())

    @cached_property
    def is_open(self) -> Array:
        return self.history.panel.padded(self.history.is_open)

    @cached_property
    def age(self) -> Array:
        return np.cumsum(self.is_open, axis=0) - self.is_open

    @cached_property
    def sale_count(self) -> Array:
        return remembered((self.patterns.demand > 0).astype(float), 1)

    @cached_property
    def wait(self) -> Array:
        """How many empty periods there have been for each one with a sale."""
        return (self.age - self.sale_count) / np.maximum(self.sale_count, 1)

    @cached_property
    def lump(self) -> Array:
        """A sparse series errs by a whole sale, however small its forecast."""
        size = divide(remembered(self.patterns.demand, 1), self.sale_count)
        return size * self.wait / (1 + self.wait)

    @cached_property
    def youth(self) -> Array:
        return 1 / (1 + self._since_first_sale / (2 * self.history.panel.calendar.cycle))

    @cached_property
    def _since_first_sale(self) -> Array:
        return remembered(self.is_open * (self.sale_count + self.patterns.demand > 0), 1)

    @cached_property
    def maybe_new(self) -> Array:
        """How much higher the level would be if the zeros before the first sale did not count."""
        return np.log((self.age + 1) / (self._since_first_sale + 1))

    @cached_property
    def silence(self) -> Array:
        """The periods since the last sale, beside the usual wait for one."""
        at_last_sale = np.maximum.accumulate((self.age + 1) * (self.patterns.demand > 0), axis=0)
        return np.log1p((self.age - shifted(at_last_sale, 1)) / (1 + self.wait))

    @cached_property
    def _sold_and_exposed(self) -> tuple[Array, Array]:
        weights = self.is_open / np.sqrt(self.factors)
        return self.patterns.demand * weights, self.factors * weights

    @cached_property
    def overall(self) -> Array:
        sold, exposed = self._sold_and_exposed
        return divide(remembered(sold, 1), remembered(exposed, 1)) + 1e-100

    @cached_property
    def smoothed(self) -> list[Array]:
        (sold, exposed), level, found = self._sold_and_exposed, self.overall, []
        # A fast level leans on a slower one for as long as a sparse series waits for a sale.
        lean = _IMAGINED_PERIODS + self.wait
        for memory in self._memories:
            level = (remembered(sold, memory) + lean * level) / (remembered(exposed, memory) + lean)
            found.append(level + _FLOOR * (self.overall - level))
        return found

    @property
    def base(self) -> Array:
        return self.smoothed[_BASE]

    @property
    def slow(self) -> Array:
        return self.smoothed[_BASE - 1]

    @cached_property
    def signal(self) -> Array:
        """How much of a period's error is not noise: near 0 for slow sellers, 1 for fast ones."""
        count = np.sqrt(self.base) / self.patterns.dispersion
        return np.asarray(count / (count + _HALF_SIGNAL))

    @cached_property
    def centred_signal(self) -> Array:
        return self.signal - 0.5

    def inputs(self) -> list[Input]:
        found = [*self._of_smoothers(), self._trend()]
        errors, panel = self._effective(self.base * self.factors), self.history.panel
        year = round(panel.calendar.year / panel.calendar.cycle) * panel.calendar.cycle
        if self.history.known > _YEARS_TO_COMPARE * year and self.offsets[-1] + 1 < year:
            # Last year's errors against the season would hold this year's sales, which shaped it.
            effects, memory = self.patterns.effects.factors(), self._memories[_BASE]
            level = divide(
                remembered(self.patterns.demand, memory), remembered(effects * self.is_open, memory)
            )
            plain = self._effective((level + _FLOOR * self.overall) * effects)
            for grouping in panel.groupings(self.pool):
                found += self._of_group(
                    grouping, "last year", partial(self._last_year, year), plain
                )
        for grouping in panel.groupings(self.pool):
            found += self._of_group(grouping, "errors", partial(self._lately, grouping), errors)
        return [*found, *self._of_the_series()]

    def _of_smoothers(self) -> Iterator[Input]:
        near = self._nearness
        for place, level in enumerate(self.smoothed):
            if place != _BASE:
                gap = np.log(level / self.base)
                far_weight = _FAR_SLOW_WEIGHT if place < _BASE else 0
                usual = _USUAL_WEIGHTS[place] * near + far_weight * (1 - near)
                yield Input(f"level {place}", gap, usual, sd=0.3)
                yield Input(f"level {place}, signal", gap * self.centred_signal, sd=0.3)
                yield Input(f"level {place}, large", gap * np.minimum(np.abs(gap), _LARGE_GAP))

    def _trend(self) -> Input:
        """From the slow level to a straight line through the past, as far as the line is clear."""
        calendar, (sold, exposed) = self.history.panel.calendar, self._sold_and_exposed
        memory = np.exp(-calendar.period_days / _TREND_DAYS)
        time = np.arange(len(sold))[:, None]
        weight = remembered(exposed, memory)

        def mean(values: Array) -> Array:
            return divide(remembered(values, memory), weight)

        centre, level = mean(exposed * time), mean(sold)
        spread = mean(exposed * time**2) - centre**2
        slope = divide(mean(sold * time) - centre * level, spread * (self.age >= _SHORTEST_TREND))
        explained = slope**2 * spread
        rest = np.maximum(mean(divide(sold * sold, exposed)) - level**2 - explained, 0)
        noise = _SCATTER_SHARE * rest + _SQUARED_ERRORS * divide(rest, weight)
        clarity = divide(explained, explained + noise)
        fades = _TREND_FADES_DAYS / calendar.period_days
        ahead = fades * (1 - np.exp(-self.offsets.mean() / fades))
        line = level + slope * (time - centre + ahead)
        line = np.clip(line, self.base / _STEEPEST_TREND, self.base * _STEEPEST_TREND)
        usual = _TREND_WEIGHT + _FAR_TREND_WEIGHT * (1 - self._nearness)
        return Input("trend", clarity * np.log(line / self.slow), usual, sd=0.3)

    def _on_the_weekdays(self, values: Array, memory: float) -> Array:
        """The discounted sum over earlier periods on the weekdays that are to be forecast."""
        cycle = self.history.panel.calendar.cycle
        return sum_ahead(remembered(values, memory, cycle), np.unique(self.offsets % cycle))

    def _effective(self, due: Array) -> Pair:
        """What sold and what was due, in counts that do not let large series drown others."""
        precision = self.is_open * (self.sale_count > 0) / (self.patterns.dispersion * np.sqrt(due))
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
            yield Input(f"{label}, signal", values * self.centred_signal, sd=2 * _GROUP_SD)

    def _below_the_others(self) -> Array:
        """In logarithms, how far a level is below that of the typical series with a sale."""
        chain, has_sold = self.history.panel.groupings(self.pool)[0], np.sign(self.sale_count)
        own = np.log(self.base)

        def typical() -> Array:
            return divide(chain.sums(own * has_sold), chain.sums(has_sold))

        gap = chain.learn(self.pool, "typical level", typical) - own
        return np.asarray(np.clip(gap, -_WIDEST_GAP, _WIDEST_GAP))

    def _of_the_series(self) -> Iterator[Input]:
        panel, trades = self.history.panel, self.history.trades.astype(float)
        days = sum_ahead(trades, self.offsets)

        def coming(logs: Array) -> Array:
            return divide(sum_ahead(logs * trades, self.offsets), days)

        memory, season = self._memories[_BASE], self.patterns.season.other_years
        lately = divide(remembered(season * self.is_open, memory), remembered(self.is_open, memory))
        yield Input("constant", np.ones((1, 1)), sd=0.02)
        yield Input("youth", self.youth, sd=0.1)
        yield Input("signal", self.signal, sd=0.03)
        yield Input("effects", coming(np.log(self.factors) - season), sd=0.05)
        yield Input("season", coming(season) - lately, sd=0.1)
        yield Input("fallen", _FLOOR * (self.overall / self.base - 1), sd=0.5)
        yield Input("sparse", self.wait / (1 + self.wait), sd=0.05)
        yield Input("maybe new", self.maybe_new, usual_weight=0.2, sd=0.3)
        yield Input("silence", self.silence)
        few = 1 / np.maximum(self.sale_count, 1)
        yield Input("few sales", few)
        yield Input("few sales, rare", few * np.log1p(self.wait))
        yield Input("few sales, beside others", few * self._below_the_others(), sd=0.3)
        yield Input("sold out", shifted(panel.padded(panel.sold_out), 1), sd=0.05)
