"""Global search along one variable: scan a grid, then zoom in on several summits at once.

The caller puts every kink and jump that it knows of into the grid. A round is skipped only if it
could change nothing, so an item's answer never depends on the other items in its batch.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from newsvendor.numeric import ROUNDING, Array, choose, divide, lead, pick

Function = Callable[[Array], Array]

_ELEMENTS_AT_ONCE = 1 << 15
_FULL_SCAN = 512
_WINDOWS = 8


@dataclass(frozen=True)
class Effort:
    """Follow `beam` summits for `wide_rounds`, then only the best. A round narrows by `zoom`."""

    beam: int
    wide_rounds: int
    narrow_rounds: int
    zoom: int = 5


# For a function with many kinks and ripples; one with a few smooth peaks; one with a single smooth
# peak; and the inner search of a smooth function, where only the value has to be accurate.
RUGGED = Effort(beam=4, wide_rounds=4, narrow_rounds=6)
SMOOTH = Effort(beam=2, wide_rounds=2, narrow_rounds=2)
CONCAVE = Effort(beam=1, wide_rounds=0, narrow_rounds=2, zoom=20)
ROUGH = Effort(beam=2, wide_rounds=1, narrow_rounds=1)


@dataclass(frozen=True)
class Maximum:
    """The best point and its value. `summits` lists it first, then its nearest rivals."""

    point: Array
    value: Array
    summits: Array


def evaluate(function: Function, points: Array, width: int = 1) -> Array:
    """Apply a function that needs `width` numbers a point, in slices that bound memory."""
    rows = max(1, _ELEMENTS_AT_ONCE // (points[0].size * width))
    if rows >= len(points):
        return function(points)
    return np.concatenate([function(points[at : at + rows]) for at in range(0, len(points), rows)])


def maximise(
    function: Function,
    grid: Array,
    effort: Effort = RUGGED,
    *,
    width: int = 1,
    snap: Function | None = None,
) -> Maximum:
    """Maximise between the ends of `grid`, whose first axis lists trial points in any order.

    `snap` moves a point to the nearest allowed one. A tie goes to the smallest grid point.
    """

    def measure(points: Array) -> Array:
        return np.fmax(evaluate(function, points, width), -np.inf)

    grid, scanned = _scan(measure, _merge_twins(np.sort(grid, axis=0)))
    points, values = grid, scanned
    rivals = grid[:0]
    for done in range(effort.wide_rounds + effort.narrow_rounds):
        beam = effort.beam if done <= effort.wide_rounds else 1
        around, heights = _summits(points, values, beam)
        if done == effort.wide_rounds:
            rivals, around, heights = around[1, 1:], around[:, :1], heights[:, :1]
        shares = lead(np.arange(1, effort.zoom) / effort.zoom, around[1])
        fresh = np.concatenate([around[1] + shares * (around[side] - around[1]) for side in (0, 2)])
        fresh = _flatten(fresh if snap is None else snap(fresh))
        points, values = _sort(
            np.concatenate([_flatten(around), fresh]),
            np.concatenate([_flatten(heights), measure(fresh) if snap is None else fresh * np.nan]),
        )
        if snap is not None:
            values, has_news = _filled(measure, points, values)
            if not has_news and done >= effort.wide_rounds:
                break
    if snap is None:
        # Where the function is smooth, this is worth several rounds.
        vertex = top_of_parabola(*_summits(points, values, 1))
        points, values = np.concatenate([points, vertex]), np.concatenate([values, measure(vertex)])
    best = values.max(axis=0)
    ties = scanned >= best - ROUNDING * np.abs(best)
    point = np.where(
        ties.any(axis=0), pick(grid, ties.argmax(axis=0)), pick(points, values.argmax(axis=0))
    )
    return Maximum(point, best, np.concatenate([point[None], rivals]))


def _merge_twins(grid: Array) -> Array:
    """Make points that differ by rounding equal: noise between them would mislead the zoom."""
    grid[1:][grid[1:] - grid[:-1] <= ROUNDING * np.abs(grid[1:])] = -np.inf
    return np.maximum.accumulate(grid, axis=0)


def _filled(measure: Function, points: Array, values: Array) -> tuple[Array, bool]:
    """Measure rising points whose value is NaN, each distinct one once. Also whether any was."""
    is_first = np.ones(points.shape, dtype=bool)
    is_first[1:] = points[1:] != points[:-1]
    is_wanted = is_first & np.isnan(values)
    if is_wanted.all():
        return measure(points), True
    count = int(is_wanted.sum(axis=0).max())
    if count:
        wanted = choose(points, np.argsort(~is_wanted, axis=0, kind="stable")[:count])
        places = np.maximum(np.cumsum(is_wanted, axis=0) - 1, 0)
        values = np.where(is_wanted, choose(measure(wanted), places), values)
    firsts = np.maximum.accumulate(is_first * lead(np.arange(len(points)), points[0]), axis=0)
    return choose(values, firsts), count > 0


def _scan(measure: Function, grid: Array) -> tuple[Array, Array]:
    """Measure the grid: all of a short one, and a long one closely only near its best points."""
    if len(grid) <= _FULL_SCAN:
        return grid, _filled(measure, grid, grid * np.nan)[0]
    stride = -(-2 * len(grid) // _FULL_SCAN)
    rows = np.append(np.arange(0, len(grid) - 1, stride), len(grid) - 1)
    coarse = grid[rows]
    values = _filled(measure, coarse, coarse * np.nan)[0]
    repeated = np.diff(coarse, axis=0, prepend=-np.inf) == 0
    centres = rows[np.lexsort((-values, repeated), axis=0)[:_WINDOWS]]
    near = np.clip(centres + lead(np.arange(1 - stride, stride), centres), 0, len(grid) - 1)
    fine = choose(grid, near.reshape(-1, *grid.shape[1:]))
    points, values = _sort(np.concatenate([coarse, fine]), np.concatenate([values, fine * np.nan]))
    return points, _filled(measure, points, values)[0]


def _summits(points: Array, values: Array, beam: int) -> tuple[Array, Array]:
    """The left neighbour, centre and right neighbour of the best local maxima, and their values."""
    if beam == 1:
        centre = values.argmax(axis=0)[None]
        middle = choose(points, centre)
        left = (points < middle).sum(axis=0, keepdims=True) - 1
        right = np.minimum((points <= middle).sum(axis=0, keepdims=True), len(points) - 1)
    else:
        last = len(points) - 1
        is_first = np.diff(points, axis=0, prepend=-np.inf) > 0
        starts = np.where(is_first, lead(np.arange(last + 1), points[0]), last)
        following = np.minimum.accumulate(starts[::-1], axis=0)[::-1]
        following = np.concatenate([following[1:], following[-1:]])
        is_summit = is_first & (values >= choose(values, following))
        is_summit[1:] &= values[1:] > values[:-1]
        centre = np.lexsort((-values, ~is_first, ~is_summit), axis=0)[:beam]
        left, right = centre - 1, choose(following, centre)
    rows = np.concatenate([np.maximum(left, 0), centre, right])
    shape = (3, *centre.shape)
    return choose(points, rows).reshape(shape), choose(values, rows).reshape(shape)


def top_of_parabola(around: Array, heights: Array) -> Array:
    """Through three rising points; the middle one where they do not bend down."""
    left, right = around[1] - around[0], around[2] - around[1]
    rise, fall = (heights[1] - heights[0]) * right, (heights[1] - heights[2]) * left
    shift = divide(rise * right - fall * left, 2 * (rise + fall))
    return np.asarray(around[1] + np.where(np.isfinite(shift), shift, 0.0))


def _flatten(lists: Array) -> Array:
    return lists.reshape(-1, *lists.shape[2:])


def _sort(points: Array, values: Array) -> tuple[Array, Array]:
    order = np.argsort(points, axis=0, kind="stable")
    return _merge_twins(choose(points, order)), choose(values, order)
