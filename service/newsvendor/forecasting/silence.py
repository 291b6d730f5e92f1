"""When a series starts and stops, judged by how unlikely the silence before or after it is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from newsvendor.calendar import Calendar
from newsvendor.forecasting.smoothing import by_weekday, running
from newsvendor.numeric import Array, Mask, count_of, divide, total

# Until an export shows otherwise: how often in a year an item ends, and its supply breaks.
ENDINGS_A_YEAR, _BREAKS_A_YEAR = 0.08, 1.0
# A break outlasts d days with a chance of (1 + d / scale) to the minus this power.
_BREAK_SCALE_DAYS, _BREAK_POWER = 20, 4
# A series' own longest break stretches that scale to this many times its length, up to a limit.
_SCALE_OF_A_HABIT, _LONGEST_SCALE_DAYS = 3, 90
# A series has faded if its last weeks, or its last periods, sold under this share of the usual.
_LAST_CYCLES, _LAST_PERIODS, _FADED = 2, 3, 0.45
_NOT_YET_LAUNCHED = 0.02
# A longer wait is no more evidence of a launch, which has to fall on some day too.
_LONGEST_TELLING_WAIT = 60
# Sales of about this size halve the belief that a period can be empty.
_SIZE_THAT_FILLS_PERIODS = 3
_LARGE_FIRST_SALE = 10
_FEWEST_SALES_TO_KNOW_WEEKDAYS = 14


def _chance_of_silence(units: Array, hits: Array, misses: Array, length: Array) -> Array:
    """That `length` periods in a row sell nothing, after `hits` that sold and `misses`.

    The rate has a beta distribution. Its prior stands for the sale that marks the series' edge.
    """
    hits = np.maximum(hits, 1)
    misses = misses + 1 / (1 + units / hits / _SIZE_THAT_FILLS_PERIODS)
    return np.asarray(np.exp(special.betaln(hits, misses + length) - special.betaln(hits, misses)))


def before_launch(sales: Array, recorded: Mask, may_be_bulk: Mask) -> Mask:
    """The periods before the first sale, where they are too many to be chance.

    One large sale is enough, unless any of them `may_be_bulk`.
    """
    selling = recorded & (sales > 0)
    before = recorded & (np.cumsum(selling, axis=0) == 0)
    units, hits = total(sales * selling), count_of(selling)
    misses = count_of(recorded & ~before & ~selling)
    wait = np.minimum(count_of(before), _LONGEST_TELLING_WAIT)
    is_unlikely = (_chance_of_silence(units, hits, misses, wait) < _NOT_YET_LAUNCHED) & (hits > 1)
    has_just_come = (hits + misses == 1) & (units >= _LARGE_FIRST_SALE)
    has_just_come &= ~(before & may_be_bulk).any(axis=0)
    return np.asarray(before & (is_unlikely | has_just_come))


def after_the_last(selling: Mask) -> Mask:
    last = np.where(selling.any(axis=0), len(selling) - 1 - selling[::-1].argmax(axis=0), -1)
    return np.asarray(np.arange(len(selling))[:, None] > last)


def has_faded(sales: Array, recorded: Mask, cycle: int) -> Mask:
    """Whether a series had dwindled by its last sale, or never sold often enough to tell."""
    selling = recorded & (sales > 0)
    alive = recorded & (np.cumsum(selling, axis=0) > 0) & ~after_the_last(selling)
    lately = alive & (
        np.cumsum(alive[::-1], axis=0)[::-1] <= max(_LAST_CYCLES * cycle, _LAST_PERIODS)
    )
    last, usual = (divide(total(sales * one), count_of(one)) for one in (lately, alive))
    return np.asarray((last < _FADED * usual) | (count_of(selling) < _LAST_PERIODS))


def outlasting(days: Array, scale: Array | float = _BREAK_SCALE_DAYS) -> Array:
    """The chance that a break is at least so long."""
    return np.asarray((1 + days / scale) ** -_BREAK_POWER)


@dataclass(frozen=True)
class Silence:
    """The run of recorded periods since the last sale, before each period and after them all.

    From period `known` on, no period informs an earlier one.
    """

    sales: Array
    recorded: Mask
    calendar: Calendar
    known: int

    @cached_property
    def _selling(self) -> Mask:
        return self.recorded & (self.sales > 0)

    @cached_property
    def _empty(self) -> Array:
        """The periods so far without a sale, but for weekdays that never have one."""
        settled = self._selling & (np.arange(len(self.sales)) < self.known)[:, None]
        knows_weekdays = settled.sum(axis=0) >= _FEWEST_SALES_TO_KNOW_WEEKDAYS
        never_sells = knows_weekdays & (by_weekday(settled, self.calendar.cycle) == 0)
        has_begun = np.cumsum(self._selling, axis=0) > 0
        return running(self.recorded & ~never_sells & has_begun & ~self._selling)

    @cached_property
    def length(self) -> Array:
        follows_a_sale = np.vstack([self._selling[:1], self._selling])
        return np.asarray(self._empty - np.maximum.accumulate(self._empty * follows_a_sale, axis=0))

    @cached_property
    def by_chance(self) -> Array:
        """How likely it is for a series that sells as it did."""
        found, is_silent = np.ones(self.length.shape), self.length > 0
        units, hits = running(self.sales * self._selling), running(self._selling)
        counts = units, hits, self._empty - self.length, self.length
        found[is_silent] = _chance_of_silence(*(one[is_silent] for one in counts))
        return found

    def _days(self, periods: Array) -> Array:
        """A break that shows at all takes a whole period."""
        return np.maximum((periods - 1) * self.calendar.period_days + 1, 0)

    @cached_property
    def odds_of_an_end(self) -> Array:
        """Against chance and a passing break, going by the series alone."""
        length, hits = self.length, running(self._selling)
        ended_by_a_sale = np.vstack([length[:1], length[:-1] * self._selling])
        habit = _SCALE_OF_A_HABIT * self._days(np.maximum.accumulate(ended_by_a_sale, axis=0))
        scale = np.clip(habit, _BREAK_SCALE_DAYS, _LONGEST_SCALE_DAYS)
        # Either may have begun at any time before the next sale was due.
        wait = divide(self._empty - length, hits)
        years = np.minimum(length, 1 + wait) / self.calendar.year
        by_a_break = _BREAKS_A_YEAR * years * outlasting(self._days(length), scale)
        return np.asarray(ENDINGS_A_YEAR * years / (self.by_chance + by_a_break))
