"""What the periods on both sides suggest for each past one, and the demand behind sell-outs."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from newsvendor.forecasting.censoring import fill_in
from newsvendor.forecasting.history import History
from newsvendor.forecasting.smoothing import POWER, around
from newsvendor.numeric import Array, Mask, divide, total

# How far the level looks, for days and for longer periods.
_MEMORY = {7: 0.93, 1: 0.85}
# The level starts from this many periods at the series' mean.
_IMAGINED_PERIODS = 0.5
# No period's error counts for more than this many times what was expected.
_LARGEST_ERROR = 4
# Sales of 0 and 1 cannot show a spread beyond a Poisson's. This many larger ones half show it.
_LARGER_SALES = 3
_SMALLEST_SPREAD = 0.02
_FILLS = 2


def usual_memory(cycle: int) -> float:
    return _MEMORY[cycle]


@dataclass(frozen=True)
class _Exposure:
    """What some factors make of each period, whatever it sold."""

    weights: Array
    in_all: Array
    per_sale_around: Array

    @classmethod
    def of(cls, is_open: Array, factors: Array, memory: float) -> Self:
        weights = is_open / np.sqrt(factors)
        exposed = factors * weights
        return cls(weights, total(exposed), factors / (around(exposed, memory) + _IMAGINED_PERIODS))


class LocalLevel:
    """`demand` is the sales with sell-outs filled in, and `doubt` the variance of those."""

    def __init__(
        self, sales: Array, is_open: Mask, sold_out: Mask, is_whole: Mask, memory: float
    ) -> None:
        self.is_open, self.is_whole, self.memory = is_open.astype(float), is_whole, memory
        self.sales = sales * self.is_open
        self.demand, self.doubt = self.sales.copy(), np.zeros(self.sales.shape)
        # A day with nothing to sell starts at the usual, or a long run of them would stay low.
        is_blank = sold_out & is_open & (sales == 0)
        self.demand += is_blank * divide(total(self.sales), total(self.is_open * ~is_blank))
        self.sold_out = np.flatnonzero(sold_out & is_open)
        larger = total((self.sales > 1) * 1.0)
        self.shows_spread = larger / (larger + _LARGER_SALES)
        self.largest = self.sales.max(axis=0)

    @classmethod
    def of(cls, history: History) -> Self:
        """Over the known periods."""
        panel, known = history.panel, history.known
        past = history.usual_sales[:known], history.is_open[:known], panel.sold_out[:known]
        return cls(*past, panel.is_whole, usual_memory(panel.calendar.cycle))

    def expect(self, factors: Array) -> tuple[Array, Array]:
        """Each period's mean by the others, and each series' dispersion."""
        return self._expect(_Exposure.of(self.is_open, factors, self.memory))

    def _expect(self, exposure: _Exposure) -> tuple[Array, Array]:
        sold = self.demand * exposure.weights
        overall = divide(total(sold), exposure.in_all)
        mean = around(sold, self.memory)
        mean += _IMAGINED_PERIODS * overall
        mean *= exposure.per_sale_around
        mean += 1e-100
        squares = total(((self.demand - mean) ** 2 + self.doubt) * self.is_open)
        # Starting from one period of Poisson noise, a few equal sales do not look certain.
        prior = np.where(self.is_whole, overall, 0) + (_SMALLEST_SPREAD * overall) ** 2
        sizes = total(mean * np.sqrt(mean) * self.is_open) + overall**POWER
        # A series that never sold would look certain, and outweigh all the others.
        return mean, divide(squares + prior, sizes * (overall > 0), 1.0)

    def fill(self, factors: Array) -> tuple[Array, Array]:
        """Sell-outs are filled in from both sides, or an early guess would confirm itself."""
        cells, series = self.sold_out, self.sold_out % self.sales.shape[1]
        exposure = _Exposure.of(self.is_open, factors, self.memory)
        mean, dispersion = self._expect(exposure)
        for _ in range(_FILLS if len(series) else 0):
            due = mean.take(cells)
            self.demand.flat[cells], self.doubt.flat[cells] = fill_in(
                self.sales.take(cells),
                due,
                dispersion[series] * due * np.sqrt(due),
                self.is_whole[series],
                self.shows_spread[series],
                self.largest[series],
            )
            mean, dispersion = self._expect(exposure)
        return mean, dispersion

    def errors(self, mean: Array) -> Array:
        """As shares of the mean. The limit cuts every sale of a slow series, which is made good."""
        limited, weights = (
            np.minimum(self.demand / mean - 1, _LARGEST_ERROR),
            self.is_open * np.sqrt(mean),
        )
        return np.asarray(limited - divide(total(limited * weights), total(weights)))

    def unforeseen(self, causes: Array, factors: Array) -> Array:
        """The part of some log effects, on a first axis, that the level does not take up."""
        exposed = self.is_open * np.sqrt(factors)
        weight = around(exposed, self.memory) + _IMAGINED_PERIODS
        found = np.empty(causes.shape)
        for place, values in enumerate(causes):
            overall = divide(total(values * exposed), total(exposed))
            near = around(values * exposed, self.memory) + _IMAGINED_PERIODS * overall
            found[place] = values - near / weight
        return found
