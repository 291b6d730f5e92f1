"""From the ranges back to an order for each series."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from newsvendor.models.shared.season import Notice
from newsvendor.numeric import divide, take
from newsvendor.planning.orders import seasons
from newsvendor.planning.orders.decide import buyer_of, orders_of
from newsvendor.planning.orders.orders import Asked, Orders
from newsvendor.planning.outlook.sections import Section
from newsvendor.planning.ranges.display import Display, Stocked
from newsvendor.planning.shop.items import Key
from newsvendor.planning.shop.supply import Supply


@dataclass(frozen=True)
class Decided:
    display: Display
    best: Stocked
    everything: Stocked

    def within(self, asked: Asked, sections: Sequence[Section]) -> "Decided":
        """With the orders that a budget allots. A reorder's share is not for the model's season."""
        items = [sections[one.panel].items[one.place] for one in self.display.candidates]
        if (shares := asked.shares_of(items)) is None:
            return self
        is_one_total = [item.supply.window.form == "total" for item in items]
        quantity = np.where(is_one_total, shares, self.best.figures["quantity"])
        return replace(self, best=self.display.with_orders(self.best, quantity))


@dataclass(frozen=True)
class Ranged:
    """One section's orders, and the ranges that its series are in."""

    orders: list[Orders]
    listed: set[Key]
    own_demand: dict[Key, float]
    displays: dict[Key, Display]


def ranged(sections: Sequence[Section], decided: Sequence[Decided], asked: Asked) -> list[Ranged]:
    members: list[dict[int, tuple[Decided, int]]] = [{} for _ in sections]
    for one in decided:
        for at, candidate in enumerate(one.display.candidates):
            members[candidate.panel][candidate.place] = one, at
    return [_of_section(one, own, asked) for one, own in zip(sections, members, strict=True)]


def _of_section(section: Section, members: dict[int, tuple[Decided, int]], asked: Asked) -> Ranged:
    """A series that is in no range is ordered as in a plain plan."""
    items, mean = section.items, section.prediction.moments[0]
    buyer = buyer_of(section.usual, asked).ordering(asked.shares_of(items))
    figures, listed = buyer.decide(section.prediction), mean > 0
    for place, (one, at) in members.items():
        listed[place] = one.best.listed[at]
        for name, values in one.best.figures.items():
            figures[name][place] = values[at]
    is_member = np.isin(np.arange(len(mean)), list(members))
    is_dropped = is_member & ~listed
    # A reorder's range was chosen as if its shelf were empty.
    figures["expected_leftover"] = np.where(
        is_dropped, buyer.terms.on_hand, figures["expected_leftover"]
    )
    notices = [
        Notice(
            "range_not_decided",
            "It needs a price and a cost, so it stays listed.",
            listed & ~is_member,
        ),
        Notice(
            "unlisted_with_stock",
            "It is not worth buying again. Its stock counts as left over, though some may sell.",
            is_dropped & (buyer.terms.on_hand > 0),
        ),
        Notice(
            "shortage_penalty_ignored",
            "A range counts the shoppers who leave or switch instead.",
            is_member & (np.asarray(buyer.season.shortage_penalty) > 0),
        ),
    ]
    growth, usual = (
        np.where(is_member, divide(figures["expected_demand"], mean), 1.0),
        section.usual.window,
    )
    kept = [
        replace(item, supply=Supply(item.supply.schedule, usual)) if drops else item
        for item, drops in zip(items, is_dropped, strict=True)
    ]
    orders = []
    for places, forecast in (
        section.scaled(growth, 0 * growth, "range").warned(notices).with_items(kept).forecasts()
    ):
        if forecast.window == usual:
            own = take(figures, places)
            orders.append(seasons.with_figures(forecast, buyer.of_some(places), own, asked))
        else:
            orders += orders_of(forecast, buyer_of(forecast, asked), asked)
    keys = [item.series.key for item in items]
    return Ranged(
        orders,
        listed=set(compress(keys, listed)),
        own_demand=dict(zip(keys, mean.tolist(), strict=True)),
        displays={keys[place]: one.display for place, (one, _) in members.items()},
    )
