"""The total over some coming periods of a series that is on sale."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.forecasting import regression
from newsvendor.forecasting.basis import Basis
from newsvendor.forecasting.history import History
from newsvendor.forecasting.levels import Levels
from newsvendor.forecasting.patterns import Patterns
from newsvendor.forecasting.pooling import Pool
from newsvendor.forecasting.shape import SCORES, Bend, Prediction
from newsvendor.forecasting.smoothing import POWER
from newsvendor.forecasting.spread import Spread
from newsvendor.numeric import Array, Index, divide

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
# The share added to the variance of a level, for each factor of e in the overlap of its errors.
_FLATTERY = 0.2
# All series share each season's luck, so a history shows few errors of a forecast that reaches far.
# Scores are stretched by this much where it reaches as far as the history is long.
_FEW_SEASONS = 0.4
# Each period of waiting adds this much to that overlap.
_OVERLAP_OF_A_WAIT = 0.25


@dataclass(frozen=True)
class Totals:
    """It learns from the past as it was then seen, and forecasts from it in hindsight."""

    basis: Basis
    offsets: Index
    pool: Pool

    @property
    def history(self) -> History:
        return self.basis.history

    @property
    def patterns(self) -> Patterns:
        return self.basis.patterns

    @cached_property
    def every(self) -> Levels:
        return Levels(self.basis.at_every_origin, self.offsets)

    @cached_property
    def now(self) -> Levels:
        return Levels(self.basis.now, self.offsets)

    @cached_property
    def _outcome(self) -> Array:
        return self.every.total_of(self.basis.scatter.demand)

    @cached_property
    def _is_scored(self) -> Array:
        """The origins whose periods are over, and that had a sale to go by."""
        every, scatter, offsets = self.every, self.basis.scatter, self.offsets
        is_over = np.arange(len(every.days)) + offsets[-1] < self.history.panel.length
        is_usable = is_over[:, None] & (every.days > 0) & (every.past.sale_count > 0)
        # A season or a date that was met for the first time says nothing of the next miss.
        if scatter.unforeseen.values.any():
            is_usable &= every.total_of(scatter.unforeseen) < _LARGE_SEASON * len(offsets)
            is_usable &= scatter.unforeseen.values[every.origins] < _LARGE_SEASON
        is_usable &= every.total_of(scatter.surprises) == 0
        # Nor does a level from before a break that was seen but once.
        if scatter.first_breaks.values.any():
            is_usable &= scatter.first_breaks.over(np.arange(offsets[-1] + 1), every.origins) == 0
        is_usable &= self.patterns.fates.ended[offsets[0] :][every.origins] <= 1 / 2
        return np.asarray(is_usable, float)

    @cached_property
    def _training(self) -> tuple[tuple[Index, Index], Array]:
        """The cells to learn from, and each one's weight."""
        history, last = self.history, max(self.history.known - int(self.offsets[-1]), 0)
        period, series, kept = regression.training_cells(self._is_scored[:last] > 0)
        recency = 0.5 ** ((last - period) / history.panel.calendar.year)
        on_sale = 1 - self.patterns.fates.ended[period + self.offsets[0], series]
        return (period, series), recency * on_sale / (self._overlap * kept)

    @property
    def _overlap(self) -> float:
        """About how many neighbouring origins make the same error."""
        return len(self.offsets) + _OVERLAP_OF_A_WAIT * float(self.offsets[0])

    def _learn_weights(self) -> Array:
        cells, weights = regression.thinned(*self._training, self._overlap)
        dispersion, levels = self.patterns.dispersion, self.every
        # Of a total, whose periods also share the error of the level.
        widening = np.sqrt(len(self.offsets) / levels.days[cells])
        own, lump = dispersion[cells[1]] * widening, levels.past.lump[cells]
        # A series' own dispersion is partly luck, so its weight leans on the others'.
        weights = weights / np.sqrt(own * np.median(dispersion) * widening)

        def tolerance(mean: Array) -> Array:
            return _TOLERATED_SDS * np.sqrt(own * mean**POWER) + _TOLERATED_SALE * lump

        target, offset = self._outcome[cells], levels.past.base[cells] * levels.exposure[cells]
        inputs = list(levels.inputs())
        return regression.fit(inputs, cells, target, offset, weights, POWER, tolerance)

    def _total(self, levels: Levels) -> Array:
        weights, past = self.pool.shared("weights", self._learn_weights), levels.past
        level = past.base[levels.origins] * regression.factor(levels.inputs(), weights)
        most = _ROOM_FOR_THE_LEVEL * past.largest_level[levels.origins]
        return np.asarray(np.minimum(level, most) * levels.exposure)

    @cached_property
    def _mean_now(self) -> Array:
        return self._total(Levels(self.basis.now_in_hindsight, self.offsets))

    def mean_at(self, origin: int) -> Array:
        return np.asarray(self._mean_now[origin - self.history.known])

    @cached_property
    def _mean(self) -> Array:
        """From every origin."""
        found = self._total(self.every)
        found[self.history.known :] = self._mean_now
        return found

    @cached_property
    def _spread(self) -> Spread:
        scatter = self.basis.scatter
        squares = (self._outcome - self._mean) ** 2 + self.every.total_of(scatter.doubt)
        return Spread(self.every, scatter, self._mean, squares, self._is_scored)

    def _learn_spread(self) -> Array:
        (cells, weights), spread = regression.thinned(*self._training, self._overlap), self._spread
        lumps = self.basis.past.lump[cells] ** 2
        return regression.fit(
            list(spread.inputs(self.every)),
            cells,
            spread.squares[cells],
            spread.first_guess[cells],
            weights / _SPREAD_OF_SQUARES,
            2,
            lambda variance: _TOLERATED_VARIANCES * variance + _TOLERATED_SQUARES * lumps,
        )

    def _varying(self, levels: Levels) -> tuple[Array, Array]:
        """The variance, and the part of it that the periods do not share."""
        spread, rows = self._spread, levels.origins
        weights, guess = self.pool.shared("spread", self._learn_spread), spread.first_guess[rows]
        mean, most = self._mean[rows], self._most(levels)
        # What lies between 0 and a bound cannot vary by more than this.
        room = _ROOM_FOR_VARIANCE * np.maximum(most, mean) - mean + self.history.panel.is_whole
        variance = np.minimum(
            guess * regression.factor(spread.inputs(levels), weights), mean * room
        )
        return variance, np.minimum(spread.noise[rows] * np.minimum(variance / guess, 1), variance)

    @cached_property
    def _varying_ever(self) -> tuple[Array, Array]:
        return self._varying(self.every)

    @cached_property
    def _varying_now(self) -> Array:
        return np.stack(self._varying(self.now), axis=1)

    def variance_and_noise_at(self, origin: int) -> Array:
        return np.asarray(self._varying_now[origin - self.history.known])

    def _most(self, levels: Levels) -> Array:
        return np.asarray(levels.past.largest_demand[levels.origins] * levels.days)

    def _learn_bend(self) -> Bend:
        (cells, _), panel = self._training, self.history.panel
        outcome, sold_out = self._outcome[cells], np.zeros(len(cells[0]), dtype=bool)
        if len(self.offsets) == 1:
            sold = cells[0] + self.offsets[0], cells[1]
            outcome, sold_out = self.history.usual_sales[sold], panel.sold_out[sold]
        else:
            # What was filled in is a mean, and the demand behind it varied.
            doubt = np.sqrt(np.maximum(self.every.total_of(self.basis.scatter.doubt)[cells], 0))
            outcome = np.maximum(
                outcome + doubt * np.random.default_rng(0).normal(size=len(doubt)), 0
            )
            outcome = np.where(panel.is_whole[cells[1]], np.round(outcome), outcome)
        forecasts = self._mean[cells], self._varying_ever[0][cells], panel.is_whole[cells[1]]
        return Bend.learn(outcome, sold_out, *forecasts, self._overlap)

    def _scores(self, origin: int) -> Array:
        """The shape of past errors."""
        bend = self.pool.shared("bend", self._learn_bend)
        return bend.scores_for(self.mean_at(origin), self.variance_and_noise_at(origin)[0])

    def if_on_sale(self, origin: int) -> Prediction:
        mean, (variance, noise) = self.mean_at(origin), self.variance_and_noise_at(origin)
        # Past errors flatter a long forecast: it was fitted to them, and few were independent.
        of_the_level = np.maximum(variance - noise, 0)
        selling_share = 1 - self.basis.past.sparseness[origin]
        widened = variance + _FLATTERY * np.log(self._overlap) * of_the_level * selling_share
        is_whole = self.history.panel.is_whole
        seen = self._most(self.now)[origin - self.history.known]
        most = np.maximum(_ROOM_FOR_THE_TAIL * seen, _TAIL_OF_THE_MEAN * mean)
        most += _SPARE_UNITS * is_whole
        reach = min(self.offsets[-1] / self.history.known, 1)
        stretch = _FEW_SEASONS * np.sqrt(reach * divide(of_the_level, variance))
        scores = self._scores(origin) + stretch * SCORES[:, None]
        return Prediction(
            mean, widened, scores, np.where(is_whole, np.floor(most), most) * (mean > 0), is_whole
        )

    def bending(self, origin: int) -> Array:
        """What the shape of past errors multiplies the mean by. Rare large sales raise it."""
        prediction = replace(self.if_on_sale(origin), scores=self._scores(origin))
        return divide(prediction.moments[0], prediction.mean, 1.0)

    def level_variance(self, origin: int) -> Array:
        """The part of the total's variance that its periods share, over its mean squared."""

        def of_the_level(mean: Array, variance: Array, noise: Array) -> Array:
            return divide(variance - noise, mean**2)

        def typical() -> float:
            cells, weights = self._training
            weights = weights * np.sqrt(self._mean[cells])
            if not weights.any():
                return np.nan
            each = of_the_level(*(one[cells] for one in (self._mean, *self._varying_ever)))
            return float(np.quantile(each, 0.5, weights=weights, method="inverted_cdf"))

        # A series' own figure is a difference of two unsure ones, so it leans on the others'.
        usual = self.pool.shared("level variance", typical)
        own = of_the_level(self.mean_at(origin), *self.variance_and_noise_at(origin))
        return own if np.isnan(usual) else np.asarray(np.sqrt(own * usual))

    def past_errors(self) -> Array:
        """For each past origin, the total's error in sds; NaN where it cannot be scored."""
        errors = divide(self._outcome - self._mean, np.sqrt(self._varying_ever[0]), np.nan)
        return np.where(self._is_scored > 0, errors, np.nan)[: self.history.panel.length]
