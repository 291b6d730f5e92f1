"""When each style was launched, and launched again for another season."""

import math
from dataclasses import dataclass

import numpy as np

from newsvendor.calendar import Calendar
from newsvendor.forecasting.pooling import Pool
from newsvendor.forecasting.silence import after_the_last
from newsvendor.forecasting.smoothing import last_marked, shifted
from newsvendor.numeric import Array, Index, Mask, count_of, total

# A style that sells for longer is a basic. One that is silent for so long is between two seasons,
# if each of them sold this much.
LONGEST_LIFE_DAYS, BETWEEN_SEASONS_DAYS, _SALES_A_SEASON = 320, 91, 15
# A first sale is a launch this long after the export's start: for a short life, and for a basic.
_SEEN_AFTER_DAYS, _BASIC_SEEN_AFTER_DAYS = 7, 28
# A first sale is a preview if the days from it sell under this share of the style's best as many.
_PREVIEW_DAYS, _PREVIEW_SHARE = 21, 0.03
# The styles at an export's start were launched then if they lasted this share of a later life.
_MOST_OF_A_LIFE = 0.8


@dataclass(frozen=True)
class Ages:
    """A column for each style. `age` is in periods, past and coming, and -1 where it is unknown.

    `is_in_season` marks the past periods from a first sale on, but for those between two seasons.
    """

    age: Index
    is_in_season: Mask

    @classmethod
    def of(cls, sales: Array, calendar: Calendar, count: int, pool: Pool) -> "Ages":
        is_selling, days = sales > 0, calendar.period_days
        is_in_season = np.logical_or.accumulate(_is_no_preview(sales, days)) & ~_between_seasons(
            sales, days
        )
        is_launch = np.zeros((count, sales.shape[1]), dtype=bool)
        is_launch[: len(sales)] = np.diff(is_in_season, axis=0, prepend=False) & is_in_season
        launch = last_marked(is_launch)
        age = np.arange(count)[:, None] - launch
        lived = ((age[: len(sales)] + 1) * is_selling).max(axis=0) * days
        is_short, waited = lived < LONGEST_LIFE_DAYS, launch[-1] * days
        is_seen = waited >= np.where(is_short, _SEEN_AFTER_DAYS, _BASIC_SEEN_AFTER_DAYS)

        def began_with_a_season() -> bool:
            first = lived[is_short & ~is_seen & (lived > 0)]
            later = lived[is_short & is_seen & _is_over(is_selling, days)]
            if not len(first) or not len(later):
                return True
            return bool(np.median(first) >= _MOST_OF_A_LIFE * np.median(later))

        is_seen |= is_short & pool.shared("began with a season", began_with_a_season)
        return cls(np.where(is_seen & np.logical_or.accumulate(is_launch), age, -1), is_in_season)


def _is_no_preview(sales: Array, period_days: float) -> Mask:
    preview = math.ceil(_PREVIEW_DAYS / period_days)
    soon = np.sum([shifted(sales, -ahead) for ahead in range(preview)], axis=0)
    return np.asarray((sales > 0) & (soon >= _PREVIEW_SHARE * soon.max(axis=0)))


def _is_over(is_selling: Mask, period_days: float) -> Mask:
    return np.asarray(count_of(after_the_last(is_selling)) * period_days >= _SEEN_AFTER_DAYS)


def _between_seasons(sales: Array, period_days: float) -> Mask:
    rows, is_selling = np.arange(len(sales))[:, None], sales > 0
    last = np.maximum.accumulate(np.where(is_selling, rows, -1))
    following = np.minimum.accumulate(np.where(is_selling, rows, len(sales))[::-1])[::-1]
    is_inside = (last >= 0) & (following < len(sales))
    found = is_inside & ((following - last - 1) * period_days >= BETWEEN_SEASONS_DAYS)
    seasons = 1 + count_of(found & (rows == last + 1))
    return np.asarray(found & (total(sales) >= _SALES_A_SEASON * seasons))
