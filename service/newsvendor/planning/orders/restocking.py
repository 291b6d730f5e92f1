"""The reorders of some series that share their timing."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.models.reorder import paths, season
from newsvendor.models.reorder.policy import LongRun, long_run
from newsvendor.models.reorder.shelf import Shelf, Timing
from newsvendor.models.shared.season import Answer, Lines
from newsvendor.numeric import Array, Index, take
from newsvendor.ordering.best import best_or_nearest
from newsvendor.ordering.terms import Terms
from newsvendor.planning.orders.buyer import Buyer, without_bounds
from newsvendor.planning.outlook.runs import Outlook
from newsvendor.planning.shop.supply import Supply


@dataclass(frozen=True)
class Restocking:
    """`series` are their places in the panel. `cycle` is the length of a week, in periods."""

    series: Index
    timing: Timing
    economics: season.Economics
    terms: Terms
    service_level: float
    cycle: int
    changes: Array

    @classmethod
    def groups(
        cls, buyer: Buyer, supplies: dict[int, Supply], cycle: int
    ) -> Iterator["Restocking"]:
        """In chunks that bound the memory of their paths."""
        by_timing = defaultdict(list)
        for place, supply in supplies.items():
            by_timing[supply.timing].append(place)
        for timing, places in by_timing.items():
            for start in range(0, len(places), timing.items_a_chunk):
                series = np.array(places[start : start + timing.items_a_chunk])
                money, terms = take(buyer.season, series), take(buyer.terms, series)
                economics = season.Economics(
                    price=money.price,
                    cost=terms.unit_costs[0],
                    holding_cost=np.array([supplies[place].holding_cost for place in series]),
                    shortage_penalty=np.asarray(money.shortage_penalty),
                    salvage=money.salvage,
                )
                yield cls(
                    series,
                    timing,
                    economics,
                    terms,
                    buyer.service_level,
                    cycle,
                    buyer.changes[series],
                )

    def choice(self, outlook: Outlook, deliveries: Array, now: int, stock: Array) -> "Choice":
        """`outlook` is the whole panel's. See `Shelf.of` for the rest."""
        own = take(outlook, self.series)
        demand = own.sample(self.timing.followed, self.cycle)
        shelf = Shelf.of(self.timing, demand, deliveries, now, stock)
        terms = replace(self.terms, on_hand=0 * stock)
        cycle = season.Cycle(shelf, self.economics, terms.on_hand)
        policy = long_run(cycle, terms, own.later_mean(self.cycle))
        return Choice(policy, terms, self.service_level, self.changes)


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
