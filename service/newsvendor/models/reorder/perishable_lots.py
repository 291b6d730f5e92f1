"""Orders with a fixed cost for goods that expire, where a lot may not last until it has paid off.

Each review period that an order covers puts off all later orders, and so saves their cost a period:
the `allowance`. Against that stand the order's own lost sales, holding and waste. The next order is
placed once covering one more period, judged by the demand so far, is no longer worth its allowance.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil

import numpy as np

from newsvendor.models.reorder import paths
from newsvendor.models.reorder.season import Cycle
from newsvendor.models.reorder.shelf import Shelf, Timing
from newsvendor.numeric import Array, Index, divide, spread, take
from newsvendor.ordering.best import best_order
from newsvendor.ordering.terms import Terms, Tier
from newsvendor.search.maximise import Effort, maximise

_PATHS = 512
# Paths fall into this many groups by the demand so far, and each group reorders at one time.
_GROUPS = 8
_GROUP_OF_RANK = np.arange(_PATHS) // (_PATHS // _GROUPS)
# Units that are left at the next delivery and still sell earn this share of their allowance. It is
# from exact solutions of small shelves.
_CREDIT_FOR_LEFTOVERS = 0.15
_ROUNDS_FOR_THE_ALLOWANCE = 3
_TRIALS = 17
_EFFORT = Effort(beam=2, wide_rounds=1, narrow_rounds=1, zoom=3)


@dataclass(frozen=True)
class PerishableLot:
    """An objective for one item. Money is for a unit, but `allowance` is for a review period.

    `demand` has a row for each period from now, and a column for each path. `lost` has one for each
    period of the order's life, with all that would be lost by its end without the order.
    """

    timing: Timing
    demand: Array
    lost: Array
    later_demand: float
    unit_cost: float
    margin: float
    holding: float
    salvage: float
    on_hand: float
    allowance: float = 0.0

    is_money = True
    width = _PATHS

    @classmethod
    def of(
        cls, cycle: Cycle, item: int, terms: Terms, unit_cost: float, later_demand: float
    ) -> "PerishableLot":
        """`terms` are those of this one of the cycle's items."""
        whole, money = cycle.shelf, take(cycle.economics, slice(item, item + 1))
        shelf = take(replace(whole, demand=whole.demand[:, :_PATHS]), slice(item, item + 1))
        timing = shelf.timing
        lost = [period.lost for period in shelf.after_arrival(np.zeros(1), timing.followed)]
        found = cls(
            timing=timing,
            demand=shelf.demand[..., 0],
            lost=np.cumsum(lost, axis=0)[..., 0],
            later_demand=later_demand,
            unit_cost=unit_cost,
            margin=float(money.price[0] + money.shortage_penalty[0]) - unit_cost,
            holding=float(money.holding_cost[0]),
            salvage=float(money.salvage[0]),
            on_hand=float(terms.on_hand[0]),
        )
        demand = _typical_demand(whole, item, later_demand)
        empty = np.cumsum(demand[timing.lead_time :], axis=0)
        later = replace(found, demand=demand, lost=empty, on_hand=0.0)
        terms = replace(terms, on_hand=np.zeros(1), quantity=None)
        return replace(found, allowance=later._least_cost_a_cycle(terms))

    def _least_cost_a_cycle(self, terms: Terms) -> float:
        """The allowance at which the best lot just breaks even, by Newton's method."""
        never_ordering = self.margin * self.later_demand * self.timing.review_period
        lot = replace(self, allowance=never_ordering)
        for _ in range(_ROUNDS_FOR_THE_ALLOWANCE):
            quantity = best_order(lot, terms, float(self.lost[0].mean()) / _PATHS)
            if not quantity[0] > 0:
                break
            worth, cycles = lot._outcome(quantity, credit=0.0)
            gain = worth + self.unit_cost * quantity - terms.cost(quantity)
            allowance = lot.allowance - float(gain[0] / cycles[0])
            lot = replace(lot, allowance=min(allowance, never_ordering))
        return lot.allowance

    @cached_property
    def _ranked(self) -> list[tuple[Index, Index]]:
        """At each later review: the paths by their demand so far, and each one's group."""
        step = self.timing.review_period
        ranked = np.cumsum(self.demand, axis=0)[step - 1 :: step].argsort(axis=1, kind="stable")
        return [(order, _GROUP_OF_RANK[order.argsort()]) for order in ranked]

    def _of_cycle(self, order: Array, cycle: int) -> tuple[Array, Array]:
        """One review period's allowance less its costs, and the units that it sells."""
        step, life = self.timing.review_period, len(self.lost)
        start, stop = cycle * step, min((cycle + 1) * step, life)
        short = np.maximum(self.lost[stop - 1] - order, 0)
        if start:
            short -= np.maximum(self.lost[start - 1] - order, 0)
        held = sum(np.maximum(order - lost, 0) for lost in self.lost[start : min(stop, life - 1)])
        after_expiry = self.later_demand * (start + step - stop)
        earned = self.allowance - self.margin * (short + after_expiry) - self.holding * held
        return earned, self.demand[self.timing.lead_time :][start:stop].sum(axis=0) - short

    def _outcome(self, quantity: Array, credit: float) -> tuple[Array, Array]:
        """For some orders, what each is worth at `unit_cost`, and how many cycles it covers."""
        order = quantity[:, None]
        worth, cycles, leftover = np.zeros((3, len(quantity), _PATHS))
        for cycle in range(ceil(len(self.lost) / self.timing.review_period) - 1, 0, -1):
            earned, sold = self._of_cycle(order, cycle)
            leftover += sold
            if_waiting, if_reordering = worth + earned, credit * leftover
            ranked, group = self._ranked[cycle - 1]
            gains = (if_waiting - if_reordering)[:, ranked].reshape(len(order), _GROUPS, -1)
            waits = (gains.sum(axis=-1) > 0)[:, group]
            worth, cycles = np.where(waits, if_waiting, if_reordering), (cycles + 1) * waits
        waste = (self.unit_cost - self.salvage) * np.maximum(order - self.lost[-1], 0)
        return (worth + self._of_cycle(order, 0)[0] - waste).mean(axis=1), 1 + cycles.mean(axis=1)

    def value(self, stock: Array, cost: Array) -> Array:
        quantity, a_cycle = stock - self.on_hand, self.later_demand * self.timing.review_period
        credit = _CREDIT_FOR_LEFTOVERS * self.allowance / a_cycle
        worth = self._outcome(quantity.ravel(), credit)[0].reshape(quantity.shape)
        return np.asarray(worth + self.unit_cost * quantity - cost)

    def peaks(self, tier: Tier) -> Array:
        # No order is larger than a newsvendor's for the whole shelf life.
        price = self.margin + self.unit_cost
        ratio = divide(price - tier.unit_cost, price - self.salvage + 0 * tier.unit_cost, 1.0)
        most = self.on_hand + np.quantile(self.lost[-1], np.clip(ratio, 0, 1))
        grid = spread(self.on_hand + tier.least, tier.clip(most), _TRIALS)

        def value(stock: Array) -> Array:
            return self.value(stock, tier.cost(stock))

        if tier.pack_size is not None and grid[1, 0] - grid[0, 0] <= tier.pack_size[0]:
            return grid
        return maximise(value, grid, _EFFORT, width=self.width).summits


def _typical_demand(shelf: Shelf, item: int, mean: float) -> Array:
    """Independent periods like the shelf's most usual one, with this mean."""
    demand, timing = shelf.demand[..., item], shelf.timing
    means = np.cumsum(demand, axis=1)[:, -1] / paths.PATHS
    nearest = np.where(means > 0, np.abs(means - mean), np.inf).argmin()
    slices = np.sort(demand[nearest]) * divide(np.array(mean), means[nearest])
    return np.asarray(slices[paths.ranks(timing.followed, timing.end)[:, :_PATHS]])
