"""What a result says for a buyer to check it by: recent sales, the stock to expect, a request."""

import numpy as np

from newsvendor.numeric import Array, divide
from newsvendor.planning.outlook.coming import Forecasts
from newsvendor.planning.report import requests as model_requests
from newsvendor.planning.shop.trade import Trade
from newsvendor.solving.entry import Json


def add_extras(result: Json, forecasts: Forecasts, place: int, trade: Trade) -> None:
    """A reorder already has its projection and its request."""
    supply, offsets = forecasts.supplies.get(place), trade.offsets
    if supply is not None:
        offsets = np.arange(supply.timing.lead_time, supply.timing.end)
    if (recent := forecasts.recent) is not None:
        result["recent_sales"] = float(recent[offsets % len(recent), place].sum())
    if supply is not None:
        return
    economics, prediction = forecasts.economics[place], forecasts.prediction
    if "history" in result:
        path = result["history"]["forecast"]
        stock = result["on_hand"] + result["quantity"]
        closing = _closing(stock, result, np.cumsum(path["mean"]))
        result["projection"] = {
            "dates": path["dates"],
            "opening": [stock, *closing[:-1]],
            "closing": closing,
        }
    if "request" in trade.options.include and economics.has_money:
        result |= model_requests.of_season(result, economics, prediction, place, trade.options)


def _closing(stock: float, result: Json, demanded: Array) -> list[float]:
    """The shelf empties as demand comes, down to what is expected to be left over."""
    shares = divide(demanded, demanded[-1] + 0 * demanded)
    sold = np.minimum(result["expected_demand"] * shares, stock - result["expected_leftover"])
    sold[-1] = stock - result["expected_leftover"]
    return list((stock - sold).tolist())
