"""`plan/range`: forecast, learn how each category's shoppers switch, then choose each range."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from newsvendor.catalog import substitution
from newsvendor.forecasting.shape import Prediction
from newsvendor.numeric import gathered
from newsvendor.planning.orders.decide import PlainPlan
from newsvendor.planning.orders.orders import Asked, Orders
from newsvendor.planning.outlook.panels import NotOwn
from newsvendor.planning.outlook.sections import Section, forecast_sections
from newsvendor.planning.ranges.categories import Candidate, Category, Shoppers, categories_of
from newsvendor.planning.ranges.comparing import Compared, everyday_sections
from newsvendor.planning.ranges.display import Display
from newsvendor.planning.ranges.listing import Listing
from newsvendor.planning.ranges.orders import Choice, Outcome
from newsvendor.planning.ranges.past import Past
from newsvendor.planning.shop.items import Items
from newsvendor.planning.shop.shop import Shop
from newsvendor.planning.shop.work import seconds_of
from newsvendor.solving import solver
from newsvendor.solving.inputs import column
from newsvendor_schemas.ranges import RangeOptions

# Beyond this width, a search of parts is several times faster and earns as much.
_WIDEST, _PART = 40, 25
_SECONDS_A_CATEGORY, _FORECASTS, _DECISIONS = 1, 2, 8


@dataclass(frozen=True)
class Decided:
    """One part of a category's range in one store. Its `orders` may be those of other parts too."""

    choice: Choice
    orders: list[Orders]
    profit: float
    profit_listing_everything: float


@dataclass(frozen=True)
class Ranges:
    """A series that is in no range has one of the `plain` plan's orders."""

    by_store: list[tuple[Category, list[Decided]]]
    plain: list[Orders]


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
        yield Display(
            own,
            prediction,
            shoppers,
            room,
            options.service_level,
            options.max_cover,
            options.periods,
        )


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

    workers, seconds = items.sold.workers, seconds_of(shop, items, options, _FORECASTS, _DECISIONS)
    solver.check_work(seconds, workers.work_limit)
    sections, pasts = forecast({})
    categories = categories_of(sections)
    solver.check_work(_seconds(seconds, categories, pasts), workers.work_limit)
    categories = [one.with_estimate(pasts, shop.calendar.cycle) for one in categories]
    # A sell-out's demand is filled in, so those who switched would otherwise count twice.
    switchers = {key: units for one in categories for key, units in one.switchers(pasts).items()}
    if options.lost_if_sold_out == 1:
        switchers = {}
    if switchers:
        sections, pasts = forecast(switchers)
        estimates = {one.name: one.estimate for one in categories}
        categories = [
            replace(one, estimate=estimates.get(one.name)) for one in categories_of(sections)
        ]
    predictions, places = [one.prediction for one in sections], []
    for category in categories:
        shoppers = category.shoppers(pasts, options)
        places += [
            (category, list(_displays(store, shoppers, predictions, options)))
            for store in category.stores
        ]
    asked, displays = (
        Asked.of(options, shop.timeline),
        [one for _, parts in places for one in parts],
    )
    everyday = everyday_sections(sections, shop, items, switchers)
    compared = _compared(sections, everyday, displays, asked)
    choices = [_choices(one, compared) for one in workers.progress(displays, len(displays))]
    plain = PlainPlan.of(sections, asked, options.budget)
    best, everything = (
        Outcome.of([one[side] for one in choices], sections, asked, plain) for side in (0, 1)
    )
    decided = (_better(best, everything, number) for number in range(len(displays)))
    return Ranges(
        [(category, [next(decided) for _ in parts]) for category, parts in places], plain.orders
    )


def _compared(
    sections: Sequence[Section],
    everyday: Sequence[Section],
    displays: Sequence[Display],
    asked: Asked,
) -> list[Compared]:
    is_candidate = [np.zeros(len(one.items), dtype=bool) for one in sections]
    for one in (one for display in displays for one in display.candidates):
        is_candidate[one.panel][one.place] = True
    return [Compared.of(*one, asked) for one in zip(sections, everyday, is_candidate, strict=True)]


def _choices(display: Display, compared: Sequence[Compared]) -> tuple[Choice, Choice]:
    """The best range, and that of everything."""
    own = gathered(compared, (one.address for one in display.candidates))
    listing = Listing(
        earnings=own.earnings,
        listing_cost=column(display.candidates, "economics.figures.listing_cost"),
        demand=own.demand,
        usual_demand=own.usual_demand,
        lost_if_unlisted=display.shoppers.lost_if_unlisted,
        max_products=display.max_products,
    )
    listed = listing.best()
    # The substitution model knows one price and one demand for an item, listed or not.
    if own.has_offer.any() or not display.counts_sell_outs:
        return Choice(display, listing, listed), Choice(display, listing, np.ones_like(listed))
    best, everything = (Choice(display, listing, one.listed, one) for one in display.decide(listed))
    return best, everything


def _better(best: Outcome, everything: Outcome, number: int) -> Decided:
    """A budget, or demand beyond the search's grid, can turn its lead into a loss."""
    profit = everything.profits[number]
    is_better = best.profits[number] > profit or not best.choices[number].listing.allows_everything
    chosen = best if is_better else everything
    return Decided(chosen.choices[number], chosen.orders, chosen.profits[number], profit)
