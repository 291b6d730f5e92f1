"""The chance that a series is still on sale when some coming periods begin.

It starts from what the series' own silence suggests, and one regression for all series then
corrects it by what became of those that once stood in the same place.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import special

from newsvendor.forecasting import regression
from newsvendor.forecasting.history import History
from newsvendor.forecasting.levels import Levels
from newsvendor.forecasting.pooling import Grouping, Pool
from newsvendor.forecasting.regression import Input
from newsvendor.forecasting.silence import ENDINGS_A_YEAR
from newsvendor.numeric import Array, Index

# The sd of a category's departure from the chain, in log odds.
_CATEGORY_SD = 1.0
# A chance this near to 0 or 1 is taken as that.
_NEGLIGIBLE = 0.002
# In logarithms.
_WIDEST_ODDS, _WIDEST_FALL = 8, 4


@dataclass(frozen=True)
class Endings:
    """It learns from the levels at `every` origin, and forecasts from those `now`."""

    every: Levels
    now: Levels
    pool: Pool

    @property
    def _history(self) -> History:
        return self.now.past.history

    @property
    def _wait(self) -> int:
        return int(self.now.offsets[0])

    def _later(self, odds: Array) -> Array:
        """From the odds of an end so far to the log odds of one by the first period."""
        years = (self._wait + 1) / self._history.panel.calendar.year
        return np.asarray(np.log(odds + (1 + odds) * np.expm1(ENDINGS_A_YEAR * years)))

    def _stated(self, levels: Levels) -> Array:
        return np.minimum(self._later(self._history.odds_of_an_end[levels.origins]), _WIDEST_ODDS)

    def _inputs(self, levels: Levels) -> Iterator[Input]:
        past, rows = levels.past, levels.origins
        length = self._history.silence.length[rows]
        yield Input("silence", self._stated(levels) - self._later(np.zeros(1)), sd=0.2)
        yield Input("constant", np.ones((1, 1)), sd=1.0)
        yield Input("silent", np.sign(length), sd=0.5)
        yield Input("length", np.log1p(length), sd=0.5)
        yield Input("fallen", np.clip(past.fall(rows), -_WIDEST_FALL, 0), sd=0.5)
        yield Input("life", np.maximum(levels.life_ahead, -_WIDEST_FALL), -0.5, sd=0.5)
        yield Input("young", past.young[rows], sd=1.0)
        yield Input("signal", past.centred_signal[rows], sd=1.0)
        yield Input("sparse", past.sparseness[rows], sd=1.0)

    @cached_property
    def _training(self) -> tuple[tuple[Index, Index], Array, Array]:
        """The cells to learn from, whether each had ended, and its weight."""
        past, history = self.every.past, self._history
        last = max(history.known - self._wait, 0)
        period, series, kept = regression.training_cells(past.sale_count[:last] > 0)
        # One ending shows at every origin from which it lies ahead, and at every one after it.
        weights = 1 / (kept * (1 + self._wait + history.silence.length[period, series]))
        return (period, series), past.patterns.fates.ended[period + self._wait, series], weights

    def _departures(self, grouping: Grouping) -> Array:
        """Of each group from what is expected of it: one Newton step, taken from halfway."""
        (cells, ended, weights), log_odds = self._training, self._for_the_chain(self.every)
        chance, member = special.expit(log_odds[cells]), grouping.member[cells[1]]
        halfway = (ended + chance) / 2
        slope, curvature = (
            np.bincount(member, weights * one, grouping.count)
            for one in (ended - chance, halfway * (1 - halfway))
        )
        return np.asarray(slope / (curvature + _CATEGORY_SD**-2))[None]

    def _learn(self) -> Array:
        (cells, ended, weights), inputs = self._training, list(self._inputs(self.every))
        return regression.fit_odds(inputs, cells, ended, self._stated(self.every)[cells], weights)

    def _for_the_chain(self, levels: Levels) -> Array:
        weights = self.pool.shared("endings", self._learn)
        return self._stated(levels) + regression.weighed(self._inputs(levels), weights)

    @cached_property
    def _log_odds(self) -> Array:
        found = self._for_the_chain(self.now)
        for grouping in self._history.panel.kinds(self.pool)[1:]:
            found += grouping.learn(self.pool, "endings", partial(self._departures, grouping))
        return found

    def on_sale(self, origin: int) -> Array:
        history, fates = self._history, self.now.past.patterns.fates
        has_sold_since = (history.panel.sales[history.known : origin] > 0).any(axis=0)
        log_odds = np.where(
            history.off_season.is_in_doubt & ~has_sold_since,
            self._later(fates.odds_after_one_season(origin)),
            self._log_odds[origin - history.known],
        )
        chance = special.expit(-log_odds)
        return np.where(np.minimum(chance, 1 - chance) < _NEGLIGIBLE, np.round(chance), chance)
