"""A made-up chain whose promotions pair a price cut with a display, and its true demand."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from forecasting.chain import days
from planning.shop import table


@dataclass
class Chain:
    """`cuts` is the range of a promotion's cut, and `changes` the regular price's in a year.

    Demand has a season, a wandering level, and luck that an item's stores share.
    """

    random: np.random.Generator
    items: int = 12
    stores: int = 4
    periods: int = 104
    step: int = 7
    size: float = 40
    cuts: tuple = (0.1, 0.35)
    displays: tuple = (0.3, 0.7)
    changes: float = 3
    promoted: float = 0.15
    season: float = 0.3
    drift: float = 0.015
    shared_luck: float = 0.08
    luck: float = 0.2
    stocked: float = np.inf
    seasonal_promotions: float = 0

    def __post_init__(self):
        random, shape = self.random, (self.periods + 1, self.items, 1)
        self.elasticity = random.uniform(1.5, 3, self.items)
        years = np.arange(shape[0])[:, None, None] * self.step / 365.25
        wave = np.sin(2 * np.pi * (years + np.arange(self.items)[:, None] % 3 / 5))
        weeks = np.arange(shape[0]) * self.step // 7
        chance = self.promoted * (1 + self.seasonal_promotions * wave)
        self.promotion = (random.random(shape)[weeks] < chance) & (weeks < weeks[-1])[:, None, None]
        is_changed = random.random(shape) < self.changes * self.step / 365.25
        is_changed[-30 // self.step - 3 :] = False
        regular = np.take_along_axis(random.uniform(0.9, 1.1, shape), is_changed.cumsum(axis=0), 0)
        cut = random.uniform(*self.cuts, shape)[weeks] * self.promotion
        base = random.uniform(3, 20, (self.items, 1))
        self.prices = np.round(base * regular * (1 - cut), 2)
        self.current = self.prices[-1, :, 0]
        self.cost = np.round(self.current * random.uniform(0.3, 0.7, self.items), 2)
        display = (
            random.uniform(*self.displays, (self.items, 1))
            + random.normal(0, self.shared_luck, shape)[weeks]
        )
        level = random.normal(0, self.drift * (self.step / 7) ** 0.5, shape).cumsum(axis=0)
        logs = level + self.season * wave + display * self.promotion
        self.mean = (
            self.size
            * random.lognormal(0, 0.5, (self.items, self.stores))
            * np.exp(logs)
            * (self.prices / base) ** -self.elasticity[:, None]
        )
        own = random.gamma(self.luck**-2, self.luck**2, self.mean.shape)
        demand = random.poisson(self.mean * own * random.lognormal(0, self.shared_luck, shape))
        stock = np.ceil(self.stocked * self.mean * random.lognormal(0, 0.2, self.mean.shape))
        self.sales, self.sold_out = np.minimum(demand, stock), demand >= stock

    def export(self):
        dates, rows = days(self.periods, step=self.step), []
        for period, item, store in np.ndindex(self.periods, self.items, self.stores):
            at = period, item
            drivers = self.prices[at][0], int(self.promotion[at][0]), int(self.sold_out[at][store])
            rows.append(
                [dates[period], f"I{item:03}", f"S{store}", int(self.sales[at][store]), *drivers]
            )
        return table([["date", "item", "store", "units", "price", "promotion", "sold_out"], *rows])

    def item_list(self, **more):
        rows = (
            [
                f"I{item:03}",
                f"C{item % 3}",
                self.current[item],
                self.cost[item],
                self.cost[item] / 2,
                *more.values(),
            ]
            for item in range(self.items)
        )
        return table([["item", "category", "price", "cost", "salvage", *more], *rows])

    def true_profit(self, result):
        """Of a result's price and order, in the period after the export."""
        item, store, price = int(result["item"][1:]), int(result["store"][1:]), result.get("price")
        price, cost = price or self.current[item], self.cost[item]
        mean = self.mean[-1, item, store] * (price / self.current[item]) ** -self.elasticity[item]
        size = 1 / (self.luck**2 + self.shared_luck**2)
        sold = stats.nbinom.sf(np.arange(result["quantity"]), size, size / (size + mean)).sum()
        return (price - cost / 2) * sold - cost / 2 * result["quantity"]
