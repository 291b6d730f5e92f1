"""A successor's history: that of the item which it is like, until its own first sale."""

from dataclasses import replace

import numpy as np

from newsvendor.drivers import PRICE
from newsvendor.forecasting.history import History
from newsvendor.forecasting.panel import Panel
from newsvendor.forecasting.silence import has_faded
from newsvendor.numeric import Array, Index, Mask, count_of, divide, total

# A predecessor has sold within this many days before, and had by then been on sale for this many.
# Last season's style is neither, and one like it begins a life of its own.
_LATELY_DAYS, _ESTABLISHED_DAYS = 56, 182
# Its rate weighs as this many periods of the successor's own do, and at least as this many sales.
_IMAGINED_PERIODS, _IMAGINED_SALES = 2, 4


def in_whole_units(units: Array) -> Array:
    """Rounding the running total gives whole units with the same sum."""
    return np.diff(np.round(np.cumsum(units, axis=0)), axis=0, prepend=0)


def inherit(panel: Panel, places: Index, earlier: Panel) -> tuple[Panel, Mask]:
    """`earlier` has a predecessor for each of `places`. Also gives which series have inherited."""
    own, rows = panel.sales[:, places], np.arange(panel.length)[:, None]
    first, history = (own > 0).argmax(axis=0), History(earlier, earlier.length)
    days = panel.calendar.period_days
    # The first period may have been a part of one, and says nothing of the rate.
    is_before = rows <= first
    lately = is_before & ((first - rows) * days <= _LATELY_DAYS) & history.is_open
    rate = divide(total(earlier.sales * lately), count_of(lately))
    age = history.age[first, np.arange(len(places))]
    is_established = (history.age[-1] < 0) | (age * days >= _ESTABLISHED_DAYS)
    has_come_after = (earlier.sales > 0).argmax(axis=0) < first
    is_spent = has_faded(earlier.sales, earlier.is_recorded & is_before, panel.calendar.cycle)
    inherits = (rate > 0) & is_established & has_come_after & ~is_spent
    since = ~is_before & (panel.is_recorded & ~panel.sold_out)[:, places]
    imagined = np.maximum(_IMAGINED_PERIODS * rate, _IMAGINED_SALES)
    scale = (total(own * since) + imagined) / (rate * count_of(since) + imagined)
    units = earlier.sales * scale
    units = np.where(panel.is_whole[places], in_whole_units(units), units)

    def joined(mine: Array | Mask, theirs: Array | Mask) -> Array:
        found = mine.astype(float)
        past = found[: panel.length, places]
        found[: panel.length, places] = np.where(is_before & inherits, theirs[: panel.length], past)
        return found

    # The predecessor's price is another product's, and no cut or rise of this one's.
    drivers = {
        name: values if name == PRICE else joined(values, earlier.drivers[name])
        for name, values in panel.drivers.items()
    }
    found = replace(
        panel,
        sales=joined(panel.sales, np.maximum(units, own)),
        is_recorded=joined(panel.is_recorded, earlier.is_recorded & ~history.breaks) > 0,
        sold_out=joined(panel.sold_out, earlier.sold_out) > 0,
        drivers=drivers,
    )
    return found, np.isin(np.arange(panel.shape[1]), places[inherits])
