"""A backtest of orders that each start from an empty shelf."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from newsvendor.demand.cut import Demand
from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.forecasting.history import SHORT_HISTORY, History
from newsvendor.forecasting.panel import Panel
from newsvendor.forecasting.pooling import Pool
from newsvendor.numeric import Array, Index, divide, pick, total
from newsvendor.ordering.best import nearest_order
from newsvendor.planning.backtest.record import Record
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.shop.timeline import Window

RULES = ("plan", "last_time", "mean_of_last_4", "quantile_of_last_12", "perfect_foresight")
_FOR_THE_MEAN, _FOR_THE_QUANTILE = 4, 12
# How far back a rule of thumb looks for its twelve open periods.
_LOOK_BACK = 30
# The work that a backtest may spend on learning afresh, and what one fit costs however small.
_CELLS_FOR_FITS, _CELLS_A_FIT = 300_000, 10_000


def replay(buyer: Buyer, history: History, window: Window, rounds: int, pool: Pool) -> Record:
    """Of the last `rounds` orders."""
    sales, offsets = history.panel.sales, window.offsets
    profits, count = np.zeros((len(RULES), sales.shape[1])), np.zeros(sales.shape[1])
    origins = range(len(sales) - window.end, SHORT_HISTORY - 1, -window.count)[:rounds]
    deliveries: dict[Forecaster, list[Forecaster]] = {}
    for origin, forecaster in forecasters(history.panel, origins[::-1], offsets, pool):
        if forecaster not in deliveries:
            is_fresh = window.form == "each"
            deliveries = {forecaster: list(forecaster.each_period()) if is_fresh else [forecaster]}
        is_known = history.is_open[:origin].sum(axis=0) >= SHORT_HISTORY
        for delivery in deliveries[forecaster]:
            profits += np.where(is_known, _profits(buyer, history, origin, delivery), 0)
        count += is_known & history.is_open[origin + offsets].any(axis=0)
    first, end = (
        np.full(len(count), one) for one in (min(origins, default=0) + window.first, len(sales))
    )
    return Record(count, first, end, dict(zip(RULES, profits, strict=True)), profits[:0])


def _profits(buyer: Buyer, history: History, origin: int, forecaster: Forecaster) -> Array:
    """Of one delivery, under each rule."""
    rows = origin + forecaster.offsets
    sold = total(history.panel.sales[rows] * history.is_open[rows])
    actual = replace(buyer.season, demand=Demand.known(sold))
    simple = _simple_stocks(buyer, history, origin, forecaster.offsets)
    orders = [
        buyer.decide(forecaster.predict(origin), len(rows))["quantity"],
        *(nearest_order(stock, buyer.terms) for stock in simple),
        actual.best_quantity(buyer.terms),
    ]
    profits = actual.profit(np.stack(orders), buyer.terms)
    return np.where(history.is_open[rows].any(axis=0), profits, 0)


def forecasters(
    panel: Panel, origins: range, offsets: Index, pool: Pool
) -> Iterator[tuple[int, Forecaster]]:
    """Effects are learnt afresh before each order, or in a large plan before each run of them."""
    fits = pool.shared("fits", lambda: max(_CELLS_FOR_FITS // (panel.sales.size + _CELLS_A_FIT), 1))
    for run in np.array_split(origins, min(fits, len(origins))) if origins else ():
        known, last = int(run[0]), int(run[-1])
        own = pool.within("backtest", known)
        forecaster = Forecaster.of(History(panel.until(last), known, own), offsets, own)
        for origin in run.tolist():
            yield origin, forecaster


def _simple_stocks(buyer: Buyer, history: History, origin: int, offsets: Index) -> list[Array]:
    """What three rules of thumb would stock, from the same weekdays of earlier weeks."""
    sales, cycle = history.panel.sales, history.panel.calendar.cycle
    back, columns = np.arange(_FOR_THE_QUANTILE)[:, None], np.arange(sales.shape[1])
    totals, depth = np.zeros((len(back), len(columns))), np.full(len(columns), len(back))
    for offset in offsets.tolist():
        past = np.arange(origin + offset % cycle - cycle, -1, -cycle)[:_LOOK_BACK]
        is_open, counts = history.is_open[past], history.is_open[origin + offset]
        known = np.maximum(is_open.sum(axis=0), 1)
        # Later weeks of a long order take earlier weeks of history, as a buyer's block would.
        place = (back + offset // cycle) % np.minimum(known, len(back))
        rows = np.argsort(~is_open, axis=0, kind="stable")[place, columns]
        totals += (sales[past] * is_open)[rows, columns] * counts
        depth = np.where(counts, np.minimum(depth, known), depth)
    is_known = back < depth
    ranked = np.sort(np.where(is_known, totals, np.inf), axis=0)
    position = buyer.season.critical_ratio(buyer.terms.unit_costs[0])[0] * (depth - 1)
    low, high = (pick(ranked, rounded(position).astype(np.intp)) for rounded in (np.floor, np.ceil))
    recent = total((totals * is_known)[:_FOR_THE_MEAN])
    mean = divide(recent, np.minimum(depth, float(_FOR_THE_MEAN)))
    return [totals[0], mean, low + position % 1 * (high - low)]
