"""How the rule turns the shelf of each run into a later order."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from newsvendor.models.reorder.lots import Lots, sold_of
from newsvendor.models.reorder.rule import Rule
from newsvendor.models.reorder.shelf import Shelf
from newsvendor.models.reorder.situation import FAR, Situation
from newsvendor.models.reorder.timing import Steps
from newsvendor.numeric import Array, divide

# Less than this share of a cycle's demand, or of a pack, is rounding.
_TRACE = 1e-9
# An order may be the last if all the demand to come is less than this many lots.
_LAST_LOTS = 4
_SUREST = 0.9999
# However seldom a supplier delivers, an order is at most this many times what is wanted.
_MOST_PADDING = 10


@dataclass(frozen=True)
class Restocker:
    """Orders are known by their `number` in the steps. A `level` is a factor on mean demand."""

    situation: Situation
    steps: Steps
    lots: Lots

    @cached_property
    def sds(self) -> Array:
        """For each order, how unsure it is what will be left when the next one comes."""
        situation, due, timing = self.situation, self.steps.due, self.situation.timing
        cycle = situation.expected.demand(due[:-1], due[1:])
        late = cycle / np.diff(due)[:, None] * timing.lead_time_sd
        short = cycle * (1 - situation.short_share) * np.sqrt(situation.short_chance)
        of_demand = situation.expected.sd(due[:-1] - timing.lead_time, due[1:])
        return np.asarray(np.sqrt(of_demand**2 + late**2 + short**2))

    @cached_property
    def _means(self) -> dict[int, Array]:
        """Of each step, by its first period."""
        bounds = np.array(self.steps.bounds)
        means = self.situation.expected.demand(bounds[:-1], bounds[1:])
        return dict(zip(self.steps.bounds, means[..., None], strict=False))

    @cached_property
    def _to_come(self) -> Array:
        """All the demand from each order's delivery on."""
        return self.situation.expected.demand(self.steps.due[:-1], self.steps.due[:-1] + FAR)

    def _per_sale(self, number: int) -> Array:
        change = self.situation.price_change(*self.steps.due[number : number + 2].tolist())
        return self.situation.economics.per_sale + change

    def order(self, shelf: Shelf, number: int, rule: Rule, level: Array | float) -> Array:
        """The `shelf` is used up."""
        situation, lots, sd = self.situation, self.lots, self.sds[number]
        demand, supply = self._cycle_at_mean_demand(shelf, number, level)
        is_on = (lots.per_sale[number] < self._per_sale(number)) & np.isfinite(rule.safety)
        safety = np.where(is_on, rule.safety * sd, -np.inf)[..., None]
        extra = rule.stretch * np.maximum(lots.extra[number], sd * situation.pays_by_order / 2)
        is_short = supply < demand * (1 - _TRACE) + safety * level
        wanted = (demand + (safety + extra[..., None]) * level) - supply
        found = self._allowed(wanted, number)
        if (is_ending := self._to_come[number] < _LAST_LOTS * lots.size[number]).any():
            unserved = self._to_come[number, :, None] * level - sum(shelf.arriving.values())
            last = self._last_order(wanted, np.maximum(unserved, demand) - supply, number)
            found = np.where(is_ending[:, None], last, found)
        found *= is_short
        return found

    def _cycle_at_mean_demand(
        self, shelf: Shelf, number: int, level: Array | float
    ) -> tuple[Array, Array]:
        """The demand that the order is for, and how much the shelf has for it."""
        due, end = self.steps.due[number : number + 2].tolist()
        end = min(end, due + (self.situation.timing.shelf_life or end))
        supply = demand = np.zeros(())
        for first, last in self.steps.between(self.steps.reviews[number], end):
            step = shelf.trade(first, last, self._means[first] * level)
            if first >= due:
                demand = demand + step.demand
                supply = supply + (step.opening if last == end else step.sold)
        return demand, supply

    def _last_order(self, wanted: Array, unserved: Array, number: int) -> Array:
        """At most a newsvendor's for the demand that is left, and nothing if that loses.

        It takes in a remainder that would be too small for an order of its own.
        """
        situation, due = self.situation, int(self.steps.due[number])
        money, unit_cost = situation.economics, self.lots.unit_cost[number]
        sd = situation.expected.sd(self.steps.reviews[number], due + FAR)[:, None]
        at_stake, at_risk = self._per_sale(number) - money.salvage, unit_cost - money.salvage
        score = special.ndtri(np.clip(1 - divide(at_risk, at_stake, 1.0), 1 - _SUREST, _SUREST))
        for_the_rest, lots = unserved + score[:, None] * sd, self.lots

        def gain_of(quantity: Array) -> Array:
            coming = quantity * situation.mean_share[:, None]
            takings = at_stake[:, None] * sold_of(coming, unserved, sd) - at_risk[:, None] * coming
            return np.asarray(takings - lots.base_cost[number, :, None])

        usual = self._allowed(np.minimum(wanted, for_the_rest), number)
        whole = self._allowed(for_the_rest, number)
        smallest = np.maximum(lots.least[number], lots.extra[number] / 2 * situation.pays_by_order)
        in_life = situation.expected.demand(due, due + (situation.timing.shelf_life or FAR))
        can_wait = (whole - usual >= smallest[:, None]) | (in_life < self._to_come[number])[:, None]
        gains = gain_of(usual), np.where(can_wait, -np.inf, gain_of(whole))
        return np.asarray(np.where(gains[1] > gains[0], whole, usual) * (np.maximum(*gains) > 0))

    def _allowed(self, wanted: Array, number: int) -> Array:
        """The order within the terms that is expected to bring what is wanted."""
        terms, share = self.situation.terms, self.situation.mean_share.clip(1 / _MOST_PADDING)
        most, pack = terms.max_quantity, terms.pack_size
        found: Array = wanted / (share if pack is None else share * pack)[:, None]
        if pack is not None:
            found -= _TRACE
            np.ceil(found, out=found)
            found *= pack[:, None]
            most = np.floor(most / pack) * pack
        np.maximum(found, self.lots.least[number, :, None], out=found)
        return np.minimum(found, most[:, None], out=found) if np.isfinite(most).any() else found
