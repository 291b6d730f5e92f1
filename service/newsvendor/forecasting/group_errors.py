"""How far each group of series sold above or below its levels: lately, by weekday, last year."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from newsvendor.forecasting.pooling import Grouping, Pool
from newsvendor.forecasting.regression import Input
from newsvendor.forecasting.smoothers import BASE, FLOOR, Smoothers
from newsvendor.forecasting.smoothing import Ahead, remembered, shifted
from newsvendor.numeric import Array, Index, divide

# An error counts up to this many times what was due, and this many counts more.
_LARGEST_ERROR, _SPARE_COUNTS = 4, 2
# How long a group's errors are remembered: by period, by week for one weekday, and by year.
_ERROR_MEMORIES, _WEEKDAY_MEMORIES, _YEARLY_MEMORY = (0.05, 0.7), (0.5, 0.9), 0.8
# A group's errors are few and move together, so their weights are held closer to zero.
_GROUP_SD = 0.12
_YEARS_TO_COMPARE = 1.25

# What sold and what was due.
Pair = tuple[Array, ...]


def _gap(got: Array, due: Array) -> Array:
    return np.log((got + 1) / (due + 1))


@dataclass(frozen=True)
class _Sums:
    """Of one grouping. `plain` errors are those against a level with no season in it."""

    errors: Pair
    plain: Pair
    cycle: int
    year: int

    @cached_property
    def _lately(self) -> list[Pair]:
        return [tuple(remembered(one, memory) for one in self.errors) for memory in _ERROR_MEMORIES]

    def _by_turn(self, values: Array, memory: float, step: int) -> Ahead:
        """For one turn beyond now: the discounted sum of the periods at the same point of it."""
        return Ahead(remembered(np.pad(values, ((0, step), (0, 0))), memory, step))

    @cached_property
    def _by_weekday(self) -> list[list[Ahead]]:
        return [
            [self._by_turn(one, memory, self.cycle) for one in self.errors]
            for memory in _WEEKDAY_MEMORIES
        ]

    @cached_property
    def _last_year(self) -> list[Ahead]:
        return [self._by_turn(one, _YEARLY_MEMORY, self.year) for one in self.plain]

    @cached_property
    def _lately_last_year(self) -> Pair:
        count = len(self.plain[0])
        return tuple(remembered(one.values[:count], _ERROR_MEMORIES[-1]) for one in self._last_year)

    def lately(self, origins: slice) -> list[Array]:
        return [_gap(got[origins], due[origins]) for got, due in self._lately]

    def lately_last_year(self, origins: slice) -> list[Array]:
        return [_gap(*(one[origins] for one in self._lately_last_year))]

    def on_the_weekdays(self, offsets: Index, origins: slice) -> list[Array]:
        weekdays = np.unique(offsets % self.cycle)
        return [_gap(*(one.over(weekdays, origins) for one in pair)) for pair in self._by_weekday]

    def last_year(self, offsets: Index, origins: slice) -> list[Array]:
        """A single period may have fallen one earlier or later."""
        pairs = [self._last_year]
        for step in (-1, 1) if len(offsets) == 1 else ():
            pairs.append([Ahead(shifted(one.values, step)) for one in self._last_year])
        return [_gap(*(one.over(offsets, origins) for one in pair)) for pair in pairs]


@dataclass(frozen=True)
class GroupErrors:
    past: Smoothers
    pool: Pool
    _sums: dict[str, _Sums] = field(default_factory=dict)

    @property
    def _year(self) -> int:
        calendar = self.past.history.panel.calendar
        return round(calendar.year / calendar.cycle) * calendar.cycle

    @property
    def _has_last_year(self) -> bool:
        return self.past.history.known > _YEARS_TO_COMPARE * self._year

    def _effective(self, due: Array) -> Pair:
        """In counts that do not let large series drown others."""
        past = self.past
        precision = past.is_scored / (past.patterns.dispersion * np.sqrt(due))
        due = due * precision
        return np.minimum(past.demand * precision, _LARGEST_ERROR * due + _SPARE_COUNTS), due

    @cached_property
    def _errors(self) -> Pair:
        return self._effective(self.past.base * self.past.effects)

    @cached_property
    def _plain(self) -> Pair:
        """Last year's errors against the season would hold this year's sales, which shaped it."""
        if not self._has_last_year:
            return ()
        past, memory = self.past, self.past.memories[BASE]
        effects = past.patterns.effects.factors()[past.origins]
        effects = effects * np.exp(past.patterns.spikes[past.origins])
        level = divide(remembered(past.demand, memory), remembered(effects * past.is_open, memory))
        return self._effective((level + FLOOR * past.overall) * effects)

    def _of(self, grouping: Grouping) -> _Sums:
        if grouping.name not in self._sums:
            errors, plain = (tuple(map(grouping.sums, one)) for one in (self._errors, self._plain))
            cycle = self.past.history.panel.calendar.cycle
            self._sums[grouping.name] = _Sums(errors, plain, cycle, self._year)
        return self._sums[grouping.name]

    def _inputs(
        self,
        grouping: Grouping,
        name: object,
        gaps: Callable[[_Sums, slice], list[Array]],
        origins: slice,
    ) -> Iterator[Input]:
        def at(rows: slice) -> list[Array]:
            return gaps(self._of(grouping), rows)

        if grouping.is_shared:
            every = self.pool.shared((grouping.name, name), partial(at, self.past.origins))
            found = [one[origins] for one in every]
        else:
            found = at(origins)
        for values in map(grouping.of_members, found):
            yield Input(f"{grouping.name} errors", values, sd=_GROUP_SD)
            # Fast sellers follow a group to another degree than slow ones do.
            by_signal = values * self.past.centred_signal[origins]
            yield Input(f"{grouping.name} errors, signal", by_signal, sd=2 * _GROUP_SD)

    @property
    def _groupings(self) -> list[Grouping]:
        return self.past.history.panel.groupings(self.pool)

    def lately(self, origins: slice) -> Iterator[Input]:
        for grouping in self._groupings:
            if grouping.name != "series":
                yield from self._inputs(grouping, "lately", _Sums.lately, origins)

    def lately_last_year(self, origins: slice) -> Iterator[Input]:
        for grouping in self._groupings if self._has_last_year else ():
            yield from self._inputs(grouping, "last year", _Sums.lately_last_year, origins)

    def is_within_a_year(self, offsets: Index) -> bool:
        return bool(offsets[-1] + 1 < self._year)

    def of_like_periods(self, offsets: Index, origins: slice) -> Iterator[Input]:
        """On the weekdays that are to be forecast, and in those periods of last year."""
        ways = {}
        if len(offsets) < self.past.history.panel.calendar.cycle:
            ways["weekdays"] = lambda sums, rows: sums.on_the_weekdays(offsets, rows)
        if self._has_last_year and self.is_within_a_year(offsets):
            ways["last year"] = lambda sums, rows: sums.last_year(offsets, rows)
        for name, gaps in ways.items():
            for grouping in self._groupings:
                yield from self._inputs(grouping, (name, offsets.tobytes()), gaps, origins)
