"""What a range says beyond plain orders."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from newsvendor.exports.ids import Key
from newsvendor.planning.ranges.categories import USUALLY_LOST, Category
from newsvendor.planning.ranges.decide import Decided, Ranges
from newsvendor.planning.report.response import Report
from newsvendor.planning.report.results import by_key
from newsvendor.planning.shop.items import Item
from newsvendor.solving import outputs
from newsvendor.solving.entry import Json
from newsvendor_schemas.ranges import RangeOptions


def report_ranges(report: Report, ranges: Ranges, options: RangeOptions) -> Json:
    found = report.of_results(list(_results(ranges, options)))
    told = (one for category, _ in ranges.by_store for one in _warnings(category, options))
    found["warnings"] += {one["code"]: one for one in told}.values()
    return found | {"categories": [_category(*one, options) for one in ranges.by_store]}


def _results(ranges: Ranges, options: RangeOptions) -> Iterator[Json]:
    parts = [one for _, own in ranges.by_store for one in own]
    outcomes = {id(one.orders): one.orders for one in parts}
    results = {number: by_key(orders, options) for number, orders in outcomes.items()}
    others: dict[Key, Json] = by_key(ranges.plain, options)
    for part in parts:
        choice = part.choice
        for item, is_listed, own in zip(
            choice.items, choice.listed.tolist(), choice.own_demand.tolist(), strict=True
        ):
            del others[item.series.key]
            result = results[id(part.orders)][item.series.key] | {
                "listed": is_listed,
                "own_demand": own,
            }
            result["warnings"] = _of_a_member(item, is_listed) + result["warnings"]
            if "request" in options.include:
                result |= {
                    "request": choice.display.request,
                    "request_model": "assortment/substitution",
                }
            yield result
    for result in others.values():
        demand = result["expected_demand"]
        if demand:
            message = "It needs a price and a cost, so it stays listed."
            result["warnings"].insert(0, outputs.warning("range_not_decided", message))
        yield (
            {"category": None}
            | result
            | {"listed": None if demand is None else demand > 0, "own_demand": demand}
        )


def _of_a_member(item: Item, is_listed: bool) -> list[Json]:
    listed = item.economics.figures
    fate = (
        "is sold off"
        if item.supply.goods == "lasting"
        else "counts as left over, though some may sell"
    )
    return outputs.warnings_if(
        {
            "unlisted_with_stock": (
                not is_listed and listed.on_hand > 0,
                f"It is not worth buying again. Its stock {fate}.",
            ),
            "shortage_penalty_ignored": (
                listed.shortage_penalty > 0,
                "In choosing the range, the shoppers who leave or switch count instead.",
            ),
        }
    )


def _warnings(category: Category, options: RangeOptions) -> list[Json]:
    is_unknown = category.estimate is None and options.lost_if_sold_out is None
    return outputs.warnings_if(
        {
            "switching_assumed": (
                bool(category.name) and is_unknown,
                "Past sell-outs do not show how many shoppers switch, so "
                f"{USUALLY_LOST:.0%} are taken to leave. Set lost_if_sold_out and "
                "lost_if_unlisted if you know better.",
            ),
            "no_category": (
                category.name is None,
                "Items with no category are taken as one. Their shoppers switch only as far as "
                "sell-outs or the options say. Add a column category to the item list.",
            ),
        }
    )


def _category(category: Category, parts: Sequence[Decided], options: RangeOptions) -> Json:
    """For one store."""
    profit = math.fsum(one.profit for one in parts)
    of_everything = math.fsum(one.profit_listing_everything for one in parts)
    message = (
        f"It is too wide to search at once, so it was decided in {len(parts)} like parts, each "
        "with its share of the fast and the slow sellers."
    )
    return {
        "category": category.name,
        "store": parts[0].choice.display.candidates[0].series.store or None,
        "products": sum(len(one.choice.listed) for one in parts),
        "listed": sum(int(one.choice.listed.sum()) for one in parts),
        "expected_profit": profit,
        "profit_listing_everything": of_everything,
        "gain": profit - of_everything,
        **asdict(parts[0].choice.display.shoppers),
        "warnings": _warnings(category, options)
        + outputs.warnings_if({"category_split": (len(parts) > 1, message)}),
    }
