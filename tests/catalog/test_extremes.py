"""Valid but extreme requests get an answer or a refusal: never a crash, a NaN or a null."""

import copy
from itertools import islice

import orjson
import pytest

import reference
from newsvendor import NewsvendorError
from newsvendor.catalog.registry import MODELS
from newsvendor.solving import solver

EXTREMES = [0, 0, 1, 1, 5e-324, 1e-200, 1e-12, 1e-6, 0.5, 1 - 1e-16, 2, 1e6, 1e12, -1, -1e12]
ANSWERS, MOST_DRAWN = 6, 60
CHOICES = {
    "newsvendor": [
        {"objective": {"type": "cvar", "tail": 0.1}, "shortage_penalty": 9},
        {"objective": {"type": "target_probability", "target": 900}, "shortage_penalty": 9},
        {"objective": {"type": "worst_case"}, "emergency_supply": {"cost": 80, "share": 0.5}},
        {"min_fill_rate": 0.9, "min_in_stock_probability": 0.8},
    ],
    "broken-assortment": [
        {"policy": f"{name}_discount", "utility_loss": 20} for name in ("advertised", "informed")
    ],
    "pricing": [
        {"clearance": {"type": "isoelastic", "scale": 8, "exponent": 0.4}},
        {"demand_curve": {"type": "isoelastic", "scale": 900, "elasticity": 2}, "max_price": 50},
        {"allowed_prices": [5, 9, 14], "clearance": {"value": 1}},
    ],
    "markdowns": [
        {"markdowns": {"scheme": "geometric", "max_count": 2, "cost_each": 1}},
        {"markdowns": {"scheme": "percentages", "discounts": [0.2, 0.6]}, "price": 8},
        {"demand_curve": {"type": "isoelastic", "scale": 900, "elasticity": 2}},
        {"allowed_prices": [3, 4, 5, 6, 7, 8]},
    ],
    "assortment/logit": [
        {"population": {"type": "normal", "sigma": 1, "beta": 0.5}, "max_products": 2},
        {"population": {"type": "trend_following"}},
    ],
    "demand/fit": [
        {"dates": None, "for_dates": None, "family": name} for name in ("auto", *reference.FAMILIES)
    ],
}


def places(part):
    for key, value in part.items() if isinstance(part, dict) else enumerate(part):
        yield part, key
        if isinstance(value, dict | list):
            yield from places(value)


def mutated(name, random):
    options = [{}, *CHOICES.get(name, [])]
    request = copy.deepcopy(MODELS[name].example | options[random.integers(len(options))])
    for parent, key in list(places(request)):
        if (
            isinstance(parent[key], dict)
            and "distribution" in parent[key]
            and random.random() < 0.6
        ):
            parent[key] = reference.random_demand(
                random, str(random.choice(reference.FAMILIES)), 20
            )
        if key == "order":
            parent[key] = reference.random_terms(random, random.choice(reference.TERMS), 50, 40)
    if MODELS[name].has_batch and random.random() < 0.4:
        request["include"] = ["risk", "curve", "comparisons"]
    numbers = [
        (parent, key) for parent, key in places(request) if type(parent[key]) in (int, float)
    ]
    for _ in range(random.integers(1, 4)):
        parent, key = numbers[random.integers(len(numbers))]
        parent[key] = EXTREMES[random.integers(len(EXTREMES))]
    return request


def check(name, request):
    try:
        answer = solver.solve_one(MODELS[name], request, work_limit=2)
    except NewsvendorError:
        return False
    # JSON has no NaN, so one would come back as null.
    assert orjson.loads(orjson.dumps(answer)) == answer, request
    MODELS[name].response.model_validate(answer)
    return True


@pytest.mark.parametrize("name", MODELS)
def test_extreme_numbers(name, random):
    """A refusal tries little of a model, so requests are drawn until enough have been answered."""
    answered = filter(None, (check(name, mutated(name, random)) for _ in range(MOST_DRAWN)))
    assert len(list(islice(answered, ANSWERS))) == ANSWERS
