"""Prices and ranges from exports: python -m benchmarks.decisions [orange_juice.csv.gz].

Without a file, on made-up shops whose truth is known. The file does not ship with this project.
"""

import sys

import numpy as np
from benchmarks.measuring import duration, header, ratio, row, seconds

from newsvendor.planning.plan import make_plan, make_prices
from newsvendor.planning.shop.read import Files
from newsvendor.tuning import tune_for_bulk_work
from newsvendor_schemas import PlanOptions, PricesOptions
from planning.priced_chain import Chain
from planning.shop import plan
from planning.switching_shop import Category

_CHAINS = {
    "Cuts of 10% to 35%": {},
    "Always 25% off, one display": {"cuts": (0.25, 0.25), "displays": (0.4, 0.4)},
    "Promoted in season": {"seasonal_promotions": 0.9, "season": 0.5},
    "A third sold out": {"stocked": 1.2},
    "One store": {"stores": 1},
    "Daily, 3 a day": {"step": 1, "periods": 365, "size": 3, "stores": 2},
}
_CATEGORIES = {
    "Empty on 8% of days": {"stocked": 9, "outages": 0.08},
    "Empty for ten days at a time": {"stocked": 9, "outages": 0.1, "outage_days": 10},
    "Uneven deliveries": {"stocked": 1.2, "spread": 0.4},
    "Always 1.3 times the usual demand": {},
}
_RUNS, _HELD_OUT = 12, 20


def chains():
    header(
        "Chain", "Error (RMS)", "90% intervals cover", "True gain", "Reported", "Prices that lose"
    )
    for label, changes in _CHAINS.items():
        errors, doubts, gains, reported, before = [], [], [], 0, 0
        for seed in range(100, 100 + _RUNS):
            chain = Chain(np.random.default_rng(seed), items=24, **changes)
            files = chain.export(), chain.item_list()
            priced, plain = (plan(*files, path=path)["results"] for path in ("plan/prices", "plan"))
            firsts = priced[:: chain.stores]
            errors += list([one["elasticity"] for one in firsts] - chain.elasticity)
            doubts += [one["elasticity_standard_error"] for one in firsts]
            new, old = (np.array(list(map(chain.true_profit, one))) for one in (priced, plain))
            by_item = (new - old).reshape(chain.items, -1).sum(axis=1)
            gains += list(by_item[[one["gain"] != 0 for one in firsts]])
            reported, before = reported + sum(one["gain"] for one in priced), before + old.sum()
        row(
            label,
            f"{np.sqrt(np.mean(np.square(errors))):.2f}",
            f"{np.mean(np.abs(errors) < 1.645 * np.array(doubts)):.0%}",
            *(f"{gain / before:.1%}" for gain in (sum(gains), reported)),
            f"{np.mean(np.less(gains, 0)):.0%}",
        )


def categories():
    names = ("Estimated", "Error: mean", "largest", "Of the best: mean", "lowest", "One by one")
    header("Shelves", *names)
    for label, changes in _CATEGORIES.items():
        errors, shares = [], []
        for seed, switching in enumerate(np.linspace(0.1, 0.8, _RUNS), 100):
            shop = Category(np.random.default_rng(seed), switching, stores=4, **changes)
            found = plan(shop.export(), shop.item_list(listing_cost=10), path="plan/range")
            if (estimate := found["categories"][0]["estimated_switching"]) is not None:
                errors.append(abs(estimate - switching))
            chosen = found["results"][:: shop.stores]
            decision = [np.array([one[name] for one in chosen]) for name in ("listed", "quantity")]
            profits = (shop.true_profit(10, one_by_one) for one_by_one in (False, True))
            shares.append([profit(*decision) / shop.best_profit(profit) for profit in profits])
        misses = (f"{summary(errors):.2f}" if errors else "" for summary in (np.mean, np.max))
        (mean, one_by_one), lowest = np.mean(shares, axis=0), np.min(shares, axis=0)[0]
        earned = (f"{share:.1%}" for share in (mean, lowest, one_by_one))
        row(label, f"{len(errors)} of {_RUNS}", *misses, *earned)


def _held_out_errors(past, later, columns, elasticity=None):
    """Of the log of one series' sales, by least squares. A given elasticity is not fitted."""

    def design(rows):
        slope = [np.log(rows.price)] * (elasticity is None)
        return np.column_stack([np.ones(len(rows)), *slope, *(rows[name] for name in columns)])

    def target(rows):
        return np.log(np.maximum(rows.units, 1)) + (elasticity or 0) * np.log(rows.price)

    return target(later) - design(later) @ np.linalg.lstsq(design(past), target(past))[0]


def orange_juice(path):
    import pandas

    rows = pandas.read_csv(path, dtype={"item": str, "store": str})
    options, whole = {"margin": 0.3, "drivers": ["feature"]}, rows.to_csv(index=False).encode()
    is_past = rows.date < sorted(rows.date.unique())[-_HELD_OUT]
    answers = (
        make_prices(Files.of(data), PricesOptions(**options))
        for data in (whole, rows[is_past].to_csv(index=False).encode())
    )
    now, earlier = ({one["item"]: one for one in answer["results"]} for answer in answers)
    header("Brand", "Elasticity", "Hold-out error", "Plain regression", "With deal and feature")
    squares = []
    for item, brand in sorted(rows.groupby("item"), key=lambda pair: int(pair[0])):
        own = []
        for _, series in brand.groupby("store"):
            parts, drivers = (
                (series[is_past[series.index]], series[~is_past[series.index]]),
                ["promotion", "feature"],
            )
            cases = (drivers, earlier[item]["elasticity"]), ([], None), (drivers, None)
            own.append(np.square([_held_out_errors(*parts, *case) for case in cases]))
        squares.append(np.hstack(own))
        told = "{elasticity:.2f} ± {elasticity_standard_error:.2f}".format(**now[item])
        row(item, told, *(f"{error:.3f}" for error in np.sqrt(squares[-1].mean(axis=1))))
    row("All", "", *(f"{error:.3f}" for error in np.sqrt(np.hstack(squares).mean(axis=1))))
    priced = seconds(lambda: make_prices(Files.of(whole), PricesOptions(**options)), 3)
    plain = seconds(lambda: make_plan(Files.of(whole), PlanOptions(**options)), 3)
    header("Prices", "The plain plan", "Ratio")
    row(duration(priced), duration(plain), ratio(priced / plain))


def main():
    tune_for_bulk_work()
    chains()
    categories()


if __name__ == "__main__":
    orange_juice(sys.argv[1]) if sys.argv[1:] else main()
