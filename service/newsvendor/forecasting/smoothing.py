"""Sums and medians along time, and how variance grows with the mean."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.numeric import Array, Index, Mask, pick

# Variance grows as the mean to this power: between a Poisson's 1 and a constant ratio's 2.
POWER = 1.5
# The median of a squared standard normal.
MEDIAN_SQUARE = 0.455


def shifted(values: Array, by: int) -> Array:
    """Row t gets row t - by, or zero."""
    found = np.zeros(values.shape, values.dtype)
    if by >= 0:
        found[by:] = values[: max(len(values) - by, 0)]
    else:
        found[:by] = values[-by:]
    return found


def _accumulate(rows: Array, memory: float) -> None:
    """Add to each row the discounted earlier ones, by pairs of rows and then pairs of pairs.

    That takes a few dozen steps where a loop takes one for each row.
    """
    if len(rows) > 1:
        odd = rows[1::2]
        odd += memory * rows[:-1:2]
        _accumulate(odd, memory * memory)
        rows[2::2] += memory * rows[1:-1:2]


def remembered(values: Array, memory: float, step: int = 1) -> Array:
    """For each row, the discounted sum of the earlier rows that lie a multiple of `step` back."""
    count, width = values.shape
    found = np.empty((count + -count % step + step, width))
    found[:step], found[step : step + count], found[step + count :] = 0, values, 0
    _accumulate(found.reshape(-1, step, width), memory)
    return found[:count]


def around(values: Array, memory: float) -> Array:
    """For each row, the discounted sum of the other rows on both sides."""
    return remembered(values, memory) + remembered(values[::-1], memory)[::-1]


def running(values: Array | Mask) -> Array:
    """The sum of the rows before each one, and then of all."""
    found = np.zeros((len(values) + 1, *values.shape[1:]))
    found[1:] = values
    if found[0].size % 2:
        return np.cumsum(found, axis=0, out=found)
    # NumPy runs down one column at a time. As complex numbers, two go for the price of one.
    pairs = found.reshape(len(found), -1).view(complex)
    np.cumsum(pairs, axis=0, out=pairs)
    return found


def window_sum(values: Array, before: int, after: int) -> Array:
    """The sum from `before` periods back to `after` ahead, slid inward at the two ends."""
    count, width, sums = len(values), before + after + 1, running(values)
    start = np.clip(np.arange(count) - before, 0, max(count - width, 0))
    return np.asarray(sums[np.minimum(start + width, count)] - sums[start])


@dataclass(frozen=True)
class Ahead:
    """Sums of `values` over the periods after an origin. They must run on as far as is asked."""

    values: Array

    @cached_property
    def _sums(self) -> Array:
        return running(self.values)

    def over(self, offsets: Index, origins: slice) -> Array:
        """For each origin, the sum of the rows that lie the rising `offsets` after it."""

        def later(rows: Array, by: int) -> Array:
            return rows[origins.start + by : origins.stop + by]

        if len(offsets) == 1:
            return later(self.values, offsets[0])
        runs = np.split(offsets, np.flatnonzero(np.diff(offsets) > 1) + 1)
        first, *others = (
            later(self._sums, run[-1] + 1) - later(self._sums, run[0]) for run in runs
        )
        return sum(others, first)


def blurred(values: Array, reach: int) -> Array:
    """A sum with triangular weights, from 1 at the row itself to 0 beyond `reach` rows away."""
    if reach == 0:
        return values
    padding = np.zeros((reach, values.shape[1]))
    found = np.vstack([padding, values, padding])
    for _ in range(2):
        sums = running(found)
        found = sums[reach + 1 :] - sums[: -reach - 1]
        np.maximum(found, 0, out=found)
    return np.asarray(found / (reach + 1))


def by_weekday(values: Array | Mask, cycle: int) -> Array:
    """For each period, the sum over all periods at its place in the cycle."""
    sums = [np.cumsum(values[place::cycle], axis=0)[-1] for place in range(min(cycle, len(values)))]
    return np.stack(sums).astype(float)[np.arange(len(values)) % cycle]


def median_where(values: Array, counts: Mask) -> Array:
    """The median down each column of the entries that count; NaN where none does."""
    values, count = np.where(counts, values, np.nan), counts.sum(axis=0)
    # Coming periods seldom count, and need no sorting.
    last = np.flatnonzero(counts.any(axis=tuple(range(1, counts.ndim)))).max(initial=0)
    ranked = np.sort(values[: last + 1], axis=0)
    return (pick(ranked, np.maximum(count - 1, 0) // 2) + pick(ranked, count // 2)) / 2


def largest_before(values: Array) -> Array:
    """For each row, the largest of the rows before it."""
    return shifted(np.maximum.accumulate(values, axis=0), 1)


def last_marked(marks: Mask) -> Index:
    """For each row, the latest one up to it that is marked, or else row 0."""
    return np.asarray(np.maximum.accumulate(np.arange(len(marks))[:, None] * marks, axis=0))


def nearest_filled(values: Array) -> Array:
    """Each NaN as the nearest value in time.

    An export that lists only sales gives a price only on days that sold. Carrying that forward
    would make every change of price fall on a sale.
    """
    rows, is_given = np.arange(len(values))[:, None], ~np.isnan(values)
    far = 4 * len(values)
    earlier = np.maximum.accumulate(np.where(is_given, rows, -far), axis=0)
    later = np.minimum.accumulate(np.where(is_given, rows, far)[::-1], axis=0)[::-1]
    nearest = np.where(rows - earlier <= later - rows, earlier, later)
    return np.take_along_axis(values, np.clip(nearest, 0, len(values) - 1), axis=0)
