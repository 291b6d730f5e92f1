"""A made-up category whose shoppers switch when their item is sold out, and its true demand."""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from forecasting.chain import days, export
from planning.shop import table

WEEKDAYS = np.array([0.8, 0.8, 0.9, 1, 1.2, 1.5, 0.8])


@dataclass
class Category:
    """The shelf holds `stocked` times the usual demand, but is empty on a share of `outages`."""

    random: np.random.Generator
    switching: float = 0.5
    items: int = 6
    stores: int = 1
    periods: int = 364
    size: float = 15
    shared_luck: float = 0.2
    luck: float = 0.15
    stocked: float = 1.3
    spread: float = 0.1
    outages: float = 0
    outage_days: int = 1

    def __post_init__(self):
        random, shape = self.random, (self.periods, self.stores, self.items)
        self.mean = self.size * random.lognormal(0, 0.8, self.items)
        self.price = np.round(random.uniform(8, 12, self.items), 2)
        self.cost = np.round(self.price * random.uniform(0.45, 0.7, self.items), 2)
        usual = self.mean * WEEKDAYS[np.arange(self.periods) % 7, None, None] + np.zeros(shape)
        stock = np.ceil(self.stocked * usual * random.lognormal(0, self.spread, shape))
        is_empty = random.random(shape)[np.arange(self.periods) // self.outage_days] < self.outages
        stock[is_empty] = 0
        demand = self.with_switchers(self.own_demand(usual), stock, self.mean > 0)
        self.sales, self.sold_out = np.minimum(demand, stock), demand >= stock

    def own_demand(self, usual):
        shared = self.random.lognormal(
            -(self.shared_luck**2) / 2, self.shared_luck, usual.shape[:-1]
        )
        own = self.random.gamma(self.luck**-2, self.luck**2, usual.shape)
        return self.random.poisson(usual * shared[..., None] * own)

    def with_switchers(self, demand, stock, listed):
        """Each shopper who finds nothing tries once, by the others' popularity."""
        found, short = demand.copy(), np.maximum(demand - stock, 0).astype(int)
        for item in range(self.items):
            others = self.mean * listed * (np.arange(self.items) != item)
            if others.any():
                moving = self.random.binomial(short[..., item], self.switching)
                found += self.random.multinomial(moving, others / others.sum())
        return found

    def export(self):
        keys = [(f"I{item}", f"S{store}") for store, item in np.ndindex(self.stores, self.items)]
        sales, sold_out = (
            dict(zip(keys, one.reshape(self.periods, -1).T.astype(int), strict=True))
            for one in (self.sales, self.sold_out)
        )
        return export(days(self.periods), sales, sold_out=sold_out)

    def item_list(self, **more):
        rows = (
            [f"I{at}", "Mugs", self.price[at], self.cost[at], *more.values()]
            for at in range(self.items)
        )
        return table([["item", "category", "price", "cost", *more], *rows])

    def true_profit(self, listing_cost, one_by_one=False, seasons=4000):
        """A function of a range and its stocks, for the day after the export.

        An unlisted item's shoppers raise the others' demand in proportion, or else move one by one.
        """
        own = self.own_demand(self.mean * WEEKDAYS[self.periods % 7] + np.zeros((seasons, 1)))

        @cache
        def arrivals(listed):
            listed = np.array(listed)
            moved = self.switching * self.mean[~listed].sum() / max(self.mean[listed].sum(), 1e-9)
            first = own * (1 + moved) * listed
            if one_by_one:
                first = self.with_switchers(own, np.where(listed, np.inf, 0), listed) * listed
            others = self.mean * listed * (1 - np.eye(self.items))
            return first, self.switching * others / np.maximum(others.sum(axis=1)[:, None], 1e-9)

        def profit(listed, stock):
            first, moving = arrivals(tuple(listed))
            sold = np.minimum(first + np.maximum(first - stock, 0) @ moving, stock).mean(axis=0)
            return self.price @ sold - self.cost @ stock - listing_cost * sum(listed)

        return profit

    def best_profit(self, profit):
        """Of every range, each with stocks found a step at a time."""
        best = 0
        for listed in product([False, True], repeat=self.items):
            stock = np.round(self.mean * WEEKDAYS[self.periods % 7]) * listed
            found, moves = profit(listed, stock), np.eye(self.items)[list(listed)]
            for step in (16, 4, 1) * 2:
                for move in (*(step * moves), *(-step * moves)):
                    while min(stock + move) >= 0 and (more := profit(listed, stock + move)) > found:
                        stock, found = stock + move, more
            best = max(best, found)
        return best
