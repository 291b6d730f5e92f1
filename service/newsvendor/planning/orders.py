"""From sales records to an order for each item and store. No series affects another's order."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from newsvendor.demand.cut import Demand
from newsvendor.forecasting.forecast import Horizon
from newsvendor.forecasting.history import History
from newsvendor.forecasting.silence import ITEM_BREAK_DAYS, mean_break
from newsvendor.models.classic.season import Classic
from newsvendor.models.shared.season import Lines, Notice
from newsvendor.numeric import Index, Mask, any_of
from newsvendor.ordering.terms import Terms
from newsvendor.planning.backtest import RULES, replay
from newsvendor.planning.buyer import Buyer
from newsvendor.planning.economics import Economics, economics_of, recent_prices
from newsvendor.planning.exports.item_list import ItemList, ListedItem
from newsvendor.planning.exports.records import Sales
from newsvendor.planning.trade import Trade, grid
from newsvendor.solving import outputs
from newsvendor.solving.entry import Json
from newsvendor.solving.inputs import column
from newsvendor.solving.solver import Progress, quietly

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
_CELLS_AT_ONCE = 20_000
_RECENT_PERIODS = 28
_FRACTION = 0.001


@dataclass(frozen=True)
class Series:
    """One item in one store, as the result names it."""

    item: str
    store: str
    name: str | None

    def labels(self) -> Json:
        name = None if self.name == self.item else self.name
        return {"item": self.item, "store": self.store or None, "name": name}

    def failed(self, error: str) -> Json:
        return {**self.labels(), **dict.fromkeys(FIGURES), "warnings": [], "error": error}


def by_name(result: Json) -> tuple[str, str]:
    return result["item"], result["store"] or ""


def _name(row: ListedItem | str) -> str | None:
    return row.figures.name if isinstance(row, ListedItem) else None


def orders(sales: Sales, items: ItemList, trade: Trade, progress: Progress = quietly) -> list[Json]:
    """`sales` must hold every record of the listed items."""
    sales = sales.select(~np.isin(sales.date, trade.calendar.strays))
    codes, owner = np.unique(sales.series, return_inverse=True)
    keys, prices = list(map(sales.key, codes.tolist())), recent_prices(sales, owner, len(codes))
    results: list[Json] = []
    solvable: list[tuple[Series, Economics]] = []
    places = np.full(len(keys), -1)
    for place, ((item, store), price) in enumerate(zip(keys, prices.tolist(), strict=True)):
        row = items.find(item, store)
        shown = sales.shown.get(item, item), trade.stores[trade.place_of(store)]
        series = Series(*shown, _name(row) or sales.names.get(item))
        found = row if isinstance(row, str) else economics_of(row, price, trade.options)
        if isinstance(found, str):
            results.append(series.failed(found))
        else:
            places[place] = len(solvable)
            solvable.append((series, found))
    sold = {*keys, *((item, "") for item, _ in keys)}
    results += [
        Series(*key, _name(row)).failed("It is in the item list, but has no sales to learn from.")
        for key, row in items.rows.items()
        if key not in sold
    ]
    order = np.argsort(places[owner], kind="stable")
    owner, size = places[owner][order], max(_CELLS_AT_ONCE // (trade.calendar.length + 20), 1)
    starts = range(0, len(solvable), size)
    with np.errstate(all="ignore"):
        for start in progress(starts, len(starts)):
            rows = slice(*np.searchsorted(owner, [start, start + size]))
            named, economics = zip(*solvable[start : start + size], strict=True)
            results += _solve(
                sales.select(order[rows]), owner[rows] - start, named, economics, trade
            )
    return sorted(results, key=by_name)


def _history(sales: Sales, owner: Index, stores: list[int], trade: Trade) -> tuple[History, Mask]:
    """The history, and which series had a period with more returns than sales."""
    calendar = trade.calendar
    period, shape = calendar.place(sales.date), (calendar.length, len(stores))
    units, sold_out, rows = (
        grid(period, owner, one, shape) for one in (sales.units, sales.sold_out, 1.0)
    )
    is_recorded = trade.is_open[:, stores] & ~np.isnan(units)
    if trade.lists_zeros:
        # Such an export has no row for an item until it is on sale.
        is_recorded &= np.cumsum(rows, axis=0) > 0
    break_length = mean_break(ITEM_BREAK_DAYS, calendar.period_days)
    history = History.cleaned(
        np.fmax(units, 0), is_recorded, sold_out > 0, rows > 0, calendar.cycle, break_length
    )
    return history, any_of(units < 0)


def _buyer(history: History, economics: Sequence[Economics], service_level: float | None) -> Buyer:
    items = [one.figures for one in economics]
    money = column(economics, "price"), column(items, "salvage"), column(items, "shortage_penalty")
    pack_size = column(items, "pack_size", np.nan)
    terms = replace(
        Terms.plain(column(economics, "cost")),
        is_plain=False,
        pack_size=np.where(
            np.isnan(pack_size), np.where(history.is_whole, 1, _FRACTION), pack_size
        ),
        max_quantity=column(items, "max_quantity", np.inf),
        on_hand=column(items, "on_hand"),
        min_quantity=column(items, "min_quantity"),
        fixed_cost=column(items, "fixed_cost"),
    )
    season = Classic(Demand.known(np.zeros(len(items))), *money)
    return Buyer(history, season, terms, service_level or 0.0)


def _order_notices(figures: Lines, economics: Sequence[Economics], trade: Trade) -> list[Notice]:
    is_shared = np.array(
        [one.figures.store is None and one.figures.on_hand > 0 for one in economics]
    )
    is_held_back = figures["unbounded_quantity"] > figures["quantity"]
    return [
        Notice(
            "quantity_at_bound",
            "max_quantity holds the order below what it would otherwise be.",
            is_held_back,
        ),
        Notice(
            "service_level_not_met",
            "No order within max_quantity reaches the service level.",
            is_held_back & (figures["in_stock_probability"] < (trade.options.service_level or 0)),
        ),
        Notice(
            "not_worth_ordering",
            "No order does better than ordering nothing.",
            (figures["quantity"] == 0) & ~is_held_back,
        ),
        Notice(
            "negative_stock",
            "The item list has less than nothing on hand, which counts as an empty shelf.",
            np.array([one.listed.has_negative_stock for one in economics]),
        ),
        Notice(
            "on_hand_in_every_store",
            "The item list names no store, so every store is taken to have its on_hand.",
            is_shared & (len(trade.stores) > 1),
        ),
    ]


def _solve(
    sales: Sales,
    owner: Index,
    named: Sequence[Series],
    economics: Sequence[Economics],
    trade: Trade,
) -> Iterator[Json]:
    calendar, stores = trade.calendar, [trade.place_of(one.store) for one in named]
    history, has_returns = _history(sales, owner, stores, trade)
    buyer = _buyer(history, economics, trade.options.service_level)
    will_open, has_shut = history.will_open(trade.offsets), trade.has_shut[stores]
    horizon = Horizon(history.panel, trade.offsets)
    figures = buyer.decide(history.predict(horizon, calendar.length, will_open & ~has_shut))
    notices = [
        *_order_notices(figures, economics, trade),
        Notice("closed_on_for_dates", "It never sells on these weekdays.", ~any_of(will_open)),
        Notice(
            "returns_ignored", "A period with more returns than sales counts as 0.", has_returns
        ),
        Notice(
            "zeros_ignored",
            "Some recent periods with no sales look like gaps in supply, and were left out.",
            any_of((history.is_recorded & ~history.is_open)[-_RECENT_PERIODS:]),
        ),
        Notice(
            "no_recent_sales",
            "Its store has sold nothing for too long to be a holiday, so it counts as shut.",
            has_shut,
        ),
        *history.notices(),
        *history.dated_notices(calendar.date(np.arange(calendar.length)).astype(str).tolist()),
    ]
    columns: Json = {name: figures[name] for name in FIGURES}
    if trade.options.backtest:
        profits, count = replay(buyer, trade.offsets, trade.options.backtest)
        columns["backtest"] = {"orders": count, **dict(zip(RULES, profits, strict=True))}
    finite = np.ones(len(named), dtype=bool)
    rows = outputs.rows(
        columns | {"warnings": outputs.warnings(notices, len(named)), "error": None}, finite
    )
    is_informed = any_of(history.is_open & ~history.sold_out)
    for place, (series, row) in enumerate(zip(named, rows, strict=True)):
        if not economics[place].has_money:
            row["expected_profit"] = None
            row.pop("backtest", None)
        if not is_informed[place]:
            yield series.failed("Every period is sold out, closed, incomplete or unreadable.")
        else:
            yield (
                series.labels() | row if finite[place] else series.failed(outputs.OVERFLOW.message)
            )
