import datetime
import json

import numpy as np
import pytest

from files import EXCEL, csv_rows, workbook
from helpers import assert_described, codes, solve
from newsvendor import NewsvendorError
from newsvendor.planning.plan import make_plan
from newsvendor.planning.shop.read import Files
from newsvendor_schemas.files import PlanOptions, PlanResponse
from planning import shop

DATES = [datetime.date(2026, 1, 5) + datetime.timedelta(day) for day in range(70)]
UNITS = {
    item: np.random.default_rng(seed).poisson(level * (1 + (np.arange(70) % 7 == 5))).tolist()
    for seed, (item, level) in enumerate({"007": 40, "bun": 1.5}.items())
}
RECORDS = [
    (date, item, units[day]) for day, date in enumerate(DATES) for item, units in UNITS.items()
]
ITEMS = "item,price,cost,pack,on hand\n007,4,1.5,6,5\nbun,1.2,0.3,,\n"


def long(records=RECORDS, spelling="%Y-%m-%d", header="date,item,units"):
    return "\n".join(
        [header, *(f'"{date:{spelling}}",{item},{units}' for date, item, units in records)]
    )


def plan(sales, items=ITEMS, **options):
    found = make_plan(
        Files.of(sales.encode() if isinstance(sales, str) else sales, items.encode()),
        PlanOptions(**options),
    )
    assert_described(PlanResponse.model_validate(found))
    return found


@pytest.mark.parametrize("periods", [1, 7])
def test_a_plan_of_one_item_is_fit_followed_by_newsvendor(periods):
    economics = [
        {"price": 4, "cost": 1.5, "order": {"pack_size": 6, "on_hand": 5}},
        {"price": 1.2, "cost": 0.3, "order": {"pack_size": 1}},
    ]
    for item, terms in zip(UNITS, economics, strict=True):
        found = plan(long([record for record in RECORDS if record[1] == item]), periods=periods)
        (result,) = [one for one in found["results"] if one["item"] == item]
        history = {"sales": UNITS[result["item"]], "dates": DATES, "for_dates": found["for_dates"]}
        answer = solve("newsvendor", terms | {"demand": solve("demand/fit", history)["demand"]})
        assert result["quantity"] == answer["decision"]["quantity"]
        assert result["expected_profit"] == pytest.approx(answer["expected_profit"], rel=1e-5)


SPELLINGS = [
    "%d/%m/%Y",
    "%m/%d/%y",
    "%d.%m.%Y",
    "%Y%m%d",
    "%d-%b-%y",
    "%A, %B %d, %Y",
    "%Y-%m-%dT%H:%M:%SZ",
]
SHAPES = {spelling: long(spelling=spelling) for spelling in SPELLINGS} | {
    "other headers": long(header="Day, SKU, Qty sold"),
    "zeros left out": long([record for record in RECORDS if record[2]]),
    "shuffled receipts": long(
        [(date, item, part) for date, item, units in RECORDS[::-1] for part in (units + 1, -1)]
    ),
    "column an item": "\n".join(
        [
            "date,007,bun",
            *(f"{date},{a},{b or ''}" for date, a, b in zip(DATES, *UNITS.values(), strict=True)),
        ]
    ),
    "column a date": "\n".join(
        ",".join(map(str, row))
        for row in [["item", *DATES], *([item, *units] for item, units in UNITS.items())]
    ),
    "excel": workbook([["Sales report"], ["Date", "Item", "Units"], *RECORDS]),
}


@pytest.mark.parametrize("name", SHAPES)
def test_exports_of_any_shape_give_the_same_plan(name):
    assert plan(SHAPES[name]) | {"understood": None} == plan(long()) | {"understood": None}


def test_ambiguous_dates_are_refused_until_the_order_is_stated():
    sales = long(RECORDS[:14], "%d/%m/%Y")
    with pytest.raises(NewsvendorError, match=r"sales: .*'05/01/2026'.*date_order"):
        plan(sales)
    assert plan(sales, date_order="day_first")["for_dates"] == ["2026-01-12"]


def test_nothing_is_dropped_silently():
    sales = long() + "\n2026-02-30,bun,3\n2026-02-02,bun,$3\n2026-02-02,,1\n2026-02-02,new,1"
    found = plan(sales, ITEMS + "idle,2,1\nfree,2,3\nfree,2,1\n")
    assert [(row["file"], row["row"]) for row in found["bad_rows"]] == [
        ("sales", 142),
        ("sales", 143),
        ("sales", 144),
        ("items", 6),
    ]
    errors = {result["item"]: result["error"] for result in found["results"]}
    assert "not in the item list" in errors["new"]
    assert "no sales" in errors["idle"]
    assert (found["solved"], found["failed"], "bad_rows" in codes(found)) == (2, 3, True)


def test_stores_stock_and_an_item_that_stopped():
    lines = ["date,store,item,units,stock"]
    for day, (date, units) in enumerate(zip(DATES, UNITS["007"], strict=True)):
        held = 80 if day % 7 == 5 else 40
        lines += [
            f"{date},free,007,{units},9",
            f"{date},tight,007,{min(units, held)},{max(held - units, 0)}",
        ]
        lines += [f"{date},ended,007,{units * (day < 45)},9", f"{date},ended,bun,30,9"]
    ended, free, tight, _ = plan("\n".join(lines))["results"]
    assert tight["expected_demand"] == pytest.approx(free["expected_demand"], rel=0.07)
    assert (ended["quantity"], "no_recent_sales" in codes(ended)) == (0, True)


@pytest.mark.parametrize("periods", [1, 7])
def test_the_backtest_equals_planning_from_the_past(periods):
    items = "item,price,cost\n007,4,1.5\n"
    records = [record for record in RECORDS if record[1] == "007"]
    earned = dict.fromkeys(["plan", "last_time", "mean_of_last_4", "perfect_foresight"], 0)
    for origin in range(70 - periods, 70 - 4 * periods, -periods):
        sold, *before = (sum(UNITS["007"][origin - 7 * back :][:periods]) for back in range(5))
        planned = plan(long(records[:origin]), items, periods=periods)["results"][0]["quantity"]
        orders = [planned, before[0], np.ceil(np.mean(before) - 0.5), sold]
        for name, quantity in zip(earned, orders, strict=True):
            earned[name] += 4 * min(sold, quantity) - 1.5 * quantity
    backtest = plan(long(records), items, periods=periods, backtest=3)["backtest"]
    assert backtest["orders"] == 3
    assert {
        rule["name"]: rule["profit"] for rule in backtest["rules"] if rule["name"] in earned
    } == earned


def test_the_plan_beats_rules_of_thumb_on_shifting_demand(random):
    dates = np.datetime64("2025-01-06") + np.arange(350)
    level = 40 * np.exp(np.cumsum(random.normal(0, 0.03, (350, 10)), axis=0))
    units = random.poisson(level * np.tile([0.6, 0.7, 0.8, 1, 1.4, 2, 0], 50)[:, None])
    sales = "\n".join(
        [
            "date,a,b,c,d,e,f,g,h,i,j",
            *(f"{date}," + ",".join(map(str, row)) for date, row in zip(dates, units, strict=True)),
        ]
    )
    items = "item,price,cost\n" + "".join(f"{item},10,3\n" for item in "abcdefghij")
    ours, *simple, best = (
        rule["profit"] for rule in plan(sales, items, backtest=120)["backtest"]["rules"]
    )
    assert best - ours < 0.92 * (best - max(simple))


def test_uploads_and_formats_over_http(http):
    files, options = {"sales": long().encode(), "items": ITEMS.encode()}, {"backtest": "2"}
    expected = json.loads(json.dumps(plan(long(), backtest=2)))
    assert http.post("/v1/plan", files=files, data=options).json() == expected
    assert (
        http.post("/v1/plan", json={"sales": long(), "items": ITEMS}, params=options).json()
        == expected
    )
    table = csv_rows(http.post("/v1/plan", files=files, headers={"accept": "text/csv"}).text)
    assert [float(row["quantity"]) for row in table] == [
        one["quantity"] for one in expected["results"]
    ]
    assert http.post("/v1/plan", files=files, headers={"accept": EXCEL}).content.startswith(b"PK")
    assert http.post("/v1/plan", files={"sales": b"x"}).json()["errors"][0]["field"] == "items"
    assert (
        http.post("/v1/plan", content=long(), headers={"content-type": "text/csv"}).status_code
        == 415
    )


def test_an_item_that_always_sold_out_is_told_what_to_do_and_spares_the_others():
    rows = [f"{date},bun,{8 + date.day % 5},1\n{date},tea,3,0" for date in DATES]
    bun, tea = shop.plan("\n".join(["date,item,units,sold_out", *rows]))["results"]
    assert bun["quantity"] is None
    assert "at up to 12 units" in bun["error"]
    assert tea["quantity"] == 3
