"""`plan/prices`: forecast, pool the elasticities over the chain, then price a panel at a time."""

import math
from collections.abc import Sequence

import numpy as np

from newsvendor.drivers import PRICE, PROMOTION
from newsvendor.numeric import Array
from newsvendor.planning.orders.decide import Orders, decide, within_budget
from newsvendor.planning.outlook.coming import Forecasts
from newsvendor.planning.plan import NO_OTHER_FILES, OtherFiles, Shop
from newsvendor.planning.prices import elasticities
from newsvendor.planning.prices.ladders import for_one_season
from newsvendor.planning.prices.offers import Offers
from newsvendor.planning.prices.repricing import Repricing
from newsvendor.planning.prices.response import PriceResponse
from newsvendor.planning.prices.results import NO_PRICE, priced
from newsvendor.planning.shop.trade import Trade
from newsvendor.solving import outputs, solver
from newsvendor.solving.entry import Json
from newsvendor.solving.solver import Progress, quietly
from newsvendor_schemas.prices import PricesOptions

# An elasticity whose sd is above this is what was assumed before any sales were seen.
_UNINFORMED_SD = 1.4
_WORK_OF_PLANS, _SECONDS_A_STEP = 2.5, 0.004


def _pooled(
    shop: Shop, panels: Sequence[Forecasts], responses: Sequence[PriceResponse]
) -> list[Array]:
    """For each panel, the elasticities and their errors. A new item has those of its `like`."""
    series = [one for panel in panels for one in panel.series]
    economics = [one for panel in panels for one in panel.economics]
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
    owners = [numbers[one.item] for one in series]
    for place in np.flatnonzero(~np.concatenate([one.is_informed for one in panels])).tolist():
        like = shop.items.listing.items.find_by_alias(economics[place].figures.like or "")
        owners[place] = numbers.get(like or "", owners[place])
    return np.split(found[:, owners], np.cumsum([len(one.series) for one in panels])[:-1], axis=1)


def _seconds(shop: Shop, options: PricesOptions) -> float:
    scheme, items = options.markdowns, len(shop.reading.overview.stores_by_item)
    counted = getattr(scheme, "count", 0) or len(getattr(scheme, "discounts", ()))
    steps = counted + (getattr(scheme, "max_count", 0) or 0) ** 2
    return _WORK_OF_PLANS * shop.seconds + _SECONDS_A_STEP * steps * max(
        items, len(shop.items.rows)
    )


def _warnings(trade: Trade, options: PricesOptions, has_changes: bool) -> list[Json]:
    return outputs.warnings_if(
        {
            "no_price_history": (
                PRICE not in trade.drivers,
                "The export gives no shelf prices, so every price is kept. Add a column price.",
            ),
            "promotions_unmarked": (
                has_changes and PROMOTION not in trade.drivers and not options.drivers,
                "No column marks promotions, so a display or an advert is credited to the price "
                "cut that came with it. That makes prices too low.",
            ),
            "sister_items_not_counted": (
                has_changes,
                "Sales that a price takes from sister items, or sends to them, are not counted.",
            ),
            "markdown_gain_optimistic": (
                has_changes and options.markdowns is not None,
                "The gain assumes that nobody waits for a markdown, and that each markdown draws "
                "all the shoppers that its price would have drawn over the whole season.",
            ),
            "reorders_ignored": (
                options.markdowns is not None and bool(trade.horizons),
                "With markdowns every item is bought once. Lead times, holding costs and shelf "
                "lives do not count, and open orders count as stock on hand.",
            ),
        }
    )


@np.errstate(all="ignore")
def make_prices(
    sales_data: bytes,
    items_data: bytes | None,
    options: PricesOptions,
    files: OtherFiles = NO_OTHER_FILES,
    work_limit: float = np.inf,
    progress: Progress = quietly,
) -> Json:
    shop = Shop.read(sales_data, items_data, options, files, work_limit)
    solver.check_work(_seconds(shop, options), work_limit)
    panels, responses = [], []
    for forecasts, forecaster in shop.forecast(progress):
        panels.append(forecasts)
        responses.append(PriceResponse.of(forecaster))
    new, failed = shop.newcomers(panels)
    results = [one | NO_PRICE for one in failed]
    panels += new
    responses += [PriceResponse.unknown(len(one.series)) for one in new]
    repricings = []
    for forecasts, response, pooled in zip(
        panels, responses, _pooled(shop, panels, responses), strict=True
    ):
        if options.markdowns is not None:
            forecasts = for_one_season(forecasts, shop.trade)
        offers = Offers.of(
            forecasts, response, pooled, shop.items, shop.trade, options
        ).at_current_price()
        repricings.append(Repricing.best(offers, shop.trade))
    before = within_budget(
        shop.trade,
        lambda free: Orders.join(decide(one.offers.forecasts, free) for one in repricings),
    )
    after = within_budget(
        shop.trade, lambda free: Orders.join(one.orders(free) for one in repricings)
    )
    for one in repricings:
        results += priced(
            one, one.orders(after).results, decide(one.offers.forecasts, before).results
        )

    found = shop.response(results)

    def total(name: str) -> float:
        return math.fsum(one.get(name) or 0 for one in found["results"])

    found["warnings"] += _warnings(shop.trade, options, any(one.get("gain") for one in results))
    totals = {name: total(name) for name in ("gain", "gain_low")}
    return found | {"profit_at_current_prices": total("profit_at_current_price"), **totals}
