"""The yearly season: what the same weeks of other years sold, as far as years agree.

It is built up from the chain to the series, each first broadly and then finely, on what the steps
before it left unexplained. Sums are in effective counts, whose variance is about their mean.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from newsvendor.calendar import WEEK, Calendar
from newsvendor.forecasting.pooling import KINDS, Grouping, Pool
from newsvendor.forecasting.smoothing import (
    MEDIAN_SQUARE,
    blurred,
    median_where,
    shifted,
    window_sum,
)
from newsvendor.numeric import Array, Index, Mask, divide, total


@dataclass(frozen=True)
class _Band:
    """`drift` is the sd of a swing this long that is not seasonal, for one series."""

    reach_days: int
    drift: float


_BANDS = (_Band(45, 0.35), _Band(7, 0.12))
# Single weeks, for a whole kind of goods: in one item they are mostly promotions. Single days
# are occasions, and a month is no finer than the last band.
_WEEK_BY_WEEK = _Band(0, 0.12)
# Swings that are not seasonal partly cancel in a wider group.
_DRIFT_SHARE = {"chain": 0.6, "category": 0.7, "store": 0.5, "item": 1.0, "series": 1.0}
# Keeps the ratio of two tiny counts near 1.
_IMAGINED_COUNT = 2
# What one year's swings alone suggest weighs as much as this many that can be compared.
_PRIOR_SWINGS = 3
# A pattern must stand this far clear of its noise to count at all.
_CLEARANCE = 1.5
# The same for a swing that only one year has seen, and the log size of a season that it may refine.
_LONE_CLEARANCE, _CLEAR_SEASON = 4, 0.25
_SMALLEST_SHARE_OF_A_YEAR, NEARLY_A_YEAR = 0.6, 0.9
# In logarithms a year. Growth is half believed once this share of a year has been seen twice.
_STEEPEST_GROWTH, _SHARE_TO_SEE_GROWTH = 1.0, 1 / 6
# Other years speak for a period when they have this share of the periods around it.
_COVERED = 0.25
# A brief swing that this many items share is the calendar's.
_SEVERAL_ITEMS = 4
# An item swings as far as its kind, give or take this share, and at most this many times as far.
_SENSITIVITY_SD, _MOST_SENSITIVE = 0.8, 8
# Errors this many days apart are taken to be unrelated.
_RELATED_DAYS = 14


@dataclass(frozen=True)
class Season:
    """Log factors. `other_years` never uses a period's own year, so errors against it are honest.

    Where no other year has the recent periods but one has the coming ones, `own_year` fills in.
    """

    other_years: Array
    own_year: Array


def in_other_years(values: Array, calendar: Calendar) -> Array:
    found = np.zeros(values.shape)
    for years in range(1, int(len(values) / calendar.year) + 1):
        lag = round(years * calendar.year)
        found[lag:] += values[: len(values) - lag]
        found[: len(values) - lag] += values[lag:]
    return found


def _yearly_level(sold: Array, exposure: Array, calendar: Calendar) -> Array:
    """The level with no season in it: a year's mean, along the growth from year to year."""
    year = round(calendar.year)
    both = np.minimum(exposure, shifted(exposure, year))
    rate = divide(sold, exposure)
    now, before = total(rate * both), total(shifted(rate, year) * both)
    overlap = total((both > 0).astype(float))
    unit = divide(now + before, 2 * overlap) + 1e-300
    belief = overlap / (overlap + _SHARE_TO_SEE_GROWTH * year)
    growth = belief * np.log((now + unit) / (before + unit))
    years = np.arange(len(sold))[:, None] / calendar.year
    trend = np.exp(np.clip(growth, -_STEEPEST_GROWTH, _STEEPEST_GROWTH) * (years - years[-1]))
    before_count = year // 2
    sums = (
        window_sum(one, before_count, year - before_count - 1) for one in (sold, exposure * trend)
    )
    return np.asarray(divide(*sums) * trend)


def _level(sold: Array, exposure: Array, logs: Array, calendar: Calendar) -> Array:
    """A young series' mean depends on the part of the year that it has seen, so on the `logs`."""
    found, known = np.zeros(exposure.shape), len(sold)
    explained = exposure[:known] * np.exp(logs[:, :known].sum(axis=0))
    found[:known] = _yearly_level(sold, explained, calendar)
    return found


def _swings(
    grouping: Grouping,
    got: Array,
    due: Array,
    broad: Array,
    first_stores: Array,
    band: _Band,
    calendar: Calendar,
    coming: Index,
) -> Array:
    """One band's two kinds of log factor for each group, on a new first axis.

    `broad` is the size of each series' broad season so far. `first_stores` is 1 for one series of
    each item.
    """
    reach = int(band.reach_days / calendar.period_days)
    got, due = grouping.sums(got), grouping.sums(due)
    is_seen, got, due = due > 0, blurred(got, reach), blurred(due, reach)
    their_got, their_due = in_other_years(got, calendar), in_other_years(due, calendar)
    years = in_other_years(is_seen.astype(float), calendar)
    is_covered = blurred(years, reach) > _COVERED * (reach + 1)
    own = np.log((got + _IMAGINED_COUNT) / (due + _IMAGINED_COUNT))
    theirs = np.log((their_got + _IMAGINED_COUNT) / (their_due + _IMAGINED_COUNT)) * is_covered
    # Alone, a swing is believed as far as it is larger than noise and drift would make it.
    seen = is_seen.astype(float)
    spread = divide(total(own**2 * seen), total(seen))
    noise = divide(total(seen / (np.minimum(got, due) + 1)), total(seen))
    drift = (band.drift * _DRIFT_SHARE[grouping.name]) ** 2
    alone = np.maximum(1 - _CLEARANCE * divide(noise + drift, spread, np.inf), 0)
    alone *= band is not _WEEK_BY_WEEK
    # With two years or more, by how well the other years foretell each one.
    compared = seen * is_covered
    their_squares = total(theirs**2 * compared)
    agreement = divide(total(own * theirs * compared), their_squares)
    swings = total(compared) / (2 * (2 * reach + 1))
    # Agreement within a standard error of zero is chance.
    unexplained = divide(total((own - agreement * theirs) ** 2 * compared), their_squares)
    doubt = divide(unexplained, swings, np.inf)
    agreement = np.clip(agreement, 0, 1) * np.maximum(1 - divide(doubt, agreement**2, np.inf), 0)
    told = swings * np.minimum(divide(their_squares, total(compared) * spread), 1)
    weight = told / (told + _PRIOR_SWINGS * np.minimum(unexplained + (told == 0), 1) + 1e-9)
    trust = weight * agreement + (1 - weight) * alone
    fills_in = is_covered[coming].any(axis=0) & ~is_covered

    # A brief swing on its own is more often an unmarked promotion than a season.
    members = grouping.sums(np.ones((1, broad.shape[1])))
    is_in_a_season = (band is _BANDS[0]) | (grouping.sums(broad) > _CLEAR_SEASON * members)
    is_in_a_season |= grouping.sums(first_stores) >= _SEVERAL_ITEMS
    usual = np.fmax(
        0 if band is _BANDS[0] else median_where(own**2, is_seen) / MEDIAN_SQUARE, drift
    )

    def believed(swing: Array, count: Array, is_only_year: Mask) -> Array:
        """A swing that no second year can check counts if it is far beyond noise and drift."""
        faintness = _LONE_CLEARANCE * divide(1 / (count + 1) + usual, swing**2, np.inf)
        clear = 1 - np.minimum(faintness, 1) ** (2 if grouping.name in KINDS else 1)
        return np.asarray(np.maximum(trust, clear * (is_only_year & is_in_a_season)) * swing)

    found = np.zeros((2, *own.shape))
    found[0] = believed(theirs, np.minimum(their_got, their_due), ~is_seen & (years <= 1))
    if fills_in.any():
        found[1] = believed(own, np.minimum(got, due), fills_in) * fills_in
    return found


def _lift(logs: Array) -> Array:
    """A rise as a share, since items' rises add up to the chain's. A fall stays a logarithm."""
    return np.where(logs > 0, np.expm1(logs), logs)


def _sensitivity(
    got: Array, due: Array, shared: Array, items: Grouping, calendar: Calendar
) -> Array:
    """How strongly each item swings when its kind does: toys at Christmas, but not the bread.

    `shared` has the factors of its kind.
    """

    reach = int(WEEK / calendar.period_days) // 2
    sold, usual, as_its_kind = (
        window_sum(items.sums(one), reach, reach) for one in (got, due, due * shared)
    )
    as_its_kind *= divide(total(sold), total(as_its_kind), 1.0)
    is_seen = items.sums(due) > 0
    weights = is_seen.astype(float)

    def swings(units: Array) -> Array:
        """From what is usual in the item's own periods, which may be a part of the year."""
        logs = np.log((units + _IMAGINED_COUNT) / (usual + _IMAGINED_COUNT))
        return _lift(logs - np.nan_to_num(median_where(logs, is_seen)))

    of_its_kind, own = swings(as_its_kind), swings(sold)
    squares, products = total(weights * of_its_kind**2), total(weights * of_its_kind * own)
    unexplained = total(weights * (own - divide(products, squares) * of_its_kind) ** 2)
    related = max(_RELATED_DAYS / calendar.period_days, 1)
    prior = divide(unexplained, total(weights)) * related / _SENSITIVITY_SD**2
    found = np.clip(divide(products + prior, squares + prior, 1.0), 0, _MOST_SENSITIVE)
    # Part of a year cannot tell an item's season from its level.
    return np.where(total(weights) >= NEARLY_A_YEAR * calendar.year, found, 1)[items.member]


def _typical(sensitivity: Array, kind: Grouping, pool: Pool) -> Array:
    """Its median, if over 1. Making good all that a whole kind seems to lack would overshoot."""

    def medians() -> Array:
        is_member = kind.member[:, None] == np.arange(kind.count)
        return np.fmax(median_where(sensitivity[:, None], is_member), 1)

    return kind.learn(pool, "sensitivity", medians)


def learn(
    sold: Array,
    exposure: Array,
    precision: Array,
    groupings: list[Grouping],
    items: Grouping,
    calendar: Calendar,
    known: int,
    coming: Index,
    pool: Pool,
) -> Season:
    """`sold` and `exposure` run over all periods, with zeros from `known` on.

    `precision` turns a series' units into effective counts.
    """
    logs = np.zeros((2, *sold.shape))
    if coming[-1] < calendar.year or known < _SMALLEST_SHARE_OF_A_YEAR * calendar.year:
        return Season(*logs)
    got, broad = sold * precision, np.zeros(sold.shape)
    first_stores = np.zeros((1, sold.shape[1]))
    first_stores[0, np.unique(items.member, return_index=True)[1]] = 1
    finest_kind = [one for one in groupings if one.name in KINDS][-1]
    is_weekly = calendar.cycle == 1 and not calendar.is_monthly

    def swings(grouping: Grouping, level: Callable[[], Array], so_far: Array, band: _Band) -> Array:
        due = level() * exposure * np.exp(so_far.sum(axis=0)) * precision
        return _swings(grouping, got, due, np.abs(broad), first_stores, band, calendar, coming)

    for grouping in groupings:
        # A panel that only reads a wide group's swings has no need of it.
        level = cache(partial(_level, sold[:known], exposure, logs, calendar))

        for band in (*_BANDS, _WEEK_BY_WEEK) if is_weekly and grouping.name in KINDS else _BANDS:
            learnt = grouping.learn(
                pool, band.reach_days, partial(swings, grouping, level, logs, band)
            )
            logs = logs + learnt
            if band is _BANDS[0]:
                broad += learnt.sum(axis=0)
        if grouping is finest_kind:
            due = level() * exposure * precision
            sensitivity = _sensitivity(got, due, np.exp(logs.sum(axis=0)), items, calendar)
            sensitivity /= np.sqrt(_typical(sensitivity, grouping, pool))
            rises = np.log1p(np.expm1(np.maximum(logs, 0)) * sensitivity)
            logs = rises + np.minimum(logs, 0) * np.minimum(sensitivity, 1)
    return Season(*logs)
