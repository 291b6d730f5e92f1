"""How sales go with age, learnt from the items whose launch the export shows.

Each series' sales are taken as its own size times a curve, which is the chain's or its category's.
"""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from newsvendor.calendar import WEEK, Calendar
from newsvendor.forecasting.history import History
from newsvendor.forecasting.pooling import Grouping, Pool
from newsvendor.forecasting.smoothing import last_marked
from newsvendor.numeric import Array, Index, Mask, count_of, divide, total

# Ages are told apart by the week, or by this share of the age, until this many days.
_BAND_SHARE, _OLDEST_DAYS = 0.12, 730
_ROUNDS, _BANDS_FOR_A_SLOPE = 8, 3
# An age needs this many items. A curve from so many is half believed.
_FEWEST_ITEMS, _ITEMS_FOR_HALF = 3, 0.5
# A curve must stand this far clear of its noise to count at all.
_CLEARANCE = 3
# As shares of the peak: the lowest point of a curve, and that from which it never rises again.
_LOWEST, _SPENT = 0.002, 0.3
# A curve that falls or rises by less than this factor tells of no life to speak of.
_MARKED, _MARKED_FOR_STYLES = 2, 1.1
# An item stays if a flat line misses its sales by this share of what the curve does, over so many.
_FAR_NEARER, _SALES_TO_STAY = 0.5, 8


@dataclass(frozen=True)
class Lives:
    """`curve` has a row for each age in periods, and 1 at its peak. `age` is -1 where unknown.

    `odds` are those that a launch of a series' kind follows the curve.
    """

    curve: Array
    age: Index
    odds: Array
    marked_from: float

    @cached_property
    def factors(self) -> Array:
        """For each period."""
        places = np.clip(self.age, 0, len(self.curve) - 1)
        return np.where(self.age[-1] >= 0, np.take_along_axis(self.curve, places, 0), 1)

    def stayers(self, sold: Array, exposure: Array) -> Mask:
        """The series whose sales so far lie far nearer to a flat line than to the curve."""

        def misfit(due: Array) -> Array:
            return total((np.sqrt(sold) - np.sqrt(due * divide(total(sold), total(due)))) ** 2)

        is_flat = misfit(exposure) < _FAR_NEARER * misfit(exposure * self.factors[: len(sold)])
        return np.asarray(is_flat & self.is_marked & (count_of(sold > 0) >= _SALES_TO_STAY))

    @property
    def is_marked(self) -> Mask:
        """Whether a series was seen from its launch, among items that have lives."""
        return np.asarray((self.age[-1] >= 0) & (self.curve.min(axis=0) < 1 / self.marked_from))


def _edges(calendar: Calendar) -> Index:
    """The first age of each band, and the end of the last."""
    edges, narrowest = [0], max(round(WEEK / calendar.period_days), 1)
    while edges[-1] * calendar.period_days < _OLDEST_DAYS:
        edges.append(edges[-1] + max(narrowest, round(_BAND_SHARE * edges[-1])))
    return np.array(edges)


def learn(
    history: History, sold: Array, exposure: Array, has_lasted: Mask, pool: Pool
) -> tuple[Lives, Mask]:
    """From the sales of the known periods, and what each would sell at a level of 1.

    An item that stays would prop the curve up until its own age, so it is learnt without those,
    which are given too.
    """
    first = _learn(history, sold, exposure, has_lasted, pool.within("first"))
    stayers = has_lasted | first.stayers(sold, exposure)
    return _learn(history, sold, exposure, stayers, pool), stayers


def _learn(history: History, sold: Array, exposure: Array, stayers: Mask, pool: Pool) -> Lives:
    panel, edges, age = history.panel, _edges(history.panel.calendar), history.age
    known, count = age[: len(sold)], len(edges) - 1
    period, series = ((known >= 0) & (known < edges[-1])).nonzero()
    cells = (np.searchsorted(edges, known[period, series], "right") - 1) * panel.shape[1] + series

    def by_band(values: Array) -> Array:
        sums = np.bincount(cells, values[period, series], count * panel.shape[1])
        return sums.astype(float).reshape(count, -1)

    got, due = by_band(sold) * ~stayers, by_band(exposure) * ~stayers
    logs, is_launched = np.zeros(got.shape), (known[-1:] >= 0).astype(float)
    centres = (edges[:-1] + edges[1:] - 1) / 2

    def learnt(grouping: Grouping, wider: Array) -> Array:
        found, weight = _log_curves(grouping, panel.by_item, got, due, wider)
        fades_on = panel.is_of_styles and grouping.name == "chain"
        return _fading_on(found, weight[:, 0], centres) if fades_on else found

    for grouping in panel.kinds(pool):
        logs = grouping.learn(pool, "life", partial(learnt, grouping, logs))
    place = np.interp(np.arange(edges[-1]), centres, np.arange(count))
    below = np.minimum(place.astype(np.intp), count - 2)
    logs = logs[below] + (place - below)[:, None] * np.diff(logs, axis=0)[below]
    kind, of_an_item = panel.kinds(pool)[-1], 1 / panel.stores_of_its_item[None]

    def odds() -> Array:
        launches, staying = (kind.sums(of_an_item * is_launched * one) for one in (1, stayers))
        # A category of old items is less likely than the chain to have lives.
        share = divide(launches, kind.sums(of_an_item), 1.0)
        newness = np.minimum(divide(share, np.array(launches.sum() / of_an_item.sum()), 1.0), 1)
        return np.asarray(np.maximum(launches - staying, 1) / (staying + 1) * newness**2)

    curve, marked_from = (
        np.exp(logs - logs.max(axis=0)),
        _MARKED_FOR_STYLES if panel.is_of_styles else _MARKED,
    )
    return Lives(curve, age, kind.learn(pool, "odds", odds)[0], marked_from)


def _fading_on(logs: Array, weight: Array, ages: Array) -> Array:
    """Beyond the oldest that was seen, styles go on falling as in the later half of their lives."""
    known = np.flatnonzero(weight)
    later = known[len(known) // 2 :]
    if len(later) < _BANDS_FOR_A_SLOPE:
        return logs
    slope = np.polyfit(ages[later], logs[later, 0], 1, w=np.sqrt(weight[later]))[0]
    beyond = np.maximum(ages - ages[known[-1]], 0)[:, None]
    return np.asarray(np.maximum(logs + min(slope, 0) * beyond, np.log(_LOWEST)))


def _log_curves(
    grouping: Grouping, items: Grouping, got: Array, due: Array, wider: Array
) -> tuple[Array, Array]:
    """Each group's own curve, as far as it clearly differs from the `wider`; and its weights."""
    of_items = np.zeros(items.count, np.intp)
    of_items[items.member] = grouping.member
    by_item = Grouping(grouping.name, of_items, grouping.count, True)
    curve, variance, weight, seen = _chain_ladder(grouping, items, by_item, got, due)
    prior = wider[:, :1]
    is_known = seen >= _FEWEST_ITEMS
    weight = weight * is_known
    own = np.log(np.maximum(divide(curve, (curve * is_known).max(axis=0) + 0 * curve), _LOWEST))
    gap = own - prior
    gap -= divide(total(gap * weight), total(weight))
    noise = divide(total(variance * weight), total(gap**2 * weight), np.inf)
    items_seen = seen.max(axis=0)
    belief = np.maximum(1 - _CLEARANCE * noise, 0) * items_seen / (items_seen + _ITEMS_FOR_HALF)
    # An age that too few have reached departs from the wider curve as the last one before it does.
    found = prior + belief * np.take_along_axis(gap, last_marked(is_known), 0)
    found -= found.max(axis=0)
    is_spent = np.logical_or.accumulate(
        (found < np.log(_SPENT)) & np.logical_or.accumulate(found == 0, axis=0), axis=0
    )
    falling = np.minimum.accumulate(np.where(is_spent, found, 0), axis=0)
    return np.maximum(np.where(is_spent, falling, found), np.log(_LOWEST)), weight


def _chain_ladder(
    grouping: Grouping, items: Grouping, by_item: Grouping, got: Array, due: Array
) -> tuple[Array, Array, Array, Array]:
    """By band and group: the curve, the variance of its logarithm, its weight and its items."""
    # Large items tell more than small ones, but do not drown them.
    precision = divide(np.ones(got.shape[1]), np.sqrt(divide(total(got), total(due))))
    got, due = got * precision, due * precision
    curve = np.ones((len(got), grouping.count))
    for _ in range(_ROUNDS):
        at_own_size = due * divide(total(got), total(due * curve[:, grouping.member]))
        weight = grouping.sums(at_own_size)
        curve = divide(grouping.sums(got), weight)
    # An item's stores rise and fall together, so its error counts once.
    errors = items.sums(got - at_own_size * curve[:, grouping.member])
    seen = by_item.sums(np.sign(items.sums(due)))
    squares = by_item.sums(errors**2) * divide(seen, seen - 1)
    variance = divide(squares, (weight * np.maximum(curve, _LOWEST * curve.max(axis=0))) ** 2)
    return curve, np.log1p(variance), weight * np.sqrt(np.maximum(curve, _LOWEST)), seen
