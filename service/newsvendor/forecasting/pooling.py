"""What series learn from each other, kept so that later series can use it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from scipy import sparse

from newsvendor.numeric import Array, Index, divide

Learnt = TypeVar("Learnt")
# The groupings that say what kind of goods an item is.
KINDS = ("chain", "category")


@dataclass
class Pool:
    """Everything that is shared beyond one item.

    The first panel that is forecast with a pool fills it. Later panels only read it, so each of
    their items gets the same forecast whichever others it comes with.
    """

    _learnt: dict[tuple[object, ...], Any] = field(default_factory=dict)
    _path: tuple[object, ...] = ()

    @property
    def is_empty(self) -> bool:
        return not self._learnt

    def shared(self, name: object, learn: Callable[[], Learnt]) -> Learnt:
        key = (*self._path, name)
        if key not in self._learnt:
            self._learnt[key] = learn()
        found: Learnt = self._learnt[key]
        return found

    def within(self, *step: object) -> "Pool":
        """The same pool, with names of its own for one step or round."""
        return Pool(self._learnt, (*self._path, *step))


@dataclass(frozen=True)
class Grouping:
    """Which of `count` groups each series is in. A shared one reaches beyond a panel's items."""

    name: str
    member: Index
    count: int
    is_shared: bool

    @cached_property
    def _matrix(self) -> Any:
        series = np.arange(len(self.member))
        entries = np.ones(len(series)), (self.member, series)
        return sparse.csr_array(entries, shape=(self.count, len(series)))

    @cached_property
    def _is_each_alone(self) -> bool:
        return np.array_equal(self.member, np.arange(self.count))

    def add_up(self, values: Array) -> Array:
        """From a first axis of series to one of groups."""
        found = self._matrix @ values.reshape(len(values), -1)
        return np.asarray(found).reshape(self.count, *values.shape[1:])

    def sums(self, values: Array) -> Array:
        """From shape (periods, series) to (periods, groups)."""
        return values if self._is_each_alone else np.ascontiguousarray(self.add_up(values.T).T)

    def means(self, values: Array) -> Array:
        """The same for the mean of those that are not NaN."""
        is_given = ~np.isnan(values)
        return divide(self.sums(np.nan_to_num(values)), self.sums(is_given.astype(float)), np.nan)

    def highest(self, values: Array) -> Array:
        """The same for the highest. No group may be empty."""
        order = np.argsort(self.member, kind="stable")
        starts = np.searchsorted(self.member[order], np.arange(self.count))
        return np.asarray(np.fmax.reduceat(values[:, order], starts, axis=1))

    def learn(self, pool: Pool, name: object, from_sums: Callable[[], Array]) -> Array:
        """For each series, its group's column of a figure that is worked out from the sums."""
        found = pool.shared((self.name, name), from_sums) if self.is_shared else from_sums()
        return found if self.name == "series" else np.take(found, self.member, axis=-1)

    def of_members(self, values: Array) -> Array:
        """From a column for each group to what broadcasts to one for each series."""
        return values if self.name in ("series", "chain") else np.take(values, self.member, axis=-1)
