"""How styles answer a markdown, told apart from their fading and from the shop's busy weeks.

Each style's weekly sales are a smooth course of its own, times the week's own effect, times a lift
for the price. A fade is smooth, a peak passes and a markdown is a step, so they can be told apart
even if all markdowns came at once. What the styles say of the elasticity is then shared within
their category and the chain.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from newsvendor.calendar import WEEK
from newsvendor.forecasting.panel import Panel
from newsvendor.forecasting.pooling import Grouping, Pool
from newsvendor.forecasting.styles.courses import Courses
from newsvendor.numeric import Array, divide, total

# Before any sales are seen. Published means are 1.8 (Tellis, 1988) and 2.6 (Bijmolt et al., 2005).
USUAL_ELASTICITY, USUAL_SD = 2.0, 1.5
# With a standard error of this or more, an elasticity is little more than that assumption.
UNINFORMED_ERROR = 1.0
# How far a category's lies from the chain's, and a style's from its category's.
_CATEGORY_SD, _STYLE_SD = 0.5, 0.4
_ROUNDS, _LONGEST_STEP = 8, 1.5
# In logarithms: the sd of one style's luck in a week, and of all styles' in a usual week, in the
# first round and around Christmas.
_LUCK_SD, _WEEK_SD, _FIRST_WEEK_SD, _CHRISTMAS_SD = 0.15, 0.04, 0.2, 1.0
# A week that proves unusual widens its own sd, as under a Student's t with this freedom.
_FREEDOM = 2
# From the week of Black Friday until Boxing Day, as days of the year from 0.
_CHRISTMAS = (322, 360)


@dataclass(frozen=True)
class Response:
    """For each style."""

    elasticity: Array
    error: Array


def _of_categories(told: Array, said: Array, categories: Grouping) -> Array:
    """Each one's elasticity and its variance. `said` is a style's estimate times `told`."""
    kept = 1 / (1 + told * _STYLE_SD**2)
    told, said = categories.add_up(told * kept), categories.add_up(said * kept)
    leaning = 1 / (1 + told * _CATEGORY_SD**2)
    chain_variance = 1 / (USUAL_SD**-2 + (told * leaning).sum())
    chain = chain_variance * (USUAL_ELASTICITY * USUAL_SD**-2 + (said * leaning).sum())
    variance = leaning * _CATEGORY_SD**2 + leaning**2 * chain_variance
    return np.array([np.maximum(leaning * (chain + said * _CATEGORY_SD**2), 0), variance])


def _scatter(errors: Array, weights: Array) -> float:
    """How many times more the sales vary than was assumed."""
    return max(float((weights * errors**2).sum() / max((weights > 0).sum(), 1)), 1.0)


def learn(panel: Panel, exposure: Array, cut: Array, categories: Grouping, pool: Pool) -> Response:
    """`panel` is of styles, and `categories` groups those."""
    calendar, styles = panel.calendar, panel.by_item
    starts = np.arange(0, panel.length, calendar.cycle)
    dates = calendar.date(starts)[:, None]
    day = (dates - dates.astype("datetime64[Y]")).astype(int)
    least_variance = np.where((day >= _CHRISTMAS[0]) & (day <= _CHRISTMAS[1]), _CHRISTMAS_SD**2, 0)

    def by_week(values: Array) -> Array:
        return np.asarray(np.add.reduceat(styles.sums(values), starts))

    sold = by_week(panel.sales)
    is_on_sale = (by_week(exposure) > 0) & (total(sold) > 0)
    courses = Courses(is_on_sale, calendar.cycle * calendar.period_days / WEEK)
    centre, fitted = np.full(styles.count, USUAL_ELASTICITY), np.zeros(sold.shape)
    week_variance = np.maximum(_FIRST_WEEK_SD**2, least_variance)
    for turn in range(_ROUNDS):
        lifted = exposure * np.exp(centre[styles.member] * cut)
        due = by_week(lifted) * is_on_sale
        depth = divide(by_week(lifted * cut), due)
        fitted += np.log(divide(total(sold), total(due * np.exp(fitted)), 1.0))
        mean = np.exp(fitted) * due
        weights, seen = mean / (1 + _LUCK_SD**2 * mean), fitted + divide(sold - mean, mean)
        smoother, own = courses.weighted(weights, week_variance), pool.within(turn)
        explained, weeks = smoother.fit(seen, own.within("sales"))
        # The rest of a markdown is the step that no course and no busy week can stand in for.
        of_the_depth = smoother.fit(depth, own.within("depth"))[0]
        errors, step = seen - explained, depth - of_the_depth
        weights = weights / own.shared("scatter", partial(_scatter, errors, weights))
        told = np.maximum(total(weights * step * depth), 0)
        said = centre * told + total(weights * errors * depth)
        learnt = partial(_of_categories, told, said, categories)
        before, (centre, variance) = centre, categories.learn(own, "elasticity", learnt)
        moved = explained - (centre - before) * of_the_depth - fitted
        fitted += np.clip(moved, -_LONGEST_STEP, _LONGEST_STEP)
        week_variance = (_FREEDOM * _WEEK_SD**2 + weeks**2) / (_FREEDOM + 1)
        week_variance = np.maximum(week_variance, least_variance)
    leaning = 1 / (1 + told * _STYLE_SD**2)
    elasticity = np.maximum(leaning * (centre + said * _STYLE_SD**2), 0)
    return Response(elasticity, np.sqrt(leaning * _STYLE_SD**2 + leaning**2 * variance))
