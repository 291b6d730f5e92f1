"""Lasting, fresh and seasonal goods, the day of the order, and times that are no whole periods."""

import io

import numpy as np
import openpyxl
import pytest
from scipy import stats

from files import csv_rows
from forecasting.chain import days, export
from helpers import codes, solve
from newsvendor.calendar import DAY
from newsvendor.planning.report.files import write_plan
from planning.shop import listed, messages, only, orders, plan, refusal, table

DATES = days(140)
NOW = DATES[-1] + DAY
STEADY = export(DATES, {"A": np.full(140, 20)})
WEEKS = days(40, step=7)
WEEKLY, MONDAY = export(WEEKS, {"A": np.full(40, 140)}), WEEKS[-1] + 7 * DAY
# From NOW on, which is 140 days after the first.
WEEKDAYS = np.array([20, 20, 30, 20, 20, 90, 0])
BAKERY = export(DATES, {"A": np.resize(WEEKDAYS, 140)})


def about(quantity):
    return pytest.approx(quantity, rel=0.03, abs=1)


def quantities(result):
    return [one["quantity"] for one in result["deliveries"]]


def test_goods_that_last_are_kept_in_stock_and_the_others_are_let_run_out(random):
    means = {"shirt": 3, "book": 0.05}
    sales = export(days(364), {item: random.poisson(mean, 364) for item, mean in means.items()})
    lasting, once = (
        plan(sales, margin=0.4, periods=7, goods=one) for one in ("lasting", "seasonal")
    )
    for result in lasting["results"]:
        assert stats.poisson(7 * means[result["item"]]).cdf(result["quantity"]) > 0.93
        assert result["goods"] == "lasting"
    assert orders(once) == {"book@S": 0, "shirt@S": pytest.approx(20, abs=3)}


def test_each_fresh_delivery_is_the_newsvendor_of_its_own_day(random):
    means = np.array([8, 8, 12, 8, 8, 40, 5])
    sales = export(days(364), {"A": random.poisson(np.resize(means, 364))})
    found = only(sales, listed(cost=3, salvage=1), periods=7, goods="fresh")
    best = stats.poisson(means).ppf(7 / 9)
    assert quantities(found) == pytest.approx(best, rel=0.15, abs=1)
    sold = sum(
        stats.poisson(mean).sf(np.arange(own)).sum()
        for mean, own in zip(means, quantities(found), strict=True)
    )
    assert found["quantity"] == sum(quantities(found))
    assert found["expected_profit"] == pytest.approx(9 * sold - 2 * found["quantity"], rel=0.1)
    assert found["expected_sales"] + found["expected_leftover"] == pytest.approx(found["quantity"])


@pytest.mark.parametrize(
    ("fields", "expected", "warned"),
    [
        ({}, [20, 20, 30], set()),
        ({"on_hand": 50}, [0, 20, 30], set()),
        ({"on_order": 5}, [15, 20, 30], set()),
        ({"pack_size": 15}, [15, 15, 30], set()),
        ({"fixed_cost": 120}, [0, 0, 30], set()),
        ({"max_quantity": 25}, [20, 20, 25], {"quantity_at_bound"}),
        ({"lead_time": 4, "on_hand": 50}, [20, 90, 0], {"stock_gone_by_then"}),
        ({"shelf_life": 3}, [20, 20, 30], {"shelf_life_ignored"}),
    ],
)
def test_terms_and_stock_hold_for_each_fresh_delivery(fields, expected, warned):
    found = only(BAKERY, listed(**fields), periods=3, goods="fresh")
    assert (quantities(found), codes(found)) == (pytest.approx(expected, abs=2), warned)
    assert found["deliveries"][0]["date"] == str(NOW + fields.get("lead_time", 0) * DAY)


def test_fresh_goods_take_open_orders_a_budget_and_changes_by_day():
    options = {"periods": 7, "goods": "fresh"}
    coming = f"item,quantity,date\nA,50,{NOW + 5 * DAY}\nA,99,{NOW + 9 * DAY}"
    found = only(BAKERY, listed(), open_orders=coming, **options)
    assert quantities(found) == pytest.approx([20, 20, 30, 20, 20, 40, 0], abs=3)
    cut = only(BAKERY, listed(), budget=500, **options)
    assert (sum(quantities(cut)), "cut_by_budget" in codes(cut)) == (100, True)
    changes = [{"item": "A", "store": "S", "quantity": 103}]
    changed = only(BAKERY, listed(pack_size=5), changes=changes, **options)
    assert quantities(changed) == [10, 10, 15, 10, 10, 48, 0]
    assert changed["profit_given_up"] == pytest.approx(5 * 97, rel=0.05)


def test_fresh_deliveries_reach_the_files_that_are_sent():
    found = plan(BAKERY, listed(supplier="Mill"), periods=7, goods="fresh")
    days = {one["date"]: one["quantity"] for one in found["results"][0]["deliveries"]}
    (row,) = csv_rows(write_plan(found, "csv").decode())
    assert (row["goods"], row["deliveries"].split("; ")[6]) == ("fresh", f"{NOW + 6 * DAY}: 0")
    book = openpyxl.load_workbook(io.BytesIO(write_plan(found, "xlsx")))
    assert dict(list(zip(*book["Deliveries"].values, strict=True))[3:]) == days
    lines = list(book["Mill"].values)[1:-1]
    assert {line[3]: line[4] for line in lines} == {day: own for day, own in days.items() if own}


@pytest.mark.parametrize(
    ("fields", "due", "quantity"),
    [
        ({}, None, 560),
        ({"on_hand": 150}, None, 560),
        ({"on_hand": 300}, None, 460),
        ({"on_order": 60}, None, 500),
        ({}, 2, 420),
        ({}, 24, 280),
        ({}, 33, 460),
        ({}, 38, 560),
        ({"lead_time": 10}, None, 560),
        ({"lead_time": 24}, None, 280),
        ({"lead_time": 38}, None, 0),
        ({"shelf_life": 20, "on_hand": 900}, None, 200),
    ],
)
def test_a_season_is_bought_for_what_its_stock_will_not_serve(fields, due, quantity):
    """It runs from day 10 to day 37, and 20 sell a day from now on. An open order is of 300."""
    coming = due and f"item,quantity,date\nA,300,{NOW + due * DAY}"
    options = {"goods": "seasonal", "periods": 28, "start": str(NOW + 10 * DAY)}
    found = only(STEADY, listed(**fields), open_orders=coming, **options)
    assert (found["quantity"], found["goods"]) == (about(quantity), "seasonal")
    assert ("arrives_after_start" in codes(found)) == (fields.get("lead_time", 0) > 10)


def test_a_season_with_stock_that_sells_first_agrees_with_a_simulation(random):
    sales = export(days(728), {f"I{at}": random.poisson(6, 728) for at in range(12)})
    rows = [[f"I{at}", 10, 4, 1, 70] for at in range(12)]
    items = table([["item", "price", "cost", "salvage", "on_hand"], *rows])
    start = str(days(728)[-1] + 9 * DAY)
    results = plan(sales, items, goods="seasonal", periods=14, start=start)["results"]
    left, demand = np.maximum(70 - random.poisson(48, 50_000), 0), random.poisson(84, 50_000)

    def profit(quantity):
        return np.mean(9 * np.minimum(left + quantity, demand) + left - 3 * quantity)

    earned = np.mean([profit(one["quantity"]) for one in results])
    assert earned > 0.99 * max(map(profit, range(100)))
    assert np.mean([one["expected_profit"] for one in results]) == pytest.approx(earned, rel=0.04)


def test_an_open_order_changes_neither_the_goods_nor_the_day_of_the_stock():
    options = {"periods": 28, "start": str(NOW + 35 * DAY)}
    plain, ten = (only(STEADY, listed(on_hand=200, on_order=units), **options) for units in (0, 10))
    assert (plain["quantity"], ten["quantity"]) == (about(360), plain["quantity"] - 10)
    assert (ten["goods"], ten["on_order"], ten["stock_at_arrival"]) == ("seasonal", 10, 210)


def test_the_list_overrules_the_option_and_what_is_assumed_is_said_once():
    sales = export(DATES, {item: np.full(140, 20) for item in "ABCD"})
    items = "item,price,cost,Goods,lead time\nA,10,5,Fresh,\nB,10,5,lasting,\nC,10,5,,\nD,10,5,,2"
    silent, told = (plan(sales, items, goods=goods) for goods in (None, "fresh"))
    assert [one["goods"] for one in silent["results"]] == [
        "fresh",
        "lasting",
        "seasonal",
        "lasting",
    ]
    assert [one["goods"] for one in told["results"]] == ["fresh", "lasting", "fresh", "fresh"]
    assert [one["code"] for one in silent["warnings"]] == ["goods_assumed"]
    assert "1 order as bought once" in messages(silent, "goods_assumed")
    assert told["warnings"] == plan(STEADY, listed(shelf_life=9))["warnings"] == []
    (fault,) = plan(sales, items.replace("Fresh", "frsh"))["bad_rows"]
    assert (fault["row"], fault["message"][:6]) == (2, "goods:")


def test_a_column_called_goods_may_still_name_the_items_or_be_pointed_out():
    assert orders(plan(STEADY, "Goods,price,cost\nA,10,5")) == {"A@S": 20}
    assert "goods" in messages(plan(STEADY, listed(Goods="perishable")), "column_resembles_field")


@pytest.mark.parametrize("goods", ["lasting", "fresh", "seasonal", None])
def test_days_before_today_are_unknown_and_use_up_no_stock(goods):
    today, items = NOW + 14 * DAY, listed(on_hand=15, holding_cost=0.3 * (goods == "lasting"))
    found = plan(STEADY, items, goods=goods, periods=7, today=str(today))
    assert (found["today"], found["for_dates"][0]) == (str(today), str(today))
    assert orders(found) == {"A@S": pytest.approx(125, abs=4)}


def test_sales_of_today_are_left_out_and_other_days_are_refused():
    sales = export(DATES, {"A": [*np.full(139, 20), 17]})
    found = plan(sales, listed(), today=str(NOW - DAY))
    assert (orders(found), found["for_dates"]) == ({"A@S": 20}, [str(NOW - DAY)])
    assert found["understood"]["sales"]["last_date"] == str(NOW - 2 * DAY)
    assert "todays_sales_ignored" in codes(found)
    assert "today: Must follow" in refusal(sales, listed(), today=str(NOW - 2 * DAY))
    assert "today: Lies over" in refusal(sales, listed(), today=str(NOW + 400 * DAY))
    assert "start: Must not" in refusal(sales, listed(), today=str(NOW + DAY), start=str(NOW))


@pytest.mark.parametrize(
    ("fields", "into", "wait", "quantity"),
    [
        ({"Lead time (days)": 2, "on_hand": 100}, 0, 2, 80),
        ({"Lead time (h)": 48, "on_hand": 100}, 0, 2, 80),
        ({"Lead time hours": 240, "on_hand": 250}, 0, 10, 90),
        ({"Lead time": 1, "on_hand": 200}, 3, 7, 80),
        ({"Lead time (days)": 1, "on_hand": 100}, 6, 1, 60),
        ({"Shelf life (days)": 2}, 0, 0, 40),
        ({"Shelf life (hours)": 72}, 2, 0, 60),
    ],
)
def test_times_inside_a_week_order_as_they_do_on_daily_sales(fields, into, wait, quantity):
    today = MONDAY + into * DAY
    found = only(WEEKLY, listed(holding_cost=2, **fields), goods="lasting", today=str(today))
    assert (found["quantity"], found["arrives"]) == (about(quantity), str(today + wait * DAY))
    assert (found["recent_sales"], "time_rounded" in codes(found)) == (pytest.approx(140), False)


def test_two_days_do_not_become_a_month_and_thirty_stay_one():
    months = np.arange("2024-01", "2026-07", dtype="datetime64[M]").astype("datetime64[D]")
    sales = export(months, {"A": np.full(30, 310)})
    short, long = (only(sales, listed(on_hand=200, **{"Lead days": wait})) for wait in (2, 30))
    assert (short["arrives"], long["arrives"]) == ("2026-07-03", "2026-08-01")
    assert short["quantity"] == pytest.approx(130, abs=15)


@pytest.mark.parametrize(
    ("fields", "goods", "day", "quantity", "at_arrival", "leftover"),
    [
        ({"holding_cost": 2}, None, 5, 100, 0, 260),
        ({"holding_cost": 2, "on_hand": 60}, None, 2, 0, 60, 220),
        ({"shelf_life": 1, "lead_time": 1}, None, 1, 120, 180, 160),
        ({}, "seasonal", 4, 80, 0, 240),
        ({}, "fresh", 6, 140, None, 0),
    ],
)
def test_an_open_order_inside_a_week_serves_only_its_own_days(
    fields, goods, day, quantity, at_arrival, leftover
):
    coming = f"item,quantity,date\nA,300,{MONDAY + day * DAY}"
    found = only(WEEKLY, listed(**fields), open_orders=coming, goods=goods)
    figures = found["quantity"], found.get("stock_at_arrival"), found["expected_leftover"]
    assert figures == pytest.approx((quantity, at_arrival, leftover), abs=4)
    assert ("An open order" in messages(found, "time_rounded")) == (goods == "fresh")


def test_fresh_deliveries_skip_a_closed_day_and_keep_to_the_days_that_were_asked_for():
    options = {"goods": "fresh", "lead_time": 1, "today": str(NOW + 5 * DAY)}
    (monday,) = only(BAKERY, listed(), **options)["deliveries"]
    assert (monday["date"], monday["quantity"]) == (str(NOW + 7 * DAY), 20)
    options = {"goods": "fresh", "periods": 3, "start": str(NOW + DAY)}
    late, too_late = (only(BAKERY, listed(lead_time=wait), **options) for wait in (2, 5))
    assert (quantities(late), too_late["quantity"]) == (pytest.approx([30, 20], abs=1), 0)
    assert codes(late) == codes(too_late) == {"arrives_after_start"}


@pytest.mark.parametrize("goods", ["lasting", "fresh", "seasonal"])
def test_stock_sells_before_a_ladder_of_markdowns_starts(goods):
    options = {"periods": 14, "start": str(NOW + 7 * DAY), "goods": goods, "path": "plan/prices"}
    found = plan(STEADY, listed(on_hand=200), markdowns={"scheme": "linear", "count": 1}, **options)
    (result,) = found["results"]
    assert (result["quantity"], result["on_hand"], result["goods"]) == (about(220), 200, "seasonal")
    assert ("reorders_ignored" in codes(found)) == (goods != "seasonal")


@pytest.mark.parametrize(
    ("sales", "fields", "options", "words"),
    [
        (STEADY, {"Lead time (hours)": 36}, {}, "1.5 days is rounded up"),
        (STEADY, {"Shelf life (hours)": 12}, {}, "0.5 days counts as 1"),
        (WEEKLY, {"Lead time (days)": 2}, {"periods": 60}, "counts from"),
        (WEEKLY, {"Lead time (days)": 2}, {"goods": "fresh"}, "counts from"),
        (WEEKLY, {}, {"goods": "fresh"}, "export the sales by day"),
    ],
    ids=range(5),
)
def test_a_time_that_cannot_be_honoured_is_warned_of(sales, fields, options, words):
    assert words in messages(only(sales, listed(**fields), **options), "time_rounded")


@pytest.mark.parametrize("lender", [{"like": "A"}, {"category": "x"}])
@pytest.mark.parametrize(("wait", "demand"), [(1, 20), (5, 90)])
@pytest.mark.parametrize("goods", ["lasting", "fresh"])
def test_a_new_item_follows_the_weekdays_over_its_own_lead_time(lender, wait, demand, goods):
    rows = [
        ["A", 10, 5, 0, "x", ""],
        ["N", 10, 5, wait, lender.get("category"), lender.get("like")],
    ]
    items = table([["item", "price", "cost", "lead_time", "category", "like"], *rows])
    new = plan(BAKERY, items, goods=goods)["results"][1]
    assert new["expected_demand"] == pytest.approx(demand, rel=0.1)


def test_a_backtest_of_fresh_goods_throws_away_each_day_s_leftovers():
    units = np.resize([20, 20, 20, 20, 20, 20, 20, 30, 10, 30, 10, 30, 10, 20], 140)
    sales, profits = export(DATES, {"A": units}), {}
    for goods in ("fresh", "seasonal"):
        found = plan(sales, listed(), periods=7, goods=goods, backtest=2, today=str(NOW + 9 * DAY))
        profits[goods] = {one["name"]: one["profit"] for one in found["backtest"]["rules"]}
    # Every week sells 140. Day by day, last week's sales meet only 110 of those.
    assert profits["seasonal"]["last_time"] == profits["fresh"]["perfect_foresight"] == 2 * 700
    assert profits["fresh"]["last_time"] == 2 * (1100 - 700)


@pytest.mark.parametrize("path", ["plan/prices", "plan/range"])
@pytest.mark.parametrize("goods", ["lasting", "fresh", "seasonal"])
def test_prices_and_ranges_that_change_nothing_order_as_the_plan_does(path, goods):
    options = {"goods": goods, "periods": 4, "today": str(NOW + 2 * DAY)}
    plain, other = (only(BAKERY, listed(on_hand=9), path=one, **options) for one in ("plan", path))
    assert (other["goods"], other["quantity"]) == (goods, about(plain["quantity"]))


@pytest.mark.parametrize("goods", ["lasting", "fresh", "seasonal"])
def test_the_request_behind_an_order_gives_about_that_order(goods, random):
    sales = export(DATES, {"A": random.poisson(20, 140)})
    items = listed(on_hand=70, lead_time=2, salvage=1)
    found = only(sales, items, goods=goods, periods=7, include="request")
    alone = solve(found["request_model"], found["request"])["decision"]["quantity"]
    own = quantities(found)[0] if goods == "fresh" else found["quantity"]
    assert alone == pytest.approx(own, rel=0.06)
