"""Prices and markdowns from an export."""

import io

import numpy as np
import openpyxl
import pytest

from forecasting.chain import days, export
from helpers import codes, solve
from newsvendor.planning.report.files import write_plan
from planning.priced_chain import Chain
from planning.shop import column, plan, refusal, table

PRICES = "plan/prices"
WEEKS = days(80, step=7)


def prices(*files, **options):
    return plan(*files, path=PRICES, **options)


def reason(result):
    return " ".join(one["message"] for one in result["warnings"] if one["code"] == "price_kept")


def listed(**fields):
    row = {"item": "A", "price": 10, "cost": 6, "salvage": 5.5} | fields
    return table([list(row), list(row.values())])


def wandering(random, elasticity=2.0, size=2000):
    """One item whose price moves every week, and ends on 10."""
    price = np.append(np.round(random.uniform(7, 13.5, len(WEEKS) - 8), 2), [10] * 8)
    return price, random.poisson(size * (price / 10) ** -elasticity)


def one_item(random, **more):
    price, units = wandering(random, **more)
    return export(WEEKS, {"A": units}, price=price)


@pytest.fixture(scope="module")
def chain():
    chain = Chain(np.random.default_rng(3), items=6, stores=3)
    return chain, chain.export()


def test_elasticities_are_told_from_displays_and_the_new_prices_truly_earn_more(random):
    errors, doubts, truly, reported = [], [], 0, 0
    for changes in ({}, {"stocked": 1.2}, {"seasonal_promotions": 0.9}, {"cuts": (0.2, 0.3)}):
        chain = Chain(random, items=30, **changes)
        files = chain.export(), chain.item_list()
        found = prices(*files)
        errors += list(column(found, "elasticity")[:: chain.stores] - chain.elasticity)
        doubts += list(column(found, "elasticity_standard_error")[:: chain.stores])
        new, old = (sum(map(chain.true_profit, one["results"])) for one in (found, plan(*files)))
        assert new > 1.01 * old
        truly, reported = truly + new - old, reported + found["gain"]
    assert np.sqrt(np.mean(np.square(errors))) < 0.35
    assert 0.8 <= np.mean(np.abs(errors) < 1.645 * np.array(doubts)) <= 0.97
    assert reported == pytest.approx(truly, rel=0.25)


@pytest.mark.parametrize(("elasticity", "cost"), [(2, 5.5), (3, 6), (2.5, 6.8)])
def test_with_little_noise_the_price_is_the_textbook_markup(elasticity, cost, random):
    items = listed(cost=cost, salvage=cost - 0.05)
    (found,) = prices(one_item(random, elasticity=elasticity, size=9000), items)["results"]
    assert found["elasticity"] == pytest.approx(elasticity, abs=0.04)
    assert found["price"] == pytest.approx(cost * elasticity / (elasticity - 1), rel=0.025)
    assert 0 < found["gain_low"] < found["gain"]


@pytest.mark.parametrize(
    ("options", "price"),
    [
        ({}, 11.5),
        ({"max_price_change": 0.05}, 10.5),
        ({"price_ending": 0.99}, 10.99),
        ({"price_ending": 0.09}, 11.49),
        ({"price_ending": 0}, 11),
        ({"price_ending": 9, "max_price_change": 0.05}, 10),
        ({"max_price_change": 0}, 10),
    ],
)
def test_a_price_stays_within_its_limit_and_has_its_ending(options, price, random):
    (found,) = prices(one_item(random, elasticity=1.5), listed(), **options)["results"]
    assert (found["price"], found["current_price"]) == (price, 10)
    assert ("price_kept" in codes(found)) == (price == 10) == (found["gain"] == 0)


def test_a_price_stays_near_those_that_were_seen(random):
    price = np.append(random.choice([8, 9, 10], 72), [10] * 8)
    sales = export(WEEKS, {"A": random.poisson(2000 * (price / 10) ** -1.5)}, price=price)
    (found,) = prices(sales, listed(), max_price_change=0.9)["results"]
    assert (found["price"], codes(found)) == (10.5, {"price_at_bound"})


def test_weak_evidence_keeps_the_price_and_the_plain_plans_order(random):
    on = (np.arange(80) % 6 == 1) * 1
    moving, units = wandering(random)
    cases = {
        "no change of price": [
            export(WEEKS, {"A": units}),
            export(WEEKS, {"A": units}, price=10 + 0 * on),
            export(WEEKS, {"A": random.poisson(100 * (1 + on))}, price=10 - 2 * on, promotion=on),
        ],
        "did not clearly fall": [
            export(WEEKS, {"A": random.poisson(200 * moving**0.2)}, price=moving)
        ],
        "far from all": [export(WEEKS, {"A": units}, price=moving * 2)],
    }
    for words, exports in cases.items():
        for sales in exports:
            (found,), (plain,) = (one(sales, listed())["results"] for one in (prices, plan))
            assert (found["price"], found["gain"], words in reason(found)) == (10, 0, True)
            assert found | {"warnings": []} == found | plain | {"warnings": []}
    (found,) = prices(one_item(random), service_level=0.9)["results"]
    assert (found["price"], found["gain"], "a cost" in reason(found)) == (10, None, True)


def test_an_item_whose_price_never_moved_leans_on_its_category(random):
    moving = {
        f"{name}{at}": wandering(random, size)
        for name, size in (("L", 1.4), ("H", 3.4))
        for at in range(4)
    }
    series = moving | dict.fromkeys(("L9", "H9"), (np.full(80, 10), random.poisson(500, 80)))
    price, units = ({name: pair[part] for name, pair in series.items()} for part in (0, 1))
    rows = [[name, name[0], 10, 6, ""] for name in series] + [["New", "", 10, 6, "H1"]]
    items = table([["item", "category", "price", "cost", "like"], *rows])
    found = {
        one["item"]: one for one in prices(export(WEEKS, units, price=price), items)["results"]
    }
    assert [found[name]["elasticity"] for name in ("L9", "H9")] == pytest.approx(
        [1.4, 3.4], abs=0.15
    )
    assert "elasticity_borrowed" in codes(found["L9"]) - codes(found["L1"])
    assert found["L9"]["price"] == 10.5
    assert found["New"]["elasticity"] == found["H1"]["elasticity"]


def test_stores_share_a_price_only_if_they_share_a_row(random):
    price, units = wandering(random, 2.5)
    sales = export(WEEKS, {("A", store): random.poisson(units) for store in "XYZ"}, price=price)
    items = "item,store,price,cost,salvage,on_hand\nA,,10,6.6,6,0\nA,Z,10,6.6,1,9000"
    first, second, overstocked = column(prices(sales, items), "price")
    assert first == second > 10 > overstocked


def test_a_listed_price_that_differs_from_the_export_s_is_taken_to_differ_by_tax(random):
    sales, items = one_item(random), listed(price=12)
    (found,) = prices(sales, items, max_price_change=0)["results"]
    assert found["expected_demand"] == pytest.approx(2000, rel=0.04)
    assert "price_differs" in codes(found)


def test_a_recent_cut_that_the_list_confirms_is_the_current_price(random):
    price = np.append(np.round(random.uniform(7, 13.5, len(WEEKS) - 6), 2), [12] * 4 + [10] * 2)
    sales = export(WEEKS, {"A": random.poisson(2000 * (price / 10) ** -2)}, price=price)
    (found,) = prices(sales, listed(), max_price_change=0)["results"]
    assert found["expected_demand"] == pytest.approx(2000, rel=0.06)
    assert "price_differs" not in codes(found)


def test_a_new_price_must_beat_one_that_is_planned(random):
    sales, week = one_item(random), WEEKS[-1] + np.timedelta64(7, "D")

    def planned(price):
        (found,) = prices(sales, listed(), table([["date", "price"], [week, price]]))["results"]
        return found

    # At an elasticity of 2 and a cost of 6, the best price is 12, and new ones stop at 11.50.
    best, poor = planned(12), planned(7)
    assert ("planned_price_stands" in codes(best), best["gain"]) == (True, 0)
    margins = [2000 * (price / 10) ** -2 * (price - 6) for price in (11.5, 7)]
    assert poor["gain"] == pytest.approx(margins[0] - margins[1], rel=0.15)


def test_takings_give_the_prices_where_no_column_does(random):
    price, units = wandering(random)
    sales = export(WEEKS, {"A": units}, **{"Net sales": np.round(price * units, 2)})
    found = prices(sales, listed())
    assert found["results"][0]["elasticity"] == pytest.approx(2, abs=0.1)
    assert {"price_from_takings", "promotions_unmarked", "sister_items_not_counted"} <= codes(found)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"service_level": 0.97},
        {"budget": 1500},
        {"markdowns": {"scheme": "optimal", "count": 2}, "price_ending": 0.09, "periods": 6},
        {"markdowns": '{"scheme": "linear", "max_count": 2, "cost_each": 3}', "budget": 4000},
        {"markdowns": {"scheme": "percentages", "discounts": [0.2, 0.9]}, "service_level": 0.9},
    ],
    ids=str,
)
def test_each_answer_is_that_of_the_request_behind_it(chain, options):
    found = prices(
        chain[1], chain[0].item_list(pack_size=2, on_hand=5), include="request", **options
    )
    for one in found["results"]:
        answer = solve("markdowns" if "markdowns" in options else "pricing", one["request"])
        assert answer["decision"] == {name: one[name] for name in answer["decision"]}
        assert answer["expected_profit"] == pytest.approx(one["expected_profit"], rel=1e-6)
        assert one["gain"] == pytest.approx(one["expected_profit"] - one["profit_at_current_price"])
        if "markdowns" not in options:
            assert one["in_stock_probability"] >= options.get("service_level", 0)
    assert found["gain"] == pytest.approx(
        found["expected_profit"] - found["profit_at_current_prices"]
    )
    assert (column(found, "price") != column(found, "current_price")).any()
    if "budget" in options:
        assert 0.97 * options["budget"] < found["purchase_cost"] <= options["budget"]


def test_a_ladder_falls_by_endings_and_says_where_it_leaves_the_prices_seen(random):
    sales, scheme = one_item(random), {"scheme": "percentages", "discounts": [0.2, 0.6, 0.95]}
    items = listed(cost=3, salvage=1, on_order=40, lead_time=2)
    found = prices(sales, items, markdowns=scheme, price_ending=0.99, include="request")
    (one,) = found["results"]
    assert (one["prices"], one["request"]["order"]["on_hand"]) == ([10.99, 8.99, 3.99], 40)
    assert "markdown_below_prices_seen" in codes(one)
    assert {"markdown_gain_optimistic", "reorders_ignored"} <= codes(found)
    header, row = openpyxl.load_workbook(io.BytesIO(write_plan(found, "xlsx"))).active.values
    assert dict(zip(header, row, strict=True))["prices"] == "10.99; 8.99; 3.99"
    (one,) = prices(sales, listed(salvage=0), markdowns={"scheme": "geometric", "count": 2})[
        "results"
    ]
    assert (one["prices"], "salvage above 0" in reason(one)) == ([10], True)


def test_a_reorder_is_for_the_demand_at_its_new_price(random):
    files = one_item(random), listed(lead_time=2, holding_cost=0.02, on_hand=9)
    (found,), (plain,) = (one(*files, include="history")["results"] for one in (prices, plan))
    factor = (found["price"] / 10) ** -found["elasticity"]
    assert (found["price"], found["arrives"]) == (11.5, plain["arrives"])
    assert found["expected_demand"] == pytest.approx(factor * plain["expected_demand"], rel=0.01)
    assert found["history"]["effects"][-1] == {"name": "new_price", "factor": pytest.approx(factor)}


def test_awkward_histories_and_bad_rows_leave_the_rest_answered(random):
    price, units = wandering(random)
    series = {
        "A": units,
        "never": 0 * units,
        "once": 1 * (np.arange(80) == 70),
        "new": np.where(np.arange(80) > 76, 5, np.nan),
        "spiked": np.where(np.arange(80) == 40, 10**6, 3),
        "weighed": units / 7,
        "unlisted": units,
    }
    slips = dict.fromkeys(series, price) | {
        "A": np.where(np.arange(80) == 9, 1000, price),
        "once": 0 * price,
    }
    rows = ([name, 10, 6] for name in (*list(series)[:-1], "unsold"))
    items = table([["item", "price", "cost"], *rows, ["free", 0, 1], ["bad", "x", 1]])
    found = prices(export(WEEKS, series, price=slips) + "someday,A,S,3,10\n", items)
    results = {one["item"]: one for one in found["results"]}
    assert {name for name, one in results.items() if one["error"]} == {
        "unlisted",
        "unsold",
        "free",
        "bad",
    }
    assert [one["file"] for one in found["bad_rows"]] == ["sales", "items"]
    assert [results[name]["elasticity"] for name in ("A", "weighed")] == pytest.approx(
        [2, 2], abs=0.1
    )
    assert all(
        8.5 <= one["price"] <= 11.5 and one["gain"] >= 0
        for one in results.values()
        if not one["error"]
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"backtest": 3}, "backtest: Past sales cannot"),
        ({"markdowns": "two"}, "markdowns: Must be a JSON object"),
        ({"markdowns": {"scheme": "linear"}}, "markdowns.count"),
        ({"markdowns": {"scheme": "prices", "prices": [3]}}, "markdowns.scheme"),
    ],
)
def test_a_wrong_option_is_named(options, words):
    assert words in refusal("", listed(), path=PRICES, **options)
