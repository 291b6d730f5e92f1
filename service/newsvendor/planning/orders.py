"""From sales records to an order for each item and store. No series affects another's order."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from newsvendor.catalog import outputs
from newsvendor.catalog.entry import Json
from newsvendor.catalog.fit import LONGEST_CLOSURE, offsets_of
from newsvendor.catalog.inputs import column
from newsvendor.catalog.solving import Progress, quietly
from newsvendor.demand.cut import Demand
from newsvendor.errors import InvalidRequestError
from newsvendor.forecasting.forecast import Horizon
from newsvendor.forecasting.history import History
from newsvendor.forecasting.periods import Calendar, closed_periods, closed_weekdays
from newsvendor.models.classic import Classic
from newsvendor.models.season import Notice
from newsvendor.numeric import Array, Index, Mask, any_of
from newsvendor.ordering.terms import Terms
from newsvendor.planning.backtest import RULES, Buyer
from newsvendor.planning.exports.item_list import ItemList
from newsvendor.planning.exports.records import Sales
from newsvendor_schemas.files import PlanItem, PlanOptions

FIGURES = (
    "quantity",
    "expected_profit",
    "expected_demand",
    "demand_sd",
    "expected_sales",
    "expected_leftover",
    "in_stock_probability",
    "fill_rate",
)
# In a store that is open, an item that has not sold for this long has stopped selling.
_LONGEST_ABSENCE = 7
_CELLS_AT_ONCE = 20_000


@dataclass(frozen=True)
class Trade:
    """What every series needs to know of the whole export."""

    calendar: Calendar
    stores: dict[str, int]
    is_open: Mask
    offsets: Index
    backtest: int

    @classmethod
    def of(cls, totals: Sales, options: PlanOptions) -> "Trade":
        """`totals` has one record for each store and date."""
        if not len(totals.date):
            raise InvalidRequestError.at("sales", "The export has no usable row.")
        calendar = Calendar.of(totals.date)
        period, shape = calendar.period(totals.date), (calendar.length, len(totals.stores))
        units, rows = (_grid(period, totals.store, values, shape) for values in (totals.units, 1.0))
        # An export that lists zeros leaves a date out only when the store was closed.
        is_open = (rows > 0) | (not totals.lists_zeros)
        is_open &= ~closed_periods(np.maximum(units, 0), is_open, calendar.cycle, LONGEST_CLOSURE)
        first = closed_weekdays(is_open, calendar.cycle).all(axis=1).argmin()
        if options.start is not None:
            first = offsets_of(calendar, np.array([options.start], "datetime64[D]"), "start")[0]
        stores = {store: place for place, store in enumerate(totals.stores)}
        return cls(calendar, stores, is_open, first + np.arange(options.periods), options.backtest)

    def seconds(self, sales: Sales) -> float:
        """A rough estimate of the work."""
        passes = 2 + 3 * sales.sold_out.any() + len(self.offsets) / 20 + self.backtest / 20
        series = len(np.unique(sales.series))
        return float(series * (2e-6 * self.calendar.length * passes + 5e-5 * (1 + self.backtest)))


def _grid(
    period: Index, series: Index, values: Array | Mask | float, shape: tuple[int, int]
) -> Array:
    """Add up records by period and series, leaving out those before the calendar starts."""
    kept = period >= 0
    weights = np.broadcast_to(values, kept.shape)[kept].astype(float)
    cells = np.bincount(period[kept] * shape[1] + series[kept], weights, shape[0] * shape[1])
    return cells.astype(float).reshape(shape)


def _failed(item: str, store: str, error: str) -> Json:
    figures = dict.fromkeys(FIGURES)
    return {"item": item, "store": store or None, **figures, "warnings": [], "error": error}


def by_name(result: Json) -> tuple[str, str]:
    return result["item"], result["store"] or ""


def orders(sales: Sales, items: ItemList, trade: Trade, progress: Progress = quietly) -> list[Json]:
    """`sales` must hold every record of the listed items."""
    codes, series = np.unique(sales.series, return_inverse=True)
    keys = [sales.names(code) for code in codes.tolist()]
    found = [items.find(*key) for key in keys]
    results = [
        _failed(*key, why) for key, why in zip(keys, found, strict=True) if isinstance(why, str)
    ]
    sold = {*keys, *((item, "") for item, _ in keys)}
    message = "It is in the item list, but has no sales to learn from."
    results += [_failed(*key, message) for key in items.rows if key not in sold]
    usable = np.array([not isinstance(one, str) for one in found], dtype=bool)
    places, series = np.flatnonzero(usable), np.where(usable, np.cumsum(usable) - 1, -1)[series]
    order = np.argsort(series, kind="stable")
    series, size = series[order], max(_CELLS_AT_ONCE // (trade.calendar.length + 20), 1)
    starts = range(0, len(places), size)
    with np.errstate(all="ignore"):
        for start in progress(starts, len(starts)):
            rows, part = (
                slice(*np.searchsorted(series, [start, start + size])),
                places[start : start + size],
            )
            economics = [one for place in part if not isinstance(one := found[place], str)]
            records = sales.select(order[rows])
            results += _solve(
                records, series[rows] - start, [keys[at] for at in part], economics, trade
            )
    return sorted(results, key=by_name)


def _solve(
    sales: Sales,
    series: Index,
    keys: Sequence[tuple[str, str]],
    items: list[PlanItem],
    trade: Trade,
) -> Iterator[Json]:
    calendar = trade.calendar
    period, shape = calendar.period(sales.date), (calendar.length, len(keys))
    units, sold_out = (
        _grid(period, series, sales.units, shape),
        _grid(period, series, sales.sold_out, shape) > 0,
    )
    is_open = trade.is_open[:, [trade.stores[store] for _, store in keys]] & ~np.isnan(units)
    has_returns, units = any_of(units < 0), np.fmax(units, 0)
    absent = closed_periods(units, is_open & ~sold_out, calendar.cycle, _LONGEST_ABSENCE)
    history = History(units, is_open & ~absent, sold_out, calendar.cycle)
    money = (column(items, name) for name in ("price", "salvage", "shortage_penalty"))
    season = Classic(Demand.known(np.zeros(len(items))), *money)
    pack_size = column(items, "pack_size", np.nan)
    terms = replace(
        Terms.plain(column(items, "cost")),
        is_plain=False,
        pack_size=np.where(np.isnan(pack_size), np.where(history.is_whole, 1, 0.001), pack_size),
        max_quantity=column(items, "max_quantity", np.inf),
        on_hand=column(items, "on_hand"),
        min_quantity=column(items, "min_quantity"),
        fixed_cost=column(items, "fixed_cost"),
    )
    buyer, will_open = Buyer(history, season, terms), history.will_open(trade.offsets)
    horizon = Horizon(history.panel, trade.offsets)
    figures = buyer.decide(history.predict(horizon, calendar.length, will_open))
    is_shared = np.array([item.store is None and item.on_hand > 0 for item in items])
    notices = [
        Notice(
            "not_worth_ordering",
            "No order does better than ordering nothing.",
            figures["quantity"] == 0,
        ),
        Notice("closed_on_for_dates", "It never sells on these weekdays.", ~any_of(will_open)),
        Notice(
            "returns_ignored", "A period with more returns than sales counts as 0.", has_returns
        ),
        Notice(
            "on_hand_in_every_store",
            "The item list names no store, so every store is taken to have its on_hand.",
            is_shared & (len(trade.stores) > 1),
        ),
        Notice(
            "zeros_ignored",
            "Some recent periods with no sales look like gaps in supply, and were left out.",
            any_of(absent[-28:]),
        ),
        *history.notices(),
    ]
    columns: Json = {
        "item": [item for item, _ in keys],
        "store": [store or None for _, store in keys],
        **figures,
    }
    if trade.backtest:
        profits, count = buyer.replay(horizon, trade.backtest)
        columns["backtest"] = {"orders": count, **dict(zip(RULES, profits, strict=True))}
    finite = np.ones(len(keys), dtype=bool)
    rows = outputs.rows(
        columns | {"warnings": outputs.warnings(notices, len(keys)), "error": None}, finite
    )
    is_informed = any_of(history.is_open & ~sold_out)
    for key, row, is_finite, knows in zip(keys, rows, finite, is_informed, strict=True):
        if not knows:
            yield _failed(*key, "Every period is sold out, closed, unreadable or too old.")
        else:
            yield row if is_finite else _failed(*key, outputs.OVERFLOW.message)
