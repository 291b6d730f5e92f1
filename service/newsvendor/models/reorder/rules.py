"""The usual rules of replenishment, to set beside the answer."""

from dataclasses import replace

import numpy as np
from scipy import special

from newsvendor.models.reorder.paths import PATHS, mean_of
from newsvendor.models.reorder.season import Cycle
from newsvendor.models.shared.season import Comparison
from newsvendor.numeric import divide, pick, total
from newsvendor.ordering.best import nearest_order
from newsvendor.ordering.terms import Terms


def comparisons(cycle: Cycle, terms: Terms) -> list[Comparison]:
    """Both top up the stock on hand and on order, for the demand until the next delivery."""
    economics, shelf, timing = cycle.economics, cycle.shelf, cycle.shelf.timing
    terms = replace(terms, quantity=None)
    margin = np.maximum(economics.price + economics.shortage_penalty - economics.cost, 0)
    overage = economics.holding_cost * timing.review_period
    if timing.shelf_life is not None and not timing.spare_life:
        overage = overage + np.maximum(economics.cost - economics.salvage, 0)
    ratio = np.clip(divide(margin, margin + overage), 1 / PATHS, 1 - 1 / PATHS)
    demand = np.sort(total(shelf.demand[: timing.end]), axis=0)
    mean = mean_of(demand)
    levels = {
        "order_up_to": pick(demand, np.ceil(ratio * PATHS).astype(np.intp) - 1),
        "safety_stock": mean + special.ndtri(ratio) * np.sqrt(mean_of((demand - mean) ** 2)),
    }
    position, found = total(shelf.arrivals[: timing.end]), []
    for name, level in levels.items():
        quantity = nearest_order(terms.on_hand + level - position, terms)
        found.append(Comparison(name, {"quantity": quantity}, cycle.profit(quantity, terms)))
    return found
