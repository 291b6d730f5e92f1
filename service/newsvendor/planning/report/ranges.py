"""What a range says beyond plain orders."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from newsvendor.planning.ranges.categories import USUALLY_LOST, Category
from newsvendor.planning.ranges.decide import Ranges
from newsvendor.planning.ranges.orders import Decided, Ranged
from newsvendor.planning.report.response import Report
from newsvendor.planning.report.results import results_of
from newsvendor.solving import outputs
from newsvendor.solving.entry import Json
from newsvendor_schemas.ranges import RangeOptions


def report_ranges(report: Report, ranges: Ranges, options: RangeOptions) -> Json:
    found = report.of_results([row for one in ranges.sections for row in _results(one, options)])
    told = (one for category, _ in ranges.by_store for one in _warnings(category, options))
    found["warnings"] += {one["code"]: one for one in told}.values()
    return found | {"categories": [_category(*one, options) for one in ranges.by_store]}


def _results(ranged: Ranged, options: RangeOptions) -> Iterator[Json]:
    for orders in ranged.orders:
        for item, result in zip(orders.items, results_of(orders, options, {}), strict=True):
            key, is_solved = item.series.key, result["error"] is None
            result |= {
                "category": item.economics.figures.category,
                "listed": key in ranged.listed if is_solved else None,
                "own_demand": ranged.own_demand[key] if is_solved else None,
            }
            if "request" in options.include and key in ranged.displays:
                result["request"] = ranged.displays[key].request
                result["request_model"] = "assortment/substitution"
            yield result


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
        "warnings": _warnings(category, options)
        + outputs.warnings_if({"category_split": (len(parts) > 1, message)}),
    }
