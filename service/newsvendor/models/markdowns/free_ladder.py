"""The best ladder when every price is free.

For a given stock, each term of profit ties a price only to the next one down. Dynamic programming
therefore finds the best ladder on a grid of prices, and again on ever finer grids around it.
"""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from newsvendor.demand.curves import Curve
from newsvendor.models.shared.price_choice import Prices
from newsvendor.models.shared.season import effort_for
from newsvendor.numeric import Array, lead, pick, stack, thin
from newsvendor.ordering.terms import Tier
from newsvendor.search.maximise import RUGGED

_SMOOTH_GRID, _RUGGED_GRID = 20, 40
# The centre comes first, so that a price which makes no difference stays where it is.
_OFFSETS = np.array([0.0, -1, 1, -2, 2, -3, 3])
# With discrete noise each kink nearby may be a peak of its own, so early rounds try them too.
_KINK_ROUNDS = 4


@dataclass(frozen=True)
class FreeLadder:
    """`menu` lists the prices that a markdown may take, if they are restricted."""

    curve: Curve
    prices: Prices
    menu: Array | None
    salvage: Array
    cost_each: Array
    count: int

    is_money = True

    @property
    def width(self) -> int:
        size = _SMOOTH_GRID if self.curve.noise.is_smooth else 2 * _RUGGED_GRID
        return (size if self.menu is None else len(self.menu)) ** 2 // 8 + 1

    def _sales(self, stock: Array, options: list[Array]) -> list[Array]:
        """Cumulative sales at each price of each list, in one call, and once for a shared list."""
        distinct = {id(prices): prices for prices in options}
        sold = self.curve.at(np.concatenate(list(distinct.values()))).sold(stock)
        ends = list(accumulate(map(len, distinct.values())))
        parts = dict(zip(distinct, np.split(sold, ends[:-1]), strict=True))
        return [parts[id(prices)] for prices in options]

    def _chain(self, stock: Array, options: list[Array]) -> tuple[Array, Array]:
        """The best strictly falling pick of one price from each list, and what it adds to s·Q."""
        below, worth, links = self.salvage + 0 * stock[None], 0 * stock[None], []
        sales = self._sales(stock, options)
        for prices, sold in zip(reversed(options), reversed(sales), strict=True):
            drops = prices - below[:, None]
            totals = drops * sold
            totals += worth[:, None]
            np.copyto(totals, -np.inf, where=drops <= 0)
            below, worth = prices, totals.max(axis=0)
            links.append(totals)
        worth = np.where(self.prices.allows(below), worth, -np.inf)
        position, ladder = worth.argmax(axis=0), []
        for prices, totals in zip(options, reversed(links), strict=True):
            ladder.append(pick(prices, position))
            followers = np.take_along_axis(totals, position[None, None], axis=1)
            position = followers[:, 0].argmax(axis=0)
        return np.stack(ladder), worth.max(axis=0)

    def best_ladder(self, stock: Array, rounds: int = 22) -> tuple[Array, Array]:
        curve, zero = self.curve, 0 * stock
        listed = None if self.prices.listed is None else lead(self.prices.listed, stock) + zero
        if self.menu is not None and listed is not None:
            return self._chain(stock, [listed, *[lead(self.menu, stock) + zero] * self.count])
        low, high = curve.price_span(stock, self.salvage, self.count + 1)
        high = self.prices.clip(high)
        low = np.clip(low, self.salvage, (self.salvage + high) / 2)
        low = np.where(curve.warp(low) < curve.warp(high), low, high / 2)
        is_smooth = curve.noise.is_smooth
        size, shrink = (_SMOOTH_GRID, 0.35) if is_smooth else (_RUGGED_GRID, 0.5)
        bends = np.minimum(thin(curve.bends(stock), 6 if is_smooth else 32), self.prices.high)
        grid = stack(curve.between(low, high, size + 2 * self.count), bends)
        openings = self.prices.clip(grid) if listed is None else listed
        ladder, worth = self._chain(stock, [openings, *[grid] * self.count])
        cell = (curve.warp(high) - curve.warp(low)) / size
        for done in range(rounds):
            near = curve.unwarp(curve.warp(ladder) + lead(_OFFSETS, ladder) * cell)
            near[0] = ladder
            if done < _KINK_ROUNDS and not is_smooth:
                near = stack(near, curve.bends_near(ladder, stock, 6))
            first, *later = near.swapaxes(0, 1)
            before = curve.warp(ladder)
            ladder, worth = self._chain(stock, [self.prices.clip(first), *later])
            # A price at the edge of its window may have further to go, along a narrow ridge.
            moved = np.abs(curve.warp(ladder) - before).max(axis=0)
            is_travelling = is_smooth & (moved > (_OFFSETS[-1] - 0.5) * cell)
            cell = cell * np.where(is_travelling, 1, shrink)
        return ladder, worth

    def value(self, stock: Array, cost: Array) -> Array:
        worth = self.best_ladder(stock, 8 if self.curve.noise.is_smooth else 18)[1]
        return self.salvage * stock + worth - self.cost_each * self.count * (stock > 0) - cost

    def peaks(self, tier: Tier) -> Array:
        # No unit is bought to sell below its cost.
        marks = self.curve.at(np.maximum(tier.unit_cost, self.salvage)).quantile_marks
        shares = np.array([*np.geomspace(1e-4, 0.05, 6), *np.linspace(0.1, 1, 14)])[:, None]
        if self.menu is None and self.curve.noise.is_smooth:
            shares = shares[1::2]
        grid = stack(marks[1::2], shares * marks[16], marks[-1:])
        if self.menu is not None:
            demand = self.curve.at(thin(self.menu, 32))
            kinks = thin(demand.landmarks, 16 if self.curve.noise.discrete else 5)
            grid = stack(grid, kinks.reshape(-1, kinks.shape[-1]))
        effort = RUGGED if self.menu is not None else effort_for(self.curve.noise)
        return tier.search(lambda at: self.value(at, tier.cost(at)), grid, effort, self.width)
