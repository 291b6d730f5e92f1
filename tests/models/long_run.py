"""Exact long-run costs of a lost-sales shelf, from its Markov chain. Shares no code with the model.

A state is what is on the shelf, by periods of life left, and then the orders due in 1 to L - 1
periods. Stock that keeps has a single age. The lead time is at least 1.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse, stats

from helpers import solve_batch


@dataclass(frozen=True)
class Bed:
    lead_time: int
    shelf_life: int | None
    mean: float
    margin: float
    holding: float
    spoilt: float = 1
    variance_ratio: float = 1
    fixed_cost: float = 0
    pack_size: int = 1

    @cached_property
    def chances(self):
        ratio = self.variance_ratio
        demand = (
            stats.nbinom(self.mean / (ratio - 1), 1 / ratio)
            if ratio > 1
            else stats.poisson(self.mean)
        )
        return demand.pmf(np.arange(demand.isf(1e-9) + 1))

    @property
    def ages(self):
        return self.shelf_life or 1

    @property
    def empty(self):
        return (0,) * (self.ages + self.lead_time - 1)

    def request(self, state):
        shelf, due = state[: self.ages], state[self.ages :]
        demand = {"distribution": "poisson", "mean": self.mean}
        if self.variance_ratio > 1:
            sd = (self.mean * self.variance_ratio) ** 0.5
            demand |= {"distribution": "negative_binomial", "sd": sd}
        return {
            "price": self.spoilt + self.margin,
            "cost": self.spoilt,
            "holding_cost": self.holding,
            "demand": demand,
            "lead_time": self.lead_time,
            "shelf_life": self.shelf_life,
            "on_order": [{"quantity": units, "arrives_in": at} for at, units in enumerate(due, 1)],
            "expiring": [
                {"quantity": units, "expires_in": at} for at, units in enumerate(shelf[:-1], 1)
            ],
            "order": {
                "on_hand": sum(shelf),
                "pack_size": self.pack_size,
                "fixed_cost": self.fixed_cost,
            },
        }

    def step(self, state, order):
        """The period's expected cost, and the chance of each next state."""
        cost, following = self.fixed_cost * (order > 0), defaultdict(float)
        arriving, *due = *state[self.ages :], order
        for demand, chance in enumerate(self.chances.tolist()):
            left, unserved = [], demand
            for units in state[: self.ages]:
                left.append(max(units - unserved, 0))
                unserved -= units - left[-1]
            expired = left.pop(0) if self.shelf_life else 0
            cost += chance * (
                self.margin * unserved + self.holding * sum(left) + self.spoilt * expired
            )
            shelf = (*left, arriving) if self.shelf_life else (left[0] + arriving,)
            following[(*shelf, *due)] += chance
        return cost, following

    def _least_cost(self, choices_of):
        """By relative value iteration, over the states that are reached from an empty shelf."""
        places, fresh, owners, costs, entries = {self.empty: 0}, [self.empty], [], [], []
        while fresh:
            states, fresh = fresh, []
            for state, choices in zip(states, choices_of(states), strict=True):
                for order in choices:
                    cost, following = self.step(state, order)
                    for then, chance in following.items():
                        if then not in places:
                            places[then] = len(places)
                            fresh.append(then)
                        entries.append((chance, len(costs), places[then]))
                    owners.append(places[state])
                    costs.append(cost)
        chances, rows, columns = zip(*entries, strict=True)
        moves, values = sparse.csr_array((chances, (rows, columns))), np.zeros(len(places))
        firsts, costs = np.flatnonzero(np.diff(owners, prepend=-1)), np.array(costs)
        while np.ptp(gain := np.minimum.reduceat(costs + moves @ values, firsts) - values) > 1e-6:
            # Half steps settle even where orders come in a fixed rhythm.
            values += (gain - gain[0]) / 2
        return gain[0]

    def optimum(self, most):
        """With at most `most` units on hand and on order."""
        return self._least_cost(
            lambda states: [range(0, most - sum(state) + 1, self.pack_size) for state in states]
        )

    def cost_of_following(self):
        def orders(states):
            results = solve_batch("reorder", list(map(self.request, states)))
            return [[int(result["decision"]["quantity"])] for result in results]

        return self._least_cost(orders)
