"""From a forecast to runs of demand, step by step."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.forecasting.later import Later
from newsvendor.forecasting.shape import Prediction
from newsvendor.forecasting.smoothing import POWER, running
from newsvendor.models.reorder import paths
from newsvendor.numeric import Array, Index, divide, total

# A step's noise and a level are lognormal, with at most this variance of its logarithm.
_WIDEST_NOISE = 4
# The first rows of a sample's ranks: its total, its rounding, and its level now and later.
_TOTAL, _PHASE, _LEVEL, _LATER, _STEPS = range(5)
# What would not sell within this many tails, each of a year, is taken never to sell.
_TAILS_TO_SELL = 2
# The mean of a random walk varies as the walk itself does this far along.
_ALONG_A_STEP = 1 / 3
# No chance of lasting and no level falls below this, as both are divided by.
_NEXT_TO_NOTHING = 1e-6
# A level moves away as time to this power, a little slower than a random walk would.
_DRIFT_POWER = 0.4
_SCORES = paths.SCORES.astype(np.float32)


@dataclass(frozen=True)
class Runs:
    """A forecast of a total, and each period's mean and own variance, for a series that is on sale.

    The total is of the periods after the `lead_in` and before the tail, which is `later`. `shared`
    is the relative variance of the level that all have in common. A run has any demand at all with
    the chance `on_sale`, and in the tail it may wander and end.

    A step is a period, unless each is spread over its `days`. The first `gone` steps are over.
    """

    whole: Prediction
    near: Array
    noise: Array
    shared: Array
    on_sale: Array
    later: Later
    lead_in: int = 0
    days: Sequence[int] = ()
    gone: int = 0

    @classmethod
    def of(cls, forecaster: Forecaster, origin: int, lead_in: int, tail: int) -> "Runs":
        whole = forecaster.unless_ended(origin)
        path = forecaster.path(whole.mean, whole.variance, origin)
        # What is known of the near periods fades for the far ones, so each part has its own level.
        mean = np.vstack(
            [
                one.level(origin) * one.weights(origin, origin + one.offsets)
                for one in forecaster.parts
            ]
        )
        mean *= divide(whole.moments[0], total(mean))
        noise, later = path.noise * divide(mean, path.mean), Later.of(forecaster, origin, tail)
        dispersion = divide(total(noise), total(mean), 1.0)
        means, noises = [mean], [noise, later.mean * dispersion]
        if lead_in:
            earlier = forecaster.for_other(forecaster.offsets[0] + np.arange(-lead_in, 0))
            its_total = earlier.unless_ended(origin)
            before = earlier.path(its_total.mean, its_total.variance, origin)
            means, noises = [before.mean, *means], [before.noise, *noises]
        on_sale = forecaster.on_sale(origin)
        return cls(
            whole,
            np.vstack(means),
            np.vstack(noises),
            forecaster.totals.level_variance(origin),
            on_sale,
            later,
            lead_in,
        )

    @cached_property
    def mean(self) -> Array:
        return np.vstack([self.near, self.later.mean])

    @property
    def _end(self) -> int:
        return len(self.near)

    def scaled(self, factor: Array, doubt: Array, is_for_good: bool) -> "Runs":
        """See `Prediction.scaled`. Unless it `is_for_good`, the tail stays as it is."""
        applies = (np.arange(len(self.mean)) < self._end)[:, None] | is_for_good
        factors = np.where(applies, factor, 1)
        return replace(
            self,
            whole=self.whole.scaled(factor, doubt),
            near=self.near * factor,
            later=replace(
                self.later,
                mean=self.later.mean * factors[self._end :],
                variance=self.later.variance + doubt**2,
            ),
            noise=self.noise * factors**POWER,
            shared=self.shared + doubt**2,
        )

    def _steps(self, periods: int) -> int:
        return sum(self.days[:periods]) if self.days else periods

    @property
    def steps_of_the_total(self) -> int:
        """From the first step that is not gone, until the tail."""
        return self._steps(self._end) - self.gone

    @property
    def horizon(self) -> int | None:
        return _TAILS_TO_SELL * (self._steps(len(self.mean)) - self._steps(self._end)) or None

    def _into_the_tail(self, steps: Array | Index) -> Array:
        """In periods, with an axis for the items."""
        found = np.maximum(steps - self._steps(self._end), 0)[:, None]
        return np.asarray(found * len(self.mean) / self._steps(len(self.mean)))

    def _survival(self, steps: Array | Index) -> Array:
        lasting = np.exp(-self.later.hazard * self._into_the_tail(steps))
        return np.asarray(self.on_sale * np.maximum(lasting, _NEXT_TO_NOTHING))

    def _drifted(self, steps: Array | Index) -> Array:
        """The share of the way from the level now to the later one."""
        return np.minimum(self._into_the_tail(steps) / self.later.reach, 1) ** _DRIFT_POWER

    @cached_property
    def _later_variance(self) -> Array:
        return np.maximum(self.later.variance, self.shared)

    def _level_variance(self, steps: Index) -> Array:
        return self.shared + (self._later_variance - self.shared) * self._drifted(steps) ** 2

    @cached_property
    def _of_the_level(self) -> Array:
        """The share of the total's variance."""
        expected = total(self.near[self.lead_in :])
        return np.minimum(divide(self.shared * expected**2, self.whole.variance), 1)

    def _levels(self, ranks: Index) -> Array:
        """Each run's now and later, on a first axis. A large total makes high ones likelier."""
        of_the_total, now, later = paths.SCORES[ranks[[_TOTAL, _LEVEL, _LATER]]]
        told, kept = self._of_the_level[:, None], divide(self.shared, self._later_variance)[:, None]
        now = np.sqrt(told) * of_the_total + np.sqrt(1 - told) * now
        later = np.sqrt(kept) * now + np.sqrt(1 - kept) * later
        spreads = np.log1p(np.array([self.shared, self._later_variance]))[..., None]
        found = np.exp(np.sqrt(np.minimum(spreads, _WIDEST_NOISE)) * np.array([now, later]))
        # A few runs would miss the mean of a wide level by chance.
        return divide(found, paths.mean_of(found)[..., None] + 0 * found, 1.0)

    def _by_step(self, values: Array, count: int) -> Array:
        """For the first `count` steps, with those that are gone."""
        if self.days:
            days = np.array(self.days)
            values = np.repeat(values / days[:, None], days, axis=0)
        last = values[self._steps(self._end) :]
        beyond = total(last) / len(last) * self.later.lasting if len(last) else 0 * values[0]
        more = np.broadcast_to(beyond, (max(count - len(values), 0), len(beyond)))
        return np.vstack([values[:count], more])

    @cached_property
    def _expected_so_far(self) -> list[Array]:
        return [np.zeros((2, 0, len(self.shared)))]

    def _expected(self, count: int) -> Array:
        """The same for the mean and the noise, with the chance that the series has ended."""
        kept = self._expected_so_far
        if kept[0].shape[1] < count:
            survival = self._survival(np.arange(count, dtype=float) + 0.5)
            kept[0] = np.array([self._by_step(one, count) for one in (self.mean, self.noise)])
            kept[0] *= survival
        return kept[0][:, :count]

    def moments(self, periods: int) -> tuple[Array, Array]:
        mean, noise = self._expected(self.gone + periods)
        of_the_level = self._level_variance(np.arange(len(mean))) * mean * total(self.near)
        return mean[self.gone :], (noise + of_the_level)[self.gone :]

    def _sums(self, edges: Index) -> list[Array]:
        """Of those two, between each two of some steps."""
        return [np.diff(running(one)[edges], axis=0) for one in self._expected(int(edges[-1]))]

    @cached_property
    def _totals(self) -> Array:
        found = paths.slices_of(self.whole.demands())
        return np.where(self.whole.is_whole[:, None], np.round(found), found)

    def _by_period(self, ranks: Index, level: Array) -> Array:
        """Until the tail.

        A total is drawn from the forecast itself, which keeps its spread and shape, and is then
        shared out over the periods by their noise.
        """
        mean, within = self.near, slice(self.lead_in, None)
        drawn = _lognormal(mean, self.noise[: self._end], ranks[_STEPS:])
        totals, inside = self._totals[:, ranks[_TOTAL]], drawn[within]
        # Dividing by the sum shortchanges the noisiest periods, so each is put back to its mean.
        shares = paths.mean_of(inside * divide(np.ones(1), inside.sum(axis=0)))
        inside *= divide(mean[within], shares)[..., None]
        inside *= divide(totals, inside.sum(axis=0))
        drawn[: self.lead_in] *= level
        return drawn

    def _by_day(self, drawn: Array, ranks: Index) -> Array:
        """The same runs, with each period shared out over its days."""
        days = np.array(self.days[: self._end])
        mean, noise = (self._by_step(one, days.sum()) for one in (self.mean, self.noise))
        weights = _lognormal(mean, noise, ranks)
        sums = np.add.reduceat(weights, np.cumsum(days) - days)
        return np.asarray(weights * np.repeat(divide(drawn, sums), days, axis=0))

    def _in_the_tail(self, edges: Index, levels: Array, luck: Array, ranks: Index) -> Array:
        """Between each two of some steps. A run goes on while its `luck` is under the survival."""
        within = edges[:-1] + _ALONG_A_STEP * np.diff(edges).astype(float)
        mean, noise = self._sums(edges)
        survival = self._survival(within)
        found = _lognormal(mean, noise * survival, ranks)
        way = self._drifted(within)[..., None]
        found *= levels[0] + way * (levels[1] - levels[0])
        # The share of each step before the run's end, over what that share is on average.
        lasts = np.log(self.on_sale[:, None] / luck + 1e-300) / (self.later.hazard[:, None] + 1e-12)
        times = self._into_the_tail(edges)[..., None]
        shares = np.clip((lasts - times[:-1]) / np.diff(times, axis=0), 0, 1)
        rate = self.later.hazard[:, None] * np.diff(times, axis=0)
        usual = self._survival(edges[:-1])[..., None] * special.exprel(-rate)
        return np.asarray(found * shares * divide(1 + 0 * usual, usual))

    def sample(self, bounds: Sequence[int], count: int) -> Array:
        edges, near = self.gone + np.array(bounds), self._steps(self._end)
        beyond = np.flatnonzero(edges > near)
        # One sample for all, since the same row of two would be far from independent.
        rows = np.cumsum([_STEPS + self._end, len(beyond), near * bool(self.days)])
        ranks, of_the_tail, of_days = np.split(paths.ranks(int(rows[-1]), 1, count), rows[:-1])
        levels, luck = self._levels(ranks), paths.luck("ended", 0, count)
        drawn = self._by_period(ranks, levels[0])
        if (self.on_sale < 1).any():
            drawn *= luck < self.on_sale[:, None]
        drawn = self._by_day(drawn, of_days) if self.days else drawn
        sums = np.zeros((len(drawn) + 1, *drawn.shape[1:]))
        for step, own in enumerate(drawn):
            np.add(sums[step], own, out=sums[step + 1])
        if not np.array_equal(edges, np.arange(len(sums))):
            sums = sums[np.minimum(edges, near)]
        if len(beyond):
            later = self._in_the_tail(np.append(near, edges[beyond]), levels, luck, of_the_tail)
            sums[beyond] += np.cumsum(later, axis=0)
        # Rounding the running total gives whole units with the same sums and means.
        is_whole, phase = self.whole.is_whole, (ranks[_PHASE] + 0.5) / paths.MANY
        sums += phase * is_whole[:, None]
        np.floor(sums, out=sums, where=is_whole[:, None] if not is_whole.all() else True)
        return np.asarray(np.diff(sums, axis=0))

    def levels(self, sold: Array, periods: Sequence[int]) -> Array:
        """Each stretch's sales count as far as the level is less sure than they are."""
        edges = self.gone + np.array([0, *periods])
        due, noise = self._sums(edges)
        moved = divide(1 + self._level_variance(edges), self._survival(edges), 1.0)
        found, level, doubt = np.empty(sold.shape), np.ones(sold.shape[1:]), moved[0] - 1
        for step, came in enumerate(np.diff(sold, axis=0, prepend=0)):
            doubt = doubt + np.maximum(moved[step + 1] - moved[step], 0)
            gain = divide(doubt * due[step], doubt * due[step] ** 2 + noise[step])
            level = level + gain[:, None] * (came - level * due[step][:, None])
            found[step], doubt = level, doubt * (1 - gain * due[step])
        return np.maximum(found, _NEXT_TO_NOTHING)


def _lognormal(mean: Array, variance: Array, ranks: Index) -> Array:
    """With a row of `ranks` for each row of the moments."""
    spread = np.minimum(np.log1p(divide(variance, mean**2)), _WIDEST_NOISE)[..., None]
    # Single precision is ample for a draw, and several times quicker.
    found = np.sqrt(spread, dtype=np.float32) * _SCORES[ranks[: len(mean)]][:, None]
    drawn = np.exp(found, out=found).astype(float)
    drawn *= mean[..., None] * np.exp(-spread / 2)
    return drawn
