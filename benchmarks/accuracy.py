"""Order quality on real sales: python -m benchmarks.accuracy yaz.csv [cheese.csv].

yaz.csv is the restaurant data of the ddop package (BSD-3-Clause), and cheese.csv that of the R
package bayesm (GPL 2 or later). Neither ships with this project.
"""

import csv
import sys
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

import newsvendor
from newsvendor_schemas import FitCurveRequest, FitRequest, NewsvendorRequest, PricingRequest

RATIOS = np.array([0.5, 0.7, 0.9])
TEST_DAYS = 180


def read(path):
    with Path(path).open() as file:
        return list(csv.DictReader(file))


def next_day_orders(dates, sales, day):
    history = FitRequest(sales=sales[:day], dates=dates[:day], for_dates=[dates[day]])
    demand = newsvendor.solve(history).demand
    requests = [NewsvendorRequest(price=1, cost=1 - ratio, demand=demand) for ratio in RATIOS]
    return [answer.decision.quantity for answer in newsvendor.solve_batch(requests)]


def restaurant(path):
    rows = read(path)
    dates = [row["date"] for row in rows]
    is_open = [row["is_closed"] == "0" for row in rows]
    costs = np.zeros((2, len(RATIOS)))
    for item in list(rows[0])[-7:]:
        sales = [float(row[item]) for row in rows]
        for day in np.flatnonzero(is_open)[-TEST_DAYS:]:
            alike = [sales[past] for past in range(day - 7, -1, -7) if is_open[past]][:12]
            short = sales[day] - np.array(
                [next_day_orders(dates, sales, day), np.quantile(alike, RATIOS)]
            )
            costs += np.maximum(RATIOS * short, (RATIOS - 1) * short)
    print("Mismatch cost below that of the quantile of the last 12 same weekdays:")
    for ratio, (ours, theirs) in zip([*RATIOS, "all"], [*costs.T, costs.sum(axis=1)], strict=True):
        print(f"  critical ratio {ratio}: {1 - ours / theirs:.1%}")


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
    for measure, path in zip((restaurant, cheese), sys.argv[1:], strict=False):
        measure(path)
