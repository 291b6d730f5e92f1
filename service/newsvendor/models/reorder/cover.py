"""How long stock lasts, when it runs out, and how much of it will not sell."""

import numpy as np

from newsvendor.models.reorder.paths import FEW, mean_of
from newsvendor.models.reorder.season import Cycle
from newsvendor.models.reorder.situation import FAR, Situation
from newsvendor.models.reorder.timing import steps_of
from newsvendor.numeric import Array, divide, gather, rank

_RUNS = 4 * FEW


def demand_over(situation: Situation, first: int, periods: Array) -> Array:
    """The mean demand from a period on, over each item's own number of them, or NaN."""
    totals, rate = situation.expected.units, situation.expected.last_rate
    end = first + np.fmin(periods, len(totals) - 1 - first)
    whole = np.minimum(end.astype(np.intp), len(totals) - 2)
    start, stop = gather(totals, whole), gather(totals, whole + 1)
    beyond = np.where(rate > 0, (first + periods - end) * rate, 0)
    return np.asarray(start + (end - whole) * (stop - start) - totals[first] + beyond + 0 * periods)


def cover(cycle: Cycle, quantity: Array) -> Array:
    """For how many periods from its arrival the stock and an order last; NaN if for ever."""
    timing, expected = cycle.situation.timing, cycle.situation.expected
    totals, stock = expected.units[timing.lead_time :], cycle.at_arrival + quantity
    reached = totals[0] + stock
    whole = np.minimum(rank(totals, reached) - 1, len(totals) - 2)
    start = gather(totals, whole)
    rate = np.where(reached < totals[-1], gather(totals, whole + 1) - start, expected.last_rate)
    found = (whole + divide(reached - start, rate, np.nan)) * (stock > 0)
    return np.where(stock > 0, np.minimum(found, timing.shelf_life or np.inf), 0.0)


def runs_out(cycle: Cycle, latest: int) -> Array:
    """The period in which the shelf would more likely than not be empty, with no order; or NaN.

    Beyond the next delivery, it goes by the mean demand.
    """
    situation, end = cycle.situation, cycle.situation.timing.end
    found, was_empty = np.full(len(cycle.at_arrival), np.nan), np.zeros(cycle.demand.shape, bool)
    for period, step in enumerate(cycle.without):
        was_empty |= step.left == 0
        found = np.fmin(found, np.where(mean_of(was_empty) > 0.5, period, np.nan))
    shelf, means = situation.shelf.copy(), np.diff(situation.expected.units, axis=0)
    for period, demand in enumerate(means[:latest]):
        if not np.isnan(found).any():
            break
        is_empty = shelf.trade(period, period + 1, demand).left == 0
        found = np.fmin(found, np.where(is_empty & (period >= end), period, np.nan))
    return np.where(situation.expected.units[-1] > 0, found, np.nan)


def unsold(cycle: Cycle, quantity: Array) -> Array:
    """How much of an order is expected never to sell, as the oldest units go first."""
    situation, timing = cycle.situation, cycle.situation.timing
    in_time = cycle.needs.sold(quantity)
    if not timing.keeps or (situation.shelf.ends <= timing.end).all():
        return np.maximum(quantity - in_time, 0)
    steps = steps_of(
        timing, 1, _RUNS, until=timing.lead_time + min(timing.shelf_life or FAR, situation.far)
    )
    shelf, demand = situation.shelf_on(steps), situation.demand.sample(steps.bounds, _RUNS)
    lost = np.zeros(demand.shape[1:])
    for (first, end), own in zip(steps.between(0, steps.end), demand, strict=True):
        lost += shelf.trade(first, end, own).lost * (first >= timing.lead_time)
    return np.minimum(
        mean_of(np.maximum(quantity[:, None] - lost, 0)), np.maximum(quantity - in_time, 0)
    )
