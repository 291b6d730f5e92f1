import numpy as np
import pytest

import newsvendor
import reference
from helpers import solve
from newsvendor_schemas import FailedItem, NewsvendorRequest
from newsvendor_schemas.demand import Normal


def test_typed_requests_get_typed_answers():
    good = NewsvendorRequest(price=100, cost=70, salvage=25, demand=Normal(mean=200, sd=15))
    endless = good.model_copy(update={"salvage": 80.0, "id": "endless"})
    assert newsvendor.solve(good).expected_profit == pytest.approx(5565.36, abs=0.01)
    first, second = newsvendor.solve_batch([good, endless])
    assert first == newsvendor.solve(good)
    assert isinstance(second, FailedItem)
    assert (second.id, second.error.code) == ("endless", "no_finite_answer")
    with pytest.raises(newsvendor.NoFiniteAnswerError):
        newsvendor.solve(endless)


@pytest.mark.parametrize("order", [{}, {"pack_size": 6, "on_hand": 9, "fixed_cost": 20}], ids=str)
@pytest.mark.parametrize("family", reference.FAMILIES[:8])
def test_arrays_equal_single_requests(family, order, random):
    specs = [reference.random_demand(random, family) for _ in range(5)]
    if "sd" in specs[0]:
        specs[2]["sd"] = 0
    columns = {name: [spec[name] for spec in specs] for name in specs[0] if name != "distribution"}
    economics = {"cost": 6, "salvage": 1, "shortage_penalty": 2}
    prices = [3, 7, 9, 12, 30]
    orders = newsvendor.solve_arrays(family, price=prices, **economics, **columns, **order)
    for item, spec in enumerate(specs):
        answer = solve(
            "newsvendor", economics | {"price": prices[item], "demand": spec, "order": order}
        )
        expected = answer | answer["decision"] | answer["units"] | answer["service"]
        for name, values in vars(orders).items():
            assert values[item] == pytest.approx(expected[name], rel=1e-12), name


def test_a_bad_item_is_named_or_skipped():
    sd = np.full((2, 9000), 10.0)
    sd[1, 500] = np.nan
    with pytest.raises(newsvendor.InvalidRequestError, match=r"sd\[9500\]"):
        newsvendor.solve_arrays("normal", price=10, cost=5, mean=100, sd=sd)
    orders = newsvendor.solve_arrays("normal", price=10, cost=5, mean=100, sd=sd, on_error="nan")
    assert np.array_equal(orders.quantity, sd * 10, equal_nan=True)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"sd": None}, "sd"),
        ({"sd": [1, 2, 3]}, "sd"),
        ({"cost": True}, "cost"),
        ({"salvage": 5}, "salvage"),
    ],
)
def test_bad_arguments_are_named(change, field):
    with pytest.raises(newsvendor.NewsvendorError, match=f"^{field}"):
        newsvendor.solve_arrays(
            "normal", **{"price": 10, "cost": 5, "mean": [9, 8], "sd": 2} | change
        )
