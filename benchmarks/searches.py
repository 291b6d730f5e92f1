"""The five searched models against plain SciPy, at equal accuracy."""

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


def varied(request, count):
    return {
        "items": [
            request | {"cost": request["cost"] * (1 + 0.1 * at / count)} for at in range(count)
        ]
    }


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


def main():
    # As in the service's solver processes and in the command.
    tune_for_bulk_work()
    header(
        "Model", "SciPy", "One item", "Speed-up (target 10×)", "In 1,000", "Speed-up (target 50×)"
    )
    for case in CASES:
        measure(*case)
