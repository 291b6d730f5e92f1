"""From the forecasts of some series to their results, each by the model that suits it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from newsvendor.models.shared.season import Lines
from newsvendor.planning.orders import budget, changes
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.orders.shelves import Reorders
from newsvendor.planning.outlook.coming import Forecasts
from newsvendor.planning.report.extras import add_extras
from newsvendor.planning.report.results import results_of
from newsvendor.planning.shop.trade import Trade
from newsvendor.solving.entry import Json
from newsvendor.solving.forecasts import demand_of


@dataclass
class Orders:
    """`claims` are made only in the pass that finds out what each order would like of a budget."""

    results: list[Json] = field(default_factory=list)
    claims: list[budget.Claim] = field(default_factory=list)

    @classmethod
    def join(cls, parts: Iterable["Orders"]) -> "Orders":
        found = cls()
        for part in parts:
            found.results += part.results
            found.claims += part.claims
        return found


def within_budget(trade: Trade, decided: Callable[[Trade], Orders]) -> Trade:
    """With a budget, the orders are first decided without it, to see what each would like."""
    if trade.options.budget is None:
        return trade
    allotted = budget.share_out(decided(trade).claims, trade.options.budget)
    return trade.without_budget() if allotted is None else replace(trade, allotted=allotted)


def buyer_of(forecasts: Forecasts, trade: Trade) -> Buyer:
    buyer = Buyer.of(
        forecasts.economics, forecasts.prediction.is_whole, trade.options.service_level
    )
    if trade.options.changes and not trade.is_claiming:
        buyer = replace(buyer, changes=changes.quantities(trade.options, forecasts.series))
    if trade.allotted is None:
        return buyer
    return buyer.ordering(np.array([trade.allotted.get(one.key, 0.0) for one in forecasts.series]))


def decide(forecasts: Forecasts, trade: Trade) -> Orders:
    buyer = buyer_of(forecasts, trade)
    return orders_of(forecasts, buyer, buyer.decide(forecasts.prediction), trade)


def orders_of(forecasts: Forecasts, buyer: Buyer, figures: Lines, trade: Trade) -> Orders:
    """In the order of the series. `figures` hold for all but those that are reordered."""
    series, prediction, extras = forecasts.series, forecasts.prediction, forecasts.remarks.extras
    if "demand" in trade.options.include:
        extras = extras | {"demand": [demand_of(prediction, at) for at in range(len(series))]}
    claims: Sequence[budget.Claim | None] = [None] * len(series)
    if trade.is_claiming:
        claims = budget.claims_of(series, buyer, buyer.needs(prediction), figures["quantity"])
    results = results_of(series, buyer, figures, forecasts.remarks.notices, extras, trade)
    found = dict(enumerate(zip(results, claims, strict=True)))
    for reach in forecasts.reaches:
        found |= Reorders(series, buyer, trade).decide(reach)
    for place, (result, _) in found.items():
        if result["error"] is None:
            add_extras(result, forecasts, place, trade)
    return Orders(
        [result for result, _ in found.values()],
        [claim for result, claim in found.values() if claim and result["error"] is None],
    )
