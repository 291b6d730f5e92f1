"""Fresh goods: a newsvendor for each period, whose leftovers do not serve the next."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from newsvendor.models.shared.season import Lines
from newsvendor.numeric import Array, divide, total
from newsvendor.ordering.terms import round_down
from newsvendor.planning.orders import budget
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.orders.orders import Asked, Deliveries, Orders, Projection
from newsvendor.planning.outlook.coming import Forecast
from newsvendor.planning.shop.items import Item


def _stock_by_period(items: Sequence[Item], count: int) -> Array:
    """What is there without an order. Stock and open orders serve only their own period."""
    found = np.zeros((count, len(items)))
    for at, item in enumerate(items):
        for step, quantity in ((0, item.economics.figures.on_hand), *item.supply.due):
            period = step - item.supply.schedule.timing.lead_time
            if 0 <= period < count:
                found[period, at] += quantity
    return found


def decide(forecast: Forecast, buyer: Buyer, asked: Asked) -> list[Orders]:
    items, demands = forecast.items, forecast.outlook.each
    stock, unchanged = _stock_by_period(items, len(demands)), np.nan * buyer.changes
    buyers = [
        replace(buyer.holding(own), changes=unchanged).ordering(asked.shares_of(items, period))
        for period, own in enumerate(stock)
    ]

    def by_period() -> Lines:
        found = [one.decide(demand) for one, demand in zip(buyers, demands, strict=True)]
        return {name: np.array([one[name] for one in found]) for name in found[0]}

    each = by_period()
    if buyer.is_changed.any():
        spread = _spread(buyer, each)
        buyers = [replace(one, changes=own) for one, own in zip(buyers, spread, strict=True)]
        each = by_period()
    quantities, claims = each["quantity"], []
    for period, one in enumerate(buyers if asked.is_claiming else ()):
        needs = one.needs(demands[period])
        claims += budget.claims_of(items, one, needs, quantities[period], delivery=period)
    dates, projection = asked.timeline.dates_of(forecast.window), None
    if "history" in asked.include:
        projection = Projection(dates, stock + quantities, each["expected_leftover"])
    return [
        Orders(
            forecast,
            _totals(forecast, each),
            buyer.is_changed,
            buyers[0].notices(each, items),
            claims,
            Deliveries(dates, quantities, stock),
            projection,
        )
    ]


def _totals(forecast: Forecast, each: Lines) -> Lines:
    """The chance of not selling out is that of an average period with any demand."""
    found = {name: total(values) for name, values in each.items()}
    trades = (each["expected_demand"] > 0).astype(float)
    in_stock = divide(total(each["in_stock_probability"] * trades), total(trades), 1.0)
    return found | {
        "demand_sd": forecast.outlook.total.moments[1],
        "in_stock_probability": in_stock,
        "fill_rate": np.minimum(divide(found["expected_sales"], found["expected_demand"], 1.0), 1),
    }


def _spread(buyer: Buyer, each: Lines) -> Array:
    """A buyer's own total, shared out as the plan's is, in whole packs as far as it goes."""
    assert buyer.terms.pack_size is not None
    weights = np.ones(each["quantity"].shape)
    for better in (each["expected_demand"], each["quantity"]):
        weights = np.where(total(better) > 0, better, weights)
    shares, pack = np.cumsum(weights, axis=0) / total(weights), buyer.terms.pack_size
    in_packs = round_down(buyer.changes, pack)
    found = np.diff(round_down(shares * in_packs + pack / 2, pack), axis=0, prepend=0)
    found[weights.argmax(axis=0), np.arange(len(pack))] += buyer.changes - in_packs
    return found
