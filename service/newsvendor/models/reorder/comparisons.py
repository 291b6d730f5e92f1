"""The usual rules of replenishment, to set beside the answer."""

from dataclasses import replace

import numpy as np
from scipy import special

from newsvendor.models.reorder.paths import MANY, mean_of
from newsvendor.models.reorder.season import Cycle
from newsvendor.models.shared.season import Comparison
from newsvendor.numeric import divide, gather
from newsvendor.ordering.best import nearest_order


def comparisons(cycle: Cycle) -> list[Comparison]:
    """Both top up the stock on hand and on order, for the demand until the next delivery."""
    situation, terms = cycle.situation, replace(cycle.terms, quantity=None)
    economics, timing = situation.economics, situation.timing
    margin = np.maximum(economics.price + economics.shortage_penalty - economics.cost, 0)
    overage = economics.holding_cost * timing.review_period
    if timing.shelf_life is not None and not timing.spare_life:
        overage = overage + np.maximum(economics.cost - economics.salvage, 0)
    ratio = np.clip(divide(margin, margin + overage), 1 / MANY, 1 - 1 / MANY)
    demand = np.sort(cycle.sample.sum(axis=0))
    mean = mean_of(demand)
    levels = {
        "order_up_to": gather(demand.T, np.ceil(ratio * MANY).astype(np.intp) - 1),
        "safety_stock": mean
        + special.ndtri(ratio) * np.sqrt(mean_of((demand - mean[:, None]) ** 2)),
    }
    arriving, found = situation.shelf.arriving, []
    position = sum(arriving.get(period, 0.0) for period in range(timing.end))
    for name, level in levels.items():
        quantity = nearest_order(level - position, terms)
        found.append(Comparison(name, {"quantity": quantity}, cycle.profit(quantity, terms)))
    return found
