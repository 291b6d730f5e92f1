"""All that is known when an order is placed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.models.reorder import paths
from newsvendor.models.reorder.shelf import Shelf
from newsvendor.models.reorder.timing import Steps, Timing
from newsvendor.numeric import Array, Index, Mask, divide, total
from newsvendor.ordering.terms import Terms

# What would not sell within this many periods after the next delivery is taken never to sell.
FAR = 730
# The mean of this many last periods goes on beyond them.
_LAST_PERIODS = 28


@dataclass(frozen=True)
class Economics:
    """All in money per unit."""

    price: Array
    cost: Array
    holding_cost: Array
    shortage_penalty: Array
    salvage: Array

    @property
    def per_sale(self) -> Array:
        """What a sale brings over a lost one."""
        return self.price + self.shortage_penalty


@dataclass(frozen=True)
class Situation:
    """The `terms` count no stock, which is on the `shelf`.

    With `short_chance`, a delivery brings only `short_share` of its units. `price_changes` has
    what is added to the price in each of the first periods.
    """

    timing: Timing
    demand: paths.Runs
    economics: Economics
    terms: Terms
    shelf: Shelf
    short_chance: Array
    short_share: Array
    price_changes: Array | None = None

    def price_change(self, first: int, end: int) -> Array | float:
        """Its mean over some periods."""
        if self.price_changes is None or first >= len(self.price_changes):
            return 0.0
        return total(self.price_changes[first:end]) / (end - first)

    @cached_property
    def change_in_the_cycle(self) -> Array | float:
        """The mean change by demand, from this order's delivery to the next."""
        if self.price_changes is None:
            return 0.0
        periods = slice(self.timing.lead_time, min(self.timing.end, len(self.price_changes)))
        demand = np.diff(self.expected.units[: self.timing.end + 1], axis=0)
        changed = total(self.price_changes[periods] * demand[periods])
        return divide(changed, total(demand[self.timing.lead_time :]))

    @property
    def far(self) -> int:
        return min(self.demand.horizon or FAR, FAR)

    @cached_property
    def mean_share(self) -> Array:
        return 1 - self.short_chance * (1 - self.short_share)

    @cached_property
    def has_unsure_supply(self) -> Mask:
        return np.asarray((self.short_chance > 0) | (self.timing.lead_time_sd > 0))

    @cached_property
    def pays_by_order(self) -> Mask:
        """Whether a larger order costs less for each unit."""
        return np.asarray((self.terms.fixed_cost > 0) | (len(self.terms.starts) > 1))

    def shares(self, order: int, count: int) -> Array:
        """Of an order, how much comes on each run."""
        if not self.short_chance.any():
            return np.ones((len(self.short_chance), 1))
        is_short = paths.luck("short", order, count) < self.short_chance[:, None]
        return np.where(is_short, self.short_share[:, None], 1.0)

    def shelf_on(self, steps: Steps) -> Shelf:
        """A copy to trade on, with an axis for the runs."""
        return self.shelf.changed(lambda units: units[:, None], steps.nearest)

    def deliver(self, shelf: Shelf, quantity: Array, order: int, steps: Steps) -> Array:
        """Place one of the orders of `steps`. Gives what comes of it on each run."""
        if self.short_chance.any():
            quantity = quantity * self.shares(order, steps.runs)
        arrivals = steps.arrivals[order]
        for period in np.unique(arrivals).tolist():
            coming = quantity if len(arrivals) == 1 else quantity * (arrivals == period)
            shelf.receive(coming, period, self.timing.shelf_life)
        return quantity

    @cached_property
    def expected(self) -> "Expected":
        return Expected.of(*self.demand.moments(self.timing.end + FAR))


def _last_rate(totals: Array) -> Array:
    return np.asarray((totals[-1] - totals[-1 - _LAST_PERIODS]) / _LAST_PERIODS)


@dataclass(frozen=True)
class Expected:
    """Running totals from period 0: of mean demand, of that times its period, and of variance."""

    units: Array
    moment: Array
    variance: Array

    @classmethod
    def of(cls, means: Array, variances: Array) -> "Expected":
        periods = np.arange(len(means))[:, None]
        columns = (np.vstack([0 * means[0], one]) for one in (means, means * periods, variances))
        return cls(*(np.cumsum(one, axis=0) for one in columns))

    def _between(self, totals: Array, first: Index | int, end: Index | int) -> Array:
        last, rate = len(totals) - 1, _last_rate(totals)

        def until(period: Index | int) -> Array:
            beyond = np.maximum(np.asarray(period) - last, 0)[..., None]
            return np.asarray(totals[np.minimum(period, last)] + rate * beyond)

        return np.maximum(until(end) - until(first), 0)

    @property
    def last_rate(self) -> Array:
        """The mean demand of a period beyond the last."""
        return _last_rate(self.units)

    def demand(self, first: Index | int, end: Index | int) -> Array:
        return self._between(self.units, first, end)

    def sd(self, first: Index | int, end: Index | int) -> Array:
        return np.sqrt(self._between(self.variance, first, end))

    def wait(self, first: Index, end: Index) -> Array:
        """For how many periods the mean unit of this demand is kept, if it comes at `first`."""
        last = len(self.units) - 1
        first_known, end_known = np.minimum(first, last), np.minimum(end, last)
        units = self.units[end_known] - self.units[first_known]
        moment = self.moment[end_known] - self.moment[first_known]
        evenly = ((end - first - 1) / 2)[..., None]
        is_known = (units > 0) & (end <= last)[..., None]
        waits = np.where(is_known, moment / np.where(is_known, units, 1) - first[..., None], evenly)
        return np.asarray(np.clip(waits, 0, 2 * evenly))
