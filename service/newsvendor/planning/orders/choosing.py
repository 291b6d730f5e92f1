"""One chooser for every kind of goods. Each limit only narrows the choice among the same worths."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from newsvendor.models.shared.season import Lines, Notice, terms_not_met
from newsvendor.numeric import Array, Mask, any_of, total
from newsvendor.ordering.best import Objective, best_or_nearest, best_order
from newsvendor.ordering.terms import Terms, round_down, round_up
from newsvendor.planning.shop.items import Item

# Far beyond any demand, yet finite, for goods that never lose money.
_NO_BOUND = 1e15
# The order as each limit in turn leaves it. The first has only the item's own terms.
STAGES = ("free", "service_level", "max_quantity", "max_cover", "budget", "change")
# A chance that falls short by less than this differs by rounding alone.
_CHANCE_SLACK = 1e-9
# No number of free goods reaches a value.
_LEAST_COST = 1e-4


@dataclass(frozen=True)
class Limits:
    """The `floor` is on the stock, and the others are on the order. NaN is no `change`."""

    floor: Array
    cover: Array
    budget: Array
    change: Array


def smallest_order(terms: Terms) -> Array:
    assert terms.pack_size is not None
    return np.asarray(
        np.maximum(np.ceil(terms.min_quantity / terms.pack_size - 1e-9), 1) * terms.pack_size
    )


def within_cover(covered: Array, stock: Array, demand: Array, terms: Terms) -> Array:
    """The most to order for a stock within what is `covered`. One that runs out gets some."""
    room = np.where(np.isnan(covered), np.inf, np.maximum(covered - stock, 0))
    return np.where(stock < demand, np.maximum(room, smallest_order(terms)), room)


def choose(worth: Objective, terms: Terms, limits: Limits) -> Lines:
    """The order after each of the `STAGES`."""

    def best(most: Array, floor: Array) -> Array:
        bounded = replace(terms, max_quantity=most)
        return best_or_nearest(best_order(worth, bounded, floor), floor, bounded)

    most = np.where(np.isfinite(terms.max_quantity), _NO_BOUND, np.inf)
    free = best(most, 0 * limits.floor)
    is_short = terms.on_hand + free < limits.floor
    raised = np.where(is_short, best(most, limits.floor), free) if is_short.any() else free
    stages = [free, raised]
    for bound in (terms.max_quantity, limits.cover, limits.budget):
        most, before = np.minimum(most, bound), stages[-1]
        is_cut = before > most
        stages.append(
            np.where(is_cut, best(most, limits.floor), before) if is_cut.any() else before
        )
    stages.append(np.where(np.isnan(limits.change), stages[-1], limits.change))
    return dict(zip(STAGES, stages, strict=True))


def span(worth: Objective, terms: Terms, limits: Limits, lacking: Array | None) -> Array:
    """The least stock and the largest order that are weighed.

    For a budget, that is up to the best order. With money `lacking`, it is from the changed one up.
    """
    if lacking is None:
        return np.array([limits.floor, choose(worth, terms, limits)["budget"]])
    assert terms.pack_size is not None
    now = np.nan_to_num(limits.change)
    alone = (terms.purchase_cost(now) + lacking) / np.maximum(terms.unit_costs[-1], _LEAST_COST)
    most = round_down(np.minimum(terms.max_quantity, limits.cover), terms.pack_size)
    reach = np.minimum(np.maximum(round_up(alone, terms.pack_size), smallest_order(terms)), most)
    is_allowed = (reach >= smallest_order(terms)) & (lacking > 0)
    return np.array([terms.on_hand + now, np.where(is_allowed, np.maximum(reach, now), now)])


def unless_starved(earned: Array, stages: Lines, terms: Terms, limits: Limits) -> Array:
    """Minus infinity where a budget keeps the order from its service level."""
    is_cut, is_short = (
        stages["budget"] < stages["max_cover"],
        terms.on_hand + stages["budget"] < limits.floor,
    )
    return np.where(is_cut & is_short, -np.inf, earned)


def notices_of(
    figures: Lines, terms: Terms, items: Sequence[Item], is_changed: Mask, service_level: Array
) -> list[Notice]:
    """The figures may have a row for each of several deliveries."""

    def ever(holds: Mask) -> Mask:
        return any_of(np.atleast_2d(holds))

    can_order = np.array([item.can_be_ordered for item in items])
    has_money = np.array([item.economics.has_money for item in items])
    is_own, quantity = can_order & ~is_changed, figures["quantity"]

    def cut_by(stage: str) -> Mask:
        before = STAGES[STAGES.index(stage) - 1]
        return np.asarray(ever(figures[stage] < figures[before]) & is_own)

    is_short = ever(figures["in_stock_probability"] < service_level - _CHANCE_SLACK)
    lacks_stock = ever(figures["stock_to_come"] < figures["expected_demand"])
    has_cover_left = figures["covered"] >= (figures["stock_at_arrival"] + quantity) * (
        1 - _CHANCE_SLACK
    )
    return [
        Notice("cut_by_budget", "The budget's money earns more on other orders.", cut_by("budget")),
        Notice(
            "quantity_at_bound",
            "max_quantity holds the order below what it would otherwise be.",
            cut_by("max_quantity"),
        ),
        Notice(
            "quantity_at_bound",
            "max_cover holds the order below what it would otherwise be.",
            cut_by("max_cover"),
        ),
        Notice(
            "max_cover_exceeded",
            "This order takes the stock beyond max_cover. The plan allows that only for the "
            "smallest order of an item that would run out.",
            ever(~has_cover_left & ~np.isnan(figures["covered"]) & (quantity > 0)),
        ),
        Notice(
            "service_level_not_met",
            "The order does not reach the service level. A limit or a change holds it back, or "
            "the goods come too late or expire too soon.",
            is_short & np.array([item.is_listed for item in items]),
        ),
        Notice(
            "order_loses_money",
            "It is placed for the service level alone. Ordering nothing would earn more.",
            (total(np.atleast_2d(figures["order_gain"])) < 0) & is_own & has_money,
        ),
        Notice(
            "not_worth_ordering",
            "No order does better than ordering nothing.",
            ~ever(figures["service_level"] > 0) & is_own & lacks_stock,
        ),
        terms_not_met(is_changed & ever(~terms.allows(quantity))),
    ]
