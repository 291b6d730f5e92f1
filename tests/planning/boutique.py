"""A made-up clothes shop whose truth is known. Every style is new, and comes in five sizes."""

import datetime
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np

from planning.shop import plan, table

SIZES = ("XS", "S", "M", "L", "XL")
PRICES, COST, SALVAGE = np.array([100.0, 70.0, 50.0]), 38, 10
FIRST_ADVICE = 4
SCENARIOS = {
    "A weekly report with closing stock": {},
    "Only the rows that sold, and no stock": {"is_till": True},
    "Past markdowns all came at one age": {"has_calendar": True},
    "One past season": {"seasons": 1},
    "No past season": {"seasons": 0},
    "A style sells about 30": {"usual": 30},
    "Each style fades at a pace of its own": {"own_pace": 0.04},
}


class Season:
    """Every shopper is drawn beforehand, with the highest price at which they buy."""

    def __init__(self, shop, number):
        self.shop, self.number, random = shop, number, np.random.default_rng([shop.seed, number])
        self.means = shop.means(random, shop.styles)
        drawn_in = np.diff(shop.lifts, prepend=0)[:, None, None, None] * self.means
        self.shoppers = random.poisson(drawn_in).cumsum(axis=0)
        flattened = (shop.shares + shop.shares.mean()) / 2
        self.stock = np.round(shop.usual * random.uniform(1.1, 1.9, (shop.styles, 1)) * flattened)
        self.step, self.week, self.takings = np.zeros(shop.styles, int), 0, 0.0
        self.rows = []
        self.labels = [
            (f"{number}-{style:04}-{size}", f"Dress {number}-{style:04}", size, "Dresses")
            for style in range(shop.styles)
            for size in SIZES
        ]

    def date(self, week):
        return self.shop.first_day + datetime.timedelta(weeks=self.shop.apart * self.number + week)

    def play(self, choose, weeks=None):
        """`choose` takes the season so far, and gives each style's step."""
        while self.week < (weeks or self.shop.weeks):
            self.step = np.maximum(self.step, choose(self))
            came = self.shoppers[self.step, self.week, np.arange(len(self.step))]
            sold, prices = np.minimum(came, self.stock), PRICES[self.step].repeat(len(SIZES))
            self.stock = self.stock - sold
            self.takings += prices @ sold.ravel()
            figures = zip(
                sold.ravel().tolist(), prices.tolist(), self.stock.ravel().tolist(), strict=True
            )
            day = self.date(self.week)
            self.rows += [
                (day, *label, *own) for label, own in zip(self.labels, figures, strict=True)
            ]
            self.week += 1
        return self.takings + SALVAGE * self.stock.sum()

    def item_list(self, has_stock=True):
        stocks = (self.stock * has_stock).ravel().tolist()
        rows = [
            (*label, PRICES[0], COST, SALVAGE, own)
            for label, own in zip(self.labels, stocks, strict=True)
        ]
        return table(
            [("sku", "name", "size", "category", "price", "cost", "salvage", "on_hand"), *rows]
        )


class Boutique:
    weeks, first_day = 18, datetime.date(2025, 3, 3)

    def __init__(
        self, random, styles=16, seasons=2, usual=None, apart=26, elasticity=None, **traits
    ):
        self.seed, self.styles, self.seasons, self.apart = (
            random.integers(2**31),
            styles,
            seasons,
            apart,
        )
        self.is_till, self.has_calendar = traits.get("is_till"), traits.get("has_calendar")
        self.own_pace, self.usual = traits.get("own_pace", 0), usual or random.uniform(120, 350)
        age = np.arange(self.weeks) + 0.5
        life = (1 - np.exp(-age / random.uniform(0.5, 2))) / (
            1 + (age / random.uniform(7, 12)) ** 2
        )
        self.life, self.shares = life / life.sum(), random.dirichlet([25, 70, 100, 70, 30])
        self.elasticity = elasticity or random.uniform(1.8, 3)
        self.lifts = (PRICES[0] / PRICES) ** self.elasticity

    def means(self, random, count):
        """At the full price, by week, style and size."""
        pace = np.exp(random.normal(0, self.own_pace, count) * (np.arange(self.weeks)[:, None] - 6))
        popularity = self.usual * random.lognormal(0, 0.5, count)
        return (self.life[:, None] * pace * popularity)[..., None] * self.shares

    def season(self, number):
        return Season(self, number)

    @cached_property
    def past(self):
        found = [self.season(number) for number in range(2 - self.seasons, 2)]
        for season in found:
            random = np.random.default_rng([self.seed, season.number, 1])
            markdowns = random.integers([[7], [14]], [[14], [18]], (2, self.styles))
            markdowns = np.array([[10], [15]]) if self.has_calendar else markdowns
            season.play(lambda own, markdowns=markdowns: (own.week >= markdowns).sum(axis=0))
        return found

    def export(self, more=()):
        header = ("week", "sku", "name", "size", "category", "units", "price", "closing_stock")
        rows = [header, *(row for season in (*self.past, *more) for row in season.rows)]
        return table([row[:-1] for row in rows if row[5]] if self.is_till else rows)


def by_size(found, season, name):
    results = {one["item"]: one for one in found["results"]}
    return np.array([results[label[0]][name] for label in season.labels]).reshape(-1, len(SIZES))


def the_buy(shop, **options):
    season = shop.season(2)
    options |= {"goods": "seasonal", "start": str(season.date(0)), "periods": shop.weeks}
    return plan(shop.export(), season.item_list(has_stock=False), **options), season


def share_of_the_best_buy(shop):
    """The best knows all but each style's luck. Both sell at the full price."""
    random = np.random.default_rng(0)
    demand = random.poisson(shop.means(random, 3000).sum(axis=0))

    def profit(bought):
        sold = np.minimum(demand, bought).mean(axis=0)
        return ((PRICES[0] - SALVAGE) * sold - (COST - SALVAGE) * bought).sum()

    best = np.quantile(demand, (PRICES[0] - COST) / (PRICES[0] - SALVAGE), axis=0)
    return profit(by_size(*the_buy(shop), "quantity")[0]) / profit(best)


def clearance(season, **options):
    shop = season.shop
    options = {"periods": shop.weeks - season.week, "discounts": [0.3, 0.5]} | options
    return plan(shop.export([season]), season.item_list(), path="plan/clearance", **options)


def advised(season):
    prices = by_size(clearance(season), season, "price")
    assert (prices == prices[:, :1]).all()
    return (prices[:, :1] < PRICES).sum(axis=1)


def by_the_calendar(season):
    return (season.week >= 11) + (season.week >= 15)


def knowing(season):
    """This week's step of the best of all schedules, were the true means certain."""
    means, best = season.means[season.week :], np.full((2, len(season.step)), -np.inf)
    for steps in map(np.array, combinations_with_replacement(range(len(PRICES)), len(means))):
        wanted = np.cumsum(season.shop.lifts[steps, None, None] * means, axis=0)
        sold = np.diff(np.minimum(wanted, season.stock), axis=0, prepend=0).sum(axis=2)
        gain = np.where(steps[0] >= season.step, (PRICES[steps] - SALVAGE) @ sold, -np.inf)
        best = np.where(gain > best[0], [gain, np.full(len(gain), steps[0])], best)
    return best[1].astype(int)


def takings(shop, every=1):
    """By the advice, by a fixed calendar, and by knowing the true means."""

    def from_the_first_advice(rule):
        return lambda own: rule(own) if own.week in range(FIRST_ADVICE, shop.weeks, every) else 0

    rules = from_the_first_advice(advised), by_the_calendar, from_the_first_advice(knowing)
    return [shop.season(2).play(rule) for rule in rules]
