"""From a forecast to runs of demand, step by step."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.forecasting.shape import Prediction
from newsvendor.forecasting.smoothing import POWER
from newsvendor.models.reorder import paths
from newsvendor.numeric import Array, Index, divide, total

# A step's noise is lognormal, with at most this variance of its logarithm.
_WIDEST_NOISE = 4
# The first rows of a sample's ranks: its total, its rounding, and its level beyond the total.
_TOTAL, _PHASE, _LEVEL, _STEPS = range(4)


@dataclass(frozen=True)
class Runs:
    """A forecast of a total, and each period's mean and own variance.

    The total is of the periods after the `lead_in` and before the `tail`. Beyond the last, the
    tail's mean goes on. `shared` is the relative variance of the level that all have in common.

    A step is a period, unless each is spread over its `days`. The first `gone` steps are over.
    """

    whole: Prediction
    mean: Array
    noise: Array
    shared: Array
    lead_in: int = 0
    tail: int = 0
    days: Sequence[int] = ()
    gone: int = 0

    @classmethod
    def of(cls, forecaster: Forecaster, origin: int, lead_in: int, tail: int) -> "Runs":
        whole = forecaster.predict(origin)
        path = forecaster.path(whole.mean, whole.variance, origin)
        # What is known of the near periods fades for the far ones, so each part has its own level.
        mean = np.vstack([part.mean[origin] * part.shares(origin) for part in forecaster.parts])
        mean *= divide(whole.mean, total(mean))
        noise = path.noise * divide(mean, path.mean)
        later = forecaster.later(whole.mean, origin, tail)
        means, noises = [mean, later], [noise, later * divide(total(noise), whole.mean, 1.0)]
        if lead_in:
            earlier = forecaster.for_other(
                forecaster.offsets[0] + np.arange(-lead_in, 0), "lead-in"
            )
            its_total = earlier.predict(origin)
            before = earlier.path(its_total.mean, its_total.variance, origin)
            means, noises = [before.mean, *means], [before.noise, *noises]
        return cls(whole, np.vstack(means), np.vstack(noises), path.shared, lead_in, tail)

    @property
    def _end(self) -> int:
        return len(self.mean) - self.tail

    def scaled(self, factor: Array, doubt: Array, is_for_good: bool) -> "Runs":
        """See `Prediction.scaled`. Unless it `is_for_good`, the tail stays as it is."""
        applies = (np.arange(len(self.mean)) < self._end)[:, None] | is_for_good
        factors = np.where(applies, factor, 1)
        return replace(
            self,
            whole=self.whole.scaled(factor, doubt),
            mean=self.mean * factors,
            noise=self.noise * factors**POWER,
            shared=self.shared + doubt**2,
        )

    @property
    def steps_of_the_total(self) -> int:
        """From the first step that is not gone, until the tail."""
        return (sum(self.days[: self._end]) if self.days else self._end) - self.gone

    def _by_step(self, values: Array, count: int) -> Array:
        """For the first `count` steps, with those that are gone."""
        last = values[self._end :]
        if self.days:
            days = np.array(self.days)
            values = np.repeat(values / days[:, None], days, axis=0)
            last = values[days[: self._end].sum() :]
        beyond = total(last) / len(last) if len(last) else 0 * values[0]
        more = np.broadcast_to(beyond, (max(count - len(values), 0), len(beyond)))
        return np.vstack([values[:count], more])

    def moments(self, periods: int) -> tuple[Array, Array]:
        mean, noise = (self._by_step(one, self.gone + periods) for one in (self.mean, self.noise))
        of_the_level = self.shared * mean * total(self.mean[: self._end])
        return mean[self.gone :], (noise + of_the_level)[self.gone :]

    def _sums(self, values: Array, edges: Index) -> Array:
        """From the first step until each of some edges."""
        steps = self._by_step(values, int(edges[-1]))
        return np.asarray(np.cumsum(np.vstack([0 * values[:1], steps]), axis=0)[edges])

    @cached_property
    def _totals(self) -> Array:
        found = paths.slices_of(self.whole.demands())
        return np.where(self.whole.is_whole[:, None], np.round(found), found)

    def _by_period(self, ranks: Index) -> tuple[Array, Array]:
        """Until the tail; and each run's level.

        A total is drawn from the forecast itself, which keeps its spread and shape, and is then
        shared out over the periods by their noise.
        """
        mean, within = self.mean[: self._end], slice(self.lead_in, None)
        drawn = _lognormal(mean, self.noise[: self._end], ranks[_STEPS:])
        totals, expected, inside = (
            self._totals[:, ranks[_TOTAL]],
            total(mean[within]),
            drawn[within],
        )
        # Dividing by the sum shortchanges the noisiest periods, so each is put back to its mean.
        shares = paths.mean_of(divide(inside, inside.sum(axis=0)))
        inside *= divide(mean[within], shares)[..., None]
        inside *= divide(totals, inside.sum(axis=0))
        of_the_level = np.minimum(divide(self.shared * expected**2, self.whole.variance), 1)
        level = 1 + of_the_level[:, None] * (divide(totals, expected[:, None], 1.0) - 1)
        drawn[: self.lead_in] *= level
        unseen = (self.shared * (1 - of_the_level))[None]
        return drawn, level * _lognormal(np.ones(unseen.shape), unseen, ranks[[_LEVEL]])[0]

    def _by_day(self, drawn: Array) -> Array:
        """The same runs, with each period shared out over its days."""
        days, count = np.array(self.days[: self._end]), drawn.shape[-1]
        mean, noise = (self._by_step(one, days.sum()) for one in (self.mean, self.noise))
        weights = _lognormal(mean, noise, paths.ranks(int(days.sum()), 1, count, seed=1))
        sums = np.add.reduceat(weights, np.cumsum(days) - days)
        return np.asarray(weights * np.repeat(divide(drawn, sums), days, axis=0))

    def sample(self, bounds: Sequence[int], count: int) -> Array:
        ranks, edges = paths.ranks(_STEPS + self._end, 1, count), self.gone + np.array(bounds)
        drawn, level = self._by_period(ranks)
        drawn = self._by_day(drawn) if self.days else drawn
        sums = np.zeros((len(drawn) + 1, *drawn.shape[1:]))
        for step, own in enumerate(drawn):
            np.add(sums[step], own, out=sums[step + 1])
        sums, beyond = sums[np.minimum(edges, len(drawn))], np.flatnonzero(edges > len(drawn))
        if len(beyond):
            pieces = np.append(len(drawn), edges[beyond])
            mean, noise = (
                np.diff(self._sums(one, pieces), axis=0) for one in (self.mean, self.noise)
            )
            later = _lognormal(mean, noise, paths.ranks(len(beyond), 1, count, seed=2)) * level
            sums[beyond] += np.cumsum(later, axis=0)
        # Rounding the running total gives whole units with the same sums and means.
        is_whole, phase = self.whole.is_whole, (ranks[_PHASE] + 0.5) / paths.MANY
        sums += phase * is_whole[:, None]
        np.floor(sums, out=sums, where=is_whole[:, None] if not is_whole.all() else True)
        return np.asarray(np.diff(sums, axis=0))

    def levels(self, sold: Array, periods: Sequence[int]) -> Array:
        """Sales so far count as far as the level is less sure than they are."""
        edges = self.gone + np.array(periods)
        due = self._sums(self.mean, edges) - self._sums(self.mean, np.array([self.gone]))
        dispersion = divide(total(self.noise), total(self.mean), 1.0) + 1e-12
        belief = self.shared / dispersion
        return np.asarray((1 + belief[:, None] * sold) / (1 + belief * due)[..., None])


def _lognormal(mean: Array, variance: Array, ranks: Index) -> Array:
    """With a row of `ranks` for each row of the moments."""
    spread = np.minimum(np.log1p(divide(variance, mean**2)), _WIDEST_NOISE)[..., None]
    found = np.sqrt(spread) * paths.SCORES[ranks[: len(mean)]][:, None]
    np.exp(found, out=found)
    found *= mean[..., None] * np.exp(-spread / 2)
    return found
