"""What a priced order says beyond a plain one."""

import math

import numpy as np

from newsvendor.planning.prices.ladders import curve_through
from newsvendor.planning.prices.repricing import Repricing
from newsvendor.planning.report.requests import order_terms
from newsvendor.solving.entry import Json
from newsvendor.solving.forecasts import demand_of

NO_PRICE = dict.fromkeys(("price", "current_price", "elasticity", "elasticity_standard_error"))


def _known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def _request(repricing: Repricing, at: int, result: Json) -> Json:
    """The order is fixed in it where something that the model does not know has set it."""
    options, forecasts = repricing.offers.options, repricing.forecasts
    economics, prediction = forecasts.economics[at], forecasts.prediction
    if "arrives" in result:
        economics = forecasts.as_one_season[at]
    item, noise, size = economics.figures, demand_of(prediction, at), prediction.mean[at] or 1.0
    order = order_terms(item, bool(prediction.is_whole[at]))
    is_set_otherwise = options.service_level or options.budget is not None or item.shortage_penalty
    if is_set_otherwise and "arrives" not in result:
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


def priced(repricing: Repricing, results: list[Json], at_current_price: list[Json]) -> list[Json]:
    offers, found = repricing.offers, []
    for at, (result, before) in enumerate(zip(results, at_current_price, strict=True)):
        if result["error"] is None:
            ladder = list(dict.fromkeys(repricing.prices[:, at].tolist()))
            result = result | {
                "price": _known(ladder[0]),
                "current_price": _known(offers.current[at]),
                "elasticity": _known(offers.elasticity[at]),
                "elasticity_standard_error": _known(offers.error[at]),
                **_gains(
                    result["expected_profit"], before["expected_profit"], repricing.downside[at]
                ),
            }
            if offers.options.markdowns is not None:
                result["prices"] = ladder if result["price"] else None
            if "request" in offers.options.include and offers.has_money[at] and result["price"]:
                result["request"] = _request(repricing, at, result)
                result["request_model"] = "markdowns" if offers.options.markdowns else "pricing"
        found.append(result if result["error"] is None else result | NO_PRICE)
    return found


def _gains(profit: float | None, before: float | None, downside: float) -> Json:
    if profit is None or before is None:
        return dict.fromkeys(("profit_at_current_price", "gain", "gain_low"))
    gain = profit - before
    return {"profit_at_current_price": before, "gain": gain, "gain_low": gain - float(downside)}
