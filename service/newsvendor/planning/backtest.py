"""What the plan's orders would have earned beside simple rules."""

from dataclasses import replace

import numpy as np

from newsvendor.demand.cut import Demand
from newsvendor.forecasting.forecast import Horizon
from newsvendor.forecasting.history import SHORT_HISTORY
from newsvendor.numeric import Array, Index, divide, pick, total
from newsvendor.ordering.best import nearest_order
from newsvendor.planning.buyer import Buyer

RULES = ("plan", "last_time", "mean_of_last_4", "quantile_of_last_12", "perfect_foresight")
_FOR_THE_MEAN, _FOR_THE_QUANTILE = 4, 12
# How far back a rule of thumb looks for its twelve open periods.
_LOOK_BACK = 30


def replay(buyer: Buyer, offsets: Index, rounds: int) -> tuple[Array, Array]:
    """Each rule's profit over the last `rounds` orders, and how many orders were replayed.

    Every order starts from an empty shelf and sees only the sales before it.
    """
    history = buyer.history
    buyer = replace(buyer, terms=replace(buyer.terms, on_hand=0 * buyer.terms.on_hand))
    profits, count = np.zeros((len(RULES), len(history.open_count))), 0 * history.open_count
    last = len(history.sales) - int(offsets.max()) - 1
    origins = range(last, SHORT_HISTORY - 1, -len(offsets))[:rounds]
    if not origins:
        return profits, count
    horizon = Horizon(history.panel_from(origins[-1]), offsets)
    for origin in origins:
        is_open = history.is_open[origin + offsets]
        counts = is_open.any(axis=0) & (history.is_open[:origin].sum(axis=0) >= SHORT_HISTORY)
        sold = total(history.sales[origin + offsets] * is_open)
        actual = replace(buyer.season, demand=Demand.known(sold))
        orders = [
            buyer.decide(history.predict(horizon, origin, is_open))["quantity"],
            *(
                nearest_order(stock, buyer.terms)
                for stock in _simple_stocks(buyer, origin, offsets)
            ),
            actual.best_quantity(buyer.terms),
        ]
        profits += np.where(counts, actual.profit(np.stack(orders), buyer.terms), 0)
        count += counts
    return profits, count


def _simple_stocks(buyer: Buyer, origin: int, offsets: Index) -> list[Array]:
    """What three rules of thumb would stock, from the same weekdays of earlier weeks."""
    history, cycle = buyer.history, buyer.history.cycle
    back, columns = np.arange(_FOR_THE_QUANTILE)[:, None], np.arange(len(history.open_count))
    totals, depth = np.zeros((len(back), len(columns))), np.full(len(columns), len(back))
    for offset in offsets.tolist():
        past = np.arange(origin + offset % cycle - cycle, -1, -cycle)[:_LOOK_BACK]
        is_open, counts = history.is_open[past], history.is_open[origin + offset]
        known = np.maximum(is_open.sum(axis=0), 1)
        # Later weeks of a long order take earlier weeks of history, as a buyer's block would.
        place = (back + offset // cycle) % np.minimum(known, len(back))
        rows = np.argsort(~is_open, axis=0, kind="stable")[place, columns]
        totals += (history.sales[past] * is_open)[rows, columns] * counts
        depth = np.where(counts, np.minimum(depth, known), depth)
    is_known = back < depth
    ranked = np.sort(np.where(is_known, totals, np.inf), axis=0)
    position = buyer.season.critical_ratio(buyer.terms.unit_costs[0])[0] * (depth - 1)
    low, high = (pick(ranked, rounded(position).astype(np.intp)) for rounded in (np.floor, np.ceil))
    recent = total((totals * is_known)[:_FOR_THE_MEAN])
    mean = divide(recent, np.minimum(depth, float(_FOR_THE_MEAN)))
    return [totals[0], mean, low + position % 1 * (high - low)]
