"""What one occasion sells beyond holidays in general: Easter Saturday, say, or 14 February."""

from functools import partial
from itertools import product

import numpy as np

from newsvendor.forecasting.events import NO_OCCASION, Events
from newsvendor.forecasting.pooling import Grouping, Pool
from newsvendor.forecasting.smoothing import MEDIAN_SQUARE, median_where
from newsvendor.numeric import Array, divide

# The chance that an occasion is special, and the sd of its log effect if it is.
_FESTIVE_CHANCE, _ORDINARY_CHANCE, _SPECIAL_SD = 0.3, 0.005, 0.6
# The chance that a group differs on an occasion whose wider log effect is beyond this.
_DIFFERS_CHANCE, _SPECIAL = 0.3, 0.3
# What is special for one series is less often so than for the chain.
_CHANCE_SHARE = {"chain": 1.0, "category": 0.5, "store": 0.3, "item": 0.5, "series": 0.2}
# Real errors have heavier tails than a normal's.
_HEAVY_TAILS = 3
# Keeps the ratio of two tiny counts finite.
_IMAGINED_COUNT = 0.5
_SMALLEST_VARIANCE = 1e-3
# Log odds beyond this are certainty, and larger ones would overflow.
_CERTAIN = 50


def in_other_years(values: Array, events: Events) -> Array:
    """For each period, the sum over the other periods of its occasion."""
    occasions = Grouping("occasion", events.occasion + 1, int(events.occasion.max()) + 2, False)
    found = np.maximum(occasions.add_up(values)[occasions.member] - values, 0)
    return np.asarray(found * (events.occasion != NO_OCCASION)[:, None])


def _log_factors(
    grouping: Grouping, got: Array, due: Array, wider: Array, events: Events, in_hindsight: bool
) -> Array:
    """Beyond the `wider` groups' factors."""

    def in_years(values: Array) -> Array:
        own = values * (events.occasion != NO_OCCASION)[:, None]
        return np.asarray(in_other_years(values, events) + in_hindsight * own)

    is_special = grouping.sums(np.abs(wider)) > _SPECIAL * grouping.sums(np.ones(wider[:1].shape))
    got, due = grouping.sums(got), grouping.sums(due * np.exp(wider))
    is_seen, ratio = due > 0, np.log((got + _IMAGINED_COUNT) / (due + _IMAGINED_COUNT))
    # Days differ by more than their sampling noise, as the weather makes them.
    day_variance = np.nan_to_num(median_where(ratio**2, is_seen)) / MEDIAN_SQUARE
    years = in_years(is_seen.astype(float))
    their_got, their_due = in_years(got), in_years(due)
    estimate = np.log((their_got + _IMAGINED_COUNT) / (their_due + _IMAGINED_COUNT))
    mean = divide(in_years(np.abs(ratio)), years)
    disagreement = np.maximum(
        divide(in_years(ratio**2), years) - np.minimum(mean, np.abs(estimate)) ** 2, 0
    )
    variance = divide(
        np.maximum(_HEAVY_TAILS * day_variance, 2 * disagreement) + _SMALLEST_VARIANCE, years, 1.0
    )
    variance = np.maximum(variance, 1 / (np.maximum(their_got, their_due) + 1))
    # One year cannot tell a date that is special from a day that was.
    chance = np.where(events.is_festive[:, None], _FESTIVE_CHANCE, _ORDINARY_CHANCE * (years > 1))
    chance = np.where(
        is_special & (years > 1), _DIFFERS_CHANCE, chance * _CHANCE_SHARE[grouping.name]
    )
    kept = _SPECIAL_SD**2 / (_SPECIAL_SD**2 + variance)
    evidence = np.sqrt(1 - kept) * np.exp(np.minimum(kept * estimate**2 / (2 * variance), _CERTAIN))
    odds = chance / (1 - chance) * evidence
    # An effect far beyond the usual ones is not pulled back to them.
    kept = np.maximum(kept, 1 - divide(variance, estimate**2, 1.0))
    return np.asarray(odds / (1 + odds) * kept * estimate)


def beside_the_weekday(logs: Array, weekday: Array, is_open: Array, events: Events) -> Array:
    """An occasion's extra shoppers come whichever weekday it falls on."""
    usual = divide(
        in_other_years(weekday * is_open, events), in_other_years(is_open, events), weekday
    )
    return np.asarray(
        np.log1p(np.expm1(np.maximum(logs, 0)) * usual / weekday) + np.minimum(logs, 0)
    )


def learn(
    got: Array,
    due: Array,
    groupings: list[Grouping],
    events: Events,
    pool: Pool,
    in_hindsight: bool,
) -> Array:
    """Log factors, each from the other years of its occasion. The sums are in effective counts.

    `in_hindsight` counts a period's own year too.
    """
    found = {own_year: np.zeros(got.shape) for own_year in (in_hindsight, True)}
    for (place, layer), grouping in product(enumerate(events.layers), groupings):
        # Each group explains what all years leave over, or a lift would count at every level.
        factors = partial(_log_factors, grouping, got, due, found[True], layer)
        found = {
            own_year: logs
            + grouping.learn(pool, ("occasions", place, own_year), partial(factors, own_year))
            for own_year, logs in found.items()
        }
    return found[in_hindsight]
