"""A batch of reorders, beside a plain search that simulates each order-up-to level."""

from functools import partial

import numpy as np
from benchmarks.measuring import duration, header, ratio, row, seconds, time_and_memory

from newsvendor.catalog.registry import MODELS
from newsvendor.solving.solver import solve_batch
from newsvendor.tuning import tune_for_bulk_work

_ITEMS, _SEARCHED, _LEAD_TIME, _PERIODS = 10_000, 20, 7, 2000


def items(**fields):
    means = np.random.default_rng(0).uniform(1, 30, _ITEMS).tolist()
    return [
        {
            "price": 10,
            "cost": 6,
            "holding_cost": 0.05,
            "demand": {"distribution": "poisson", "mean": mean},
            "lead_time": _LEAD_TIME,
            "on_order": [{"quantity": round(3 * mean), "arrives_in": 4}],
            "order": {"on_hand": round(4 * mean), "pack_size": 1},
            **fields,
        }
        for mean in means
    ]


def simulated_level(item):
    """The cheapest level over one long run, with all levels run side by side."""
    mean, review = item["demand"]["mean"], item.get("review_period", 1)
    levels = np.round(mean * (_LEAD_TIME + review) * np.linspace(0.8, 2, 64))
    stock, cost, due = levels.copy(), 0 * levels, np.zeros((_LEAD_TIME, len(levels)))
    for period, demand in enumerate(np.random.default_rng(0).poisson(mean, _PERIODS).tolist()):
        slot = period % _LEAD_TIME
        stock, due[slot] = stock + due[slot], 0
        due[slot] = (levels - stock - due.sum(axis=0)) * (period % review == 0)
        sold = np.minimum(stock, demand)
        stock -= sold
        cost += (item["price"] - item["cost"]) * (demand - sold) + item["holding_cost"] * stock
    return levels[cost.argmin()]


def main():
    tune_for_bulk_work()
    solve_batch(MODELS["reorder"], {"items": items()[:1]})
    header("10,000 reorders", "An item", "Memory", "Simulation search", "Speed-up")
    for label, fields in (("Each period", {}), ("Every 7", {"review_period": 7})):
        batch = items(**fields)
        time, megabytes = time_and_memory(partial(solve_batch, MODELS["reorder"], {"items": batch}))
        searches = seconds(lambda some=batch[:_SEARCHED]: list(map(simulated_level, some)), 2)
        ours, theirs = time / _ITEMS, searches / _SEARCHED
        row(label, duration(ours), f"{megabytes:,.0f} MB", duration(theirs), ratio(theirs / ours))
