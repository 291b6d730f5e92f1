"""How much of a new order each path would use. The order's worth follows from that alone.

The new order is sold last. By any period it has sold the lesser of its size and the demand that
would have been lost without it, so one run of the shelf with no order values every order.
"""

from dataclasses import dataclass

import numpy as np

from newsvendor.models.reorder.paths import PATHS, mean_of
from newsvendor.models.reorder.shelf import Shelf
from newsvendor.numeric import Array, Mask, divide, pick

# Holding within a cycle is a small cost, so fewer paths serve for it.
_HOLDING_PATHS = 128


@dataclass(frozen=True)
class Needs:
    """Rising lists with an entry for each path, of what would be lost from the delivery on.

    `by_period` runs to the end of each period before the last in which the order serves this cycle,
    `in_cycle` to the end of that one, and `in_life` until the order expires. Where nothing would be
    lost, `in_cycle` is less than zero by the stock to spare. `beyond_help` is, for each entry of
    `in_cycle`, what is lost between the order's expiry and the next delivery.
    """

    by_period: list[Array]
    in_cycle: Array
    in_life: Array | None
    beyond_help: Array

    @classmethod
    def of(cls, shelf: Shelf, later_demand: Array) -> "Needs":
        """`later_demand` is the mean of a period beyond those that the shelf follows."""
        timing, nothing = shelf.timing, np.zeros(later_demand.shape)
        lost, by_period = np.zeros((PATHS, len(nothing))), []
        for age, period in enumerate(shelf.after_arrival(nothing, timing.followed), 1):
            lost = lost + period.lost
            if age < timing.selling:
                by_period.append(np.sort(lost[:_HOLDING_PATHS], axis=0))
            elif age == timing.selling:
                in_cycle = np.where(lost > 0, lost, -period.kept)
        if timing.spare_life or timing.shelf_life is None:
            unfollowed = later_demand * (timing.end + timing.spare_life - timing.followed)
            in_life = lost + np.maximum(unfollowed - period.kept, 0)
            sorted_life = np.sort(in_life, axis=0) if timing.spare_life else None
            return cls(by_period, np.sort(in_cycle, axis=0), sorted_life, 0 * lost[:1])
        order, beyond_help = in_cycle.argsort(axis=0), lost - np.maximum(in_cycle, 0)
        in_cycle, beyond_help = (
            np.take_along_axis(one, order, 0) for one in (in_cycle, beyond_help)
        )
        return cls(by_period, in_cycle, in_cycle, beyond_help)

    def for_in_stock(self, probability: Array) -> Array:
        """The least order that covers this share of the paths; infinite where none does."""
        covered = np.cumsum(np.broadcast_to(self.beyond_help <= 0, self.in_cycle.shape), axis=0)
        order = _at_first(covered >= probability * PATHS, self.in_cycle)
        return np.where(probability > 0, np.maximum(order, 0), 0.0)

    def for_lost_sales(self, allowed: Array) -> Array:
        """The least order that loses no more than this on average; infinite where none does."""
        unavoidable = mean_of(np.broadcast_to(self.beyond_help, self.in_cycle.shape))
        # With an order of q, the paths from any k on lose at least their needs less q each.
        from_each_on = np.cumsum(self.in_cycle[::-1], axis=0)
        counts = np.arange(1.0, PATHS + 1)[:, None]
        order = divide(from_each_on - (allowed - unavoidable) * PATHS, counts).max(axis=0)
        return np.where(allowed >= unavoidable, np.maximum(order, 0), np.inf)


def _at_first(is_reached: Mask, values: Array) -> Array:
    return np.where(is_reached[-1], pick(values, is_reached.argmax(axis=0)), np.inf)
