import pytest

from helpers import refusal, solve
from newsvendor.catalog.registry import MODELS


def varied(model, field, values):
    return {"model": model, "request": MODELS[model].example, "field": field, "values": values}


@pytest.mark.parametrize("model", [name for name in MODELS if MODELS[name].has_batch])
def test_each_point_is_the_models_own_answer(model):
    example = MODELS[model].example
    field = "cost" if "cost" in example else "salvage"
    values = [example[field] * 1.05, example[field]]
    for point, value in zip(
        solve("sensitivity", varied(model, field, values))["results"], values, strict=True
    ):
        answer = solve(model, example | {field: value})
        assert (point["decision"], point["expected_profit"]) == (
            answer["decision"],
            answer["expected_profit"],
        )


def test_paths_reach_into_lists_and_absent_objects():
    low, high = solve("sensitivity", varied("portfolio", "items.0.order.on_hand", [0, 20]))[
        "results"
    ]
    assert high["expected_profit"] > low["expected_profit"]
    late = solve("sensitivity", varied("newsvendor", "emergency_supply.cost", [60]))["results"][0]
    assert late["decision"] == {"quantity": 0}


def test_a_bad_value_fails_alone_and_a_bad_field_fails_all():
    good, bad = solve("sensitivity", varied("newsvendor", "salvage", [0, 80]))["results"]
    assert (good["error"], bad["error"]["code"]) == (None, "no_finite_answer")
    assert refusal("sensitivity", varied("newsvendor", "salvge", [0]))[1] == "request.salvge"
    assert refusal("sensitivity", varied("opportunistic", "scenarios.5.price", [0]))[1] == "field"
    assert refusal("sensitivity", varied("demand/fit", "family", ["auto"]))[1] == "model"
    assert refusal("sensitivity", varied("newsvendor", "cost", [float("nan")]))[1] == "values.0"
