"""The third step: from coming demand to orders, each decided as its kind of goods asks."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from newsvendor.planning.orders.budget import Allotted, Worths, share_out
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.orders.fresh import Fresh
from newsvendor.planning.orders.orders import Asked, Decision, Orders
from newsvendor.planning.orders.seasons import Seasons
from newsvendor.planning.orders.shelves import Shelves, groups_of
from newsvendor.planning.outlook.coming import Forecast
from newsvendor.planning.outlook.sections import Section
from newsvendor.planning.parts import Parts
from newsvendor.planning.shop.timeline import Timeline
from newsvendor_schemas.files import PlanOptions


def decide(
    forecasts: Parts[list[Forecast]], timeline: Timeline, options: PlanOptions
) -> Parts[list[Orders]]:
    asked = Asked.of(options, timeline)
    if options.budget is None:
        return forecasts.map(_ordered_at_once, asked)
    decisions = forecasts.map(kept_of, asked)
    worths = [one for part in decisions.map(worths_of).gather() for one in part]
    return decisions.map(orders_of, share_out(worths, options.budget))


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
    economics = [item.to_order for item in forecast.items]
    buyer = Buyer.of(
        economics, forecast.outlook.total.is_whole, asked.service_level, asked.max_cover
    )
    return replace(buyer.selling_at(forecast.prices[0]), changes=asked.changes_of(forecast.items))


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
