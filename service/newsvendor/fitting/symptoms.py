"""Signs that a history is not what a fit takes it for."""

import numpy as np

from newsvendor.numeric import Array

# A ceiling is hit this often, and this many times more often than the value below it.
_FEWEST_HITS, _SHARE_OF_PERIODS, _OVER_THE_NEXT = 4, 0.1, 1.5
_FEWEST_FOR_A_TREND = 8
# A trend matters when it is this many standard errors, and explains this share of the variance.
_CLEAR_TREND, _STRONG_TREND = 3.5, 0.25


def piles_up(sales: Array) -> bool:
    """Whether the largest sale is too common for the thin end of a distribution."""
    values, counts = np.unique(sales, return_counts=True)
    # With fewer values there is no body to compare it with, as for sales of 0 and 1.
    if len(values) < 3:
        return False
    is_common = counts[-1] >= max(_FEWEST_HITS, _SHARE_OF_PERIODS * len(sales))
    return bool(is_common and counts[-1] > _OVER_THE_NEXT * counts[-2])


def has_trend(sales: Array) -> bool:
    """By rank correlation with time, so that one large sale is no trend."""
    _, place, counts = np.unique(sales, return_inverse=True, return_counts=True)
    if len(sales) < _FEWEST_FOR_A_TREND or len(counts) < 2:
        return False
    ranks = (np.cumsum(counts) - counts / 2)[place]
    explained = np.corrcoef(ranks, np.arange(len(sales)))[0, 1] ** 2
    is_clear = explained * (len(sales) - 2) > _CLEAR_TREND**2 * (1 - explained)
    return bool(is_clear and explained > _STRONG_TREND)
