import mpmath
import numpy as np
import pytest
from pydantic import TypeAdapter

import reference
from helpers import codes, refusal, solve
from newsvendor.demand.cut import Demand
from newsvendor.solving import inputs
from newsvendor_schemas.demand import Distribution

ITEM = {"price": 10, "cost": 6, "salvage": 2}
AWKWARD = [
    {"distribution": "gamma", "mean": 10, "sd": 60},
    {"distribution": "gamma", "mean": 1000, "sd": 1},
    {"distribution": "lognormal", "mean": 10, "sd": 25},
    {"distribution": "normal", "mean": -5, "sd": 10},
    {"distribution": "poisson", "mean": 0.02},
    {"distribution": "poisson", "mean": 3e5},
    {"distribution": "negative_binomial", "mean": 900, "sd": 800},
    {"distribution": "triangular", "low": 0, "mode": 0, "high": 9},
    {"distribution": "triangular", "low": -4, "mode": 9, "high": 9},
    {"distribution": "quantiles", "levels": [0.2, 0.5, 0.6, 0.9], "values": [0, 3, 3, 20]},
]


def build(spec):
    return Demand(inputs.distribution([TypeAdapter(Distribution).validate_python(spec)]))


@pytest.fixture(autouse=True)
def _quiet_overflow():
    with np.errstate(all="ignore"):
        yield


@pytest.mark.parametrize("spec", [*reference.FAMILIES, *AWKWARD], ids=str)
def test_moments_and_quadrature_match_scipy(spec, random):
    spec = reference.random_demand(random, spec) if isinstance(spec, str) else spec
    demand = build(spec)
    for stock in demand.mean * [0, 0.3, 1, 1.001, 2.5]:
        values, weights = reference.points(spec, 40_000, [stock])
        at, close = np.array([stock]), {"rel": 3e-6, "abs": 1e-8 * demand.mean[0]}
        sold, leftover, short = demand.split(at)
        assert sold == pytest.approx(weights @ np.minimum(values, stock), **close)
        assert leftover == pytest.approx(weights @ np.maximum(stock - values, 0), **close)
        assert short == pytest.approx(weights @ np.maximum(values - stock, 0), **close)
        assert demand.cdf(at) == pytest.approx(weights @ (values <= stock + 1e-100), abs=2e-3)
        nodes, shares = demand.nodes(0 * at, at)
        rooted = weights @ (np.maximum(stock - values, 0) ** 0.4 * (values > 0))
        assert (shares * (stock - nodes) ** 0.4).sum() == pytest.approx(rooted, rel=5e-5, abs=1e-9)
    assert demand.sd == pytest.approx(np.sqrt(weights @ (values - demand.mean) ** 2), rel=1e-4)


@pytest.mark.parametrize("family", reference.FAMILIES[:8])
def test_quantiles_match_scipy_far_into_both_tails(family, random):
    spec = reference.random_demand(random, family)
    law, base = reference.frozen(spec), build(spec).base
    tails = np.array([[1e-11], [1e-4], [0.3]])
    assert base.quantile(tails, 1 - tails) == pytest.approx(law.ppf(tails), rel=1e-7)
    assert base.quantile(1 - tails, tails) == pytest.approx(law.isf(tails), rel=1e-7)


def test_shortage_keeps_its_digits_in_a_far_tail():
    with mpmath.workdps(60):
        normal = 10 * (mpmath.npdf(12) - 12 * mpmath.ncdf(-12))
        gamma = 25 * (4 * mpmath.gammainc(5, 80) / 24 - 80 * mpmath.gammainc(4, 80) / 6)
        poisson = sum(
            (count - 40) * mpmath.exp(-3) * 3**count / mpmath.factorial(count)
            for count in range(41, 120)
        )
    for spec, stock, expected in (
        ({"distribution": "normal", "mean": 100, "sd": 10}, 220, normal),
        ({"distribution": "gamma", "mean": 100, "sd": 50}, 2000, gamma),
        ({"distribution": "poisson", "mean": 3}, 40, poisson),
    ):
        short = build(spec).split(np.array([float(stock)]))[2]
        assert short == pytest.approx(float(expected), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "spec",
    [
        *({"distribution": name, "mean": 40, "sd": 0} for name in reference.FAMILIES[:4]),
        {"distribution": "gamma", "mean": 40, "sd": 1e-10},
        {"distribution": "uniform", "low": 40, "high": 40},
        {"distribution": "triangular", "low": 40, "mode": 40, "high": 40},
        {"distribution": "empirical", "values": [40, 90], "weights": [3, 0]},
        {"distribution": "quantiles", "levels": [0.1, 0.9], "values": [40, 40]},
    ],
)
def test_certain_demand_is_ordered_exactly(spec):
    answer = solve("newsvendor", ITEM | {"demand": spec, "include": ["risk"]})
    assert answer["decision"]["quantity"] == pytest.approx(40, rel=1e-11)
    assert answer["expected_profit"] == pytest.approx(160, rel=1e-10)
    assert answer["risk"]["profit_sd"] == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("mean", [1e6, 1e8, 1e10])
def test_huge_counts_stay_right_in_the_far_tail(mean):
    stock = mean + 5 * mean**0.5
    counts = stock + np.arange(1, 5 * mean**0.5)
    with mpmath.workdps(40):
        first = mpmath.exp(counts[0] * mpmath.log(mean) - mean - mpmath.loggamma(counts[0] + 1))
    chances = float(first) * np.cumprod(np.append(1, mean / counts[1:]))
    demand = build({"distribution": "poisson", "mean": mean})
    assert demand.survival(np.array([stock])) == pytest.approx(chances.sum(), rel=1e-8, abs=0)
    assert demand.split(np.array([stock]))[2] == pytest.approx(chances @ (counts - stock), rel=1e-6)
    gamma, level = build({"distribution": "gamma", "mean": 1, "sd": 1e-4}), np.array([1e-7])
    assert gamma.cdf(gamma.quantile(level)) == pytest.approx(level, rel=1e-5, abs=0)


def test_cut_and_extrapolation_are_pointed_out():
    wide = {"distribution": "normal", "mean": 10, "sd": 20}
    assert codes(solve("newsvendor", ITEM | {"demand": wide})) == {"negative_demand_cut"}
    narrow = {"distribution": "quantiles", "levels": [0.2, 0.4], "values": [20, 30]}
    assert codes(solve("newsvendor", ITEM | {"demand": narrow})) == {"beyond_given_quantiles"}


@pytest.mark.parametrize(
    ("spec", "field"),
    [
        ({"distribution": "negative_binomial", "mean": 9, "sd": 2}, "sd"),
        ({"distribution": "gamma", "mean": 0, "sd": 2}, "sd"),
        ({"distribution": "uniform", "low": 3, "high": 2}, "high"),
        ({"distribution": "triangular", "low": 0, "mode": 3, "high": 2}, "mode"),
        ({"distribution": "empirical", "values": []}, "values"),
        ({"distribution": "empirical", "values": [1, True]}, "values.1"),
        ({"distribution": "empirical", "values": [1], "weights": [0]}, "weights"),
        ({"distribution": "quantiles", "levels": [0.5, 0.4], "values": [1, 2]}, "levels"),
        ({"distribution": "quantiles", "levels": [0.4, 0.5], "values": [2, 1]}, "values"),
        ({"mean": 3}, "distribution"),
        ({"distribution": "gauss"}, "distribution"),
    ],
)
def test_an_impossible_distribution_is_refused_by_name(spec, field):
    assert refusal("newsvendor", ITEM | {"demand": spec}) == ("invalid_request", f"demand.{field}")
