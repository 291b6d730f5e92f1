"""`plan/range`: forecast, learn how each category's shoppers switch, then choose each range."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from newsvendor.catalog import substitution
from newsvendor.forecasting.shape import Prediction
from newsvendor.numeric import gathered
from newsvendor.planning.deciding import Orders, within_budget
from newsvendor.planning.forecasts import Forecasts
from newsvendor.planning.plan import NO_OTHER_FILES, OtherFiles, Shop
from newsvendor.planning.ranges import results
from newsvendor.planning.ranges.categories import Candidate, Category, candidates, category_of
from newsvendor.planning.ranges.display import Display
from newsvendor.planning.ranges.past import Past
from newsvendor.planning.trade import Trade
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
    category: Category,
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
        yield Display(own, prediction, category.shoppers, room, options.service_level)


def _seconds(grouped: list[list[list[Candidate]]], has_sell_outs: bool) -> float:
    widths = [len(store) for stores in grouped for store in stores]
    counts = [_part_count(width) for width in widths]
    searches = sum(
        count * substitution.search_seconds(math.ceil(width / count))
        for width, count in zip(widths, counts, strict=True)
    )
    return searches + _SECONDS_A_CATEGORY * len(grouped) * has_sell_outs


def _without_switchers(panel: Forecasts, own_shares: dict[tuple[str, str], float]) -> Forecasts:
    """A sell-out's demand is filled in, so those who switched would otherwise count twice."""
    factor = np.array([own_shares.get(one.key, 1.0) for one in panel.series])
    return panel.scaled(factor, 0 * factor, "past_switchers")


@np.errstate(all="ignore")
def make_range(
    sales_data: bytes,
    items_data: bytes | None,
    options: RangeOptions,
    files: OtherFiles = NO_OTHER_FILES,
    work_limit: float = np.inf,
    progress: Progress = quietly,
) -> Json:
    shop = Shop.read(sales_data, items_data, options, files)
    solver.check_work(shop.seconds, work_limit)
    panels, pasts = [], []
    for forecasts, forecaster in shop.forecast(progress):
        panels.append(forecasts)
        pasts.append(Past.of(forecaster))
    new, failed = shop.newcomers(panels)
    grouped = candidates([*panels, *new])
    has_sell_outs = bool(shop.reading.totals.sold_out.any())
    solver.check_work(shop.seconds + _seconds(grouped, has_sell_outs), work_limit)
    cycle = shop.trade.calendar.cycle
    categories = [category_of(stores, pasts, cycle, options) for stores in grouped]
    own_shares = {key: share for one in categories for key, share in one.own_shares.items()}
    panels = [_without_switchers(one, own_shares) for one in (*panels, *new)]
    predictions = [one.prediction for one in panels]
    places = [(category, store) for category in categories for store in category.stores]
    ranges = [
        [
            results.Decided(one, *one.decide())
            for one in _displays(store, category, predictions, options)
        ]
        for category, store in progress(places, len(places))
    ]

    def orders(trade: Trade) -> Orders:
        return results.orders(panels, [one for parts in ranges for one in parts], trade)

    trade = within_budget(shop.trade, orders)
    ranges = [[one.within(trade, panels) for one in parts] for parts in ranges]
    found = shop.response(orders(trade).results + [one | _UNDECIDED for one in failed])
    told = [
        results.category_result(category, parts)
        for (category, _), parts in zip(places, ranges, strict=True)
    ]
    found["warnings"] += {one["code"]: one for own in categories for one in own.warnings}.values()
    return found | {"categories": told}
