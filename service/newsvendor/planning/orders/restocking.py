"""The reorders of some series that share their timing."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from newsvendor.models.reorder import paths, season
from newsvendor.models.reorder.policy import LongRun, long_run
from newsvendor.models.reorder.shelf import Shelf, Timing
from newsvendor.models.shared.season import Answer, Lines
from newsvendor.numeric import Array, Index
from newsvendor.ordering.best import best_or_nearest
from newsvendor.ordering.terms import Terms
from newsvendor.planning.orders.buyer import Buyer, without_bounds
from newsvendor.planning.outlook.runs import Runs

Kind = TypeVar("Kind", bound=Hashable)


def groups_of(kinds: Sequence[Kind], timing_of: Callable[[Kind], Timing]) -> Iterator[Index]:
    """The places of equal kinds, in chunks that bound the memory of their runs."""
    found = defaultdict(list)
    for place, kind in enumerate(kinds):
        found[kind].append(place)
    for kind, places in found.items():
        size = timing_of(kind).items_a_chunk
        for start in range(0, len(places), size):
            yield np.array(places[start : start + size])


@dataclass(frozen=True)
class Restocking:
    """`holding_cost` is for a step of the timing."""

    timing: Timing
    buyer: Buyer
    holding_cost: Array

    @cached_property
    def economics(self) -> season.Economics:
        money = self.buyer.season
        return season.Economics(
            price=money.price,
            cost=self.buyer.terms.unit_costs[0],
            holding_cost=self.holding_cost,
            shortage_penalty=np.asarray(money.shortage_penalty),
            salvage=money.salvage,
        )

    def for_the_long_run(self, runs: Runs, deliveries: Array, now: int, stock: Array) -> "Choice":
        """See `Shelf.of`."""
        demand = runs.sample(self.timing.followed)
        return self._choice(Shelf.of(self.timing, demand, deliveries, now, stock), runs.later_mean)

    def for_one_season(self, runs: Runs, deliveries: Array, life: int | None) -> "Choice":
        shelf = Shelf.for_one_season(self.timing, runs.sample(self.timing.end), deliveries, life)
        return self._choice(shelf, 0 * runs.later_mean)

    def _choice(self, shelf: Shelf, later_demand: Array) -> "Choice":
        buyer = self.buyer
        terms = replace(buyer.terms, on_hand=0 * later_demand)
        policy = long_run(season.Cycle(shelf, self.economics, terms.on_hand), terms, later_demand)
        return Choice(policy, terms, buyer.service_level, buyer.changes)


@dataclass(frozen=True)
class Choice:
    policy: LongRun
    terms: Terms
    service_level: float
    changes: Array

    @cached_property
    def least(self) -> Array:
        """The order that the service level needs, for as long as the order lasts."""
        return paths.at_level(self.policy.needs.in_cycle, self.service_level)

    def _best(self, terms: Terms) -> Array:
        return best_or_nearest(self.policy.best_quantity(terms, self.least), self.least, terms)

    @cached_property
    def suggested(self) -> Array:
        return self._best(self.terms) if self.terms.quantity is None else self.terms.quantity

    @cached_property
    def quantity(self) -> Array:
        return np.where(np.isnan(self.changes), self.suggested, self.changes)

    def _given_up(self) -> Array:
        if np.isnan(self.changes).all():
            return 0 * self.quantity
        return self.policy.worth(self.suggested, self.terms) - self.policy.worth(
            self.quantity, self.terms
        )

    @property
    def demand(self) -> Array:
        return self.policy.cycle.shelf.cycle_demand

    def figures(self) -> Lines:
        cycle = self.policy.cycle
        answer = Answer(cycle, self.terms, self.quantity, False, list)
        mean, lifted = paths.mean_of(self.demand), without_bounds(self.terms)
        return {
            "quantity": self.quantity,
            "suggested_quantity": self.suggested,
            "profit_given_up": self._given_up(),
            "unbounded_quantity": self.suggested if lifted is None else self._best(lifted),
            "expected_profit": answer.expected_profit,
            "expected_demand": mean,
            "demand_sd": np.sqrt(paths.mean_of((self.demand - mean) ** 2)),
            "expected_sales": answer.units["sold"],
            "expected_leftover": answer.units["leftover"],
            **cycle.service(answer.stock, answer.units),
            "stock_at_arrival": answer.units["at_arrival"],
            "expected_waste": self._waste(),
            "sell_out_before_arrival": cycle.chance_of_selling_out(cycle.shelf.waiting),
        }

    def _waste(self) -> Array:
        """Of this order, over its whole life."""
        needs = self.policy.needs.in_life
        if needs is None:
            return 0 * self.quantity
        return paths.mean_of(np.maximum(self.quantity - np.maximum(needs, 0), 0))
