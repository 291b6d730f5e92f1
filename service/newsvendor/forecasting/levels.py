"""The signs that may correct the base level, for some coming periods."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.forecasting.regression import Input
from newsvendor.forecasting.smoothers import BASE, Smoothers
from newsvendor.forecasting.smoothing import Ahead
from newsvendor.forecasting.standing import Standing
from newsvendor.numeric import Array, Index, divide

# The smoothers' usual weights beside the base, one period ahead.
_USUAL_WEIGHTS = (0.1, 0.25, 0.0, 0.1, 0.05)
# What each slow one gains on that, far ahead.
_FAR_SLOW_WEIGHT = 0.35
# A trend fades over this many days, and may move the level by up to this factor.
_TREND_FADES_DAYS, _STEEPEST_TREND = 365, 2
# Its usual weight one period ahead, and what that gains far ahead.
_TREND_WEIGHT, _FAR_TREND_WEIGHT = 0.3, 0.5
_LARGE_SWING = 0.6


@dataclass(frozen=True)
class Levels:
    """Arrays have a row for each of the standing's origins."""

    standing: Standing
    offsets: Index

    @property
    def past(self) -> Smoothers:
        return self.standing.past

    @property
    def origins(self) -> slice:
        return self.standing.origins

    @property
    def _nearness(self) -> float:
        """The further ahead, the less the latest periods say, and the more the slow levels do."""
        return float(self.past.memories[BASE] ** self.offsets.mean())

    def total_of(self, values: Ahead) -> Array:
        return values.over(self.offsets, self.origins)

    def mean_of(self, values: Ahead) -> Array:
        """Over the periods that trade. The values of the others must be 0."""
        return divide(self.total_of(values), self.days)

    @cached_property
    def days(self) -> Array:
        return self.total_of(self.past.trading)

    @cached_property
    def _effects_ahead(self) -> Array:
        return self.total_of(self.past.exposed)

    @cached_property
    def _curve_ahead(self) -> Array:
        """In logarithms, how the life curve moves from the origin to the coming periods."""
        past, life = self.past, self.past.life[self.origins]
        if not past.has_lives:
            return np.zeros(life.shape)
        ahead = divide(self.total_of(past.exposed_in_life), self._effects_ahead, life)
        return np.asarray(np.log(np.maximum(ahead, past.patterns.lives.factors.min(axis=0)) / life))

    @cached_property
    def life_ahead(self) -> Array:
        return self.past.follows[self.origins] * self._curve_ahead

    @cached_property
    def exposure(self) -> Array:
        """What the coming periods sell at a level of 1."""
        return self._effects_ahead * (np.exp(self.life_ahead) if self.past.has_lives else 1)

    def inputs(self) -> Iterator[Input]:
        near, errors = self._nearness, self.standing.signs.errors
        for place, gap in self.standing.gaps.items():
            far_weight = _FAR_SLOW_WEIGHT if place < BASE else 0
            usual = _USUAL_WEIGHTS[place] * near + far_weight * (1 - near)
            yield Input(f"level {place}", gap, usual, sd=0.3)
        yield from self.standing.inputs
        if errors.is_within_a_year(self.offsets):
            yield from self.standing.last_year
        yield from errors.of_like_periods(self.offsets, self.origins)
        yield self._trend()
        yield from self._of_the_periods()

    def _trend(self) -> Input:
        """From the slow level to a straight line through the past, as far as the line is clear."""
        past, rows, line = self.past, self.origins, self.standing.signs.line
        fades = _TREND_FADES_DAYS / past.history.panel.calendar.period_days
        ahead = fades * (1 - np.exp(-self.offsets.mean() / fades))
        level, base = line.height[rows] + line.slope[rows] * ahead, past.base[rows]
        level = np.clip(level, base / _STEEPEST_TREND, base * _STEEPEST_TREND)
        usual = _TREND_WEIGHT + _FAR_TREND_WEIGHT * (1 - self._nearness)
        return Input("trend", line.clear[rows] * np.log(level / past.slow[rows]), usual, sd=0.3)

    def _of_the_periods(self) -> Iterator[Input]:
        yield Input("life", self.life_ahead, sd=0.1)
        yield Input("life outlived", self._curve_ahead - self.life_ahead, sd=0.3)
        yield Input("effects", self.mean_of(self.past.log_effects), sd=0.05)
        # What small swings taught must not cut down a large one.
        swing = self.mean_of(self.past.log_season) - self.standing.signs.season_lately[self.origins]
        small_swing = swing / (1 + np.square((swing / _LARGE_SWING) ** 2))
        yield Input("season", small_swing, sd=0.1)
        yield Input("large season", swing - small_swing, sd=0.1)
