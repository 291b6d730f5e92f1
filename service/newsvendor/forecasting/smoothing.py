"""Discounted sums along time, and how variance grows with the mean."""

import numpy as np

from newsvendor.numeric import Array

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
