"""A plan's totals, and what was read."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np

from newsvendor.exports.understanding import Understanding
from newsvendor.planning.backtest.reorders import STOCK_RULES
from newsvendor.planning.backtest.seasons import RULES
from newsvendor.planning.shop.read import Reading
from newsvendor.planning.shop.shop import Shop
from newsvendor.solving.entry import Json


@dataclass(frozen=True)
class Tally:
    """The totals of some orders. Tallies of parts add up to the tally of the whole.

    `replayed` has each rule's profit, and the plan's on the same items under "plan beside" it.
    """

    solved: int
    failed: int
    profit: float
    spent: float
    gain: float
    excess: float
    replayed: dict[str, float]

    @classmethod
    def of(cls, results: Sequence[Json]) -> "Tally":
        solved = [result for result in results if result["error"] is None]
        tested = [result["backtest"] for result in solved if "backtest" in result]
        replayed = {"orders": math.fsum(one["orders"] for one in tested)}
        for rule in (*RULES, *STOCK_RULES):
            own = [one for one in tested if rule in one]
            if own or (rule in RULES and not tested):
                replayed[rule] = math.fsum(one[rule] for one in own)
                replayed[f"plan beside {rule}"] = math.fsum(one["plan"] for one in own)
        return cls(
            len(solved),
            len(results) - len(solved),
            math.fsum(result["expected_profit"] or 0 for result in solved),
            math.fsum(result["quantity"] * (result["unit_cost"] or 0) for result in solved),
            math.fsum(result["order_gain"] or 0 for result in solved),
            math.fsum(result.get("excess_value") or 0 for result in solved),
            replayed,
        )

    def __add__(self, other: "Tally") -> "Tally":
        replayed = {
            name: self.replayed.get(name, 0) + other.replayed.get(name, 0)
            for name in self.replayed | other.replayed
        }
        return Tally(
            self.solved + other.solved,
            self.failed + other.failed,
            self.profit + other.profit,
            self.spent + other.spent,
            self.gain + other.gain,
            self.excess + other.excess,
            replayed,
        )


def _file_read(read: Understanding, more: Counter[str]) -> Json:
    return {
        "columns": read.columns,
        "rows_read": read.rows_read,
        "rows_left_out": dict(sorted((read.left_out + more).items())),
        "assumptions": read.assumptions,
    }


def understood(shop: Shop, reading: Reading) -> Json:
    totals, counts = reading.totals, shop.calendar.place(reading.totals.date) >= 0
    left_out = defaultdict(Counter, sales=Counter(stray_date=reading.strays))
    found: Json = {
        name: read and _file_read(read, left_out[name]) for name, read in reading.files.items()
    }
    found["sales"] |= {
        "period": shop.calendar.name,
        "first_date": str(totals.date[counts].min()),
        "last_date": str(totals.date[counts].max()),
        "units": math.fsum(np.nan_to_num(totals.units[counts])),
    }
    return found


def _backtest(replayed: dict[str, float], has_reorders: bool) -> Json:
    rules = [
        {
            "name": name,
            "profit": replayed[name],
            "profit_given_up": replayed[f"plan beside {name}"] - replayed[name],
        }
        for name in (*RULES, *STOCK_RULES)
        if name in replayed
        and (replayed[f"plan beside {name}"] or name == "plan" or not has_reorders)
    ]
    return {"orders": int(replayed["orders"]), "rules": rules}


def summary(shop: Shop, reading: Reading, tally: Tally, has_backtest: bool) -> Json:
    found: Json = {
        "period": shop.calendar.name,
        "today": str(shop.timeline.today),
        "for_dates": shop.timeline.dates.astype(str).tolist(),
        "solved": tally.solved,
        "failed": tally.failed,
        "order_gain": tally.gain,
        "excess_value": tally.excess,
        "expected_profit": tally.profit,
        "purchase_cost": tally.spent,
        "understood": understood(shop, reading),
        "bad_rows": list(map(asdict, reading.bad_rows)),
    }
    if has_backtest:
        found["backtest"] = _backtest(tally.replayed, STOCK_RULES[0] in tally.replayed)
    return found
