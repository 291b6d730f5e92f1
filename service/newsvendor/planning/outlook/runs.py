"""From a forecast to runs of demand, period by period."""

from dataclasses import dataclass

import numpy as np

from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.forecasting.shape import Prediction
from newsvendor.forecasting.smoothing import POWER
from newsvendor.models.reorder import paths
from newsvendor.numeric import Array, divide, total

# A period's noise is lognormal, with at most this variance of its logarithm.
_WIDEST_NOISE = 4


@dataclass(frozen=True)
class Outlook:
    """A forecast of the total from now on, and each period's mean and own variance.

    `shared` is the relative variance of the level that all periods have in common.
    """

    whole: Prediction
    mean: Array
    noise: Array
    shared: Array

    @classmethod
    def of(cls, forecaster: Forecaster, origin: int) -> "Outlook":
        whole = forecaster.predict(origin)
        path = forecaster.path(whole.mean, whole.variance, origin)
        # What is known of the near periods fades for the far ones, so each part has its own level.
        mean = np.vstack([part.mean[origin] * part.shares(origin) for part in forecaster.parts])
        mean *= divide(whole.mean, total(mean))
        return cls(whole, mean, path.noise * divide(mean, path.mean), path.shared)

    @classmethod
    def even(cls, some: Prediction, periods: int, horizon: int) -> "Outlook":
        """From a borrowed forecast of some periods, whose doubt is mostly that of the level."""
        mean = np.repeat(some.mean[None] / periods, horizon, axis=0)
        shared = divide(np.maximum(some.variance - some.mean, 0), some.mean**2)
        expected = total(mean)
        whole = Prediction.plain(expected, expected + shared * expected**2, some.is_whole)
        return cls(whole, mean, mean, shared)

    def scaled(self, factor: Array, doubt: Array) -> "Outlook":
        """See `Prediction.scaled`."""
        whole, noise = self.whole.scaled(factor, doubt), self.noise * factor**POWER
        return Outlook(whole, self.mean * factor, noise, self.shared + doubt**2)

    def later_mean(self, cycle: int) -> Array:
        """Of a period beyond the forecast."""
        return total(self.mean[-cycle:]) / len(self.mean[-cycle:])

    def _totals(self) -> Array:
        found = paths.slices_of(self.whole.demands())
        return np.where(self.whole.is_whole, np.round(found), found)

    def sample(self, periods: int, cycle: int) -> Array:
        """Of shape (periods, paths, series). The forecast's last week repeats beyond its end.

        A total is drawn from the forecast itself, which keeps its spread and shape, and is then
        shared out over the periods by their noise.
        """
        horizon = len(self.mean)
        count, repeated = max(periods, horizon), min(cycle, horizon)
        rows = np.arange(count)
        rows[horizon:] = horizon - repeated + np.arange(count - horizon) % repeated
        mean, ranks = self.mean[rows][:, None], paths.ranks(count + 2, 1)
        spread = np.minimum(np.log1p(divide(self.noise[rows][:, None], mean**2)), _WIDEST_NOISE)
        drawn = mean * np.exp(np.sqrt(spread) * paths.SCORES[ranks[2:], None] - spread / 2)
        totals, expected = self._totals()[ranks[0]], total(self.mean)
        inside = drawn[:horizon]
        # Dividing by the sum shortchanges the noisiest periods, so each is put back to its mean.
        inside *= divide(mean[:horizon], paths.mean_of(divide(inside, total(inside)))[:, None])
        inside *= divide(totals, total(inside))
        of_the_level = np.minimum(divide(self.shared * expected**2, self.whole.variance), 1)
        drawn[horizon:] *= 1 + of_the_level * (divide(totals, expected + 0 * totals, 1.0) - 1)
        # Rounding the running total gives whole units with the same sums and means.
        phase = (ranks[1][:, None] + 0.5) / paths.PATHS
        counts = np.diff(np.floor(np.cumsum(drawn, axis=0) + phase), axis=0, prepend=0)
        return np.where(self.whole.is_whole, counts, drawn)[:periods]
