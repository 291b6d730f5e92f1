"""Orders as JSON."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from newsvendor.exports.ids import Key
from newsvendor.planning.backtest.replay import Replayed
from newsvendor.planning.orders.orders import Cover, Orders
from newsvendor.planning.report import requests
from newsvendor.planning.report.styles import SIZE, Size
from newsvendor.planning.shop.economics import Failure
from newsvendor.planning.shop.items import Item, Series
from newsvendor.planning.shop.supply import USUAL_HOLDING_RATE
from newsvendor.solving import forecasts, outputs
from newsvendor.solving.entry import Json
from newsvendor_schemas.files import PlanOptions

FIGURES = (
    "quantity",
    "expected_profit",
    "expected_demand",
    "demand_sd",
    "expected_sales",
    "expected_leftover",
    "in_stock_probability",
    "fill_rate",
)
STOCK_FIGURES = ("stock_at_arrival", "expected_waste", "sell_out_before_arrival")
COVER_FIGURES = ("cover", "expected_unsold", "excess_units", "excess_value")
CHANGE_FIGURES = ("suggested_quantity", "profit_given_up")
OVERFLOW = Failure("no_finite_answer", outputs.OVERFLOW.message)
_TAKEN_TO_KEEP = (
    f"It is taken to keep, at {USUAL_HOLDING_RATE:.0%} of its cost a year. If it spoils or dates, "
    "give shelf_life; if not, holding_cost or holding_rate."
)


def by_name(result: Json) -> tuple[str, str]:
    return result["item"], result["store"] or ""


def has_stock_figures(item: Item) -> bool:
    supply, form = item.supply, item.supply.window.form
    is_plain = form == "each" or (form == "total" and not (supply.due or supply.sold_before))
    return not (is_plain or supply.schedule.is_too_late)


def labels_of(series: Series) -> Json:
    name = None if series.name == series.shown else series.name
    return {"item": series.shown, "store": series.store or None, "name": name}


def error_fields(failure: Failure | None) -> Json:
    return {"error": failure and failure.message, "error_code": failure and failure.code}


def _failed(series: Series, failure: Failure) -> Json:
    return labels_of(series) | dict.fromkeys(FIGURES) | {"warnings": [], **error_fields(failure)}


def by_key(orders: Iterable[Orders], options: PlanOptions) -> dict[Key, Json]:
    return {
        item.series.key: result
        for one in orders
        for item, result in zip(one.items, results_of(one, options, {}), strict=True)
    }


def results_of(orders: Orders, options: PlanOptions, replayed: Replayed) -> Iterator[Json]:
    """In the order of the items."""
    items, outlook, count = orders.items, orders.forecast.outlook, len(orders.items)
    is_finite = np.ones(count, dtype=bool)
    rows = outputs.rows(
        {name: orders.figures[name] for name in (*FIGURES, "order_gain")}, is_finite
    )
    warnings = outputs.warnings([*orders.notices, *outlook.notices], count)
    histories = outlook.explanation and forecasts.histories(outlook.explanation)
    for at, (item, row) in enumerate(zip(items, rows, strict=True)):
        if item.error or not is_finite[at]:
            yield _failed(item.series, item.economics.failure or OVERFLOW)
            continue
        own = [outputs.warning(*remark) for remark in item.remarks]
        if item.supply.is_assumed and item.supply.goods == "lasting" and row["quantity"]:
            own.append(outputs.warning("holding_cost_assumed", _TAKEN_TO_KEEP))
        result = labels_of(item.series) | row | _of_the_item(item) | _of_the_order(orders, at)
        if item.economics.listed.breaks and item.economics.has_money and row["quantity"]:
            parts = (one["quantity"] for one in result.get("deliveries", [row]))
            bill = math.fsum(units * item.economics.cost_at(units) for units in parts)
            result["unit_cost"] = bill / row["quantity"]
        result |= {"warnings": own + warnings[at], **error_fields(None)}
        if orders.cover:
            result |= _of_the_cover(orders.cover, at, item, _of_the_item(item)["unit_cost"])
        if histories:
            result["history"] = histories[at]
        if item.series.key in replayed:
            result["backtest"] = replayed[item.series.key]
        result |= _included(orders, at, options)
        if not item.economics.has_money:
            result |= dict.fromkeys(
                result.keys() & {"expected_profit", "profit_given_up", "order_gain"}
            )
        yield result


def _of_the_item(item: Item) -> Json:
    economics, listed = item.economics, item.economics.figures
    return {
        "goods": item.supply.goods,
        "supplier": listed.supplier,
        "unit_cost": economics.cost if economics.has_money else listed.cost or None,
        "pack_size": listed.pack_size,
        "category": item.series.described.category,
        "style": item.series.described.style,
        "on_hand": listed.on_hand,
    }


def _of_the_order(orders: Orders, at: int) -> Json:
    """The fields that only some kinds of order have."""
    item = orders.items[at]
    found: Json = {}
    supply, names = item.supply, list(CHANGE_FIGURES if orders.is_changed[at] else ())
    if has_stock_figures(item):
        names += STOCK_FIGURES
        found["arrives"] = str(supply.schedule.arrives)
    if (recent := orders.forecast.outlook.recent) is not None:
        found["recent_sales"] = supply.like_covered(recent[:, at])
    if has_stock_figures(item) or supply.due:
        found["on_order"] = supply.on_order
    if orders.deliveries is not None:
        dated = zip(orders.deliveries.dates, orders.deliveries.quantities[:, at], strict=True)
        found["deliveries"] = [{"date": str(day), "quantity": float(own)} for day, own in dated]
    return found | {name: float(orders.figures[name][at]) for name in names}


def _of_the_cover(cover: Cover, at: int, item: Item, unit_cost: float | None) -> Json:
    periods, excess, runs_out = (
        float(cover.periods[at]),
        float(cover.excess[at]),
        cover.runs_out[at],
    )
    return {
        # Adding zero turns -0.0 into 0.0.
        "reasons": {name: float(units[at]) + 0.0 for name, units in cover.reasons.items()},
        "cover": periods if math.isfinite(periods) else None,
        "runs_out": None if runs_out is None else str(runs_out),
        "expected_unsold": float(cover.unsold[at]),
        "excess_units": excess,
        "excess_value": None if unit_cost is None else excess * unit_cost,
        "last_sold": None if item.last_sold is None else str(item.last_sold),
    }


def _as_a_size(orders: Orders, at: int) -> Json:
    item, pricing, figures = orders.items[at], orders.forecast.outlook.pricing, orders.figures
    if pricing is None or item.supply.goods != "seasonal":
        return {}
    demand = figures["expected_demand"][at], figures["demand_sd"][at]
    stock = item.economics.figures.on_hand + item.supply.on_order
    price, quantity = orders.forecast.prices[0, at], figures["quantity"][at]
    return {
        SIZE: Size(item, price, *demand, stock, quantity, pricing.elasticity[at], pricing.error[at])
    }


def _included(orders: Orders, at: int, options: PlanOptions) -> Json:
    found: Json = {}
    if (projection := orders.projection) is not None:
        found["projection"] = {
            "dates": list(map(str, projection.dates)),
            "opening": projection.opening[:, at].tolist(),
            "closing": projection.closing[:, at].tolist(),
        }
    if "demand" in options.include and orders.drawn:
        values, chances = orders.drawn.totals[at]
        found["demand"] = (
            forecasts.as_table(values, chances)
            if chances is not None
            else forecasts.as_quantiles(values)
        )
    elif "demand" in options.include:
        found["demand"] = forecasts.demand_of(orders.forecast.outlook.total, at)
    if "request" in options.include and orders.items[at].economics.has_money:
        found |= requests.request_of(orders, at, options.service_level)
        found |= _as_a_size(orders, at)
    return found
