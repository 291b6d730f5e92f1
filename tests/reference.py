"""Independent arithmetic for the tests. It shares no code with the service."""

import numpy as np
from scipy import stats

FAMILIES = (
    "normal",
    "lognormal",
    "gamma",
    "negative_binomial",
    "poisson",
    "exponential",
    "uniform",
    "triangular",
    "empirical",
    "quantiles",
)
DISCRETE = ("negative_binomial", "poisson", "empirical")


class StraightLines:
    def __init__(self, levels, values):
        low = values[0] - levels[0] * (values[1] - values[0]) / (levels[1] - levels[0])
        high = values[-1] + (1 - levels[-1]) * (values[-1] - values[-2]) / (levels[-1] - levels[-2])
        self.levels, self.values = [0, *levels, 1], [low, *values, high]

    def ppf(self, level):
        return np.interp(level, self.levels, self.values)

    def cdf(self, value):
        return np.interp(value, self.values, self.levels)


def frozen(spec):
    mean, sd = spec.get("mean"), spec.get("sd")
    match spec["distribution"]:
        case "normal":
            return stats.norm(mean, sd)
        case "lognormal":
            spread = 1 + (sd / mean) ** 2
            return stats.lognorm(np.sqrt(np.log(spread)), scale=mean / np.sqrt(spread))
        case "gamma":
            return stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)
        case "negative_binomial":
            return stats.nbinom(mean**2 / (sd**2 - mean), mean / sd**2)
        case "poisson":
            return stats.poisson(mean)
        case "exponential":
            return stats.expon(scale=mean)
        case "uniform":
            return stats.uniform(spec["low"], spec["high"] - spec["low"])
        case "triangular":
            width = spec["high"] - spec["low"]
            return stats.triang((spec["mode"] - spec["low"]) / width, spec["low"], width)
    return StraightLines(spec["levels"], spec["values"])


def points(spec, count=4000, cuts=(), cut=True):
    """Values and probabilities: exact if discrete, else two Gauss points in each of many cells."""
    if spec["distribution"] == "empirical":
        values = np.array(spec["values"], float)
        weights = np.array(spec.get("weights", np.ones(len(values))), float)
    elif spec.get("sd") == 0:
        values, weights = np.array([float(spec["mean"])]), np.ones(1)
    elif spec["distribution"] in DISCRETE:
        law = frozen(spec)
        values = np.arange(law.ppf(1e-13), law.isf(1e-13) + 1)
        weights = law.pmf(values)
    else:
        law = frozen(spec)
        edges = stats.norm.cdf(np.linspace(-7, 7, count // 2))
        marks = np.clip(law.cdf([0, *cuts]), edges[0], edges[-1])
        edges = np.unique([*edges, *marks])
        shares = np.array([[0.5 - 12**-0.5], [0.5 + 12**-0.5]])
        values = law.ppf(edges[:-1] + shares * np.diff(edges)).ravel()
        weights = np.tile(np.diff(edges), 2)
    return np.maximum(values, 0) if cut else values, weights / weights.sum()


def averaged(spec, lines, cut=True):
    """From `lines(stock, demand)` to the `gross(detail)(stock)` that `assert_best` takes."""

    def gross(detail):
        values, weights = points(spec, detail, cut=cut)
        return lambda stock: sum(lines(stock, values).values()) @ weights

    return gross


def draw(spec, random, size=400_000, cut=True):
    if spec["distribution"] in DISCRETE or spec.get("sd") == 0:
        values, weights = points(spec, cut=cut)
        return random.choice(values, size, p=weights)
    values = frozen(spec).ppf(random.random(size))
    return np.maximum(values, 0) if cut else values


def random_demand(random, family, size=None):
    if family in AWKWARD:
        return awkward_demand(random, family)
    mean = size or float(random.uniform(15, 120))
    sd = mean * float(random.uniform(0.1, 0.7))
    fields = {
        "poisson": {"mean": mean},
        "exponential": {"mean": mean},
        "negative_binomial": {"mean": mean, "sd": float(np.sqrt(mean + (sd / 2) ** 2))},
        "uniform": {"low": mean - 1.7 * sd, "high": mean + 1.7 * sd},
        "triangular": {"low": mean - 1.7 * sd, "mode": mean - sd / 2, "high": mean + 3 * sd},
        "empirical": {
            "values": np.round(mean * random.gamma(4, 0.25, 9), 2).tolist(),
            "weights": random.integers(1, 5, 9).tolist(),
        },
        "quantiles": {
            "levels": [0.1, 0.45, 0.8, 0.95],
            "values": np.sort(mean * random.uniform(0.3, 2, 4)).tolist(),
        },
    }
    return {"distribution": family, **fields.get(family, {"mean": mean, "sd": sd})}


AWKWARD = ("mostly_lowest", "mostly_highest", "rare_sales", "mostly_below_zero", "flat_start")


def awkward_demand(random, kind):
    """Much of the probability on one point, which `random_demand` never draws."""
    values = np.sort(random.choice(40, random.integers(2, 5), replace=False)).tolist()
    heavy = [int(random.choice([1, 4, 9, 19, 99]))] + [1] * (len(values) - 1)
    low = float(random.choice([0, 10]))
    return {
        "mostly_lowest": {"distribution": "empirical", "values": values, "weights": heavy},
        "mostly_highest": {"distribution": "empirical", "values": values, "weights": heavy[::-1]},
        "rare_sales": {"distribution": "poisson", "mean": random.uniform(0.02, 0.7)},
        "mostly_below_zero": {"distribution": "normal", "mean": 1.0, "sd": random.uniform(5, 20)},
        "flat_start": {
            "distribution": "quantiles",
            "levels": [0.1, random.uniform(0.5, 0.9), 0.95],
            "values": [low, low, 30],
        },
    }[kind]


TERMS = ("none", "on_hand", "pack", "bounds", "fixed_cost", "all_units", "incremental", "all")


def cases(*variants):
    """Every family with every variant; the order terms take turns."""
    return [
        (family, variant, TERMS[(row + 3 * place) % len(TERMS)])
        for row, family in enumerate(FAMILIES)
        for place, variant in enumerate(variants)
    ]


def with_terms(request, random, kind, size):
    if kind == "none":
        return request
    return request | {"order": random_terms(random, kind, size, request["cost"])}


def random_curve(random, family, kind):
    """A curve and its noise, with demand near 60 at a price of 10."""
    if kind == "linear":
        curve = {"type": kind, "intercept": random.uniform(70, 130), "slope": random.uniform(4, 8)}
        return {"demand_curve": curve, "noise": random_demand(random, family, 25)}
    size = 6 if family in ("poisson", "negative_binomial") else 1
    elasticity = random.uniform(1.8, 4.5)
    curve = {"type": kind, "scale": 60 / size * 10**elasticity, "elasticity": elasticity}
    return {"demand_curve": curve, "noise": random_demand(random, family, size)}


def demand_at(request, price, noise):
    curve = request["demand_curve"]
    if curve["type"] == "linear":
        return np.maximum(curve["intercept"] - curve["slope"] * price + noise, 0)
    return np.maximum(curve["scale"] * price ** -curve["elasticity"] * noise, 0)


def random_terms(random, kind, size, cost):
    breaks = [
        {"from_quantity": round(size * random.uniform(0.4, 0.9)), "cost": cost * 0.95},
        {"from_quantity": round(size * random.uniform(1.1, 1.6)), "cost": cost * 0.85},
    ]
    parts = {
        "none": {},
        "on_hand": {"on_hand": size * random.uniform(0, 1.2)},
        "pack": {"pack_size": int(random.choice([1, 3, 12]))},
        "bounds": {
            "min_quantity": size * random.uniform(0.3, 1.2),
            "max_quantity": size * random.uniform(1.2, 1.5),
        },
        "fixed_cost": {"fixed_cost": cost * size * random.uniform(0, 0.4)},
        "all_units": {"price_breaks": breaks},
        "incremental": {"price_breaks": breaks, "price_break_kind": "incremental"},
    }
    if kind != "all":
        return parts[kind]
    mixed = parts["pack"] | parts["fixed_cost"] | parts[random.choice(TERMS[5:7])]
    return mixed | {"on_hand": size * random.uniform(0, 0.4), "min_quantity": size * 0.3}


def order_cost(request, quantity):
    order = request.get("order", {})
    cost, paid, start = request["cost"], 0.0, 0.0
    for step in order.get("price_breaks", []):
        if quantity >= step["from_quantity"]:
            if order.get("price_break_kind") == "incremental":
                paid, start = paid + cost * (step["from_quantity"] - start), step["from_quantity"]
            cost = step["cost"]
    return paid + cost * (quantity - start) + (order.get("fixed_cost", 0) if quantity > 0 else 0)


def on_hand(request):
    return request.get("order", {}).get("on_hand", 0)


def is_allowed(request, quantity):
    order = request.get("order", {})
    packs = quantity / order["pack_size"] if "pack_size" in order else 0
    within = order.get("min_quantity", 0) <= quantity <= order.get("max_quantity", np.inf)
    return quantity == 0 or (within and abs(packs - round(packs)) < 1e-9)


def allowed_orders(request, top, count=200, extra=()):
    order = request.get("order", {})
    if "pack_size" in order:
        trials = np.arange(0, top + order["pack_size"], order["pack_size"])
    else:
        marks = [step["from_quantity"] for step in order.get("price_breaks", [])]
        marks += [order.get("min_quantity", 0), order.get("max_quantity", 0)]
        trials = np.unique([*np.linspace(0, top, count), *marks, *extra])
    return [float(trial) for trial in trials if is_allowed(request, trial)]


def brute_force(request, gross, top, count=200, extra=()):
    """The best allowed order: a scan, then finer scans around its winner."""

    def profit(quantity):
        return gross(on_hand(request) + quantity) - order_cost(request, quantity)

    best = max(allowed_orders(request, top, count, extra), key=profit)
    if "pack_size" not in request.get("order", {}):
        for reach in top / count / 5.0 ** np.arange(6):
            near = best + np.linspace(-reach, reach, 11)
            best = max([best, *(at for at in near if is_allowed(request, at))], key=profit)
    return best
