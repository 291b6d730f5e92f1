"""What an order is worth: the profit of the shelf with it, until its last unit is sold or gone.

1. The shelf is run forward on a few runs of demand, for a dozen first orders, with a simple rule
   for the later ones: `later.py`, `rollout.py` and `restocker.py`.
2. What an order sells before the next delivery turns on rare runs. So that part is taken out, and
   put back as `needs.py` gives it on many runs.
3. The rest changes slowly with the order, and is read off straight lines.
"""

from dataclasses import dataclass, replace

import numpy as np

from newsvendor.models.reorder.later import CYCLES_IN_A_LOT, Later, laters_of
from newsvendor.models.reorder.season import Cycle
from newsvendor.models.reorder.situation import FAR
from newsvendor.numeric import Array, Mask, choose, distinct, divide, gather, rank, stack
from newsvendor.ordering.best import best_order
from newsvendor.ordering.terms import Terms, Tier, round_up

# First orders to try: those that suffice on these shares of the runs, and these shares of a lot.
_NEED_LEVELS = np.array([0.1, 0.5, 0.85, 0.98, 1.0])[:, None]
_LOT_SHARES = np.array([0.5, 0.75, 1.0, 1.4, 2.0])[:, None]
# More may then be tried at these shares of the way from the best to its neighbours.
_CLOSER = np.array([0.3, 0.62])[:, None]
_BEYOND_THE_LAST = 1.5
# These shares of the way to a large order. A slow item is of interest only near the start.
_FURTHER = np.geomspace(0.01, 1, 10)[:, None]


@dataclass(frozen=True)
class Rest:
    """All of an order's worth but `per_sale` for its first sales, at some rising `knots`.

    It is small, and so can be kept. `safety_stock` and `is_lot` describe the later orders, and
    `periods` is for how long the shelf was followed.
    """

    knots: Array
    values: Array
    per_sale: Array
    safety_stock: Array
    is_lot: Mask
    periods: Array

    def at(self, quantity: Array) -> Array:
        """It stays flat beyond the last knot, so that no order there is chosen."""
        below = np.clip(rank(self.knots, quantity) - 1, 0, len(self.knots) - 2)
        start, end = gather(self.knots, below), gather(self.knots, below + 1)
        low, high = gather(self.values, below), gather(self.values, below + 1)
        return np.asarray(
            low + (high - low) * np.clip(divide(quantity - start, end - start, 1.0), 0, 1)
        )


@dataclass(frozen=True)
class Worth:
    """An objective for `best_order`. The terms count no stock, so a `stock` is here the order."""

    cycle: Cycle
    rest: Rest
    laters: list[Later] | None = None

    is_money = True
    width = 1

    @classmethod
    def of(cls, cycle: Cycle, laters: list[Later] | None = None) -> "Worth":
        laters = laters or list(laters_of(cycle.situation))
        found = cls(cycle, _first_trials(cycle, laters), laters)
        bumpy = [one for one in laters if one.is_bumpy]
        return replace(found, rest=found._closer_trials(bumpy)) if bumpy else found

    def value(self, stock: Array, cost: Array | float = 0.0) -> Array:
        return self.rest.at(stock) + self.rest.per_sale * self.cycle.needs.sold(stock) - cost

    def peaks(self, tier: Tier) -> Array:
        """Between two knots, the last unit must be sold in time often enough to pay."""
        knots = self.rest.knots
        slopes = divide(np.diff(self.rest.values, axis=0), np.diff(knots, axis=0))
        chance = divide(tier.unit_cost - slopes, self.rest.per_sale + 0 * slopes, 1.0)
        found = self.cycle.needs.selling_its_last_unit(np.clip(chance, 0, 1))
        return stack(knots, np.clip(found, knots[:-1], knots[1:]))

    def gain(self, quantity: Array) -> Array:
        """Over ordering nothing now. A quantity that a caller fixed may lie beyond the knots."""
        rest = self.rest
        found = self.value(quantity, self.cycle.terms.cost(quantity)) - self.value(0 * quantity)
        is_beyond = quantity > rest.knots[-1]
        for later in (self.laters or laters_of(self.cycle.situation)) if is_beyond.any() else ():
            more = later.rest(quantity[None], rest.per_sale)[0] - rest.values[-1, later.places]
            found[later.places] += np.where(is_beyond[later.places], more, 0)
        return found

    def _closer_trials(self, laters: list[Later]) -> Rest:
        """Around the best order. Items that need none repeat their first knot."""
        rest, terms = self.rest, replace(self.cycle.terms, quantity=None)
        best = best_order(self, terms)
        below = np.where(rest.knots < best, rest.knots, 0).max(axis=0)
        above = np.where(rest.knots > best, rest.knots, np.inf).min(axis=0)
        above = np.where(np.isinf(above), _BEYOND_THE_LAST * best, above)
        tried = _on_packs(best + stack(_CLOSER * (below - best), _CLOSER * (above - best)), terms)
        return self._with_knots(tried, laters)

    def reaching(self, least: Array, most: Array) -> "Worth":
        """Known between two orders too, which may lie far beyond the best."""
        tried = _on_packs(least + _FURTHER * (most - least), self.cycle.terms)
        laters = self.laters or list(laters_of(self.cycle.situation))
        return replace(self, rest=self._with_knots(tried, laters))

    def _with_knots(self, tried: Array, laters: list[Later]) -> Rest:
        rest = self.rest
        knots, values = np.zeros(tried.shape), rest.values[0] + np.zeros(tried.shape)
        for later in laters:
            knots[:, later.places] = tried[:, later.places]
            values[:, later.places] = later.rest(tried, rest.per_sale)
        knots, values = stack(rest.knots, knots), stack(rest.values, values)
        order = knots.argsort(axis=0, kind="stable")
        return replace(rest, knots=choose(knots, order), values=choose(values, order))


def _first_trials(cycle: Cycle, laters: list[Later]) -> Rest:
    situation = cycle.situation
    timing, money = situation.timing, situation.economics
    is_carried_over = timing.keeps & (situation.shelf.ends > timing.end)
    unsold = np.where(is_carried_over, money.cost, money.salvage)
    per_sale = np.maximum(money.per_sale + situation.change_in_the_cycle - unsold, 0)
    safety_stock, lasts, periods = np.empty((3, len(per_sale)))
    for later in laters:
        safety_stock[later.places] = later.safety_stock
        lasts[later.places] = later.rollout.lots.periods[0]
        periods[later.places] = later.rollout.periods
    cycles = np.nan_to_num(lasts / timing.review_period) * is_carried_over
    knots = _knots(cycle, cycles, safety_stock)
    values = np.empty(knots.shape)
    for later in laters:
        values[:, later.places] = later.rest(knots, per_sale)
    return Rest(knots, values, per_sale, safety_stock, cycles >= CYCLES_IN_A_LOT, periods)


def _knots(cycle: Cycle, cycles_a_lot: Array, safety_stock: Array) -> Array:
    """All but the terms' own bounds fall by a unit for each unit of stock."""
    situation, terms = cycle.situation, cycle.terms
    timing, totals = situation.timing, situation.expected.units
    cycles = np.maximum(np.round(_LOT_SHARES * cycles_a_lot), 1)
    covered = np.minimum(cycles * timing.review_period, min(timing.shelf_life or FAR, FAR))
    demand = gather(totals, timing.lead_time + covered.astype(np.intp)) - totals[timing.lead_time]
    lots = divide(demand + safety_stock - cycle.stock_to_come, situation.mean_share)
    # An order also covers for the next one, if that may be late or short.
    lots *= (cycles > 1) | situation.has_unsure_supply
    for_the_cycle = cycle.needs.quantile(_NEED_LEVELS + 0 * safety_stock)
    smallest = np.maximum(terms.min_quantity, 0 if terms.pack_size is None else terms.pack_size)
    found = _on_packs(stack(terms.starts, smallest[None], for_the_cycle, lots), terms)
    return stack(found, found) if len(found) == 1 else found


def _on_packs(quantities: Array, terms: Terms) -> Array:
    quantities = np.maximum(np.nan_to_num(quantities, posinf=0), 0)
    if terms.pack_size is not None:
        quantities = round_up(quantities, terms.pack_size)
    return np.sort(distinct(quantities), axis=0)
