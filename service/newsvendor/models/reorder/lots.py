"""Orders that last for several cycles, because of a fixed cost, a pack, a minimum or a discount."""

from dataclasses import dataclass

import numpy as np

from newsvendor.numeric import Array, Mask, divide, pick, stack
from newsvendor.ordering.terms import Terms

# An order that lasts this many cycles is a lot: the next chance to order will be let pass.
_CYCLES_IN_A_LOT = 1.5


@dataclass(frozen=True)
class Lots:
    """The cheapest way to keep buying `demand` a cycle, were that demand certain.

    `unit_cost` is that of the last unit of such an order. `burden` is what ordering in lots of that
    `size` costs a cycle beyond it, and `holding` the cost of keeping one unit for a cycle. `grain`
    is the least that is ever bought: one cycle's demand, or one whole unit.
    """

    demand: Array
    holding: Array
    grain: Array
    size: Array
    unit_cost: Array
    burden: Array

    @classmethod
    def of(cls, terms: Terms, demand: Array, holding: Array, cycles_of_life: float) -> "Lots":
        grain = (
            demand
            if terms.pack_size is None
            else np.maximum(demand, np.minimum(terms.pack_size, 1))
        )
        most = np.fmax(demand * cycles_of_life, grain)
        sizes: list[Array] = []
        unit_costs = []
        for tier in terms.tiers(terms.on_hand + np.minimum(grain, terms.max_quantity)):
            cycles = np.sqrt(divide(2 * np.maximum(tier.base_cost, 0), holding * demand, np.inf))
            wanted = np.minimum(
                np.fmax(np.stack([np.floor(cycles), np.ceil(cycles)]) * demand, grain), most
            )
            found = tier.neighbours(terms.on_hand + wanted)
            # A discount for more than can be sold in time is none.
            is_usable = tier.is_open & ((found <= most) | (not sizes))
            sizes.append(np.where(is_usable, found, np.nan))
            unit_costs.append(tier.unit_cost + 0 * found)
        size, unit_cost = stack(*sizes), stack(*unit_costs)
        kept = holding * np.maximum(size - grain, 0) / 2
        a_cycle = divide(terms.cost(np.nan_to_num(size)), size, np.inf) * demand + kept
        best = np.where(np.isnan(a_cycle), np.inf, a_cycle).argmin(axis=0)
        size, unit_cost, a_cycle = (pick(one, best) for one in (size, unit_cost, a_cycle))
        is_lot = (size >= _CYCLES_IN_A_LOT * grain) & (demand > 0)
        burden = np.where(is_lot, a_cycle - unit_cost * demand, 0.0)
        return cls(demand, holding, grain, np.where(is_lot, size, 0.0), unit_cost, burden)

    @property
    def is_lot(self) -> Mask:
        return self.size > 0

    def worth(self, surplus: Array) -> Array:
        """Of units beyond this cycle's need: they put off the next lot, and must be kept."""
        cycles = divide(surplus, self.demand + 0 * surplus)
        kept = np.maximum(surplus - self.grain, 0) / 2
        return np.asarray(cycles * (self.burden - self.holding * kept))
