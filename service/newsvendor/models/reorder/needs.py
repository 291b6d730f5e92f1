"""How much of a new order would be sold before the next delivery, on each run.

That is what would be lost without it, so one run of the shelf with no order serves every order.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.models.reorder.paths import mean_of
from newsvendor.models.reorder.shelf import Step
from newsvendor.models.reorder.situation import Situation
from newsvendor.models.reorder.timing import Steps
from newsvendor.numeric import Array, divide, gather, rank


@dataclass(frozen=True)
class Needs:
    """For each item and run: what is lost while the order could serve, and the `share` that comes.

    `beyond_help` is lost in the order's periods too, but before it comes or after it expires.
    """

    lost: Array
    share: Array
    beyond_help: Array

    @classmethod
    def of(cls, situation: Situation, steps: Steps, without: Sequence[Step]) -> "Needs":
        """`without` has every period until the next delivery, with no order."""
        timing, arrives = situation.timing, steps.arrivals[0]
        expires = arrives + (timing.shelf_life or timing.end)
        lost, beyond_help = np.zeros((2, *without[-1].left.shape))
        for period in range(min(arrives.min(), timing.lead_time), timing.end):
            helps, own = (arrives <= period) & (period < expires), without[period].lost
            if helps.all():
                lost += own
            else:
                lost += own * helps
                beyond_help += own * (~helps & (period >= timing.lead_time))
        return cls(lost, situation.shares(0, steps.runs), beyond_help)

    def sold_on_runs(self, quantity: Array) -> Array:
        """The same as `sold`, and quicker for a few quantities on a few runs."""
        return mean_of(np.minimum(quantity[..., None] * self.share, self.lost))

    @cached_property
    def _orders(self) -> Array:
        """On each run, the order that loses nothing that it can help; 0 where nothing comes."""
        return (
            self.lost
            if self.share.shape[-1] == 1
            else divide(self.lost, self.share + 0 * self.lost)
        )

    @cached_property
    def _table(self) -> tuple[Array, Array, Array]:
        """Rising orders; the sales of the runs before each; and the share that the others get."""
        count = self.lost.shape[-1]
        if self.share.shape[-1] == 1:
            orders = np.sort(self._orders)
            sales, shares = (
                orders,
                np.broadcast_to(np.arange(count, -1.0, -1), (len(orders), count + 1)),
            )
        else:
            places = self._orders.argsort(kind="stable")
            orders, own = (
                np.take_along_axis(one, places, -1) for one in (self._orders, self.share)
            )
            sales, before = orders * own, np.cumsum(own, axis=-1)
            shares = before[:, -1:] - np.hstack([0 * before[:, :1], before])
        sums = np.zeros((len(orders), count + 1))
        np.cumsum(sales, axis=-1, out=sums[:, 1:])
        return orders.T, sums.T, shares.T

    def sold(self, quantity: Array) -> Array:
        orders, sums, shares = self._table
        served = rank(orders, quantity)
        return (gather(sums, served) + gather(shares, served) * quantity) / len(orders)

    def quantile(self, level: Array) -> Array:
        orders = self._table[0]
        place = np.ceil(np.nan_to_num(level) * len(orders)).astype(np.intp) - 1
        return gather(orders, np.clip(place, 0, len(orders) - 1))

    def selling_its_last_unit(self, chance: Array) -> Array:
        """The least order of which one more unit would be sold with no more than this chance."""
        orders, _, shares = self._table
        if self.share.shape[-1] == 1:
            return self.quantile(1 - chance)
        place = rank(-shares[1:], -chance * len(orders) * (1 + 1e-12))
        return gather(orders, np.clip(place, 0, len(orders) - 1))

    def for_in_stock(self, probability: Array) -> Array:
        """The least order that loses nothing on this share of runs; infinite where none does."""
        is_hopeless = (self.beyond_help > 0) | ((self.share == 0) & (self.lost > 0))
        orders = np.sort(np.where(is_hopeless, np.inf, self._orders)).T
        place = np.maximum(np.ceil(probability * len(orders)).astype(np.intp) - 1, 0)
        return np.where(probability > 0, gather(orders, place), 0.0)

    def for_lost_sales(self, allowed: Array) -> Array:
        """The least order that loses no more than this on average; infinite where none does."""
        orders, sums, shares = self._table
        to_sell = (mean_of(self.lost + self.beyond_help) - allowed) * len(orders)
        # Sales are the least of these straight lines, so an order must reach the target on each.
        order = divide(to_sell - sums[:-1], shares[:-1]).max(axis=0)
        return np.where(to_sell <= sums[-1] * (1 + 1e-12), np.maximum(order, 0), np.inf)
