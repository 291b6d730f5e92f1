"""From the sales records of some items to a forecast for each of them in each store."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from newsvendor.exports.item_list import ItemList, ListedItem
from newsvendor.exports.records import Sales
from newsvendor.forecasting import notices
from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.forecasting.history import History
from newsvendor.forecasting.panel import Panel
from newsvendor.forecasting.pooling import Pool
from newsvendor.forecasting.shape import Prediction
from newsvendor.models.shared.season import Notice
from newsvendor.numeric import Array, Mask, any_of, divide, total
from newsvendor.planning.backtest.reorders import replay as replay_reorders
from newsvendor.planning.backtest.seasons import RULES, replay
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.orders.restocking import Restocking
from newsvendor.planning.outlook.coming import Forecasts, Reach, Remarks, in_reach
from newsvendor.planning.outlook.panels import (
    ALL_OWN,
    NotOwn,
    Series,
    less,
    panel_of,
    series_a_panel,
)
from newsvendor.planning.outlook.runs import Outlook
from newsvendor.planning.shop.economics import Economics, economics_of, recent_prices
from newsvendor.planning.shop.trade import Trade
from newsvendor.solving.forecasts import histories
from newsvendor.solving.solver import Progress, quietly

_RECENT_PERIODS, _RECENT_CYCLES = 28, 4


def forecast(
    sales: Sales,
    items: ItemList,
    trade: Trade,
    pool: Pool,
    progress: Progress = quietly,
    not_own: NotOwn = ALL_OWN,
) -> Iterator[tuple[Forecasts, Forecaster]]:
    """A panel at a time. The forecaster holds its whole history, so should not be kept.

    `sales` must hold every record of its items. The sample must come first, to fill the pool.
    """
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
        entries.append((series, economics_of(row, prices[place], trade.supplies), place))
    # One order of the series, however the files were cut up, keeps every sum the same.
    entries.sort(key=lambda entry: (entry[0].item, entry[0].store))
    places = np.full(len(codes), -1)
    places[[place for _, _, place in entries]] = np.arange(len(entries))
    order = np.argsort(places[owner], kind="stable")
    owner = places[owner][order]
    room = len(entries) if pool.is_empty else series_a_panel(trade)
    blocks = list(_blocks([series.item for series, _, _ in entries], room))
    for start, stop in progress(blocks, len(blocks)):
        rows = slice(*np.searchsorted(owner, [start, stop]))
        named, economics, _ = zip(*entries[start:stop], strict=True)
        panel, has_returns = panel_of(sales.select(order[rows]), owner[rows] - start, named, trade)
        yield _of_panel(less(panel, named, not_own), has_returns, named, economics, trade, pool)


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


def _why_uninformed(largest_sale: float) -> str:
    if not largest_sale:
        return "Every period is sold out, closed, incomplete or unreadable."
    return (
        f"Every period is sold out, at up to {largest_sale:.10g} units, so nothing shows how high "
        "demand goes. Stock more than that for a few periods, or check the column that says so."
    )


def _of_panel(
    panel: Panel,
    has_returns: Mask,
    series: Sequence[Series],
    economics: Sequence[Economics],
    trade: Trade,
    pool: Pool,
) -> tuple[Forecasts, Forecaster]:
    options, history, is_sample = trade.options, History(panel, panel.length), pool.is_empty
    is_informed = any_of(history.is_open & ~panel.sold_out)
    largest_sales = (panel.sales * history.is_open).max(axis=0)
    economics = [
        one if knows or one.error else replace(one, error=_why_uninformed(largest))
        for one, knows, largest in zip(economics, is_informed, largest_sales, strict=True)
    ]
    buyer = Buyer.of(economics, panel.is_whole, options.service_level)

    def remarks_on(forecaster: Forecaster, prediction: Prediction, mean: Array) -> Remarks:
        found = Remarks(_notices(forecaster, has_returns, trade.has_shut[panel.store]))
        if "history" in options.include:
            found.extras["history"] = histories(forecaster, prediction, mean)
        return found

    forecaster = Forecaster(history, trade.offsets, pool.within("plan"))
    prediction = forecaster.predict(panel.length)
    remarks, reaches = remarks_on(forecaster, prediction, prediction.moments[0]), []
    if options.backtest:
        profits, count = replay(buyer, history, trade.offsets, options.backtest, pool)
        remarks.extras["backtest"] = {"orders": count, **dict(zip(RULES, profits, strict=True))}
    for horizon, supplies in in_reach(series, economics, trade):
        # The sample must learn every horizon for the others, even one that it does not need.
        if not supplies and not is_sample:
            continue
        own_pool = pool.within("horizon", horizon)
        ahead = Forecaster(history, np.arange(horizon), own_pool)
        outlook = Outlook.of(ahead, panel.length)
        reach = Reach(supplies, outlook, remarks_on(ahead, outlook.whole, outlook.whole.mean))
        if options.backtest:
            groups = list(Restocking.groups(buyer, supplies, panel.calendar.cycle))
            reach.remarks.extras["backtest"] = replay_reorders(
                groups, history, horizon, options.periods, options.backtest, own_pool
            )
        reaches.append(reach)
    found = Forecasts(
        series, economics, prediction, remarks, reaches, is_informed, _recent(history)
    )
    return found, forecaster


def _recent(history: History) -> Array:
    panel, cycle = history.panel, history.panel.calendar.cycle
    rows = panel.length + np.arange(cycle) - cycle * np.arange(1, _RECENT_CYCLES + 1)[:, None]
    counts = history.is_open[np.maximum(rows, 0)] & (rows >= 0)[..., None]
    return divide(total(panel.sales[np.maximum(rows, 0)] * counts), counts.sum(axis=0))
