"""What follows the periods that are forecast, from a second forecast some months further on."""

from dataclasses import dataclass

import numpy as np

from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.numeric import Array, Index, divide

# That forecast begins this long after the first one ends, and is this long: in days, and at the
# least in periods. It reaches no further than this share of the history, from which it learns.
_GAP_DAYS, _GAP_PERIODS, _LENGTH_DAYS, _LENGTH_PERIODS = 42, 3, 91, 6
_OF_THE_HISTORY = 0.6
_SMALLEST_SURVIVAL = 1e-3


@dataclass(frozen=True)
class Later:
    """`mean` has a row for each period, for a series that is then on sale.

    In each period a series ends with the chance `hazard`. After `reach` periods its level has the
    relative `variance`. The following years sell `lasting` times as much as this one.
    """

    mean: Array
    hazard: Array
    reach: Array
    variance: Array
    lasting: Array

    @classmethod
    def of(cls, near: Forecaster, origin: int, count: int) -> "Later":
        if not count:
            nothing = np.zeros(near.history.panel.shape[1])
            return cls(np.zeros((0, len(nothing))), nothing, nothing + 1, nothing, nothing)
        far = near.for_other(_far_offsets(near, count))
        offsets = near.offsets[-1] + 1 + np.arange(count)
        last = near.parts[-1]
        since = last.offsets.mean()
        way = np.minimum((offsets - since) / (far.offsets.mean() - since), 1)[:, None]
        # The last part shows where the level stands, and the whole what its shape adds to the mean.
        level = last.level(origin) * near.totals.bending(origin)
        level = level ** (1 - way) * (far.level(origin) * far.totals.bending(origin)) ** way
        survival = np.clip(divide(far.on_sale(origin), near.on_sale(origin)), _SMALLEST_SURVIVAL, 1)
        life = near.aging(origin, origin + offsets)
        return cls(
            mean=level * near.weights(origin, origin + offsets),
            hazard=-np.log(survival) / (far.offsets[0] - near.offsets[0]),
            reach=np.full(len(survival), far.offsets.mean() - near.offsets[-1]),
            variance=far.totals.level_variance(origin),
            lasting=np.minimum(life[-1] / life.mean(axis=0), 1),
        )


def _far_offsets(near: Forecaster, count: int) -> Index:
    """They are the same for all forecasts from one basis, which then learn of them once."""
    days, end = near.history.panel.calendar.period_days, int(near.basis.offsets[-1]) + 1
    gap, length = max(_GAP_DAYS / days, _GAP_PERIODS), max(_LENGTH_DAYS / days, _LENGTH_PERIODS)
    room = min(max(_OF_THE_HISTORY * near.history.known - end, gap), count)
    share = min(room / (gap + length), 1)
    return end + int(share * gap) + np.arange(max(int(share * length), 1))
