"""How the established items rose and fell together, which is no part of a new item's life."""

from functools import partial

import numpy as np

from newsvendor.forecasting.history import History
from newsvendor.forecasting.pooling import Grouping, Pool
from newsvendor.forecasting.smoothing import blurred
from newsvendor.numeric import Array, Mask, count_of, divide, total

# An item has lasted if, beyond this age, it sells this share of what it did before.
_LASTING_DAYS, _LASTING_SHARE, _PERIODS_TO_TELL = 320, 0.4, 3
_REACH_DAYS = 7
# A group's tide starts from the wider one, with the weight of this many sales in each period.
_IMAGINED_COUNT = 3
_FEWEST_ITEMS = 3


def has_lasted(history: History, sold: Array, exposure: Array) -> Mask:
    """Whether an item that was launched has since shown that it has seasons, and no short life."""
    is_old = history.age[: len(sold)] * history.panel.calendar.period_days >= _LASTING_DAYS
    late, early = (divide(total(sold * one), total(exposure * one)) for one in (is_old, ~is_old))
    is_told = count_of(is_old & (sold > 0)) >= _PERIODS_TO_TELL
    return np.asarray(is_told & (late >= _LASTING_SHARE * early))


def learn(
    history: History, sold: Array, exposure: Array, is_established: Mask, pool: Pool
) -> Array:
    """A factor for each known period, by category and then by the chain."""
    panel, level = history.panel, divide(total(sold), total(exposure))
    weight = divide(is_established.astype(float), np.sqrt(level))
    reach = int(_REACH_DAYS / panel.calendar.period_days) * (panel.calendar.cycle > 1)
    of_an_item = (is_established / panel.stores_of_its_item)[None]

    def beyond(grouping: Grouping, wider: Array) -> Array:
        got, due = (
            blurred(grouping.sums(one * weight), reach) + _IMAGINED_COUNT
            for one in (sold, level * exposure * wider)
        )
        return np.where(np.round(grouping.sums(of_an_item)) >= _FEWEST_ITEMS, got / due, 1)

    found = np.ones(sold.shape)
    for grouping in panel.kinds(pool):
        found = found * grouping.learn(pool, "tide", partial(beyond, grouping, found))
    return found
