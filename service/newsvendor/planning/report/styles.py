"""A style in one store, as a request for the model of a broken assortment (Khouja, 2015)."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from newsvendor.forecasting.styles.response import UNINFORMED_ERROR, USUAL_ELASTICITY
from newsvendor.numeric import Array
from newsvendor.planning.report.requests import distribution_of
from newsvendor.planning.shop.items import Item
from newsvendor.solving.entry import Json
from newsvendor.solving.inputs import column

# Until its style is put together, a result has its `Size` under this name.
SIZE = "size"
# What the wrong size is taken to lose, as a share of the price.
_WRONG_SIZE = 0.3
# Below this elasticity, a straight demand curve would have shoppers pay absurd prices.
_LEAST_ELASTICITY = 0.5
_NODES = 400


@dataclass(frozen=True)
class Size:
    """Its demand is that at its `price`. `quantity` is None where nothing is to be ordered."""

    item: Item
    price: float
    mean: float
    sd: float
    stock: float
    quantity: float | None
    elasticity: float
    error: float


def complete_assortment(shares: Array, stock: float) -> float:
    """The least stock that still has every size, for a stock that was bought by the size curve.

    A size lasts while it has met fewer shoppers than it had units. The mean number of shoppers
    until the first size is gone is the integral of the chance that all last.
    """
    units = np.maximum(shares * stock, 1)
    end = 2 * units.sum() + 10 * len(units)
    shoppers = (np.arange(_NODES) + 0.5)[:, None] * end / _NODES
    all_last = special.gammaincc(units, shares * shoppers).prod(axis=1)
    return max(float(units.sum() - all_last.mean() * end + 1), len(units))


def _request(sizes: Sequence[Size]) -> Json:
    first, means = sizes[0], column(sizes, "mean")
    shares, stock = means / means.sum(), math.fsum(one.stock for one in sizes)

    def mean_of(field: str) -> float:
        return round(float(shares @ column(sizes, field)), 4)

    # What a size varies beyond a Poisson's is its style's luck, which all sizes share.
    shared = np.sqrt(np.maximum(column(sizes, "sd") ** 2 - means, 0)).sum()
    is_learnt = first.error < UNINFORMED_ERROR and first.elasticity >= _LEAST_ELASTICITY
    elasticity = first.elasticity if is_learnt else USUAL_ELASTICITY
    price, bought = mean_of("price"), math.fsum(one.quantity or 0 for one in sizes)
    request = {
        "id": first.item.series.described.style,
        "price": price,
        "cost": mean_of("item.economics.cost"),
        "salvage": mean_of("item.economics.figures.salvage"),
        "demand": distribution_of(means.sum(), means.sum() + shared**2, is_whole=True),
        # Where a straight demand curve with that elasticity ends.
        "max_reservation_price": round(price * (1 + 1 / float(elasticity)), 4),
        "utility_loss": round(_WRONG_SIZE * price, 4),
        "complete_assortment": round(complete_assortment(shares, stock + bought), 1),
        "order": {"on_hand": stock, "pack_size": 1},
    }
    if first.quantity is None:
        request["order"] = {"on_hand": stock, "quantity": 0}
    lacks_cost = not all(one.item.economics.has_money for one in sizes)
    return {
        "request": request,
        "request_model": "broken-assortment",
        "request_assumed": ["cost"] * lacks_cost + ["max_reservation_price", "utility_loss"],
    }


def with_style_requests(results: list[Json]) -> list[Json]:
    """In place of each size's own request, where a style has several that will sell."""
    styles = defaultdict(list)
    for result in results:
        if size := result.pop(SIZE, None):
            styles[size.item.series.style_key, size.item.series.store].append((result, size))
    for pairs in styles.values():
        selling = [size for _, size in pairs if size.mean > 0 and size.price > 0]
        shared = _request(sorted(selling, key=_name_of)) if len(selling) > 1 else {}
        for result, _ in pairs:
            result |= shared
    return results


def _name_of(size: Size) -> str:
    return size.item.series.item
