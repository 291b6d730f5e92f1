"""Demand for coming periods, from the recent level and the weekday pattern.

Arrays have shape (periods, series). A panel of exponential smoothers, slow to fast and with a
weekday memory from none to long, is averaged by recent accuracy. The spread comes from the errors
that this same forecast made in the past, so it includes the error of estimation. Row t of every
filter uses only periods before t, which lets one pass serve a whole backtest.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from newsvendor.forecasting.periods import window_sum
from newsvendor.forecasting.smoothing import POWER, remembered
from newsvendor.numeric import Array, Index, Mask, divide, total

LEVELS = np.array([0.001, 0.01, 0.025, *np.arange(1, 20).round() / 20, 0.975, 0.99, 0.999])

_LEVEL_MEMORIES = (0.995, 0.975, 0.93, 0.85, 0.7, 0.4)
_WEEKDAY_MEMORIES = (0.99, 0.9, 0.75)
_SCORE_MEMORY = 0.995
_SHARPNESS = 0.25
_OUTLIER = 2.5
_ERROR_WINDOW = 365


@dataclass(frozen=True)
class Prediction:
    """One forecast for each series. `quantiles` has a row for each of `LEVELS`."""

    mean: Array
    sd: Array
    quantiles: Array


@dataclass(frozen=True)
class Panel:
    """The smoothers over one history, with a spare row at the end for each weekday.

    They learn from `tamed`; errors are against `demand`. `doubt` is its variance, if filled in.
    """

    demand: Array
    tamed: Array
    is_open: Array
    doubt: Array
    cycle: int

    @cached_property
    def indices(self) -> Array:
        """Weekday factors, of shape (periods, memories, series)."""
        cycle, count = self.cycle, len(self.demand)
        found = [np.ones(self.demand.shape)]
        if cycle > 1:
            week = divide(
                window_sum(self.tamed, cycle - 1, 0), window_sum(self.is_open, cycle - 1, 0)
            )
            for memory in _WEEKDAY_MEMORIES:
                sold, usual, seen = (np.empty(self.demand.shape) for _ in range(3))
                for day in range(min(cycle, count)):
                    rows = slice(day, None, cycle)
                    sold[rows] = remembered(self.tamed[rows], memory)
                    usual[rows] = remembered((week * self.is_open)[rows], memory)
                    seen[rows] = remembered(self.is_open[rows], memory)
                found.append((seen * divide(sold, usual, 1.0) + 0.1) / (seen + 0.1))
        return np.stack(found, axis=1)

    @cached_property
    def levels(self) -> Array:
        """Levels, of shape (periods, speeds, memories, series)."""
        exposure = self.indices * self.is_open[:, None]
        found: list[Array] = []
        slower = np.zeros(self.indices.shape)
        for memory in _LEVEL_MEMORIES:
            # After a long closure a fast level has forgotten everything, and leans on a slower one.
            sold = remembered(self.tamed, memory)[:, None] + 1e-3 * slower
            slower = divide(sold, remembered(exposure, memory) + 1e-3 * bool(found))
            found.append(slower)
        return np.stack(found, axis=1)

    @cached_property
    def is_scored(self) -> Array:
        """The open periods that had enough before them to make a fair forecast."""
        seen = np.cumsum(self.is_open, axis=0)
        return np.asarray(self.is_open * (seen > self.cycle + 1))

    def regret(self, forecasts: Array, actual: Array, scored: Array, delay: int) -> Array:
        """How far each smoother has lately trailed the best, in periods' worth of error."""
        losses = (forecasts - actual[:, None, None]) ** 2 * scored[:, None, None]
        losses = remembered(losses, _SCORE_MEMORY, delay)
        count = remembered(scored, _SCORE_MEMORY, delay)[:, None, None]
        best = losses.min(axis=(1, 2), keepdims=True)
        return np.asarray(count * divide(losses - best, best + 1e-3 * losses))

    @cached_property
    def step_regret(self) -> Array:
        return self.regret(self.levels * self.indices[:, None], self.tamed, self.is_scored, 1)

    @cached_property
    def step_mean(self) -> Array:
        return _blend(self.levels * self.indices[:, None], self.step_regret)

    @cached_property
    def dispersion(self) -> Array:
        """The variance of a one-period error, over the forecast to `POWER`."""
        squares = ((self.demand - self.step_mean) ** 2 + self.doubt) * self.is_scored
        sizes = self.step_mean**POWER * self.is_scored
        # Until there are errors to go by, use the spread of the sales themselves.
        count = remembered(self.is_open, 1)
        mean = divide(remembered(self.demand, 1), count)
        spread = np.maximum(remembered(self.demand**2 + self.doubt, 1) - count * mean * mean, 0)
        early = (
            (spread + 0.1 * mean * mean)
            / np.maximum(count - 1, 1)
            * (1 + divide(1 + 0 * count, count))
        )
        weight = 3 * 0.9**count
        slow, fast = (
            divide(
                remembered(squares, memory) + weight * early,
                remembered(sizes, memory) + weight * mean**POWER,
            )
            for memory in (0.995, 0.93)
        )
        return np.asarray(0.7 * slow + 0.3 * fast)


def _blend(forecasts: Array, regret: Array) -> Array:
    weights = np.exp(-_SHARPNESS * (regret - regret.min(axis=(1, 2), keepdims=True)))
    top, bottom = (
        total(np.moveaxis(values.reshape(len(values), -1, values.shape[-1]), 1, 0))
        for values in (weights * forecasts, weights)
    )
    return top / bottom


def learn(demand: Array, doubt: Array, is_open: Mask, is_whole: Mask, cycle: int) -> Panel:
    """Fit the panel, with freak periods pulled in so that they do not move the level."""
    spare = np.zeros((cycle, demand.shape[1]))
    demand, doubt, opened = (np.vstack([one * is_open, spare]) for one in (demand, doubt, 1.0))
    panel = Panel(demand, demand, opened, doubt, cycle)
    mean = panel.step_mean
    ceiling = mean + _OUTLIER * np.sqrt(panel.dispersion * mean**POWER)
    is_freak = (
        (panel.demand > ceiling)
        & (mean > 3 * is_whole)
        & (np.cumsum(opened, axis=0) > 4 * cycle + 4)
    )
    # A second high period within a few is a new level, not a freak.
    is_freak &= window_sum(is_freak.astype(float), 3, 0) < 2
    return replace(panel, tamed=np.where(is_freak, ceiling, panel.demand))


@dataclass(frozen=True)
class Horizon:
    """Forecasts of the total over the periods that lie `offsets` after an origin."""

    panel: Panel
    offsets: Index

    @property
    def span(self) -> int:
        return int(self.offsets.max()) + 1

    @cached_property
    def _history(self) -> tuple[Array, Array, Array, Array]:
        """From each origin: regret, forecast, outcome, and variance if days were unrelated."""
        panel, count = self.panel, len(self.panel.demand)
        if self.span == 1:
            sizes = panel.dispersion * panel.step_mean**POWER * panel.is_scored
            return panel.step_regret, panel.step_mean, panel.demand, sizes
        exposure, actual, days = 0 * panel.indices, 0 * panel.demand, 0 * panel.demand
        usable = max(count - panel.cycle - self.span + 1, 0)
        for offset in self.offsets.tolist():
            opened, weekday = panel.is_open[offset : offset + usable], offset % panel.cycle
            exposure[:usable] += panel.indices[weekday : weekday + usable] * opened[:, None]
            actual[:usable] += panel.demand[offset : offset + usable]
            days[:usable] += opened
        scored = ((days > 0) & (np.cumsum(panel.is_scored, axis=0) > 0)).astype(float)
        forecasts = panel.levels * exposure[:, None]
        regret = (panel.step_regret + panel.regret(forecasts, actual, scored, self.span)) / 2
        regret /= np.sqrt(len(self.offsets))
        mean = _blend(forecasts, regret)
        return regret, mean, actual, _unrelated(panel.dispersion, mean, days) * scored

    def predict(self, origin: int, will_open: Mask, trust: Array) -> Prediction:
        """`will_open` has a row for each offset. `trust` weighs the shape of past errors."""
        panel, (regret, forecasts, actual, sizes) = self.panel, self._history
        exposure = total(panel.indices[origin + self.offsets % panel.cycle] * will_open[:, None])
        mean = _blend((panel.levels[origin] * exposure)[None], regret[[origin]])[0]
        days, seen = will_open.sum(axis=0), total(panel.is_open[: max(origin, 1)])
        past = slice(max(origin - self.span - _ERROR_WINDOW, 0), max(origin - self.span + 1, 1))
        errors = actual[past] - forecasts[past]
        scores = np.where(sizes[past] > 0, divide(errors, np.sqrt(sizes[past])), np.nan)
        count = np.isfinite(scores).sum(axis=0)
        evidence, inflation = count / len(self.offsets) ** 0.5 / self.span**0.5, np.ones(len(mean))
        if self.span > 1:
            # Days share the error of the level, so their sum varies more than unrelated days would.
            guess = (
                1 + np.maximum(days - 1, 0) * (0.03 + 1 / (seen + 1)) + 0.01 * self.offsets.min()
            )
            measured = divide(total(errors**2 * (sizes[past] > 0)), total(sizes[past]))
            inflation = np.maximum((evidence * measured + 4 * guess) / (evidence + 4), 0.8)
        sd = np.sqrt(_unrelated(panel.dispersion[origin], mean, days) * inflation)
        shape = np.clip(divide(mean * mean, sd * sd, 1e8), 1e-3, 1e8)
        smooth = special.gammaincinv(shape, LEVELS[:, None]) * mean / shape
        place = np.minimum((LEVELS[:, None] * count).astype(np.intp), np.maximum(count - 1, 0))
        seen_scores = np.nan_to_num(np.take_along_axis(np.sort(scores, axis=0), place, axis=0))
        own = np.maximum(mean + sd * seen_scores / np.sqrt(inflation), 0)
        weight = trust * evidence / (evidence + 60)
        # Lumpy demand is often exactly zero, which errors around a moving forecast would blur.
        alike = (sizes[past] > 0) & (forecasts[past] > mean / 2)
        zeros = (alike & (actual[past] == 0)).sum(axis=0) / (alike.sum(axis=0) + 10)
        quantiles = (smooth + weight * (own - smooth)) * (LEVELS[:, None] >= zeros)
        return Prediction(mean, sd, quantiles)


def _unrelated(dispersion: Array, mean: Array, days: Array) -> Array:
    """The variance of a total over unrelated days."""
    return np.asarray(dispersion * mean**POWER * np.maximum(days, 1) ** (1 - POWER))
