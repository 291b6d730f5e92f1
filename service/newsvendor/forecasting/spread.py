"""The variance of a forecast's error, from the errors that the same forecast made before."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.forecasting.levels import Levels
from newsvendor.forecasting.regression import Input
from newsvendor.forecasting.scatter import SLOW_MEMORY, Scatter
from newsvendor.forecasting.smoothing import remembered, shifted
from newsvendor.numeric import Array, divide

# How far a level wanders in a month, as a variance of its logarithm.
_MONTHLY_DRIFT = 0.012
# It grows a little slower than time does, since levels partly return.
_DRIFT_POWER, _DAYS_A_MONTH = 0.8, 30
# A level rests on about this many cycles, and this many periods more.
_CYCLES_BEHIND, _PERIODS_BEHIND = 4, 6
# The usual sales are padded by this share of the forecast.
_PADDING = 0.1
# The first guess weighs as this many totals' errors do. None counts for more than this many of it.
_FIRST_GUESSES, _LARGEST_SQUARE = 8, 20
# No input goes beyond these, in logarithms: a ratio of two figures, and a correction or an effect.
_WIDEST_RATIO, _WIDEST_EFFECT = 3, 2
# Sales with this relative variance, as a standing order's, wander half as far.
_STEADY = 0.002


@dataclass(frozen=True)
class Spread:
    """`mean` forecasts the total over some periods from each origin, and `squares` its errors."""

    levels: Levels
    scatter: Scatter
    mean: Array
    squares: Array
    is_scored: Array

    @cached_property
    def noise(self) -> Array:
        """The variance of a total, were its periods unrelated."""
        days = self.levels.days
        return self.scatter.slow * self.scatter.size(divide(self.mean, days)) * days

    @cached_property
    def first_guess(self) -> Array:
        """Unrelated noise in each period, and an error of the level that they all share."""
        levels, offsets = self.levels, self.levels.offsets
        calendar = levels.past.history.panel.calendar
        # The mean of a random walk varies as the walk itself does a third of the way along.
        months = (offsets[0] + (len(offsets) - 1) / 3) * calendar.period_days / _DAYS_A_MONTH
        unsteady = divide(
            self.noise * self.levels.days, self.noise * self.levels.days + _STEADY * self.mean**2
        )
        drift = _MONTHLY_DRIFT * months**_DRIFT_POWER * unsteady
        longest = _CYCLES_BEHIND * calendar.cycle + _PERIODS_BEHIND
        periods_behind_the_level = np.minimum(levels.past.periods + 1, longest)
        shared = self.noise * np.maximum(self.levels.days - 1, 0) / periods_behind_the_level
        return np.asarray(self.noise + shared + drift * self.mean**2 + 1e-200)

    @cached_property
    def _own_errors(self) -> Array:
        """Those of this very forecast over its first guesses, as far as their periods were over."""
        offsets = self.levels.offsets
        delay, weight = int(offsets[-1]), _FIRST_GUESSES * len(offsets)
        ratios = np.minimum(self.squares / self.first_guess, _LARGEST_SQUARE) * self.is_scored
        seen, count = (remembered(one, SLOW_MEMORY) + weight for one in (ratios, self.is_scored))
        return shifted(seen / count - 1, delay) + 1

    def inputs(self, levels: Levels) -> Iterator[Input]:
        """At the origins of some levels."""
        past, rows, scatter = levels.past, levels.origins, self.scatter
        slow, base = scatter.slow[rows], past.base[rows]
        daily = divide(self.mean[rows], levels.days) + 1e-100
        usual = scatter.usual_sales[rows] + _PADDING * daily
        exposure = divide(levels.exposure, levels.days, 1.0)
        correction = np.abs(np.log(daily / (base * exposure)))
        by_jumps = _log_ratio(scatter.without_jumps[rows] + 1e-9)
        has_risen = np.clip(np.log(past.smoothed[-2][rows] / past.overall[rows]), 0, 1)
        sustained = np.clip(past.sustained[1][rows], -_WIDEST_EFFECT, _WIDEST_EFFECT)
        yield Input(
            "lately", np.log(divide(scatter.quick[rows], slow, 1.0) + 1e-9), usual_weight=0.3
        )
        yield Input("constant", np.ones((1, 1)), sd=0.3)
        yield Input("wandering", 1 - self.noise[rows] / self.first_guess[rows], sd=0.7)
        yield Input("own errors", np.log(self._own_errors[rows]), usual_weight=0.4, sd=0.3)
        yield Input("beside others", _log_ratio(slow / (scatter.typical[0] + 1e-12) + 1e-9), sd=0.1)
        yield Input("above usual", _log_ratio(daily / usual))
        yield Input("jumps", by_jumps, sd=0.3)
        yield Input("jumps that held", by_jumps * has_risen, usual_weight=1.0, sd=0.3)
        yield Input("youth", past.youth[rows], sd=0.4)
        yield Input("young", past.young[rows], sd=0.4)
        yield Input("life", np.minimum(np.abs(levels.life_ahead), _WIDEST_EFFECT), sd=0.4)
        yield Input("signal", past.centred_signal[rows])
        yield Input("corrected", np.minimum(correction, _WIDEST_EFFECT), sd=0.4)
        yield Input("moving", np.abs(np.log(past.smoothed[-1][rows] / base)))
        yield Input("sustained", sustained, sd=0.4)
        yield Input("maybe new", past.maybe_new[rows])
        yield Input("silence", past.silence[rows])
        for name, marks in scatter.marks.items():
            share = levels.mean_of(marks)
            usual_weight = 0.0 if name == "festive" else 0.3
            yield Input(name, np.minimum(share, _WIDEST_EFFECT), usual_weight, sd=0.3)


def _log_ratio(ratio: Array) -> Array:
    return np.asarray(np.clip(np.log(ratio), -_WIDEST_RATIO, _WIDEST_RATIO))
