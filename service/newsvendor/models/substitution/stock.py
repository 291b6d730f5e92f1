"""The best quantities for one listed set, on a fixed sample of seasons."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations, product
from typing import Any

import numpy as np

from newsvendor.models.products import Products
from newsvendor.models.substitution.market import Market
from newsvendor.numeric import Array, Mask, take
from newsvendor.ordering.terms import round_down, round_up

_MOST_PAIRED = 10
_BLURRED_SEASONS = 1024


@dataclass(frozen=True)
class Stocking:
    """The listed products alone. `demand` has shape (seasons, products) and includes transfer."""

    products: Products
    demand: Array
    switching: Array
    has_kinks: bool

    @classmethod
    def of(cls, market: Market, listed: Mask, seasons: Array) -> "Stocking":
        demand = np.asfortranarray(seasons[:, listed] * market.growth(listed)[listed])
        return cls(
            take(market.products, np.flatnonzero(listed)),
            demand,
            market.switching(listed),
            any(base.discrete and listed[items].any() for items, base in market.groups),
        )

    @cached_property
    def _gain(self) -> Array:
        return self.products.price - self.products.salvage

    @cached_property
    def _overage(self) -> Array:
        return self.products.cost - self.products.salvage

    @cached_property
    def _is_open(self) -> Mask:
        return np.isnan(self.products.quantity)

    @cached_property
    def _is_packed(self) -> Mask:
        return self._is_open & ~np.isnan(self.products.pack_size)

    @staticmethod
    def _through(seasons: Array, matrix: Array) -> Array:
        """`seasons @ matrix`, keeping each product's column contiguous, which is much faster."""
        return np.asarray((matrix.T @ seasons.T).T)

    def _final_demand(self, quantity: Array) -> Array:
        return self.demand + self._through(np.maximum(self.demand - quantity, 0), self.switching)

    def _profit(self, quantity: Array, final: Array) -> float:
        revenue = (np.minimum(final, quantity) @ self._gain).mean()
        return float(revenue - self._overage @ quantity - self.products.listing_cost.sum())

    def profit(self, quantity: Array) -> float:
        return self._profit(quantity, self._final_demand(quantity))

    def starts(self, guess: Array, thorough: bool = False) -> list[Array]:
        """Profit is not concave: starving a poor product can drive its shoppers to a better one."""
        margin = self.products.price - self.products.cost
        is_poor = self._is_open & (margin < self.switching @ np.maximum(margin, 0))
        if not is_poor.any():
            return [guess]
        mean, flips = self.demand.mean(axis=0), np.eye(len(guess), dtype=bool)[is_poor]

        def starving(starved: Mask) -> Array:
            return np.where(starved, 0.0, guess + self._is_open * (mean * starved @ self.switching))

        if len(flips) <= (4 if thorough else 1):
            choices = product([False, True], repeat=len(flips))
            return [starving(np.array(chosen) @ flips) for chosen in choices]
        # A starved product takes no switchers, so choose among the poor ones, the poorest first.
        starved, best = is_poor & False, -np.inf
        for flip in flips[np.argsort(margin[is_poor], kind="stable")]:
            if (profit := self.profit(starving(starved | flip))) > best:
                starved, best = starved | flip, profit
        return [guess, starving(starved)]

    def best(self, guess: Array, thorough: bool) -> Array:
        found = [self._ascend(one, self._is_open, thorough) for one in self.starts(guess, thorough)]
        if thorough and self.has_kinks:
            found += [self._through_kinks(one) for one in sorted(found, key=self.profit)[-2:]]
        leaders = sorted(map(self._round, found), key=self.profit)[
            -1 - (thorough and self.has_kinks) :
        ]
        return max((self._polish(one, thorough) for one in leaders), key=self.profit)

    def _through_kinks(self, quantity: Array) -> Array:
        """A gradient stalls on the ridges of discrete demand, so follow it on blurred demand."""
        seasons = self.demand[:_BLURRED_SEASONS]
        noise = np.random.default_rng(0).standard_normal(seasons.shape) * seasons.mean(axis=0)
        for blur in (0.15, 0.04, 0.008, 0.001, 1e-4):
            blurred = replace(self, demand=np.asfortranarray(seasons + blur * noise))
            quantity = blurred._ascend(quantity, self._is_open, thorough=True)
        return quantity

    def _polish(self, quantity: Array, thorough: bool) -> Array:
        for _ in range(3 if thorough else int(self._is_packed.any())):
            moved = self._sweep(quantity, thorough)
            moved = self._ascend(self._trade(moved), self._is_open & ~self._is_packed, thorough)
            gain, quantity = self.profit(moved) - self.profit(quantity), moved
            if gain <= 1e-5 * abs(self.profit(moved)):
                break
        return quantity

    def _ascend(self, start: Array, movable: Mask, thorough: bool) -> Array:
        from scipy.optimize import Bounds, minimize

        if not movable.any():
            return start
        # In these units the curvature of profit is near one in every direction.
        spread = np.maximum(self.demand.std(axis=0), 0.02 * self.demand.mean() + 1e-100)
        worth = np.maximum(np.abs(self._gain), np.abs(self._overage)) + 1e-100
        size = float((worth * spread).mean())
        unit = np.sqrt(size * spread / worth)

        worth_of_switch = (self.switching * self._gain).T

        def loss(steps: Array) -> tuple[float, Array]:
            quantity = start + steps * unit
            final = self._final_demand(quantity)
            has_spare = (final <= quantity).astype(float)
            recaptured = self._through(has_spare, worth_of_switch)
            recaptured *= self.demand > quantity
            slope = self._gain * (1 - has_spare.mean(axis=0)) - recaptured.mean(axis=0)
            gradient = (slope - self._overage) * unit
            return -self._profit(quantity, final) / size, -gradient / size

        limits = Bounds(np.where(movable, -start / unit, 0), np.where(movable, np.inf, 0))
        options: Any = {"maxfun": 80, "gtol": 1e-5} if thorough else {"maxfun": 20, "gtol": 3e-3}
        found = minimize(
            loss, 0 * start, jac=True, method="L-BFGS-B", bounds=limits, options=options
        )
        quantity = np.where(found.x <= limits.lb, start * ~movable, start + found.x * unit)
        return max(start, quantity, key=self.profit)

    def _round(self, quantity: Array) -> Array:
        pack_size = self.products.pack_size
        return np.where(self._is_packed, round_down(quantity + pack_size / 2, pack_size), quantity)

    def _sweep(self, quantity: Array, thorough: bool) -> Array:
        """Move one product at a time to the best of some trial quantities, near and far."""
        quantity, final = quantity.copy(), self._final_demand(quantity)
        for item in np.flatnonzero(self._is_open if thorough else self._is_packed):
            own, now, pack_size = (
                self.demand[:, item],
                quantity[item],
                self.products.pack_size[item],
            )
            trials = np.linspace(0, final[:, item].max(), 8 * thorough + 1)
            if self._is_packed[item]:
                trials = round_up(np.append(trials, now + pack_size * np.array([-1, 1])), pack_size)
            else:
                # A discrete demand puts kinks at its possible values, where a gradient stalls.
                kinks = np.unique(own)
                place = np.searchsorted(kinks, now)
                trials = np.append(trials, kinks[max(place - 1, 0) : place + 2])
            best, short = self._profit(quantity, final), np.maximum(own - now, 0)
            chosen, chosen_final = now, final
            for trial in np.unique(np.maximum(trials, 0)):
                quantity[item] = trial
                moved = final + np.outer(self.switching[item], np.maximum(own - trial, 0) - short).T
                if (profit := self._profit(quantity, moved)) > best + 1e-12 * abs(best):
                    best, chosen, chosen_final = profit, trial, moved
            quantity[item], final = chosen, chosen_final
        return quantity

    def _trade(self, quantity: Array) -> Array:
        """Swap a pack of one product for a pack of another, while that helps."""
        packed = np.flatnonzero(self._is_packed)
        best = self.profit(quantity)
        for more, fewer in permutations(packed if len(packed) <= _MOST_PAIRED else [], 2):
            trial = quantity.copy()
            trial[[more, fewer]] += self.products.pack_size[[more, fewer]] * [1, -1]
            trial = self._round(trial)
            if trial[fewer] >= 0 and (profit := self.profit(trial)) > best + 1e-12 * abs(best):
                quantity, best = trial, profit
        return quantity
