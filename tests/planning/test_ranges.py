"""Ranges from an export."""

import io

import numpy as np
import openpyxl
import pytest

from forecasting.chain import days, export
from helpers import codes, solve
from newsvendor.errors import TooMuchWorkError
from newsvendor.planning.parts import Workers
from newsvendor.planning.plan import make_range
from newsvendor.planning.report.files import write_plan
from newsvendor.planning.shop.read import Files
from newsvendor_schemas import RangeOptions
from planning.shop import column, orders, plan, table
from planning.switching_shop import Category

DATES = days(56)


def ranges(*files, **options):
    return plan(*files, path="plan/range", **options)


def steady(**units):
    return export(DATES, {name: np.full(56, each) for name, each in units.items()})


def item_list(names, **more):
    """A field is the same for all, or a list with an entry for each."""
    fields = {"item": list(names), "category": "Tea", "price": 10, "cost": 6} | more
    columns = (one if isinstance(one, list) else [one] * len(names) for one in fields.values())
    return table([list(fields), *zip(*columns, strict=True)])


def test_switching_is_learnt_from_sell_outs_and_the_range_is_nearly_the_best(random):
    cases = {
        0.0: {"stocked": 1.3, "outages": 0.08},
        0.3: {"stocked": 9, "outages": 0.1, "outage_days": 10},
        0.5: {"stocked": 1.3, "spread": 0.4, "outages": 0.05},
        0.7: {"stocked": 9, "outages": 0.12, "shared_luck": 0.01},
    }
    shares = []
    for switching, shelves in cases.items():
        shop = Category(random, switching, items=4, stores=2, size=40, **shelves)
        found = ranges(shop.export(), shop.item_list(listing_cost=30))
        told, profit = found["categories"][0], shop.true_profit(30)
        assert 1 - told["lost_if_sold_out"] == pytest.approx(switching, abs=0.15)
        assert (told["lost_if_unlisted"], codes(told)) == (told["lost_if_sold_out"], set())
        earned = profit(column(found, "listed")[::2], column(found, "quantity")[::2])
        shares.append(earned / shop.best_profit(profit))
    assert np.mean(shares) > 0.97


def test_those_who_switched_are_not_counted_twice(random):
    shop = Category(
        random, 0.9, items=3, size=300, shared_luck=0.01, luck=0.02, stocked=9, outages=0.25
    )
    found, plain = (one(shop.export(), shop.item_list()) for one in (ranges, plan))
    assert column(found, "own_demand") == pytest.approx(0.8 * shop.mean, rel=0.12)
    assert min(column(plain, "expected_demand") / column(found, "own_demand")) > 1.1


def test_sell_outs_on_busy_days_are_not_taken_for_switching(random):
    shop = Category(random, 0.0, items=4, periods=200, shared_luck=0.4)
    found = ranges(shop.export(), shop.item_list())
    (told,) = found["categories"]
    assert (told["estimated_switching"], told["lost_if_sold_out"]) == (None, 0.55)
    assert "switching_assumed" in codes(told) & codes(found)


@pytest.mark.parametrize(("shared_luck", "correlation"), [(0.001, 0), (0.2, 0.64)])
def test_the_correlation_is_that_of_the_forecasts_errors(shared_luck, correlation, random):
    shop = Category(random, items=3, size=2000, shared_luck=shared_luck, stocked=9)
    (told,) = ranges(shop.export(), shop.item_list())["categories"]
    assert told["correlation"] == pytest.approx(correlation, abs=0.1)


@pytest.mark.parametrize(
    ("options", "quantities"),
    [
        ({"lost_if_unlisted": 1}, [1000, 200]),
        ({"lost_if_unlisted": 0.2}, [1160, 0]),
        ({"lost_if_unlisted": 0.9, "max_products": 1}, [1020, 0]),
        ({"max_products": 0}, [0, 0]),
    ],
)
def test_a_range_that_can_be_worked_out_by_hand(options, quantities):
    items = item_list("AB", listing_cost=[0, 300])
    found = ranges(steady(A=1000, B=200), items, lost_if_sold_out=1, **options)
    (told,), listed = found["categories"], np.array(quantities) > 0
    assert column(found, "quantity") == pytest.approx(quantities, rel=0.01)
    assert list(column(found, "listed")) == list(listed)
    by_hand = 4 * sum(quantities) - 300 * listed[1], 4 * 1200 - 300
    assert (told["expected_profit"], told["profit_listing_everything"]) == pytest.approx(
        by_hand, rel=0.02
    )
    assert found["expected_profit"] == pytest.approx(told["expected_profit"])


def test_each_answer_is_that_of_the_request_behind_it(random):
    shop = Category(random, items=4, periods=70, stocked=9)
    found = ranges(shop.export(), shop.item_list(listing_cost=8, pack_size=3), include="request")
    answer = solve("assortment/substitution", found["results"][0]["request"])
    for one, product in zip(found["results"], answer["decision"]["products"], strict=True):
        shared = one.keys() & product.keys()
        assert {name: one[name] for name in shared} == pytest.approx(
            {name: product[name] for name in shared}
        )
        assert len(shared) == 7


def test_with_no_category_and_no_evidence_it_is_the_plain_plan(random):
    sales = export(DATES, {name: random.poisson(20, 56) for name in "ABC"})
    items = item_list("ABC", category="", cost=[9, 2, 6], on_hand=[0, 7, 50], pack_size=[1, 4, 1])
    found, plain = ranges(sales, items), plan(sales, items)
    assert (orders(found), "no_category" in codes(found)) == (orders(plain), True)
    assert column(found, "expected_profit") == pytest.approx(column(plain, "expected_profit"))


def test_order_terms_reorders_and_new_items_are_respected():
    items = item_list(
        ["A", "B", "C", "D", "New", "Bad", "Ended"],
        on_hand=[30, 5, 0, 0, 0, 0, 0],
        listing_cost=[0, 500, 0, 0, 0, 0, 0],
        max_quantity=["", "", 100, "", "", "", ""],
        lead_time=["", 2, "", 2, "", "", ""],
        like=["", "", "", "", "A", "", ""],
        cost=[6, 6, 6, 6, 6, "x", 6],
    )
    sales = steady(A=100, B=100, C=100, D=100, Bad=5, Ended=0)
    found = ranges(sales, items, lost_if_unlisted=0.6, lost_if_sold_out=1)
    results = {one["item"]: one for one in found["results"]}
    listed = {name: one["listed"] for name, one in results.items()}
    assert listed == dict.fromkeys(("A", "C", "D", "New"), True) | {
        "B": False,
        "Ended": False,
        "Bad": None,
    }
    assert [results[name]["quantity"] for name in "ABCD"] == pytest.approx([80, 0, 100, 110], abs=4)
    assert [results[name]["goods"] for name in "ABD"] == ["seasonal", "lasting", "lasting"]
    assert "unlisted_with_stock" in codes(results["B"])
    assert "quantity_at_bound" in codes(results["C"])


def with_offers():
    """A sells 30 a day at 10 and 90 at 7, and B sells 20."""
    rows = [["date", "item", "units", "price"]]
    for day, is_cut in zip(DATES, np.arange(56) // 7 % 3 == 1, strict=True):
        rows += [[day, "A", 90 if is_cut else 30, 7 if is_cut else 10], [day, "B", 20, 10]]
    return table(rows), item_list("AB", listing_cost=5)


def planned(first, last, **columns):
    return table([["date", "until", *columns], [*days(last + 1)[[first, last]], *columns.values()]])


def test_a_planned_offer_raises_an_order_and_leaves_a_lasting_range_as_it_is():
    options = {"goods": "lasting", "periods": 7, "lost_if_unlisted": 0.4}
    usual = ranges(*with_offers(), **options)
    offered = ranges(*with_offers(), planned(56, 69, item="A", price=7), **options)
    assert column(offered, "listed").tolist() == [True, True]
    assert offered["categories"][0]["expected_profit"] == usual["categories"][0]["expected_profit"]
    assert orders(offered)["A"] > 2 * orders(usual)["A"]


@pytest.mark.parametrize("goods", ["seasonal", "fresh"])
def test_an_offer_earns_its_own_price_and_its_shoppers_do_not_come_without_it(goods):
    files = *with_offers(), planned(56, 62, item="A", price=7)
    found = ranges(*files, goods=goods, periods=7, lost_if_unlisted=0.4)
    assert column(found, "listed").tolist() == [True, True]
    by_hand = 7 * (90 * (7 - 6) + 20 * (10 - 6)) - 2 * 5
    assert 0.7 * by_hand < found["categories"][0]["expected_profit"] < by_hand


@pytest.mark.parametrize(
    ("future", "terms"),
    [
        (planned(66, 76, closed="yes"), {}),
        (planned(63, 80, supplier="Mill", closed="yes"), {"supplier": "Mill"}),
        (None, {"review_period": 14}),
    ],
)
def test_a_usual_week_is_one_week_whatever_the_next_delivery(future, terms):
    files = steady(A=30, B=20), item_list("AB", listing_cost=100, **terms), future
    (told,) = ranges(*files, goods="lasting", periods=7, lead_time=2)["categories"]
    assert told["profit_listing_everything"] == pytest.approx(7 * 50 * 4 - 200, rel=0.06)


def test_stock_of_one_item_serves_the_shoppers_of_another():
    items = item_list("AB", on_hand=[0, 500], salvage=0)
    found = ranges(steady(A=100, B=100), items, lost_if_unlisted=1, lost_if_sold_out=0.3)
    # A unit of A earns 4, but takes 7 from the stock of B, which would be left over.
    assert (orders(found), found["order_gain"]) == ({"A@S": 0, "B@S": 0}, 0)
    found = ranges(steady(A=100, B=100), items, lost_if_unlisted=1, lost_if_sold_out=0.8)
    assert found["order_gain"] == pytest.approx(100 * (4 - 2), rel=0.06)


def test_a_budget_and_a_service_level_hold(random):
    files = (
        export(DATES, {name: random.poisson(30, 56) for name in "ABC"}),
        item_list("ABC", cost=[5, 6, 7]),
    )
    served = ranges(*files, service_level=0.95, lost_if_sold_out=1)
    assert min(column(served, "in_stock_probability")[column(served, "listed")]) >= 0.945
    poor = ranges(*files, budget=300, lost_if_sold_out=0.8)
    assert 290 < poor["purchase_cost"] <= 300
    assert poor["categories"][0]["expected_profit"] == pytest.approx(poor["expected_profit"])


def test_a_category_over_the_models_limit_is_decided_in_parts():
    units = {f"I{at:03}": 100 + at for at in range(110)}
    files = steady(**units), item_list(units)
    found = ranges(*files, max_products=7, lost_if_sold_out=1)
    assert [one["item"] for one in found["results"] if one["listed"]] == list(units)[-7:]
    assert codes(found["categories"][0]) == {"category_split"}
    with pytest.raises(TooMuchWorkError):
        make_range(
            Files.of(*(one.encode() for one in files)), RangeOptions(), Workers(work_limit=3)
        )


def test_the_workbook_has_the_ranges_and_no_rival_purchase_orders():
    items = item_list(
        "ABC", category=["Tea", "tea", "=Jam"], supplier="Leaf", listing_cost=[0, 99, 0]
    )
    book = openpyxl.load_workbook(
        io.BytesIO(write_plan(ranges(steady(A=50, B=5, C=9), items), "xlsx"))
    )
    assert [row[2:4] for row in book["Orders"].values][1:] == [
        ("Tea", True),
        ("tea", False),
        ("=Jam", True),
    ]
    assert [row[:4] for row in book["Categories"].values][1:] == [
        ("=Jam", "S", 1, 1),
        ("Tea", "S", 2, 1),
    ]
    assert "Leaf" not in book
