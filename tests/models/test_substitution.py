from itertools import product

import numpy as np
import pytest
from scipy import optimize, stats

import reference
from helpers import assert_matches_simulation, codes, refusal, rules, solve, solve_batch
from newsvendor.catalog import substitution
from newsvendor.models.substitution.search import Planner
from newsvendor.solving import assortment
from newsvendor_schemas.substitution import SubstitutionRequest

MODEL = "assortment/substitution"
POLICIES = ("independent", "transfer_only", "substitution_only", "sequential", "joint")


def thesis(sd=30, **fields):
    shares = (0.03, 0.06, 0.09, 0.15, 0.25, 0.42)
    return {
        "price": 11,
        "cost": 8,
        "salvage": 3,
        "listing_cost": 10,
        "lost_if_unlisted": 0.3,
        "lost_if_sold_out": 0.3,
        "correlation": 0,
        "category_demand": {"distribution": "normal", "mean": 100, "sd": sd},
        "products": [{"id": at, "share": share} for at, share in enumerate(shares)],
    } | fields


def unequal(random, count, packs=False):
    products = [
        {
            "id": at,
            "demand": reference.random_demand(random, family, random.uniform(8, 60)),
            "price": random.uniform(9, 16),
            "cost": random.uniform(5, 8),
            "salvage": random.uniform(0, 3),
            "listing_cost": random.uniform(0, 40),
            "lost_if_unlisted": random.uniform(0.1, 0.9),
            "lost_if_sold_out": random.uniform(0.1, 0.9),
        }
        | ({"pack_size": int(random.choice([1, 5, 12]))} if packs else {})
        for at, family in enumerate(random.choice(reference.FAMILIES, count))
    ]
    return {"products": products, "correlation": random.uniform(0, 0.8)}


class Seasons:
    def __init__(self, request, random, size):
        self.request, products, rho = request, request["products"], request["correlation"]
        levels = stats.qmc.Sobol(len(products) + 1, rng=random).random(size)
        scores = stats.norm.ppf(np.clip(levels, 1e-12, 1 - 1e-12))
        levels = stats.norm.cdf(rho**0.5 * scores[:, -1:] + (1 - rho) ** 0.5 * scores[:, :-1])
        self.own, self.shares = np.empty_like(levels), np.empty(len(products))
        for at, one in enumerate(products):
            values, weights = reference.points(one["demand"], 20_000)
            order = np.argsort(values)
            self.own[:, at] = values[order][
                np.searchsorted(np.cumsum(weights[order])[:-1], levels[:, at])
            ]
            self.shares[at] = values @ weights

    def field(self, name):
        return np.array([one[name] for one in self.request["products"]])

    def money(self, listed, stock):
        shares, listed = self.shares, np.array(listed, bool)
        moving = (shares * (1 - self.field("lost_if_unlisted")))[~listed].sum()
        gained = shares * moving / max(shares[listed].sum(), 1e-9)
        if "transfer" in self.request:
            gained[:] = 0
            for move in self.request["transfer"]:
                gained[move["to"]] += move["share"] * shares[move["from"]] * ~listed[move["from"]]
        first = self.own * listed * (1 + gained / shares)
        alpha = np.zeros((len(listed), len(listed)))
        for source, target in product(np.flatnonzero(listed), repeat=2):
            if source != target:
                staying = 1 - self.field("lost_if_sold_out")[source]
                alpha[source, target] = (
                    staying * shares[target] / (shares[listed].sum() - shares[source])
                )
        if "substitution" in self.request:
            alpha[:] = 0
            for switch in self.request["substitution"]:
                alpha[switch["from"], switch["to"]] = switch["share"]
        sold = np.minimum(first + np.maximum(first - stock, 0) @ alpha, stock)
        return {
            "sales_revenue": sold @ self.field("price"),
            "salvage_revenue": (stock - sold) @ self.field("salvage"),
            "purchase_cost": -stock @ self.field("cost"),
            "listing_cost": -(self.field("listing_cost") @ listed),
        }

    def profit(self, listed, stock):
        return sum(self.money(listed, np.abs(stock) * listed).values()).mean()


def decided(answer):
    products = answer["decision"]["products"]
    return [np.array([one[name] for one in products]) for name in ("listed", "quantity")]


@pytest.mark.parametrize(
    ("sd", "sizes"),
    [(10, (6, 3, 6, 3, 3)), (20, (6, 3, 6, 3, 3)), (30, (6, 2, 6, 2, 3)), (40, (6, 2, 6, 2, 3))],
)
def test_ma_table_3_1(sd, sizes):
    answer = solve(MODEL, thesis(sd, include=["comparisons"]))
    found = rules(answer) | {"joint": answer}
    assert tuple(decided(found[policy])[0].sum() for policy in POLICIES) == sizes
    assert min(rule["profit_given_up"] for rule in answer["comparisons"]) > -0.01


def test_without_substitution_the_answer_is_exact_and_classic():
    answer = solve(MODEL, thesis(policy="independent"))
    whole = {"price": 11, "cost": 8, "salvage": 3, "demand": thesis()["category_demand"]}
    assert answer["expected_profit"] == pytest.approx(
        solve("newsvendor", whole)["expected_profit"] - 60
    )
    assert (answer["standard_error"], answer["optimality"]) == (0, "proven")
    together = solve(MODEL, thesis(correlation=1))
    transfer = solve(MODEL, thesis(policy="transfer_only"))
    assert together["expected_profit"] == pytest.approx(transfer["expected_profit"], rel=1e-5)


@pytest.mark.parametrize("matrix", [False, True] * 2)
def test_a_simulated_season_confirms_money_risk_and_flows(matrix, random):
    request = unequal(random, 5, packs=matrix) | {"include": ["risk", "curve"]}
    if matrix:
        request["substitution"] = [{"from": at, "to": at + 1, "share": 0.7} for at in range(4)]
        request["products"][0]["quantity"], request["products"][4]["listed"] = 60, False
    answer = solve(MODEL, request)
    listed, stock = decided(answer)
    lines = Seasons(request, random, 1 << 17).money(listed, stock)
    assert_matches_simulation(answer, lines)
    error = 5 * answer["standard_error"] + 3e-4 * abs(answer["expected_profit"])
    assert answer["expected_profit"] == pytest.approx(sum(lines.values()).mean(), abs=error)
    units = answer["units"]
    assert units["sold"] + units["lost_unlisted"] + units["lost_sold_out"] == pytest.approx(
        units["demand"]
    )
    assert units["sold"] + units["leftover"] == pytest.approx(stock.sum())
    assert {"size": listed.sum(), "expected_profit": answer["expected_profit"]} in answer["curve"]
    if matrix:
        assert (stock[0], listed[4]) == (60, False)
        assert not (stock % [one["pack_size"] for one in request["products"]]).any()


@pytest.mark.parametrize("trial", range(4))
def test_brute_force_agrees(trial, random):
    request = unequal(random, 3)
    rough, precise = Seasons(request, random, 2048), Seasons(request, random, 1 << 16)
    rivals = [0.0]
    for listed in np.array(list(product([False, True], repeat=3))[1:]):
        starts = [rough.shares * scale for scale in product([0.01, 1.3], repeat=3)]
        start = max(starts, key=lambda stock, listed=listed: rough.profit(listed, stock))
        found = optimize.minimize(
            lambda stock, listed=listed: -rough.profit(listed, stock), start, method="Powell"
        )
        rivals.append(precise.profit(listed, found.x))
    assert precise.profit(*decided(solve(MODEL, request))) >= 0.9995 * max(rivals)


@pytest.mark.parametrize(
    ("count", "packs"), [(5, True), (6, False), (7, True), (7, False), (8, False)]
)
def test_the_large_range_search_is_within_a_thousandth(count, packs, random):
    given = unequal(random, count, packs) | ({"max_products": 3} if random.random() < 0.3 else {})
    request = SubstitutionRequest.model_validate(given)
    profits = {}
    with np.errstate(all="ignore"):
        market = substitution.market_of(request)
        for most in (0, 256):
            listed, stock, method = Planner(market, assortment.rules_of(request), most).decide(
                "joint"
            )
            profits[method] = market.report(listed, stock, True).chosen.expected_profit
    assert profits["local_search"] >= 0.999 * profits["enumeration"]


@pytest.mark.parametrize("trial", range(4))
def test_certain_demand_matches_a_search_of_its_kinks(trial, random):
    request = unequal(random, 3) | {"policy": "substitution_only"}
    for one in request["products"]:
        one |= {"demand": {"distribution": "normal", "mean": random.uniform(10, 60), "sd": 0}}
        one["lost_if_sold_out"] /= 2
    season, everything = Seasons(request, random, 1), np.ones(3, bool)
    found = optimize.differential_evolution(
        lambda stock: -season.profit(everything, stock),
        [(0, 180)] * 3,
        rng=1,
        tol=1e-4,
        polish=False,
    )
    assert solve(MODEL, request)["expected_profit"] >= -found.fun * (1 - 1e-3)


def test_thirty_products_and_a_batch(random):
    request = unequal(random, 30)
    answer, again = solve_batch(MODEL, [request, request | {"policy": "sequential"}])
    assert (answer["optimality"], answer["method"]) == ("searched", "local_search")
    assert answer["expected_profit"] >= again["expected_profit"] - 3 * answer["standard_error"]
    assert again == solve(MODEL, request | {"policy": "sequential"})


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"correlation": None}, "correlation"),
        ({"category_demand": None}, "category_demand"),
        ({"products": thesis()["products"][:5]}, "products"),
        ({"products": [{"id": at, "share": 0.01} for at in range(101)]}, "products"),
        (
            {"substitution": [{"from": 0, "to": at, "share": 0.6} for at in (1, 2)]},
            "substitution.1.share",
        ),
        ({"substitution": [{"from": 0, "to": 9, "share": 0.6}]}, "substitution.0.to"),
        ({"policy": "independent", "max_products": 2}, "max_products"),
    ],
)
def test_refusals(change, expected):
    assert refusal(MODEL, thesis(**change))[1] == expected


def test_an_assumed_loss_is_pointed_out():
    assert codes(solve(MODEL, thesis(lost_if_sold_out=None))) >= {"no_switching_assumed"}


def next_size(count, share):
    return [{"from": at, "to": at + 1, "share": share} for at in range(count - 1)]


@pytest.mark.parametrize("policy", ["transfer_only", "joint"])
def test_one_way_transfer_against_simulation_of_every_range(policy, random):
    request = unequal(random, 4) | {
        "transfer": next_size(4, 0.8),
        "policy": policy,
        "max_products": 2,
    }
    request |= {"substitution": [] if policy == "transfer_only" else next_size(4, 0.5)}
    answer, seasons = solve(MODEL, request), Seasons(request, random, 2**13)
    assert seasons.profit(*decided(answer)) == pytest.approx(answer["expected_profit"], rel=0.01)
    for listed in product([False, True], repeat=4):
        if 0 < sum(listed) <= 2:
            found = optimize.minimize(
                lambda stock, listed=listed: -seasons.profit(listed, stock),
                seasons.shares,
                method="Powell",
                options={"xtol": 0.05, "ftol": 1e-3},
            )
            assert answer["expected_profit"] >= -found.fun * 0.99


def test_an_unlisted_size_sends_its_shoppers_to_the_next_one_only():
    request = thesis(transfer=next_size(6, 0.5), policy="transfer_only")
    for at, one in enumerate(request["products"]):
        one["listed"] = at not in (0, 3, 4)
    products = solve(MODEL, request)["decision"]["products"]
    expected = [0, 1.5, 0, 0, 0, 12.5]
    assert [one["transferred_demand"] for one in products] == pytest.approx(expected, rel=1e-3)
    assert refusal(MODEL, thesis(transfer=[{"from": 0, "to": 9, "share": 1}]))[1] == "transfer.0.to"
    request["products"][1]["share"], request["products"][0]["share"] = 0, 0.09
    assert refusal(MODEL, request)[1] == "products.1"


def test_splitting_a_category_warns_of_too_little_spread():
    ten = thesis(products=[{"id": at, "share": 0.1} for at in range(10)], policy="independent")
    (notice,) = solve(
        MODEL, ten | {"category_demand": {"distribution": "gamma", "mean": 200, "sd": 30}}
    )["warnings"]
    assert "about 9.49, not the 30 stated" in notice["message"]
    assert "category_spread_shrinks" not in codes(solve(MODEL, ten | {"correlation": 0.95}))
    counts = {"category_demand": {"distribution": "poisson", "mean": 20}, "correlation": 1}
    assert codes(solve(MODEL, ten | counts)) == {"shares_too_steady"}
