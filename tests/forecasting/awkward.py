"""Sales histories of the kinds that tidy simulations leave out."""

import numpy as np

from helpers import solve

PERIODS = ("day", "week", "month")
LENGTHS = {"day": (10, 500), "week": (6, 160), "month": (6, 48)}
YEAR = {"day": 365, "week": 52, "month": 12}


def dates(period, count, start=0):
    steps = np.arange(start, start + count)
    if period == "month":
        found = (np.datetime64("2021-01") + steps).astype("datetime64[D]")
    else:
        found = np.datetime64("2021-01-04") + steps * (7 if period == "week" else 1)
    return found.astype(str).tolist()


def steady(random, period, count):
    level = np.exp(random.uniform(np.log(5), np.log(2000)))
    week = random.uniform(0.6, 1.6, 7) if period == "day" else np.ones(7)
    return random.poisson(level * week[np.arange(count) % 7] * random.gamma(50, 0.02, count))


def sparse(random, period, count):
    size = np.exp(random.uniform(0, np.log(60)))
    sells = random.random(count) < np.exp(random.uniform(np.log(0.003), np.log(0.4)))
    sells[random.choice([0, -1, random.integers(count)])] = True
    return sells * np.ceil(size * random.lognormal(-0.5, 0.8, count))


def spiked(random, period, count):
    sales = random.choice([steady, sparse])(random, period, count)
    sales[random.choice([0, -1, -2, random.integers(count)])] = sales.max() * random.choice(
        [10, 100, 1e4]
    )
    return sales


def seasonal(random, period, count):
    phase = (np.arange(count) / YEAR[period] + random.random()) % 1
    return steady(random, period, count) * (phase < random.uniform(0.1, 0.6))


def new(random, period, count):
    sales = random.choice([steady, sparse])(random, period, count)
    sales[: count - random.integers(1, 6)] = 0
    return sales


def ended(random, period, count):
    return (
        new(random, period, count)[::-1]
        if random.random() < 0.5
        else seasonal(random, period, count)[::-1]
    )


def weighed(random, period, count):
    return np.round(random.choice([sparse, spiked, new])(random, period, count) * 0.137, 3)


KINDS = (sparse, spiked, seasonal, new, ended, weighed)


def fit(sales, period, ahead=1, **more):
    request = {
        "sales": np.asarray(sales, dtype=float).tolist(),
        "dates": dates(period, len(sales)),
        "for_dates": dates(period, ahead, len(sales)),
    }
    return solve("demand/fit", request | more)


def order(answer, ratio):
    request = {"price": 1, "cost": 1 - ratio, "demand": answer["demand"], "order": {"pack_size": 1}}
    return solve("newsvendor", request)["decision"]["quantity"]
