"""The five searched models against plain SciPy, at equal accuracy."""

from functools import partial

import numpy as np
from benchmarks import baselines
from benchmarks.measuring import duration, header, ratio, row, seconds

from newsvendor.catalog.registry import MODELS
from newsvendor.solving.solver import solve_batch, solve_one
from newsvendor.tuning import tune_for_bulk_work

CASES = [
    ("broken-assortment", "timed discount", {}),
    ("opportunistic", "two scenarios", {}),
    ("pricing", "linear clearance", {}),
    (
        "pricing",
        "isoelastic clearance",
        {"clearance": {"type": "isoelastic", "scale": 8, "exponent": 0.4}},
    ),
    ("markdowns", "linear scheme", {"markdowns": {"scheme": "linear", "count": 4}}),
    ("markdowns", "free ladder", {}),
    ("drop-shipping", "Model 2", {}),
]


_EXTRAS = {"include": ["risk", "curve", "comparisons"]}


def varied(request, count):
    field = "cost" if "cost" in request else "salvage"
    values = (request[field] * (1 + 0.1 * at / count) for at in range(count))
    return {"items": [request | {field: value} for value in values]}


def measure(name, label, change):
    model = MODELS[name]
    request = model.example | change | {"order": None}
    baseline = getattr(baselines, name.replace("-", "_"))
    profit, theirs = baseline(request), seconds(lambda: baseline(request), 3)
    assert abs(solve_one(model, request)["expected_profit"] / profit - 1) < 1e-5, name
    one = seconds(lambda: solve_one(model, request), 15)
    many = seconds(lambda: solve_batch(model, varied(request, 1000)), 1) / 1000
    row(
        f"`{name}`, {label}",
        *map(duration, (theirs, one)),
        ratio(theirs / one),
        duration(many),
        ratio(theirs / many),
    )


def with_every_extra():
    header("One request with every extra", "Time")
    counts = {"distribution": "poisson", "mean": 200}
    history = {
        "distribution": "empirical",
        "values": np.random.default_rng(0).gamma(9, 20, 100_000).tolist(),
    }
    ladder = {"scheme": "optimal", "max_count": 20, "cost_each": 1}
    for name, label, change in (
        (
            "markdowns",
            "up to 20 free ones, Poisson noise",
            {"markdowns": ladder, "noise": counts | {"mean": 20}},
        ),
        ("broken-assortment", "Poisson demand", {"demand": counts}),
        ("broken-assortment", "100,000 values", {"demand": history}),
        ("pricing", "100,000 values", {"noise": history}),
        (
            "drop-shipping",
            "100,000 values twice",
            {"store_demand": history, "online_demand": history},
        ),
    ):
        solving = partial(solve_one, MODELS[name], MODELS[name].example | change | _EXTRAS)
        row(f"`{name}`, {label}", duration(seconds(solving, 2)))


def main():
    # As in the service's solver processes and in the command.
    tune_for_bulk_work()
    header("Model", "SciPy", "One item", "Speed-up", "In 1,000", "Speed-up")
    for case in CASES:
        measure(*case)
    with_every_extra()
