"""When a series starts and stops, judged by how unlikely the silence before or after it is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from newsvendor.forecasting.smoothing import by_weekday
from newsvendor.numeric import Array, Index, Mask, divide, total

# The mean length in days of a break from which an item, or a whole store, comes back.
ITEM_BREAK_DAYS, STORE_BREAK_DAYS = 4, 9
# The chance that such a break starts in any one period.
_BREAK_CHANCE = 0.01
# A silence that is less likely than this is an ending; a little likelier, it is worth a word.
_ENDED, _WORRYING = 0.002, 0.02
# A series' own earlier breaks excuse a silence of up to this many mean breaks.
_LONGEST_EXCUSED = 4
_NOT_YET_LAUNCHED = 0.02
# A longer wait is no more evidence of a launch, which has to fall on some day too.
_LONGEST_TELLING_WAIT = 60
# Sales of about this size halve the belief that a period can be empty.
_SIZE_THAT_FILLS_PERIODS = 3
_LARGE_FIRST_SALE = 10
_FEWEST_SALES_TO_KNOW_WEEKDAYS = 14


def _after_last(selling: Mask) -> Mask:
    return np.asarray(np.cumsum(selling[::-1], axis=0)[::-1] == 0)


def _chance_of_silence(sales: Array, active: Mask, length: Array) -> Array:
    """That `length` periods in a row sell nothing, at a rate learnt from the `active` ones.

    The rate has a beta distribution. Its prior stands for the sale that marks the series' edge.
    """
    hits = np.maximum((active & (sales > 0)).sum(axis=0), 1)
    size = total(sales * active) / hits
    misses = (active & (sales == 0)).sum(axis=0) + 1 / (1 + size / _SIZE_THAT_FILLS_PERIODS)
    return np.asarray(np.exp(special.betaln(hits, misses + length) - special.betaln(hits, misses)))


def before_launch(sales: Array, recorded: Mask, is_stated: Mask) -> Mask:
    """The periods before the first sale, where they are too many to be chance.

    `is_stated` marks the periods for which the caller gave a figure, be it zero.
    """
    selling = recorded & (sales > 0)
    before = recorded & (np.cumsum(selling, axis=0) == 0)
    since, wait = recorded & ~before, np.minimum(before.sum(axis=0), _LONGEST_TELLING_WAIT)
    is_unlikely = _chance_of_silence(sales, since, wait.astype(float)) < _NOT_YET_LAUNCHED
    has_just_come = (since.sum(axis=0) == 1) & (total(sales * since) >= _LARGE_FIRST_SALE)
    has_just_come &= ~(before & is_stated).any(axis=0)
    return np.asarray(before & ((is_unlikely & (selling.sum(axis=0) > 1)) | has_just_come))


@dataclass(frozen=True)
class Silence:
    """The run of recorded periods after each series' last sale. `mean_break` is in periods."""

    sales: Array
    recorded: Mask
    cycle: int
    mean_break: float

    @cached_property
    def _selling(self) -> Mask:
        return self.recorded & (self.sales > 0)

    @cached_property
    def periods(self) -> Mask:
        return self.recorded & _after_last(self._selling)

    @cached_property
    def _telling(self) -> Mask:
        """Periods since the first sale, but for weekdays that never sell."""
        knows_weekdays = self._selling.sum(axis=0) >= _FEWEST_SALES_TO_KNOW_WEEKDAYS
        never_sells = knows_weekdays & (by_weekday(self._selling, self.cycle) == 0)
        return np.asarray(self.recorded & ~never_sells & (np.cumsum(self._selling, axis=0) > 0))

    @cached_property
    def length(self) -> Array:
        return np.asarray((self.periods & self._telling).sum(axis=0), dtype=float)

    @cached_property
    def _runs(self) -> Index:
        """At each sale, the length of the silence that it ended."""
        empty = np.cumsum(self._telling & ~self._selling, axis=0)
        at_last_sale = np.maximum.accumulate(empty * self._selling, axis=0)
        return np.asarray(np.diff(at_last_sale, axis=0, prepend=0))

    @cached_property
    def _by_chance(self) -> Array:
        return _chance_of_silence(self.sales, self._telling & ~self.periods, self.length)

    @cached_property
    def has_ended(self) -> Mask:
        """Whether neither chance nor a passing break explains the silence."""
        by_a_break = _BREAK_CHANCE * np.exp(-self.length / self.mean_break)
        earlier_breaks = ((self._runs >= self.length) & (self._runs <= 2 * self.length)).sum(axis=0)
        is_excusable = self.length <= _LONGEST_EXCUSED * self.mean_break
        by_habit = divide(earlier_breaks.astype(float) * is_excusable, self._selling.sum(axis=0))
        return np.asarray(self._by_chance + by_a_break + by_habit < _ENDED)

    @cached_property
    def is_too_long_for_a_break(self) -> Mask:
        return np.asarray(self.has_ended | (self.length > _LONGEST_EXCUSED * self.mean_break))

    @cached_property
    def is_worrying(self) -> Mask:
        is_unlikely = (self._by_chance < _WORRYING) & (self.length >= self.mean_break)
        return np.asarray(self.has_ended | is_unlikely)


def mean_break(days: float, period_days: float) -> float:
    """A break's mean length in periods. One that shows at all takes a whole period."""
    return 1 + (days - 1) / period_days
