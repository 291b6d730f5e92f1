"""Promotions, prices and other drivers; new items; explanations; and the backtest's blindness."""

import numpy as np
import pytest
from chain import days, export, forecast, means, sell

from helpers import codes, solve
from helpers import refusal as refused_field
from newsvendor.calendar import DAY
from newsvendor.planning.backtest import seasons as backtest
from planning import shop

DATES = days(210)
NEXT = DATES[-1] + DAY
# One week in five, the last among them.
PROMOTED = np.arange(210) // 7 % 5 == 4


def week(header, cells):
    return "\n".join([f"date,{header}", *(f"{NEXT + day * DAY},{cells}" for day in range(7))])


@pytest.mark.parametrize(("header", "on", "off"), [("promo", 1, 0), ("Aktion", "3 for 2", "")])
def test_a_promotion_lifts_its_own_weeks_only(header, on, off, random):
    sales = sell(random, np.where(PROMOTED, 90, 30))
    text = export(DATES, {"A": sales}, **{header: np.where(PROMOTED, on, off)})
    assert means(text, periods=7)["A"] == pytest.approx(210, rel=0.12)
    planned = week(f"item,{header}", f"a,{on}")
    assert means(text, periods=7, future=planned)["A"] == pytest.approx(630, rel=0.15)


def test_a_planned_price_and_the_regular_one(random):
    price = np.where(PROMOTED, random.choice([3, 4], 210), 5.0)
    text = export(DATES, {"A": sell(random, 40 * (price / 5) ** -2.0)}, price=price)
    assert means(text, periods=7)["A"] == pytest.approx(280, rel=0.15)
    assert means(text, periods=7, future=week("price", 4))["A"] == pytest.approx(437, rel=0.15)


def test_a_cut_in_every_other_week_is_taken_to_pass(random):
    price = np.where(np.arange(210) // 7 % 2, 3.5, 5.0)
    text = export(DATES, {"A": sell(random, 40 * (price / 5) ** -2.0)}, price=price)
    assert means(text, periods=7)["A"] == pytest.approx(280, rel=0.12)


def test_a_column_is_a_driver_only_when_it_is_named(random):
    heat = random.normal(20, 5, 210)
    sales = sell(random, 100 * np.exp(0.05 * (heat - 20)))
    text = export(DATES, {"A": sales}, Heat=heat.round(1), Customers=sales, Takings=3 * sales)
    planned = f"date,heat,Customers\n{NEXT},30,900"
    assert means(text, drivers="Heat", future=planned)["A"] == pytest.approx(165, rel=0.15)
    assert means(text, drivers="Heat")["A"] == pytest.approx(100, rel=0.1)
    assert means(text) == means(export(DATES, {"A": sales}))
    assert "name the column in drivers" in shop.refusal(text, future=planned)
    assert "No column is called Cold" in shop.refusal(text, drivers="Cold")
    assert "not known in advance" in shop.refusal(text, drivers="units")


def test_a_price_that_exists_only_on_days_that_sold_does_not_leak_them(random):
    sales = random.poisson(0.5, (20, 210))
    series = {f"A{at}": one for at, one in enumerate(sales)}
    price = {
        key: np.where(one > 0, random.uniform(4, 6, 210).round(2), 0) for key, one in series.items()
    }
    found = means(export(DATES, series, price=price), future=f"date,price\n{NEXT},5")
    assert np.mean(list(found.values())) == pytest.approx(0.5, rel=0.2)


def test_an_item_that_was_never_promoted_learns_from_the_others(random):
    flags = {f"A{at}": (np.arange(210) // 7 % 5 == at % 5) & (at > 0) for at in range(10)}
    series = {key: sell(random, np.where(flag, 60, 30)) for key, flag in flags.items()}
    text = export(DATES, series, promotion={key: 1 * flag for key, flag in flags.items()})
    found = means(text, periods=7, future=week("item,promotion", "A0,1"))
    assert (found["A0"], found["A7"]) == pytest.approx((420, 210), rel=0.15)


def test_the_most_specific_planned_row_counts():
    series = {(item, store): np.full(210, 10) for item in "AB" for store in "XY"}
    planned = (
        f"date,item,store,closed\n{NEXT},,,1\n{NEXT},,Y,0\n{NEXT},B,Y,1\n{NEXT},Q,,1\nsoon,,,1"
    )
    found = shop.plan(export(DATES, series), future=planned, start=str(NEXT))
    assert shop.orders(found) == {"A@X": 0, "A@Y": 10, "B@X": 0, "B@Y": 0}
    assert [(row["file"], row["row"]) for row in found["bad_rows"]] == [("future", 6)]
    assert "suppliers: q" in shop.messages(found, "future_unmatched")
    closed = shop.plan(export(DATES, series), future=f"date,closed\n{NEXT},yes")
    assert closed["for_dates"] == [str(NEXT + DAY)]


def test_a_planned_driver_that_never_varied_is_warned_of():
    found = forecast(export(DATES, {"A": np.full(210, 10)}), future=week("promotion", 1))["A"]
    assert (found["quantity"], codes(found)) == (10, {"driver_not_seen"})


def test_fit_takes_drivers_as_lists_and_agrees_with_the_plan(random):
    sales = sell(random, np.where(PROMOTED, 90, 30))
    request = {
        "sales": sales.tolist(),
        "dates": DATES.tolist(),
        "for_dates": (NEXT + np.arange(7)).tolist(),
        "drivers": {"promotion": PROMOTED.tolist()},
        "future": {"promotion": [True] * 7},
    }
    text = export(DATES, {"A": sales}, promotion=1 * PROMOTED)
    planned = forecast(text, periods=7, future=week("promotion", 1), include="demand")["A"]
    assert solve("demand/fit", request)["demand"] == planned["demand"]
    assert (
        refused_field("demand/fit", request | {"future": {"promotion": [1]}})[1]
        == "future.promotion"
    )
    assert refused_field("demand/fit", request | {"future": {"rain": [1] * 7}})[1] == "future.rain"


def test_a_new_item_borrows_from_one_like_it_or_from_its_category(random):
    series = {
        (item, store): sell(random, np.full(210, level * size))
        for item, level in (("A", 20.0), ("B", 40.0), ("C", 500.0))
        for store, size in (("X", 1), ("Y", 3))
    }
    items = "item,category,like\nA,tea,\nB,Tea,\nC,mugs,\nD,,a\nE,tea,\nF,,\nG,,Z"
    found = forecast(export(DATES, series), items)
    for store in "XY":
        like, other, new, member = (found[item, store] for item in "ABDE")
        assert new["expected_demand"] == pytest.approx(like["expected_demand"], rel=0.03)
        assert like["expected_demand"] < member["expected_demand"] < other["expected_demand"]
        assert new["demand_sd"] > 1.5 * like["demand_sd"]
        assert codes(new) == codes(member) == {"new_item"}
    assert "no sales" in found["F", None]["error"]
    assert "Nor has Z" in found["G", None]["error"]


def test_the_explanation_multiplies_to_the_forecast(random):
    weekday = np.tile([1, 1, 1, 1, 1, 2, 1], 30)
    text = export(DATES, {"A": sell(random, 30 * weekday * (1 + PROMOTED))}, promotion=1 * PROMOTED)
    options = {"future": week("promotion", 1), "include": "history,demand"}
    saturday = forecast(text, start=str(NEXT + 5 * DAY), **options)["A"]
    effects = {one["name"]: one["factor"] for one in saturday["history"]["effects"]}
    assert (effects["promotion"], effects["weekday"]) == pytest.approx((2, 2 ** (6 / 7)), rel=0.15)
    whole = forecast(text, periods=7, **options)["A"]
    told, path = whole["history"], whole["history"]["forecast"]
    product = 7 * told["usual_level"] * np.prod([one["factor"] for one in told["effects"]])
    assert (product, sum(path["mean"])) == pytest.approx([whole["expected_demand"]] * 2)
    assert np.all((np.array(path["low"]) < path["mean"]) & (np.array(path["high"]) > path["mean"]))
    assert (told["sales"]["dates"][-1], told["sales"]["promotion"][-1]) == (str(DATES[-1]), True)
    pasted = solve("newsvendor", {"price": 2, "cost": 1, "demand": whole["demand"]})
    assert pasted["units"]["demand"] == pytest.approx(whole["expected_demand"])


@pytest.mark.parametrize("fits", [1, 10**9], ids=["one fit", "a fit an order"])
def test_the_backtest_does_not_see_later_sales(fits, random, monkeypatch):
    seen = []
    forecasters = backtest.forecasters

    def watched(*arguments):
        for origin, forecaster in forecasters(*arguments):
            prediction = forecaster.predict(origin)
            seen.append(
                (prediction.mean.tolist(), prediction.variance.tolist(), prediction.scores.tolist())
            )
            yield origin, forecaster

    monkeypatch.setattr(backtest, "forecasters", watched)
    monkeypatch.setattr(backtest, "_CELLS_FOR_FITS", fits)
    dates, flags = days(130, step=7), np.arange(130) % 3 == 0
    sales = sell(random, np.tile(50 * (1 + flags) * (2 + np.sin(np.arange(130) / 8.3)), (8, 1)))
    sold_out = {f"A{at}": 1 * (random.random(130) < 0.2) for at in range(8)}
    for change in (1, 7):
        later = np.where(np.arange(130) >= 126, change * (1 + flags * (change - 1)), 1)
        series = {f"A{at}": one * later for at, one in enumerate(sales)}
        items = "item,price,cost\n" + "".join(f"{item},2,1\n" for item in series)
        shop.plan(export(dates, series, promotion=1 * flags, sold_out=sold_out), items, backtest=8)
    assert seen[:5] == seen[8:13]
    assert seen[5] != seen[13]
