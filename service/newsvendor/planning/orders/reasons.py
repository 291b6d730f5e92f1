"""Why a reorder is what it is, in lines that add up to it."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from newsvendor.calendar import YEAR_DAYS
from newsvendor.models.reorder import cover
from newsvendor.models.reorder.worth import Worth
from newsvendor.models.shared.season import Lines, Notice
from newsvendor.numeric import Array
from newsvendor.ordering.best import best_order
from newsvendor.ordering.terms import Terms
from newsvendor.planning.orders.choosing import STAGES
from newsvendor.planning.orders.orders import Cover
from newsvendor.planning.shop.items import Item
from newsvendor.planning.shop.schedule import Schedule
from newsvendor.planning.shop.timeline import Timeline, days_between

# An order is large beyond this many units, if they are more than the item sells in this many days
# and in this many times the days that the order is for.
_FEWEST_LARGE, _LARGE_DAYS, _LARGE_CYCLES = 5, 182, 4
_CAUSES = {
    "demand": "the forecast is far above those sales",
    "safety_stock": "its demand is so unsure",
    "minimum": "of its minimum order",
    "lots": "its fixed cost or a price break favours a large lot",
    "packs": "of its pack size",
    "service_level": "of the service level",
    "change": "it was changed, or topped up",
}


def _reasons(worth: Worth, figures: Lines) -> Lines:
    cycle, free = worth.cycle, figures["free"]
    terms, needed = cycle.terms, figures["expected_demand"] - cycle.stock_to_come + cycle.expiring
    unrounded = best_order(worth, Terms.plain(terms.unit_costs[0]))
    is_for_one_cycle = (unrounded > 0) & ~worth.rest.is_lot & (terms.fixed_cost == 0)
    is_of_no_use = (unrounded == 0) & (needed > 0) & (free == 0)
    safety_stock = np.where(is_for_one_cycle, unrounded - needed, worth.rest.safety_stock)
    wanted = np.maximum(needed + safety_stock, 0)
    minimum = np.maximum(terms.min_quantity - wanted, 0) * (free > 0)
    by_terms = free - wanted - minimum
    assert terms.pack_size is not None
    # A minimum may also put an order off, or stretch it to spare the next.
    is_of_the_minimum = (terms.min_quantity > 0) & ((free == 0) | (by_terms >= terms.pack_size))
    has_discount = terms.purchase_cost(free) < terms.unit_costs[0] * free
    cause = np.select(
        [is_of_no_use, (terms.fixed_cost > 0) | has_discount, is_of_the_minimum],
        ["not_worth_it", "lots", "minimum"],
        "packs",
    )
    return {
        "demand": figures["expected_demand"],
        "safety_stock": safety_stock,
        "stock_at_arrival": -cycle.at_arrival,
        "open_orders": -cycle.still_due,
        "expiring": cycle.expiring,
        "surplus": wanted - needed - safety_stock,
        "not_worth_it": by_terms * (cause == "not_worth_it"),
        "minimum": minimum + by_terms * (cause == "minimum"),
        "lots": by_terms * (cause == "lots"),
        "packs": by_terms * (cause == "packs"),
        **{stage: figures[stage] - figures[before] for before, stage in pairwise(STAGES)},
    }


def cover_of(
    worth: Worth, figures: Lines, schedule: Schedule, timeline: Timeline, on_hand: Array
) -> Cover:
    cycle, period_days = worth.cycle, timeline.calendar.period_days
    step_days = 1 if schedule.by_day else period_days
    in_time = min(YEAR_DAYS / 2 / step_days, schedule.life or np.inf)
    steps = cover.runs_out(cycle, latest=round(YEAR_DAYS / step_days))
    return Cover(
        reasons=_reasons(worth, figures),
        periods=cover.cover(cycle, figures["quantity"]) * step_days / period_days,
        runs_out=[None if np.isnan(step) else schedule.date(int(step), timeline) for step in steps],
        unsold=figures["expected_unsold"],
        excess=np.maximum(
            on_hand - cover.demand_over(cycle.situation, 0, in_time + 0 * on_hand), 0
        ),
    )


def large_orders(items: Sequence[Item], quantity: Array, reasons: Lines) -> list[Notice]:
    """A new item or a successor has few sales to set an order beside."""
    schedule = items[0].supply.schedule
    days = max(_LARGE_DAYS, _LARGE_CYCLES * days_between(schedule.arrives, schedule.ends))
    usual = np.array(
        [np.inf if item.lender or item.like else item.sold_a_day * days for item in items]
    )
    is_large = quantity > np.maximum(usual, _FEWEST_LARGE)
    causes = np.array([reasons[name] for name in _CAUSES]).argmax(axis=0)
    message = "It is more than the item has lately sold in {} days, because {}."
    return [
        Notice("large_order", message.format(days, cause), is_large & (causes == place))
        for place, cause in enumerate(_CAUSES.values())
    ]
