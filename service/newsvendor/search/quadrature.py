"""Fixed-node quadrature."""

from functools import cache

import numpy as np

from newsvendor.numeric import Array, lead


@cache
def _rule(count: int) -> tuple[Array, Array]:
    # Gauss-Legendre after the change of variable 3u² - 2u³, which tames a root-like end such as
    # (stock - demand) ** 0.4 and costs little on smooth integrands.
    roots, weights = np.polynomial.legendre.leggauss(count)
    share = (roots + 1) / 2
    weights = weights * share * (1 - share)
    return share * share * (3 - 2 * share), weights / weights.sum()


def panel(low: Array, high: Array, count: int) -> tuple[Array, Array]:
    """Nodes from `low` to `high` along a new first axis, with weights that sum to one."""
    shares, weights = _rule(count)
    width = high - low
    return low + lead(shares, width) * width, lead(weights, width)
