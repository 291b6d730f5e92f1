"""A season's markdowns as JSON."""

import math
from collections.abc import Iterator

import numpy as np

from newsvendor.drivers import PRICE
from newsvendor.forecasting.smoothing import running
from newsvendor.forecasting.styles.response import UNINFORMED_ERROR
from newsvendor.models.shared.season import Notice
from newsvendor.numeric import take, total
from newsvendor.planning.clearance.decide import Cleared, Markdowns
from newsvendor.planning.outlook.coming import Forecast, Pricing
from newsvendor.planning.report import warnings
from newsvendor.planning.report.response import Report
from newsvendor.planning.report.results import OVERFLOW, error_fields, labels_of
from newsvendor.planning.report.styles import SIZE, Size
from newsvendor.planning.report.summary import outline
from newsvendor.planning.shop.items import Item
from newsvendor.solving import forecasts, outputs
from newsvendor.solving.entry import Json
from newsvendor.solving.inputs import column
from newsvendor_schemas.plan_clearance import ClearanceOptions, ClearedItem

_NO_FIGURES = {name: None for name, one in ClearedItem.model_fields.items() if one.is_required()}
# Prices that differ by more than this share are not one price, rounded in two ways.
_OTHER_PRICE = 0.03
# Of an item's remarks, those on its stock. The others are on orders.
_OF_THE_STOCK = (
    "stock_expired",
    "stock_unknown",
    "open_order_left_out",
    "open_order_overdue",
    "negative_stock",
    "on_hand_in_every_store",
    "on_order_in_every_store",
)
_FOR_ORDERS = ("budget", "service_level", "max_cover", "lead_time")


def report_clearance(report: Report, cleared: Cleared, options: ClearanceOptions) -> Json:
    results, start = list(map(_kept, cleared.kept)), 0
    for one in cleared.forecasts:
        assert cleared.markdowns is not None
        own = take(cleared.markdowns, slice(start, start + len(one.items)))
        results += _results(one, own, list(map(str, cleared.dates)), options)
        start += len(one.items)
    results = report.chosen(results, ("item", "style"))
    solved = [one for one in results if one["error"] is None]
    lowered = [one for one in solved if one["price"] != one["current_price"]]
    return outline(report.shop, report.reading, options) | {
        "solved": len(solved),
        "failed": len(results) - len(solved),
        "styles_marked_down": len({one["style"] or one["item"] for one in lowered}),
        "gain": math.fsum(one["gain"] for one in solved),
        "expected_leftover": math.fsum(one["expected_leftover"] or 0 for one in solved),
        "warnings": _of_the_plan(report, options),
        "results": results,
    }


def _of_the_plan(report: Report, options: ClearanceOptions) -> list[Json]:
    unused = [name for name in _FOR_ORDERS if getattr(options, name) is not None]
    own = {
        "no_price_history": (
            PRICE not in report.shop.drivers.of_stores,
            "The export gives no prices, so every item is taken to be at its regular one, and past "
            "markdowns count as demand. Add a column price.",
        ),
        "planned_price_ignored": (
            PRICE in report.shop.drivers.future.values,
            "The prices in future have no effect, since the markdowns take their place.",
        ),
        "field_has_no_effect": (
            bool(unused),
            f"Nothing is ordered, so these have no effect: {', '.join(unused)}.",
        ),
    }
    of_files = warnings.of_files(report.shop.without_planned(PRICE), report.items, report.reading)
    return of_files + outputs.warnings_if(own)


def _of_the_item(item: Item) -> Json:
    described = item.series.described
    labels = labels_of(item.series) | {"style": described.style, "category": described.category}
    return _NO_FIGURES | labels | {"warnings": [], **error_fields(item.economics.failure)}


def _kept(item: Item) -> Json:
    if item.error:
        return _of_the_item(item)
    message = f"Its goods are {item.supply.goods}, and only seasonal ones are marked down."
    listed = item.economics.figures
    return _of_the_item(item) | {
        **dict.fromkeys(("regular_price", "current_price", "price"), item.economics.price or None),
        "on_hand": listed.on_hand,
        "gain": 0.0,
        "warnings": [outputs.warning("not_seasonal", message)],
    }


def _notices(items: list[Item], own: Markdowns, pricing: Pricing) -> list[Notice]:
    racks, is_lowered = own.racks, own.prices[1] < own.racks.current
    listed = column(items, "economics.figures.price", 0)
    is_new = np.array([one.lender is not None and one.lender[0] != "style" for one in items])
    return [
        Notice(
            "stock_not_given",
            "The item list gives no stock for it, which counts as none.",
            np.array([not item.economics.listed.gives_stock for item in items]),
        ),
        Notice(
            "stock_expires",
            "Some of its stock expires before the end, which these prices do not allow for. "
            "Plan it apart, with periods that end on that date.",
            np.array([item.supply.has_lot_that_expires for item in items]),
        ),
        Notice(
            "open_orders_counted",
            "Its open orders count as stock if they come in the first half of the time left.",
            column(items, "supply.on_order") > 0,
        ),
        Notice(
            "regular_price_differs",
            "The export's regular price is not the item list's, from which the discounts are "
            "taken. Check that the list has the price before markdowns, with the same tax.",
            np.abs(pricing.regular / racks.regular - 1) > _OTHER_PRICE,
        ),
        Notice(
            "list_price_marked_down",
            "The item list has its marked-down price, so the regular one is the export's.",
            (racks.regular > listed) & (listed > 0),
        ),
        Notice(
            "last_price_ignored",
            "Its very last sales were cheaper, which is taken as a promotion or one shopper's "
            "discount. If that was a markdown, it will count once more has sold at it.",
            pricing.had_a_passing_cut > 0,
        ),
        Notice(
            "current_price_is_promotion",
            "Its last price is marked as a promotion, and is taken to stay. If it will end, leave "
            "those days out of the export.",
            pricing.is_promoted > 0,
        ),
        Notice(
            "not_sold_yet",
            "It has stock but no sale this season, so it is taken to be just arriving. If it has "
            "been on sale for weeks, it is a flop: mark it down.",
            is_new & (racks.stock > 0),
        ),
        Notice(
            "elasticity_assumed",
            "Past markdowns say little of how its sales answer a price, so a usual response is "
            "assumed. If you know better, set elasticity.",
            pricing.error >= UNINFORMED_ERROR,
        ),
        Notice(
            "below_cost",
            "The new price is under its cost. That is spent already, but some laws forbid it.",
            is_lowered & (own.prices[1] < column(items, "economics.cost")),
        ),
    ]


def _results(
    forecast: Forecast, own: Markdowns, dates: list[str], options: ClearanceOptions
) -> Iterator[Json]:
    items, outlook, racks = forecast.items, forecast.outlook, own.racks
    assert outlook.pricing is not None
    is_finite, sold = np.ones(len(items), dtype=bool), total(own.sales)
    figures = {
        "on_hand": column(items, "economics.figures.on_hand"),
        "regular_price": racks.regular,
        "current_price": racks.current,
        "price": own.prices[1],
        "expected_sales": sold,
        "expected_leftover": np.maximum(racks.stock - sold, 0),
        "leftover_at_current_price": np.maximum(racks.stock - own.sales_at_current, 0),
        "gain": own.gain,
        "elasticity": racks.elasticity,
        "elasticity_standard_error": outlook.pricing.error,
    }
    rows = outputs.rows(figures, is_finite)
    of_the_forecast = (one for one in outlook.notices if one.code != "intermittent_demand")
    told = outputs.warnings([*_notices(items, own, outlook.pricing), *of_the_forecast], len(items))
    histories = outlook.explanation and forecasts.histories(outlook.explanation)
    following = (own.prices < own.prices[1]).argmax(axis=0).tolist()
    stock, sds = racks.stock - running(own.sales), racks.sd(own.demand_at_current)
    for at, (item, row) in enumerate(zip(items, rows, strict=True)):
        if not is_finite[at]:
            yield _of_the_item(item.failing(OVERFLOW))
            continue
        remarks = [outputs.warning(*one) for one in item.remarks if one[0] in _OF_THE_STOCK]
        result = _of_the_item(item) | row | {"warnings": remarks + told[at]}
        if stretch := following[at]:
            result["next_markdown_price"] = float(own.prices[stretch, at])
            result["next_markdown_date"] = dates[stretch]
        if histories:
            opening, closing = stock[1:-1, at].tolist(), stock[2:, at].tolist()
            result["history"] = histories[at]
            result["projection"] = {"dates": dates[1:-1], "opening": opening, "closing": closing}
        if "request" in options.include:
            demand = own.demand_at_current[at], sds[at]
            response = racks.elasticity[at], outlook.pricing.error[at]
            result[SIZE] = Size(item, racks.current[at], *demand, racks.stock[at], None, *response)
        yield result
