"""The array convention of the solver layer.

Items lie along the LAST axis. A parameter has shape (items,), and every list (trial stock levels,
quadrature nodes, price breaks) adds an axis in front, so nested searches broadcast for free.
"""

from collections.abc import Iterable, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Index = NDArray[np.intp]
Holder = TypeVar("Holder")

# Values that agree to this share of their size differ by rounding alone.
ROUNDING = 1e-12

# Keys that span more than this many times their number are quicker to sort than to count.
_SPARSEST_TO_COUNT = 8

# Its multiples, less their whole parts, spread evenly from 0 to 1.
GOLDEN = (5**0.5 - 1) / 2


def count_of(marks: Mask) -> Array:
    """Over the first axis."""
    return np.asarray(marks.sum(axis=0), dtype=float)


def total(values: Array) -> Array:
    """Sum over the first axis, in the same order for one item as for many.

    NumPy sums a lone column pairwise, which would make a batch differ from its single requests.
    """
    if values[0].size == 1:
        return np.asarray(np.cumsum(values, axis=0)[-1])
    return np.asarray(np.ascontiguousarray(values).sum(axis=0))


def any_of(flags: Mask) -> Mask:
    """For each item, whether any entry of its list is set."""
    return np.asarray(flags.any(axis=0))


def lead(table: NDArray[Any], like: NDArray[Any]) -> NDArray[Any]:
    """Reshape a list, shared or per item, so that its first axis stands in front of `like`."""
    return table.reshape(table.shape[:1] + (1,) * (like.ndim + 1 - table.ndim) + table.shape[1:])


def stack(*lists: Array) -> Array:
    """Join lists along the first axis, broadcasting the others."""
    shapes = {part.shape[1:] for part in lists}
    if len(shapes) == 1:
        return np.concatenate(lists)
    found, start = np.empty((sum(map(len, lists)), *np.broadcast_shapes(*shapes))), 0
    for part in lists:
        found[start : start + len(part)] = lead(part, found[0])
        start += len(part)
    return found


def spread(low: Array, high: Array, count: int) -> Array:
    """`count` evenly spaced points from `low` to `high`."""
    width = high - low
    shares = lead(np.linspace(0.0, 1.0, count), width)
    return np.asarray(np.where(shares == 1, high, low + shares * width))


def thin(values: Array, most: int) -> Array:
    """At most `most` evenly chosen entries of a list, with its ends."""
    if len(values) <= most:
        return values
    return np.asarray(values[np.linspace(0, len(values) - 1, most).round().astype(int)])


def distinct(values: Array) -> Array:
    """Each list's distinct entries, rising. Some repeats fill it to the length of the longest."""
    values = np.sort(values, axis=0)
    is_repeat = np.zeros(values.shape, dtype=bool)
    is_repeat[1:] = values[1:] == values[:-1]
    count = len(values) - is_repeat.sum(axis=0).min()
    return choose(values, np.argsort(is_repeat, axis=0, kind="stable")[:count])


def choose(values: NDArray[Any], positions: Index) -> NDArray[Any]:
    """Several entries of each list: `take_along_axis` on the first axis, at a third of its cost."""
    lists = values[0].size
    offsets = np.arange(lists).reshape(values.shape[1:])
    return np.asarray(values.reshape(-1)[positions * lists + offsets])


def pick(values: Array, position: Index) -> Array:
    """The entry of each list that `position` names."""
    return choose(values, position)


def gather(table: Array, position: Index) -> Array:
    """Look up positions of any shape in a table of shape (entries, items)."""
    if table.shape[1] == 1:
        return table[:, 0][position]
    return table[position, np.arange(table.shape[1])]


def rank(table: Array, points: Array) -> Index:
    """How many entries of each item's rising table are at or below each point."""
    if table.shape[1] == 1:
        return np.searchsorted(table[:, 0], points, side="right")
    count = np.zeros(np.broadcast_shapes(points.shape, table.shape[1:]), dtype=np.intp)
    for power in reversed(range(len(table).bit_length())):
        trial = np.minimum(count + (1 << power), len(table))
        count = np.where(gather(table, trial - 1) <= points, trial, count)
    return count


def divide(top: Array, bottom: Array, otherwise: Array | float = 0.0) -> Array:
    """`top / bottom`, or `otherwise` where the bottom is not positive."""
    positive = bottom > 0
    if isinstance(otherwise, float) and np.all(positive):
        return np.asarray(top / bottom)
    return np.where(positive, top / np.where(positive, bottom, 1.0), otherwise)


def take(holder: Holder, items: Index | slice) -> Holder:
    """The same dataclass, tuple, dict or array, for some of its items."""
    found: Any = holder
    if isinstance(holder, np.ndarray):
        found = holder[..., items]
    elif isinstance(holder, tuple):
        found = tuple(take(part, items) for part in holder)
    elif isinstance(holder, dict):
        found = {name: take(part, items) for name, part in holder.items()}
    elif is_dataclass(holder) and not isinstance(holder, type):
        parts = {field.name: take(getattr(holder, field.name), items) for field in fields(holder)}
        found = replace(holder, **parts)
    return found  # type: ignore[no-any-return]


def numbered(labels: Sequence[str]) -> Index:
    """Each label's place among the distinct ones, in their order."""
    places = {label: place for place, label in enumerate(sorted(set(labels)))}
    return np.array([places[label] for label in labels], np.intp)


def places_by_group(member: Index) -> list[Index]:
    """For groups that are numbered from 0."""
    return np.split(np.argsort(member, kind="stable"), np.cumsum(np.bincount(member))[:-1])


def power_of_two(count: float) -> int:
    """The table size for `count` entries. It depends on the item alone, never on its batch."""
    return 1 << (max(int(count), 1) - 1).bit_length()


def joined(holders: Sequence[Holder]) -> Holder:
    """One dataclass of arrays with all the items of several."""
    parts: Sequence[Any] = holders
    arrays = {
        field.name: np.concatenate([getattr(part, field.name) for part in parts], axis=-1)
        for field in fields(parts[0])
    }
    found: Holder = replace(parts[0], **arrays)
    return found


def gathered(holders: Sequence[Holder], places: Iterable[tuple[int, int]]) -> Holder:
    """The same for some items, each given as a holder and an item."""
    return joined([take(holders[number], slice(item, item + 1)) for number, item in places])


def grouped(keys: Index) -> tuple[Index, Index]:
    """The distinct keys in order, and each one's place among them. It counts where it can."""
    least = int(keys.min()) if len(keys) else 0
    if int(keys.max(initial=least)) - least > _SPARSEST_TO_COUNT * len(keys):
        return np.unique(keys, return_inverse=True)
    places, is_used = keys - least, np.zeros(int(keys.max(initial=least - 1)) - least + 1, bool)
    is_used[places] = True
    ranks = places if is_used.all() else (np.cumsum(is_used) - 1).take(places)
    return np.flatnonzero(is_used) + least, ranks


def first_places(groups: Index) -> Index:
    """Where each of the groups 0, 1, 2 and so on first stands."""
    found = np.zeros(int(groups.max(initial=-1)) + 1, np.intp)
    found[groups[::-1]] = np.arange(len(groups))[::-1]
    return found
