"""`plan/clearance`, against shops whose truth is known."""

import datetime
import io
from itertools import combinations_with_replacement, product
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy import stats

from files import csv_rows
from helpers import codes, solve
from newsvendor.planning.clearance.schedules import Schedules
from newsvendor.planning.example.clothes_shop import clothes_shop
from newsvendor.planning.report.files import write_clearance
from newsvendor_schemas import BrokenAssortmentRequest
from planning.boutique import PRICES, SALVAGE, Boutique, by_size, clearance, takings
from planning.shop import column, one_of, plan, refusal, table

WEEKS = [datetime.date(2026, 1, 5) + datetime.timedelta(weeks=week) for week in range(16)]
PATH = {"path": "plan/clearance", "periods": 4}


def boutique(seed=0, **traits):
    return Boutique(np.random.default_rng(seed), **traits)


def after(shop, weeks, step=0):
    season = shop.season(2)
    season.play(lambda _: step, weeks)
    return season


def parkas(price=lambda week, size: 100):
    """Each size sells 10 a week."""
    rows = [
        (day, "Parka", size, 10, price(week, size))
        for week, day in enumerate(WEEKS)
        for size in "SM"
    ]
    return table([("date", "name", "size", "units", "price"), *rows])


def rack(small, medium, **more):
    rows = [("Parka", size, units, *more.values()) for size, units in (("S", small), ("M", medium))]
    return table([("name", "size", "on_hand", *more), *rows])


def cleared(listed, sales=None, **options):
    return plan(sales or parkas(), listed, **PATH | {"elasticity": 2.5} | options)


@pytest.mark.parametrize("traits", [{}, {"is_till": True, "has_calendar": True}])
def test_the_markdowns_gain_most_of_what_knowing_the_truth_does(traits):
    advised, calendar, knowing = takings(boutique(styles=24, **traits), every=2)
    assert advised - calendar > 0.85 * (knowing - calendar) > 0


@pytest.mark.parametrize("elasticity", [0.6, 2.8])
@pytest.mark.parametrize("traits", [{}, {"has_calendar": True}, {"is_till": True}])
def test_the_fade_is_not_taken_for_a_weak_response(elasticity, traits):
    found = clearance(after(boutique(styles=40, elasticity=elasticity, **traits), 5))
    assert column(found, "elasticity").mean() == pytest.approx(elasticity, abs=0.3)


def test_the_gain_and_the_leftover_are_those_of_the_schedule_played(random):
    shop = boutique(styles=40)
    season = after(shop, 8)
    found = clearance(season, discounts=[0.3])
    now, dates = (by_size(found, season, name)[:, 0] for name in ("price", "next_markdown_date"))
    days = np.array([str(season.date(week)) for week in range(8, shop.weeks)])[:, None]
    steps = 1 * ((now < PRICES[0]) | (days >= np.array([one or "never" for one in dates])))

    def played(steps):
        came = random.poisson(
            shop.lifts[steps][..., None] * season.means[8:], (200, *season.means[8:].shape)
        )
        sold = np.diff(np.minimum(came.cumsum(axis=1), season.stock), axis=1, prepend=0).mean(
            axis=0
        )
        return ((PRICES[steps] - SALVAGE)[..., None] * sold).sum(), season.stock.sum() - sold.sum()

    (money, left), (unmoved, _) = played(steps), played(0 * steps)
    assert found["gain"] == pytest.approx(money - unmoved, rel=0.15)
    assert found["expected_leftover"] == pytest.approx(left, rel=0.2)


def test_the_schedule_is_the_best_of_all(random):
    styles, periods = 40, np.array([0, 1, 1, 1, 1, 1, 1.0])
    prices = np.array([1, 0.8, 0.6, 0.3])[:, None].repeat(styles, axis=1)
    lifts, shares = prices ** -random.uniform(0.5, 3, styles), random.dirichlet([2] * 6, styles).T
    means, stock = random.uniform(1, 30, (3, styles)), random.integers(0, 90, (3, styles))
    money = np.array(
        [np.ones(styles), random.uniform(-0.1, 0.4, styles), random.choice([0, 0.03], styles)]
    )

    def sold(reach):
        mean = reach[:, None] * means
        below = mean * stats.poisson.cdf(stock - 1, mean) + stock * stats.poisson.sf(stock, mean)
        return below.sum(axis=1)

    def profit(steps):
        so_far = sold(np.cumsum(np.take_along_axis(lifts, steps, 0) * shares, axis=0))
        sales = np.diff(so_far, axis=0, prepend=0)
        return ((np.take_along_axis(prices, steps, 0) - money[1]) * sales + money[2] * so_far).sum(
            axis=0
        )

    schedules = Schedules(prices, lifts, np.vstack([0 * shares[:1], shares]), periods)
    chosen = schedules.best(money[:, None] * sold(schedules.reaches))[1:]
    every = (
        np.array(one)[:, None].repeat(styles, 1)
        for one in combinations_with_replacement(range(4), 6)
    )
    assert profit(chosen) == pytest.approx(np.max(list(map(profit, every)), axis=0), rel=2e-3)


def test_one_size_is_cleared_as_the_model_would():
    for stock, price in ((30, 100), (110, 70), (400, 50)):
        one = cleared(rack(stock, 0))["results"][1]
        request = {"stock": stock, "prices": [100, 70, 50], "elasticity": 2.5, "periods": 4}
        model = solve(
            "clearance",
            request
            | {"demand": {"distribution": "poisson", "mean": 10}, "include": ["comparisons"]},
        )
        assert one["price"] == model["decision"]["price"] == price
        assert one["gain"] == pytest.approx(
            model["comparisons"][0]["profit_given_up"], rel=0.05, abs=30
        )


def test_each_size_has_its_own_stock():
    even, broken = (cleared(rack(*stocks))["results"] for stocks in ((45, 45), (90, 0)))
    assert [one["price"] for one in even] == [100, 100]
    assert [one["price"] for one in broken] == [70, 70]
    assert (broken[0]["gain"], broken[0]["expected_leftover"]) == (0, 0)


def test_the_current_price_is_the_styles_last_and_never_rises():
    sales = parkas(lambda week, size: 100 if week < 13 else 60)
    # M sold out before the markdown, so its last row has the old price.
    sales = "\n".join(row for row in sales.splitlines() if not row.endswith("M,10,60"))
    for stock, price in ((3, 60), (500, 50)):
        found = cleared(rack(stock, 0, price=100), sales)
        assert {(one["current_price"], one["price"]) for one in found["results"]} == {(60, price)}


def test_sizes_that_cost_more_get_the_same_discount():
    sales = parkas(lambda week, size: {"S": 100, "M": 119.9}[size])
    found = cleared(rack(400, 400), sales, price_ending=0.99)
    assert [(one["current_price"], one["price"]) for one in found["results"]] == [
        (119.9, 59.99),
        (100, 49.99),
    ]


def test_coupons_are_no_markdowns(random):
    sales = parkas(lambda week, size: 100 - 15 * (random.random() < 0.3 or week == 15))
    assert set(column(cleared(rack(5, 5, price=100), sales), "current_price")) == {100}


def test_stores_share_a_price_and_have_their_own_stock():
    rows = [(day, store, "Parka", "M", 10, 100) for day in WEEKS for store in "AB"]
    sales = table([("date", "store", "name", "size", "units", "price"), *rows])
    listed = "name,size,store,on_hand\nParka,M,A,10\nParka,M,B,500"
    few, many = cleared(listed, sales)["results"]
    assert few["price"] == many["price"] < 100
    assert few["gain"] < 0 < many["gain"]


def test_daily_sales_give_the_advice_of_weekly_ones():
    days = [WEEKS[0] + datetime.timedelta(day) for day in range(7 * len(WEEKS))]
    daily = table(
        [
            ("date", "name", "size", "units", "price"),
            *((day, "Parka", size, 10, 100) for day in days for size in "SM"),
        ]
    )
    by_week = parkas().replace(",10,100", ",70,100")
    listed = rack(1100, 1100)
    first, second = cleared(listed, daily, periods=70), cleared(listed, by_week, periods=10)
    assert first["gain"] == pytest.approx(second["gain"], rel=0.1)
    assert (
        column(first, "next_markdown_date")[0]
        == column(second, "next_markdown_date")[0]
        is not None
    )


def test_stock_sells_on_until_the_start():
    start = str(WEEKS[-1] + datetime.timedelta(weeks=7))
    now, later = cleared(rack(95, 95)), cleared(rack(95, 95), start=start)
    assert (set(column(now, "price")), set(column(later, "price"))) == ({70}, {100})
    assert column(later, "expected_sales") == pytest.approx(95, rel=0.06)


@pytest.mark.parametrize(
    ("listed", "options", "code"),
    [
        (rack(400, 400, price=100, cost=60), {}, "below_cost"),
        (rack(400, 400, price=80), {}, "regular_price_differs"),
        (rack(400, 400, price=100, goods="lasting"), {}, "not_seasonal"),
        (rack("", 400), {}, "stock_not_given stock_unknown"),
        (rack(4, 4, on_order=400), {}, "open_orders_counted"),
        (rack(400, 400), {"elasticity": None}, "elasticity_assumed"),
    ],
)
def test_warnings(listed, options, code):
    assert codes(cleared(listed, **options)["results"][1]) == set(code.split())


def test_refusals_name_the_field():
    for listed, options, field in (
        (None, {}, "on_hand"),
        ("name,size,price\nParka,S,100", {}, "on_hand"),
        (rack(1, 1), {"periods": None}, "periods"),
        (rack(1, 1), {"discounts": "30,50"}, "discounts"),
        (rack(1, 1), {"backtest": 2}, "backtest"),
    ):
        assert field in refusal(parkas(), listed, **PATH | options)
    assert cleared(rack(400, 400), discounts="50%, 30%") == cleared(rack(400, 400))


def test_the_manuals_shop_has_the_figures_that_it_gives():
    shop, page = clothes_shop(), (Path(__file__).parents[2] / "docs/season.md").read_text()
    found = plan(shop["sales"], shop["items"], **PATH | {"periods": 12}, only_item="Moor coat")
    first, without = found["results"][0], column(found, "leftover_at_current_price").sum()
    sentences = (
        f"goes from {first['current_price']:g} to {first['price']:g} now, and probably to "
        f"{first['next_markdown_price']:g} in two weeks. That leaves "
        f"{found['expected_leftover']:.0f} in place of {without:.0f}, and "
        f"gains about {round(found['gain'], -2):,.0f}."
    )
    assert sentences in " ".join(page.split())


def test_the_files_have_each_item_and_each_style():
    found = clearance(after(boutique(), 9), include=["request"])
    rows = csv_rows(write_clearance(found, "csv").decode())
    assert [float(row["price"]) for row in rows] == column(found, "price").tolist()
    header, *styles = openpyxl.load_workbook(io.BytesIO(write_clearance(found, "xlsx")))[
        "Styles"
    ].values
    styles = [dict(zip(header, row, strict=True)) for row in styles]
    actions = ["mark down"] * found["styles_marked_down"]
    assert [one["action"] for one in styles] == actions + ["keep"] * (16 - len(actions))
    assert sum(one["gain"] for one in styles) == pytest.approx(found["gain"], abs=0.1)
    assert solve("broken-assortment", found["results"][0]["request"])["decision"]["quantity"] == 0


def test_a_christmas_peak_before_the_sale_is_not_taken_for_a_weak_response():
    shop = boutique(styles=40, elasticity=2.5, has_calendar=True, usual=300)
    # The first markdown is in week 10, which is put at the turn of the year.
    shop.first_day, shop.apart = datetime.date(2024, 10, 21), 52
    shop.life[6:10] *= [1.3, 1.5, 2, 2]
    assert column(clearance(after(shop, 4)), "elasticity").mean() == pytest.approx(2.5, abs=0.5)


@pytest.mark.parametrize(
    ("last_rows", "current"),
    [(["S,1,30,0"], 100), (["S,9,70,1", "M,9,70,1"], 100), (["S,9,70,0"], 70), (["S,0,70,0"], 70)],
)
def test_one_damaged_unit_or_a_short_promotion_is_no_markdown(last_rows, current):
    earlier = [
        f"{day},Parka,{size},{'5,80,1' if day == WEEKS[3] else '2,100,0'}"
        for day in WEEKS[:-1]
        for size in "SM"
    ]
    rows = [
        "date,name,size,units,price,promotion",
        *earlier,
        *(f"{WEEKS[-1]},Parka,{one}" for one in last_rows),
    ]
    rows += [f"{day},Scarf,M,{30 + week % 2},20,0" for week, day in enumerate(WEEKS)]
    one = cleared(rack(5, 5, price=100), "\n".join(rows))["results"][0]
    assert (one["current_price"], "last_price_ignored" in codes(one)) == (current, current == 100)


def test_markdowns_are_found_in_the_takings_and_in_a_web_shops_list():
    rows = [
        (day, "Parka", size, 10, 100, 1000 if week < 12 else 700)
        for week, day in enumerate(WEEKS)
        for size in "SM"
    ]
    sales = table([("date", "name", "size", "units", "price", "net sales"), *rows])
    for listed in (100, 70):
        one = cleared(rack(400, 400, price=listed), sales)["results"][0]
        assert (one["regular_price"], one["current_price"], one["price"]) == (100, 70, 50)


def test_a_style_that_nobody_bought_is_a_flop():
    season = after(boutique(), 8)
    flop = season.labels[0][1]
    season.rows = [(*row[:5], 0, 100, 40) if row[2] == flop else row for row in season.rows]
    found = clearance(season)
    assert by_size(found, season, "price")[0, 0] == 50
    assert by_size(found, season, "expected_sales")[0].sum() < 10


def test_a_gap_in_a_tills_sales_is_a_gap_in_stock():
    rows = [row for row in parkas().splitlines() if not "2026-02-15" < row < "2026-04-10"]
    rows += [f"{day},Scarf,M,30,20" for day in WEEKS]
    found = cleared(rack(400, 400), "\n".join(rows))
    assert column(found, "leftover_at_current_price") == pytest.approx(360, abs=6)


def test_an_order_that_comes_too_late_is_not_stock():
    def price(day):
        return cleared(rack(4, 4), open_orders=f"item,quantity,date\nParka - M,400,{day}")[
            "results"
        ][0]["price"]

    assert (price("2026-04-28"), price("2026-09-01")) == (50, 100)


def test_salvage_may_be_above_the_cost():
    found = cleared(rack(400, 400, price=100, cost=30, salvage=75))
    assert column(found, "price").tolist() == [100, 100]


def test_a_colour_that_is_marked_down_alone_does_not_go_up_again():
    sales = parkas(lambda week, size: 50 if size == "M" and week > 11 else 100)
    found = cleared(rack(5, 5, price=100), sales)
    assert column(found, "price").tolist() == [50, 100]


def test_a_markdown_that_only_the_list_has_yet_is_the_current_price():
    one = cleared(rack(400, 400, price=70))["results"][0]
    assert (one["regular_price"], one["current_price"], one["price"]) == (100, 70, 50)
    assert one["leftover_at_current_price"] == pytest.approx(400 - 40 * 0.7**-2.5, rel=0.03)


def test_a_first_promotion_is_taken_to_stay_and_pointed_out():
    rows = [(day, "Parka", "M", 10, 100, 0) for day in WEEKS[:-1]] + [
        (WEEKS[-1], "Parka", "M", 25, 70, 1)
    ]
    sales = table([("date", "name", "size", "units", "price", "promotion"), *rows])
    one = cleared("name,size,price,on_hand\nParka,M,100,5", sales)["results"][0]
    assert (one["price"], codes(one)) == (70, {"current_price_is_promotion"})


def test_a_style_that_is_carried_over_opens_its_next_season_at_the_regular_price():
    shop = boutique(seasons=1, apart=52)
    coming = shop.season(2)
    coming.labels, coming.stock = shop.past[0].labels, 0 * coming.stock + 3
    found = clearance(coming, today=str(coming.date(0)))
    assert {(one["current_price"], one["price"]) for one in found["results"]} == {(100, 100)}


@pytest.mark.parametrize("header", ["Style", "Style no", "Article no", "SKU"])
@pytest.mark.parametrize("styles", [("10452", "10453"), ("Duffle", "Parka")])
def test_sizes_that_share_a_code_keep_their_own_sales_and_stock(header, styles):
    sold = {"S": 1, "M": 9, "L": 3}
    rows = [(week, style, *size) for week in WEEKS for style in styles for size in sold.items()]
    listed = [(size, style, 80, 50) for style in styles for size in sold]
    found = plan(
        table([("Date", header, "Size", "Units"), *rows]),
        table([("Size", header, "Price", "Stock"), *listed]),
        **PATH,
    )
    assert not any("one item" in one["message"] for one in found["warnings"])
    assert {one["item"]: one["leftover_at_current_price"] for one in found["results"]} == {
        f"{style} - {size}": pytest.approx(50 - 4 * units, abs=3)
        for style in styles
        for size, units in sold.items()
    }


def awkward_shop(random):
    """Sparse, spiked and short histories, with odd prices and stock."""
    step, count = one_of(random, 1, 7), one_of(random, 3, 10, 70)
    unit, stores = one_of(random, 1, 1, 0.25), one_of(random, "A", "AB")
    sales, listed = [("date", "store", "name", "size", "units", "price", "sold_out")], []
    for style, size in product("XYZ", one_of(random, "M", "SML")):
        rate, first, cut = (
            one_of(random, 0, 0.1, 3, 900),
            random.integers(count),
            random.integers(count),
        )
        for store, period in product(stores, range(first * (style != "X"), count)):
            units = unit * (random.poisson(rate) * one_of(random, 1, 1, 1, 20) + (style == "X"))
            price = (
                one_of(random, 0, "", 900) if random.random() < 0.05 else 80 - 30 * (period > cut)
            )
            day = WEEKS[0] + datetime.timedelta(step * period)
            sales.append((day, store, style, size, units, price, int(random.random() < 0.1)))
        listed.append((style, size, 80, one_of(random, -2, 0, 60), one_of(random, 0, 1, 40, 1e6)))
    return table(sales), table([("name", "size", "price", "salvage", "on_hand"), *listed])


@pytest.mark.parametrize("seed", range(8))
def test_any_shop_gets_falling_prices_that_do_not_lose(seed):
    random = np.random.default_rng(seed)
    options = {
        "periods": one_of(random, 1, 5, 90),
        "discounts": one_of(random, [0.05], [0.3, 0.5], [0.1, 0.6, 0.95]),
        "price_ending": one_of(random, None, 0.99, 9),
        "holding_rate": one_of(random, None, 2),
        "include": ["history", "request"],
    }
    found = plan(*awkward_shop(random), **PATH | options)
    solved = [one for one in found["results"] if one["error"] is None]
    assert all("sold out" in one["error"] for one in found["results"] if one["error"])
    assert solved
    for one in solved:
        assert (
            0 < (one["next_markdown_price"] or one["price"]) <= one["price"] <= one["current_price"]
        )
        assert one["expected_sales"] + one["expected_leftover"] == pytest.approx(one["on_hand"])
        assert one["expected_leftover"] <= one["leftover_at_current_price"] + 1e-6
        assert sum(own["gain"] for own in solved if own["style"] == one["style"]) >= 0
        if "request" in one:
            BrokenAssortmentRequest.model_validate(one["request"])
