"""The third step: from coming demand to orders, each decided as its kind of goods asks."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from newsvendor.exports.ids import Key
from newsvendor.planning.orders import minimums
from newsvendor.planning.orders.budget import Allotted, Worths, share_out
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.orders.fresh import Fresh
from newsvendor.planning.orders.orders import Asked, Decision, Orders
from newsvendor.planning.orders.seasons import Seasons
from newsvendor.planning.orders.shelves import Shelves, groups_of
from newsvendor.planning.outlook.coming import Forecast
from newsvendor.planning.outlook.sections import Section
from newsvendor.planning.parts import Parts
from newsvendor.planning.shop.items import Item
from newsvendor.planning.shop.timeline import Timeline
from newsvendor_schemas.files import PlanOptions


def decide(
    forecasts: Parts[list[Forecast]],
    timeline: Timeline,
    options: PlanOptions,
    items: Sequence[Item],
) -> Parts[list[Orders]]:
    asked, allotted = Asked.of(options, timeline), None
    budget = options.budget and max(options.budget - _spent_today(items), 0.0)
    if budget is None:
        orders = forecasts.map(_ordered_at_once, asked)
    else:
        decisions = forecasts.map(kept_of, asked).on_all_cores()
        worths = [one for part in decisions.map(worths_of).gather() for one in part]
        allotted = share_out(worths, budget)
        orders = decisions.map(orders_of, allotted)
    if not any(one.economics.figures.supplier_minimum for one in items):
        return orders
    orders = orders.on_all_cores()
    settled = _for_minimums(orders, asked, budget)
    return orders.map(_with_minimums, settled, asked, allotted) if settled else orders


def _spent_today(items: Sequence[Item]) -> float:
    placed = ((one.supply.planned_today, one.economics) for one in items if not one.error)
    return math.fsum(units * economics.cost_at(units) for units, economics in placed if units)


def _for_minimums(
    orders: Parts[list[Orders]], asked: Asked, budget: float | None
) -> dict[Key, float]:
    """The orders that suppliers' minimums change. Topping up takes only what a budget leaves."""
    lines = list(chain(*orders.map(minimums.lines_of, asked.service_level).gather()))
    baskets = minimums.short_baskets(lines)
    lacking = {
        one.item.series.key: basket.lacking
        for basket in baskets
        for one in basket.lines
        if one.can_grow
    }
    parts = list(chain(*orders.map(_worths_of_more, lacking, asked).gather()))
    if not parts:
        return {}
    worths, found = Worths.join(parts), dict[Key, float]()
    money = math.inf if budget is None else budget - math.fsum(one.spend for one in lines)
    for basket in baskets:
        changed = basket.settled(worths, money)
        money -= basket.spend_with(changed) - basket.spend
        found |= changed
    return found


def _worths_of_more(orders: list[Orders], lacking: dict[Key, float], asked: Asked) -> list[Worths]:
    found = []
    for one in orders:
        if len(places := np.flatnonzero([item.series.key in lacking for item in one.items])):
            now = {
                (item.series.shown, item.series.store): float(quantity)
                for item, quantity in zip(one.items, one.figures["quantity"], strict=True)
            }
            for own in decisions_of(one.forecast.of_some(places), replace(asked, changes=now)):
                short = np.array([lacking[item.series.key] for item in own.forecast.items])
                found += replace(own, buyer=replace(own.buyer, lacking=short)).worths()
    return found


def _with_minimums(
    orders: list[Orders], settled: dict[Key, float], asked: Asked, allotted: Allotted | None
) -> list[Orders]:
    found = []
    for one in orders:
        series = [item.series for item in one.items if item.series.key in settled]
        changes = {(own.shown, own.store): settled[own.key] for own in series}
        if not changes:
            found.append(one)
            continue
        decisions = decisions_of(one.forecast, replace(asked, changes={**asked.changes, **changes}))
        found += (minimums.explained(own, settled) for own in orders_of(decisions, allotted))
    return found


@dataclass(frozen=True)
class PlainPlan:
    """What prices and ranges start from. The budget is `stretch` times what it spends."""

    orders: list[Orders]
    allotted: Allotted | None = None
    stretch: float = 1.0

    @classmethod
    def of(cls, sections: Sequence[Section], asked: Asked, budget: float | None) -> "PlainPlan":
        forecasts = [one for section in sections for one in section.forecasts()]
        if budget is None:
            return cls(_ordered_at_once(forecasts, asked))
        decisions = kept_of(forecasts, asked)
        allotted = share_out(worths_of(decisions), budget)
        items = (item for section in sections for item in section.items)
        spent = math.fsum(
            allotted.get(key, 0) * one.economics.cost for one in items for key in one.deliveries
        )
        return cls(orders_of(decisions, allotted), allotted, max(budget / spent, 1) if spent else 1)


def _buyer_of(forecast: Forecast, asked: Asked) -> Buyer:
    changes = asked.changes_of(forecast.items)
    economics = [
        (item if np.isnan(own) else item.open_to_more).to_order
        for item, own in zip(forecast.items, changes, strict=True)
    ]
    buyer = Buyer.of(
        economics, forecast.outlook.total.is_whole, asked.service_level, asked.max_cover
    )
    return replace(buyer.selling_at(forecast.prices[0]), changes=changes)


def decisions_of(forecast: Forecast, asked: Asked) -> Iterator[Decision]:
    """One at a time, since each may come to hold its runs of demand."""
    buyer = _buyer_of(forecast, asked)
    if forecast.window.form == "total":
        yield Seasons(forecast, buyer, asked)
    elif forecast.window.form == "each":
        yield Fresh(forecast, buyer, asked)
    else:
        for places in groups_of(
            [item.supply.schedule for item in forecast.items], lambda one: one.timing
        ):
            yield Shelves(forecast.of_some(places), buyer.of_some(places), asked)


def worths_of(decisions: Iterable[Decision]) -> list[Worths]:
    return [worths for one in decisions for worths in one.worths()]


def orders_of(decisions: Iterable[Decision], allotted: Allotted | None) -> list[Orders]:
    """Each is decided as a copy, which takes its runs of demand with it when it goes."""
    return [replace(one).orders(allotted) for one in decisions]


def _ordered_at_once(forecasts: Iterable[Forecast], asked: Asked) -> list[Orders]:
    return orders_of((own for one in forecasts for own in decisions_of(one, asked)), None)


def kept_of(forecasts: Iterable[Forecast], asked: Asked) -> list[Decision]:
    return [own.kept() for one in forecasts for own in decisions_of(one, asked)]
