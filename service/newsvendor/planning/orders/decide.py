"""The third step: from coming demand to orders, each decided as its kind of goods asks."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain

from newsvendor.planning.orders import budget, fresh, seasons, shelves
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.orders.orders import Asked, Orders
from newsvendor.planning.outlook.coming import Forecast
from newsvendor.planning.parts import Parts
from newsvendor.planning.shop.timeline import Timeline
from newsvendor_schemas.files import PlanOptions

_BY_FORM = {"total": seasons.decide, "each": fresh.decide, "runs": shelves.decide}


def decide(
    forecasts: Parts[list[Forecast]], timeline: Timeline, options: PlanOptions
) -> Parts[list[Orders]]:
    def claimed(asked: Asked) -> Iterable[budget.Claim]:
        return chain.from_iterable(forecasts.map(_claims_of_part, asked).gather())

    asked = within_budget(Asked.of(options, timeline), options.budget, claimed)
    return forecasts.map(_orders_of_part, asked)


def within_budget(
    asked: Asked, limit: float | None, claimed: Callable[[Asked], Iterable[budget.Claim]]
) -> Asked:
    """With a budget, the orders are first decided without it, to see what each would like."""
    if limit is None:
        return asked
    return replace(asked, allotted=budget.share_out(list(claimed(asked.claiming())), limit))


def buyer_of(forecast: Forecast, asked: Asked) -> Buyer:
    economics = [item.to_order for item in forecast.items]
    buyer = Buyer.of(economics, forecast.outlook.total.is_whole, asked.service_level)
    return replace(buyer, changes=asked.changes_of(forecast.items))


def orders_of(forecast: Forecast, buyer: Buyer, asked: Asked) -> list[Orders]:
    return _BY_FORM[forecast.window.form](forecast, buyer, asked)


def claims_in(orders: Iterable[Orders]) -> list[budget.Claim]:
    return [claim for one in orders for claim in one.claims]


def _orders_of_part(forecasts: Sequence[Forecast], asked: Asked) -> list[Orders]:
    return [own for one in forecasts for own in orders_of(one, buyer_of(one, asked), asked)]


def _claims_of_part(forecasts: Sequence[Forecast], asked: Asked) -> list[budget.Claim]:
    return claims_in(_orders_of_part(forecasts, asked))
