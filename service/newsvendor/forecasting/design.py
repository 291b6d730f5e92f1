"""The columns that are known in advance: the calendar, closures and the drivers."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.calendar import MONTH, WEEK
from newsvendor.drivers import HOLIDAY, PRICE, PROMOTION
from newsvendor.forecasting.events import NEAR_DAYS, NEAR_PERIODS
from newsvendor.forecasting.history import History
from newsvendor.forecasting.panel import Panel
from newsvendor.forecasting.pooling import Grouping, Pool
from newsvendor.forecasting.smoothing import median_where, nearest_filled, remembered, shifted
from newsvendor.numeric import Array, divide, pick

# How slowly a driver's usual level follows it, for days and for longer periods.
_USUAL_MEMORY = {WEEK: 0.97, 1: 0.95}
# A price cut of a quarter counts as one promotion.
_PRICE_SCALE = -4
_RECENT_PRICES = {WEEK: 28, 1: 6}
_FIRST_DAYS, _EARLY_DAYS, _LAST_DAYS = 3, 10, 2
_DAYS_TO_SEE_PAY_DAYS = 90
_MOSTLY_ON = 0.75
_SATURDAY = 5
# Beyond this many scales, a driver's value is more likely an error than a stronger cause.
_WIDEST = 6
# A weekday is usually closed if it was so in this share of the weeks, as they are remembered.
_USUALLY_CLOSED, _CLOSURE_MEMORY = 0.5, 0.8
_A_MONDAY = np.datetime64("2024-01-01")


@dataclass(frozen=True)
class Column:
    """`effect` names it in explanations. `freedom` is how far items and stores may differ on it.

    `size` is how large it may be for the whole chain, beside most effects.
    """

    effect: str
    values: Array
    freedom: float
    size: float = 1.0


@dataclass(frozen=True)
class Design:
    history: History
    pool: Pool

    @property
    def panel(self) -> Panel:
        return self.history.panel

    @property
    def known(self) -> int:
        return self.history.known

    def columns(self) -> list[Column]:
        found = [*self._calendar(), *self._closures(), *self._holidays()]
        for name in self.panel.drivers:
            if name in self.panel.given:
                continue
            if name == PRICE:
                found += self._price()
            elif name != HOLIDAY:
                found += self._driver(name)
        used = self.pool.shared(
            "used", lambda: [bool(one.values[: self.known].any()) for one in found]
        )
        return [one for one, is_used in zip(found, used, strict=True) if is_used]

    @property
    def _is_daily(self) -> bool:
        return self.panel.calendar.cycle > 1

    def _weekday(self) -> Array:
        days = self.panel.calendar.date(np.arange(self.panel.shape[0]))
        return np.asarray((days - _A_MONDAY).astype(int) % WEEK)[:, None]

    def _calendar(self) -> Iterator[Column]:
        if not self._is_daily:
            return
        for day in range(WEEK):
            yield Column("weekday", (self._weekday() == day) - 1 / WEEK, freedom=3)
        days = self.panel.calendar.date(np.arange(self.panel.shape[0]))
        months = days.astype("datetime64[M]")
        gone, left = (days - months).astype(int), (months + MONTH - days).astype(int)
        # Pay days show only once the months have come round a few times.
        is_seen = float(self.known >= _DAYS_TO_SEE_PAY_DAYS)
        for is_in in (gone < _FIRST_DAYS, gone < _EARLY_DAYS, left <= _LAST_DAYS):
            yield Column("time_of_month", is_in[:, None] * is_seen, freedom=0.5, size=0.15)

    def _closures(self) -> Iterator[Column]:
        """Shoppers stock up before a closure that the weekday does not explain."""
        if not self._is_daily:
            return
        panel = self.panel
        was_closed = ~panel.is_recorded & (panel.closed[: panel.length] != 0)
        closed = np.vstack([was_closed, self.history.may_close]).astype(float)
        closed *= np.cumsum(self.history.trades, axis=0) > 0
        closures, weeks = (
            remembered(one, _CLOSURE_MEMORY, WEEK) for one in (closed, np.ones(closed.shape))
        )
        unusual = closed * (divide(closures, weeks, 1.0) < _USUALLY_CLOSED)
        for step in (-2, -1, 1):
            yield Column("closure", shifted(unusual, step), freedom=1)

    def _holidays(self) -> Iterator[Column]:
        holiday, events = self.history.is_holiday.astype(float), self.panel.events
        # An order for an eve seldom comes with word of the holiday after it.
        expected = np.maximum(holiday * ~events.is_day_off[:, None], events.is_expected[:, None])
        for step in (NEAR_DAYS if self._is_daily else NEAR_PERIODS)[1:]:
            yield Column(HOLIDAY, shifted(expected, step) * (1 - expected), freedom=1)
        is_weekend = self._is_daily & (self._weekday() >= _SATURDAY)
        yield Column(HOLIDAY, holiday * ~is_weekend, freedom=3)
        yield Column(HOLIDAY, holiday * is_weekend, freedom=1.5)

    def _completed(self, name: str, when_silent: Array | float) -> Array:
        given, length = self.panel.drivers[name], self.panel.length
        found = np.vstack([nearest_filled(given[:length]), given[length:]])
        return np.where(np.isnan(found), when_silent, found)

    def _gap(self, values: Array) -> Array:
        """How far a driver is from its usual level; 0 where it is not given."""
        is_given, memory = ~np.isnan(values), _USUAL_MEMORY[self.panel.calendar.cycle]
        given = np.nan_to_num(values)
        usual = divide(remembered(given, memory), remembered(is_given.astype(float), memory), given)
        return np.where(is_given & ~np.isclose(given, usual), given - usual, 0)

    def _of_others(self, name: str, gap: Array) -> Iterator[Column]:
        """The store's other items draw shoppers in, or away."""
        panel = self.panel
        if self.pool.shared("has items", lambda: bool(panel.item.max() > 0)):
            stores = Grouping("store", panel.store, panel.store_count, True)
            count = np.maximum(np.bincount(panel.store, minlength=panel.store_count), 1)
            mean = stores.learn(self.pool, name, lambda: stores.sums(gap) / count)
            yield Column(name, mean, freedom=1)

    @cached_property
    def regular_price(self) -> Array:
        """The last price outside a promotion, unless it is a cut that no item list confirms."""
        length, recent = self.panel.length, _RECENT_PRICES[self.panel.calendar.cycle]
        prices = np.ascontiguousarray(nearest_filled(self.panel.drivers[PRICE][:length]))
        on_promotion = self.history.is_promoted[:length]
        is_regular = ~on_promotion | on_promotion.all(axis=0)
        age = np.cumsum(is_regular[::-1], axis=0)[::-1]
        last = pick(prices, (is_regular & (age == 1)).argmax(axis=0))
        is_recent = is_regular & (age <= recent)
        # With a cut in every other week, the median is a price that was never charged.
        is_upper = is_recent & (prices >= median_where(prices, is_recent))
        lately = np.fmin.reduce(np.where(is_upper, prices, np.nan))
        return np.where(np.isclose(last, self.panel.listed_price), last, np.fmax(last, lately))

    @cached_property
    def prices(self) -> Array:
        """For past and coming periods; NaN for a series that has none."""
        return self._completed(PRICE, self.regular_price)

    def _price(self) -> Iterator[Column]:
        prices, known = self.prices, self.prices[: self.known]
        against_usual = np.nan_to_num(np.log(prices / median_where(known, ~np.isnan(known))))
        yield Column(PRICE, np.clip(_PRICE_SCALE * against_usual, -_WIDEST, _WIDEST), freedom=2)
        # Shoppers also judge a price by those that they have lately seen.
        cut = np.clip(_PRICE_SCALE * self._gap(np.log(prices)), -_WIDEST, _WIDEST)
        yield Column(PRICE, cut, freedom=1)
        yield Column(PRICE, np.maximum(cut, 0), freedom=1)
        yield Column(PRICE, shifted(cut, 1), freedom=0.5)
        yield from self._of_others(PRICE, cut)

    def _driver(self, name: str) -> Iterator[Column]:
        past = self.panel.drivers[name][: self.known]
        given = self.pool.shared((name, "values"), lambda: _describe(past[~np.isnan(past)]))
        if name == PROMOTION or given.is_flag:
            yield from self._switch(
                name, np.clip(self._completed(name, 0) / given.size, 0, _WIDEST)
            )
            return
        values = self._completed(name, np.nan)
        if given.is_mostly_off:
            # Such as rain: the first few units matter most.
            values = np.log1p(np.maximum(values, 0) / given.size)
        gap = self._gap(values)
        scale = self.pool.shared((name, "scale"), lambda: 2 * float(gap[: self.known].std()))
        gap = np.clip(divide(gap, np.array(scale)), -_WIDEST, _WIDEST)
        yield Column(name, gap, freedom=1 if given.is_mostly_off else 0.3)
        if given.is_mostly_off:
            yield Column(name, shifted(gap, 1), freedom=0.3)
            yield from self._of_others(name, gap)

    def _switch(self, name: str, on: Array) -> Iterator[Column]:
        yield Column(name, on, freedom=2)
        if name != PROMOTION:
            return
        # Shoppers who stocked up stay away afterwards.
        yield Column(name, shifted(on, 1), freedom=0.5)
        yield from self._of_others(name, self._gap(on))
        if self._is_daily:
            starts = on * (shifted(on, 1) == 0)
            yield Column(name, starts, freedom=0.5)
            yield Column(name, on * shifted(starts, 1), freedom=0.5)
            week_before = sum(shifted(on, step) for step in range(1, WEEK + 1))
            yield Column(name, (on == 0) * np.minimum(week_before, 1), freedom=0.5)


@dataclass(frozen=True)
class _Values:
    """What kind of driver it is. `size` is its usual value when it is not zero."""

    is_flag: bool
    is_mostly_off: bool
    size: float


def _describe(values: Array) -> _Values:
    on = values[values != 0]
    is_mostly_off = len(on) < _MOSTLY_ON * len(values) and bool((on > 0).all())
    return _Values(
        bool((on == 1).all()), is_mostly_off, float(np.median(np.abs(on))) if len(on) else 1.0
    )
