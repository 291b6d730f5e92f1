"""Fits a smooth course through each style's weeks, beside an effect of each week on all styles.

Arrays have a row for each week and a column for each style. The courses are Whittaker's smoother,
with all styles' weeks laid end to end in one banded system.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, cg

from newsvendor.forecasting.pooling import Pool
from newsvendor.numeric import Array, Mask

# In logarithms and by the week: the sd of a course's slope, and of its change.
_SLOPE_SD, _BEND_SD = 2.0, 0.03
_NO_WEIGHT, _TOLERANCE, _MOST_STEPS = 1e-9, 1e-4, 60


class Courses:
    def __init__(self, is_on_sale: Mask, weeks_a_row: float) -> None:
        since, until = (np.logical_or.accumulate(is_on_sale[::step])[::step] for step in (1, -1))
        self._cells = (since & until).T
        age = (np.cumsum(self._cells, axis=1) - 1)[self._cells]
        # Sales climb and turn quickly after a launch.
        bend_sd = _BEND_SD * weeks_a_row**1.5 + 1 / np.maximum(age, 1) ** 2
        # Two spare entries give even the smallest system all three of its bands.
        size = len(age) + 2
        slopes = sparse.diags_array([1.0, -1.0], offsets=[0, -1], shape=(size, size))
        bends = slopes @ slopes
        on_slopes, on_bends = (
            sparse.diags_array(np.append(one, [0, 0]))
            for one in ((age >= 1) / _SLOPE_SD**2, (age >= 2) / bend_sd**2)
        )
        penalty = slopes.T @ on_slopes @ slopes + bends.T @ on_bends @ bends
        self._bands = np.array([np.pad(penalty.diagonal(-band), (0, band)) for band in range(3)])

    def weighted(self, weights: Array, week_variance: Array) -> "Smoother":
        bands = self._bands.copy()
        bands[0] += np.append(weights.T[self._cells], [0, 0]) + _NO_WEIGHT
        return Smoother(
            self._cells, linalg.cholesky_banded(bands, lower=True), weights, week_variance
        )


@dataclass(frozen=True)
class Smoother:
    cells: Mask
    factor: Array
    weights: Array
    week_variance: Array

    def courses(self, values: Array) -> Array:
        found, given = np.zeros(self.cells.shape), (self.weights * values).T[self.cells]
        found[self.cells] = linalg.cho_solve_banded((self.factor, True), np.append(given, [0, 0]))[
            :-2
        ]
        return found.T

    def _left_by_week(self, values: Array) -> Array:
        return np.asarray((self.weights * (values - self.courses(values))).sum(axis=1))

    def _weeks(self, values: Array) -> Array:
        """With the courses solved out, by conjugate gradients."""
        precision, shape = 1 / self.week_variance[:, 0], (len(values), len(values))
        system = LinearOperator(
            shape, lambda one: precision * one + self._left_by_week(one[:, None]), dtype=float
        )
        scales = sparse.diags_array(1 / (precision + self.weights.sum(axis=1)))
        found = cg(
            system, self._left_by_week(values), rtol=_TOLERANCE, maxiter=_MOST_STEPS, M=scales
        )
        return np.asarray(found[0], float)[:, None]

    def fit(self, values: Array, pool: Pool) -> tuple[Array, Array]:
        """Courses and weeks together; and the weeks alone, which all styles share."""
        weeks = pool.shared("weeks", partial(self._weeks, values))
        return weeks + self.courses(values - weeks), weeks
