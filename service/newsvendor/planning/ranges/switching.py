"""How many of a sold-out item's shoppers bought another, from what the others sold meanwhile.

Items sell out on busy days, when the others sell more anyway, so a plain comparison finds switching
where there is none. Here each period has a common luck as well, and both are fitted together by
maximum likelihood. The square root of demand is taken to be normal.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import special

from newsvendor.forecasting.local_level import LocalLevel, usual_memory
from newsvendor.forecasting.smoothing import POWER
from newsvendor.numeric import Array, divide, total
from newsvendor.planning.ranges.past import Past

# The common luck is tried at these normal scores.
_LUCK = np.linspace(-3.6, 3.6, 13)[:, None, None]
# Anscombe's offset, which makes the root of a count nearly normal.
_COUNT_OFFSET = 3 / 8
# The share that switches, the sd of the log of the luck, and log factors on the mean and the sd.
_START = np.array([0.4, 0.2, 0.0, 0.0])
_LOWEST, _HIGHEST = np.array([0, 0.01, -1, -2]), np.array([1, 1.2, 1, 2])
# An item keeps about this share of its variance at least, however much the common luck explains.
_OWN_VARIANCE = 0.1
# Switchers can sell an item out. This many passes settle how many did.
_PASSES = 4
_NUDGE, _SETTLED, _MOST_STEPS = 1e-4, 3e-3, 10
# Switchers raise the others' level, so that is found again without them.
_ROUNDS = 3
_MOST_CELLS, _MOST_STORES, _FEWEST_SELL_OUTS = 30_000, 16, 10
# Where shelves held the usual demand and only luck emptied them, the estimate rests on the shape
# of demand that was never seen. On simulated shops it then errs by about this much.
_ERROR_OF_SHAPE = 0.4
# A larger standard error leaves the estimate little better than a guess.
_LARGEST_ERROR = 0.3


@dataclass(frozen=True)
class Switching:
    """`switchers` has, for each store, the units that each item sold to others' shoppers."""

    share: float
    error: float
    switchers: list[Array]


@dataclass(frozen=True)
class _Store:
    """`switchers` are the units that are thought to have come from sold-out items."""

    past: Past
    cycle: int
    switchers: Array | float = 0.0

    @cached_property
    def usual(self) -> tuple[Array, Array]:
        """Each period's own demand by those around it, and each series' dispersion."""
        past = self.past
        own = np.maximum(past.sales - self.switchers, 0)
        local = LocalLevel(
            own, past.is_open, past.sold_out, past.is_whole, usual_memory(self.cycle)
        )
        mean, dispersion = local.fill(past.factors)
        return mean * past.is_open, dispersion

    def _shortage(
        self, centre: Array, sd: Array, arriving: Array | float
    ) -> tuple[Array, Array, Array]:
        """For each sell-out: its log chance, and the mean and variance of its own unmet demand."""
        past, cells = self.past, self.past.sold_out.nonzero()
        sales, is_whole = past.sales[cells], past.is_whole[cells[1]]
        offset = _COUNT_OFFSET * is_whole
        needed = np.maximum(sales - 0.5 * is_whole - arriving, 0)
        log_chance = special.log_ndtr((centre - np.sqrt(needed + offset)) / sd) * (needed > 0)
        score = (np.sqrt(sales + offset) - centre) / sd
        log_beyond = special.log_ndtr(-score)
        ratio = np.exp(-(score**2) / 2 - log_beyond) / np.sqrt(2 * np.pi)
        root, root_variance = (
            centre + sd * ratio,
            sd**2 * np.maximum(1 + ratio * (score - ratio), 0),
        )
        beyond = np.maximum(root**2 + root_variance - offset - sales, 0)
        chance = np.exp(np.minimum(log_beyond - log_chance, 0))
        variance = chance * (4 * root**2 * root_variance + (1 - chance) * beyond**2)
        return log_chance, chance * beyond, variance

    def _shared_out(self, amounts: Array, power: int = 1) -> Array:
        """From an amount for each sell-out to what reaches each other item, by its demand."""
        mean, sold_out = self.usual[0], self.past.sold_out
        others = mean.sum(axis=1, keepdims=True) - mean * (1 + 1e-9)
        sent = np.zeros((len(_LUCK), *mean.shape))
        sent[:, sold_out] = divide(amounts, others[sold_out] ** power)
        return np.asarray(np.maximum(sent.sum(axis=2, keepdims=True) - sent, 0) * mean**power)

    def _roots(self, luck_sd: float, level: float, width: float) -> tuple[Array, Array]:
        """The mean and sd of the root of own demand, at each common luck."""
        (mean, dispersion), offset = self.usual, _COUNT_OFFSET * self.past.is_whole
        whole = np.exp(2 * width) * dispersion * mean**POWER
        rest = whole - (luck_sd * mean) ** 2
        own = (rest + np.hypot(rest, 2 * _OWN_VARIANCE * whole)) / 2
        luck = np.exp(luck_sd * _LUCK - luck_sd**2 / 2)
        square = np.exp(level) * mean * luck + offset
        variance = divide(own * luck**POWER, 4 * square) + 1e-12
        return np.sqrt(np.maximum(square - variance, 1e-6)), np.sqrt(variance)

    def fit(self, parameters: Array) -> tuple[Array, Array]:
        """Each period's log likelihood, and the switchers that each item is likely to have had."""
        past, sold_out, (share, *others) = self.past, self.past.sold_out, parameters
        centre, sd = self._roots(*others)
        shortage_given = partial(self._shortage, centre[:, sold_out], sd[:, sold_out])
        arriving = share * self._shared_out(shortage_given(0.0)[1])[:, sold_out]
        for _ in range(_PASSES):
            # More arrivals mean less own shortage, so plain passes would swing to and fro.
            arriving *= share * self._shared_out(shortage_given(arriving)[1])[:, sold_out]
            arriving = np.sqrt(arriving)
        log_chance, shortage, doubt = shortage_given(arriving)
        switchers = share * self._shared_out(shortage)
        square = centre**2 + switchers
        added = switchers * past.is_whole + share**2 * self._shared_out(doubt, 2)
        variance = (sd**2 * centre**2 + added / 4) / square
        errors = np.sqrt(past.sales + _COUNT_OFFSET * past.is_whole) - np.sqrt(square)
        logs = -(errors**2 / variance + np.log(variance)) / 2
        logs[:, sold_out] = log_chance
        is_counted = past.is_open & (past.sales.max(axis=0) > 0)
        by_luck = np.where(is_counted, logs, 0).sum(axis=2, keepdims=True) - _LUCK**2 / 2
        likelihood = special.logsumexp(by_luck, axis=0)
        return likelihood[:, 0], total(np.exp(by_luck - likelihood) * switchers)

    def depth(self, parameters: Array) -> tuple[float, float]:
        """Sums of squared shortages: those that the usual demand would have had, and all."""
        past, (mean, dispersion), cells = self.past, self.usual, self.past.sold_out.nonzero()
        foreseen = np.maximum(mean - past.sales, 0)[cells]
        of_luck = np.sqrt(dispersion * mean**POWER)[cells] * np.exp(parameters[-1])
        weights = 1 / (mean.sum(axis=1)[cells[0]] ** POWER + 1e-9)
        return float(weights @ foreseen**2), float(weights @ np.maximum(foreseen, of_luck / 2) ** 2)

    def without_switchers(self, parameters: Array) -> "_Store":
        return replace(self, switchers=self.fit(parameters)[1])


def _most_likely(stores: Sequence[_Store], start: Array) -> tuple[Array, float]:
    """The parameters, and the first one's standard error, by the method of BHHH (1974)."""

    def logs(parameters: Array) -> Array:
        return np.concatenate([store.fit(parameters)[0] for store in stores])

    found, now = start, logs(start)
    for _ in range(_MOST_STEPS):
        slopes = np.array([logs(found + _NUDGE * one) - now for one in np.eye(len(found))]) / _NUDGE
        slope, information = slopes.sum(axis=1), slopes @ slopes.T + 1e-6 * np.eye(len(found))
        is_free = np.where(slope > 0, found < _HIGHEST, found > _LOWEST)
        step = np.zeros(len(found))
        step[is_free] = np.linalg.solve(information[np.ix_(is_free, is_free)], slope[is_free])
        while np.abs(step).max() > _SETTLED:
            trial = np.clip(found + step, _LOWEST, _HIGHEST)
            if (better := logs(trial)).sum() > now.sum():
                found, now = trial, better
                break
            step /= 2
        else:
            break
    return found, float(np.sqrt(np.linalg.inv(information)[0, 0]))


def estimate(pasts: Sequence[Past], cycle: int) -> Switching | None:
    """From one category's items in each store. None if their sell-outs do not tell."""
    stores = [_Store(past, cycle) for past in pasts]
    telling = [one for one in stores if one.past.sold_out.any() and len(one.past.is_whole) > 1]
    telling.sort(key=lambda one: -one.past.sold_out.sum())
    cells = np.cumsum([one.past.sales.size for one in telling])
    sample, found = telling[: min(int((cells < _MOST_CELLS).sum()) + 1, _MOST_STORES)], _START
    if sum(one.past.sold_out.sum() for one in sample) < _FEWEST_SELL_OUTS:
        return None
    for _ in range(_ROUNDS):
        sample = [one.without_switchers(found) for one in sample]
        found, error = _most_likely(sample, found)
    foreseen, whole = np.sum([one.depth(found) for one in sample], axis=0)
    error = float(np.hypot(error, _ERROR_OF_SHAPE * (1 - foreseen / whole) ** 2))
    if not error < _LARGEST_ERROR:
        return None
    return Switching(
        float(found[0]), error, [one.without_switchers(found).fit(found)[1] for one in stores]
    )
