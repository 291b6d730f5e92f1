"""The forecast of a total over some coming periods.

1. `patterns`: effects of the calendar and the drivers, the season, the life curve, and sell-outs.
2. `smoothers`, `standing` and `levels`: sales with those divided out, weighed by one regression.
3. `totals`, `spread` and `shape`: the variance and the form of that same forecast's past errors.
4. `fates` and `endings`: the chance that there is any demand at all.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.forecasting.basis import Basis
from newsvendor.forecasting.endings import Endings
from newsvendor.forecasting.history import History
from newsvendor.forecasting.patterns import Patterns
from newsvendor.forecasting.pooling import Pool
from newsvendor.forecasting.shape import Prediction
from newsvendor.forecasting.smoothers import Smoothers
from newsvendor.forecasting.smoothing import POWER
from newsvendor.forecasting.totals import Totals
from newsvendor.numeric import Array, Index, divide, total

_MOST_PARTS = 3


@dataclass(frozen=True)
class Path:
    """A total's periods, a row each. `shared` is the relative variance of their common level."""

    mean: Array
    noise: Array
    shared: Array

    @property
    def variance(self) -> Array:
        return self.noise + self.shared * self.mean**2


@dataclass(frozen=True, eq=False)
class Forecaster:
    """Forecasts the total over the periods that lie `offsets` after an origin from `known` on."""

    basis: Basis
    offsets: Index

    @classmethod
    def of(cls, history: History, offsets: Index, pool: Pool) -> "Forecaster":
        return cls(Basis(history, offsets, pool), offsets)

    @property
    def history(self) -> History:
        return self.basis.history

    @property
    def patterns(self) -> Patterns:
        return self.basis.patterns

    @property
    def past(self) -> Smoothers:
        return self.basis.past

    @property
    def in_hindsight(self) -> Smoothers:
        return self.basis.in_hindsight

    @property
    def parts(self) -> list["Forecaster"]:
        """For a few stretches of the periods, each forecast by itself from the same basis."""
        return self._parts if len(self.offsets) > 1 else [self]

    @cached_property
    def _parts(self) -> list["Forecaster"]:
        return list(self._split(min(len(self.offsets), _MOST_PARTS)))

    def each_period(self) -> Iterator["Forecaster"]:
        return self._split(len(self.offsets))

    def _split(self, count: int) -> Iterator["Forecaster"]:
        for offsets in np.array_split(self.offsets, count):
            yield self if count == 1 else self.for_other(offsets)

    def for_other(self, offsets: Index) -> "Forecaster":
        return Forecaster(self.basis, offsets)

    @property
    def factors_in_life(self) -> Array:
        """Every effect in hindsight, with the life curve as far as each series has followed it."""
        life = self.patterns.lives.factors ** self.past.follows[self.history.known]
        return np.asarray(self.in_hindsight.factors * life)

    @cached_property
    def totals(self) -> Totals:
        return Totals(self.basis, self.offsets, self.basis.pool.within(self.offsets.tobytes()))

    @cached_property
    def _endings(self) -> Endings:
        return Endings(self.totals.every, self.totals.now, self.totals.pool)

    def predict(self, origin: int) -> Prediction:
        return self.unless_ended(origin).with_chance(self.on_sale(origin))

    def unless_ended(self, origin: int) -> Prediction:
        """The periods out of season sell all together, or not at all."""
        is_off, even_so = self.patterns.fates.out_of_season(origin, origin + self.offsets)
        weights = self._weights(origin, origin + self.offsets)
        off = divide(total(weights * is_off), total(weights))
        in_season = np.where(total(weights * ~is_off) > 0, 1, even_so)
        share = divide(1 - off * (1 - even_so), in_season, 1.0)
        doubt = divide(off * np.sqrt(even_so * (1 - even_so)), share) * (in_season == 1)
        found = self.totals.if_on_sale(origin).scaled(share, doubt)
        return found.with_chance(in_season)

    def on_sale(self, origin: int) -> Array:
        """The chance that a series has not ended by the first period."""
        return self._endings.on_sale(origin)

    def aging(self, origin: int, rows: Index) -> Array:
        """The life curve in some periods, over that at the origin."""
        life = self.patterns.lives.factors
        return np.asarray((life[rows] / life[origin]) ** self.past.follows[origin])

    def _weights(self, origin: int, rows: Index) -> Array:
        """What some periods would sell at a level of 1, were they in season."""
        effects = self.in_hindsight.factors[rows] * self.patterns.fates.trades[rows]
        return np.asarray(effects * self.aging(origin, rows))

    def weights(self, origin: int, rows: Index) -> Array:
        is_off, even_so = self.patterns.fates.out_of_season(origin, rows)
        return self._weights(origin, rows) * np.where(is_off, even_so, 1)

    def shares(self, origin: int) -> Array:
        """Each period's share of the total."""
        weights = self.weights(origin, origin + self.offsets)
        return divide(weights, total(weights))

    def level(self, origin: int) -> Array:
        """The factor on `weights` that gives the mean of a series that is on sale."""
        exposure = total(self._weights(origin, origin + self.offsets))
        return divide(self.totals.mean_at(origin), exposure, self.in_hindsight.base[origin])

    def path(self, mean: Array, variance: Array, origin: int) -> Path:
        """The coming total's mean and variance, shared out over its periods."""
        means = mean * self.shares(origin)
        noise = np.minimum(self.totals.variance_and_noise_at(origin)[1], variance)
        shares = divide(means**POWER, total(means**POWER))
        return Path(means, noise * shares, divide(variance - noise, mean**2))

    def misses(self) -> Array:
        """How far off a plain forecast of each past period was."""
        past = self.past
        errors = np.abs(past.demand - past.base * past.effects)
        return np.asarray(errors[past.is_scored > 0])
