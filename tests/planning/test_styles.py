"""Styles: what the files say of them, their size curve, and a buy for each size."""

import datetime

import numpy as np
import pytest

from helpers import codes, solve
from newsvendor.planning.parts import Workers
from newsvendor.planning.plan import make_plan
from newsvendor.planning.report.styles import complete_assortment
from newsvendor.planning.shop import shop as shop_module
from newsvendor.planning.shop.read import Files
from newsvendor_schemas import PlanOptions
from planning.boutique import SIZES, Boutique, by_size, share_of_the_best_buy, the_buy
from planning.shop import column, messages, orders, plan, table

WEEKS = [datetime.date(2026, 1, 5) + datetime.timedelta(weeks=week) for week in range(10)]
STEADY = {"S": 4, "M": 12, "L": 8}
NEXT_WEEK = {"goods": "seasonal", "margin": 0.5}


def boutique(seed=0, **traits):
    return Boutique(np.random.default_rng(seed), **traits)


def steady(header, pattern, styles=("Parka", "Duffel", "Trench"), sizes=STEADY):
    rows = (
        f"{day},{units}," + pattern.format(style=style, size=size)
        for day in WEEKS
        for style in styles
        for size, units in sizes.items()
    )
    return "\n".join([f"date,units,{header}", *rows])


def new_style(header, pattern, sizes=STEADY):
    return "\n".join([f"{header},price", *(pattern.format(size=size) + ",50" for size in sizes)])


def shares(found):
    demand = {
        one["item"].split()[-1].split("-")[-1]: one["expected_demand"] for one in found["results"]
    }
    return {size: units / sum(demand.values()) for size, units in demand.items()}


@pytest.mark.parametrize(
    ("export", "listed"),
    [
        (
            ("sku,name,size,category", "{style}-{size},{style},{size},Coats"),
            ("sku,name,size,category", "Mac-{size},Mac,{size},coats"),
        ),
        (("sku,size", "{style}-{size},{size}"), ("sku,size", "Mac-{size},{size}")),
        (("item,variant", "{style},{size}"), ("item,variant", "Mac,{size}")),
        (("Style no,Size", "{style},{size}"), ("Style no,Size", "Mac,{size}")),
        (("sku,style", "{style}-{size},{style}"), ("sku,style", "Mac-{size},Mac")),
        (
            ("sku,name,size,style", "{style}-{size},Coat,{size},{style}"),
            ("sku,name,size,style", "Mac-{size},Coat,{size},Mac"),
        ),
        (
            ("sku,Lineitem name", "{style}-{size},{style} - Navy / {size}"),
            ("sku,title,option1 value,option2 value,type", "Mac-{size},Mac,Navy,{size},Coats"),
        ),
    ],
)
def test_a_new_style_gets_the_sizes_of_past_ones_however_the_files_name_them(export, listed):
    found = plan(steady(*export), new_style(*listed), **NEXT_WEEK)
    assert set(column(found, "style")) == {"Mac"}
    assert shares(found) == pytest.approx({"S": 1 / 6, "M": 1 / 2, "L": 1 / 3}, abs=0.02)
    assert column(found, "expected_demand").sum() == pytest.approx(24, rel=0.05)
    assert (found["failed"], "Trench, Parka, Duffel" in messages(found, "past_styles")) == (0, True)


def test_each_category_and_store_has_its_own_curve():
    header, pattern = "name,size,category,store", "{style},{size},%s,%s"
    small, large = {"S": 40, "M": 20, "L": 10}, {"S": 10, "M": 20, "L": 40}
    parts = [
        steady(header, pattern % ("Coats", "North"), sizes=small),
        steady(header, pattern % ("Coats", "South"), sizes=large),
        steady(header, pattern % ("Skirts", "North"), ("Kilt", "Wrap", "Pleat"), large),
    ]
    sales = "\n".join([parts[0], *(part.partition("\n")[2] for part in parts[1:])])
    listed = [
        (name, size, kind, 50)
        for name, kind in (("Mac", "Coats"), ("Mini", "Skirts"))
        for size in small
    ]
    bought = orders(
        plan(sales, table([("name", "size", "category", "price"), *listed]), **NEXT_WEEK)
    )
    assert bought["Mac - S@North"] > 2.5 * bought["Mac - L@North"]
    assert bought["Mac - L@South"] > 2.5 * bought["Mac - S@South"]
    assert bought["Mini - L@North"] > 2.5 * bought["Mini - S@North"]


def test_a_new_colour_has_the_usual_sizes_and_a_new_size_is_pointed_out():
    sales = steady("name,colour,size", "{style},Navy,{size}")
    found = plan(sales, new_style("name,size,colour", "Mac,{size},Sage"), **NEXT_WEEK)
    demand = {one["item"]: one["expected_demand"] for one in found["results"]}
    assert demand["Mac - M / Sage"] == pytest.approx(3 * demand["Mac - S / Sage"], rel=0.1)
    wider = plan(sales, new_style("name,colour,size", "Mac,Navy,{size}", ["M", "XXL"]), **NEXT_WEEK)
    assert ["size_unknown" in codes(one) for one in wider["results"]] == [False, True]


@pytest.mark.parametrize("traits", [{}, {"is_till": True}, {"seasons": 1}, {"apart": 52}])
def test_sizes_that_ran_out_and_markdowns_do_not_distort_the_buy(traits):
    shop = boutique(styles=40, **traits)
    found, season = the_buy(shop)
    demand = by_size(found, season, "expected_demand")[0]
    assert demand / demand.sum() == pytest.approx(shop.shares, abs=0.015)
    past_demand = np.mean([one.means.sum(axis=(0, 2)) for one in shop.past])
    assert demand.sum() == pytest.approx(past_demand, rel=0.08)


def test_the_buy_earns_nearly_what_the_best_one_does():
    assert np.mean([share_of_the_best_buy(boutique(seed)) for seed in range(4)]) > 0.96


def test_a_style_with_no_marked_fade_lends_its_whole_life():
    shop = boutique()
    shop.life = np.linspace(1.25, 0.75, shop.weeks) / shop.weeks
    demand = by_size(*the_buy(shop), "expected_demand")[0].sum()
    assert demand == pytest.approx(
        np.mean([one.means.sum(axis=(0, 2)) for one in shop.past]), rel=0.08
    )


def test_like_may_name_a_style_or_one_of_its_sizes():
    hit = steady(
        "name,size", "{style},{size}", ["Hit"], {size: 5 * units for size, units in STEADY.items()}
    )
    sales = steady("name,size", "{style},{size}") + "\n" + hit.partition("\n")[2]
    for like in ("Hit", "Hit - M"):
        found = plan(sales, new_style("name,like,size", f"Mac,{like},{{size}}"), **NEXT_WEEK)
        assert column(found, "expected_demand") == pytest.approx([40, 60, 20], rel=0.1)


def test_a_size_that_is_out_or_has_never_sold_follows_its_style():
    rows = steady("name,size", "{style},{size}").splitlines()
    # The parka had no L, and its M ran out after four weeks.
    kept = [
        row for row in rows if "Parka,L" not in row and not ("Parka,M" in row and row > "2026-02")
    ]
    listed = "name,size,price,on_hand\nParka,S,50,9\nParka,M,50,0\nParka,L,50,0"
    found = plan("\n".join(kept), listed, **NEXT_WEEK, include=["history"])
    assert column(found, "expected_demand") == pytest.approx([8, 12, 4], rel=0.12)
    assert ["no_recent_sales" in codes(one) for one in found["results"]] == [False, True, False]
    history = found["results"][1]["history"]
    assert history["sales"]["units"] == [12] * 4 + [0] * 6
    assert sum(history["forecast"]["mean"]) == pytest.approx(12, rel=0.12)


def test_a_planned_markdown_moves_the_demand_and_the_takings():
    shop = boutique()
    season = shop.season(2)
    season.play(lambda _: 0, 5)
    future = table([("date", "price"), (season.date(5), 70)])
    files = shop.export([season]), season.item_list(has_stock=False)
    before, after = (
        plan(*files, one, goods="seasonal", include=["request"]) for one in (None, future)
    )
    lift = column(after, "expected_demand").sum() / column(before, "expected_demand").sum()
    assert lift == pytest.approx(shop.lifts[1], rel=0.15)
    assert after["results"][0]["request"]["price"] == pytest.approx(70)


def test_a_style_stays_together_in_samples_and_parts(monkeypatch):
    monkeypatch.setattr(shop_module, "CELLS_A_PANEL", 12_000)
    shop = boutique()
    season = shop.season(2)
    season.play(lambda _: 0, 4)
    listed = season.item_list() + shop.season(3).item_list(has_stock=False).partition("\n")[2]
    files = Files.of(shop.export([season]).encode(), listed.encode())
    options = PlanOptions(goods="seasonal", periods=14, include=["request"])
    whole = make_plan(files, options)["results"]
    assert not any(one["error"] for one in whole)
    assert make_plan(files, options, Workers(buckets=7))["results"] == whole
    for wanted in (whole[7], whole[-1]):
        alone = options.model_copy(update={"only_item": wanted["item"]})
        assert make_plan(files, alone)["results"] == [wanted]


def test_the_old_features_hold_for_styles():
    shop = boutique()
    free, season = the_buy(shop)
    tight = the_buy(shop, budget=free["purchase_cost"] / 2)[0]
    assert tight["purchase_cost"] == pytest.approx(free["purchase_cost"] / 2, rel=0.01)
    assert (np.diff(by_size(tight, season, "quantity")[:, :3]) > 0).all()
    assert column(the_buy(shop, service_level=0.9)[0], "in_stock_probability").min() >= 0.9


def test_a_style_gives_its_broken_assortment_request():
    found, season = the_buy(boutique(), include=["request"])
    sizes = found["results"][: len(SIZES)]
    request = sizes[0]["request"]
    assert all(
        (one["request"], one["request_model"]) == (request, "broken-assortment") for one in sizes
    )
    assert sizes[0]["request_assumed"] == ["max_reservation_price", "utility_loss"]
    assert request["demand"]["mean"] == pytest.approx(
        by_size(found, season, "expected_demand")[0].sum(), rel=1e-3
    )
    plain = solve("broken-assortment", request | {"complete_assortment": 1})
    assert plain["decision"]["quantity"] == pytest.approx(
        sum(one["quantity"] for one in sizes), rel=0.05
    )


@pytest.mark.parametrize("stock", [20, 200, 2000])
def test_the_complete_assortment_is_that_of_racks_sold_down(stock, random):
    curve = np.array([0.1, 0.2, 0.4, 0.2, 0.1])
    shoppers = random.choice(len(curve), (1000, stock), p=curve)
    met = np.cumsum(shoppers[..., None] == np.arange(len(curve)), axis=1)
    until_one_is_gone = (met >= np.round(curve * stock)).any(axis=2).argmax(axis=1)
    assert complete_assortment(curve, stock) == pytest.approx(
        stock - until_one_is_gone.mean(), rel=0.06
    )


@pytest.mark.parametrize(
    ("past", "new"),
    [
        ({"7": 4, "7.5": 12, "8": 8}, ["7.0", '"7,5"', "8.0"]),
        (STEADY, ["Small", "MEDIUM", "Large"]),
    ],
)
def test_sizes_match_however_they_are_spelt(past, new):
    found = plan(
        steady("name,size", "{style},{size}", sizes=past),
        new_style("name,size", "Mac,{size}", new),
        **NEXT_WEEK,
    )
    assert sorted(column(found, "expected_demand")) == pytest.approx([4, 8, 12], rel=0.1)


def test_a_size_at_the_end_of_a_name_is_no_part_of_the_style():
    sales = steady("sku,name,size", "{style}{size},{style} ({size}),{size}")
    for pattern, style in (
        ("X{size},Mac {size},{size}", "Mac"),
        ("X{size},Model S,{size}", "Model S"),
    ):
        found = plan(sales, new_style("sku,name,size", pattern), **NEXT_WEEK)
        assert set(column(found, "style")) == {style}
        assert column(found, "expected_demand") == pytest.approx([8, 12, 4], rel=0.1)


def test_sizes_that_are_all_unheard_of_share_out_a_whole_style():
    found = plan(
        steady("name,size", "{style},{size}"),
        new_style("name,size", "Mac,{size}", ["One size"]),
        **NEXT_WEEK,
    )
    assert column(found, "expected_demand") == pytest.approx([24], rel=0.1)


@pytest.mark.parametrize("is_till", [False, True])
def test_a_style_that_comes_back_has_its_life_again(is_till):
    shop = boutique(styles=6, seasons=1, apart=52, is_till=is_till)
    (past,), coming = shop.past, shop.season(2)
    coming.labels, true = past.labels, past.means.sum(axis=(0, 2))
    files = shop.export(), coming.item_list(has_stock=False)
    options = {"goods": "seasonal", "start": str(coming.date(0)), "periods": shop.weeks}
    found = plan(*files, **options)
    assert by_size(found, coming, "expected_demand").sum(axis=1) == pytest.approx(true, rel=0.3)
    for path in ("plan/prices", "plan/range"):
        decided = plan(*files, path=path, **options)
        assert (decided["solved"], decided["failed"]) == (len(coming.labels), 0)
    coming.play(lambda _: 0, 5)
    found = plan(
        shop.export([coming]), coming.item_list(), goods="seasonal", periods=shop.weeks - 5
    )
    assert column(found, "expected_demand").sum() == pytest.approx(coming.means[5:].sum(), rel=0.15)


def test_the_stock_of_a_new_style_waits_for_its_season():
    shop = boutique()
    empty, season = the_buy(shop)
    season.stock = 0 * season.stock + 5
    options = {"goods": "seasonal", "start": str(season.date(0)), "periods": shop.weeks}
    stocked = plan(shop.export(), season.item_list(), **options)
    assert column(stocked, "quantity") == pytest.approx(column(empty, "quantity") - 5, abs=3)


def test_a_slow_summer_does_not_lower_the_winters_buy():
    shop = boutique(styles=30)
    winter, summer = shop.past
    summer.rows = [(*row[:5], row[5] // 4, *row[6:]) for row in summer.rows]
    demand = by_size(*the_buy(shop), "expected_demand")[0].sum()
    assert demand == pytest.approx(winter.means.sum(axis=(0, 2)).mean(), rel=0.12)


def test_prices_and_ranges_go_by_the_styles_forecast():
    shop = boutique()
    assert shop.past
    # A range of few styles is chosen sooner.
    shop.styles = 3
    season = shop.season(2)
    season.play(lambda _: 0, 8)
    files, options = (
        (shop.export([season]), season.item_list()),
        {"goods": "seasonal", "periods": 10},
    )
    plain, priced, ranged = (
        plan(*files, path=path, **options) for path in ("plan", "plan/prices", "plan/range")
    )
    assert column(ranged, "own_demand") == pytest.approx(column(plain, "expected_demand"), rel=0.05)
    assert column(priced, "elasticity").mean() == pytest.approx(shop.elasticity, abs=0.3)
    assert not np.ptp(by_size(priced, season, "price"), axis=1).any()


def test_regular_is_a_size_beside_others():
    sales = steady("name,size", "{style},{size}", sizes={"Short": 4, "Regular": 12, "Long": 8})
    listed = new_style("name,size", "Mac,{size}", ["Short", "Regular", "Long"])
    found = plan(sales, listed, **NEXT_WEEK)
    assert column(found, "style").tolist() == ["Mac"] * 3
    assert column(found, "expected_demand") == pytest.approx([12, 8, 4], rel=0.1)


def test_a_style_has_one_name_however_its_rows_spell_it():
    listed = "sku,name,size,price\n1,Rain mac,S,50\n2,RAIN\xa0MAC.,M,50\n3,Rain mac,L,50"
    found = plan(steady("sku,name,size", "{style}{size},{style},{size}"), listed, **NEXT_WEEK)
    assert column(found, "style").tolist() == ["Rain mac"] * 3


@pytest.mark.parametrize("goods", [None, "lasting", "fresh", "seasonal"])
@pytest.mark.parametrize(("like", "demand"), [("", 8), ("Parka - S", 4)])
def test_one_more_variant_is_an_average_one_or_the_one_that_it_is_like(goods, like, demand):
    listed = [
        "name,size,price,like",
        *(f"Parka,{size},50," for size in STEADY),
        f"Parka,XXL,50,{like}",
    ]
    found = plan(
        steady("name,size", "{style},{size}", ["Parka"]), "\n".join(listed), margin=0.5, goods=goods
    )
    assert found["results"][-1]["expected_demand"] == pytest.approx(demand, rel=0.15)


def test_a_size_with_stock_that_has_stopped_selling_is_not_bought_again():
    rows = steady("name,size", "{style},{size}", sizes={"S": 20, "M": 40, "L": 30}).splitlines()
    kept = [row for row in rows if not ("Parka,L" in row and row > "2026-01-15")]
    listed = "name,size,price,on_hand\nParka,S,50,9\nParka,M,50,9\nParka,L,50,9"
    large, medium, _ = plan("\n".join(kept), listed, **NEXT_WEEK)["results"]
    assert (large["quantity"], medium["expected_demand"]) == (0, pytest.approx(40, rel=0.2))


def test_a_style_for_christmas_does_not_sell_on_for_a_longer_window():
    first = datetime.date(2024, 11, 4)
    days = [first + datetime.timedelta(weeks=week) for week in range(-8, 62)]
    rows = [(day, "Sock", "M", 50) for day in days]
    rows += [(day, "Elf", size, 10) for day in days[8:15] + days[60:67] for size in "SM"]
    sales, listed = (
        table([("date", "name", "size", "units"), *rows]),
        new_style("name,size", "Elf,{size}", "SM"),
    )
    found = plan(sales, listed, **NEXT_WEEK, start="2026-10-19", periods=12)
    assert column(found, "expected_demand") == pytest.approx(70, rel=0.15)
