"""Plans on real sales: python -m benchmarks.orders FOLDER [cost] [coverage] [time].

The folder has the panels that docs/evidence.md names. None ships with this project.
"""

import sys
import warnings

import numpy as np
from benchmarks.boosting import Boosting
from benchmarks.measuring import duration, header, ratio, row, seconds
from benchmarks.panels import Panel

from newsvendor.catalog.registry import MODELS
from newsvendor.solving.solver import solve_batch
from newsvendor.tuning import tune_for_bulk_work

RATIOS = np.array([0.5, 0.7, 0.9])
# A panel is scored on about this many orders, over no fewer and no more periods than these.
_ORDERS, _FEWEST_PERIODS, _MOST_PERIODS = 6000, 8, 168
_PERIODS_A_FIT, _LIKE_PERIODS = 28, 12
_FAST_SELLER, _FAR_DAYS = 3, 119
# Long orders are tried at this many dates, or at more where a panel has few series.
_FEWEST_DATES, _MOST_DATES, _TRIES = 5, 30, 600


def planned_orders(panel, origin):
    results = panel.planner(origin, service_level=0.5, include="demand")()
    results = [one for one in results if one["error"] is None]
    items = [
        {"price": 1, "cost": 1 - level, "demand": one["demand"], "order": {"pack_size": 1}}
        for one in results
        for level in RATIOS.tolist()
    ]
    answers = solve_batch(MODELS["newsvendor"], {"items": items})["results"]
    quantities = [answer["decision"]["quantity"] for answer in answers]
    return panel.by_series(results, np.reshape(quantities, (-1, len(RATIOS))))


def rule_orders(panel, origin):
    """The quantile of the last twelve like periods."""
    like = panel.sales.iloc[origin - panel.cycle :: -panel.cycle]
    recent = like.where(like.notna().cumsum() <= _LIKE_PERIODS)
    return np.floor(recent.quantile(RATIOS).fillna(0).to_numpy() + 0.5)


def is_fast(panel, origin):
    recent = panel.sales.iloc[:origin].tail(_LIKE_PERIODS * panel.cycle)
    return recent.mean().to_numpy() >= _FAST_SELLER


def share(hits):
    return f"{np.mean(hits):.0%}" if len(hits) else ""


def cost(panels):
    header("Panel", "Series", "Periods", "Of the rule's", "Of LightGBM's", "Covered", "On events")
    for panel in panels:
        (length, count), peer = panel.sales.shape, Boosting(panel)
        periods = int(np.clip(_ORDERS // count, _FEWEST_PERIODS, _MOST_PERIODS))
        is_event = (panel.table("promotion") + panel.table("holiday")).to_numpy() > 0
        costs, covered, on_events = np.zeros(3), [], []
        for turn, origin in enumerate(range(length - periods, length)):
            if turn % _PERIODS_A_FIT == 0:
                peer.fit(origin, RATIOS)
            orders = planned_orders(panel, origin), rule_orders(panel, origin), peer.orders(origin)
            short = panel.demand.iloc[origin].to_numpy() - np.array(orders)
            losses = np.maximum(RATIOS[:, None] * short, (RATIOS[:, None] - 1) * short)
            costs += np.nansum(losses / panel.sales.iloc[:origin].mean().to_numpy(), axis=(1, 2))
            counts = is_fast(panel, origin) & np.isfinite(short[0, -1])
            covered += list(short[0, -1, counts] <= 0)
            on_events += list(short[0, -1, counts & is_event[origin]] <= 0)
        shares = (f"{costs[0] / other:.2f}" for other in costs[1:])
        row(panel.name, count, periods, *shares, share(covered), share(on_events))


def covered_sums(panel, gap, periods):
    """For fast sellers at dates in the later half of the history, whether a 0.9 order sufficed."""
    (length, count), hits = panel.sales.shape, []
    last = length - gap - periods
    dates = int(np.clip(_TRIES // count, _FEWEST_DATES, _MOST_DATES))
    origins = np.unique(np.linspace(length // 2, last, dates).astype(int))
    for origin in origins.tolist() if last >= length // 2 else ():
        results = panel.planner(origin, gap, periods, service_level=0.9)()
        (orders,) = panel.by_series(results, [one["quantity"] for one in results])
        rows = slice(origin + gap, origin + gap + periods)
        is_open = panel.table("closed").iloc[rows].to_numpy() != 1
        demand = np.where(is_open, panel.demand.iloc[rows], 0).sum(axis=0)
        counts = is_fast(panel, origin) & np.isfinite(demand) & is_open.any(axis=0)
        hits += list((demand <= orders)[counts])
    return hits


def coverage(panels):
    header("Panel", "7 periods", "28 periods", "1, far ahead", "7, far ahead", "28, far ahead")
    for panel in panels:
        dates = panel.sales.index.to_numpy("datetime64[D]")
        far = int(np.searchsorted(dates, dates[0] + _FAR_DAYS))
        cases = (0, 7), (0, 28), (far, 1), (far, 7), (far, 28)
        row(panel.name, *(share(covered_sums(panel, *case)) for case in cases))


def time(panels):
    header("Panel", "A plan, from CSV", "LightGBM's fit, from a table", "Speed-up")
    for panel in panels:
        origin = len(panel.sales) - 1
        ours = seconds(panel.planner(origin, service_level=0.9), 3)
        theirs = seconds(lambda panel=panel, at=origin: Boosting(panel).fit(at, RATIOS), 2)
        row(panel.name, duration(ours), duration(theirs), ratio(theirs / ours))


if __name__ == "__main__":
    tune_for_bulk_work()
    warnings.simplefilter("ignore", RuntimeWarning)
    parts = {"cost": cost, "coverage": coverage, "time": time}
    for name in sys.argv[2:] or parts:
        parts[name](Panel.all_in(sys.argv[1]))
