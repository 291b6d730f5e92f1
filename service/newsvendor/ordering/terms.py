"""What an order may be and what it costs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.numeric import ROUNDING, Array, Mask, divide, gather, rank, spread, stack
from newsvendor.search.maximise import RUGGED, Effort, Function, maximise

# How far to stay short of a point at which profit jumps down, as a share of its size.
JUST_SHORT = 1e-9


@dataclass(frozen=True)
class Tier:
    """A range of quantities that cost `base_cost + unit_cost · quantity`. Its ends are allowed."""

    unit_cost: Array
    base_cost: Array
    least: Array
    most: Array
    is_open: Mask
    on_hand: Array
    pack_size: Array | None

    def neighbours(self, stock: Array) -> Array:
        """The allowed quantities next to each of a list of stock levels."""
        quantity = np.clip(stock - self.on_hand, self.least, self.most)
        if self.pack_size is None:
            return quantity
        return np.concatenate(
            [round_down(quantity, self.pack_size), round_up(quantity, self.pack_size)]
        )

    def clip(self, stock: Array) -> Array:
        return np.clip(stock, self.on_hand + self.least, self.on_hand + self.most)

    def cost(self, stock: Array) -> Array:
        return self.base_cost + self.unit_cost * (stock - self.on_hand)

    def search(
        self, value: Function, grid: Array, effort: Effort = RUGGED, width: int = 1
    ) -> Array:
        """The allowed stock level with the highest `value`, as a list of one."""
        pack_size = self.pack_size
        if effort is RUGGED:
            # Kinks can also arise where two known ones meet, away from every landmark.
            grid = stack(grid, spread(self.clip(grid.min(axis=0)), self.clip(grid.max(axis=0)), 96))

        def snap(stock: Array) -> Array:
            assert pack_size is not None
            return self.on_hand + np.round((stock - self.on_hand) / pack_size) * pack_size

        if pack_size is not None:
            if effort is not RUGGED:
                # Between points that are packs apart, one neighbour of each is enough.
                grid = np.sort(self.clip(grid), axis=0)
                gaps = np.diff(grid, axis=0, prepend=-np.inf, append=np.inf)
                grid = np.where(np.minimum(gaps[1:], gaps[:-1]) < pack_size / 2, grid, snap(grid))
            # A parabola cannot finish a search over packs: it must zoom all the way.
            effort = replace(effort, narrow_rounds=RUGGED.narrow_rounds + 1)
        lowest = (self.on_hand + self.least)[None]
        allowed = self.on_hand + self.neighbours(stack(lowest, grid))
        found = maximise(
            value, allowed, effort, width=width, snap=None if pack_size is None else snap
        )
        return found.point[None]


@dataclass(frozen=True)
class Terms:
    """`starts` and `unit_costs` have shape (tiers, items); the first tier starts at zero."""

    starts: Array
    unit_costs: Array
    incremental: Mask
    on_hand: Array
    min_quantity: Array
    max_quantity: Array
    fixed_cost: Array
    pack_size: Array | None = None
    quantity: Array | None = None
    is_plain: bool = False

    @classmethod
    def plain(cls, cost: Array) -> "Terms":
        """Any quantity at one unit cost."""
        zero = np.zeros(cost.shape)
        return cls(zero[None], cost[None], zero > 0, zero, zero, zero + np.inf, zero, is_plain=True)

    @property
    def at_first_cost(self) -> "Terms":
        """Without the price breaks."""
        return replace(self, starts=self.starts[:1], unit_costs=self.unit_costs[:1])

    @cached_property
    def _offsets(self) -> Array:
        """What each tier costs beyond `unit_cost · quantity`."""
        steps = -np.diff(self.unit_costs, axis=0, prepend=self.unit_costs[:1]) * self.starts
        return np.asarray(np.cumsum(steps, axis=0) * self.incremental)

    def purchase_cost(self, quantity: Array) -> Array:
        if len(self.starts) == 1:
            return np.asarray(self.unit_costs[0] * quantity)
        tier = np.maximum(rank(self.starts, quantity * (1 + ROUNDING)) - 1, 0)
        return gather(self._offsets, tier) + gather(self.unit_costs, tier) * quantity

    def ordering_cost(self, quantity: Array) -> Array:
        return self.fixed_cost * (quantity > 0)

    def cost(self, quantity: Array) -> Array:
        return self.purchase_cost(quantity) + self.ordering_cost(quantity)

    def is_unbounded(self, leftover_value: Array | float) -> Mask:
        """Whether one more unit never loses money, with nothing to stop the order."""
        unlimited = np.isinf(self.max_quantity) & (self.quantity is None)
        return np.asarray(unlimited & (leftover_value >= self.unit_costs[-1]))

    def allows(self, quantity: Array) -> Mask:
        allowed = (self.min_quantity <= quantity) & (quantity <= self.max_quantity)
        if self.pack_size is not None:
            allowed &= round_down(quantity, self.pack_size) == round_up(quantity, self.pack_size)
        return np.asarray(allowed | (quantity == 0))

    def tiers(self, min_stock: Array | float = 0.0) -> Iterator[Tier]:
        floor = np.maximum(self.min_quantity, min_stock - self.on_hand)
        for tier, (start, unit_cost) in enumerate(zip(self.starts, self.unit_costs, strict=True)):
            least, most = np.maximum(floor, start), self.max_quantity
            if tier + 1 < len(self.starts):
                jumps_up = (self.unit_costs[tier + 1] > unit_cost) & ~self.incremental
                most = np.minimum(most, self.starts[tier + 1] * (1 - JUST_SHORT * jumps_up))
            if self.pack_size is not None:
                least, most = round_up(least, self.pack_size), round_down(most, self.pack_size)
            is_open = (least <= most * (1 + ROUNDING)) & np.isfinite(least)
            yield Tier(
                unit_cost=unit_cost,
                base_cost=self._offsets[tier] + self.fixed_cost,
                least=np.where(is_open, np.minimum(least, most), 0.0),
                most=np.where(is_open, most, 0.0),
                is_open=is_open,
                on_hand=self.on_hand,
                pack_size=self.pack_size,
            )


def _in_units(packs: Array, pack_size: Array) -> Array:
    # Three packs of 0.1 are 0.3, not 0.30000000000000004.
    per_unit = np.round(1 / pack_size)
    return np.where(per_unit * pack_size == 1, divide(packs, per_unit), packs * pack_size)


def round_down(quantity: Array, pack_size: Array) -> Array:
    packs = quantity / pack_size
    return _in_units(np.floor(packs + np.minimum(packs * ROUNDING, 0.25)), pack_size)


def round_up(quantity: Array, pack_size: Array) -> Array:
    packs = quantity / pack_size
    return _in_units(np.ceil(packs - np.minimum(packs * ROUNDING, 0.25)), pack_size)
