"""How time and peak memory grow with the number of items and products."""

from functools import partial

import numpy as np
from benchmarks.measuring import duration, header, ratio, row, seconds, time_and_memory
from benchmarks.searches import varied

from models import test_logit, test_portfolio, test_substitution
from newsvendor.catalog import substitution
from newsvendor.catalog.registry import MODELS
from newsvendor.models.substitution.search import Planner
from newsvendor.solving import assortment
from newsvendor.solving.solver import solve_batch, solve_one
from newsvendor.tuning import tune_for_bulk_work


def cell(work):
    time, megabytes = time_and_memory(work)
    return f"{duration(time)}, {megabytes:,.0f} MB"


def batches():
    header("Batch of", "1", "1,000", "10,000")
    # The cheaper variants keep a run within minutes; a batch treats every variant alike.
    changes = {
        "markdowns": {"markdowns": {"scheme": "linear", "count": 2}},
        "assortment/substitution": {"policy": "transfer_only"},
    }
    for name, model in MODELS.items():
        if model.has_batch:
            request = model.example | changes.get(name, {})
            sizes = (1, 1000, 10_000)
            row(
                f"`{name}`",
                *(cell(partial(solve_batch, model, varied(request, size))) for size in sizes),
            )


def ranges():
    random = np.random.default_rng(0)

    def alike(count):
        preferences = random.lognormal(0, 1, count)
        return test_logit.category(
            preferences, customers=30 * count, no_purchase_preference=count / 3
        )

    def unequal(count):
        return test_logit.unequal(random, count, "poisson") | {
            "customers": 30 * count,
            "max_products": None,
        }

    def portfolio(count):
        items = [test_portfolio.random_item(random, "pack", "normal") for _ in range(count)]
        return {"items": items, "budget": 200 * count, "capacity": 30 * count}

    header("One request", "Sizes", "Small", "Medium", "Large")
    for name, label, make, sizes in (
        (
            "assortment/substitution",
            "joint",
            partial(test_substitution.unequal, random),
            (6, 20, 50),
        ),
        ("assortment/logit", "Theorem 1", alike, (100, 1000, 10_000)),
        ("assortment/logit", "searched", unequal, (100, 1000, 10_000)),
        ("portfolio", "packs, two limits", portfolio, (1000, 10_000, 100_000)),
    ):
        cells = [cell(partial(solve_one, MODELS[name], make(size))) for size in sizes]
        row(f"`{name}`, {label}", " / ".join(f"{size:,}" for size in sizes), *cells)


def against_enumeration():
    model = MODELS["assortment/substitution"]
    request = model.request.model_validate(test_substitution.unequal(np.random.default_rng(1), 12))
    rules, profits = assortment.rules_of(request), []

    def decide(most_enumerated):
        market = substitution.market_of(request)
        listed, quantity, _ = Planner(market, rules, most_enumerated).decide("joint")
        profits.append(market.report(listed, quantity, True).chosen.expected_profit)

    with np.errstate(all="ignore"):
        searched, enumerated = seconds(partial(decide, 256), 3), seconds(partial(decide, 4096), 1)
    header("Substitution, 12 products", "Search", "Enumeration", "Speed-up", "Profit")
    times = duration(searched), duration(enumerated), ratio(enumerated / searched)
    row("Unequal economics", *times, f"{profits[0] / profits[-1]:.2%} of enumeration's")


def main():
    # As in the service's solver processes and in the command.
    tune_for_bulk_work()
    # Load every library first, so that no measurement includes an import.
    for model in MODELS.values():
        solve_one(model, model.example)
    ranges()
    against_enumeration()
    batches()
