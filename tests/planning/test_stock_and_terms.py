"""A shop that sells 10 a day, so that each order can be worked out by hand."""

import datetime

import numpy as np
import pytest

from helpers import codes
from planning.shop import DAYS, daily, doubts, listed, only, orders, plan, table_of

SALES = daily("{day},A,10")
TODAY = DAYS[-1] + datetime.timedelta(1)
WEEK = {"periods": 7, "goods": "lasting"}


def day(later):
    return str(TODAY + datetime.timedelta(later))


def rows(*differences, **common):
    return table_of([{"item": "A", "price": 10, "cost": 5} | common | one for one in differences])


def order(items, *files, **options):
    return only(SALES, items, *files, **WEEK | options)


def coming(*lines):
    return table_of([{"item": "A", "quantity": 40, "date": day(2)} | one for one in lines])


USUAL = {"on_hand": 30, "lead_time": 3}


@pytest.fixture(scope="module")
def week():
    """The order when the stock just lasts until it comes."""
    found = order(listed(**USUAL))["quantity"]
    assert 70 <= found <= 78
    return found


@pytest.mark.parametrize(
    "stock",
    [
        {"On hand": 100, "Committed": 70},
        {"Committed": 70, "Available": 30, "On hand": 100},
        {"Available": 30, "Reserved": 70},
        {"On hand": 100, "Available": 30},
        {"On hand": 100, "Qty on sales order": 40, "Display qty": 30},
        {"Stock": 100, "Minimum stock level": 50, "Allocated": 20},
    ],
)
def test_only_free_stock_counts(stock, week):
    found = order(listed(lead_time=3, **stock))
    assert (found["on_hand"], found["quantity"]) == (30, week)


@pytest.mark.parametrize("goods", ["lasting", "seasonal", "fresh"])
@pytest.mark.parametrize("life", [None, 20])
@pytest.mark.parametrize("name", ["reserved", "min_stock"])
def test_what_is_owed_comes_on_top(goods, life, name):
    plain, owing = (
        order(listed(on_hand=5, shelf_life=life, **{name: 5 + owed}), goods=goods)
        for owed in (0, 250)
    )
    assert owing["quantity"] == pytest.approx(plain["quantity"] + 250, abs=1)
    for figure in ("order_gain", "expected_profit"):
        assert owing[figure] == pytest.approx(plain[figure] + 250 * (10 - 5), abs=10)


def test_an_open_order_pays_what_is_owed_first(week):
    items = listed(on_hand=0, reserved=40, lead_time=0)
    found = order(items, None, coming({"date": day(0)}))
    assert found["quantity"] == order(listed(on_hand=0))["quantity"]
    assert found["on_order"] == 40


def test_a_blank_stock_marks_its_own_item():
    items = table_of([{"item": "A", "on_hand": ""}, {"item": "B", "on_hand": 0}])
    blank, empty = plan(daily("{day},A,10", "{day},B,10"), items, margin=0.5)["results"]
    assert "stock_unknown" in codes(blank) - codes(empty)
    assert "stock_unknown" not in codes(order(listed()))


def test_lots_add_up_and_expire_on_their_own_dates(week):
    def with_lots(*lots):
        lots = ({"Batch": f"L{units}", "on_hand": units, "Expiry date": end} for units, end in lots)
        return order(rows(*lots, lead_time=3))

    assert with_lots((20, ""), (10, day(400)))["quantity"] == week
    # The first lot serves three days, however large it is.
    assert with_lots((500, day(2)))["quantity"] == pytest.approx(week, abs=3)
    assert with_lots((500, day(2)), (20, day(90)))["quantity"] == pytest.approx(week - 20, abs=3)
    spoilt = with_lots((500, day(-1)), (30, day(90)))
    assert (spoilt["quantity"], "stock_expired" in codes(spoilt)) == (week, True)


def test_a_lot_that_expires_in_a_season_serves_until_then():
    found = order(listed(on_hand=500, expires=day(3)), goods="seasonal")
    assert found["quantity"] == pytest.approx(30, abs=2)


def test_a_kit_counts_as_its_components():
    sales = daily("{day},SOAP,2", "{day},SET,4", "{day},HAMPER,1")
    items = "item,price,cost,on_hand,Components\nSOAP,5,2,0,\nBOX,1,0.5,0,\n"
    items += 'SET,14,6,2,"3 x SOAP; BOX"\nHAMPER,30,14,0,SET:2'
    found = plan(sales, items, goods="seasonal")
    assert orders(found) == {"SOAP": 2 + 12 + 6 - 6, "BOX": 4 + 2 - 2, "SET": 0, "HAMPER": 0}


@pytest.mark.parametrize("parts", ["B; NONE", "B; A"])
def test_a_kit_that_cannot_be_made_is_a_bad_row(parts):
    found = plan(SALES, rows({"components": parts}, {"item": "B", "components": ""}))
    assert "components" in found["bad_rows"][0]["message"]


def test_components_may_be_materials():
    assert not plan(SALES, listed(components="wool, cotton"))["bad_rows"]


@pytest.mark.parametrize("level", [0.99, 99, "99%"])
def test_an_items_own_service_level(level):
    units = np.random.default_rng(0).poisson(10, len(DAYS))
    lines = (f"{date},{item},{own}" for date, own in zip(DAYS, units, strict=True) for item in "AB")
    sales = "\n".join(["date,item,units", *lines])
    own = orders(plan(sales, rows({"service_level": level}, {"item": "B", "service_level": ""})))
    for_all = orders(plan(sales, rows({}, {"item": "B"}), service_level=0.99))
    assert own["A"] == for_all["A"] > own["B"]


def test_an_items_own_review_period():
    own = order(listed(**USUAL, **{"Review period (weeks)": 2}))
    assert own["quantity"] == pytest.approx(order(listed(**USUAL), periods=14)["quantity"], abs=1)


def test_an_unreliable_supplier_raises_the_order(week):
    for doubt in ({"lead_time_sd": 2}, {"short_chance": 0.5, "short_share": 0.5}):
        assert order(listed(**USUAL, **doubt))["quantity"] > week + 5


@pytest.mark.parametrize(
    "money",
    [
        {"Price": 10, "Case cost": 5, "Case pack": 1},
        {"Price": 10, "Cost": 1000, "Currency": "JPY", "Exchange rate": 0.005},
        {"Price incl. VAT": 12, "Cost excl. VAT": 5, "VAT %": 20},
        {"price": 12, "cost": 5, "tax_rate": 0.2},
        {"Price (excl. VAT)": 10, "Cost": 5, "VAT rate": "20%"},
        {"price": 12, "tax_rate": 0.2, "case_cost": 10, "pack_size": 1, "exchange_rate": 0.5},
    ],
)
def test_money_is_made_plain(money):
    found, plain = order(table_of([{"item": "A", **money}])), order(listed())
    for name in ("unit_cost", "quantity", "expected_profit"):
        assert found[name] == pytest.approx(plain[name])


def test_a_case_cost_is_shared_over_its_units():
    assert order("item,price,Cost per case,Case pack\nA,5,24,12")["unit_cost"] == 2
    assert "pack_size" in order("item,price,Case cost\nA,5,24")["error"]


def test_a_tax_that_the_headers_do_not_settle_is_a_doubt():
    assert doubts(plan(SALES, listed(**{"VAT rate": 20}))) == ["unused_column"]


def test_a_price_is_given_as_on_its_label():
    prices = np.resize([12, 10.8, 13.2, 12, 9.6, 14.4], 120)
    dates = np.datetime64("2026-01-01") + np.arange(120)
    lines = map("{},A,{:.0f},{}".format, dates, 80 * (prices / 12) ** -2.2, prices)
    sales = "\n".join(["date,item,units,price", *lines])
    found = only(sales, listed(price=12, tax_rate=0.2), path="plan/prices", price_ending=0.09)
    # The best price without tax is cost × e / (e − 1).
    assert found["price"] == pytest.approx(1.2 * 5 * 2.2 / 1.2, abs=0.25)
    assert (found["current_price"], round(found["price"] * 100) % 10) == (12, 9)


def test_sales_in_boxes_and_pieces():
    header = "Date,Item Code,Qty,UOM,UOM Conversion Factor,Rate"
    found = only(daily("{day},A,2,Box,12,24", "{day},A,3,Nos,1,2", header=header), margin=0.5)
    assert (found["quantity"], found["unit_cost"]) == (27, 1)


@pytest.mark.parametrize("goods", ["lasting", "seasonal"])
def test_price_breaks(goods):
    items = rows({"cost": 5, "min_quantity": 1}, {"cost": 3, "min_quantity": 90})
    found = plan(SALES, items, **WEEK | {"goods": goods})
    (result,) = found["results"]
    assert result["quantity"] >= 90
    assert (result["unit_cost"], found["purchase_cost"]) == (3, 3 * result["quantity"])
    # That pays for 54 at the first cost, or for 90 at the second.
    assert order(items, goods=goods, budget=270)["quantity"] == 90
    assert order(items, goods=goods, budget=260)["quantity"] == 52


def test_the_preferred_supplier_or_else_the_cheapest():
    offers = {"supplier": "Depot", "cost": 6, "lead_time": 1}, {"supplier": "Mill", "lead_time": 3}
    found = order(rows(*offers, on_hand=30))
    assert (found["supplier"], found["on_hand"], found["arrives"]) == ("Mill", 30, day(3))
    assert "other_suppliers" in codes(found)
    marked = rows(offers[0] | {"Preferred": "yes"}, offers[1] | {"Preferred": "no"})
    assert order(marked)["supplier"] == "Depot"


@pytest.mark.parametrize("field", ["on_hand", "cost", "price", "lead_time"])
def test_rows_that_only_disagree_give_no_order(field):
    assert "other figures" in order(rows({field: 6}, {field: 7}))["error"]


def test_working_days_pass_over_weekends():
    assert TODAY.weekday() == 0
    assert order(listed(**{"Lead time (working days)": 10}))["arrives"] == day(14)


def closed(*days):
    return table_of([{"date": day(one), "supplier": "MILL", "closed": "yes"} for one in days])


def test_an_order_lasts_through_its_suppliers_holiday(week):
    items = listed(**USUAL, supplier="Mill")
    # The next order is taken up on day 21, and comes on day 24.
    found = order(items, closed(*range(5, 21)))
    assert found["quantity"] == pytest.approx(210, rel=0.1)
    assert "supplier_closed" in codes(found)
    assert order(items, closed(1, 2))["arrives"] == day(5)
    assert order(items, closed(40, 41))["quantity"] == week
    assert order(listed(**USUAL, supplier="Depot"), closed(*range(5, 21)))["quantity"] == week


def test_a_closed_supplier_brings_no_fresh_goods():
    found = order(listed(supplier="Mill"), closed(1), goods="fresh", periods=3)
    assert [one["quantity"] for one in found["deliveries"]] == [10, 0, 10]


@pytest.mark.parametrize(
    ("line", "to_come"),
    [
        ({"Status": "Cancelled"}, 0),
        ({"Status": "Received"}, 0),
        ({"Status": "Draft"}, 0),
        ({"Status": "Partially received", "Received qty": 30}, 10),
        ({"Status": "Sent", "Received qty": 45}, 0),
        ({"Outstanding": 15, "Received qty": 25}, 15),
        ({"Date received": day(-1)}, 0),
        ({"units_per_pack": 3}, 120),
        ({"UOM": "Case", "Pack size": 3, "Units received": 20}, 100),
        ({"UOM": "Each", "Pack size": 3}, 40),
        ({"Qty cancelled": 15, "Qty received": 5}, 20),
        ({"Closed": "Yes"}, 0),
        ({"Status": "Pending Bill"}, 0),
        ({"Status": "RFQ Sent"}, 0),
        ({"Pack size": 4}, 40),
        ({"date": ""}, 40),
        ({"date": day(-5)}, 40),
        ({"date": day(-5), "status": "arrives as dated"}, 0),
    ],
)
def test_what_of_an_open_order_is_still_to_come(line, to_come):
    found = plan(SALES, listed(**USUAL), None, coming(line), **WEEK)
    assert (found["results"][0]["on_order"], doubts(found), found["bad_rows"]) == (to_come, [], [])


def test_an_open_order_in_cases():
    lines = f"item,Cases,date\nA,2,{day(1)}"
    assert order(listed(**USUAL, pack_size=12), None, lines)["on_order"] == 24
    assert "open_order_left_out" in codes(order(listed(**USUAL), None, lines))


@pytest.mark.parametrize(
    ("line", "code", "to_come"),
    [
        ({"date": day(-20)}, "open_order_overdue", 40),
        ({"date": day(-300)}, "open_order_overdue", 0),
        ({"quantity": "some"}, "open_order_left_out", 0),
    ],
)
def test_a_doubtful_open_order_marks_its_item(line, code, to_come):
    found = order(listed(**USUAL), None, coming(line, {"quantity": 0}, {"quantity": 0}))
    assert (code in codes(found), found["on_order"]) == (True, to_come)


def test_an_unknown_status_is_a_doubt_that_can_be_answered():
    files = SALES, listed(**USUAL), None, coming({"status": "Parked"})
    (doubt,) = plan(*files, **WEEK)["understood"]["doubts"]
    answered = plan(*files, **WEEK, **doubt["choices"][1]["options"])
    assert (answered["results"][0]["on_order"], doubts(answered)) == (0, [])


@pytest.mark.parametrize(
    ("given", "name", "figure"),
    [
        ({"On hand (cases)": 5}, "on_hand", 60),
        ({"On order (cases)": 5}, "on_order", 60),
        ({"MOQ (cases)": 12}, "quantity", 144),
        ({"Minimum order": "$1200", "supplier": "Mill"}, "quantity", 240),
        ({"MOV": 1200, "supplier": "Mill"}, "quantity", 240),
        ({"Available": -48, "Committed": 60}, "quantity", 120),
        ({"on_hand": 60, "Best before": f"{TODAY:%m/%Y}"}, "on_hand", 60),
        ({"Active": "No"}, "quantity", 0),
        ({"Active": "Yes"}, "quantity", 72),
        ({"Do not reorder": "Yes"}, "quantity", 0),
        ({"Discontinued": "2025-11-01"}, "quantity", 0),
    ],
)
def test_figures_as_systems_write_them(given, name, figure):
    assert order(listed(**{"Case size": 12}, **given))[name] == figure


def test_one_lot_in_two_bins_adds_up():
    assert order(rows({"Bin": "B1"}, {"Bin": "B2"}, on_hand=30, Expiry=day(99)))["on_hand"] == 60


def test_a_foreign_cost_needs_its_rate():
    items = rows({"currency": "JPY", "cost": 800}, {"item": "B", "currency": "EUR"})
    (doubt,) = plan(SALES, items)["understood"]["doubts"]
    answered = plan(SALES, items, **doubt["choices"][1]["options"])
    assert "exchange_rate" in answered["results"][0]["error"]


def test_sales_in_boxes_take_the_lists_pack():
    sales = daily("{day},A,2,Box", "{day},A,3,Each", "{day},B,6,Box", header="Date,SKU,Qty,UOM")
    found = plan(sales, rows({}, {"item": "B"}, pack_size=3))
    assert orders(found) == {"A": 9, "B": 6}


def test_a_holiday_may_be_a_range_of_dates():
    items, future = listed(**USUAL, supplier="Mill"), "From date,End date,Supplier,Closed\n"
    found = order(items, f"{future}{day(5)},{day(20)},Mill,yes")
    assert found == order(items, closed(*range(5, 21)))


TWO = daily("{day},A,10", "{day},B,10")


def basket(minimum, *differences, **options):
    differences = differences or ({}, {})
    own = ({"item": item} | one for item, one in zip("AB", differences, strict=True))
    items = rows(*own, **USUAL, supplier="Mill", supplier_minimum=minimum)
    return plan(TWO, items, **WEEK | options)


def test_topping_up_takes_the_units_that_cost_least_to_keep(week):
    found = basket(1000, {"holding_cost": 0.001}, {"holding_cost": 0.1})
    cheap, dear = found["results"]
    assert 1000 <= found["purchase_cost"] <= 1005
    assert dear["quantity"] <= week < cheap["quantity"]
    assert "topped_up" in codes(cheap)
    assert "suggested_quantity" not in cheap
    assert sum(cheap["reasons"].values()) == pytest.approx(cheap["quantity"])
    assert cheap["reasons"]["change"] == 0


def test_a_large_minimum_gives_every_item_the_same_cover():
    """The last unit of each then waits equally long."""
    sales = daily("{day},A,10", "{day},B,2")
    items = rows({}, {"item": "B"}, supplier="Mill", supplier_minimum=3000, holding_cost=0.01)
    found = orders(plan(sales, items, **WEEK))
    assert found == pytest.approx({"A": 500, "B": 100}, abs=35)


def test_a_minimum_that_is_met_changes_nothing():
    assert basket(100)["results"] == basket(0)["results"]


@pytest.mark.parametrize(("minimum", "spent"), [(1000, 1000), (1500, 0)])
def test_a_season_is_topped_up_only_if_it_still_pays(minimum, spent):
    """Its 140 units take 1,400, and the rest is thrown away."""
    stock = {"on_hand": 0, "lead_time": 0}
    found = basket(minimum, stock, stock, goods="seasonal")
    assert found["purchase_cost"] == spent
    assert ("waits_for_supplier_minimum" in codes(found["results"][0])) == (spent == 0)


def test_an_order_that_is_hardly_needed_waits():
    stock = {"on_hand": 100, "holding_cost": 0.05}
    assert basket(0, stock, stock)["purchase_cost"] > 0
    assert basket(3000, stock, stock)["purchase_cost"] == 0


@pytest.mark.parametrize("limit", [{"budget": 900}, {"max_cover": 9}, {"goods": "fresh"}])
def test_a_minimum_that_cannot_be_reached_is_said(limit):
    found = basket(1000, **limit)
    assert 0 < found["purchase_cost"] < 1000
    assert all("supplier_minimum_not_met" in codes(one) for one in found["results"])


def test_a_change_stands_and_the_rest_is_topped_up():
    found = basket(1000, changes=[{"item": "A", "quantity": 20}])
    assert orders(found) == {"A": 20, "B": 180}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("path", ["plan", "plan/prices", "plan/range"])
def test_all_of_it_together(seed, path):
    random, lines = np.random.default_rng(seed), []
    for item in "AB":
        own = {
            "item": item,
            "category": "all",
            "supplier": "Mill",
            "supplier_minimum": random.choice([0, 900]),
            "pack_size": random.choice([1, 12]),
            "on_hand": random.choice([0, 25, 90]),
            "reserved": random.choice([0, 40]),
            "expires": random.choice(["", day(2), day(9)]),
            "lead_time": random.choice([0, 2]),
            "service_level": random.choice(["", "0.9"]),
        }
        lines += [own | {"min_quantity": 0}, own | {"min_quantity": 96, "cost": 4.5}]
    goods = ["lasting", "seasonal", "fresh"][seed % 3]
    found = plan(TWO, rows(*lines), closed(8), path=path, periods=7, goods=goods, include="request")
    for one in found["results"]:
        assert one["quantity"] % one["pack_size"] == 0
        assert 0 <= one["quantity"] <= 250
        assert min(one["expected_sales"], one["expected_leftover"], one["fill_rate"]) >= 0
    assert ("purchase_orders" in found) == (path == "plan")
