"""When each store traded, and what the whole export says of drivers and holidays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.calendar import Calendar
from newsvendor.drivers import HOLIDAY, PRICE, PROMOTION
from newsvendor.exports.future import CLOSED, Future
from newsvendor.exports.ids import folded
from newsvendor.exports.records import NO_TIME, StoreDays
from newsvendor.forecasting import partial
from newsvendor.forecasting.closures import closed_periods, closed_weekdays
from newsvendor.forecasting.events import Events
from newsvendor.forecasting.off_season import OffSeason
from newsvendor.forecasting.panel import rows_needed
from newsvendor.forecasting.silence import Silence, after_the_last
from newsvendor.numeric import Array, Index, Mask, divide

# A store's usual break in days. It has shut once it is silent for so many breaks, if chance would
# not explain that; and no closure lasts longer than the last number of them.
_BREAK_DAYS, _BREAKS_TO_SHUT, _NO_CHANCE, _LONGEST_BREAK = 9, 1.6, 0.002, 4


def grid(
    period: Index, series: Index, values: Array | Mask | float, shape: tuple[int, int]
) -> Array:
    """Add up records by period and series, leaving out those that have no period."""
    kept = period >= 0
    weights = np.broadcast_to(values, kept.shape)[kept].astype(float)
    cells = np.bincount(period[kept] * shape[1] + series[kept], weights, shape[0] * shape[1])
    return cells.astype(float).reshape(shape)


def _by_store(totals: StoreDays, calendar: Calendar, values: Array | Mask | float) -> Array:
    shape = calendar.length, len(totals.stores)
    return grid(calendar.place(totals.date), totals.store, values, shape)


@dataclass(frozen=True)
class Drivers:
    """What is known in advance. `of_stores` has a row for each past period, and a column a store.

    A driver is NaN there unless it is the same for all of a store's items, as the weather is.
    `holidays` are the periods that either file calls one in any store.
    """

    of_stores: dict[str, Array]
    future: Future
    country: str | None
    holidays: Index
    explain_last_period: bool

    @classmethod
    def of(
        cls, totals: StoreDays, calendar: Calendar, future: Future, country: str | None
    ) -> "Drivers":
        lowest, highest = (_among_items(totals, calendar, end) for end in (0, 1))
        of_stores = {
            name: np.full((calendar.length, len(totals.stores)), np.nan)
            for name in sorted({*highest, *future.values} - {CLOSED})
        }
        for name in highest.keys() - {PROMOTION, PRICE}:
            if np.array_equal(lowest[name], highest[name], equal_nan=True):
                of_stores[name] = highest[name]
        holidays = _holidays(calendar, highest, future)
        events = _events(calendar, rows_needed(calendar.length, 1), country, holidays)
        usual = {name: (lowest[name] + highest[name]) / 2 for name in lowest}
        is_explained = partial.drivers_explain(events, usual, calendar)
        return cls(of_stores, future, country, holidays, is_explained)

    def events(self, calendar: Calendar, rows: int) -> Events:
        return _events(calendar, rows, self.country, self.holidays)


def _events(calendar: Calendar, rows: int, country: str | None, holidays: Index) -> Events:
    return Events.of(calendar, rows, country, np.isin(np.arange(rows), holidays))


def _among_items(totals: StoreDays, calendar: Calendar, end: int) -> dict[str, Array]:
    """Each driver's lowest or highest value among a store's items, by period."""
    found = {}
    for name, values in totals.drivers.items():
        given = np.nan_to_num(values[end]), ~np.isnan(values[end])
        sums, counts = (_by_store(totals, calendar, one) for one in given)
        found[name] = divide(sums, counts, np.nan)
    return found


def _holidays(calendar: Calendar, highest: dict[str, Array], future: Future) -> Index:
    past = coming = np.array([], np.intp)
    if HOLIDAY in highest:
        past = np.flatnonzero((highest[HOLIDAY] > 0).any(axis=1))
    if HOLIDAY in future.values:
        coming = calendar.period(future.date[future.values[HOLIDAY] > 0])
    return np.concatenate([past, coming[coming >= calendar.length]])


@dataclass(frozen=True)
class Stores:
    """`is_open` has a row for each past period. `incomplete` lists those that were left out."""

    names: list[str]
    is_open: Mask
    has_shut: Mask
    incomplete: list[int]
    lists_zeros: bool

    @classmethod
    def of(cls, totals: StoreDays, calendar: Calendar, drivers: Drivers) -> "Stores":
        units, is_open, has_shut = _opening(totals, calendar)
        incomplete, is_explained = list(calendar.short), drivers.explain_last_period
        if _is_last_partial(totals, calendar, units * ~has_shut, is_open, is_explained):
            is_open[-1] = False
            incomplete.append(calendar.length - 1)
        return cls(totals.stores, is_open, has_shut, incomplete, totals.lists_zeros)

    @cached_property
    def _places(self) -> dict[str, int]:
        loose = {folded(store): place for place, store in enumerate(self.names)}
        return loose | {store: place for place, store in enumerate(self.names)}

    def place_of(self, store: str) -> int:
        """Another file may spell a store with other capitals."""
        return self._places[store if store in self._places else folded(store)]

    def all_closed(self, count: int, calendar: Calendar, future: Future) -> Mask:
        """For the periods after the history, whether no store is open."""
        planned = future.planned(CLOSED, [((), store) for store in self.names], calendar, count)
        usually = closed_weekdays(self.is_open, calendar.cycle)[np.arange(count) % calendar.cycle]
        return np.asarray(
            np.where(np.isnan(planned), usually | self.has_shut, planned == 1).all(axis=1)
        )


def _opening(totals: StoreDays, calendar: Calendar) -> tuple[Array, Mask, Mask]:
    """Each store's sales by period, when it was open, and whether it has shut for good."""
    units, rows, unknown, sold_out = (
        _by_store(totals, calendar, values)
        for values in (np.nan_to_num(totals.units), 1.0, np.isnan(totals.units), totals.sold_out)
    )
    units, is_known = np.maximum(units, 0), (rows == 0) | (unknown < rows)
    is_known[list(calendar.short)] = False
    could_sell = is_known & ~((sold_out > 0) & (units == 0))
    # A store that shuts every winter is between two seasons, which its items' forecasts see.
    off = OffSeason.of(units, could_sell, calendar, calendar.length + round(calendar.year))
    is_off = off.periods[: calendar.length] & (units == 0)
    silence = Silence(units, could_sell, calendar, calendar.length)
    # In periods. A break that shows at all takes a whole one.
    breaks = silence.length[-1] / (1 + (_BREAK_DAYS - 1) / calendar.period_days)
    has_shut = (silence.by_chance[-1] < _NO_CHANCE) & (breaks > _BREAKS_TO_SHUT)
    is_last = could_sell & after_the_last(units > 0)
    is_over = is_off | (is_last & (has_shut | (breaks > _LONGEST_BREAK)))
    # An export that lists zeros leaves a date out only when the store was closed.
    is_open = is_known & ((rows > 0) | (not totals.lists_zeros) | is_over)
    is_open &= ~closed_periods(units, is_open & could_sell & ~is_over, calendar.cycle)
    return units, is_open, has_shut & ~is_off.any(axis=0)


def _is_last_partial(
    totals: StoreDays, calendar: Calendar, units: Array, is_open: Mask, is_explained: bool
) -> bool:
    """Only stores that traded in the last period are compared with their earlier selves."""
    trading = is_open[-1] & (units[-1] > 0)
    if not trading.any():
        return False
    sold, all_open = units[:, trading].sum(axis=1), is_open[:, trading].mean(axis=1) > 0.5
    if not is_explained and partial.is_far_too_low(sold, all_open, calendar):
        return True
    period = calendar.place(totals.date)
    kept, minute = period >= 0, np.full(calendar.length, float(NO_TIME))
    np.maximum.at(minute, period[kept], totals.minute[kept])
    receipts = np.bincount(period[kept], totals.records[kept], calendar.length).astype(float)
    return calendar.cycle > 1 and partial.stops_early(
        sold, all_open, calendar.cycle, receipts, minute
    )
