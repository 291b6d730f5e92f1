"""Levels of sales with the effects divided out, and where each series stands.

An array has a row for each past origin and one for now. Row t uses only the periods before t.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from newsvendor.forecasting.history import History
from newsvendor.forecasting.patterns import Patterns
from newsvendor.forecasting.smoothing import Ahead, largest_before, remembered, shifted
from newsvendor.numeric import Array, divide

# From slow to fast, for each length of period. The middle one is the base.
_DAILY_MEMORIES = (0.995, 0.975, 0.9, 0.7, 0.3)
_WEEKLY_MEMORIES = (0.99, 0.95, 0.87, 0.65, 0.2)
_MONTHLY_MEMORIES = (0.99, 0.93, 0.8, 0.55, 0.15)
BASE = 2
# A smoother starts from this many periods at the next slower one's level.
_IMAGINED_PERIODS = 0.1
# No level falls below this share of the series' mean.
FLOOR = 0.06
# A series that sells this many a period shows half of its signal through its noise.
_HALF_SIGNAL = 5
# An item is young for about this many days.
_YOUNG_DAYS = 180
# The highest odds that a new item follows the life curve, and how far a week may move their log.
_FOLLOWS_ITS_KIND, _EVIDENCE_A_WEEK = 30, (-0.3, 1.5)
# The variance of the root of a count, and what a life's own course adds for each unit.
_COUNTING_NOISE, _USUAL_STRAYING = 0.25, 0.03
# A geometric mean takes a zero as this share of the usual sales.
_PADDING = 0.3
_NO_LEVEL = 1e-100


@dataclass(frozen=True)
class Smoothers:
    """`factors` alone run on over the coming periods."""

    history: History
    patterns: Patterns
    factors: Array

    @property
    def origins(self) -> slice:
        return slice(0, self.history.panel.length + 1)

    @property
    def demand(self) -> Array:
        return self.patterns.demand[self.origins]

    @property
    def effects(self) -> Array:
        return self.factors[self.origins]

    @property
    def life(self) -> Array:
        return self.patterns.lives.factors[self.origins]

    @property
    def memories(self) -> tuple[float, ...]:
        calendar = self.history.panel.calendar
        if calendar.cycle > 1:
            return _DAILY_MEMORIES
        return _MONTHLY_MEMORIES if calendar.is_monthly else _WEEKLY_MEMORIES

    @cached_property
    def is_open(self) -> Array:
        return self.history.panel.padded(self.history.is_open)[self.origins]

    @cached_property
    def periods(self) -> Array:
        """The open ones so far."""
        return np.cumsum(self.is_open, axis=0) - self.is_open

    @cached_property
    def sale_count(self) -> Array:
        return remembered((self.demand > 0).astype(float), 1)

    @cached_property
    def is_scored(self) -> Array:
        """The open periods that had a sale to go by."""
        return np.asarray(self.is_open * (self.sale_count > 0))

    @cached_property
    def wait(self) -> Array:
        """How many empty periods there have been for each one with a sale."""
        return (self.periods - self.sale_count) / np.maximum(self.sale_count, 1)

    @cached_property
    def sparseness(self) -> Array:
        return self.wait / (1 + self.wait)

    @cached_property
    def lump(self) -> Array:
        """A sparse series errs by a whole sale, however small its forecast."""
        return divide(remembered(self.demand, 1), self.sale_count) * self.sparseness

    @cached_property
    def youth(self) -> Array:
        """Near 1 while there is little to go by."""
        return 1 / (1 + self._since_first_sale / (2 * self.history.panel.calendar.cycle))

    @cached_property
    def young(self) -> Array:
        """Near 1 in the months after a launch that the export shows."""
        age = self.history.age[self.origins]
        return np.exp(-age * self.history.panel.calendar.period_days / _YOUNG_DAYS) * (age >= 0)

    @cached_property
    def _since_first_sale(self) -> Array:
        return remembered(self.is_open * (self.sale_count + self.demand > 0), 1)

    @cached_property
    def maybe_new(self) -> Array:
        """How much higher the level would be if the zeros before the first sale did not count."""
        return np.log((self.periods + 1) / (self._since_first_sale + 1))

    @cached_property
    def silence(self) -> Array:
        """The periods since the last sale, beside the usual wait for one."""
        at_last_sale = np.maximum.accumulate((self.periods + 1) * (self.demand > 0), axis=0)
        return np.log1p((self.periods - shifted(at_last_sale, 1)) / (1 + self.wait))

    @cached_property
    def sold_and_exposed(self) -> tuple[Array, Array]:
        weights = self.is_open / np.sqrt(self.effects)
        return self.demand * weights, self.effects * weights

    @cached_property
    def _exposure(self) -> list[Array]:
        return [remembered(self.sold_and_exposed[1], memory) for memory in (1, *self.memories)]

    def _smooth(self, values: Array, before_any: float) -> list[Array]:
        """Their mean for each unit of exposure: over all the past, and then by each memory."""
        found = [divide(remembered(values, 1), self._exposure[0], before_any) + _NO_LEVEL]
        # A fast level leans on a slower one for as long as a sparse series waits for a sale.
        lean = _IMAGINED_PERIODS + self.wait
        for memory, exposed in zip(self.memories, self._exposure[1:], strict=True):
            found.append((remembered(values, memory) + lean * found[-1]) / (exposed + lean))
        return found

    @cached_property
    def _plain(self) -> list[Array]:
        return self._smooth(self.sold_and_exposed[0], 0.0)

    @cached_property
    def has_lives(self) -> bool:
        """Where none has a curve, all that follows from one is 1 exactly, and can be spared."""
        return bool((self.patterns.lives.factors != 1).any())

    @cached_property
    def _aging(self) -> list[Array]:
        """The life curve now, over its mean in the periods that each level rests on."""
        if not self.has_lives:
            return [self.life] * len(self._plain)
        return [
            self.life / seen for seen in self._smooth(self.sold_and_exposed[1] * self.life, 1.0)
        ]

    @cached_property
    def follows(self) -> Array:
        """How far a series follows the life curve, by how much better that has foretold it."""
        odds = np.clip(self.patterns.lives.odds, 1 / _FOLLOWS_ITS_KIND, _FOLLOWS_ITS_KIND)
        if not self.has_lives:
            return np.broadcast_to(special.expit(np.log(odds)), self.life.shape)
        cycle, overall = self.history.panel.calendar.cycle, self._plain[0] * self.effects
        # Square roots of the last week or so, whose noise is much the same at any level.
        sold, if_flat, if_aging = (
            np.sqrt(remembered(one * self.is_scored, 1 - 1 / cycle))
            for one in (self.demand, overall, overall * self._aging[0])
        )
        variance = _COUNTING_NOISE + _USUAL_STRAYING * if_flat * if_aging
        evidence = ((sold - if_aging) ** 2 - (sold - if_flat) ** 2) / (2 * variance)
        evidence = np.clip(evidence, *_EVIDENCE_A_WEEK) * shifted(self.is_open, 1) / cycle
        return np.asarray(special.expit(np.log(odds) - np.cumsum(evidence, axis=0)))

    @cached_property
    def _levels(self) -> list[Array]:
        if not self.has_lives:
            return self._plain
        pairs = zip(self._plain, self._aging, strict=True)
        return [level * aging**self.follows for level, aging in pairs]

    @property
    def overall(self) -> Array:
        return self._levels[0]

    @cached_property
    def smoothed(self) -> list[Array]:
        return [level + FLOOR * (self.overall - level) for level in self._levels[1:]]

    @property
    def base(self) -> Array:
        return self.smoothed[BASE]

    @property
    def slow(self) -> Array:
        return self.smoothed[BASE - 1]

    @cached_property
    def sustained(self) -> list[Array]:
        """In logarithms, geometric means over the base. One large sale hardly moves them."""
        padding = _PADDING * (self._plain[0] + self.lump)
        padding = np.vstack([padding[1:], padding[-1:]])
        counts = self.is_open * (self.sale_count + self.demand > 0)
        logs = np.log(self.demand / self.effects + padding) * counts
        base = np.log(self._plain[1 + BASE] + shifted(padding, 1) + _NO_LEVEL)
        return [
            divide(remembered(logs, memory) + base, remembered(counts, memory) + 1) - base
            for memory in self.memories[BASE : BASE + 2]
        ]

    def fall(self, origins: slice) -> Array:
        """In logarithms, the latest sales over the mean of all."""
        return np.log(self._plain[-1][origins] / self._plain[0][origins] + _NO_LEVEL)

    @property
    def at_the_peak(self) -> Array:
        """The level that all its sales suggest for the peak of the life curve."""
        return self._plain[0] * self._aging[0] / self.life

    @cached_property
    def signal(self) -> Array:
        """How much of a period's error is not noise: near 0 for slow sellers, 1 for fast ones."""
        count = np.sqrt(self.base) / self.patterns.dispersion
        return np.asarray(count / (count + _HALF_SIGNAL))

    @cached_property
    def centred_signal(self) -> Array:
        return self.signal - 0.5

    @cached_property
    def trading(self) -> Ahead:
        return Ahead(self.patterns.fates.trades.astype(float))

    @cached_property
    def exposed(self) -> Ahead:
        return Ahead(self.factors * self.patterns.fates.trades)

    @cached_property
    def exposed_in_life(self) -> Ahead:
        return Ahead(self.exposed.values * self.patterns.lives.factors)

    @cached_property
    def log_season(self) -> Ahead:
        return Ahead(self.patterns.season.other_years * self.trading.values)

    @cached_property
    def log_effects(self) -> Ahead:
        return Ahead(np.log(self.factors) * self.trading.values - self.log_season.values)

    @cached_property
    def largest_level(self) -> Array:
        return largest_before(self.demand / self.effects) * self.growth

    @cached_property
    def largest_demand(self) -> Array:
        doubt = self.patterns.doubt[self.origins]
        return largest_before(self.demand + np.sqrt(doubt)) * self.growth

    @cached_property
    def growth(self) -> Array:
        """How far beyond its largest sale a new item may yet go."""
        is_marked = self.patterns.lives.is_marked
        if not is_marked.any():
            return np.ones(1)
        so_far = largest_before(self.life * self.is_open)
        return np.where(is_marked, divide(1 + self.youth, so_far, 1.0), 1)
