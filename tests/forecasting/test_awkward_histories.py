"""No history, however odd, may give an absurd forecast."""

import numpy as np
import pytest
from awkward import KINDS, LENGTHS, PERIODS, dates, fit, order, steady

from helpers import codes, solve
from newsvendor.demand.counts import NegativeBinomial
from newsvendor.demand.cut import Demand
from newsvendor.planning.plan import make_plan
from newsvendor.planning.shop.read import Files
from newsvendor_schemas import PlanOptions


def plan(columns, period, **options):
    """The results for a column of sales for each item, exported without its zeros."""
    days = dates(period, len(next(iter(columns.values()))))
    rows = [
        f"{day},{store},{item},{units}"
        for (item, store), sales in columns.items()
        for day, units in zip(days, sales, strict=True)
        if units
    ]
    sales = "\n".join(["date,store,item,units", *rows]).encode()
    results = make_plan(Files.of(sales), PlanOptions(**{"service_level": 0.5} | options))["results"]
    return {(one["item"], one["store"]): one for one in results}


@pytest.mark.parametrize("period", PERIODS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_high_order_stays_near_the_largest_sale(kind, period, random):
    count, ahead = random.integers(*LENGTHS[period]), int(random.choice([1, 4, 7]))
    columns = {(f"item {number}", "S"): kind(random, period, count) for number in range(20)}
    results = plan(
        columns | {("busy", "S"): np.full(count, 10**6)}, period, service_level=0.99, periods=ahead
    )
    for key, sales in columns.items():
        if sales.any():
            assert results[key]["quantity"] <= 3 * sales.max() * ahead + 5
    for _ in range(8):
        sales = kind(random, period, random.integers(*LENGTHS[period]))
        assert order(fit(sales, period, ahead), 0.99) <= 3 * sales.max() * ahead + 5


@pytest.mark.parametrize("period", PERIODS)
@pytest.mark.parametrize("place", [-1, -2, -6, 0])
def test_one_freak_sale_is_named_and_hardly_moves_the_median(period, place, random):
    for _ in range(4):
        sales = steady(random, period, random.integers(*LENGTHS[period]))
        before = fit(sales, period)
        sales[place] = sales.max() * random.choice([10, 50, 1000])
        after = fit(sales, period)
        assert order(after, 0.5) == pytest.approx(order(before, 0.5), rel=0.29)
        (named,) = [one["message"] for one in after["warnings"] if one["code"] == "unusual_sales"]
        assert f"{sales[place]} on {dates(period, len(sales))[place]}" in named
        assert "unusual_sales" not in codes(before)


def test_a_new_level_and_a_busy_weekday_are_no_freaks():
    assert "unusual_sales" not in codes(fit([10] * 40 + [100, 110], "day"))
    assert "unusual_sales" not in codes(fit([10, 9, 11, 10, 12, 60, 8] * 4, "day"))


def test_a_quiet_weekday_stays_quiet(random):
    sales = random.poisson(np.tile([5, 1000, 1000, 1000, 1000, 1000, 1000], 8))
    assert 3 <= order(fit(sales, "day"), 0.5) <= 8


@pytest.mark.parametrize(
    ("period", "short", "long"), [("day", 3, 70), ("week", 1, 11), ("month", 1, 4)]
)
def test_silence_ends_a_steady_seller_but_not_a_slow_one(period, short, long):
    busy, slow = np.full(36, 40), np.tile([0, 0, 0, 0, 0, 1], 6)
    histories = {
        "busy": np.append(busy, [40] * long),
        "paused": np.append(busy, [40] * (long - short) + [0] * short),
        "ended": np.append(busy, [0] * long),
        "slow": np.append(np.resize(slow, 36 + long - short)[::-1], [0] * short),
    }
    columns = {(name, "S"): sales for name, sales in histories.items()}
    found = plan(columns | {("large", "S"): 100 * histories["busy"]}, period, service_level=0.95)
    assert found["ended", "S"]["quantity"] == 0
    assert "no_recent_sales" in codes(found["ended", "S"])
    assert found["paused", "S"]["quantity"] == pytest.approx(40, abs=2)
    assert found["slow", "S"]["expected_demand"] > 0.05
    assert "no_recent_sales" not in codes(found["slow", "S"])


def test_a_store_is_shut_after_longer_than_a_holiday():
    def store(silent):
        return np.append(np.full(70 - silent, 40), np.zeros(silent, int))

    columns = {
        ("A", name): store(silent) for name, silent in (("open", 0), ("away", 9), ("shut", 30))
    }
    found = plan(columns | {("slow", "shut"): 1 * (np.arange(70) == 30)}, "day", service_level=0.99)
    assert [found["A", name]["quantity"] for name in ("open", "away")] == pytest.approx(
        [40, 40], abs=2
    )
    for item in ("A", "slow"):
        assert found[item, "shut"]["quantity"] == 0
        assert "no_recent_sales" in codes(found[item, "shut"])


@pytest.mark.parametrize("period", PERIODS)
@pytest.mark.parametrize("age", [1, 2, 5])
def test_a_new_item_starts_at_its_first_sale(period, age):
    columns = {("old", "S"): np.full(30, 9), ("new", "S"): 40 * (np.arange(30) >= 30 - age)}
    new = plan(columns, period)["new", "S"]
    assert (30 <= new["quantity"] <= 45, codes(new)) == (True, {"short_history"})


def test_an_item_out_of_season_gets_nothing(random):
    sales = random.poisson(30, 600) * (np.arange(600) % 365 < 120)
    assert order(fit(sales, "day", 7), 0.99) <= 1


@pytest.mark.parametrize(("mean", "shelf"), [(0.4, 1), (1.4, 2)])
def test_a_slow_seller_that_sells_out_is_not_overstated(mean, shelf, random):
    demands = random.poisson(mean, (12, 200))
    fits = [fit(np.minimum(one, shelf), "day", sold_out=(one >= shelf).tolist()) for one in demands]
    assert np.mean([one["mean"] for one in fits]) == pytest.approx(mean, rel=0.2)


def test_a_mistyped_year_does_not_move_a_fit():
    request = {"sales": [10] * 21, "dates": [*dates("day", 20), "2031-01-10"]}
    answer = solve("demand/fit", request)
    assert (answer["for_dates"], "stray_dates" in codes(answer)) == (["2021-01-24"], True)


def test_the_sd_of_counts_needs_no_table():
    """A table as wide as the widest item's tail made one item slow down all the others."""
    counts = NegativeBinomial(np.array([0.05, 5.0]), np.array([300.0, 3.0]))
    assert Demand(counts).sd.tolist() == [300, 3]
    assert "atoms" not in vars(counts)
