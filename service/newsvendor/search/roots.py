"""Bisection. It needs no derivative and lands on a jump as surely as on a root."""

from collections.abc import Callable

import numpy as np

from newsvendor.numeric import Array, Mask


def first_true(reached: Callable[[Array], Mask], low: Array, high: Array, steps: int = 63) -> Array:
    """The smallest point of [low, high] from which `reached` holds; `high` if it never does.

    The ends must not be negative. It halves the count of floats between them, so the scale does
    not matter, and 63 steps are exact.
    """
    high = np.where(reached(low), low, high)
    below, above = (np.abs(end).view(np.int64) for end in np.broadcast_arrays(low, high))
    for _ in range(steps):
        middle = above - ((above - below) >> 1)
        found = reached(middle.view(float))
        below, above = np.where(found, below, middle), np.where(found, middle, above)
    return np.asarray(above.view(float))
