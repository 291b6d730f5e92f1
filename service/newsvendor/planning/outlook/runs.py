"""From a forecast to runs of demand, period by period."""

from dataclasses import dataclass, replace

import numpy as np

from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.forecasting.shape import Prediction
from newsvendor.forecasting.smoothing import POWER
from newsvendor.models.reorder import paths
from newsvendor.numeric import Array, Index, divide, total

# A period's noise is lognormal, with at most this variance of its logarithm.
_WIDEST_NOISE = 4


@dataclass(frozen=True)
class Runs:
    """A forecast of a total, and each step's mean and own variance.

    `shared` is the relative variance of the level that all steps have in common, and `cycle` the
    length of a week. The first `lead_in` steps are no part of the total. The first `gone` steps
    are over already, and are left out of every run.
    """

    whole: Prediction
    mean: Array
    noise: Array
    shared: Array
    cycle: int
    lead_in: int = 0
    gone: int = 0

    @classmethod
    def of(cls, forecaster: Forecaster, origin: int, lead_in: int = 0) -> "Runs":
        whole = forecaster.predict(origin)
        path = forecaster.path(whole.mean, whole.variance, origin)
        # What is known of the near periods fades for the far ones, so each part has its own level.
        mean = np.vstack([part.mean[origin] * part.shares(origin) for part in forecaster.parts])
        mean *= divide(whole.mean, total(mean))
        noise = path.noise * divide(mean, path.mean)
        if lead_in:
            offsets = forecaster.offsets[0] + np.arange(-lead_in, 0)
            earlier = forecaster.for_other(offsets, "lead-in")
            its_total = earlier.predict(origin)
            before = earlier.path(its_total.mean, its_total.variance, origin)
            mean, noise = np.vstack([before.mean, mean]), np.vstack([before.noise, noise])
        return cls(
            whole, mean, noise, path.shared, forecaster.history.panel.calendar.cycle, lead_in
        )

    def scaled(self, factor: Array, doubt: Array) -> "Runs":
        """See `Prediction.scaled`."""
        return replace(
            self,
            whole=self.whole.scaled(factor, doubt),
            mean=self.mean * factor,
            noise=self.noise * factor**POWER,
            shared=self.shared + doubt**2,
        )

    def by_day(self, days: Index, gone: int) -> "Runs":
        """With each period's demand spread evenly over its `days`."""
        mean, noise = (np.repeat(one / days[:, None], days, 0) for one in (self.mean, self.noise))
        lead_in = int(days[: self.lead_in].sum())
        return replace(self, mean=mean, noise=noise, lead_in=lead_in, gone=gone)

    @property
    def later_mean(self) -> Array:
        """Of a step beyond the forecast."""
        return total(self.mean[-self.cycle :]) / len(self.mean[-self.cycle :])

    def _rows(self, count: int) -> Index:
        """The forecast's last week repeats beyond its end."""
        horizon = len(self.mean)
        rows, repeated = np.arange(max(self.gone + count, horizon)), min(self.cycle, horizon)
        rows[horizon:] = horizon - repeated + np.arange(len(rows) - horizon) % repeated
        return rows

    def expected(self, steps: int) -> Array:
        return self.mean[self._rows(steps)][self.gone : self.gone + steps]

    def _totals(self) -> Array:
        found = paths.slices_of(self.whole.demands())
        return np.where(self.whole.is_whole, np.round(found), found)

    def sample(self, steps: int) -> Array:
        """Of shape (steps, paths, series).

        A total is drawn from the forecast itself, which keeps its spread and shape, and is then
        shared out over the steps by their noise.
        """
        rows, within = self._rows(steps), slice(self.lead_in, len(self.mean))
        mean, ranks = self.mean[rows][:, None], paths.ranks(len(rows) + 2, 1)
        spread = np.minimum(np.log1p(divide(self.noise[rows][:, None], mean**2)), _WIDEST_NOISE)
        drawn = mean * np.exp(np.sqrt(spread) * paths.SCORES[ranks[2:], None] - spread / 2)
        totals, expected = self._totals()[ranks[0]], total(self.mean[within])
        inside = drawn[within]
        # Dividing by the sum shortchanges the noisiest periods, so each is put back to its mean.
        inside *= divide(mean[within], paths.mean_of(divide(inside, total(inside)))[:, None])
        inside *= divide(totals, total(inside))
        of_the_level = np.minimum(divide(self.shared * expected**2, self.whole.variance), 1)
        level = 1 + of_the_level * (divide(totals, expected + 0 * totals, 1.0) - 1)
        drawn[: within.start] *= level
        drawn[within.stop :] *= level
        # Rounding the running total gives whole units with the same sums and means.
        phase = (ranks[1][:, None] + 0.5) / paths.PATHS
        counts = np.diff(np.floor(np.cumsum(drawn, axis=0) + phase), axis=0, prepend=0)
        return np.where(self.whole.is_whole, counts, drawn)[self.gone : self.gone + steps]
