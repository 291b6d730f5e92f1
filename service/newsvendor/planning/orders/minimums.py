"""A supplier's minimum value: top an order up with the units that cost least to bring forward, or
let it wait."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from newsvendor.calendar import YEAR_DAYS
from newsvendor.exports.ids import Key
from newsvendor.models.shared.season import Notice
from newsvendor.numeric import ROUNDING
from newsvendor.planning.orders.budget import Worths, share_out
from newsvendor.planning.orders.orders import Orders
from newsvendor.planning.shop.items import Item
from newsvendor.planning.shop.timeline import days_between

# Stock that lasts longer than this is excess, however seldom its supplier is called.
_LONGEST_DAYS = YEAR_DAYS / 2


@dataclass(frozen=True)
class Line:
    """An item's order before any minimum. One that `must_come` cannot wait."""

    item: Item
    quantity: float
    gain: float
    demand: float
    is_changed: bool
    must_come: bool

    @property
    def spend(self) -> float:
        economics = self.item.economics
        return self.quantity * economics.cost_at(self.quantity) * economics.has_money

    @property
    def can_grow(self) -> bool:
        return self.item.economics.has_money and self.item.can_be_ordered and not self.is_changed


@dataclass(frozen=True)
class Basket:
    """What one store orders from one supplier."""

    lines: Sequence[Line]

    @property
    def minimum(self) -> float:
        return max(one.item.economics.figures.supplier_minimum for one in self.lines)

    @property
    def spend(self) -> float:
        return math.fsum(one.spend for one in self.lines)

    @property
    def lacking(self) -> float:
        return self.minimum - self.spend

    @property
    def _cycles(self) -> float:
        """For how many usual orders one of the least value stands."""
        if any(one.item.supply.goods != "lasting" for one in self.lines):
            return 1.0
        schedules = [one.item.supply.schedule for one in self.lines]
        days = max(days_between(one.arrives, one.ends) for one in schedules)
        lives = ((one.life or math.inf) / one.timing.review_period for one in schedules)
        usual = math.fsum(one.demand * one.item.economics.cost for one in self.lines)
        return max(min(self.minimum / (usual or math.inf), _LONGEST_DAYS / days, max(lives)), 1.0)

    def _topped_up(self, worths: Worths) -> tuple[dict[Key, float], float] | None:
        """The quantities, and what they lose. A budget is shared out of what is left unbought."""
        if not worths.keys:
            return None
        most, spare = (
            worths.quantities[-1],
            (worths.spend[-1] - worths.spend[0]).sum() - self.lacking,
        )
        if spare < -ROUNDING * self.minimum:
            return None
        unbought = replace(
            worths,
            quantities=most - worths.quantities[::-1],
            gains=worths.gains[::-1] - worths.gains[-1],
            spend=worths.spend[-1] - worths.spend[::-1],
        )
        left = share_out([unbought], max(spare, 0.0))
        found, loss = {}, 0.0
        for place, key in enumerate(worths.keys):
            allowed, gains = worths.quantities[:, place], worths.gains[:, place]
            quantity = round(float(most[place] - left[key]), 9)
            found[key[:2]] = quantity = quantity and max(quantity, float(allowed[1]))
            loss -= float(np.interp(quantity, allowed, gains))
        return found, loss

    def settled(self, worths: Worths, money: float) -> dict[Key, float]:
        """The orders that change. None does where it can neither wait nor reach the minimum.

        Waiting only puts the loss of topping up off, so a cycle is charged its own share of that.
        """
        keys = [(*one.item.series.key, 0) for one in self.lines]
        topped_up = self._topped_up(worths.of_keys(keys))
        if topped_up is None:
            return {}
        quantities, loss = topped_up
        gain = math.fsum(one.gain for one in self.lines)
        if loss / self._cycles > gain and not any(one.must_come for one in self.lines):
            quantities = dict.fromkeys(quantities, 0.0)
        changed = {
            one.item.series.key: quantities[one.item.series.key]
            for one in self.lines
            if quantities.get(one.item.series.key, one.quantity) != one.quantity
        }
        return changed if self.spend_with(changed) - self.spend <= money else {}

    def spend_with(self, changed: dict[Key, float]) -> float:
        return math.fsum(
            replace(one, quantity=changed.get(one.item.series.key, one.quantity)).spend
            for one in self.lines
        )


def lines_of(orders: Iterable[Orders], service_level: float | None) -> list[Line]:
    found = []
    for one in orders:
        figures = (one.figures[name] for name in ("quantity", "order_gain", "expected_demand"))
        for item, is_changed, *own in zip(one.items, one.is_changed, *figures, strict=True):
            quantity, gain, demand = map(float, own)
            is_held = is_changed or service_level or item.economics.figures.service_level
            must_come = bool(quantity and (is_held or not item.economics.has_money))
            if not item.error:
                found.append(Line(item, quantity, gain, demand, bool(is_changed), must_come))
    return found


def short_baskets(lines: Iterable[Line]) -> list[Basket]:
    """Fresh goods come in several deliveries, and cannot be brought forward."""
    by_supplier = defaultdict(list)
    for one in sorted(lines, key=lambda one: one.item.series.key):
        if supplier := one.item.supplier_key:
            by_supplier[supplier, one.item.series.store].append(one)
    return [
        basket
        for basket in map(Basket, by_supplier.values())
        if basket.spend > 0 and basket.lacking > ROUNDING * basket.minimum
        if all(one.item.supply.goods != "fresh" for one in basket.lines)
    ]


def explained(orders: Orders, settled: Mapping[Key, float]) -> Orders:
    """They were decided as a buyer's changes are, but are the plan's own."""
    is_settled = np.array([item.series.key in settled for item in orders.items])
    quantity, cover = orders.figures["quantity"], orders.cover
    if cover is not None:
        moved = cover.reasons["change"] * is_settled
        lines = {
            "minimum": cover.reasons["minimum"] + moved,
            "change": cover.reasons["change"] - moved,
        }
        cover = replace(cover, reasons=cover.reasons | lines)
    notices = [
        Notice(
            "topped_up",
            "Some of it is brought forward, to reach the supplier's minimum value.",
            is_settled & (quantity > 0),
        ),
        Notice(
            "waits_for_supplier_minimum",
            "Reaching the supplier's minimum value would cost more than this order earns.",
            is_settled & (quantity == 0),
        ),
    ]
    is_changed = orders.is_changed & ~is_settled
    return replace(orders, is_changed=is_changed, notices=orders.notices + notices, cover=cover)
