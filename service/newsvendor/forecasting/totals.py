"""The total over some coming periods of a series that is on sale, from every origin at once."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.forecasting import regression
from newsvendor.forecasting.history import History
from newsvendor.forecasting.levels import Levels
from newsvendor.forecasting.patterns import Patterns
from newsvendor.forecasting.pooling import Pool
from newsvendor.forecasting.shape import SCORES, Bend, Prediction
from newsvendor.forecasting.smoothers import Smoothers
from newsvendor.forecasting.smoothing import POWER, shifted, sum_ahead
from newsvendor.forecasting.spread import Spread
from newsvendor.numeric import Array, Index, Mask, divide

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
_LARGE_SEASON, _LARGE_SURPRISE = 0.25, 0.7
# The share added to the variance of a level, for each factor of e in the overlap of its errors.
_FLATTERY = 0.2
# All series share each season's luck, so a history shows few errors of a forecast that reaches far.
# Scores are stretched by this much where it reaches as far as the history is long.
_FEW_SEASONS = 0.4
# Each period of waiting adds this much to that overlap.
_OVERLAP_OF_A_WAIT = 0.25


@dataclass(frozen=True)
class Totals:
    """It learns from the `past` as it was then seen, and forecasts from it `in_hindsight`."""

    past: Smoothers
    in_hindsight: Smoothers
    offsets: Index
    pool: Pool

    @property
    def history(self) -> History:
        return self.past.history

    @property
    def patterns(self) -> Patterns:
        return self.past.patterns

    @cached_property
    def levels(self) -> Levels:
        return Levels(self.past, self.offsets, self.pool)

    def _ahead(self, values: Array | Mask) -> Array:
        return sum_ahead(np.asarray(values, float), self.offsets)

    @property
    def _days(self) -> Array:
        return self.levels.days

    @cached_property
    def _outcome(self) -> Array:
        return self._ahead(self.patterns.demand)

    @cached_property
    def _is_scored(self) -> Array:
        """The origins whose periods are over, and that had a sale to go by."""
        is_over = np.arange(len(self._days)) + self.offsets[-1] < self.history.panel.length
        is_usable = is_over[:, None] & (self._days > 0) & (self.past.sale_count > 0)
        # A season or a date that was met for the first time says nothing of the next miss.
        unforeseen = np.abs(self.patterns.season.own_year)
        is_usable &= self._ahead(unforeseen) < _LARGE_SEASON * len(self.offsets)
        is_surprise = self.patterns.spikes - self.patterns.occasions > _LARGE_SURPRISE
        is_usable &= self._ahead(is_surprise & ~self.history.panel.events.is_festive[:, None]) == 0
        # Nor does a level from before a break that was seen but once.
        is_off = (self.history.off_season.periods & self.patterns.fates.is_seen_once).astype(float)
        is_usable &= sum_ahead(is_off, np.arange(self.offsets[-1] + 1)) == 0
        is_usable &= shifted(self.patterns.fates.ended, -int(self.offsets[0])) <= 1 / 2
        return np.asarray(is_usable & (unforeseen < _LARGE_SEASON), float)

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

    def _total(self, levels: Levels) -> Array:
        inputs, exposure = levels.inputs(), levels.exposure

        def learn() -> Array:
            (cells, weights), dispersion = self._training, self.patterns.dispersion
            # Of a total, whose periods also share the error of the level.
            widening = np.sqrt(len(self.offsets) / self._days[cells])
            own, lump = dispersion[cells[1]] * widening, levels.past.lump[cells]
            # A series' own dispersion is partly luck, so its weight leans on the others'.
            weights = weights / np.sqrt(own * np.median(dispersion) * widening)

            def tolerance(mean: Array) -> Array:
                return _TOLERATED_SDS * np.sqrt(own * mean**POWER) + _TOLERATED_SALE * lump

            target, offset = self._outcome[cells], (levels.past.base * exposure)[cells]
            return regression.fit(inputs, cells, target, offset, weights, POWER, tolerance)

        level = levels.past.base * regression.factor(inputs, self.pool.shared("weights", learn))
        largest = _largest(self.patterns.demand / levels.past.factors) * self._growth
        return np.asarray(np.minimum(level, _ROOM_FOR_THE_LEVEL * largest) * exposure)

    @cached_property
    def mean(self) -> Array:
        found = self._total(self.levels)
        if self.in_hindsight is not self.past:
            levels = replace(self.levels, past=self.in_hindsight)
            found[self.history.known :] = self._total(levels)[self.history.known :]
        return found

    @cached_property
    def _spread(self) -> Spread:
        squares = (self._outcome - self.mean) ** 2 + self._ahead(self.patterns.doubt)
        return Spread(self.levels, self.mean, squares, self._is_scored)

    @cached_property
    def variance(self) -> Array:
        spread = self._spread
        inputs, guess, squares = list(spread.inputs()), spread.first_guess, spread.squares

        def learn() -> Array:
            cells, weights = self._training
            lumps = self.past.lump[cells] ** 2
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
        largest = _largest(self.patterns.demand + np.sqrt(self.patterns.doubt))
        return largest * self._growth * self._days

    @cached_property
    def _growth(self) -> Array:
        """How far beyond its largest sale a new item may yet go."""
        lives = self.patterns.lives
        so_far = _largest(lives.factors * (self.past.is_open > 0))
        return np.where(lives.is_marked, divide(1 + self.past.youth, so_far, 1.0), 1)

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

    def _scores(self, origin: int) -> Array:
        """The shape of past errors."""
        bend = self.pool.shared("bend", self._learn_bend)
        return bend.scores_for(self.mean[origin], self.variance[origin])

    def if_on_sale(self, origin: int) -> Prediction:
        mean, variance = self.mean[origin], self.variance[origin]
        # Past errors flatter a long forecast: it was fitted to them, and few were independent.
        of_the_level = np.maximum(variance - self.noise[origin], 0)
        selling_share = 1 - self.past.sparseness[origin]
        widened = variance + _FLATTERY * np.log(self._overlap) * of_the_level * selling_share
        is_whole = self.history.panel.is_whole
        most = np.maximum(_ROOM_FOR_THE_TAIL * self._most[origin], _TAIL_OF_THE_MEAN * mean)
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
        each = divide(self.variance - self.noise, self.mean**2)

        def typical() -> float:
            cells, weights = self._training
            weights = weights * np.sqrt(self.mean[cells])
            if not weights.any():
                return np.nan
            return float(np.quantile(each[cells], 0.5, weights=weights, method="inverted_cdf"))

        # A series' own figure is a difference of two unsure ones, so it leans on the others'.
        usual = self.pool.shared("level variance", typical)
        return np.asarray(each[origin] if np.isnan(usual) else np.sqrt(each[origin] * usual))

    @cached_property
    def noise(self) -> Array:
        """The part of the variance that the periods do not share."""
        spread = self._spread
        return np.minimum(
            spread.noise * np.minimum(self.variance / spread.first_guess, 1), self.variance
        )

    def past_errors(self) -> Array:
        """For each past origin, the total's error in sds; NaN where it cannot be scored."""
        errors = divide(self._outcome - self.mean, np.sqrt(self.variance), np.nan)
        return np.where(self._is_scored > 0, errors, np.nan)[: self.history.panel.length]


def _largest(values: Array) -> Array:
    """For each row, the largest of the rows before it."""
    return shifted(np.maximum.accumulate(values, axis=0), 1)
