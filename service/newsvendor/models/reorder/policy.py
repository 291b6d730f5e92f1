"""The order for the best long-run profit: this cycle's profit, and what it does to later ones."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from newsvendor.models.reorder.lots import Lots
from newsvendor.models.reorder.needs import Needs
from newsvendor.models.reorder.paths import PATHS, mean_of
from newsvendor.models.reorder.perishable_lots import PerishableLot
from newsvendor.models.reorder.season import Cycle
from newsvendor.numeric import Array, divide, gather, rank, spread, stack, take
from newsvendor.ordering.best import best_order
from newsvendor.ordering.terms import Terms, Tier

_SAFETY_FACTORS = np.linspace(-3.5, 4.5, 801)[:, None]
_ROUNDS = 8
# How far an older unit stands in for a fresh one, from exact solutions of small shelves.
_STANDING_IN = 0.7
_LOT_TRIALS = 33
# A lot that would last to within this many cycles of its expiry is limited by its shelf life.
_CYCLES_TO_SPARE = 1.5
_ANY_AMOUNT = 1e-9


def _cost_of_doubt(margin: Array, holding: Array, cycles_of_lead: float) -> Array:
    """What a unit that is carried over costs beyond its holding.

    An empty shelf is a known one. The more is kept, the less is known of the stock that the next
    order will meet. With normal demand that doubt has a closed form, and so has the best chance of
    not selling out; the charge is the one that leads a newsvendor to that chance.
    """
    z = _SAFETY_FACTORS
    in_stock, density = special.ndtr(z), np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
    left = z * in_stock + density
    variance_left = (z * z + 1) * in_stock + z * density - left**2
    doubt = 0 * z
    for _ in range(_ROUNDS):
        passed_on = in_stock**2 + density**2 * doubt / (2 + 2 * doubt)
        summed = (1 - passed_on**cycles_of_lead) / (1 - passed_on)
        doubt = variance_left * summed / (1 + summed * (passed_on - variance_left))
    costs = np.sqrt(1 + doubt) * (holding * left + margin * (left - z))
    best = in_stock[costs.argmin(axis=0), 0]
    charge = margin / best - margin - holding
    return np.asarray(np.clip(charge, 0, holding * cycles_of_lead))


@dataclass(frozen=True)
class LongRun:
    """An objective: the worth of an order, up to a constant."""

    cycle: Cycle
    needs: Needs
    lots: Lots
    terms: Terms

    is_money = True
    width = 1

    @cached_property
    def _margin(self) -> Array:
        economics = self.cycle.economics
        return economics.price + economics.shortage_penalty - self.lots.unit_cost

    def _charges_for_waste(self) -> Array:
        """For each entry of `in_life`, what an order that is one unit larger than it wastes.

        A unit that is carried over stands in for one of the next order, which might have expired
        too. Only the chance that it would not is charged.
        """
        shelf, timing = self.cycle.shelf, self.cycle.shelf.timing
        overlap = min(timing.spare_life / timing.review_period, 1)
        would_too = _STANDING_IN * overlap * mean_of(shelf.cycle_demand < self.lots.grain)
        expires = np.arange(PATHS + 1)[:, None] / PATHS
        charged = divide(expires * (1 - would_too), 1 - would_too * expires, 1.0)
        return np.diff(charged, axis=0) * (self.lots.unit_cost - self.cycle.economics.salvage)

    def _charges(self) -> list[tuple[Array, Array]]:
        """Lists of knots and weights. Each unit ordered beyond a knot is charged its weight."""
        timing, needs, holding = (
            self.cycle.shelf.timing,
            self.needs,
            self.cycle.economics.holding_cost,
        )
        unsold = self._margin
        if timing.shelf_life is None or timing.spare_life:
            lead = min(timing.lead_time, timing.spare_life or timing.lead_time)
            doubt = _cost_of_doubt(
                np.maximum(unsold, 0), self.lots.holding, lead / timing.review_period
            )
            unsold = unsold + holding + doubt
        found = [(needs.in_cycle, unsold / PATHS)]
        found += [(lost, holding / len(lost)) for lost in needs.by_period]
        if needs.in_life is not None:
            found.append((needs.in_life, self._charges_for_waste()))
        return [(knots, np.broadcast_to(weights, knots.shape)) for knots, weights in found]

    @cached_property
    def _table(self) -> tuple[Array, Array, Array]:
        """Rising knots; and up to each, the sums of the weights and of weight times knot."""
        charges = self._charges()
        knots, weights = (np.concatenate(part) for part in zip(*charges, strict=True))
        if len(charges) > 1:
            order = knots.argsort(axis=0, kind="stable")
            knots, weights = (np.take_along_axis(one, order, 0) for one in (knots, weights))
        return knots, np.cumsum(weights, axis=0), np.cumsum(weights * knots, axis=0)

    def _of_the_cycle(self, quantity: Array) -> Array:
        knots, weights, moments = self._table
        place = rank(knots, quantity) - 1
        charged = gather(weights, np.maximum(place, 0)) * quantity - gather(
            moments, np.maximum(place, 0)
        )
        return np.asarray(self._margin * quantity - charged * (place >= 0))

    def _need(self, unit_cost: Array) -> Array:
        """The best order for this cycle alone. It is negative where there is stock to spare."""
        knots, weights, _ = self._table
        gain = self._margin + self.lots.unit_cost - unit_cost
        return gather(knots, np.minimum((weights < gain).sum(axis=0), len(knots) - 1))

    @cached_property
    def _own_need(self) -> Array:
        return self._need(self.lots.unit_cost)

    def value(self, stock: Array, cost: Array) -> Array:
        quantity = stock - self.cycle.on_hand
        later = self.lots.worth(np.maximum(quantity - self._own_need, 0))
        return self._of_the_cycle(quantity) + self.lots.unit_cost * quantity - cost + later

    def peaks(self, tier: Tier) -> Array:
        grain, size = self.lots.grain, self.lots.size
        later = spread(0 * size, divide(2 * size, grain), _LOT_TRIALS)
        if self.needs.in_life is None:
            # Unless waste cuts it short, a lot serves a whole number of later cycles.
            later = np.round(later)
        usual = np.maximum(size - grain, 0)
        lots = self._own_need + stack(usual[None], later * grain)
        return self.cycle.on_hand + stack(self._need(tier.unit_cost)[None], lots)

    def best_quantity(self, terms: Terms, least: Array) -> Array:
        """`least` is the order that the service floors need; NaN where the terms forbid it."""
        floor = np.where(least > 0, terms.on_hand + least, 0.0)
        found = best_order(self, terms, floor)
        if terms.quantity is not None or not self.lots.is_lot.any():
            return found
        lot = self._best_lot(terms, floor)
        is_due = (least > 0) | (self._urgency(lot) > 0)
        found = np.where(self.lots.is_lot, np.where(is_due, lot, 0.0), found)
        for item, perishable in self._perishable_lots.items():
            own = slice(item, item + 1)
            found[own] = best_order(perishable, take(terms, own), floor[own])
        return found

    @cached_property
    def _perishable_lots(self) -> dict[int, PerishableLot]:
        """By item, for those whose fixed cost asks for a lot as large as its life allows."""
        timing, lots = self.cycle.shelf.timing, self.lots
        if not timing.lasts_a_few_cycles:
            return {}
        is_cut_short = lots.size >= lots.demand * (timing.cycles_of_life - _CYCLES_TO_SPARE)
        is_weighed = lots.is_lot & is_cut_short & (self.terms.fixed_cost > 0) & (self._margin > 0)
        found = {}
        for item in np.flatnonzero(is_weighed).tolist():
            terms = take(self.terms, slice(item, item + 1))
            later_demand = lots.demand[item] / timing.review_period
            found[item] = PerishableLot.of(
                self.cycle, item, terms, lots.unit_cost[item], later_demand
            )
        return found

    def _best_lot(self, terms: Terms, floor: Array | float = 0.0) -> Array:
        some = terms.on_hand + _ANY_AMOUNT * (terms.on_hand + self.lots.size)
        return best_order(self, terms, np.maximum(floor, some))

    def worth(self, quantity: Array, terms: Terms) -> Array:
        """Up to a constant. Where lots are ordered, ordering nothing leaves the lot for later."""
        lot = self._best_lot(replace(terms, quantity=None))
        own, of_lot = (
            self.value(terms.on_hand + one, terms.cost(one))
            for one in (quantity, np.nan_to_num(lot))
        )
        waits = self.lots.is_lot & (quantity == 0) & ~np.isnan(lot)
        found = np.where(waits, of_lot - self._urgency(lot), own)
        stock, cost = terms.on_hand + quantity, terms.cost(quantity)
        for item, perishable in self._perishable_lots.items():
            found[item] = perishable.value(stock[item, None], cost[item, None])[0]
        return found

    def _urgency(self, lot: Array) -> Array:
        """How much more it costs to wait for one more cycle than to order the lot a cycle early.

        As far as the shelf would be empty, waiting puts off all later lots too, which saves their
        burden. As far as it would not, waiting saves the cost of being overstocked.
        """
        lots, need = self.lots, np.maximum(self._own_need, 0)
        best = self._of_the_cycle(need)
        waiting, early = (best - self._of_the_cycle(one) for one in (0 * need, np.nan_to_num(lot)))
        empty = np.minimum(divide(mean_of(np.maximum(self.needs.in_cycle, 0)), lots.demand), 1)
        return np.asarray(waiting - lots.burden - (1 - empty) * np.maximum(early - lots.burden, 0))


def long_run(cycle: Cycle, terms: Terms, later_demand: Array) -> LongRun:
    """`later_demand` is the mean of a period after the next delivery."""
    timing = cycle.shelf.timing
    periods = timing.review_period
    holding = cycle.economics.holding_cost * periods
    lots = Lots.of(terms, later_demand * periods, holding, timing.cycles_of_life)
    return LongRun(cycle, Needs.of(cycle.shelf, later_demand), lots, terms)
