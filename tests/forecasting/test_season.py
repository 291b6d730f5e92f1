"""The yearly season, the trend and holidays."""

import datetime

import numpy as np
import pytest
from chain import bump, day_of_year, days, export, forecast, means, sell
from dateutil.easter import easter

from helpers import codes, solve
from newsvendor.calendar import DAY
from newsvendor.forecasting.events import public_holidays
from planning.shop import refusal


def ahead(dates, gap, count, step=1):
    """Some coming periods, and the options that order for them."""
    coming = dates[-1] + step * (1 + gap + np.arange(count))
    return coming, {"start": str(coming[0]), "periods": count}


@pytest.mark.parametrize("length", [570, 935], ids=["one December", "two"])
@pytest.mark.parametrize(("height", "width"), [(8, 12), (2.5, 40), (1, 30)])
def test_four_weeks_are_ordered_four_months_ahead(length, height, width, random):
    dates = days(length)
    coming, options = ahead(dates, 125, 28)
    found = means(
        export(dates, {"A": sell(random, 20 * bump(dates, 345, height, width))}), **options
    )
    assert found["A"] == pytest.approx(20 * bump(coming, 345, height, width).sum(), rel=0.17)


@pytest.mark.parametrize("step", [7, 1], ids=["weekly", "daily"])
def test_the_peak_does_not_carry_into_the_weeks_after_it(step, random):
    dates = days(1092 // step, step=step)
    coming, options = ahead(dates, 21 // step, 28 // step, step)
    found = means(
        export(dates, {"A": sell(random, 20 * step * bump(dates, 345, 8, 12))}), **options
    )
    assert found["A"] == pytest.approx(20 * step * bump(coming, 345, 8, 12).sum(), rel=0.2)


def test_a_monthly_peak_that_recurs_is_no_freak(random):
    dates = np.arange("2022-01", "2025-09", dtype="datetime64[M]").astype("datetime64[D]")
    sales = sell(random, np.where(day_of_year(dates) > 330, 900, 100))
    found = forecast(export(dates, {"A": sales}), start="2025-12-01")["A"]
    assert (found["expected_demand"], codes(found)) == (pytest.approx(900, rel=0.2), set())


@pytest.mark.parametrize("length", [570, 935], ids=["one season", "two"])
@pytest.mark.parametrize("lists_zeros", [False, True])
@pytest.mark.parametrize("others", [0, 1])
def test_an_item_that_sells_only_in_season(length, lists_zeros, others, random):
    dates = days(length)
    sales = sell(random, np.full(length, 30.0)) * (day_of_year(dates) > 310)
    series = {"A": sales if lists_zeros else np.where(sales > 0, sales, np.nan)}
    text = export(dates, series | ({"B": sell(random, np.full(length, 9.0))} if others else {}))
    in_season = forecast(text, **ahead(dates, 125, 28)[1])["A"]
    assert in_season["quantity"] == pytest.approx(28 * 30, rel=0.2)
    if lists_zeros or others:
        assert "season_expected" in codes(in_season)
        now = forecast(text, periods=7, service_level=0.99)["A"]
        assert (now["quantity"], "out_of_season" in codes(now)) == (0, True)


def test_an_item_that_missed_its_season_has_ended(random):
    dates = days(935)
    sales = sell(random, np.full(935, 30.0)) * (day_of_year(dates) > 310) * (np.arange(935) < 400)
    found = forecast(export(dates, {"A": sales, "B": sales * 0 + 9}), **ahead(dates, 125, 28)[1])
    assert (found["A"]["quantity"], "no_recent_sales" in codes(found["A"])) == (0, True)


def test_a_young_series_takes_the_season_of_its_item_or_category(random):
    dates, young = days(134, step=7), np.where(np.arange(134) >= 118, 1, np.nan)
    seasons = {"coat": bump(dates, 345, 4, 30), "hat": bump(dates, 170, 4, 30)}
    series = {
        (f"{kind} {number}", store): sell(random, 50 * season)
        for kind, season in seasons.items()
        for number in range(4)
        for store in "XY"
    }
    series["coat 9", "X"] = sell(random, 50 * seasons["coat"]) * young
    series["coat 0", "Z"] = sell(random, 50 * seasons["coat"]) * young
    listed = {item for item, _ in series}
    items = "item,category\n" + "".join(f"{item},{item.split()[0]}\n" for item in listed)
    coming, options = ahead(dates, 17, 4, 7)
    found, truth = (
        means(export(dates, series), items, **options),
        50 * bump(coming, 345, 4, 30).sum(),
    )
    assert [found["coat 9", "X"], found["coat 0", "Z"]] == pytest.approx([truth] * 2, rel=0.25)
    assert found["hat 0", "X"] == pytest.approx(200, rel=0.2)


def test_growth_carries_on_but_fades(random):
    dates = days(800)
    line = 50 + 0.1 * np.arange(1000)
    found = means(export(dates, {"A": sell(random, line[:800])}), **ahead(dates, 120, 28)[1])
    assert 1.03 * 28 * line[800] < found["A"] < 1.06 * line[920:948].sum()


def test_a_time_of_year_that_the_history_lacks_is_warned_of():
    dates = days(200)
    found = forecast(export(dates, {"A": np.full(200, 9)}), **ahead(dates, 120, 28)[1])
    assert "far_ahead" in codes(found["A"])


def on(dates, listed):
    return np.isin(dates, np.array(listed, "datetime64[D]"))


@pytest.mark.parametrize("source", ["country", "column"])
def test_a_moving_feast_and_its_eve(source, random):
    dates = days(1228)
    ascensions = [easter(year) + datetime.timedelta(39) for year in range(2023, 2027)]
    is_feast, is_eve = on(dates, ascensions), on(dates + DAY, ascensions)
    assert dates[-1] + DAY == np.datetime64(ascensions[-1])
    sales = sell(random, 100 * np.where(is_eve, 2.5, np.where(is_feast, 0.4, 1)))
    options, drivers = {"country": "de-bw"}, {}
    if source == "column":
        options, drivers = (
            {"future": f"date,holiday\n{ascensions[-1]},yes"},
            {"holiday": 1 * is_feast},
        )
    for cut, truth in ((-8, 100), (-1, 250), (None, 40)):
        text = export(
            dates[:cut], {"A": sales[:cut]}, **{name: one[:cut] for name, one in drivers.items()}
        )
        assert means(text, **options)["A"] == pytest.approx(truth, rel=0.25)


def test_a_date_that_is_special_every_year_needs_no_calendar(random):
    dates = days(1139)
    sales = sell(random, np.where(day_of_year(dates) == 44, 400, 40))
    assert means(export(dates, {"roses": sales}))["roses"] == pytest.approx(400, rel=0.25)
    assert means(export(dates[:-3], {"roses": sales[:-3]}))["roses"] == pytest.approx(40, rel=0.15)


def test_a_shop_that_closes_on_holidays_is_not_ordered_for(random):
    dates = days(1005)
    closed = on(
        dates, [f"{year}-{day}" for year in (2023, 2024, 2025) for day in ("10-03", "05-01")]
    )
    text = export(dates, {"A": np.where(closed, np.nan, sell(random, np.full(1005, 50.0)))})
    found = forecast(text, country="DE", periods=2)["A"]
    assert found["expected_demand"] == pytest.approx(50, rel=0.15)
    assert "closed_on_for_dates" in codes(found)


def test_an_unknown_country_or_region_is_refused():
    text = export(days(9), {"A": np.ones(9)})
    assert "ISO code" in refusal(text, country="Atlantis")
    assert "BW" in refusal(text, country="DE-XX")


@pytest.mark.parametrize(("gap", "count"), [(0, 1), (0, 7), (0, 28), (90, 1), (90, 28)])
def test_a_high_order_covers_as_often_as_it_claims(gap, count, random):
    dates, shape = days(500), (200, 500 + gap + count)
    level = np.exp(
        np.cumsum(random.normal(0, 0.015, shape), axis=1) + random.normal(3, 0.7, (200, 1))
    )
    sales = sell(random, level * np.tile([0.7, 0.8, 0.9, 1, 1.3, 1.8, 0.5], 99)[: shape[1]], 0.2)
    text = export(dates, {f"A{at:03}": one[:500] for at, one in enumerate(sales)})
    found = forecast(text, service_level=0.9, **ahead(dates, gap, count)[1])
    covered = sales[:, 500 + gap :].sum(axis=1) <= [one["quantity"] for one in found.values()]
    assert 0.84 <= covered.mean() <= 0.96


def test_fit_knows_the_season_too(random):
    dates = days(935)
    coming = ahead(dates, 125, 28)[0]
    request = {
        "sales": sell(random, 20 * bump(dates, 345, 8, 12)).tolist(),
        "dates": dates.tolist(),
    }
    answer = solve("demand/fit", request | {"for_dates": coming.tolist(), "include": ["history"]})
    assert answer["mean"] == pytest.approx(20 * bump(coming, 345, 8, 12).sum(), rel=0.15)
    assert (answer["method"], answer["forecaster"]) == (
        "exponential_smoothing",
        "pooled_regression",
    )
    assert max(answer["history"]["effects"], key=lambda one: one["factor"])["name"] == "season"


def test_a_country_has_the_holidays_that_most_of_its_regions_keep():
    def keeps(country, month, day):
        return datetime.date(2026, month, day) in public_holidays(country, range(2026, 2027), True)

    assert [keeps(country, 8, 31) for country in ("GB", "GB-SCT")] == [True, False]
    assert [keeps(country, 4, 6) for country in ("GB", "CH")] == [True, True]
    assert [keeps(country, 1, 6) for country in ("DE", "DE-BW")] == [False, True]
