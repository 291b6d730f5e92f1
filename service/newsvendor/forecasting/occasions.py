"""What one occasion sells beyond holidays in general: Easter Saturday, say, or 14 February."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from newsvendor.forecasting.events import NO_OCCASION, Events
from newsvendor.forecasting.pooling import Grouping, Pool
from newsvendor.forecasting.smoothing import MEDIAN_SQUARE, median_where
from newsvendor.numeric import Array, Index, Mask, divide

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


@dataclass(frozen=True)
class _Evidence:
    """For each of some periods and each group, sums over the years of its occasion."""

    years: Array
    got: Array
    due: Array
    sizes: Array
    squares: Array

    def log_factors(self, day_variance: Array, chance: Array, is_special: Mask) -> Array:
        """`chance` is that of an effect, before this evidence."""
        years, got, due = self.years, self.got, self.due
        estimate = np.log((got + _IMAGINED_COUNT) / (due + _IMAGINED_COUNT))
        each = 1 / np.maximum(years, 1)
        agreed = np.minimum(self.sizes * each, np.abs(estimate))
        disagreement = self.squares * each - agreed**2
        variance = np.maximum(_HEAVY_TAILS * day_variance, 2 * disagreement) + _SMALLEST_VARIANCE
        variance = np.maximum(variance * each, 1 / (np.maximum(got, due) + 1))
        chance = np.where(is_special & (years > 1), _DIFFERS_CHANCE, chance)
        kept, square = _SPECIAL_SD**2 / (_SPECIAL_SD**2 + variance), estimate**2
        evidence = np.sqrt(1 - kept) * np.exp(np.minimum(kept * square / (2 * variance), _CERTAIN))
        odds = chance * evidence
        # An effect far beyond the usual ones is not pulled back to them.
        kept = np.maximum(kept, 1 - variance / np.maximum(square, variance))
        return np.asarray(odds / (1 - chance + odds) * kept * estimate)


def _log_factors(
    grouping: Grouping, got: Array, due: Array, wider: Array, events: Events, kinds: Sequence[bool]
) -> Array:
    """Beyond the `wider` groups' factors. Each of the `kinds` says if a period's own year counts.

    `got` and `due` have the known periods. The result has those that are an occasion.
    """
    rows, known = np.flatnonzero(events.occasion != NO_OCCASION), len(got)
    got, due = grouping.sums(got), grouping.sums(due * np.exp(wider[:known]))
    is_seen, ratio = due > 0, np.log((got + _IMAGINED_COUNT) / (due + _IMAGINED_COUNT))
    # Days differ by more than their sampling noise, as the weather makes them.
    day_variance = np.nan_to_num(median_where(ratio**2, is_seen)) / MEDIAN_SQUARE
    members = grouping.sums(np.ones(wider[:1].shape))
    past, (_, first, occasion) = rows[rows < known], np.unique(events.occasion[rows], True, True)
    own = [is_seen[past] * 1.0, got[past], due[past], np.abs(ratio[past]), ratio[past] ** 2]
    occasions = Grouping("occasion", occasion[: len(past)], len(first), False)
    sums = [occasions.add_up(one) for one in own]

    def factors(periods: Index, evidence: _Evidence) -> Array:
        # One year cannot tell a date that is special from a day that was.
        ordinary = _ORDINARY_CHANCE * (evidence.years > 1)
        chance = np.where(events.is_festive[periods, None], _FESTIVE_CHANCE, ordinary)
        is_special = grouping.sums(np.abs(wider[periods])) > _SPECIAL * members
        return evidence.log_factors(day_variance, chance * _CHANCE_SHARE[grouping.name], is_special)

    if events.is_festive[rows].any():
        in_hindsight = factors(rows, _Evidence(*(one[occasion] for one in sums)))
    else:
        # All the periods of a plain date have the same wider factors too.
        in_hindsight = factors(rows[first], _Evidence(*sums))[occasion]
    found = np.repeat(in_hindsight[None], len(kinds), axis=0)
    if not all(kinds):
        others = (
            np.maximum(one[occasions.member] - mine, 0) for one, mine in zip(sums, own, strict=True)
        )
        found[kinds.index(False), : len(past)] = factors(past, _Evidence(*others))
    return found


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
    """Log factors, each from the other years of its occasion.

    `got` and `due` have the known periods, in effective counts. `in_hindsight` counts a period's
    own year too.
    """
    kinds = [True] if in_hindsight else [False, True]
    found = np.zeros((len(kinds), len(events.occasion), got.shape[1]))
    for place, layer in enumerate(events.layers):
        is_occasion = layer.occasion != NO_OCCASION
        rows = slice(None) if is_occasion.all() else is_occasion
        for grouping in groupings if is_occasion[: len(got)].any() else ():
            # Each group explains what all years leave over, or a lift would count at every level.
            factors = partial(_log_factors, grouping, got, due, found[-1], layer, kinds)
            found[:, rows] += grouping.learn(pool, ("occasions", place), factors)
    return np.asarray(found[0])
