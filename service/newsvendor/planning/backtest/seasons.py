"""What the plan's orders would have earned beside simple rules."""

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
from newsvendor.planning.orders.buyer import Buyer

RULES = ("plan", "last_time", "mean_of_last_4", "quantile_of_last_12", "perfect_foresight")
# The rules that reorders are set beside.
STOCK_RULES = ("min_max", "weeks_of_cover")
_FOR_THE_MEAN, _FOR_THE_QUANTILE = 4, 12
# How far back a rule of thumb looks for its twelve open periods.
_LOOK_BACK = 30
# The work that a backtest may spend on learning afresh, and what one fit costs however small.
_CELLS_FOR_FITS, _CELLS_A_FIT = 300_000, 10_000


def replay(
    buyer: Buyer, history: History, offsets: Index, rounds: int, pool: Pool
) -> tuple[Array, Array]:
    """Each rule's profit over the last `rounds` orders, and how many orders were replayed.

    Every order starts from an empty shelf and sees only the sales before it.
    """
    sales = history.panel.sales
    buyer = replace(buyer, terms=replace(buyer.terms, on_hand=0 * buyer.terms.on_hand))
    profits, count = np.zeros((len(RULES), sales.shape[1])), np.zeros(sales.shape[1])
    origins = range(len(sales) - int(offsets[-1]) - 1, SHORT_HISTORY - 1, -len(offsets))[:rounds]
    for origin, forecaster in forecasters(history.panel, origins[::-1], offsets, pool):
        is_open = history.is_open[origin + offsets]
        counts = is_open.any(axis=0) & (history.is_open[:origin].sum(axis=0) >= SHORT_HISTORY)
        actual = replace(
            buyer.season, demand=Demand.known(total(sales[origin + offsets] * is_open))
        )
        simple = _simple_stocks(buyer, history, origin, offsets)
        orders = [
            buyer.decide(forecaster.predict(origin))["quantity"],
            *(nearest_order(stock, buyer.terms) for stock in simple),
            actual.best_quantity(buyer.terms),
        ]
        profits += np.where(counts, actual.profit(np.stack(orders), buyer.terms), 0)
        count += counts
    return profits, count


def forecasters(
    panel: Panel, origins: range, offsets: Index, pool: Pool
) -> Iterator[tuple[int, Forecaster]]:
    """Effects are learnt afresh before each order, or in a large plan before each run of them."""
    fits = pool.shared("fits", lambda: max(_CELLS_FOR_FITS // (panel.sales.size + _CELLS_A_FIT), 1))
    for run in np.array_split(origins, min(fits, len(origins))) if origins else ():
        known, last = int(run[0]), int(run[-1])
        forecaster = Forecaster(
            History(panel.until(last), known), offsets, pool.within("backtest", known)
        )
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
