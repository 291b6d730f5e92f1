"""From the sales records of some items to an order for each of them in each store."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from newsvendor.forecasting import notices
from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.forecasting.history import History
from newsvendor.forecasting.pooling import Pool
from newsvendor.models.shared.season import Notice
from newsvendor.numeric import Index, Mask, any_of
from newsvendor.planning.backtest import RULES, replay
from newsvendor.planning.buyer import Buyer
from newsvendor.planning.economics import Economics, economics_of, recent_prices
from newsvendor.planning.exports.item_list import ItemList, ListedItem
from newsvendor.planning.exports.records import Sales
from newsvendor.planning.newcomers import Example
from newsvendor.planning.panels import Series, panel_of, series_a_panel
from newsvendor.planning.results import results_of
from newsvendor.planning.trade import Trade
from newsvendor.solving import forecasts
from newsvendor.solving.entry import Json
from newsvendor.solving.solver import Progress, quietly

_RECENT_PERIODS = 28
_UNINFORMED = "Every period is sold out, closed, incomplete or unreadable."


@dataclass
class Orders:
    """`sold` has each series' item and store, and `examples` what new items may borrow from."""

    results: list[Json] = field(default_factory=list)
    sold: set[tuple[str, str]] = field(default_factory=set)
    examples: list[Example] = field(default_factory=list)

    def add(self, other: "Orders") -> None:
        self.results += other.results
        self.sold |= other.sold
        self.examples += other.examples


def orders(
    sales: Sales, items: ItemList, trade: Trade, pool: Pool, progress: Progress = quietly
) -> Orders:
    """`sales` must hold every record of its items. The sample must come first, to fill the pool."""
    sales = sales.select(~np.isin(sales.date, trade.calendar.strays))
    codes, owner = np.unique(sales.series, return_inverse=True)
    has_sold = np.bincount(owner, sales.units > 0, len(codes)) > 0
    prices, entries = recent_prices(sales, owner, len(codes)).tolist(), []
    for place, (item, store) in enumerate(map(sales.key, codes.tolist())):
        row = items.find(item, store)
        listed = row if isinstance(row, ListedItem) else None
        if listed and listed.figures.like and not has_sold[place]:
            continue
        name = (listed and listed.figures.name) or sales.names.get(item)
        shown = sales.shown.get(item, item), trade.stores[trade.place_of(store)]
        series = Series(item, *shown, name, listed.category if listed else None)
        entries.append((series, economics_of(row, prices[place], trade.options), place))
    # One order of the series, however the files were cut up, keeps every sum the same.
    entries.sort(key=lambda entry: (entry[0].item, entry[0].store))
    places = np.full(len(codes), -1)
    places[[place for _, _, place in entries]] = np.arange(len(entries))
    order = np.argsort(places[owner], kind="stable")
    owner, found = places[owner][order], Orders()
    room = len(entries) if pool.is_empty else series_a_panel(trade)
    blocks = list(_blocks([series.item for series, _, _ in entries], room))
    with np.errstate(all="ignore"):
        for start, stop in progress(blocks, len(blocks)):
            rows = slice(*np.searchsorted(owner, [start, stop]))
            named, economics, _ = zip(*entries[start:stop], strict=True)
            found.add(
                _solve(
                    sales.select(order[rows]), owner[rows] - start, named, economics, trade, pool
                )
            )
    return found


def _blocks(items: list[str], room: int) -> Iterator[tuple[int, int]]:
    """Runs of about `room` series, which never part an item's stores."""
    start = 0
    for stop in range(1, len(items) + 1):
        if stop == len(items) or (stop - start >= room and items[stop] != items[stop - 1]):
            yield start, stop
            start = stop


def _notices(forecaster: Forecaster, has_returns: Mask, has_shut: Mask) -> list[Notice]:
    history = forecaster.history
    will_close = history.will_close[forecaster.offsets]
    is_holiday = history.is_holiday[history.panel.length + forecaster.offsets]
    return [
        Notice(
            "no_recent_sales",
            "Its store has sold nothing for too long to be a holiday, so it counts as shut.",
            has_shut & will_close.all(axis=0),
        ),
        Notice(
            "closed_on_for_dates",
            "It is closed on these days, or never sells on them.",
            will_close.all(axis=0) & ~has_shut,
        ),
        Notice(
            "closed_on_for_dates",
            "It is taken to be closed on a holiday among these days.",
            any_of(will_close & is_holiday) & ~has_shut,
        ),
        Notice(
            "returns_ignored", "A period with more returns than sales counts as 0.", has_returns
        ),
        Notice(
            "zeros_ignored",
            "Some recent periods with no sales look like gaps in supply, and were left out.",
            any_of(history.breaks[-_RECENT_PERIODS:]),
        ),
        *notices.of_forecast(forecaster),
    ]


def _solve(
    sales: Sales,
    owner: Index,
    named: Sequence[Series],
    economics: Sequence[Economics],
    trade: Trade,
    pool: Pool,
) -> Orders:
    (panel, has_returns), options = panel_of(sales, owner, named, trade), trade.options
    history = History(panel, panel.length)
    forecaster = Forecaster(history, trade.offsets, pool.within("plan"))
    prediction, is_informed = (
        forecaster.predict(panel.length),
        any_of(history.is_open & ~panel.sold_out),
    )
    economics = [
        one if knows or one.error else replace(one, error=_UNINFORMED)
        for one, knows in zip(economics, is_informed, strict=True)
    ]
    buyer = Buyer.of(economics, panel.is_whole, options.service_level)
    figures = buyer.decide(prediction)
    extras: Json = {}
    if "history" in options.include:
        extras["history"] = forecasts.histories(forecaster, prediction, figures["expected_demand"])
    remarks = _notices(forecaster, has_returns, trade.has_shut[panel.store])
    if options.backtest:
        profits, count = replay(buyer, history, trade.offsets, options.backtest, pool)
        extras["backtest"] = {"orders": count, **dict(zip(RULES, profits, strict=True))}
    moments = figures["expected_demand"].tolist(), (figures["demand_sd"] ** 2).tolist()
    examples = map(Example, named, *moments, panel.is_whole.tolist())
    return Orders(
        results_of(named, buyer, prediction, figures, remarks, extras, trade),
        {(one.item, one.store) for one in named},
        list(compress(examples, is_informed)) if trade.has_newcomers else [],
    )
