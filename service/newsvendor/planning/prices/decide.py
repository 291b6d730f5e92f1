"""`plan/prices`: forecast, pool the elasticities over the chain, then price a panel at a time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from newsvendor.drivers import PRICE
from newsvendor.exports.ids import Key, folded
from newsvendor.numeric import Array
from newsvendor.planning.orders.budget import Allotted
from newsvendor.planning.orders.decide import PlainPlan
from newsvendor.planning.orders.orders import Asked, Orders
from newsvendor.planning.outlook.sections import Section, forecast_sections
from newsvendor.planning.prices import elasticities
from newsvendor.planning.prices.ladders import for_one_season
from newsvendor.planning.prices.offers import Offers
from newsvendor.planning.prices.repricing import Repricing
from newsvendor.planning.prices.response import PriceResponse
from newsvendor.planning.prices.search import Search
from newsvendor.planning.shop.items import Items
from newsvendor.planning.shop.shop import Shop
from newsvendor.planning.shop.work import seconds_of
from newsvendor.solving import solver
from newsvendor.solving.inputs import column
from newsvendor_schemas.prices import PricesOptions

# An elasticity whose sd is above this is what was assumed before any sales were seen.
_UNINFORMED_SD = 1.4
_FORECASTS, _DECISIONS, _SECONDS_A_STEP = 3, 8, 0.004


@dataclass(frozen=True)
class Prices:
    """Where a price is kept, the order is one of the `plain` plan's."""

    repricings: list[Repricing]
    plain: list[Orders]


def _pooled(sections: Sequence[Section], responses: Sequence[PriceResponse]) -> list[Array]:
    """For each section, the elasticities and their errors.

    A new item has those of its `like`, and a size those of its style.
    """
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
    parts = np.split(found[:, owners], np.cumsum([len(one.items) for one in sections])[:-1], axis=1)
    for section, part in zip(sections, parts, strict=True):
        for sizes, pricing in section.of_styles:
            is_told = pricing.error < _UNINFORMED_SD
            part[:, sizes] = np.where(is_told, [pricing.elasticity, pricing.error], np.nan)
    return parts


def _seconds(shop: Shop, items: Items, options: PricesOptions) -> float:
    scheme, offers = options.markdowns, len({one.series.item for one in items.every})
    counted = getattr(scheme, "count", 0) or len(getattr(scheme, "discounts", ()))
    steps = counted + (getattr(scheme, "max_count", 0) or 0) ** 2
    return (
        seconds_of(shop, items, options, _FORECASTS, _DECISIONS) + _SECONDS_A_STEP * steps * offers
    )


def _affordable(plain: PlainPlan, before: Section, offers: Offers) -> Allotted | None:
    """Each order keeps the money that the plain plan gives it, so that like meets like."""
    if plain.allotted is None:
        return None
    found = {}
    for item, repriced in zip(before.items, offers.section.items, strict=True):
        growth = plain.stretch * item.economics.cost / (repriced.economics.cost or 1)
        for key in item.deliveries:
            found[key] = growth * plain.allotted.get(key, 0.0)
    return found


def _planned_profits(plain: PlainPlan, section: Section) -> Array:
    """The plain plan's, or NaN for a series whose order meets no planned price."""
    found: dict[Key, float] = {}
    for one in plain.orders:
        if (planned := one.forecast.outlook.prices) is not None:
            is_planned = planned.mean_change(column(one.items, "economics.price")) != 0
            profits = np.where(is_planned, one.figures["expected_profit"], np.nan)
            found |= dict(zip((item.series.key for item in one.items), profits, strict=True))
    return np.array([found.get(item.series.key, np.nan) for item in section.items])


def decide_prices(shop: Shop, items: Items, options: PricesOptions) -> Prices:
    solver.check_work(_seconds(shop, items, options), items.sold.workers.work_limit)

    def forecast(own: Shop) -> list[Section]:
        found = forecast_sections(own, items, "history" in options.include, PriceResponse.of, {})
        return found if options.markdowns is None else list(map(for_one_season, found))

    asked, planned = Asked.of(options, shop.timeline), forecast(shop)
    plain = PlainPlan.of(planned, asked, options.budget)
    regular = (
        forecast(shop.without_planned(PRICE)) if PRICE in shop.drivers.future.values else planned
    )
    responses = [one.usual.studied or PriceResponse.unknown(len(one.items)) for one in regular]
    repricings = []
    for section, response, pooled in zip(
        regular, responses, _pooled(regular, responses), strict=True
    ):
        offers = Offers.of(section, response, pooled, options)
        search = Search(offers, asked, _affordable(plain, section, offers))
        repricings.append(Repricing.best(search, _planned_profits(plain, section)))
    return Prices(repricings, plain.orders)
