"""A plan's totals, and what was read."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np

from newsvendor.exports.understanding import Understanding
from newsvendor.planning.shop.read import Reading
from newsvendor.planning.shop.shop import Shop
from newsvendor.solving.entry import Json
from newsvendor.version import __version__
from newsvendor_schemas.files import PlanOptions


@dataclass(frozen=True)
class Tally:
    """The totals of some orders. Tallies of parts add up to the tally of the whole."""

    solved: int
    failed: int
    profit: float
    spent: float
    gain: float
    excess: float

    @classmethod
    def of(cls, results: Sequence[Json]) -> "Tally":
        solved = [result for result in results if result["error"] is None]
        return cls(
            len(solved),
            len(results) - len(solved),
            math.fsum(result["expected_profit"] or 0 for result in solved),
            math.fsum(result["quantity"] * (result["unit_cost"] or 0) for result in solved),
            math.fsum(result["order_gain"] or 0 for result in solved),
            math.fsum(result.get("excess_value") or 0 for result in solved),
        )

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.solved + other.solved,
            self.failed + other.failed,
            self.profit + other.profit,
            self.spent + other.spent,
            self.gain + other.gain,
            self.excess + other.excess,
        )


def _file_read(read: Understanding, more: Counter[str]) -> Json:
    return {
        "system": read.system,
        "columns": read.columns,
        "rows_read": read.rows_read,
        "rows_left_out": dict(sorted((read.left_out + more).items())),
        "assumptions": read.assumptions,
    }


def understood(shop: Shop, reading: Reading) -> Json:
    totals, counts = reading.totals, shop.calendar.place(reading.totals.date) >= 0
    first, last = totals.date[counts].min(), totals.date[counts].max()
    copies = [-units for day, units in reading.copied.items() if first <= day <= last]
    left_out = defaultdict(Counter, sales=Counter(stray_date=reading.strays))
    found: Json = {
        name: read and _file_read(read, left_out[name]) for name, read in reading.files.items()
    }
    found["sales"] |= {
        "period": shop.calendar.name,
        "first_date": str(first),
        "last_date": str(last),
        "units": math.fsum([*np.nan_to_num(totals.units[counts]), *copies]),
    }
    return found | {"doubts": reading.doubts}


def heading(options: PlanOptions) -> Json:
    return {"id": options.id, "version": __version__}


def outline(shop: Shop, reading: Reading, options: PlanOptions) -> Json:
    """What every route says of its dates and its files."""
    return heading(options) | {
        "period": shop.calendar.name,
        "today": str(shop.timeline.today),
        "for_dates": shop.timeline.dates.astype(str).tolist(),
        "understood": understood(shop, reading),
        "bad_rows": list(map(asdict, reading.bad_rows)),
    }


def summary(shop: Shop, reading: Reading, options: PlanOptions, tally: Tally) -> Json:
    return outline(shop, reading, options) | {
        "solved": tally.solved,
        "failed": tally.failed,
        "order_gain": tally.gain,
        "excess_value": tally.excess,
        "expected_profit": tally.profit,
        "purchase_cost": tally.spent,
    }
