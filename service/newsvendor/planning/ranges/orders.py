"""From a choice for each range to an order for each series, and what each range then earns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from newsvendor.errors import InfeasibleError
from newsvendor.exports.ids import Key
from newsvendor.models.shared.season import Lines
from newsvendor.numeric import Array, Mask
from newsvendor.planning.orders.budget import Allotted, Worths, share_out
from newsvendor.planning.orders.decide import PlainPlan, decisions_of, worths_of
from newsvendor.planning.orders.orders import Asked, Decision, Orders
from newsvendor.planning.orders.seasons import Seasons
from newsvendor.planning.outlook.sections import Section
from newsvendor.planning.ranges.display import Display, Stocked
from newsvendor.planning.ranges.listing import Listing
from newsvendor.planning.shop.items import Item
from newsvendor.solving.inputs import column


@dataclass(frozen=True)
class Choice:
    """The `listed` items of one range. It is `stocked` where orders count on sell-outs too."""

    display: Display
    listing: Listing
    listed: Mask
    stocked: Stocked | None = None

    @property
    def items(self) -> list[Item]:
        return [one.item for one in self.display.candidates]

    @property
    def own_demand(self) -> Array:
        """Over the plan's periods, with any offer that is planned."""
        return np.asarray(self.display.prediction.moments[0])

    def growths(self) -> Array:
        """Lasting stock is sold off, and its shoppers move only as it runs out."""
        if self.stocked:
            return self.stocked.figures["expected_demand"] / self.own_demand
        served = np.array(list(map(_served_from_stock, self.items, self.own_demand)))
        return np.where(self.listed, self.listing.growth(self.listed, 1 - served), served)


def _served_from_stock(item: Item, demand: float) -> float:
    """The share of the demand from an order's arrival until the next."""
    if item.supply.goods != "lasting":
        return 0.0
    timing, stock = (
        item.supply.schedule.timing,
        item.economics.figures.on_hand + item.supply.on_order,
    )
    return float(np.clip(stock / demand - timing.lead_time / timing.review_period, 0, 1))


@dataclass(frozen=True)
class Outcome:
    """The orders of every series, and the profit of each range; minus infinity if it cannot be."""

    choices: Sequence[Choice]
    orders: list[Orders]
    profits: list[float]

    @classmethod
    def of(
        cls, choices: Sequence[Choice], sections: Sequence[Section], asked: Asked, plain: PlainPlan
    ) -> "Outcome":
        """Each range keeps the money that the plain plan gives its items."""
        decisions = [
            own
            for section in _changed(sections, choices)
            for one in section.forecasts()
            for own in decisions_of(one, asked)
        ]
        allotted, unaffordable = plain.allotted, set()
        if plain.allotted is not None:
            decisions = [replace(one).kept() for one in decisions]
            worths, allotted = Worths.join(worths_of(decisions)), dict(plain.allotted)
            choices = list(choices)
            for number, choice in enumerate(choices):
                try:
                    choices[number] = _within(choice, worths, allotted, plain.stretch)
                except InfeasibleError:
                    unaffordable.add(number)
        stocked = {
            item.series.key: (one.stocked, at)
            for one in choices
            if one.stocked
            for at, item in enumerate(one.items)
        }
        listing_costs = {
            item.series.key: cost
            for one in choices
            for item, cost in zip(one.items, one.listing.listing_cost * one.listed, strict=True)
            if item.supply.goods != "lasting"
        }
        orders = [_orders(replace(one), allotted, stocked, listing_costs) for one in decisions]
        earned = {
            item.series.key: profit
            for one in orders
            for item, profit in zip(one.items, one.figures["expected_profit"], strict=True)
        }
        profits = [
            -math.inf if at in unaffordable else _profit(one, earned)
            for at, one in enumerate(choices)
        ]
        return cls(choices, orders, profits)


def _changed(sections: Sequence[Section], choices: Sequence[Choice]) -> list[Section]:
    """With the demand that reaches each series, and no order for one that is unlisted."""
    growths, items = (
        [np.ones(len(one.items)) for one in sections],
        [list(one.items) for one in sections],
    )
    for choice in choices:
        for one, growth, is_listed in zip(
            choice.display.candidates, choice.growths(), choice.listed, strict=True
        ):
            growths[one.panel][one.place] = growth
            items[one.panel][one.place] = replace(one.item, is_listed=bool(is_listed))
    return [
        section.with_items(own).scaled(growth, "range")
        for section, own, growth in zip(sections, items, growths, strict=True)
    ]


def _within(choice: Choice, worths: Worths, allotted: Allotted, stretch: float) -> Choice:
    """Share out the money of a range's items among those that are listed, in `allotted`."""
    if choice.listed.all() and not choice.stocked:
        return choice
    items = choice.items
    deliveries = [(item, key) for item in items for key in item.deliveries]
    money = stretch * math.fsum(
        allotted.get(key, 0) * item.economics.cost for item, key in deliveries
    )
    keys, costs = [key for _, key in deliveries], column(items, "economics.cost")
    if choice.stocked and choice.stocked.figures["quantity"] @ costs <= money:
        return choice
    try:
        allotted |= dict.fromkeys(keys, 0.0) | share_out([worths.of_keys(keys)], money)
    except InfeasibleError:
        # Switchers raise what the service level takes. The plain plan's orders are still possible.
        if not choice.listed.all():
            raise
    if not choice.stocked:
        return choice
    quantity = np.array([allotted.get(key, 0.0) for key in keys])
    return replace(choice, stocked=choice.display.with_orders(choice.stocked, quantity))


def _orders(
    decision: Decision,
    allotted: Allotted | None,
    stocked: dict[Key, tuple[Stocked, int]],
    listing_costs: dict[Key, float],
) -> Orders:
    keys = [item.series.key for item in decision.forecast.items]
    members = {place: stocked[key] for place, key in enumerate(keys) if key in stocked}
    if members and isinstance(decision, Seasons):
        found = decision.with_figures(_as_stocked(decision, allotted, members))
    else:
        found = decision.orders(allotted)
    profit = found.figures["expected_profit"] - [listing_costs.get(key, 0.0) for key in keys]
    return replace(found, figures=found.figures | {"expected_profit": profit})


def _as_stocked(
    decision: Seasons, allotted: Allotted | None, members: dict[int, tuple[Stocked, int]]
) -> Lines:
    """With the quantities and the figures that the substitution model gave."""
    changes = decision.buyer.changes.copy()
    for place, (own, at) in members.items():
        changes[place] = own.figures["quantity"][at]
    figures = replace(decision, buyer=replace(decision.buyer, changes=changes)).figures(allotted)
    for place, (own, at) in members.items():
        for name, values in own.figures.items():
            figures[name][place] = values[at]
    return figures


def _profit(choice: Choice, earned: dict[Key, float]) -> float:
    """With stock on hand at its cost, listed or not. Lasting goods count a usual cycle instead."""
    usual, found = choice.listing.profits(choice.listed), []
    for item, in_a_cycle in zip(choice.items, usual.tolist(), strict=True):
        owned = item.to_order.figures.on_hand * item.economics.cost
        found.append(
            in_a_cycle if item.supply.goods == "lasting" else earned[item.series.key] - owned
        )
    return math.fsum(found)
