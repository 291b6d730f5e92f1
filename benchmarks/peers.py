"""The peers, and the items that both sides solve."""

import sys
from unittest.mock import MagicMock, patch

import numpy as np
from benchmarks.measuring import seconds
from scipy import stats
from stockpyl.newsvendor import newsvendor_continuous, newsvendor_normal

# inventorize imports these for functions that are not measured here.
_UNUSED = (
    "pandas sklearn sklearn.linear_model statsmodels statsmodels.api plotly plotly.figure_factory"
)
with patch.dict(sys.modules, dict.fromkeys(_UNUSED.split(), MagicMock())):
    from inventorize import MPN_singleperiod


def items(count):
    random = np.random.default_rng(0)
    mean, cost = random.uniform(50, 500, count), random.uniform(5, 50, count)
    return {
        "price": cost * random.uniform(1.2, 3, count),
        "cost": cost,
        "salvage": cost * random.uniform(0, 0.5, count),
        "mean": mean,
        "sd": mean * random.uniform(0.1, 0.3, count),
    }


def rows(columns):
    return list(zip(*(values.tolist() for values in columns.values()), strict=True))


def inventorize(price, cost, salvage, mean, sd):
    return MPN_singleperiod(mean, sd, price, cost, salvage, 0)


def stockpyl(family, price, cost, salvage, mean, sd):
    if family == "normal":
        return newsvendor_normal(cost - salvage, price - cost, mean, sd)[0]
    demand = stats.gamma((mean / sd) ** 2, scale=sd * sd / mean)
    return newsvendor_continuous(cost - salvage, price - cost, demand)[0]


def stockpyl_seconds(family):
    """Its time for one item, averaged over a loop."""
    listed = rows(items(2000 if family == "normal" else 30))
    return seconds(lambda: [stockpyl(family, *item) for item in listed], 3) / len(listed)
