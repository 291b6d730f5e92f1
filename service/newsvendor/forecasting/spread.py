"""The variance of a forecast's error, from the errors that the same forecast made before."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.forecasting.levels import Levels
from newsvendor.forecasting.regression import Input
from newsvendor.forecasting.smoothing import remembered, shifted, sum_ahead
from newsvendor.numeric import Array, divide, total

_SLOW_MEMORY, _QUICK_MEMORY = 0.99, 0.85
# With no errors to go by, sales vary by this share and by Poisson noise. That belief weighs as a
# few periods do, and fades with each sale.
_FIRST_SPREAD, _FIRST_PERIODS, _FIRST_FADES = 0.3, 3, 0.85
# The other series' usual spread weighs as this many periods do, once there are several of them.
_POOLED_PERIODS, _SEVERAL_SERIES = 2, 10
# How far a level wanders in a month, as a variance of its logarithm.
_MONTHLY_DRIFT = 0.012
# It grows a little slower than time does, since levels partly return.
_DRIFT_POWER, _DAYS_A_MONTH = 0.8, 30
# A level rests on about this many cycles, and this many periods more.
_CYCLES_BEHIND, _PERIODS_BEHIND = 4, 6
# The usual sales are remembered for this long, and padded by this share of the forecast.
_USUAL_MEMORY, _PADDING = 0.97, 0.1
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
    mean: Array
    squares: Array
    is_scored: Array

    def _size(self, mean: Array) -> Array:
        """What the variance of one period's error is proportional to."""
        return np.asarray(mean * np.sqrt(mean + self.levels.past.lump))

    @cached_property
    def _dispersions(self) -> tuple[Array, Array, Array]:
        """Of one-period errors: over a long time, lately, and for a typical series."""
        levels, patterns, known = self.levels, self.levels.patterns, self.levels.history.known
        due = np.sqrt(levels.past.base * levels.past.slow) * levels.past.factors
        scored = levels.past.is_open * (levels.past.sale_count > 0)
        squares = ((patterns.demand - due) ** 2 + patterns.doubt) * scored
        sizes = self._size(due) * scored

        def typical() -> tuple[float, float]:
            sums = total(squares[:known]), total(sizes[:known])
            each = (sums[0] / (sums[1] + 1e-300))[sums[1] > 0]
            weight = _POOLED_PERIODS * len(each) / (len(each) + _SEVERAL_SERIES)
            return (float(np.median(each)), weight * (len(each) > 1)) if len(each) else (1.0, 0.0)

        usual, pooled = levels.pool.shared("dispersion", typical)
        level, whole = levels.past.slow, levels.history.panel.is_whole
        first = (_FIRST_SPREAD * level) ** 2 + level * (whole + self.levels.past.lump)
        early = _FIRST_PERIODS * _FIRST_FADES**levels.past.sale_count * (1 + levels.past.wait)
        size = self._size(level)
        slow = divide(
            remembered(squares, _SLOW_MEMORY) + early * first + pooled * usual * size,
            remembered(sizes, _SLOW_MEMORY) + (early + pooled) * size,
        )
        slow = np.maximum(slow, 1e-12 * np.sqrt(level))
        quick = divide(
            remembered(squares, _QUICK_MEMORY) + slow * size,
            remembered(sizes, _QUICK_MEMORY) + size,
        )
        return slow, quick, np.array(usual + 1e-12)

    @cached_property
    def _by_jumps(self) -> Array:
        """In logarithms, the share of the dispersion that is left if jumps count as new levels."""
        past = self.levels.past
        due, scored = (
            np.sqrt(past.base * past.slow) * past.factors,
            past.is_open * (past.sale_count > 0),
        )
        as_due, as_came = (
            remembered(self._size(one) * scored, _SLOW_MEMORY)
            for one in (due, (due + past.patterns.demand) / 2)
        )
        return _log_ratio(divide(as_due, as_came, 1.0) + 1e-9)

    @cached_property
    def noise(self) -> Array:
        """The variance of a total, were its periods unrelated."""
        return (
            self._dispersions[0]
            * self._size(divide(self.mean, self.levels.days))
            * self.levels.days
        )

    @cached_property
    def first_guess(self) -> Array:
        """Unrelated noise in each period, and an error of the level that they all share."""
        levels, offsets = self.levels, self.levels.offsets
        calendar = levels.history.panel.calendar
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

    def inputs(self) -> Iterator[Input]:
        levels, history, offsets = self.levels, self.levels.history, self.levels.offsets
        slow, quick, typical = self._dispersions
        daily = divide(self.mean, self.levels.days) + 1e-100
        sums = (
            remembered(one, _USUAL_MEMORY) for one in (levels.patterns.demand, levels.past.is_open)
        )
        usual = divide(*sums) + _PADDING * daily
        exposure = divide(levels.exposure, self.levels.days, 1.0)
        wandering = 1 - self.noise / self.first_guess
        # The errors of this very forecast, as far as their periods were over.
        delay, weight = int(offsets[-1]), _FIRST_GUESSES * len(offsets)
        ratios = np.minimum(self.squares / self.first_guess, _LARGEST_SQUARE) * self.is_scored
        seen, count = (
            shifted(remembered(one, _SLOW_MEMORY), delay) for one in (ratios, self.is_scored)
        )
        own_errors = np.log((seen + weight) / (count + weight))
        correction = np.abs(np.log(daily / (levels.past.base * exposure)))
        yield Input("lately", np.log(divide(quick, slow, 1.0) + 1e-9), usual_weight=0.3)
        yield Input("constant", np.ones((1, 1)), sd=0.3)
        yield Input("wandering", wandering, sd=0.7)
        yield Input("own errors", own_errors, usual_weight=0.4, sd=0.3)
        yield Input("beside others", _log_ratio(slow / typical + 1e-9), sd=0.1)
        yield Input("above usual", _log_ratio(daily / usual))
        yield Input("jumps", self._by_jumps, sd=0.3)
        has_risen = np.clip(np.log(levels.past.smoothed[-2] / levels.past.overall), 0, 1)
        yield Input("jumps that held", self._by_jumps * has_risen, usual_weight=1.0, sd=0.3)
        yield Input("youth", levels.past.youth, sd=0.4)
        yield Input("young", levels.past.young, sd=0.4)
        yield Input("life", np.minimum(np.abs(levels.life_ahead), _WIDEST_EFFECT), sd=0.4)
        yield Input("signal", levels.past.centred_signal)
        yield Input("corrected", np.minimum(correction, _WIDEST_EFFECT), sd=0.4)
        yield Input("moving", np.abs(np.log(levels.past.smoothed[-1] / levels.past.base)))
        yield Input(
            "sustained", np.clip(levels.past.sustained[1], -_WIDEST_EFFECT, _WIDEST_EFFECT), sd=0.4
        )
        yield Input("maybe new", levels.past.maybe_new)
        yield Input("silence", levels.past.silence)
        trades = levels.patterns.fates.trades
        marks = {
            "promotion": history.is_promoted,
            "holiday": history.is_holiday,
            "festive": history.panel.events.is_festive[:, None],
            "season": np.abs(levels.patterns.season.other_years),
            "occasion": np.abs(levels.patterns.occasions),
        }
        for name, values in marks.items():
            share = divide(sum_ahead(values * trades, offsets), self.levels.days)
            usual_weight = 0.0 if name == "festive" else 0.3
            yield Input(name, np.minimum(share, _WIDEST_EFFECT), usual_weight, sd=0.3)


def _log_ratio(ratio: Array) -> Array:
    return np.asarray(np.clip(np.log(ratio), -_WIDEST_RATIO, _WIDEST_RATIO))
