"""The forecast of a total over some coming periods, from every origin at once.

1. `patterns`: effects of the calendar and the drivers, the yearly season, and sell-outs.
2. `levels`: smoothers of sales with those divided out, weighed by one regression for all series.
3. `spread` and `shape`: the variance and the form of that same forecast's past errors.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.forecasting import patterns, regression
from newsvendor.forecasting.history import History
from newsvendor.forecasting.levels import Levels
from newsvendor.forecasting.patterns import Patterns
from newsvendor.forecasting.pooling import Pool
from newsvendor.forecasting.shape import Bend, Prediction
from newsvendor.forecasting.smoothing import POWER, shifted, sum_ahead
from newsvendor.forecasting.spread import Spread
from newsvendor.numeric import Array, Index, divide, total

# Demand is taken to stay under this many times the largest seen: in level, variance and far tail.
_ROOM_FOR_THE_LEVEL, _ROOM_FOR_VARIANCE, _ROOM_FOR_THE_TAIL = 1.5, 1.5, 2.75
# A forecast that is itself beyond anything seen still gets a tail of this many times its mean.
_TAIL_OF_THE_MEAN = 2
# A count's tail may reach this many units further, or one sale of 1 would rule out a sale of 3.
_SPARE_UNITS = 2
# In learning, an error counts in full up to this many sds, and this many sparse sales.
_TOLERATED_SDS, _TOLERATED_SALE = 1.5, 1
# The same for squared errors, in variances and squared sales.
_TOLERATED_VARIANCES, _TOLERATED_SQUARES = 10, 1
# The variance of a squared error over its mean squared: 2 for a normal, and more for real sales.
_SPREAD_OF_SQUARES = 4
# In logarithms.
_LARGE_SEASON = 0.25
_MOST_PARTS = 3
# The share added to the variance of a level, for each factor of e in the overlap of its errors.
_FLATTERY = 0.4
# Each period of waiting adds this much to that overlap.
_OVERLAP_OF_A_WAIT = 0.25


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

    history: History
    offsets: Index
    pool: Pool
    learnt: Patterns | None = None

    @cached_property
    def parts(self) -> list["Forecaster"]:
        """For a few stretches of the periods, each forecast by itself from the same patterns."""
        return list(self._split(min(len(self.offsets), _MOST_PARTS)))

    def each_period(self) -> Iterator["Forecaster"]:
        return self._split(len(self.offsets))

    def _split(self, count: int) -> Iterator["Forecaster"]:
        for place, offsets in enumerate(np.array_split(self.offsets, count)):
            yield self if count == 1 else self.for_other(offsets, ("part", count, place))

    def for_other(self, offsets: Index, name: object) -> "Forecaster":
        """Of other periods, from the same patterns."""
        return Forecaster(self.history, offsets, self.pool.within(name), self.patterns)

    @cached_property
    def patterns(self) -> Patterns:
        if self.learnt is not None:
            return self.learnt
        history = self.history
        coming = np.arange(
            history.known + self.offsets[0], history.panel.length + self.offsets[-1] + 1
        )
        return patterns.learn(history, coming, self.pool)

    @cached_property
    def factors(self) -> Array:
        """Every effect together, for each period."""
        learnt = self.patterns
        return learnt.effects.factors() * np.exp(learnt.season.other_years + learnt.occasions)

    @property
    def factors_in_hindsight(self) -> Array:
        """The same, with the season that only a period's own year shows."""
        return np.asarray(self.factors * np.exp(self.patterns.season.own_year))

    @cached_property
    def _levels(self) -> Levels:
        return Levels(self.history, self.patterns, self.factors, self.offsets, self.pool)

    def _ahead(self, values: Array) -> Array:
        return sum_ahead(values, self.offsets)

    @cached_property
    def _days(self) -> Array:
        return self._ahead(self.history.trades.astype(float))

    @cached_property
    def _outcome(self) -> Array:
        return self._ahead(self.patterns.demand)

    @cached_property
    def _is_scored(self) -> Array:
        """The origins whose periods are over, and that had a sale to go by."""
        is_over = np.arange(len(self._days)) + self.offsets[-1] < self.history.panel.length
        is_usable = is_over[:, None] & (self._days > 0) & (self._levels.sale_count > 0)
        # A season that was met for the first time says nothing of how the next one will be missed.
        unforeseen = np.abs(self.patterns.season.own_year)
        is_usable &= self._ahead(unforeseen) < _LARGE_SEASON * len(self.offsets)
        return np.asarray(is_usable & (unforeseen < _LARGE_SEASON), float)

    @cached_property
    def _training(self) -> tuple[tuple[Index, Index], Array]:
        """The cells to learn from, and each one's weight."""
        history, last = self.history, max(self.history.known - int(self.offsets[-1]), 0)
        period, series, kept = regression.training_cells(self._is_scored[:last] > 0)
        recency = 0.5 ** ((last - period) / history.panel.calendar.year)
        return (period, series), recency / (self._overlap * kept)

    @property
    def _overlap(self) -> float:
        """About how many neighbouring origins make the same error."""
        return len(self.offsets) + _OVERLAP_OF_A_WAIT * float(self.offsets[0])

    def _total(self, levels: Levels) -> Array:
        inputs, exposure = levels.inputs(), self._ahead(levels.factors * self.history.trades)

        def learn() -> Array:
            (cells, weights), dispersion = self._training, self.patterns.dispersion
            # Of a total, whose periods also share the error of the level.
            widening = np.sqrt(len(self.offsets) / self._days[cells])
            own, lump = dispersion[cells[1]] * widening, levels.lump[cells]
            # A series' own dispersion is partly luck, so its weight leans on the others'.
            weights = weights / np.sqrt(own * np.median(dispersion) * widening)

            def tolerance(mean: Array) -> Array:
                return _TOLERATED_SDS * np.sqrt(own * mean**POWER) + _TOLERATED_SALE * lump

            target, offset = self._outcome[cells], (levels.base * exposure)[cells]
            return regression.fit(inputs, cells, target, offset, weights, POWER, tolerance)

        level = levels.base * regression.factor(inputs, self.pool.shared("weights", learn))
        largest = _largest(self.patterns.demand / levels.factors)
        return np.asarray(np.minimum(level, _ROOM_FOR_THE_LEVEL * largest) * exposure)

    @cached_property
    def mean(self) -> Array:
        found = self._total(self._levels)
        if self.patterns.season.own_year.any():
            levels = replace(self._levels, factors=self.factors_in_hindsight)
            found[self.history.known :] = self._total(levels)[self.history.known :]
        return found

    @cached_property
    def _spread(self) -> Spread:
        squares = (self._outcome - self.mean) ** 2 + self._ahead(self.patterns.doubt)
        return Spread(self._levels, self.mean, self._days, squares, self._is_scored)

    @cached_property
    def variance(self) -> Array:
        spread = self._spread
        inputs, guess, squares = list(spread.inputs()), spread.first_guess, spread.squares

        def learn() -> Array:
            cells, weights = self._training
            lumps = self._levels.lump[cells] ** 2
            return regression.fit(
                inputs,
                cells,
                squares[cells],
                guess[cells],
                weights / _SPREAD_OF_SQUARES,
                2,
                lambda variance: _TOLERATED_VARIANCES * variance + _TOLERATED_SQUARES * lumps,
            )

        found = guess * regression.factor(inputs, self.pool.shared("spread", learn))
        # What lies between 0 and a bound cannot vary by more than this.
        widest = self.mean * (
            _ROOM_FOR_VARIANCE * np.maximum(self._most, self.mean)
            - self.mean
            + self.history.panel.is_whole
        )
        return np.minimum(found, widest)

    @cached_property
    def _most(self) -> Array:
        return _largest(self.patterns.demand + np.sqrt(self.patterns.doubt)) * self._days

    def _learn_bend(self) -> Bend:
        (cells, _), panel = self._training, self.history.panel
        outcome, sold_out = self._outcome[cells], np.zeros(len(cells[0]), dtype=bool)
        if len(self.offsets) == 1:
            outcome = self._ahead(panel.padded(self.history.usual_sales))[cells]
            sold_out = self._ahead(panel.padded(panel.sold_out))[cells] > 0
        else:
            # What was filled in is a mean, and the demand behind it varied.
            doubt = np.sqrt(np.maximum(self._ahead(self.patterns.doubt)[cells], 0))
            outcome = np.maximum(
                outcome + doubt * np.random.default_rng(0).normal(size=len(doubt)), 0
            )
            outcome = np.where(panel.is_whole[cells[1]], np.round(outcome), outcome)
        forecasts = self.mean[cells], self.variance[cells], panel.is_whole[cells[1]]
        return Bend.learn(outcome, sold_out, *forecasts, self._overlap)

    def predict(self, origin: int) -> Prediction:
        is_on_sale = ~self.history.has_ended(origin, self.offsets)
        mean, variance = self.mean[origin] * is_on_sale, self.variance[origin] * is_on_sale
        # Past errors flatter a long forecast: it was fitted to them, and few were independent.
        of_the_level = np.maximum(variance - self._spread.noise[origin], 0)
        selling_share = 1 / (1 + self._levels.wait[origin])
        widened = variance + _FLATTERY * np.log(self._overlap) * of_the_level * selling_share
        is_whole = self.history.panel.is_whole
        most = np.maximum(_ROOM_FOR_THE_TAIL * self._most[origin], _TAIL_OF_THE_MEAN * mean)
        most += _SPARE_UNITS * is_whole
        scores = self.pool.shared("bend", self._learn_bend).scores_for(mean, variance)
        return Prediction(
            mean, widened, scores, np.where(is_whole, np.floor(most), most) * (mean > 0), is_whole
        )

    def _weights(self, rows: Index) -> Array:
        own_year = np.exp(self.patterns.season.own_year[rows])
        return np.asarray(self.factors[rows] * own_year * self.history.trades[rows])

    def shares(self, origin: int) -> Array:
        """Each period's share of the total."""
        weights = self._weights(origin + self.offsets)
        return divide(weights, total(weights))

    def later(self, mean: Array, origin: int, count: int) -> Array:
        """The means of `count` periods after the total's, at the level behind its `mean`."""
        rows = origin + self.offsets
        is_on_sale = ~self.history.has_ended(origin, self.offsets)
        level = divide(mean, total(self._weights(rows)), self._levels.base[origin] * is_on_sale)
        return level * self._weights(rows[-1] + 1 + np.arange(count))

    def path(self, mean: Array, variance: Array, origin: int) -> Path:
        """The coming total's mean and variance, shared out over its periods."""
        means = mean * self.shares(origin)
        noise = np.minimum(self._spread.noise[origin], variance)
        shares = divide(means**POWER, total(means**POWER))
        return Path(means, noise * shares, divide(variance - noise, mean**2))

    def past_errors(self) -> Array:
        """For each past origin, the total's error in sds; NaN where it cannot be scored."""
        errors = divide(self._outcome - self.mean, np.sqrt(self.variance), np.nan)
        return np.where(self._is_scored > 0, errors, np.nan)[: self.history.panel.length]

    def misses(self) -> Array:
        """How far off a plain forecast of each past period was."""
        levels = self._levels
        errors = np.abs(self.patterns.demand - levels.base * levels.factors)
        return np.asarray(errors[(levels.is_open > 0) & (levels.sale_count > 0)])


def _largest(values: Array) -> Array:
    """For each row, the largest of the rows before it."""
    return shifted(np.maximum.accumulate(values, axis=0), 1)
