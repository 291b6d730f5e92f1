"""What demand was on sold-out periods, by expectation and maximisation.

Each such period is filled in from the periods on both sides of it. Filling in from the past alone
would let an early guess confirm itself, and overstate demand for good.
"""

import numpy as np
from scipy import special

from newsvendor.forecasting.smoothing import POWER, by_weekday, remembered
from newsvendor.numeric import Array, Mask, divide, total

_MEMORIES = (0.998, 0.97, 0.88)
_PASSES = 30
# Below this mean, whole units are filled in as counts.
_SMALL_MEAN = 8
# Sales of 0 and 1 cannot show a spread beyond a Poisson's. This many larger ones half show it.
_LARGER_SALES = 3


def fill_in(
    sales: Array, is_open: Mask, sold_out: Mask, is_whole: Mask, cycle: int, known: int
) -> tuple[Array, Array]:
    """Expected demand in each period, and its variance. Arrays have shape (periods, series).

    From period `known` on, no period informs an earlier one, so that a backtest cannot peek.
    """
    cells, opened = (sold_out & is_open).nonzero(), is_open.astype(float)
    settled = opened * (np.arange(len(sales)) < known)[:, None]
    floor = np.maximum(sales - 0.5 * is_whole, 0)[cells]
    demand, doubt, index = sales * opened, 0 * sales, np.ones(sales.shape)
    larger = total((sales > 1) * settled)
    shows_spread = larger / (larger + _LARGER_SALES)
    for _ in range(_PASSES):
        levels = np.stack(
            [_around(demand, index * opened, settled, memory) for memory in _MEMORIES]
        )
        errors = np.stack([total((demand - level * index) ** 2 * settled) for level in levels])
        level = np.take_along_axis(levels, errors.argmin(axis=0)[None, None], axis=0)[0]
        mean = level * index
        squares = ((demand - mean) ** 2 + doubt) * settled
        dispersion = divide(total(squares), total(mean**POWER * settled))
        centre = np.maximum(mean, 0.1 * sales)[cells] + 1e-9
        variance = np.maximum(dispersion[cells[1]] * centre**POWER, (0.02 * centre) ** 2)
        filled, spread = _beyond(floor, centre, variance)
        small = is_whole[cells[1]] & (centre < _SMALL_MEAN)
        excess = np.maximum(variance - centre, 0) * shows_spread[cells[1]]
        filled[small], spread[small] = _at_least(sales[cells][small], centre[small], excess[small])
        doubt[cells] = spread
        demand[cells] = np.maximum(filled, sales[cells])
        # One imagined average day steadies a weekday that nearly always sells out.
        sold, usual = (by_weekday(values * settled, cycle) for values in (demand, level))
        steadying = 0.2 * divide(usual, by_weekday(settled, cycle))
        index = divide(sold + steadying, usual + steadying, 1.0)
    return demand, doubt


def _around(demand: Array, exposure: Array, settled: Array, memory: float) -> Array:
    """The level that the other periods suggest for each period."""
    sold, exposed = (
        remembered(values, memory) + remembered((values * settled)[::-1], memory)[::-1]
        for values in (demand, exposure)
    )
    return divide(sold, exposed)


def _beyond(floor: Array, mean: Array, variance: Array) -> tuple[Array, Array]:
    """The mean and variance of a gamma, given that it is above `floor`."""
    shape, scale = mean * mean / variance, variance / mean
    none, one = (special.gammaincc(shape + extra, floor / scale) for extra in range(2))
    first = np.where(none < 1e-12, floor + scale, mean * divide(one, none))
    spread = variance + (first - mean) * (floor + scale - first)
    return first, np.where(none < 1e-12, scale * scale, np.maximum(spread, 0))


def _at_least(count: Array, mean: Array, excess: Array) -> tuple[Array, Array]:
    """The same for a negative binomial, whose variance is its mean and `excess`."""
    size = mean * mean / np.maximum(excess, 1e-6 * mean)
    failure = mean / (mean + size)

    def chance(taken: int) -> Array:
        """Of at least the count, under the distribution biased `taken` times by size."""
        rest = count - taken
        return np.where(rest > 0, special.betainc(np.maximum(rest, 1), size + taken, failure), 1)

    tail = chance(0)
    first = mean * divide(chance(1), tail)
    second = first + mean * mean * (1 + 1 / size) * divide(chance(2), tail)
    is_remote = tail < 1e-12
    return np.where(is_remote, count, first), np.where(
        is_remote, 1, np.maximum(second - first**2, 0)
    )
