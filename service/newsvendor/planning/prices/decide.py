"""`plan/prices`: forecast, pool the elasticities over the chain, then price a panel at a time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from newsvendor.exports.ids import folded
from newsvendor.numeric import Array
from newsvendor.planning.orders.decide import claims_in, within_budget
from newsvendor.planning.orders.orders import Asked, Orders
from newsvendor.planning.outlook.sections import Section, forecast_sections
from newsvendor.planning.prices import elasticities
from newsvendor.planning.prices.ladders import for_one_season
from newsvendor.planning.prices.offers import Offers
from newsvendor.planning.prices.repricing import Repricing
from newsvendor.planning.prices.response import PriceResponse
from newsvendor.planning.shop.items import Items
from newsvendor.planning.shop.shop import Shop
from newsvendor.planning.shop.work import seconds_of
from newsvendor.solving import solver
from newsvendor_schemas.prices import PricesOptions

# An elasticity whose sd is above this is what was assumed before any sales were seen.
_UNINFORMED_SD = 1.4
_WORK_OF_PLANS, _SECONDS_A_STEP = 2.5, 0.004


@dataclass(frozen=True)
class Priced:
    """One section's prices, the orders at them, and each series' profit at its current price."""

    repricing: Repricing
    orders: list[Orders]
    profit_before: Array


def _pooled(sections: Sequence[Section], responses: Sequence[PriceResponse]) -> list[Array]:
    """For each section, the elasticities and their errors. A new item has those of its `like`."""
    items = [one for section in sections for one in section.items]
    series = [one.series for one in items]
    estimate, covariance = (
        np.concatenate([getattr(one, name) for one in responses], axis=-1)
        for name in ("estimate", "covariance")
    )
    first: dict[str, int] = {}
    for place, one in enumerate(series):
        first.setdefault(one.item, place)
    places = list(first.values())
    category = np.unique([series[at].category or "" for at in places], return_inverse=True)[1]
    found = np.array(elasticities.pooled(estimate[:, places], covariance[..., places], category))
    found[:, ~(found[1] < _UNINFORMED_SD)] = np.nan
    numbers = {item: number for number, item in enumerate(first)}
    lenders = {("like", folded(item)): number for item, number in numbers.items()}
    owners = [lenders.get(one.lender or ("", ""), numbers[one.series.item]) for one in items]
    return np.split(found[:, owners], np.cumsum([len(one.items) for one in sections])[:-1], axis=1)


def _seconds(shop: Shop, items: Items, options: PricesOptions) -> float:
    scheme, offers = options.markdowns, len({one.series.item for one in items.every})
    counted = getattr(scheme, "count", 0) or len(getattr(scheme, "discounts", ()))
    steps = counted + (getattr(scheme, "max_count", 0) or 0) ** 2
    return _WORK_OF_PLANS * seconds_of(shop, items, options) + _SECONDS_A_STEP * steps * offers


def decide_prices(shop: Shop, items: Items, options: PricesOptions) -> list[Priced]:
    solver.check_work(_seconds(shop, items, options), items.sold.workers.work_limit)
    sections = forecast_sections(shop, items, "history" in options.include, PriceResponse.of, {})
    responses = [one.usual.studied or PriceResponse.unknown(len(one.items)) for one in sections]
    asked, repricings = Asked.of(options, shop.timeline), []
    for section, response, pooled in zip(
        sections, responses, _pooled(sections, responses), strict=True
    ):
        if options.markdowns is not None:
            section = for_one_season(section)
        offers = Offers.of(section, response, pooled, options).at_current_price()
        repricings.append(Repricing.best(offers, asked))
    before = within_budget(
        asked,
        options.budget,
        lambda free: claims_in(own for one in repricings for own in one.orders_before(free)),
    )
    after = within_budget(
        asked,
        options.budget,
        lambda free: claims_in(own for one in repricings for own in one.orders(free)),
    )
    return [
        Priced(one, one.orders(after), one.profits(one.orders_before(before))) for one in repricings
    ]
