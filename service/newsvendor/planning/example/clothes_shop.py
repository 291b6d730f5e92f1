"""A made-up clothes shop: a past winter, and this one in its ninth week."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from newsvendor.calendar import DAY
from newsvendor.solving.entry import Json

_WEEKS, _WEEKS_GONE = 20, 8
_LAST_WINTER, THIS_WINTER = np.datetime64("2025-09-01"), np.datetime64("2026-08-31")
_SIZES = {"XS": 0.08, "S": 0.22, "M": 0.34, "L": 0.25, "XL": 0.11}
_DISCOUNTS, _COST_SHARE, _SALVAGE_SHARE = (0.3, 0.5), 0.4, 0.1
# For each category: its garment, its price, its elasticity, and what a usual style sells.
_CATEGORIES = {"Coats": ("coat", 140, 2.6, 110), "Knitwear": ("jumper", 60, 2.2, 220)}
_PAST_NAMES = "Alder Birch Cedar Elm Hazel Juniper Larch Maple Oak Rowan"
_NAMES = "Bay Cove Dune Fjord Moor Tarn"
_POPULARITY_SD, _BOUGHT = 0.5, 1.3


def _season(
    names: str, first_day: np.datetime64, weeks: int, sales: list[str], random: np.random.Generator
) -> Iterator[str]:
    """Adds its rows to `sales`, and gives those of the item list."""
    age = np.arange(1, _WEEKS + 1)
    life, shares = age**0.6 * np.exp(-age / 6), np.array(list(_SIZES.values()))
    for category, (garment, price, elasticity, usual) in _CATEGORIES.items():
        for word in names.split():
            name, popularity = f"{word} {garment}", usual * random.lognormal(0, _POPULARITY_SD)
            # The buyer flattens the size curve, so the middle sizes go first.
            stock = np.round(_BOUGHT * usual * (shares + shares.mean()) / 2)
            markdowns = random.integers(10, 15), random.integers(16, 19)
            labels = [
                f"{word}-{garment}-{size}".upper() + f",{name},{size},{category}" for size in _SIZES
            ]
            for week in range(weeks):
                left = 1 - (0, *_DISCOUNTS)[np.searchsorted(markdowns, week, "right")]
                means = popularity * life[week] / life.sum() * left**-elasticity * shares
                sold = np.minimum(random.poisson(means), stock)
                stock -= sold
                day, charged = first_day + 7 * week * DAY, price * left
                sales += [
                    f"{day},{label},{units:.0f},{charged:.2f},{closing:.0f}"
                    for label, units, closing in zip(labels, sold, stock, strict=True)
                ]
            money = f"{price},{_COST_SHARE * price:.2f},{_SALVAGE_SHARE * price:.2f}"
            yield from (
                f"{label},{money},{units:.0f}" for label, units in zip(labels, stock, strict=True)
            )


@cache
def clothes_shop() -> Json:
    random = np.random.default_rng(3)
    sales = ["Week,SKU,Product,Size,Category,Units sold,Price,Closing stock"]
    list(_season(_PAST_NAMES, _LAST_WINTER, _WEEKS, sales, random))
    items = ["SKU,Product,Size,Category,Price,Cost,Salvage,On hand"]
    items += _season(_NAMES, THIS_WINTER, _WEEKS_GONE, sales, random)
    files = {"sales": "\n".join([*sales, ""]), "items": "\n".join([*items, ""])}
    return files | {"goods": "seasonal", "periods": _WEEKS - _WEEKS_GONE}


# Small enough to read in the API's docs.
CLEARANCE_EXAMPLE: Json = {
    "sales": "week,name,size,units,price,closing_stock\n"
    + "".join(
        f"2026-W{week},Parka,{size},{units},{price},{first - sum(sold[: week - 35])}\n"
        for size, first, sold in (
            ("S", 90, (5, 7, 6, 5, 4, 9, 8)),
            ("M", 80, (9, 12, 11, 9, 8, 17, 14)),
        )
        for week, units, price in zip(range(36, 43), sold, (*[80] * 5, 56, 56), strict=True)
    ),
    "items": "name,size,price,salvage,on_hand\nParka,S,80,8,46\nParka,M,80,8,0\n",
    "periods": 4,
    "discounts": [0.3, 0.5],
}
