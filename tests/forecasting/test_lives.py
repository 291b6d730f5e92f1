"""Items that launch, fade and end, in seeded shops whose truth is known."""

import numpy as np
import pytest
from chain import bump, days, export, forecast, means, sell

from helpers import codes
from planning.shop import messages, plan

LIFE = np.array([30, 70, 100, 100, 85, 65, 45, 28, 15, 7, 3, 1.0])


def life_from(launch, length, step=1):
    """Mean sales, with NaN before the launch. A `step` of 7 spreads each week over its days."""
    weeks = np.concatenate([np.full(launch, np.nan), LIFE, np.zeros(length)])[:length]
    return np.repeat(weeks / step, step)


def sold(random, mean):
    return np.where(np.isnan(mean), np.nan, sell(random, np.nan_to_num(mean)))


def boutique(random, length=70, step=1, spread=0.0):
    styles = {
        f"dress {launch}": life_from(launch, length, step) * random.lognormal(0, spread)
        for launch in range(3, length - 12, 3)
    }
    truth = styles | {"socks": np.full(length * step, 50 / step)}
    return {name: sold(random, mean) for name, mean in truth.items()}


def with_categories(series, *more):
    rows = [f"{name},{name.split()[0]}," for name in series]
    return "\n".join(["item,category,like", *rows, *more])


@pytest.mark.parametrize("step", [1, 7], ids=["weekly", "daily"])
@pytest.mark.parametrize("age", [2, 4, 7])
def test_a_style_follows_the_lives_before_it(step, age, random):
    series = boutique(random, step=step, spread=0.4)
    series["dress new"] = sold(random, 2 * life_from(70 - age, 70, step))
    found = means(export(days(70 * step, step=7 // step), series), periods=13 * step)
    assert found["dress new"] == pytest.approx(2 * LIFE[age:].sum(), rel=0.25)
    assert found["socks"] == pytest.approx(13 * 50, rel=0.12)
    assert found["dress 30"] < 5


@pytest.mark.parametrize("has_categories", [False, True])
def test_a_staple_that_outlives_the_styles_goes_on(has_categories, random):
    series = boutique(random) | {"belt": sold(random, np.where(np.arange(70) < 40, np.nan, 40))}
    items = with_categories(series) if has_categories else None
    found = means(export(days(70, step=7), series), items, periods=8)
    assert found["belt"] == pytest.approx(8 * 40, rel=0.2)


@pytest.mark.parametrize("row", ["new,dress,", "new,,dress 30"], ids=["category", "like"])
def test_a_new_style_is_bought_for_a_whole_life(row, random):
    series = boutique(random)
    text, items = export(days(70, step=7), series), with_categories(series, row)
    for options in ({}, {"goods": "seasonal", "start": str(days(1, 75, 7)[0])}):
        found = forecast(text, items, periods=12, **options)["new"]
        assert found["expected_demand"] == pytest.approx(LIFE.sum(), rel=0.15)


def test_a_fading_style_is_not_reordered_beyond_what_is_left_of_its_life(random):
    series = boutique(random) | {"dress new": sold(random, life_from(65, 70))}
    items = "item,price,cost,lead_time,on_hand\ndress new,10,6,2,100\nsocks,10,6,2,100"
    found = forecast(export(days(70, step=7), series), items, service_level=None)
    assert 10 < found["dress new"]["quantity"] <= LIFE[7:].sum()
    assert found["socks"]["quantity"] > 50


def test_a_short_history_with_few_items_gets_sane_orders(random):
    truth = {f"A{at}": np.where(np.arange(60) < 9 * at, np.nan, 8.0) for at in range(5)}
    text = export(days(60), {name: sold(random, mean) for name, mean in truth.items()})
    assert list(means(text, periods=14).values()) == pytest.approx([14 * 8] * 5, rel=0.25)


def test_a_climbing_launch_is_no_freak():
    launch = np.append(np.full(27, np.nan), [2, 9, 60])
    found = forecast(export(days(30, step=7), {"new": launch, "old": np.full(30, 50)}))["new"]
    assert (found["quantity"] > 25, "unusual_sales" in codes(found)) == (True, False)


@pytest.mark.parametrize("others_return", [False, True])
def test_a_second_season_is_expected_as_far_as_others_had_one(others_return, random):
    def season(launch, returns):
        first = life_from(launch, 130)
        return sold(random, first + returns * np.nan_to_num(life_from(launch + 52, 130)))

    series = {f"old {launch}": season(launch, others_return) for launch in range(4, 60, 4)}
    series |= {"A": season(79, False), "socks": sold(random, np.full(130, 50.0))}
    found = forecast(export(days(130, step=7), series), periods=14)["A"]
    assert found["quantity"] == pytest.approx(LIFE.sum() * others_return, rel=0.35)


def silent(random, weeks, others=()):
    sales = sell(random, np.full(104, 12.0)) * (np.arange(104) < 104 - weeks)
    return export(days(104, step=7), {"A": sales, "B": np.full(104, 50), **dict(others)})


def test_the_chance_of_an_end_rises_with_the_silence(random):
    found = [forecast(silent(random, weeks), service_level=0.9)["A"] for weeks in (1, 3, 6, 30)]
    shares = [one["expected_demand"] / 12 for one in found]
    assert shares == sorted(shares, reverse=True)
    assert (shares[0] > 0.75, 0.2 < shares[1] < 0.8, shares[-1] < 0.01) == (True, True, True)
    assert [one["quantity"] > 10 for one in (found[1], found[-1])] == [True, False]
    assert "still on sale is taken as" in messages(found[1], "no_recent_sales")


def test_a_silence_is_judged_by_what_became_of_others(random):
    def other(start, length):
        is_silent = (np.arange(104) >= start) & (np.arange(104) < start + length)
        return sell(random, np.full(104, 12.0)) * ~is_silent

    after_gaps, after_ends = (
        means(silent(random, 3, {f"C{at}": other(at, length) for at in range(30, 70)}))["A"]
        for length in (5, 104)
    )
    assert (after_gaps > 0.75 * 12, after_ends < 0.3 * 12) == (True, True)


def test_only_a_shelf_that_is_said_to_be_empty_is_a_stock_out(random):
    text = silent(random, 4)
    empty, stocked, unknown = (
        means(text, f"item,on_hand\nA,{stock}\nB,1")["A"] for stock in (0, 5, "")
    )
    assert (empty > 0.7 * 12, stocked < 0.5 * 12, unknown) == (True, True, stocked)


def test_a_gap_that_came_once_may_not_come_again(random):
    sales = sell(random, np.full(80, 12.0)) * ((np.arange(80) < 31) | (np.arange(80) > 45))
    text, start = export(days(80, step=7), {"A": sales, "B": np.full(80, 50)}), days(1, 86, 7)[0]
    found = forecast(text, start=str(start), periods=6, service_level=0.9)["A"]
    assert (72 <= found["quantity"] < 110, "out_of_season" in codes(found)) == (True, True)


@pytest.mark.parametrize(("own_days", "rate"), [(1, 20), (40, 5)])
def test_a_successor_keeps_the_weekdays_and_finds_its_own_level(own_days, rate, random):
    week, is_new = np.tile([1, 1, 1, 1, 1, 3, 1], 30), np.arange(210) >= 210 - own_days
    series = {
        "old": np.where(is_new, np.nan, sell(random, 20.0 * week)),
        "new": np.where(is_new, sell(random, 1.0 * rate * week), np.nan),
        "other": np.full(210, 30),
    }
    items, saturday = "item,like\nnew,old\nother,", str(days(1, 215)[0])
    found = forecast(export(days(210), series), items, start=saturday)["new"]
    assert found["expected_demand"] == pytest.approx(3 * rate, rel=0.25)
    assert codes(found) == {"new_item"}


def test_a_replaced_item_is_not_taken_for_a_stock_out(random):
    is_new, sales = np.arange(80) >= 76, sell(random, np.full(80, 30.0))
    text = export(days(80, step=7), {"old": sales * ~is_new, "new": sales * is_new})
    found = forecast(text, "item,like,on_hand\nnew,old,0\nold,,0", service_level=0.9)
    assert (found["old"]["quantity"], found["new"]["quantity"] > 30) == (0, True)


def test_a_style_like_a_faded_one_begins_its_own_life(random):
    fading = np.append(np.linspace(80, 4, 68), [2, 1])
    series = boutique(random) | {
        "old": sell(random, fading),
        "new": sold(random, life_from(68, 70)),
    }
    rows = "".join(f"{name},{'old' * (name == 'new')}\n" for name in series)
    found = means(export(days(70, step=7), series), "item,like\n" + rows, periods=10)
    assert found["new"] == pytest.approx(LIFE[2:].sum(), rel=0.3)


@pytest.mark.parametrize(
    "sales", [[26] + [0] * 103, [*range(97, 0, -1)] + [0] * 7], ids=["sold once", "faded"]
)
def test_an_empty_shelf_revives_nothing_that_had_gone(sales):
    text = export(days(104, step=7), {"A": sales, "B": np.full(104, 50)})
    assert means(text, "item,on_hand\nA,0\nB,9")["A"] < 1


def test_every_style_gets_a_finite_reorder(random):
    series = boutique(random, length=104)
    items = "item,price,cost,on_hand\n" + "".join(f"{name},20,8,5\n" for name in series)
    found = plan(export(days(104, step=7), series), items, goods="lasting", lead_time=1, periods=2)
    assert (found["failed"], sum(one["quantity"] > 0 for one in found["results"])) == (0, 1)


def test_a_long_stock_out_that_is_marked_leaves_the_level(random):
    is_out = np.arange(200) >= 120
    text = export(days(200), {"A": sell(random, np.full(200, 10.0)) * ~is_out}, sold_out=1 * is_out)
    assert means(text, periods=7)["A"] == pytest.approx(70, rel=0.12)


@pytest.mark.parametrize("options", [{}, {"country": "US"}], ids=["plain", "beside a holiday"])
def test_a_date_seen_twice_counts_once_however_items_are_grouped(options, random):
    dates = np.arange("2024-01-05", "2026-02-14", dtype="datetime64[D]")
    peak = np.where(np.char.endswith(dates.astype(str), "02-14"), 12, 1)
    series = {f"rose {at}": sell(random, 10.0 * peak) for at in range(5)}
    series |= {f"fern {at}": sell(random, 10.0 + 0 * peak) for at in range(8)}
    found = means(export(dates, series), with_categories(series), **options)
    assert (found["rose 0"], found["fern 0"]) == pytest.approx((120, 10), rel=0.3)


@pytest.mark.parametrize("length", [122, 140], ids=["before the peak", "after it"])
def test_items_launched_together_keep_the_season_of_the_older_ones(length, random):
    season = 20 * bump(days(length + 4, step=7), 190, 6, 45)
    series = {f"old {at}": sell(random, season[:length]) for at in range(12)}
    is_new = np.where(np.arange(length) >= length - 45, 1, np.nan)
    series |= {f"new {at}": sold(random, season[:length] * is_new) for at in range(4)}
    found = means(export(days(length, step=7), series), periods=4)
    each = [found[f"new {at}"] for at in range(4)]
    assert np.mean(each) == pytest.approx(season[length:].sum(), rel=0.2)


def test_one_day_s_bulk_sale_is_no_daily_rate():
    series = {
        "A": 30 * (np.arange(90) == 89),
        "B": 2000 * (np.arange(90) == 80),
        "C": np.full(90, 9),
    }
    found = means(export(days(90), series))
    assert (found["A"] < 3, found["B"] < 200) == (True, True)


def test_a_new_store_starts_from_the_others(random):
    rates = {"North": 10.0, "South": 30.0}
    series = {("A", store): sell(random, np.full(90, rate)) for store, rate in rates.items()}
    items = "item,store\nA,North\nA,South\nA,East"
    found = forecast(export(days(90), series), items, periods=7)["A", "East"]
    assert found["expected_demand"] == pytest.approx(140, rel=0.12)
    assert "other stores" in messages(found, "new_item")


def test_one_year_shows_a_short_peak_to_those_that_had_it(random):
    peak = np.where(np.arange(94) == 42, 4, 1)
    series = {f"toy {at}": sell(random, 100.0 * peak) for at in range(4)}
    series |= {f"food {at}": sell(random, np.full(94, 100.0)) for at in range(8)}
    found = means(export(days(94, step=7), series))
    assert (found["toy 0"], found["food 0"]) == pytest.approx((400, 100), rel=0.3)


def test_slow_items_invent_no_pattern_for_the_others(random):
    series = {f"slow {at}": random.poisson(0.05, 241) for at in range(50)}
    text = export(days(241), series | {"best": random.poisson(10, 241)})
    found = forecast(text, start="2023-09-01", periods=3, include="history")["best"]
    effects = {one["name"]: one["factor"] for one in found["history"]["effects"]}
    assert effects["time_of_month"] == pytest.approx(1, abs=0.1)


def test_a_partial_last_day_is_no_closure():
    sales = np.full(84, 40.0)
    for closed in (20, 38, 59):
        sales[closed], sales[closed + 1] = np.nan, 15
    sales[-1] = 5
    assert means(export(days(84), {"A": sales}))["A"] == pytest.approx(40, rel=0.1)


def test_an_eve_stays_one_when_it_is_also_the_day_off(random):
    dates = np.arange("2024-11-01", "2027-12-24", dtype="datetime64[D]")
    is_eve = np.char.endswith(dates.astype(str), "12-24")
    text = export(dates, {"A": sell(random, np.where(is_eve, 300.0, 100), 0.03)})
    assert means(text, country="US")["A"] == pytest.approx(300, rel=0.22)


def test_following_the_plan_beats_a_tuned_moving_average_where_items_end(random):
    series = boutique(random, length=90, spread=0.5)
    items = "item,price,cost,lead_time\n" + "".join(f"{name},10,6,1\n" for name in series)
    rules = plan(export(days(90, step=7), series), items, backtest=30)["backtest"]["rules"]
    assert min(one["profit_given_up"] for one in rules[1:]) > 0
