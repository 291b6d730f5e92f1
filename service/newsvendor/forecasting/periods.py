"""From dates to evenly spaced periods, and which of them say nothing about demand."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from newsvendor.numeric import Array, Index, Mask, divide, total

Dates = NDArray[np.datetime64]

# Older history has no weight left in any forecast.
MOST_PERIODS = 1100
WEEK = 7


@dataclass(frozen=True)
class Calendar:
    """Periods of `step` days or months. Period 0 starts on `first`."""

    first: np.datetime64
    step: int
    is_monthly: bool
    length: int

    @classmethod
    def of(cls, dates: Dates) -> "Calendar":
        days = np.unique(dates)
        gaps = np.diff(days).astype(int)
        months = np.diff(days.astype("datetime64[M]")).astype(int)
        is_monthly = len(gaps) > 0 and gaps.min() >= 28 and months.min() > 0 and (gaps % WEEK).any()
        step = int(np.gcd.reduce(months if is_monthly else gaps)) if len(gaps) else 1
        step = step if is_monthly or step % WEEK == 0 else 1
        whole = cls(days[0], step, bool(is_monthly), 0)
        span = int(whole.period(days[-1:])[0]) + 1
        kept = days[whole.period(days) >= span - MOST_PERIODS]
        return cls(kept[0], step, whole.is_monthly, span - int(whole.period(kept[:1])[0]))

    @property
    def name(self) -> str:
        unit, count = "month", self.step
        if not self.is_monthly:
            unit, count = ("day", 1) if self.step == 1 else ("week", self.step // WEEK)
        return unit if count == 1 else f"{count} {unit}s"

    @property
    def cycle(self) -> int:
        return WEEK if self.name == "day" else 1

    def _elapsed(self, dates: Dates) -> Index:
        unit = "datetime64[M]" if self.is_monthly else "datetime64[D]"
        return np.asarray((dates.astype(unit) - self.first.astype(unit)).astype(np.intp))

    def period(self, dates: Dates) -> Index:
        return self._elapsed(dates) // self.step

    def starts_period(self, dates: Dates) -> Mask:
        return np.asarray(self._elapsed(dates) % self.step == 0)

    def date(self, periods: Index) -> Dates:
        start = self.first.astype("datetime64[M]") if self.is_monthly else self.first
        return (start + periods * self.step).astype("datetime64[D]")


def window_sum(values: Array, before: int, after: int) -> Array:
    """The sum from `before` periods back to `after` ahead, slid inward at the two ends."""
    count, width = len(values), before + after + 1
    sums = np.cumsum(np.vstack([0 * values[:1], values]), axis=0)
    start = np.clip(np.arange(count) - before, 0, max(count - width, 0))
    return np.asarray(sums[np.minimum(start + width, count)] - sums[start])


def by_weekday(values: Array | Mask, cycle: int) -> Array:
    """For each period, the sum over all periods at its place in the cycle."""
    sums = [np.cumsum(values[place::cycle], axis=0)[-1] for place in range(min(cycle, len(values)))]
    return np.stack(sums).astype(float)[np.arange(len(values)) % cycle]


def trailing_zeros(sales: Array, recorded: Mask) -> Mask:
    """The recorded periods after the last sale."""
    return np.asarray(recorded & (np.cumsum((sales * recorded)[::-1], axis=0)[::-1] == 0))


def closed_periods(sales: Array, recorded: Mask, cycle: int, longest_closure: int) -> Mask:
    """The zeros that mean closed, or not yet on sale, rather than no demand.

    They lie far below the sales around them, with next to nothing in between. Frequent scattered
    zeros are lumpy demand, and a last run of over `longest_closure` means that sales have stopped.
    """
    selling, idle = recorded & (sales > 0), recorded & (sales == 0)
    units = sales * selling
    nearby = divide(window_sum(units, 14, 14), window_sum(selling.astype(float), 14, 14))
    overall = divide(total(units), total(selling.astype(float)))
    nearby = np.where(nearby > 0, nearby, overall)
    usual = nearby * divide(by_weekday(units, cycle), by_weekday(nearby * selling, cycle), 1.0)
    has_gap = (selling & (sales < usual / 4)).sum(axis=0) <= 0.04 * selling.sum(axis=0)
    trades = by_weekday(selling, cycle) >= 0.4 * by_weekday(recorded, cycle)
    scattered = idle & trades & (window_sum(selling.astype(float), 2, 2) > 0)
    is_lumpy = scattered.sum(axis=0) > 0.2 * (recorded & trades).sum(axis=0)
    is_lumpy |= trades.sum(axis=0) == 0
    closed = idle & (usual >= 6) & has_gap & ~is_lumpy
    last = trailing_zeros(sales, recorded)
    closed &= ~(last & (last.sum(axis=0) > longest_closure))
    first = trailing_zeros(sales[::-1], recorded[::-1])[::-1]
    rate = divide(selling.sum(axis=0) * 1.0, (recorded & ~first).sum(axis=0) * 1.0)
    return np.asarray(
        closed | (first & (first.sum(axis=0) * rate >= 5) & (selling.sum(axis=0) > 2))
    )


def closed_weekdays(is_open: Mask, cycle: int) -> Mask:
    """For each of the next `cycle` periods, whether it has lately been closed in trading weeks."""
    count = len(is_open)
    trading = window_sum(is_open.astype(float), 3, 3) >= 2
    found = np.zeros((cycle, is_open.shape[1]), dtype=bool)
    for ahead in range(cycle if cycle > 1 else 0):
        past = np.arange(count + ahead - cycle, -1, -cycle)
        recent = trading[past] & (np.cumsum(trading[past], axis=0) <= 5)
        found[ahead] = (recent.sum(axis=0) >= 3) & ~(recent & is_open[past]).any(axis=0)
    return found
