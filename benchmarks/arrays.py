"""The Python API against stockpyl, inventorize and the bare formula."""

import numpy as np
from benchmarks import peers
from benchmarks.measuring import header, seconds, versus
from scipy import special

import newsvendor
from newsvendor_schemas import NewsvendorRequest

MILLION = 10**6


def bare_formula(price, cost, salvage, mean, sd):
    """Quantity and profit only, with no checks and no cut at zero."""
    score = special.ndtri((price - cost) / (price - salvage))
    density = np.exp(-score * score / 2) / np.sqrt(2 * np.pi)
    return mean + sd * score, (price - cost) * mean - (price - salvage) * sd * density


def main():
    given, few = peers.items(MILLION), peers.items(20)
    for family in ("normal", "gamma"):
        theirs = [peers.stockpyl(family, *item) for item in peers.rows(few)]
        np.testing.assert_allclose(newsvendor.solve_arrays(family, **few).quantity, theirs)
    ours = newsvendor.solve_arrays("normal", **few)
    np.testing.assert_allclose(ours.expected_profit, peers.inventorize(**few)["profit"], rtol=2e-3)

    header("In process, per item", "Ours", "Peer", "Speed-up")
    normal = seconds(lambda: newsvendor.solve_arrays("normal", **given), 9) / MILLION
    versus("A million normal items, against stockpyl", normal, peers.stockpyl_seconds("normal"))
    versus(
        "… against inventorize",
        normal,
        seconds(lambda: peers.inventorize(**given), 9) / MILLION,
    )
    versus(
        "… against the bare formula",
        normal,
        seconds(lambda: bare_formula(**given)) / MILLION,
    )
    peer = peers.stockpyl_seconds("gamma")
    gamma = seconds(lambda: newsvendor.solve_arrays("gamma", **given), 2) / MILLION
    versus("A million gamma items, against stockpyl", gamma, peer)

    def one_at_a_time():
        for price, cost, salvage, mean, sd in peers.rows(few):
            demand = {"distribution": "gamma", "mean": mean, "sd": sd}
            newsvendor.solve(
                NewsvendorRequest(price=price, cost=cost, salvage=salvage, demand=demand)
            )

    versus("One gamma call, against stockpyl", seconds(one_at_a_time) / 20, peer)
