"""Which set to list, and how many of each."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from newsvendor.models.products import Range
from newsvendor.models.substitution.market import Market
from newsvendor.models.substitution.stock import Stocking
from newsvendor.numeric import Array, Mask, divide
from newsvendor.search.subsets import Rules, Tried

# Whether sets are compared at all, and if so whether with substitution.
Search = Literal["none", "plain", "joint"]

MOST_ENUMERATED = 1 << 8
_MOST_ENUMERATED_PLAIN = 1 << 14
_SEARCH_SIZE, _SCREENING_SIZE = 8192, 1024
_FINALISTS = 4
_SHORTLIST = 6
_CURVE_SIZES = 13


@dataclass
class Planner:
    market: Market
    rules: Rules
    most_enumerated: int = MOST_ENUMERATED
    _screened: dict[bytes, Array] = field(default_factory=dict)

    def decide(self, search: Search, substitutes: bool = True) -> tuple[Mask, Array, str]:
        """The set, the quantities, and how the set was found."""
        if search == "none":
            listed, method = self.rules.must | self.rules.free, "given"
        else:
            tried, method = self._joint if search == "joint" else self._plain
            listed = tried.leaders(1)[0]
        if not substitutes:
            return listed, self.market.plain_quantity(listed), method
        if search != "joint":
            return listed, self._stock(listed, self._seasons, True)[0], method
        best = max(tried.values.values())
        close = [
            one for one in tried.leaders(_FINALISTS) if tried(one[None]) >= best - 0.01 * abs(best)
        ]
        finals = [self._stock(one, self._seasons, True) for one in close]
        winner = int(np.argmax([profit for _, profit in finals]))
        return close[winner], finals[winner][0], method

    def by_size(self, chosen: Range, substitutes: bool) -> dict[int, float]:
        """The best profit found for ranges of several sizes, all scored on the fresh sample."""
        rules, tried = self.rules, (self._joint if substitutes else self._plain)[0]
        order = rules.ranked(chosen.listed, self._rankings()[0])
        sizes = rules.sizes(_CURVE_SIZES)
        tried(rules.prefixes(order, sizes))
        found = {}
        for size, listed in tried.best_by_size().items():
            if size - rules.must.sum() in sizes:
                quantity = (
                    self._screen(listed) if substitutes else self.market.plain_quantity(listed)
                )
                found[size] = self.market.report(
                    listed, quantity, substitutes
                ).chosen.expected_profit
        return dict(sorted((found | {int(chosen.listed.sum()): chosen.expected_profit}).items()))

    @cached_property
    def _seasons(self) -> Array:
        return self.market.sample(_SEARCH_SIZE, 0)

    @cached_property
    def _few_seasons(self) -> Array:
        return self._seasons[:_SCREENING_SIZE]

    def _stock(self, listed: Mask, seasons: Array, thorough: bool) -> tuple[Array, float]:
        quantity = self.market.plain_quantity(listed)
        stocking = Stocking.of(self.market, listed, seasons)
        if stocking.switching.any():
            quantity[listed] = stocking.best(quantity[listed], thorough)
        return quantity, stocking.profit(quantity[listed])

    def _screen(self, listed: Mask) -> Array:
        """Good quantities for a set, from the small sample."""
        if listed.tobytes() not in self._screened:
            found = self._stock(listed, self._few_seasons, False)[0]
            self._screened[listed.tobytes()] = found
        return self._screened[listed.tobytes()]

    def _estimate(self, listed: Mask, quantity: Array) -> float:
        stocking = Stocking.of(self.market, listed, self._few_seasons)
        return stocking.profit(quantity[listed])

    def _bound(self, listed: Mask) -> float:
        """Profit if every shopper bought their first or second choice, and nothing were left."""
        products = self.market.products
        margin = np.maximum(np.maximum(products.price, products.salvage) - products.cost, 0)[listed]
        worth = np.maximum(margin, self.market.switching(listed) @ margin)
        demand = (self.market.own_mean * self.market.growth(listed))[listed]
        is_bounded = (products.salvage <= products.cost)[listed].all()
        return float(demand @ worth - products.listing_cost[listed].sum()) if is_bounded else np.inf

    def _rankings(self) -> list[Array]:
        """Merits whose leading products make good starting sets."""
        products, mean = self.market.products, self.market.own_mean
        margin = products.price - products.cost
        earned = margin * mean - products.listing_cost
        return [earned, divide(earned, mean, -np.inf), margin, mean * self.market.lost_if_unlisted]

    def _starts(self, count: int) -> Mask:
        rules = self.rules
        sizes = np.union1d(rules.sizes(count), [min(1, rules.room)])
        return np.vstack([rules.prefixes(rules.ranked(merit), sizes) for merit in self._rankings()])

    @cached_property
    def _plain(self) -> tuple[Tried, str]:
        """The search over sets when nobody substitutes."""
        rules, tried = self.rules, Tried(self.market.plain_score)
        if rules.has_at_most(min(_MOST_ENUMERATED_PLAIN, self.most_enumerated**2)):
            tried(rules.every_set())
            return tried, "enumeration"

        def moves(current: Mask) -> Mask:
            adds, drops = (np.flatnonzero(rules.free & side) for side in (~current, current))
            return rules.neighbours(current, adds, drops)

        tried(self._starts(len(rules.must) + 1))
        for start in tried.leaders(_FINALISTS):
            tried.climb(start, moves)
        return tried, "local_search"

    @cached_property
    def _joint(self) -> tuple[Tried, str]:
        """The search over sets with substitution counted."""
        tried = Tried(
            lambda sets: np.array([self._estimate(one, self._screen(one)) for one in sets])
        )
        tried(np.stack([self.rules.must, self._plain[0].leaders(1)[0]]))
        if self.rules.has_at_most(self.most_enumerated):
            sets = self.rules.every_set()
            bounds = np.array([self._bound(one) for one in sets])
            for row in np.argsort(-bounds, kind="stable"):
                if bounds[row] > max(tried.values.values()):
                    tried(sets[[row]])
            return tried, "enumeration"
        starts = np.unique(self._starts(9), axis=0)
        tried(self._promising(starts, self.market.plain_quantity(starts)))
        pairs = self._pairs()
        for start in [
            *tried.leaders(3),
            *self._promising(pairs, self.market.plain_quantity(pairs))[:1],
        ]:
            tried.climb(start, lambda current: self._moves(current, tried), at_once=2)
        return tried, "local_search"

    def _pairs(self) -> Mask:
        """A rich product with one other, which may be listed only to send it shoppers."""
        rules, products = self.rules, self.market.products
        order = rules.ranked(products.price - products.cost)
        richest = [rules.prefixes(order[at:], np.array([1]))[0] for at in range(min(2, rules.room))]
        sets = [rules.neighbours(one, order[~one[order]], order[:0]) for one in richest]
        return np.vstack([rules.must, *sets])

    def _promising(self, sets: Mask, guesses: Array) -> Mask:
        """The sets that do best at guessed quantities, or with their poor products left empty."""
        estimates = []
        for listed, guess in zip(sets, guesses, strict=True):
            stocking = Stocking.of(self.market, listed, self._few_seasons)
            estimates.append(max(map(stocking.profit, stocking.starts(guess[listed]))))
        return np.asarray(sets[np.argsort(np.negative(estimates), kind="stable")[:_SHORTLIST]])

    def _moves(self, current: Mask, tried: Tried) -> Mask:
        rules, market = self.rules, self.market
        # Substitution moves each best quantity by about the same factor in neighbouring sets.
        factor = divide(self._screen(current), market.plain_quantity(current), 1.0)

        def guesses(sets: Mask) -> Array:
            return market.plain_quantity(sets) * factor

        flips = current ^ np.eye(len(current), dtype=bool)
        order = rules.ranked(np.array(list(map(self._estimate, flips, guesses(flips)))))
        adds, drops = order[~current[order]], order[current[order]]
        sets = rules.neighbours(current, adds[:_SHORTLIST], drops[:_SHORTLIST])
        height = tried(current[None])[0]
        sets = sets[np.array([self._bound(one) > height for one in sets], dtype=bool)]
        return self._promising(sets, guesses(sets))
