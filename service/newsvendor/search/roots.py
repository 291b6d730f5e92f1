"""Roots within a bracket. They need no derivative."""

from collections.abc import Callable

import numpy as np

from newsvendor.numeric import Array, Mask, divide

_MOST_ROUNDS = 60


def first_true(reached: Callable[[Array], Mask], low: Array, high: Array, steps: int = 63) -> Array:
    """The smallest point of [low, high] from which `reached` holds; `high` if it never does.

    The ends must not be negative. It halves the count of floats between them, so the scale does
    not matter, and 63 steps are exact. It lands on a jump as surely as on a root.
    """
    high = np.where(reached(low), low, high)
    below, above = (np.abs(end).view(np.int64) for end in np.broadcast_arrays(low, high))
    for _ in range(steps):
        middle = above - ((above - below) >> 1)
        found = reached(middle.view(float))
        below, above = np.where(found, below, middle), np.where(found, middle, above)
    return np.asarray(above.view(float))


def peak(slope: Callable[[Array], Array], low: Array, high: Array, loss: Array) -> Array:
    """The top of a concave function with a continuous slope, by Ridders' method.

    It falls short by at most `loss` times the point. A point stays once it is near enough, so
    it does not depend on the others.
    """
    rise, fall = slope(low), slope(high)
    found, is_open = np.where(rise > 0, high, low), (rise > 0) & (fall < 0)
    for _ in range(_MOST_ROUNDS):
        if not is_open.any():
            break
        middle = (low + high) / 2
        at_middle = slope(middle)
        spread = np.sqrt(np.maximum(at_middle * at_middle - rise * fall, 0))
        trial = middle + (middle - low) * divide(at_middle, spread)
        at_trial = slope(trial)
        for point, value in ((middle, at_middle), (trial, at_trial)):
            rises = value > 0
            low, rise = np.where(rises, point, low), np.where(rises, value, rise)
            high, fall = np.where(rises, high, point), np.where(rises, fall, value)
        found = np.where(is_open, trial, found)
        is_open &= np.abs(at_trial) * (high - low) > loss * trial
    return found
