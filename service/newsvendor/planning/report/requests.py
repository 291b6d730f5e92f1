"""One order of a plan, as a request for the model that decides it."""

import numpy as np

from newsvendor.forecasting.shape import Prediction
from newsvendor.numeric import Array
from newsvendor.planning.orders.buyer import usual_pack
from newsvendor.planning.shop.economics import Economics
from newsvendor.planning.shop.supply import Supply
from newsvendor.solving.entry import Json
from newsvendor.solving.forecasts import demand_of
from newsvendor_schemas import limits
from newsvendor_schemas.files import PlanItem, PlanOptions

_TERMS = {"on_hand", "min_quantity", "max_quantity", "fixed_cost"}


def order_terms(item: PlanItem, is_whole: bool) -> Json:
    return item.model_dump(include=_TERMS, exclude_defaults=True) | {
        "pack_size": item.pack_size or usual_pack(is_whole)
    }


def _common(result: Json, economics: Economics, is_whole: bool, options: PlanOptions) -> Json:
    item = economics.figures
    optional = {
        "salvage": item.salvage,
        "shortage_penalty": item.shortage_penalty,
        "min_in_stock_probability": options.service_level,
    }
    return {
        "id": result["item"],
        "price": economics.price,
        "cost": economics.cost,
        **{name: value for name, value in optional.items() if value},
        "order": order_terms(item, is_whole),
    }


def of_season(
    result: Json, economics: Economics, prediction: Prediction, place: int, options: PlanOptions
) -> Json:
    request = _common(result, economics, bool(prediction.is_whole[place]), options)
    return {
        "request": request | {"demand": demand_of(prediction, place)},
        "request_model": "newsvendor",
    }


def _short(figure: float) -> float:
    return float(f"{figure:.4g}")


def _period_demand(mean: float, variance: float, is_whole: bool) -> Json:
    mean, sd = _short(mean), _short(variance**0.5)
    if is_whole and (sd**2 <= mean or not mean):
        return {"distribution": "poisson", "mean": mean}
    family = "negative_binomial" if is_whole else "gamma"
    return {"distribution": family, "mean": mean, "sd": sd}


def of_reorder(
    result: Json,
    economics: Economics,
    supply: Supply,
    paths: Array,
    due: Array,
    options: PlanOptions,
) -> Json:
    """`paths` has the runs of demand by period, and `due` the open orders.

    The model's periods are independent, so each is widened until their total is as unsure as the
    plan's. Its order is then near the plan's, but need not equal it.
    """
    timing, is_whole = supply.timing, bool((paths % 1 == 0).all())
    means, variances = paths.mean(axis=1), paths.var(axis=1)
    widening = paths[: timing.end].sum(axis=0).var() / (variances[: timing.end].sum() or 1)
    pairs = zip(means.tolist(), (variances * widening).tolist(), strict=True)
    request = _common(result, economics, is_whole, options) | {
        "holding_cost": _short(supply.holding_cost),
        "lead_time": timing.lead_time,
        "review_period": timing.review_period,
        "shelf_life": timing.shelf_life,
        "demands": [_period_demand(mean, variance, is_whole) for mean, variance in pairs],
        "on_order": [
            {"quantity": float(due[at]), "arrives_in": at}
            for at in np.flatnonzero(due[: limits.HORIZON_PERIODS + 1]).tolist()
        ],
    }
    return {
        "request": {name: one for name, one in request.items() if one not in (None, [])},
        "request_model": "reorder",
    }
