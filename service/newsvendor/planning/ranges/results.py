"""From the ranges back to one result for each series."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from newsvendor.models.shared.season import Notice
from newsvendor.numeric import divide
from newsvendor.planning.orders.decide import Orders, buyer_of, orders_of
from newsvendor.planning.outlook.coming import Forecasts
from newsvendor.planning.ranges.categories import Category
from newsvendor.planning.ranges.display import Display, Stocked
from newsvendor.planning.shop.trade import Trade
from newsvendor.solving import outputs
from newsvendor.solving.entry import Json
from newsvendor_schemas.ranges import RangeOptions


@dataclass(frozen=True)
class Decided:
    display: Display
    best: Stocked
    everything: Stocked

    def within(self, trade: Trade, panels: Sequence[Forecasts]) -> "Decided":
        """With the orders that a budget allots. A reorder's share is not for the model's season."""
        if trade.allotted is None:
            return self
        quantity = [
            own
            if one.place in panels[one.panel].supplies
            else trade.allotted.get(one.series.key, 0.0)
            for one, own in zip(self.display.candidates, self.best.figures["quantity"], strict=True)
        ]
        return replace(self, best=self.display.with_orders(self.best, np.array(quantity)))


def category_result(category: Category, parts: Sequence[Decided], options: RangeOptions) -> Json:
    """For one store."""
    profit = math.fsum(one.best.profit for one in parts)
    of_everything = math.fsum(one.everything.profit for one in parts)
    message = (
        f"It is too wide to search at once, so it was decided in {len(parts)} like parts, each "
        "with its share of the fast and the slow sellers."
    )
    return {
        "category": category.name,
        "store": parts[0].display.candidates[0].series.store or None,
        "products": sum(len(one.best.listed) for one in parts),
        "listed": sum(int(one.best.listed.sum()) for one in parts),
        "expected_profit": profit,
        "profit_listing_everything": of_everything,
        "gain": profit - of_everything,
        **asdict(parts[0].display.shoppers),
        "warnings": category.warnings(options)
        + outputs.warnings_if({"category_split": (len(parts) > 1, message)}),
    }


def orders(panels: Sequence[Forecasts], decided: Sequence[Decided], trade: Trade) -> Orders:
    members: list[dict[int, tuple[Decided, int]]] = [{} for _ in panels]
    for one in decided:
        for at, candidate in enumerate(one.display.candidates):
            members[candidate.panel][candidate.place] = one, at
    return Orders.join(
        _of_panel(panel, own, trade) for panel, own in zip(panels, members, strict=True)
    )


def _of_panel(panel: Forecasts, members: dict[int, tuple[Decided, int]], trade: Trade) -> Orders:
    """A series that is in no range is ordered as in a plain plan."""
    buyer, mean = buyer_of(panel, trade), panel.prediction.moments[0]
    figures, listed = buyer.decide(panel.prediction), mean > 0
    for place, (one, at) in members.items():
        listed[place] = one.best.listed[at]
        for name, values in one.best.figures.items():
            figures[name][place] = values[at]
    is_member = np.isin(np.arange(len(mean)), list(members))
    is_dropped = is_member & ~listed
    # A reorder's range was chosen as if its shelf were empty.
    figures["expected_leftover"] = np.where(
        is_dropped, buyer.terms.on_hand, figures["expected_leftover"]
    )
    notices = [
        Notice(
            "range_not_decided",
            "It needs a price and a cost, so it stays listed.",
            listed & ~is_member,
        ),
        Notice(
            "unlisted_with_stock",
            "It is not worth buying again. Its stock counts as left over, though some may sell.",
            is_dropped & (buyer.terms.on_hand > 0),
        ),
        Notice(
            "shortage_penalty_ignored",
            "A range counts the shoppers who leave or switch instead.",
            is_member & (np.asarray(buyer.season.shortage_penalty) > 0),
        ),
    ]
    growth = np.where(is_member, divide(figures["expected_demand"], mean), 1.0)
    panel = panel.scaled(growth, 0 * growth, "range").warned(notices).reordering_only(~is_dropped)
    found = orders_of(panel, buyer, figures, trade)
    for place, result in enumerate(found.results):
        is_listed = None if result["error"] else bool(listed[place])
        result |= {
            "category": panel.economics[place].figures.category,
            "listed": is_listed,
            "own_demand": None if result["error"] else float(mean[place]),
        }
        if "request" in trade.options.include and place in members:
            result["request"] = members[place][0].display.request
            result["request_model"] = "assortment/substitution"
    return found
