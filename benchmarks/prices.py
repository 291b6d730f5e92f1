"""Demand curves and prices on real sales: python -m benchmarks.prices cheese.csv.

cheese.csv is from the R package bayesm (GPL 2 or later). It does not ship with this project.
"""

import csv
import sys
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

import newsvendor
from newsvendor_schemas import FitCurveRequest, PricingRequest


def read(path):
    with Path(path).open() as file:
        return list(csv.DictReader(file))


def cheese(path):
    retailers, outcomes = defaultdict(list), Counter()
    for row in read(path):
        retailers[row["RETAILER"]].append((float(row["PRICE"]), float(row["VOLUME"])))
    for weeks in retailers.values():
        prices, sales = zip(*weeks, strict=True)
        fit = newsvendor.solve(FitCurveRequest(prices=prices, sales=sales))
        pasted = fit.model_dump(include={"demand_curve", "noise", "min_price", "max_price"})
        answer = newsvendor.solve(PricingRequest(cost=0.6 * np.mean(prices), **pasted))
        assert fit.min_price <= answer.decision.price <= fit.max_price
        assert answer.expected_profit > 0
        outcomes.update(
            [notice.code for notice in fit.warnings + answer.warnings] or ["no warning"]
        )
    print(f"{len(retailers)} retailers priced, at a cost of 60% of the mean price:", dict(outcomes))


if __name__ == "__main__":
    cheese(sys.argv[1])
