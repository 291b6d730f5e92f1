"""Reorders as JSON."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from newsvendor.exports.open_orders import Due
from newsvendor.forecasting.shape import LEVELS
from newsvendor.models.shared.season import Notice
from newsvendor.numeric import Array, take
from newsvendor.planning.orders import budget
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.orders.restocking import Choice, Restocking
from newsvendor.planning.outlook.coming import Reach
from newsvendor.planning.outlook.panels import Series
from newsvendor.planning.report import requests as model_requests
from newsvendor.planning.report.results import results_of
from newsvendor.planning.shop.supply import USUAL_HOLDING_RATE, Supply
from newsvendor.planning.shop.trade import Trade
from newsvendor.solving import forecasts
from newsvendor.solving.entry import Json

_MOST_VALUES = 64

# For each series, as `OpenOrders.of` gives them.
_OpenOrders = list[tuple[list[Due], bool]]


@dataclass(frozen=True)
class Reorders:
    """For the series of one panel."""

    series: Sequence[Series]
    buyer: Buyer
    trade: Trade

    def _deliveries(self, group: Restocking, open_orders: _OpenOrders) -> Array:
        """The stock on hand counts as fresh, and an overdue order as arriving now."""
        calendar, timing = self.trade.calendar, group.timing
        found = np.zeros((timing.followed + 1, len(group.series)))
        found[0] = group.terms.on_hand
        for column, (place, (due, _)) in enumerate(zip(group.series, open_orders, strict=True)):
            for date, quantity in due:
                ahead = calendar.period(np.array([date]))[0] - calendar.length
                found[np.clip(ahead, 0, timing.followed), column] += quantity
            if not due:
                found[timing.lead_time, column] += self.buyer.economics[place].figures.on_order
        return found

    def _notices(
        self,
        group: Restocking,
        choice: Choice,
        supplies: dict[int, Supply],
        open_orders: _OpenOrders,
    ) -> list[Notice]:
        places, timing = group.series.tolist(), group.timing
        items = [self.buyer.economics[place].figures for place in places]
        is_shared = [
            (has_no_store if due else item.on_order > 0 and item.store is None)
            for item, (due, has_no_store) in zip(items, open_orders, strict=True)
        ]
        return [
            Notice(
                "holding_cost_assumed",
                f"It is taken to keep, at {USUAL_HOLDING_RATE:.0%} of its cost a year. If it "
                "spoils or dates, give shelf_life; if not, holding_cost or holding_rate.",
                np.array([supplies[place].is_holding_assumed for place in places]),
            ),
            Notice(
                "on_order_in_every_store",
                "Its open order names no store, so every store is taken to get it.",
                np.array(is_shared) & (len(self.trade.stores) > 1),
            ),
            Notice(
                "expires_before_next_order",
                "Its shelf life is shorter than periods, so the shelf empties between deliveries.",
                np.full(len(places), timing.selling < timing.review_period),
            ),
            Notice(
                "ordered_for_several_cycles",
                "Its pack, minimum or fixed cost makes this order last beyond the next one.",
                choice.policy.lots.is_lot & (choice.quantity > 0),
            ),
        ]

    def _projections(self, choice: Choice) -> list[Json]:
        periods, calendar = choice.policy.cycle.projection(choice.quantity), self.trade.calendar
        dates = calendar.date(calendar.length + np.arange(len(periods))).astype(str).tolist()
        opening = np.array([one["stock"] for one in periods])
        closing = np.maximum(opening - [one["sales"] + one["waste"] for one in periods], 0)
        pairs = zip(opening.T.tolist(), closing.T.tolist(), strict=True)
        return [{"dates": dates, "opening": first, "closing": last} for first, last in pairs]

    def _add_stock(
        self,
        results: list[Json],
        group: Restocking,
        choice: Choice,
        deliveries: Array,
        supplies: dict[int, Supply],
    ) -> None:
        """What is on order, and the extras that only a reorder has."""
        options, due = self.trade.options, deliveries.copy()
        due[0] -= group.terms.on_hand
        projections = self._projections(choice) if "history" in options.include else []
        for at, (result, place) in enumerate(zip(results, group.series.tolist(), strict=True)):
            if result["error"] is not None:
                continue
            result["on_order"], economics = float(due[:, at].sum()), self.buyer.economics[place]
            if projections:
                result["projection"] = projections[at]
            if "request" in options.include and economics.has_money:
                paths = choice.policy.cycle.shelf.demand[..., at]
                result |= model_requests.of_reorder(
                    result, economics, supplies[place], paths, due[:, at], options
                )

    def decide(self, reach: Reach) -> dict[int, tuple[Json, budget.Claim | None]]:
        """By place."""
        trade, supplies = self.trade, reach.supplies
        found: dict[int, tuple[Json, budget.Claim | None]] = {}
        for group in Restocking.groups(self.buyer, supplies, trade.calendar.cycle):
            places, buyer = group.series.tolist(), self.buyer.of_some(group.series)
            named = [self.series[place] for place in places]
            open_orders = [trade.open_orders.of(*one.key) for one in named]
            deliveries = self._deliveries(group, open_orders)
            choice = group.choice(reach.outlook, deliveries, 0, 0 * group.terms.on_hand)
            arrives = trade.calendar.date(
                np.array([trade.calendar.length + group.timing.lead_time])
            )
            own = _of_some(reach.remarks.extras, places) | {"arrives": str(arrives[0])}
            if "demand" in trade.options.include:
                own["demand"] = list(map(_demand_of, choice.demand.T))
            notices = [take(one, group.series) for one in reach.remarks.notices]
            notices += self._notices(group, choice, supplies, open_orders)
            results = results_of(named, buyer, choice.figures(), notices, own, trade)
            self._add_stock(results, group, choice, deliveries, supplies)
            claims: Sequence[budget.Claim | None] = [None] * len(places)
            if trade.is_claiming:
                needs = choice.policy.needs.in_cycle
                claims = budget.claims_of(named, buyer, needs, choice.quantity, group.timing.keeps)
            found |= dict(zip(places, zip(results, claims, strict=True), strict=True))
        return found


def _of_some(columns: Json, places: list[int]) -> Json:
    def some(values: object) -> object:
        if isinstance(values, dict):
            return _of_some(values, places)
        return (
            [values[at] for at in places]
            if isinstance(values, list)
            else np.asarray(values)[places]
        )

    return {name: some(values) for name, values in columns.items()}


def _demand_of(paths: Array) -> Json:
    values, counts = np.unique(paths, return_counts=True)
    if len(values) <= _MOST_VALUES:
        return forecasts.as_table(values, counts / len(paths))
    return forecasts.as_quantiles(np.quantile(paths, LEVELS))
