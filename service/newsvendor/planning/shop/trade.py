"""What every series needs to know of the whole export: its periods, and when stores traded."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.calendar import Calendar
from newsvendor.drivers import HOLIDAY, PRICE, PROMOTION
from newsvendor.errors import InvalidRequestError, LimitExceededError
from newsvendor.exports.future import CLOSED, Future
from newsvendor.exports.ids import folded
from newsvendor.exports.item_list import ItemList
from newsvendor.exports.open_orders import OpenOrders
from newsvendor.exports.records import NO_TIME, Overview, Sales, StoreDays
from newsvendor.exports.understanding import Understanding
from newsvendor.forecasting import partial
from newsvendor.forecasting.closures import closed_periods, closed_weekdays
from newsvendor.forecasting.events import Events
from newsvendor.forecasting.off_season import off_season
from newsvendor.forecasting.panel import rows_needed
from newsvendor.forecasting.silence import STORE_BREAK_DAYS, Silence, mean_break
from newsvendor.numeric import Array, Index, Mask, divide
from newsvendor.planning.shop.supply import Supplies
from newsvendor.solving import solver
from newsvendor.solving.forecasts import offsets_of
from newsvendor_schemas import limits
from newsvendor_schemas.files import PlanItem, PlanOptions

# How many periods ahead to look for one on which a store is open.
_LONGEST_WAIT = 28
_SECONDS_A_CELL = 1e-5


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
    """`is_open` and the `drivers` have a column for each store.

    A driver is NaN there unless it is the same for all of a store's items, as the weather is.
    `partial` lists the periods that were left out as incomplete. Reorders are forecast over one
    of the `horizons`. `rows` counts the past and the coming periods. `allotted` has each order's
    share of a budget, once that is known to bind.
    """

    calendar: Calendar
    events: Events
    stores: list[str]
    is_open: Mask
    has_shut: Mask
    partial: list[int]
    lists_zeros: bool
    drivers: dict[str, Array]
    future: Future
    categories: list[str]
    has_newcomers: bool
    has_suppliers: bool
    offsets: Index
    options: PlanOptions
    open_orders: OpenOrders
    supplies: Supplies
    horizons: list[int]
    rows: int
    allotted: dict[tuple[str, str], float] | None = None

    @classmethod
    def of(
        cls,
        overview: Overview,
        items: ItemList,
        future: Future,
        open_orders: OpenOrders,
        options: PlanOptions,
        work_limit: float,
    ) -> "Trade":
        totals = overview.totals
        calendar = Calendar.of(totals.date, totals.records)
        _check_size(overview, calendar, work_limit)
        units, is_open, has_shut = _opening(totals, calendar)
        offsets = _offsets(calendar, totals.stores, is_open, has_shut, future, options)
        lowest, highest = (_by_store(totals, calendar, end) for end in (0, 1))
        supplies = Supplies(calendar, int(offsets[0]), options)
        listed = [row.figures for row in items.listed] or [PlanItem.model_construct(item="")]
        horizons = supplies.horizons(listed, bool(open_orders.due))
        count = rows_needed(calendar.length, np.array([max([offsets[-1] + 1, *horizons]) - 1]))
        events = Events.of(
            calendar, count, options.country, _flagged(calendar, count, highest, future)
        )
        incomplete = list(calendar.short)
        is_explained = partial.drivers_explain(events, _mean_drivers(lowest, highest), calendar)
        if _is_last_partial(totals, calendar, units * ~has_shut, is_open, is_explained):
            is_open[-1] = False
            incomplete.append(calendar.length - 1)
        drivers = {}
        for name, values in highest.items():
            is_shared = name not in (PROMOTION, PRICE) and np.array_equal(
                lowest[name], values, True
            )
            drivers[name] = values if is_shared else np.nan * values
        for name in future.values.keys() - {CLOSED, *drivers}:
            drivers[name] = np.full(is_open.shape, np.nan)
        categories = sorted({row.category for row in items.listed if row.category})
        return cls(
            calendar=calendar,
            events=events,
            stores=totals.stores,
            is_open=is_open,
            has_shut=has_shut,
            partial=incomplete,
            lists_zeros=totals.lists_zeros,
            drivers=dict(sorted(drivers.items())),
            future=future,
            categories=categories,
            has_newcomers=bool(categories) or any(row.figures.like for row in items.listed),
            has_suppliers=any(item.supplier for item in listed),
            offsets=offsets,
            options=options,
            open_orders=open_orders,
            supplies=supplies,
            horizons=horizons,
            rows=count,
        )

    @property
    def is_claiming(self) -> bool:
        """Whether this pass only finds out what each order would like of the budget."""
        return self.options.budget is not None and self.allotted is None

    def without_budget(self) -> "Trade":
        return replace(self, options=self.options.model_copy(update={"budget": None}))

    @cached_property
    def _places(self) -> dict[str, int]:
        loose = {folded(store): place for place, store in enumerate(self.stores)}
        return loose | {store: place for place, store in enumerate(self.stores)}

    def place_of(self, store: str) -> int:
        """Another file may spell a store with other capitals."""
        return self._places[store if store in self._places else folded(store)]

    def seconds(self, overview: Overview) -> float:
        """A rough estimate of the work."""
        backtest, series = self.options.backtest, overview.series_count
        passes = (1 + len(self.drivers) / 4) * (1 + (backtest > 0)) + backtest / 40
        replays = min(backtest, 30) * 0.05
        forecasts = replays + series * (
            _SECONDS_A_CELL * self.rows * passes + 1e-4 * (1 + backtest)
        )
        reorders = series * (1 + backtest) * 1.5e-4 * (4 + max(self.horizons, default=-4))
        decisions = 1 + (self.options.budget is not None)
        return 0.05 + forecasts * (1 + len(self.horizons)) + reorders * decisions

    def stray_rows(self, sales: Sales) -> list[tuple[int, str]]:
        is_stray = np.isin(sales.date, self.calendar.strays)
        dated = dict(zip(sales.row[is_stray].tolist(), sales.date[is_stray], strict=True))
        return [
            (row, f"{day} is far from all other dates. Check it for a mistyped year.")
            for row, day in dated.items()
        ]


def _check_size(overview: Overview, calendar: Calendar, work_limit: float) -> None:
    """Before any grid is built. A few rows can name many stores over many periods."""
    stores = len(overview.totals.stores)
    if stores * calendar.length > limits.STORE_PERIODS:
        message = (
            f"{stores:,} stores over {calendar.length:,} periods are over the limit of "
            f"{limits.STORE_PERIODS:,} store periods. Check the column of stores."
        )
        raise LimitExceededError.at("sales", message)
    solver.check_work(overview.series_count * calendar.length * _SECONDS_A_CELL, work_limit)


def _opening(totals: StoreDays, calendar: Calendar) -> tuple[Array, Mask, Mask]:
    """Each store's sales by period, when it was open, and whether it has shut for good."""
    period, shape = calendar.place(totals.date), (calendar.length, len(totals.stores))
    units, rows, unknown, sold_out = (
        grid(period, totals.store, values, shape)
        for values in (np.nan_to_num(totals.units), 1.0, np.isnan(totals.units), totals.sold_out)
    )
    units, is_known = np.maximum(units, 0), (rows == 0) | (unknown < rows)
    is_known[list(calendar.short)] = False
    could_sell = is_known & ~((sold_out > 0) & (units == 0))
    # A store that shuts every winter is between two seasons, which its items' forecasts see.
    is_off = off_season(units, could_sell, calendar, calendar.length + round(calendar.year))
    is_off = is_off[: calendar.length]
    break_length = mean_break(STORE_BREAK_DAYS, calendar.period_days)
    silence = Silence(units, could_sell, calendar.cycle, break_length)
    is_over = is_off | (silence.periods & silence.is_too_long_for_a_break)
    # An export that lists zeros leaves a date out only when the store was closed.
    is_open = is_known & ((rows > 0) | (not totals.lists_zeros) | is_over)
    is_open &= ~closed_periods(units, is_open & could_sell & ~is_over, calendar.cycle)
    return units, is_open, silence.has_ended & ~is_off.any(axis=0)


def _offsets(
    calendar: Calendar,
    stores: list[str],
    is_open: Mask,
    has_shut: Mask,
    future: Future,
    options: PlanOptions,
) -> Index:
    if options.start is not None:
        first = offsets_of(calendar, np.array([options.start], "datetime64[D]"), "start")[0]
    else:
        planned = future.planned(CLOSED, [((), store) for store in stores], calendar, _LONGEST_WAIT)
        usually = closed_weekdays(is_open, calendar.cycle)[
            np.arange(_LONGEST_WAIT) % calendar.cycle
        ]
        first = np.where(np.isnan(planned), usually | has_shut, planned == 1).all(axis=1).argmin()
    return np.asarray(first + np.arange(options.periods))


def _by_store(totals: StoreDays, calendar: Calendar, end: int) -> dict[str, Array]:
    """Each driver's lowest or highest value among a store's items, by period."""
    period, shape = calendar.place(totals.date), (calendar.length, len(totals.stores))
    found = {}
    for name, values in totals.drivers.items():
        given = np.nan_to_num(values[end]), ~np.isnan(values[end])
        sums, counts = (grid(period, totals.store, one, shape) for one in given)
        found[name] = divide(sums, counts, np.nan)
    return found


def _mean_drivers(lowest: dict[str, Array], highest: dict[str, Array]) -> dict[str, Array]:
    return {name: (lowest[name] + highest[name]) / 2 for name in lowest}


def _flagged(calendar: Calendar, count: int, highest: dict[str, Array], future: Future) -> Mask:
    """The periods that either file calls a holiday in any store."""
    found = np.zeros(count, dtype=bool)
    if HOLIDAY in highest:
        found[: calendar.length] = (highest[HOLIDAY] > 0).any(axis=1)
    if HOLIDAY in future.values:
        periods = calendar.period(future.date[future.values[HOLIDAY] > 0])
        found[periods[(periods >= calendar.length) & (periods < count)]] = True
    return found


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


def refuse_if_empty(totals: StoreDays, read: Understanding) -> None:
    if not len(totals.date):
        causes = ", ".join(f"{count:,} {cause}" for cause, count in read.left_out.items())
        example = "".join(f" Row {row}: {why}" for row, why in read.bad_rows[:1])
        message = f"The export has no usable row. Left out: {causes}.{example}"
        raise InvalidRequestError.at("sales", message)
