"""One order of a plan, as a request for the model that decides it."""

from dataclasses import replace

import numpy as np

from newsvendor.planning.orders.buyer import usual_pack
from newsvendor.planning.orders.orders import Drawn, Orders
from newsvendor.planning.shop.economics import Economics
from newsvendor.planning.shop.items import Item
from newsvendor.solving.entry import Json
from newsvendor.solving.forecasts import demand_of
from newsvendor_schemas import limits
from newsvendor_schemas.files import PlanItem

_TERMS = {"on_hand", "min_quantity", "max_quantity", "fixed_cost"}


def order_terms(item: PlanItem, is_whole: bool) -> Json:
    found = item.model_dump(include=_TERMS, exclude_defaults=True)
    # Units that are owed stand as less than no stock, which no model takes.
    found = {name: one for name, one in found.items() if one is not None and one >= 0}
    return found | {"pack_size": item.pack_size or usual_pack(is_whole)}


def request_of(orders: Orders, at: int, service_level: float | None) -> Json:
    """Of fresh goods, it is the first period that has any demand."""
    item, outlook = orders.items[at], orders.forecast.outlook
    service_level = item.economics.figures.service_level or service_level
    if orders.drawn:
        request = _of_reorder(item, orders.drawn, at, service_level)
        return {"request": request, "request_model": "reorder"}
    economics, prediction, first = item.to_order, outlook.total, 0
    if orders.deliveries:
        first = int(np.argmax([one.mean[at] > 0 for one in outlook.each]))
        economics = economics.changed(on_hand=float(orders.deliveries.stock[first, at]))
        prediction = outlook.each[first]
    economics = replace(economics, price=float(orders.forecast.prices[first, at]))
    request = _common(item, economics, bool(prediction.is_whole[at]), service_level)
    return {
        "request": request | {"demand": demand_of(prediction, at)},
        "request_model": "newsvendor",
    }


def _common(item: Item, economics: Economics, is_whole: bool, service_level: float | None) -> Json:
    listed = economics.figures
    optional = {
        "salvage": listed.salvage,
        "shortage_penalty": listed.shortage_penalty,
        "min_in_stock_probability": service_level,
    }
    breaks = [{"from_quantity": one.quantity, "cost": one.cost} for one in economics.listed.breaks]
    return {
        "id": item.series.shown,
        "price": economics.price,
        "cost": economics.cost,
        **{name: value for name, value in optional.items() if value},
        "order": order_terms(listed, is_whole) | ({"price_breaks": breaks} if breaks else {}),
    }


def _short(figure: float) -> float:
    return float(f"{figure:.4g}")


def distribution_of(mean: float, variance: float, is_whole: bool) -> Json:
    mean, sd = _short(mean), _short(variance**0.5)
    if is_whole and (sd**2 <= mean or not mean):
        return {"distribution": "poisson", "mean": mean}
    family = "negative_binomial" if is_whole else "gamma"
    return {"distribution": family, "mean": mean, "sd": sd}


def _of_reorder(item: Item, drawn: Drawn, at: int, service_level: float | None) -> Json:
    """Its order is near the plan's, but need not equal it."""
    timing, is_whole = item.supply.schedule.timing, bool(drawn.is_whole[at])
    pairs = zip(drawn.means[:, at].tolist(), drawn.variances[:, at].tolist(), strict=True)
    listed = item.economics.figures
    short = {"chance": listed.short_chance, "share": listed.short_share}
    request = _common(item, item.to_order, is_whole, service_level) | {
        "holding_cost": _short(drawn.holding_cost[at]),
        "lead_time": timing.lead_time,
        "lead_time_sd": timing.lead_time_sd or None,
        "short_delivery": short if listed.short_chance else None,
        "review_period": timing.review_period,
        "shelf_life": item.supply.schedule.life,
        "demands": [distribution_of(mean, variance, is_whole) for mean, variance in pairs],
        "on_order": [
            {"quantity": float(units[at]), "arrives_in": step}
            for step, units in drawn.due.items()
            if units[at] > 0 and step <= limits.HORIZON_PERIODS
        ],
    }
    return {name: one for name, one in request.items() if one not in (None, [])}
