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

from newsvendor.fitting.periods import window_sum
from newsvendor.numeric import Array, Index, Mask, any_of, divide, take, total

LEVELS = np.array([0.001, 0.01, 0.025, *np.arange(1, 20).round() / 20, 0.975, 0.99, 0.999])

_LEVEL_MEMORIES = (0.995, 0.975, 0.93, 0.85, 0.7, 0.4)
_WEEKDAY_MEMORIES = (0.99, 0.9, 0.75)
_SCORE_MEMORY = 0.995
_SHARPNESS = 0.25
# Variance grows as the mean to this power: between a Poisson's 1 and a constant ratio's 2.
_POWER = 1.5
_OUTLIER = 2.5
_MOST_PASSES = 24
_ERROR_WINDOW = 365


def _remembered(values: Array, memory: float, delay: int = 1) -> Array:
    """The discounted sum of what was known `delay` rows earlier."""
    # Importing scipy.signal takes half a second, which only forecasts should pay.
    from scipy.signal import lfilter

    found = np.zeros(values.shape)
    if delay < len(values):
        found[delay:] = lfilter([1.0], [1.0, -memory], values[:-delay], axis=0)
    return found


@dataclass(frozen=True)
class Prediction:
    """One forecast for each series. `quantiles` has a row for each of `LEVELS`."""

    mean: Array
    sd: Array
    quantiles: Array


@dataclass(frozen=True)
class Panel:
    """The smoothers over one history, with a spare row at the end for each weekday.

    They learn from `tamed` and are scored on `demand`. `doubt` is a filled-in value's variance.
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
                    sold[rows] = _remembered(self.tamed[rows], memory)
                    usual[rows] = _remembered((week * self.is_open)[rows], memory)
                    seen[rows] = _remembered(self.is_open[rows], memory)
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
            sold = _remembered(self.tamed, memory)[:, None] + 1e-3 * slower
            slower = divide(sold, _remembered(exposure, memory) + 1e-3 * bool(found))
            found.append(slower)
        return np.stack(found, axis=1)

    @cached_property
    def is_scored(self) -> Array:
        """The open periods that had enough before them to make a fair forecast."""
        seen = np.cumsum(self.is_open, axis=0)
        return np.asarray(self.is_open * (seen > self.cycle + 1))

    def regret(self, forecasts: Array, actual: Array, scored: Array, delay: int) -> Array:
        """How far each smoother has lately trailed the best, in periods' worth of error."""
        losses = np.abs(forecasts - actual[:, None, None]) * scored[:, None, None]
        losses = _remembered(losses, _SCORE_MEMORY, delay)
        count = _remembered(scored, _SCORE_MEMORY, delay)[:, None, None]
        best = losses.min(axis=(1, 2), keepdims=True)
        return np.asarray(2 * count * divide(losses - best, best + 1e-3 * losses))

    @cached_property
    def step_regret(self) -> Array:
        return self.regret(self.levels * self.indices[:, None], self.demand, self.is_scored, 1)

    @cached_property
    def step_mean(self) -> Array:
        return _blend(self.levels * self.indices[:, None], self.step_regret)

    @cached_property
    def dispersion(self) -> Array:
        """The variance of a one-period error, over the forecast to `_POWER`."""
        squares = ((self.demand - self.step_mean) ** 2 + self.doubt) * self.is_scored
        sizes = self.step_mean**_POWER * self.is_scored
        # Until there are errors to go by, use the spread of the sales themselves.
        count = _remembered(self.is_open, 1)
        mean = divide(_remembered(self.demand, 1), count)
        spread = np.maximum(_remembered(self.demand**2 + self.doubt, 1) - count * mean * mean, 0)
        early = (
            (spread + 0.1 * mean * mean)
            / np.maximum(count - 1, 1)
            * (1 + divide(1 + 0 * count, count))
        )
        weight = 3 * 0.9**count
        slow, fast = (
            divide(
                _remembered(squares, memory) + weight * early,
                _remembered(sizes, memory) + weight * mean**_POWER,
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


def learn(sales: Array, is_open: Mask, sold_out: Mask, is_whole: Mask, cycle: int) -> Panel:
    """Fit the panel. Sold-out periods are filled in, and freak ones pulled in, by its forecasts."""
    spare = np.zeros((cycle, sales.shape[1]))
    sales, opened = np.vstack([sales * is_open, spare]), np.vstack([is_open.astype(float), spare])
    censored = np.vstack([sold_out & is_open, spare > 0])
    demand, doubt = sales.copy(), 0 * sales
    # The more of a series is missing, the more passes it needs to settle.
    passes = any_of(censored) * (2 + 30 * divide(total(censored * opened), total(opened)))
    for done in range(_MOST_PASSES):
        if not len(series := np.flatnonzero(passes > done)):
            break
        part = take(Panel(demand, demand, opened, doubt, cycle), series)
        mean = part.step_mean
        variance = np.maximum(part.dispersion * mean**_POWER, (0.05 * mean) ** 2)
        rows, places = (censored[:, series] & (mean > 0)).nonzero()
        cells = rows, series[places]
        floor = np.maximum(sales[cells] - 0.5 * is_whole[cells[1]], 0)
        filled, doubt[cells] = _beyond(floor, mean[rows, places], variance[rows, places])
        demand[cells] = np.maximum(filled, sales[cells])
    panel = Panel(demand, demand, opened, doubt, cycle)
    mean = panel.step_mean
    ceiling = mean + _OUTLIER * np.sqrt(panel.dispersion * mean**_POWER)
    is_freak = (
        (panel.demand > ceiling)
        & (mean > 3 * is_whole)
        & (np.cumsum(opened, axis=0) > 4 * cycle + 4)
    )
    # A second high period within a few is a new level, not a freak.
    is_freak &= window_sum(is_freak.astype(float), 3, 0) < 2
    return replace(panel, tamed=np.where(is_freak, ceiling, panel.demand))


def _beyond(floor: Array, mean: Array, variance: Array) -> tuple[Array, Array]:
    """The mean and variance of a gamma, given that it is above `floor`."""
    shape, scale = mean * mean / variance, variance / mean
    none, one, two = (special.gammaincc(shape + extra, floor / scale) for extra in range(3))
    is_remote = none < 1e-12
    first = np.where(is_remote, floor + scale, mean * divide(one, none))
    second = mean * (mean + scale) * divide(two, none)
    return first, np.where(is_remote, scale * scale, np.maximum(second - first * first, 0))


@dataclass(frozen=True)
class Horizon:
    """Forecasts of the total over the periods that lie `offsets` after an origin."""

    panel: Panel
    offsets: Index

    @property
    def span(self) -> int:
        return int(self.offsets.max()) + 1

    @cached_property
    def _history(self) -> tuple[Array, Array, Array]:
        """From every origin: the regret, the error, and its variance if days were unrelated."""
        panel, count = self.panel, len(self.panel.demand)
        if self.span == 1:
            sizes = panel.dispersion * panel.step_mean**_POWER * panel.is_scored
            return panel.step_regret, panel.demand - panel.step_mean, sizes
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
        return regret, actual - mean, _unrelated(panel.dispersion, mean, days) * scored

    def predict(self, origin: int, will_open: Mask, trust: Array) -> Prediction:
        """`will_open` has a row for each offset. `trust` weighs the shape of past errors."""
        panel, (regret, errors, sizes) = self.panel, self._history
        exposure = total(panel.indices[origin + self.offsets % panel.cycle] * will_open[:, None])
        mean = _blend((panel.levels[origin] * exposure)[None], regret[[origin]])[0]
        days, seen = will_open.sum(axis=0), total(panel.is_open[: max(origin, 1)])
        past = slice(max(origin - self.span - _ERROR_WINDOW, 0), max(origin - self.span + 1, 1))
        scores = np.where(sizes[past] > 0, divide(errors[past], np.sqrt(sizes[past])), np.nan)
        count = np.isfinite(scores).sum(axis=0)
        evidence, inflation = count / len(self.offsets) ** 0.5 / self.span**0.5, np.ones(len(mean))
        if self.span > 1:
            # Days share the error of the level, so their sum varies more than unrelated days would.
            guess = (
                1 + np.maximum(days - 1, 0) * (0.03 + 1 / (seen + 1)) + 0.01 * self.offsets.min()
            )
            measured = divide(total(errors[past] ** 2 * (sizes[past] > 0)), total(sizes[past]))
            inflation = np.maximum((evidence * measured + 4 * guess) / (evidence + 4), 0.8)
        sd = np.sqrt(_unrelated(panel.dispersion[origin], mean, days) * inflation)
        shape = np.clip(divide(mean * mean, sd * sd, 1e8), 1e-3, 1e8)
        smooth = special.gammaincinv(shape, LEVELS[:, None]) * mean / shape
        place = np.minimum((LEVELS[:, None] * count).astype(np.intp), np.maximum(count - 1, 0))
        seen_scores = np.nan_to_num(np.take_along_axis(np.sort(scores, axis=0), place, axis=0))
        own = np.maximum(mean + sd * seen_scores / np.sqrt(inflation), 0)
        weight = trust * evidence / (evidence + 60)
        return Prediction(mean, sd, smooth + weight * (own - smooth))


def _unrelated(dispersion: Array, mean: Array, days: Array) -> Array:
    """The variance of a total over unrelated days."""
    return np.asarray(dispersion * mean**_POWER * np.maximum(days, 1) ** (1 - _POWER))
