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


def _of_the_chain(before: float, told: Array, score: Array) -> tuple[float, float]:
    """Its elasticity and the variance of that, by one Newton step."""
    variance = 1 / (max(told.sum(), 0) + USUAL_SD**-2)
    return before + variance * (score.sum() + (USUAL_ELASTICITY - before) / USUAL_SD**2), variance


def _of_categories(told: Array, said: Array, categories: Grouping) -> Array:
    """How far each lies from the chain, and the variance of that.

    `said` is how far a style seems to, times its precision `told`.
    """
    kept = 1 / (1 + told * _STYLE_SD**2)
    told, said = categories.add_up(told * kept), categories.add_up(said * kept)
    leaning = 1 / (1 + told * _CATEGORY_SD**2)
    apart = leaning * said * _CATEGORY_SD**2
    # What all of them say alike is the chain's to tell.
    apart -= (1 - leaning) * divide(apart.sum(keepdims=True), (1 - leaning).sum(keepdims=True))
    return np.array([apart, leaning * _CATEGORY_SD**2])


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
    weeks_a_row = calendar.cycle * calendar.period_days / WEEK
    courses = Courses(is_on_sale, weeks_a_row)
    chain, apart, fitted = USUAL_ELASTICITY, np.zeros(styles.count), np.zeros(sold.shape)
    week_variance = np.maximum(_FIRST_WEEK_SD**2, least_variance)
    for turn in range(_ROUNDS):
        before = chain + apart
        lifted = exposure * np.exp(before[styles.member] * cut)
        due = by_week(lifted) * is_on_sale
        depth = divide(by_week(lifted * cut), due)
        fitted += np.log(divide(total(sold), total(due * np.exp(fitted)), 1.0))
        mean = np.exp(fitted) * due
        weights, seen = mean / (1 + _LUCK_SD**2 * mean), fitted + divide(sold - mean, mean)
        smoother, own = courses.weighted(weights, week_variance), pool.within(turn)
        explained, weeks = smoother.fit(seen, own.within("sales"))
        of_the_depth = smoother.fit(depth, own.within("depth"))[0]
        errors = seen - explained
        # A month does not say when in it the price changed, which blurs the step.
        scatter = own.shared("scatter", partial(_scatter, errors, weights)) * weeks_a_row**2
        weights = weights / scatter
        # Only the part of a markdown that no smooth course can stand in for is evidence.
        step = depth - smoother.courses(depth)
        score, for_all = (total(weights * step * one) for one in (errors, depth - of_the_depth))
        moved, chain_variance = own.shared("chain", partial(_of_the_chain, chain, for_all, score))
        # Beside the others, a style's step counts in full, whatever the week did to them all.
        told = total(weights * step**2)
        said = apart * told + score - (moved - chain) * for_all
        learnt = partial(_of_categories, told, said, categories)
        chain, (apart, variance) = moved, categories.learn(own, "elasticity", learnt)
        change = explained - (chain + apart - before) * of_the_depth - fitted
        fitted += np.clip(change, -_LONGEST_STEP, _LONGEST_STEP)
        week_variance = (_FREEDOM * _WEEK_SD**2 + weeks**2) / (_FREEDOM + 1)
        week_variance = np.maximum(week_variance, least_variance)
    leaning = 1 / (1 + told * _STYLE_SD**2)
    elasticity = np.maximum(chain + leaning * (apart + said * _STYLE_SD**2), 0)
    variance = chain_variance + leaning * _STYLE_SD**2 + leaning**2 * variance
    return Response(elasticity, np.sqrt(variance))
