"""Sums and medians along time, and how variance grows with the mean."""

import numpy as np

from newsvendor.numeric import Array, Mask, pick

# Variance grows as the mean to this power: between a Poisson's 1 and a constant ratio's 2.
POWER = 1.5


def remembered(values: Array, memory: float, delay: int = 1) -> Array:
    """For each row, the discounted sum of what was known `delay` rows earlier."""
    # Importing scipy.signal takes half a second, which only forecasts should pay.
    from scipy.signal import lfilter

    found = np.zeros(values.shape)
    if delay < len(values):
        found[delay:] = lfilter([1.0], [1.0, -memory], values[:-delay], axis=0)
    return found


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


def median_where(values: Array, counts: Mask) -> Array:
    """The median down each column of the entries that count; NaN where none does."""
    ranked, count = np.sort(np.where(counts, values, np.nan), axis=0), counts.sum(axis=0)
    return (pick(ranked, np.maximum(count - 1, 0) // 2) + pick(ranked, count // 2)) / 2
