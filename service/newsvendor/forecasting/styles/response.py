"""How styles answer a markdown, told apart from their fading.

Each style's weekly sales are a smooth course of its own times a lift for the price. A fade is
smooth and a markdown is a step, so they can be told apart even if all came at the same age. What
the styles say of the elasticity is then shared within their category and the chain.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import linalg, sparse

from newsvendor.calendar import WEEK, Calendar
from newsvendor.forecasting.pooling import Grouping, Pool
from newsvendor.forecasting.smoothing import window_sum
from newsvendor.numeric import Array, Mask, divide, total

# Before any sales are seen. Published means are 1.8 (Tellis, 1988) and 2.6 (Bijmolt et al., 2005).
USUAL_ELASTICITY, USUAL_SD = 2.0, 1.5
# With a standard error of this or more, an elasticity is little more than that assumption.
UNINFORMED_ERROR = 1.0
# How far a category's lies from the chain's, and a style's from its category's.
_CATEGORY_SD, _STYLE_SD = 0.5, 0.4
_ROUNDS, _STEPS_A_ROUND = 6, 2
# In logarithms and by the week: the sd of a course's slope and of its change, and of a week's luck.
_SLOPE_SD, _BEND_SD, _LUCK_SD = 2.0, 0.03, 0.15
_LONGEST_STEP = 1.5
# A busy or a quiet week shows in the styles whose price has not moved for this many weeks either
# way. It starts as a usual one, with the weight of this many sales.
_STEADY_WEEKS, _IMAGINED_SALES = 1, 30
_NO_MOVE, _NO_WEIGHT = 1e-3, 1e-9


@dataclass(frozen=True)
class Response:
    """For each style."""

    elasticity: Array
    error: Array


class _Courses:
    """A smoother over each style's own weeks, all of which are laid end to end."""

    def __init__(self, is_on_sale: Mask, weeks_a_row: float) -> None:
        since, until = (np.cumsum(is_on_sale[::step], axis=0)[::step] > 0 for step in (1, -1))
        self.cells = (since & until).T
        age = (np.cumsum(self.cells, axis=1) - 1)[self.cells]
        # Sales climb and turn quickly after a launch.
        bend_sd = _BEND_SD * weeks_a_row**1.5 + 1 / np.maximum(age, 1) ** 2
        count = len(age)
        slopes = sparse.diags_array([1.0, -1.0], offsets=[0, -1], shape=(count + 2, count + 2))
        bends = slopes @ slopes
        on_slopes, on_bends = (
            sparse.diags_array(np.append(one, [0, 0]))
            for one in ((age >= 1) / _SLOPE_SD**2, (age >= 2) / bend_sd**2)
        )
        penalty = slopes.T @ on_slopes @ slopes + bends.T @ on_bends @ bends
        self._bands = np.array([penalty.diagonal(-below)[:count] for below in range(3)])

    def smoothed(self, values: Array, weights: Array) -> Array:
        own, bands = weights.T[self.cells] + _NO_WEIGHT, self._bands.copy()
        bands[0] += own
        found = np.zeros(self.cells.shape)
        if len(own):
            found[self.cells] = linalg.solveh_banded(bands, own * values.T[self.cells], lower=True)
        return found.T


def _by_week(values: Array, styles: Grouping, cycle: int) -> Array:
    return np.asarray(np.add.reduceat(styles.sums(values), np.arange(0, len(values), cycle)))


def _busy_weeks(sold: Array, mean: Array, cut: Array, pool: Pool) -> Array:
    moves = np.abs(np.diff(cut, axis=0, prepend=cut[:1])) > _NO_MOVE
    is_steady = window_sum(moves.astype(float), _STEADY_WEEKS, _STEADY_WEEKS + 1) == 0

    def learn() -> Array:
        got, due = ((one * is_steady).sum(axis=1) + _IMAGINED_SALES for one in (sold, mean))
        return np.asarray(got / due)[:, None]

    return pool.shared("busy weeks", learn)


def _of_categories(told: Array, said: Array, categories: Grouping) -> Array:
    """Each one's elasticity and its variance. `said` is a style's estimate times `told`."""
    kept = 1 / (1 + told * _STYLE_SD**2)
    told, said = categories.add_up(told * kept), categories.add_up(said * kept)
    leaning = 1 / (1 + told * _CATEGORY_SD**2)
    chain_variance = 1 / (USUAL_SD**-2 + (told * leaning).sum())
    chain = chain_variance * (USUAL_ELASTICITY * USUAL_SD**-2 + (said * leaning).sum())
    variance = leaning * _CATEGORY_SD**2 + leaning**2 * chain_variance
    return np.array([np.maximum(leaning * (chain + said * _CATEGORY_SD**2), 0), variance])


def learn(
    sales: Array,
    exposure: Array,
    cut: Array,
    styles: Grouping,
    categories: Grouping,
    calendar: Calendar,
    pool: Pool,
) -> Response:
    """The arrays have a column for each style in a store. `categories` groups the styles."""
    sold = _by_week(sales, styles, calendar.cycle)
    is_on_sale = (_by_week(exposure, styles, calendar.cycle) > 0) & (total(sold) > 0)
    courses = _Courses(is_on_sale, calendar.cycle * calendar.period_days / WEEK)
    centre, course, busy = np.full(styles.count, USUAL_ELASTICITY), None, np.ones(1)
    for turn in range(_ROUNDS):
        lifted = exposure * np.exp(centre[styles.member] * cut)
        due = _by_week(lifted, styles, calendar.cycle) * is_on_sale
        depth = divide(_by_week(lifted * cut, styles, calendar.cycle), due)
        if course is None:
            course = np.log(divide(total(sold), total(due), 1.0)) + 0 * due
        for _ in range(_STEPS_A_ROUND):
            mean = np.exp(course) * due * busy
            weights = mean / (1 + _LUCK_SD**2 * mean)
            moved = courses.smoothed(course + divide(sold - mean, mean), weights)
            course = course + np.clip(moved - course, -_LONGEST_STEP, _LONGEST_STEP)
        busy = _busy_weeks(sold, np.exp(course) * due, depth, pool.within(turn))
        mean = np.exp(course) * due * busy
        weights = mean / (1 + _LUCK_SD**2 * mean)
        # The part of a markdown that no smooth course can stand in for.
        step, errors = depth - courses.smoothed(depth, weights), divide(sold - mean, mean)
        scatter = pool.shared(("scatter", turn), partial(_scatter, errors, weights))
        told = total(weights * step**2) / scatter
        said = centre * told + total(weights * step * errors) / scatter
        centre, variance = categories.learn(
            pool, ("elasticity", turn), partial(_of_categories, told, said, categories)
        )
    leaning = 1 / (1 + told * _STYLE_SD**2)
    own = np.maximum(leaning * (centre + said * _STYLE_SD**2), 0)
    return Response(own, np.sqrt(leaning * _STYLE_SD**2 + leaning**2 * variance))


def _scatter(errors: Array, weights: Array) -> float:
    """How many times more the sales vary than was assumed."""
    return max(float((weights * errors**2).sum() / max((weights > 0).sum(), 1)), 1.0)
