"""One order that meets one total of demand: the newsvendor."""

import numpy as np

from newsvendor.models.shared.season import Lines
from newsvendor.numeric import Array, divide
from newsvendor.planning.orders import budget
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.orders.orders import Asked, Orders, Projection
from newsvendor.planning.outlook.coming import Forecast


def decide(forecast: Forecast, buyer: Buyer, asked: Asked) -> list[Orders]:
    buyer = buyer.ordering(asked.shares_of(forecast.items))
    return [with_figures(forecast, buyer, buyer.decide(forecast.outlook.total), asked)]


def with_figures(forecast: Forecast, buyer: Buyer, figures: Lines, asked: Asked) -> Orders:
    items, claims, quantity = forecast.items, [], figures["quantity"]
    if asked.is_claiming:
        claims = budget.claims_of(items, buyer, buyer.needs(forecast.outlook.total), quantity)
    figures = figures | {
        "stock_at_arrival": buyer.terms.on_hand,
        "expected_waste": _left_of_order(forecast, buyer, figures),
        "sell_out_before_arrival": 0 * quantity,
    }
    notices, projection = (
        buyer.notices(figures, items),
        _projection(forecast, buyer, figures, asked),
    )
    return Orders(forecast, figures, buyer.is_changed, notices, claims, projection=projection)


def _left_of_order(forecast: Forecast, buyer: Buyer, figures: Lines) -> Array:
    """The new order is sold last. Only a result with an open order tells this."""
    without = np.zeros(len(forecast.items))
    if any(item.supply.due for item in forecast.items):
        for series, demand in forecast.outlook.total.demands():
            without[series] = demand.split(buyer.terms.on_hand[series])[1]
    return np.maximum(figures["expected_leftover"] - without, 0)


def _projection(
    forecast: Forecast, buyer: Buyer, figures: Lines, asked: Asked
) -> Projection | None:
    """The shelf empties as demand comes, down to what is expected to be left over."""
    if (explanation := forecast.outlook.explanation) is None:
        return None
    stock, demanded = buyer.terms.on_hand + figures["quantity"], np.cumsum(explanation.mean, axis=0)
    in_all = stock - figures["expected_leftover"]
    shares = divide(demanded, demanded[-1] + 0 * demanded)
    sold = np.minimum(figures["expected_demand"] * shares, in_all)
    sold[-1] = in_all
    dates = asked.timeline.dates_of(forecast.window)
    return Projection(dates, np.vstack([stock, stock - sold[:-1]]), stock - sold)
