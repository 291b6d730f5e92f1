"""Days that stand twice in exports that were read apart, as the stretches of a large file are."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from newsvendor.exports import repeats
from newsvendor.exports.records import Sales
from newsvendor.exports.understanding import Understanding
from newsvendor.numeric import Index, first_places, grouped

# A day is a copy if this share of the series that sold in both sold the same, and so many did.
_NEARLY_ALL, _FEWEST_EQUAL = 0.95, 5

Day = np.datetime64


@dataclass(frozen=True)
class Tally:
    """By day: the series that sold in two exports, and those that sold the same in both.

    `rows` and `units` are those of the later export, for the second kind.
    """

    shared: Counter[Day] = field(default_factory=Counter)
    equal: Counter[Day] = field(default_factory=Counter)
    rows: Counter[Day] = field(default_factory=Counter)
    units: dict[Day, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Overlap:
    """Some items' sales from all exports. `later` has the records that may be copies."""

    sales: Sales
    later: Index
    tally: Tally

    @classmethod
    def of(cls, sales: Sales, lengths: Sequence[int]) -> "Overlap":
        """`lengths` says how many of the records come from each export."""
        nothing = cls(sales, np.zeros(0, np.intp), Tally())
        if np.count_nonzero(lengths) < 2:
            return nothing
        days = sales.date.view(np.intp) - sales.date.view(np.intp).min()
        _, cell = grouped(sales.series * (days.max() + 1) + days)
        first, export = first_places(cell), np.repeat(np.arange(len(lengths)), lengths)
        is_later = export != export[first][cell]
        if not is_later.any():
            return nothing
        units = np.nan_to_num(sales.units)
        before, after = (np.bincount(cell, units * own) for own in (~is_later, is_later))
        is_shared, is_equal = (before != 0) & (after != 0), np.isclose(before, after)
        later = np.flatnonzero(is_later & is_equal[cell])
        dates, own = np.unique(sales.date[later], return_inverse=True)
        tally = Tally(
            Counter(sales.date[first[is_shared]]),
            Counter(sales.date[first[is_shared & is_equal]]),
            Counter(dict(zip(dates, np.bincount(own).tolist(), strict=True))),
            dict(zip(dates, np.bincount(own, units[later]).tolist(), strict=True)),
        )
        return cls(sales, later, tally)

    def without(self, copied: Sequence[Day]) -> Sales:
        if not copied:
            return self.sales
        is_kept = np.ones(len(self.sales.date), dtype=bool)
        is_kept[self.later] = ~np.isin(self.sales.date[self.later], copied)
        return self.sales.select(is_kept)


def copied_days(
    tallies: Iterable[Tally], stated: str | None, understanding: Understanding
) -> dict[Day, float]:
    """Those whose later records are to be left out, each with their units."""
    parts = list(tallies)
    shared, equal, rows = (
        sum((getattr(one, name) for one in parts), Counter[Day]())
        for name in ("shared", "equal", "rows")
    )
    days = sorted(day for day in equal if equal[day] >= _NEARLY_ALL * shared[day])
    if stated == "count" or sum(map(equal.__getitem__, days)) < _FEWEST_EQUAL:
        return {}
    count = sum(map(rows.__getitem__, days))
    understanding.left_out["repeated"] += count
    if stated is None:
        repeats.ask(understanding, count, days[0], days[-1], are_copies=True)
    return {day: sum(one.units.get(day, 0.0) for one in parts) for day in days}
