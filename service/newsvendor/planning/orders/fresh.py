"""Fresh goods: a newsvendor for each period, whose leftovers do not serve the next."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.forecasting.shape import Prediction
from newsvendor.models.shared.season import Lines
from newsvendor.numeric import Array, divide, total
from newsvendor.ordering.terms import round_down
from newsvendor.planning.orders.budget import Allotted, Worths
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.orders.orders import Decision, Deliveries, Orders, Projection, shares_of
from newsvendor.planning.outlook.coming import Forecast
from newsvendor.planning.shop.items import Item


def _stock_by_period(items: Sequence[Item], count: int) -> Array:
    """What is there without an order. Stock and open orders serve only their own period."""
    found = np.zeros((count, len(items)))
    for at, item in enumerate(items):
        for step, quantity in ((0, item.economics.figures.on_hand), *item.supply.free_due):
            period = step - item.supply.schedule.timing.lead_time
            if 0 <= period < count:
                found[period, at] += quantity
    return found


@dataclass(frozen=True)
class Fresh(Decision):
    @cached_property
    def _stock(self) -> Array:
        return _stock_by_period(self.forecast.items, self.forecast.window.count)

    def _buyers(self, changes: Array | None = None) -> Iterator[tuple[int, Buyer, Prediction]]:
        planned = self.forecast.prices - self.forecast.prices[0]
        dates = self.asked.timeline.dates_of(self.forecast.window)
        for period, demand in enumerate(self.forecast.outlook.each):
            own = np.nan * self.buyer.changes if changes is None else changes[period]
            buyer = self.buyer.selling_at(self.buyer.season.price + planned[period])
            is_closed = [dates[period] in one.supply.schedule.closed for one in self.forecast.items]
            if any(is_closed):
                most = np.where(is_closed, 0.0, buyer.terms.max_quantity)
                buyer = replace(buyer, terms=replace(buyer.terms, max_quantity=most))
            yield period, replace(buyer.holding(self._stock[period]), changes=own), demand

    def worths(self) -> list[Worths]:
        items = self.forecast.items
        return [
            worths
            for period, buyer, demand in self._buyers()
            for worths in buyer.worths(items, demand, 1, period)
        ]

    def _by_period(self, allotted: Allotted | None) -> Lines:
        def decided(changes: Array | None) -> Lines:
            found = [
                buyer.decide(demand, 1, shares_of(allotted, self.forecast.items, period))
                for period, buyer, demand in self._buyers(changes)
            ]
            return {name: np.array([one[name] for one in found]) for name in found[0]}

        each = decided(None)
        return decided(_spread(self.buyer, each)) if self.buyer.is_changed.any() else each

    def earned(self, allotted: Allotted | None) -> Lines:
        each = self._by_period(allotted)
        return {name: total(each[name]) for name in ("earned", "quantity")}

    def orders(self, allotted: Allotted | None) -> Orders:
        each, forecast = self._by_period(allotted), self.forecast
        dates, projection = self.asked.timeline.dates_of(forecast.window), None
        if "history" in self.asked.include:
            opening = self._stock + each["quantity"]
            projection = Projection(dates, opening, each["expected_leftover"])
        return Orders(
            forecast,
            _totals(forecast, each),
            self.buyer.is_changed,
            self.buyer.notices(each, forecast.items),
            Deliveries(dates, each["quantity"], self._stock),
            projection,
        )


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
