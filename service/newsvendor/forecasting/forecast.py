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

from newsvendor.forecasting.smoothing import POWER, remembered, window_sum
from newsvendor.numeric import Array, Index, Mask, divide, total

LEVELS = np.array([0.001, 0.01, 0.025, *np.arange(1, 20).round() / 20, 0.975, 0.99, 0.999])

_LEVEL_MEMORIES = (0.995, 0.975, 0.93, 0.85, 0.7, 0.4)
_WEEKDAY_MEMORIES = (0.99, 0.9, 0.75)
_SCORE_MEMORY = 0.995
_SHARPNESS = 0.25
_OUTLIER = 2.5
_ERROR_WINDOW = 365
# A weekday's factor starts from this many imagined sales that were just as on other days.
_IMAGINED_SALES = 3
# A past error is scaled up to today's spread by this much at most.
_MOST_STRETCH = 2.5
# Demand is taken to stay under this many times the largest seen, in variance and in the far tail.
_ROOM_FOR_VARIANCE, _ROOM_FOR_THE_TAIL = 1.25, 2.5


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
    is_whole: Mask
    cycle: int

    @cached_property
    def sale_count(self) -> Array:
        return remembered((self.demand > 0).astype(float), 1)

    @cached_property
    def wait(self) -> Array:
        """How many empty periods there have been for each one with a sale."""
        empty = remembered(self.is_open, 1) - self.sale_count
        return empty / np.maximum(self.sale_count, 1)

    @cached_property
    def sale_size(self) -> Array:
        return divide(remembered(self.tamed, 1), self.sale_count)

    @cached_property
    def largest(self) -> Array:
        highest = np.maximum.accumulate(self.demand + np.sqrt(self.doubt), axis=0)
        return np.vstack([0 * highest[:1], highest[:-1]])

    def error_size(self, mean: Array, rows: int | slice = slice(None)) -> Array:
        """What the variance of an error is proportional to.

        A sparse series errs by a whole sale however small its forecast, so this does not vanish.
        """
        lump = (self.sale_size * self.wait / (1 + self.wait))[rows]
        return np.asarray(mean * (mean + lump) ** (POWER - 1))

    @cached_property
    def indices(self) -> Array:
        """Weekday factors, of shape (periods, memories, series)."""
        cycle, count = self.cycle, len(self.demand)
        found = [np.ones(self.demand.shape)]
        if cycle > 1:
            week = divide(
                window_sum(self.tamed, cycle - 1, 0), window_sum(self.is_open, cycle - 1, 0)
            )
            lump = self.sale_size * self.wait / (1 + self.wait)
            imagined = _IMAGINED_SALES * (lump + self.is_whole)
            for memory in _WEEKDAY_MEMORIES:
                sold, usual = (np.empty(self.demand.shape) for _ in range(2))
                for day in range(min(cycle, count)):
                    rows = slice(day, None, cycle)
                    sold[rows] = remembered(self.tamed[rows], memory)
                    usual[rows] = remembered((week * self.is_open)[rows], memory)
                found.append(divide(sold + imagined, usual + imagined, 1.0))
        return np.stack(found, axis=1)

    @cached_property
    def levels(self) -> Array:
        """Levels, of shape (periods, speeds, memories, series)."""
        exposure = self.indices * self.is_open[:, None]
        found: list[Array] = []
        slower = np.zeros(self.indices.shape)
        for memory in _LEVEL_MEMORIES:
            # A fast level leans on a slower one when it has seen too little: after a long closure,
            # or for as long as a sparse series waits for a sale.
            lean = (1e-3 + self.wait[:, None]) * bool(found)
            sold = remembered(self.tamed, memory)[:, None] + lean * slower
            slower = divide(sold, remembered(exposure, memory) + lean)
            found.append(slower)
        return np.stack(found, axis=1)

    @cached_property
    def is_scored(self) -> Array:
        """The open periods that had enough before them to make a fair forecast."""
        seen = np.cumsum(self.is_open, axis=0)
        return np.asarray(self.is_open * (seen > self.cycle + 1) * (self.sale_count > 0))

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
        """The variance of a one-period error, over its `error_size`."""
        squares = ((self.demand - self.step_mean) ** 2 + self.doubt) * self.is_scored
        sizes = self.error_size(self.step_mean) * self.is_scored
        # Until there are errors to go by, use the spread of the sales themselves.
        count = remembered(self.is_open, 1)
        mean = divide(remembered(self.demand, 1), count)
        spread = np.maximum(remembered(self.demand**2 + self.doubt, 1) - count * mean * mean, 0)
        early = (
            (spread + 0.1 * mean * mean)
            / np.maximum(count - 1, 1)
            * (1 + divide(1 + 0 * count, count))
        )
        weight = 3 * 0.9**self.sale_count * (1 + self.wait)
        slow, fast = (
            divide(
                remembered(squares, memory) + weight * early,
                remembered(sizes, memory) + weight * self.error_size(mean),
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
    panel = Panel(demand, demand, opened, doubt, is_whole, cycle)
    mean = panel.step_mean
    ceiling = mean + _OUTLIER * np.sqrt(panel.dispersion * panel.error_size(mean))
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
            sizes = panel.dispersion * panel.error_size(panel.step_mean) * panel.is_scored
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
        return regret, mean, actual, self._unrelated(mean, days) * scored

    def predict(self, origin: int, will_open: Mask, trust: Array) -> Prediction:
        """`will_open` has a row for each offset. `trust` weighs the shape of past errors."""
        panel, (regret, forecasts, actual, sizes) = self.panel, self._history
        exposure = total(panel.indices[origin + self.offsets % panel.cycle] * will_open[:, None])
        mean = _blend((panel.levels[origin] * exposure)[None], regret[[origin]])[0]
        days, seen = will_open.sum(axis=0), total(panel.is_open[: max(origin, 1)])
        past = slice(max(origin - self.span - _ERROR_WINDOW, 0), max(origin - self.span + 1, 1))
        errors = actual[past] - forecasts[past]
        unrelated = self._unrelated(mean, days, origin)
        scales = np.sqrt(np.maximum(sizes[past], unrelated / _MOST_STRETCH**2))
        scores = np.where(sizes[past] > 0, divide(errors, scales), np.nan)
        count = np.isfinite(scores).sum(axis=0)
        evidence, inflation = count / len(self.offsets) ** 0.5 / self.span**0.5, np.ones(len(mean))
        if self.span > 1:
            # Days share the error of the level, so their sum varies more than unrelated days would.
            guess = (
                1 + np.maximum(days - 1, 0) * (0.03 + 1 / (seen + 1)) + 0.01 * self.offsets.min()
            )
            measured = divide(total(errors**2 * (sizes[past] > 0)), total(sizes[past]))
            inflation = np.maximum((evidence * measured + 4 * guess) / (evidence + 4), 0.8)
        most = np.maximum(panel.largest[origin] * days, mean)
        # What lies between 0 and a bound cannot vary by more than this.
        widest = mean * (_ROOM_FOR_VARIANCE * most - mean + panel.is_whole)
        sd = np.sqrt(np.minimum(unrelated * inflation, widest))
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
        quantiles = np.minimum(quantiles, _ROOM_FOR_THE_TAIL * most + panel.is_whole)
        return Prediction(mean, sd, np.where(panel.is_whole, np.round(quantiles), quantiles))

    def _unrelated(self, mean: Array, days: Array, rows: int | slice = slice(None)) -> Array:
        """The variance of a total over unrelated days."""
        size = self.panel.error_size(mean / np.maximum(days, 1), rows)
        return np.asarray(self.panel.dispersion[rows] * size * days)
