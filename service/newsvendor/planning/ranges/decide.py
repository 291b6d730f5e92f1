"""`plan/range`: forecast, learn how each category's shoppers switch, then choose each range."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from newsvendor.catalog import substitution
from newsvendor.forecasting.shape import Prediction
from newsvendor.numeric import gathered
from newsvendor.planning.orders.budget import Claim
from newsvendor.planning.orders.decide import claims_in, within_budget
from newsvendor.planning.orders.orders import Asked
from newsvendor.planning.outlook.panels import NotOwn
from newsvendor.planning.outlook.sections import Section, forecast_sections
from newsvendor.planning.ranges.categories import Candidate, Category, Shoppers, categories_of
from newsvendor.planning.ranges.display import Display
from newsvendor.planning.ranges.orders import Decided, Ranged, ranged
from newsvendor.planning.ranges.past import Past
from newsvendor.planning.shop.items import Items
from newsvendor.planning.shop.shop import Shop
from newsvendor.planning.shop.work import seconds_of
from newsvendor.solving import solver
from newsvendor_schemas.ranges import RangeOptions

# Beyond this width, a search of parts is several times faster and earns as much.
_WIDEST, _PART = 40, 25
_SECONDS_A_CATEGORY = 1


@dataclass(frozen=True)
class Ranges:
    """`by_store` has a category's range in one store, in the parts in which it was searched."""

    sections: list[Ranged]
    by_store: list[tuple[Category, list[Decided]]]


def _part_count(width: int) -> int:
    return 1 if width <= _WIDEST else math.ceil(width / _PART)


def _displays(
    store: list[Candidate],
    shoppers: Shoppers,
    predictions: Sequence[Prediction],
    options: RangeOptions,
) -> Iterator[Display]:
    """Shoppers switch in proportion to demand, so parts dealt like cards act as the whole."""

    def earned(one: Candidate) -> float:
        money = one.economics
        margin = (money.price - money.cost) * predictions[one.panel].mean[one.place]
        return float(margin - money.figures.listing_cost)

    count, most = _part_count(len(store)), options.max_products
    ranked = sorted(store, key=earned, reverse=True) if count > 1 else store
    for part in range(count):
        own = ranked[part::count]
        room = None if most is None else len(range(part, most, count))
        prediction = gathered(predictions, (one.address for one in own))
        yield Display(own, prediction, shoppers, room, options.service_level)


def _seconds(plan: float, categories: Sequence[Category], pasts: Sequence[Past]) -> float:
    widths = [len(store) for one in categories for store in one.stores]
    searches = sum(
        count * substitution.search_seconds(math.ceil(width / count))
        for width, count in zip(widths, map(_part_count, widths), strict=True)
    )
    learning = plan + _SECONDS_A_CATEGORY * len(categories)
    return plan + searches + learning * any(one.sold_out.any() for one in pasts)


def decide_ranges(shop: Shop, items: Items, options: RangeOptions) -> Ranges:
    def forecast(switchers: NotOwn) -> tuple[list[Section], list[Past]]:
        found = forecast_sections(shop, items, "history" in options.include, Past.of, switchers)
        return found, [one.usual.studied for one in found if one.usual.studied]

    workers, seconds = items.sold.workers, seconds_of(shop, items, options)
    solver.check_work(seconds, workers.work_limit)
    sections, pasts = forecast({})
    categories = categories_of(sections)
    solver.check_work(_seconds(seconds, categories, pasts), workers.work_limit)
    categories = [one.with_estimate(pasts, shop.calendar.cycle) for one in categories]
    # A sell-out's demand is filled in, so those who switched would otherwise count twice.
    if switchers := {
        key: units for one in categories for key, units in one.switchers(pasts).items()
    }:
        sections, pasts = forecast(switchers)
        estimates = {one.name: one.estimate for one in categories}
        categories = [
            replace(one, estimate=estimates.get(one.name)) for one in categories_of(sections)
        ]
    predictions, places, by_store = [one.prediction for one in sections], [], []
    for category in categories:
        shoppers = category.shoppers(pasts, options)
        places += [(category, store, shoppers) for store in category.stores]
    for category, store, shoppers in workers.progress(places, len(places)):
        displays = _displays(store, shoppers, predictions, options)
        by_store.append((category, [Decided(one, *one.decide()) for one in displays]))

    def orders(asked: Asked) -> list[Ranged]:
        return ranged(sections, [one for _, parts in by_store for one in parts], asked)

    def claimed(asked: Asked) -> list[Claim]:
        return claims_in(own for one in orders(asked) for own in one.orders)

    asked = within_budget(Asked.of(options, shop.timeline), options.budget, claimed)
    by_store = [(own, [one.within(asked, sections) for one in parts]) for own, parts in by_store]
    return Ranges(orders(asked), by_store)
