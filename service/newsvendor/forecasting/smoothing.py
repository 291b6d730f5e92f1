"""Sums and medians along time, and how variance grows with the mean."""

import numpy as np

from newsvendor.numeric import Array, Index, Mask, pick

# Variance grows as the mean to this power: between a Poisson's 1 and a constant ratio's 2.
POWER = 1.5
# The median of a squared standard normal.
MEDIAN_SQUARE = 0.455
# For arrays this short or this wide, a loop over rows is quicker than a filter.
_FEW_ROWS, _MANY_COLUMNS = 130, 256


def shifted(values: Array, by: int) -> Array:
    """Row t gets row t - by, or zero."""
    found = np.zeros(values.shape, values.dtype)
    if by >= 0:
        found[by:] = values[: max(len(values) - by, 0)]
    else:
        found[:by] = values[-by:]
    return found


def remembered(values: Array, memory: float, step: int = 1) -> Array:
    """For each row, the discounted sum of the earlier rows that lie a multiple of `step` back."""
    spare = -len(values) % step
    padded = np.vstack([values, np.zeros((spare, values.shape[1]))]) if spare else values
    folded = padded.reshape(-1, step * values.shape[1])
    if len(folded) <= _FEW_ROWS or folded.shape[1] >= _MANY_COLUMNS:
        found = np.zeros(folded.shape)
        for earlier, row, value in zip(found, found[1:], folded, strict=False):
            np.multiply(earlier, memory, out=row)
            row += value
    else:
        # Importing scipy.signal takes half a second, which only long histories should pay.
        from scipy.signal import lfilter

        found = lfilter([0.0, 1.0], [1.0, -memory], folded, axis=0)
    return np.asarray(found.reshape(padded.shape)[: len(values)])


def around(values: Array, memory: float) -> Array:
    """For each row, the discounted sum of the other rows on both sides."""
    return remembered(values, memory) + remembered(values[::-1], memory)[::-1]


def running(values: Array | Mask) -> Array:
    """The sum of the rows before each one, and then of all."""
    return np.cumsum(np.vstack([np.zeros(values[:1].shape), values]), axis=0)


def window_sum(values: Array, before: int, after: int) -> Array:
    """The sum from `before` periods back to `after` ahead, slid inward at the two ends."""
    count, width, sums = len(values), before + after + 1, running(values)
    start = np.clip(np.arange(count) - before, 0, max(count - width, 0))
    return np.asarray(sums[np.minimum(start + width, count)] - sums[start])


def sum_ahead(values: Array, offsets: Index) -> Array:
    """For each row, the sum of the rows that lie the rising `offsets` after it."""
    if len(offsets) == 1:
        return shifted(values, -int(offsets[0]))
    sums, rows, found = running(values), np.arange(len(values)), np.zeros(values.shape)
    for run in np.split(offsets, np.flatnonzero(np.diff(offsets) > 1) + 1):
        start, stop = (np.minimum(rows + edge, len(values)) for edge in (run[0], run[-1] + 1))
        found += sums[stop] - sums[start]
    return found


def blurred(values: Array, reach: int) -> Array:
    """A sum with triangular weights, from 1 at the row itself to 0 beyond `reach` rows away."""
    if reach == 0:
        return values
    padding = np.zeros((reach, values.shape[1]))
    found = np.vstack([padding, values, padding])
    for _ in range(2):
        sums = running(found)
        found = np.maximum(sums[reach + 1 :] - sums[: -reach - 1], 0)
    return np.asarray(found / (reach + 1))


def by_weekday(values: Array | Mask, cycle: int) -> Array:
    """For each period, the sum over all periods at its place in the cycle."""
    sums = [np.cumsum(values[place::cycle], axis=0)[-1] for place in range(min(cycle, len(values)))]
    return np.stack(sums).astype(float)[np.arange(len(values)) % cycle]


def median_where(values: Array, counts: Mask) -> Array:
    """The median down each column of the entries that count; NaN where none does."""
    ranked, count = np.sort(np.where(counts, values, np.nan), axis=0), counts.sum(axis=0)
    return (pick(ranked, np.maximum(count - 1, 0) // 2) + pick(ranked, count // 2)) / 2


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
