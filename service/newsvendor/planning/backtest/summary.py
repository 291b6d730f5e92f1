"""A backtest's totals, by kind of goods and in all, with what it covers and what it ignores."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from newsvendor.calendar import DAY, Calendar
from newsvendor.numeric import Array
from newsvendor.planning.backtest.reorders import SETTINGS, STOCK_RULES, TUNED_RULE
from newsvendor.planning.backtest.seasons import RULES
from newsvendor.planning.shop.items import Item
from newsvendor.solving.entry import Json
from newsvendor_schemas.files import Goods, PlanOptions


@dataclass(frozen=True)
class Replay:
    """One series' part of a `Record`."""

    goods: Goods
    orders: int
    first: int
    end: int
    profits: dict[str, float]
    trials: Array

    def tuned(self, setting: int) -> "Replay":
        if not len(self.trials):
            return self
        return replace(self, profits=self.profits | {TUNED_RULE: float(self.trials[setting])})


def best_setting(replays: Sequence[Replay]) -> int:
    """With hindsight, and one for the whole shop."""
    trials = np.array([one.trials for one in replays if len(one.trials)]).reshape(-1, len(SETTINGS))
    return int(np.argmax([math.fsum(profits) for profits in trials.T]))


def why_left_out(item: Item) -> str | None:
    if item.error:
        return "error"
    if not item.is_informed:
        return "no_sales"
    if not item.economics.has_money:
        return "no_price_or_cost"
    return "arrives_too_late" if item.supply.schedule.is_too_late else None


def _totals(replays: Sequence[Replay], calendar: Calendar) -> Json:
    rules = []
    for name in (*RULES, *STOCK_RULES, TUNED_RULE):
        own = [one.profits for one in replays if name in one.profits]
        if own or (name in RULES and not replays):
            profit, beside = (math.fsum(one[rule] for one in own) for rule in (name, "plan"))
            rules.append(
                {
                    "name": name,
                    "profit": profit,
                    "profit_given_up": beside - profit,
                    "plan_profit": beside,
                    "items": len(own),
                }
            )
    first = last = None
    if replays:
        edges = [min(one.first for one in replays), max(one.end for one in replays)]
        first, end = calendar.date(np.array(edges))
        first, last = str(first), str(end - DAY)
    return {
        "orders": sum(one.orders for one in replays),
        "rules": rules,
        "items": len(replays),
        "first_date": first,
        "last_date": last,
    }


def _ignored(items: Sequence[Item], options: PlanOptions, kinds: set[Goods]) -> list[str]:
    figures = [item.economics.figures for item in items]
    sentences = {
        "Today's prices, costs and terms stand for those of the past.": True,
        "Sales stand for demand, and closed days and drivers are taken as known.": True,
        "The stock and open orders of the files do not count. A reorder starts with enough for "
        "its lead time, and any other order with an empty shelf.": True,
        "A season's shelf life and cost of holding do not count.": "seasonal" in kinds,
        "An item's own review period, and its supplier's delays and closures, do not count.": any(
            one.review_period
            or one.review_period_days
            or one.lead_time_sd
            or one.short_chance
            or one.lead_time_sd_days
            for one in figures
        )
        or any(item.supply.schedule.closed for item in items),
        "The budget does not count.": options.budget is not None,
        "Your changes do not count.": bool(options.changes),
        "No item borrows the history of one that it is like.": any(one.like for one in figures),
        "Each size is forecast from its own sales, and not with its style.": any(
            item.supply.window.by_style for item in items
        ),
    }
    return [sentence for sentence, applies in sentences.items() if applies]


def summary(
    replays: Sequence[Replay],
    items: Sequence[Item],
    setting: int,
    calendar: Calendar,
    options: PlanOptions,
) -> Json:
    """`items` are all that were asked for, and `replays` of those that had an order to replay."""
    causes = [cause for item in items if (cause := why_left_out(item))]
    causes += ["short_history"] * (len(items) - len(causes) - len(replays))
    kinds = {one.goods for one in replays}
    by_goods = [
        {"goods": goods} | _totals([one for one in replays if one.goods == goods], calendar)
        for goods in sorted(kinds)
    ]
    return _totals(replays, calendar) | {
        "by_goods": by_goods,
        "items_left_out": {cause: causes.count(cause) for cause in sorted(set(causes))},
        "ignores": _ignored(items, options, kinds),
        "tuned_rule": SETTINGS[setting].describe(calendar) if "lasting" in kinds else None,
    }
