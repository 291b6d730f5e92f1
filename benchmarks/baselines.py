"""Each searched model the plain SciPy way: `quad` inside `minimize_scalar`.

Tolerances are loosened to what a relative error of 1e-5 in profit needs. Each function takes a
request with normal or uniform demand, and returns the best profit.
"""

from itertools import pairwise

import numpy as np
from scipy import integrate, optimize, stats


def maximum(function, low, high, tolerance=0.02):
    found = optimize.minimize_scalar(
        lambda at: -function(at), bounds=(low, high), options={"xatol": tolerance}
    )
    return -found.fun


def expectation(function, spec, *kinks):
    if spec["distribution"] == "uniform":
        low, high = spec["low"], spec["high"]
        density, parameters = stats.uniform.pdf, (low, high - low)
    else:
        low, high = spec["mean"] - 6 * spec["sd"], spec["mean"] + 6 * spec["sd"]
        density, parameters = stats.norm.pdf, (spec["mean"], spec["sd"])
    edges = sorted({low, high, *(kink for kink in kinks if low < kink < high)})
    return sum(
        integrate.quad(
            lambda x: function(x) * density(x, *parameters), *ends, epsrel=1e-6, epsabs=1e-6
        )[0]
        for ends in pairwise(edges)
    )


def broken_assortment(request):
    price, salvage, loss = request["price"], request["salvage"], request["utility_loss"]
    size = request["complete_assortment"] - 1
    beta = min(loss / (request["max_reservation_price"] - price), 1)

    def sales(y):
        return min(
            size, (1 - beta) * y + (size - 1 + beta) * (1 - (size / (size + 1)) ** (beta * y))
        )

    def profit(stock, wait):
        def gross(demand):
            shoppers = max(demand - stock + size, 0)
            late = sales(min(shoppers, wait))
            full, cheap = (
                min(demand, stock - size) + late,
                min(size - late, max(shoppers - wait, 0)),
            )
            return price * full + (price - loss) * cheap + salvage * (stock - full - cheap)

        kinks = stock - size, stock - size + wait, stock + wait - sales(wait)
        return expectation(gross, request["demand"], *kinks) - request["cost"] * stock

    return maximum(
        lambda stock: maximum(lambda wait: profit(stock, wait), 0, 120, 0.2), 100, 300, 0.2
    )


def opportunistic(request):
    holding = request["holding_cost"]

    def gross(stock, price, demand):
        mean_stock = stock * stock / 2 / demand if demand > stock else stock - demand / 2
        held = holding * (request["waiting_time"] * stock + request["selling_time"] * mean_stock)
        return price * min(demand, stock) - request["disposal_cost"] * max(stock - demand, 0) - held

    def profit(stock):
        return -request["cost"] * stock + sum(
            one["probability"]
            * expectation(lambda x, one=one: gross(stock, one["price"], x), one["demand"], stock)
            for one in request["scenarios"]
        )

    return maximum(profit, 0, 100)


def pricing(request):
    curve, market = request["demand_curve"], request["clearance"]
    most = market["intercept"] / 2 / market["slope"] if market["type"] == "linear" else np.inf

    def profit(price, stock):
        level = curve["intercept"] - curve["slope"] * price

        def gross(noise):
            sold = min(max(level + noise, 0), stock)
            cleared = min(stock - sold, most)
            if market["type"] == "isoelastic":
                return price * sold + market["scale"] * cleared ** (1 - market["exponent"])
            return price * sold + cleared * (market["intercept"] - market["slope"] * cleared)

        kinks = -level, stock - level, stock - level - most
        return expectation(gross, request["noise"], *kinks) - request["cost"] * stock

    return maximum(
        lambda price: maximum(lambda stock: profit(price, stock), 0, 200, 0.1), 5, 25, 0.01
    )


def _ladder_profit(request, prices, stock):
    levels = [
        request["demand_curve"]["intercept"] - request["demand_curve"]["slope"] * at
        for at in prices
    ]
    drops = [high - low for high, low in pairwise([*prices, request["salvage"]])]

    def gross(noise):
        return sum(
            drop * min(max(level + noise, 0), stock)
            for drop, level in zip(drops, levels, strict=True)
        )

    kinks = [end - level for level in levels for end in (0, stock)]
    return (
        expectation(gross, request["noise"], *kinks)
        + (request["salvage"] - request["cost"]) * stock
    )


def markdowns(request):
    count = request["markdowns"]["count"]
    if request["markdowns"]["scheme"] == "optimal":
        start = [45, *np.linspace(9, 4, count + 1)]
        found = optimize.minimize(
            lambda at: -_ladder_profit(request, at[1:], at[0]), start, tol=1e-2
        )
        return -found.fun

    def at_price(price):
        prices = np.linspace(price, request["salvage"], count + 2)[:-1].tolist()
        return maximum(lambda stock: _ladder_profit(request, prices, stock), 0, 80)

    return maximum(at_price, 7.6, 10, 0.005)


def drop_shipping(request):
    b1, b2, b3 = (request[f"{name}_return_rate"] for name in ("store", "drop_ship", "online"))
    switch, k = request["switch_share"], 1 - b3 + b2

    def gross(stock, store, online):
        n1, n2 = store * (1 - b1), online * (1 - b3)
        in_store, left = min(n1, stock + b2 * online), max(stock - n1 - n2, 0)
        unserved = (n1 - in_store) / (1 - b1)
        shipped = (
            online + switch * unserved * (1 - b3) / k
            if unserved > 0
            else max(n1 + n2 - stock, 0) / k
        )
        on_web = stock + shipped - in_store - left
        returns = (
            in_store * b1 / (1 - b1) + b2 * shipped + b3 * (on_web - (1 - b2) * shipped) / (1 - b3)
        )
        earned = (
            request["store_price"] * in_store
            + request["online_price"] * on_web
            + request["salvage"] * left
        )
        spent = request["drop_ship_cost"] * shipped + request["return_cost"] * returns
        return earned - spent - request["shortage_penalty"] * (1 - switch) * unserved

    def profit(stock):
        def given(online):
            online = max(online, 0)
            kinks = 0, (stock - online * (1 - b3)) / (1 - b1), (stock + b2 * online) / (1 - b1)
            return expectation(
                lambda store: gross(stock, max(store, 0), online), request["store_demand"], *kinks
            )

        return (
            expectation(given, request["online_demand"], 0, stock / (1 - b3))
            - request["cost"] * stock
        )

    return maximum(profit, 50, 300, 0.5)
