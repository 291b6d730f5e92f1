"""Searching over which products to list. A set is a row of flags, one for each product."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import combinations
from math import comb

import numpy as np

from newsvendor.numeric import ROUNDING, Array, Index, Mask


@dataclass(frozen=True)
class Rules:
    """The products that must be listed, those that may be, and how many in all."""

    must: Mask
    free: Mask
    most: int

    @property
    def room(self) -> int:
        return min(self.most - int(self.must.sum()), int(self.free.sum()))

    def has_at_most(self, limit: int) -> bool:
        """Whether no more than `limit` sets are allowed."""
        count = 0
        for size in range(self.room + 1):
            count += comb(int(self.free.sum()), size)
            if count > limit:
                return False
        return True

    def every_set(self) -> Mask:
        free = np.flatnonzero(self.free).tolist()
        choices = [chosen for size in range(self.room + 1) for chosen in combinations(free, size)]
        sets = np.tile(self.must, (len(choices), 1))
        for row, chosen in zip(sets, choices, strict=True):
            row[list(chosen)] = True
        return sets

    def ranked(self, *merits: Array | Mask) -> Index:
        """The free products, best first. Later merits break ties."""
        order = np.lexsort([-merit.astype(float) for merit in reversed(merits)])
        return np.asarray(order[self.free[order]])

    def prefixes(self, order: Index, sizes: Index) -> Mask:
        """For each size, the forced products and that many from the head of `order`."""
        place = np.full(len(self.must), len(self.must))
        place[order] = np.arange(len(order))
        return np.asarray(self.must | (place < sizes[:, None]))

    def sizes(self, count: int) -> Index:
        """Up to `count` evenly spread numbers of free products, from none to the most."""
        return np.unique(np.linspace(0, self.room, count).round().astype(np.intp))

    def neighbours(self, current: Mask, adds: Index, drops: Index) -> Mask:
        """Every allowed set that adds one of `adds`, drops one of `drops`, or does both."""
        moves = [[add, drop] for add in adds.tolist() for drop in drops.tolist()]
        moves += [[drop] for drop in drops.tolist()]
        moves += [[add] for add in adds.tolist() if current.sum() < self.most]
        sets = np.tile(current, (len(moves), 1))
        for row, flipped in zip(sets, moves, strict=True):
            row[flipped] ^= True
        return sets


@dataclass
class Tried:
    """The sets scored so far. Each is scored once."""

    score: Callable[[Mask], Array]
    values: dict[bytes, float] = field(default_factory=dict)
    _climbed: set[bytes] = field(default_factory=set)

    def __call__(self, sets: Mask) -> Array:
        keys = [row.tobytes() for row in sets]
        fresh = {key: row for row, key in enumerate(keys) if key not in self.values}
        if fresh:
            scores = np.fmax(self.score(sets[list(fresh.values())]), -np.inf)
            self.values.update(zip(fresh, scores.tolist(), strict=True))
        return np.array([self.values[key] for key in keys])

    def leaders(self, count: int) -> list[Mask]:
        """The best sets. Of those that tie for first place, the smallest comes first."""
        top = max(self.values.values())
        cap = top - ROUNDING * abs(top)
        ranked = sorted(self.values, key=lambda key: (-min(self.values[key], cap), key.count(1)))
        return [np.frombuffer(key, dtype=bool) for key in ranked[:count]]

    def best_by_size(self) -> dict[int, Mask]:
        rising = sorted(self.values, key=lambda key: (key.count(1), self.values[key]))
        return {key.count(1): np.frombuffer(key, dtype=bool) for key in rising}

    def climb(self, current: Mask, moves: Callable[[Mask], Mask], at_once: int = 1 << 30) -> None:
        """Step to a better set until no move helps. Moves are tried in order, some at a time."""
        for _ in range(200):
            if current.tobytes() in self._climbed:
                return
            self._climbed.add(current.tobytes())
            height, options = self(current[None])[0], moves(current)
            for start in range(0, len(options), at_once):
                values = self(options[start : start + at_once])
                if values.max() > height + ROUNDING * abs(height):
                    current = options[start + values.argmax()]
                    break
            else:
                return
