"""`plan/range`: forecast, learn how each category's shoppers switch, then choose each range."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from newsvendor.catalog import substitution
from newsvendor.forecasting.shape import Prediction
from newsvendor.numeric import Array, gathered
from newsvendor.planning.orders.decide import Orders, within_budget
from newsvendor.planning.outlook.coming import Forecasts
from newsvendor.planning.plan import NO_OTHER_FILES, OtherFiles, Shop
from newsvendor.planning.ranges import results
from newsvendor.planning.ranges.categories import Candidate, Category, Shoppers, categories_of
from newsvendor.planning.ranges.display import Display
from newsvendor.planning.ranges.past import Past
from newsvendor.planning.shop.trade import Trade
from newsvendor.solving import solver
from newsvendor.solving.entry import Json
from newsvendor.solving.solver import Progress, quietly
from newsvendor_schemas.ranges import RangeOptions

# Beyond this width, a search of parts is several times faster and earns as much.
_WIDEST, _PART = 40, 25
_SECONDS_A_CATEGORY = 1
_UNDECIDED = dict.fromkeys(("category", "listed", "own_demand"))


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


def _seconds(shop: Shop, categories: Sequence[Category]) -> float:
    widths = [len(store) for one in categories for store in one.stores]
    searches = sum(
        count * substitution.search_seconds(math.ceil(width / count))
        for width, count in zip(widths, map(_part_count, widths), strict=True)
    )
    learning = shop.seconds + _SECONDS_A_CATEGORY * len(categories)
    return shop.seconds + searches + learning * bool(shop.reading.totals.sold_out.any())


def _forecast(
    shop: Shop, switchers: Mapping[tuple[str, str], Array], progress: Progress
) -> tuple[list[Forecasts], list[Past], list[Json]]:
    """The panels, the pasts of those that have sold, and the results of items that get none."""
    panels, pasts = [], []
    for forecasts, forecaster in shop.forecast(progress, switchers):
        panels.append(forecasts)
        pasts.append(Past.of(forecaster))
    new, failed = shop.newcomers(panels)
    return [*panels, *new], pasts, [one | _UNDECIDED for one in failed]


@np.errstate(all="ignore")
def make_range(
    sales_data: bytes,
    items_data: bytes | None,
    options: RangeOptions,
    files: OtherFiles = NO_OTHER_FILES,
    work_limit: float = np.inf,
    progress: Progress = quietly,
) -> Json:
    shop = Shop.read(sales_data, items_data, options, files, work_limit)
    solver.check_work(shop.seconds, work_limit)
    panels, pasts, failed = _forecast(shop, {}, progress)
    categories = categories_of(panels)
    solver.check_work(_seconds(shop, categories), work_limit)
    categories = [one.with_estimate(pasts, shop.trade.calendar.cycle) for one in categories]
    # A sell-out's demand is filled in, so those who switched would otherwise count twice.
    if switchers := {
        key: units for one in categories for key, units in one.switchers(pasts).items()
    }:
        panels, pasts, failed = _forecast(shop, switchers, progress)
        estimates = {one.name: one.estimate for one in categories}
        categories = [
            replace(one, estimate=estimates.get(one.name)) for one in categories_of(panels)
        ]
    predictions, places, ranges = [one.prediction for one in panels], [], []
    for category in categories:
        shoppers = category.shoppers(pasts, options)
        places += [(category, store, shoppers) for store in category.stores]
    for _, store, shoppers in progress(places, len(places)):
        displays = _displays(store, shoppers, predictions, options)
        ranges.append([results.Decided(one, *one.decide()) for one in displays])

    def orders(trade: Trade) -> Orders:
        return results.orders(panels, [one for parts in ranges for one in parts], trade)

    trade = within_budget(shop.trade, orders)
    ranges = [[one.within(trade, panels) for one in parts] for parts in ranges]
    found = shop.response(orders(trade).results + failed)
    found["warnings"] += {
        one["code"]: one for own in categories for one in own.warnings(options)
    }.values()
    pairs = zip(places, ranges, strict=True)
    return found | {
        "categories": [results.category_result(at[0], parts, options) for at, parts in pairs]
    }
