"""What one occasion sells beyond holidays in general: Easter Saturday, say, or 14 February."""

from functools import partial

import numpy as np

from newsvendor.forecasting.events import NO_OCCASION, Events
from newsvendor.forecasting.pooling import Grouping, Pool
from newsvendor.forecasting.smoothing import median_where
from newsvendor.numeric import Array, divide

# The chance that an occasion is special, and the sd of its log effect if it is.
_FESTIVE_CHANCE, _ORDINARY_CHANCE, _SPECIAL_SD = 0.3, 0.005, 0.6
# What is special for one series is less often so than for the chain.
_CHANCE_SHARE = {"chain": 1.0, "category": 0.5, "store": 0.3, "item": 0.5, "series": 0.2}
# The median of a squared standard normal.
_MEDIAN_SQUARE = 0.455
# Real errors have heavier tails than a normal's.
_HEAVY_TAILS = 3
_SMALLEST_VARIANCE = 1e-3
# Log odds beyond this are certainty, and larger ones would overflow.
_CERTAIN = 50


def in_other_years(values: Array, events: Events) -> Array:
    """For each period, the sum over the other periods of its occasion."""
    occasions = Grouping("occasion", events.occasion + 1, int(events.occasion.max()) + 2, False)
    found = np.maximum(occasions.add_up(values)[occasions.member] - values, 0)
    return np.asarray(found * (events.occasion != NO_OCCASION)[:, None])


def _log_factors(grouping: Grouping, got: Array, due: Array, events: Events) -> Array:
    got, due = grouping.sums(got), grouping.sums(due)
    is_seen, ratio = due > 0, np.log((got + 1) / (due + 1))
    # Days differ by more than their sampling noise, as the weather makes them.
    day_variance = np.nan_to_num(median_where(ratio**2, is_seen)) / _MEDIAN_SQUARE
    years = in_other_years(is_seen.astype(float), events)
    their_got, their_due = in_other_years(got, events), in_other_years(due, events)
    estimate = np.log((their_got + 1) / (their_due + 1))
    mean = divide(in_other_years(np.abs(ratio), events), years)
    disagreement = np.maximum(
        divide(in_other_years(ratio**2, events), years) - np.minimum(mean, np.abs(estimate)) ** 2, 0
    )
    variance = divide(
        np.maximum(_HEAVY_TAILS * day_variance, 2 * disagreement) + _SMALLEST_VARIANCE, years, 1.0
    )
    variance = np.maximum(variance, 1 / (np.maximum(their_got, their_due) + 1))
    # One year cannot tell a date that is special from a day that was.
    chance = np.where(events.is_festive[:, None], _FESTIVE_CHANCE, _ORDINARY_CHANCE * (years > 1))
    chance = chance * _CHANCE_SHARE[grouping.name]
    kept = _SPECIAL_SD**2 / (_SPECIAL_SD**2 + variance)
    evidence = np.sqrt(1 - kept) * np.exp(np.minimum(kept * estimate**2 / (2 * variance), _CERTAIN))
    odds = chance / (1 - chance) * evidence
    return np.asarray(odds / (1 + odds) * kept * estimate)


def learn(got: Array, due: Array, groupings: list[Grouping], events: Events, pool: Pool) -> Array:
    """Log factors, each from the other years of its occasion. The sums are in effective counts."""
    logs = np.zeros(got.shape)
    for grouping in groupings:
        factors = partial(_log_factors, grouping, got, due * np.exp(logs), events)
        logs += grouping.learn(pool, "occasions", factors)
    return logs
