"""What demand was on sold-out periods, given what was expected of them."""

import numpy as np
from scipy import special

from newsvendor.numeric import Array, Mask, divide

# Below this mean, whole units are filled in as counts.
_SMALL_MEAN = 8
_SMALLEST_SPREAD = 0.02
# The mean and the sd are held within these multiples of the largest sale.
_HIGHEST_MEAN, _WIDEST_SD = 1.5, 0.5
# And the mean above this share of what sold.
_LOWEST_MEAN = 0.1
# Ratios of tails that are less likely than this are lost in rounding.
_REMOTE = 1e-12


def fill_in(
    sales: Array, mean: Array, variance: Array, is_whole: Mask, shows_spread: Array, largest: Array
) -> tuple[Array, Array]:
    """The mean and variance of demand, given that it was at least the sales.

    `shows_spread` says how far to believe a variance beyond a Poisson's, from 0 to 1. Where nearly
    every period sells out, nothing in the data stops the estimate from growing, so it is held near
    the `largest` sale.
    """
    mean = np.clip(mean, _LOWEST_MEAN * sales, _HIGHEST_MEAN * largest + is_whole) + 1e-9
    variance = np.clip(variance, (_SMALLEST_SPREAD * mean) ** 2, (_WIDEST_SD * largest) ** 2 + mean)
    filled, doubt = np.empty((2, len(sales)))
    small = is_whole & (mean < _SMALL_MEAN)
    excess = np.maximum(variance - mean, 0) * shows_spread
    filled[small], doubt[small] = _at_least(sales[small], mean[small], excess[small])
    floor = np.maximum(sales - 0.5 * is_whole, 0)
    filled[~small], doubt[~small] = _beyond(floor[~small], mean[~small], variance[~small])
    return np.maximum(filled, sales), doubt


def _beyond(floor: Array, mean: Array, variance: Array) -> tuple[Array, Array]:
    """The mean and variance of a gamma, given that it is above `floor`."""
    shape, scale = mean * mean / variance, variance / mean
    cut = floor / scale
    tail = special.gammaincc(shape, cut)
    at_the_floor = np.exp(special.xlogy(shape, cut) - cut - special.gammaln(shape))
    first = np.where(tail < _REMOTE, floor + scale, mean + scale * divide(at_the_floor, tail))
    spread = variance + (first - mean) * (floor + scale - first)
    return first, np.where(tail < _REMOTE, scale * scale, np.maximum(spread, 0))


def _at_least(count: Array, mean: Array, excess: Array) -> tuple[Array, Array]:
    """The same for a negative binomial, whose variance is its mean and `excess`."""
    size = mean * mean / np.maximum(excess, 1e-6 * mean)
    failure = mean / (mean + size)

    least = np.maximum(count, 1)
    tail = np.where(count > 0, special.betainc(least, size, failure), 1)
    # The chance of exactly the count, times the count.
    at_the_count = (count > 0) * np.exp(
        least * np.log(failure) + size * np.log1p(-failure) - special.betaln(least, size)
    )
    lump = 1 + mean / size
    above = lump * divide(at_the_count, tail)
    spread = mean * lump + above * (count + lump - 1 - mean - above)
    is_remote = tail < _REMOTE
    return np.where(is_remote, count, mean + above), np.where(is_remote, 1, np.maximum(spread, 0))
