import numpy as np
import pytest
from scipy import stats

import reference
from helpers import codes, refusal, solve

MODEL = "demand/fit"
WEEK = np.array([0.6, 0.7, 0.8, 1.0, 1.4, 2.0, 0.5])


def order(demand, ratio):
    request = {"price": 1, "cost": 1 - ratio, "demand": demand}
    return solve("newsvendor", request)["decision"]["quantity"]


def days(count, start=0, step=1):
    """Dates from a Monday."""
    return (
        (np.datetime64("2025-01-06") + step * np.arange(start, start + count)).astype(str).tolist()
    )


def shop(random, level, cv=0.15):
    mean = level * WEEK[np.arange(len(level)) % 7]
    return random.poisson(mean * random.gamma(cv**-2, cv**2, len(level)))


@pytest.mark.parametrize("family", reference.FAMILIES[:8])
def test_the_right_order_is_recovered_from_each_family(family, random):
    spec = reference.random_demand(random, family)
    sales = reference.draw(spec, random, 4000).tolist()
    for asked in ("auto", family, "empirical", "quantiles"):
        answer = solve(MODEL, {"sales": sales, "family": asked})
        assert order(answer["demand"], 0.8) == pytest.approx(
            order(spec, 0.8), abs=0.12 * answer["sd"] + 1
        )
        assert asked in ("auto", answer["demand"]["distribution"])


def test_the_censored_estimate_matches_scipy(random):
    demand, stock = random.gamma(6, 10, 600), random.uniform(40, 90, 600)
    sales = np.minimum(demand, stock)
    request = {"sales": sales.tolist(), "sold_out": (demand >= stock).tolist(), "family": "gamma"}
    shape, _, scale = stats.gamma.fit(
        stats.CensoredData.right_censored(sales, demand >= stock), floc=0
    )
    answer = solve(MODEL, request)
    assert (answer["mean"], answer["sd"]) == pytest.approx(
        (shape * scale, shape**0.5 * scale), rel=5e-3
    )


@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize("family", ["normal", "gamma", "negative_binomial"])
def test_censoring_is_undone_where_the_naive_fit_fails(family, dated, random):
    spec = {"distribution": family, "mean": 100, "sd": 25}
    aware, naive = [], []
    # A forecast follows its last periods, so any one of them is some percent off.
    for _ in range(6 if dated else 1):
        demand = np.round(reference.draw(spec, random, 900))
        stock = np.round(random.uniform(90, 115, 900))
        request = {"sales": np.minimum(demand, stock).tolist()} | (
            {"dates": days(900)} if dated else {}
        )
        marked = request | {"sold_out": (demand >= stock).tolist()}
        aware.append(order(solve(MODEL, marked)["demand"], 0.8))
        naive.append(order(solve(MODEL, request)["demand"], 0.8))
    assert np.mean(aware) == pytest.approx(order(spec, 0.8), rel=0.07 if dated else 0.04)
    assert np.mean(naive) < 0.92 * order(spec, 0.8)


def test_lumpy_demand_keeps_its_zeros(random):
    sales = (random.poisson(40, 300) * (random.random(300) < 0.3)).tolist()
    plain, dated = (
        solve(MODEL, {"sales": sales}),
        solve(MODEL, {"sales": sales, "dates": days(300)}),
    )
    assert (plain["method"], order(plain["demand"], 0.5)) == ("observed_frequencies", 0)
    assert "intermittent_demand" in codes(plain) & codes(dated)
    assert dated["quality"]["closed_periods"] < 20
    assert order(dated["demand"], 0.9) == pytest.approx(43, abs=15)


@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize(
    "sales", [[7], [3, 3], [0, 0, 0], [2.5, 4.0], [5] * 40, [0, 1, 0, 0]], ids=str
)
def test_short_and_flat_histories_give_a_usable_demand(sales, dated):
    answer = solve(MODEL, {"sales": sales} | ({"dates": days(len(sales))} if dated else {}))
    assert answer["mean"] == pytest.approx(np.mean(sales), rel=0.2)
    assert ("short_history" in codes(answer)) == (len(sales) < 14)
    assert order(answer["demand"], 0.5) <= 1.2 * max(sales)


def test_weekday_level_and_closed_days_are_followed(random):
    sales = shop(random, np.repeat([50.0, 100.0], [280, 35]))
    sales[6::7] = sales[100:112] = sales[313] = 0
    request = {"sales": sales.tolist(), "dates": days(315)}
    saturday = solve(MODEL, request | {"for_dates": days(1, 320)})
    assert saturday["mean"] == pytest.approx(200, rel=0.18)
    assert "closed_periods_ignored" in codes(saturday)
    sunday = solve(MODEL, request | {"for_dates": days(1, 321)})
    assert (sunday["mean"], "closed_on_for_dates" in codes(sunday)) == (0, True)
    week = solve(MODEL, request | {"for_dates": days(7, 315)})
    assert week["mean"] == pytest.approx(650, rel=0.18)
    until_saturday = {name: values[:-1] for name, values in request.items()}
    assert solve(MODEL, until_saturday)["for_dates"] == days(1, 315)


@pytest.mark.parametrize(("history", "ahead", "drift"), [(21, 1, 0), (42, 14, 0), (300, 14, 0.03)])
def test_intervals_cover_the_future_as_often_as_they_claim(history, ahead, drift, random):
    covered = []
    for _ in range(80):
        sales = shop(random, 60 * np.exp(np.cumsum(random.normal(0, drift, history + ahead))))
        request = {"sales": sales[:history].tolist(), "dates": days(history)}
        demand = solve(MODEL, request | {"for_dates": days(ahead, history)})["demand"]
        covered.append(order(demand, 0.1) <= sales[history:].sum() <= order(demand, 0.9))
    assert 0.65 <= np.mean(covered) <= 0.95


def test_weekly_and_monthly_histories_keep_their_period():
    weekly = {"sales": [70, 75, 68, 72, 71], "dates": days(5, step=7)}
    assert solve(MODEL, weekly)["for_dates"] == days(1, 35)
    assert refusal(MODEL, weekly | {"for_dates": days(7, 35)})[1] == "for_dates"
    monthly = {"sales": [9, 8, 7], "dates": ["2026-01-01", "2026-02-01", "2026-03-01"]}
    assert solve(MODEL, monthly)["for_dates"] == ["2026-04-01"]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"sold_out": [True] * 3}, "sold_out"),
        ({"sold_out": [True]}, "sold_out"),
        ({"sales": [1, -2, 3]}, "sales.1"),
        ({"for_dates": days(1)}, "dates"),
        ({"dates": days(3), "for_dates": days(1, 2)}, "for_dates"),
        ({"dates": [86400, 172800, 259200]}, "dates.0"),
        ({"sales": [1.5, 2], "family": "poisson"}, "family"),
    ],
)
def test_refusals(change, field):
    assert refusal(MODEL, {"sales": [4, 6, 5]} | change)[1] == field


def test_a_slow_seller_that_sells_out_gets_a_plain_count():
    sales = [0] * 18 + [1] * 7 + [2] * 4 + [3]
    request = {"sales": sales, "sold_out": [False] * 19 + [True] * 11}
    answer = solve(MODEL, request)
    assert (answer["demand"]["distribution"], "tail_unseen" in codes(answer)) == ("poisson", True)
    assert "tail_unseen" in codes(solve(MODEL, request | {"family": "gamma"}))


@pytest.mark.parametrize(("mean", "unit"), [(0.5, 1), (1.4, 1), (1.4, 0.37), (6, 1)])
def test_sell_outs_never_invent_a_tail(mean, unit, random):
    for _ in range(6):
        demand = unit * random.poisson(mean * random.gamma(1, 1, 30))
        stock = unit * random.integers(1, 2 + int(mean + 1), 30)
        request = {
            "sales": np.minimum(demand, stock).tolist(),
            "sold_out": (demand >= stock).tolist(),
        }
        answer = solve(MODEL, request)
        assert answer["mean"] < 3 * mean * unit
        assert answer["sd"] < 3 * stock.max()


def test_a_ceiling_and_a_trend_are_pointed_out(random):
    demand = random.poisson(20, 60)
    capped = {"sales": np.minimum(demand, 21).tolist()}
    assert "sales_at_ceiling" in codes(solve(MODEL, capped))
    assert "sales_at_ceiling" in codes(solve(MODEL, capped | {"dates": days(60)}))
    assert "sales_at_ceiling" not in codes(
        solve(MODEL, capped | {"sold_out": (demand >= 21).tolist()})
    )
    assert "trend_ignored" in codes(solve(MODEL, {"sales": (demand + np.arange(60)).tolist()}))
    assert not codes(solve(MODEL, {"sales": demand.tolist()}))
