"""Bisection. It needs no derivative and lands on a jump as surely as on a root."""

from collections.abc import Callable

import numpy as np

from newsvendor.numeric import Array, Mask


def first_true(reached: Callable[[Array], Mask], low: Array, high: Array, steps: int = 64) -> Array:
    """The smallest point of [low, high] from which `reached` holds; `high` if it never does."""
    high = np.where(reached(low), low, high)
    for _ in range(steps):
        middle = (low + high) / 2
        found = reached(middle)
        low, high = np.where(found, low, middle), np.where(found, middle, high)
    return high
