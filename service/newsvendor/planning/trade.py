"""What every series needs to know of the whole export: its periods, and when stores traded."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.catalog.fit import offsets_of
from newsvendor.errors import InvalidRequestError
from newsvendor.forecasting import partial
from newsvendor.forecasting.calendar import Calendar
from newsvendor.forecasting.closures import closed_periods, closed_weekdays
from newsvendor.forecasting.silence import STORE_BREAK_DAYS, Silence, mean_break
from newsvendor.numeric import Array, Index, Mask
from newsvendor.planning.exports.ids import folded
from newsvendor.planning.exports.records import NO_TIME, Sales, StoreDays
from newsvendor.planning.exports.understanding import Understanding
from newsvendor_schemas.files import PlanOptions


def grid(
    period: Index, series: Index, values: Array | Mask | float, shape: tuple[int, int]
) -> Array:
    """Add up records by period and series, leaving out those that have no period."""
    kept = period >= 0
    weights = np.broadcast_to(values, kept.shape)[kept].astype(float)
    cells = np.bincount(period[kept] * shape[1] + series[kept], weights, shape[0] * shape[1])
    return cells.astype(float).reshape(shape)


@dataclass(frozen=True)
class Trade:
    """`is_open` has a column for each store. `partial` lists the periods left out as incomplete."""

    calendar: Calendar
    stores: list[str]
    is_open: Mask
    has_shut: Mask
    partial: list[int]
    lists_zeros: bool
    offsets: Index
    options: PlanOptions

    @classmethod
    def of(cls, totals: StoreDays, options: PlanOptions) -> "Trade":
        calendar = Calendar.of(totals.date, totals.records)
        period, shape = calendar.place(totals.date), (calendar.length, len(totals.stores))
        units, rows, unknown = (
            grid(period, totals.store, values, shape)
            for values in (np.nan_to_num(totals.units), 1.0, np.isnan(totals.units))
        )
        units, is_known = np.maximum(units, 0), (rows == 0) | (unknown < rows)
        is_known[list(calendar.short)] = False
        is_empty_shelf = (grid(period, totals.store, totals.sold_out, shape) > 0) & (units == 0)
        could_sell = is_known & ~is_empty_shelf
        break_length = mean_break(STORE_BREAK_DAYS, calendar.period_days)
        silence = Silence(units, could_sell, calendar.cycle, break_length)
        is_over = silence.periods & silence.is_too_long_for_a_break
        # An export that lists zeros leaves a date out only when the store was closed.
        is_open = is_known & ((rows > 0) | (not totals.lists_zeros) | is_over)
        is_open &= ~closed_periods(units, is_open & could_sell & ~is_over, calendar.cycle)
        incomplete = list(calendar.short)
        if _is_last_partial(totals, calendar, units * ~silence.has_ended, is_open):
            is_open[-1] = False
            incomplete.append(calendar.length - 1)
        is_closed = closed_weekdays(is_open, calendar.cycle) | silence.has_ended
        first = is_closed.all(axis=1).argmin()
        if options.start is not None:
            first = offsets_of(calendar, np.array([options.start], "datetime64[D]"), "start")[0]
        offsets = first + np.arange(options.periods)
        facts = is_open, silence.has_ended, incomplete, totals.lists_zeros
        return cls(calendar, totals.stores, *facts, offsets, options)

    @cached_property
    def _places(self) -> dict[str, int]:
        loose = {folded(store): place for place, store in enumerate(self.stores)}
        return loose | {store: place for place, store in enumerate(self.stores)}

    def place_of(self, store: str) -> int:
        """Another file may spell a store with other capitals."""
        return self._places[store if store in self._places else folded(store)]

    def seconds(self, sales: Sales) -> float:
        """A rough estimate of the work."""
        backtest = self.options.backtest
        passes = 2 + 3 * sales.sold_out.any() + len(self.offsets) / 20 + backtest / 20
        series = len(np.unique(sales.series))
        return float(series * (2e-6 * self.calendar.length * passes + 5e-5 * (1 + backtest)))

    def stray_rows(self, sales: Sales) -> list[tuple[int, str]]:
        is_stray = np.isin(sales.date, self.calendar.strays)
        dated = dict(zip(sales.row[is_stray].tolist(), sales.date[is_stray], strict=True))
        return [
            (row, f"{day} is far from all other dates. Check it for a mistyped year.")
            for row, day in dated.items()
        ]


def _is_last_partial(totals: StoreDays, calendar: Calendar, units: Array, is_open: Mask) -> bool:
    """Only stores that traded in the last period are compared with their earlier selves."""
    trading = is_open[-1] & (units[-1] > 0)
    if not trading.any():
        return False
    sold, all_open = units[:, trading].sum(axis=1), is_open[:, trading].mean(axis=1) > 0.5
    if partial.is_far_too_low(sold, all_open, calendar.cycle):
        return True
    period = calendar.place(totals.date)
    kept, minute = period >= 0, np.full(calendar.length, float(NO_TIME))
    np.maximum.at(minute, period[kept], totals.minute[kept])
    receipts = np.bincount(period[kept], totals.records[kept], calendar.length).astype(float)
    return calendar.cycle > 1 and partial.stops_early(
        sold, all_open, calendar.cycle, receipts, minute
    )


def refuse_if_empty(totals: StoreDays, read: Understanding) -> None:
    if not len(totals.date):
        causes = ", ".join(f"{count:,} {cause}" for cause, count in read.left_out.items())
        example = "".join(f" Row {row}: {why}" for row, why in read.bad_rows[:1])
        message = f"The export has no usable row. Left out: {causes}.{example}"
        raise InvalidRequestError.at("sales", message)
