"""What a priced order says beyond a plain one."""

import math
from collections.abc import Iterator

import numpy as np

from newsvendor.drivers import PRICE, PROMOTION
from newsvendor.exports.ids import Key
from newsvendor.planning.prices.decide import Prices
from newsvendor.planning.prices.ladders import curve_through
from newsvendor.planning.prices.repricing import Repricing
from newsvendor.planning.report.requests import order_terms
from newsvendor.planning.report.response import Report
from newsvendor.planning.report.results import by_key
from newsvendor.planning.report.styles import SIZE
from newsvendor.solving import outputs
from newsvendor.solving.entry import Json
from newsvendor.solving.forecasts import demand_of
from newsvendor_schemas.prices import PricesOptions

_NO_PRICE = dict.fromkeys(("price", "current_price", "elasticity", "elasticity_standard_error"))

_LABEL_DIGITS = 8


def report_prices(report: Report, prices: Prices, options: PricesOptions) -> Json:
    plain = by_key(prices.plain, options)
    results = [result for one in prices.repricings for result in _results(one, plain, options)]
    found = report.of_results(results)

    def total(name: str) -> float:
        return math.fsum(one.get(name) or 0 for one in found["results"])

    found["warnings"] += _warnings(report, options, any(one.get("gain") for one in results))
    totals = {name: total(name) for name in ("gain", "gain_low")}
    return found | {"profit_at_current_prices": total("profit_at_current_price"), **totals}


def _warnings(report: Report, options: PricesOptions, has_changes: bool) -> list[Json]:
    drivers = report.shop.drivers.of_stores
    listed = [one.economics.figures for one in report.items]
    times = "lead_time", "lead_time_days", "shelf_life", "shelf_life_days", "holding_cost"
    is_plain = not (
        options.lead_time
        or options.holding_rate
        or any(one.supply.due for one in report.items)
        or any(getattr(one, name) for one in listed for name in times)
        or any((one.goods or options.goods) in ("lasting", "fresh") for one in listed)
    )
    return outputs.warnings_if(
        {
            "no_price_history": (
                PRICE not in drivers,
                "The export gives no shelf prices, so every price is kept. Add a column price.",
            ),
            "promotions_unmarked": (
                has_changes and PROMOTION not in drivers and not options.drivers,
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
                options.markdowns is not None and not is_plain,
                "With markdowns every item is seasonal, whatever its goods. Lead times, holding "
                "costs and shelf lives do not count, and open orders count as stock on hand.",
            ),
        }
    )


def _known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def _request(repricing: Repricing, at: int, result: Json) -> Json:
    """The order is fixed in it where something that the model does not know has set it."""
    options, prediction = repricing.offers.options, repricing.prediction
    own = repricing.offers.section.items[at]
    economics, is_one_total = own.as_one_season, own.supply.window.form == "total"
    item, noise, size = economics.figures, demand_of(prediction, at), prediction.mean[at] or 1.0
    order = order_terms(item, bool(prediction.is_whole[at]))
    is_set_otherwise = (
        options.service_level
        or item.service_level
        or options.budget is not None
        or item.shortage_penalty
        or options.max_cover
        or item.max_cover
    )
    if is_set_otherwise and is_one_total:
        order["quantity"] = result["quantity"]
    found = {
        "id": result["item"],
        "cost": economics.cost,
        "demand_curve": curve_through(result["price"], size, max(result["elasticity"] or 0, 0)),
        "noise": noise | {"values": (np.array(noise["values"]) / size).tolist()},
        "order": order,
    }
    if options.markdowns is None:
        return found | {
            "price": result["price"],
            "clearance": {"type": "fixed", "value": item.salvage},
        }
    scheme = {
        "scheme": "prices",
        "prices": result["prices"],
        "cost_each": options.markdowns.cost_each,
    }
    return found | {"salvage": item.salvage, "markdowns": scheme}


def _results(
    repricing: Repricing, plain: dict[Key, Json], options: PricesOptions
) -> Iterator[Json]:
    items, new = repricing.offers.section.items, by_key(repricing.orders, options)
    for at, (item, more) in enumerate(
        zip(items, outputs.warnings(repricing.notices, len(items)), strict=True)
    ):
        result = (new if repricing.is_new[at] else plain)[item.series.key]
        if result["error"]:
            yield result | _NO_PRICE
        else:
            yield _with_price(result | {"warnings": more + result["warnings"]}, repricing, at)


def _with_price(result: Json, repricing: Repricing, at: int) -> Json:
    offers, profit = repricing.offers, result["expected_profit"]
    ladder, gain = list(dict.fromkeys(repricing.prices[:, at].tolist())), float(repricing.gain[at])
    result |= {
        "price": _known(ladder[0]),
        "current_price": _known(offers.current[at]),
        "elasticity": _known(offers.elasticity[at]),
        "elasticity_standard_error": _known(offers.error[at]),
        "profit_at_current_price": None if profit is None else profit - gain,
        "gain": None if profit is None else gain,
        "gain_low": None if profit is None else min(float(repricing.gain_low[at]), gain),
    }
    if offers.options.markdowns is not None:
        result["prices"] = ladder if result["price"] else None
    if "request" in offers.options.include and offers.has_money[at] and result["price"]:
        result["request"] = _request(repricing, at, result)
        result.pop(SIZE, None)
        result["request_model"] = "markdowns" if offers.options.markdowns else "pricing"
    return _as_labels(result, float(offers.with_tax[at]))


def _as_labels(result: Json, with_tax: float) -> Json:
    def label(price: float) -> float:
        return round(price * with_tax, _LABEL_DIGITS)

    if with_tax == 1 or not result["price"]:
        return result
    ladder = {"prices": list(map(label, result["prices"]))} if result.get("prices") else {}
    return result | {name: label(result[name]) for name in ("price", "current_price")} | ladder
