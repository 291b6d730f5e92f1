"""A made-up farm shop with two stores, seasons, promotions, sell-outs and three suppliers."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from newsvendor.calendar import DAY
from newsvendor.numeric import Array
from newsvendor.solving.entry import Json

_FIRST_DAY, _WEEKS, _PLANNED_WEEKS = np.datetime64("2025-01-06"), 73, 3
_STORES = {"High Street": 1.0, "Harbour": 0.6}
_WEEKDAYS = np.array([0.75, 0.8, 0.85, 0.95, 1.2, 1.5, 0.95])
_MIDSUMMER = np.datetime64("2025-07-15")
# England's bank holidays. The shop shuts for Christmas, and is busier on the others.
_SHUT = np.array(["2025-12-25", "2025-12-26", "2026-01-01"], "datetime64[D]")
_BUSY = np.array(
    [
        *("2025-04-18", "2025-04-21", "2025-05-05", "2025-05-26", "2025-08-25"),
        *("2026-04-03", "2026-04-06", "2026-05-04", "2026-05-25"),
    ],
    "datetime64[D]",
)
_CUTS, _CUT_CHANCES = (0, 0.1, 0.2, 0.3), (0.91, 0.03, 0.04, 0.02)
_DISPLAY_LIFT, _HOLIDAY_LIFT, _SWITCHING = 1.2, 1.4, 0.5
_STOCKED = 1.7


@dataclass(frozen=True)
class _Shelf:
    """`summer` is the log of demand at midsummer over that in spring.

    An item has a name, a price, a cost and its daily sales in the larger store.
    """

    category: str
    supplier: str
    lead_time: int
    shelf_life: int | None
    pack_size: int
    summer: float
    items: tuple[tuple[str, float, float, float], ...]


_SHELVES = (
    _Shelf(
        "Cold drinks",
        "Orchard Press",
        3,
        None,
        12,
        0.55,
        (
            ("Cloudy lemonade", 2.40, 1.15, 26),
            ("Apple juice", 2.90, 1.50, 19),
            ("Ginger beer", 2.40, 1.10, 12),
            ("Rhubarb fizz", 2.70, 1.60, 2.5),
        ),
    ),
    _Shelf(
        "Ice cream",
        "Meadow Dairy",
        2,
        90,
        6,
        0.9,
        (
            ("Vanilla tub", 5.50, 2.90, 11),
            ("Salted caramel tub", 5.90, 3.20, 8),
            ("Mint tub", 5.50, 3.10, 1.2),
        ),
    ),
    _Shelf(
        "Cheese",
        "Meadow Dairy",
        2,
        18,
        4,
        -0.1,
        (
            ("Mature cheddar", 4.80, 2.80, 17),
            ("Soft goat's cheese", 4.20, 2.50, 7),
            ("Blue wedge", 5.20, 3.30, 4),
        ),
    ),
    _Shelf(
        "Soups",
        "Pantry Wholesale",
        5,
        28,
        6,
        -0.7,
        (("Tomato soup", 3.20, 1.60, 13), ("Leek soup", 3.20, 1.70, 8)),
    ),
    _Shelf(
        "Preserves",
        "Pantry Wholesale",
        5,
        None,
        6,
        0.0,
        (
            ("Strawberry jam", 3.90, 1.90, 9),
            ("Marmalade", 3.70, 1.80, 6),
            ("Quince jelly", 4.40, 2.70, 0.5),
        ),
    ),
)
# What it costs to keep an item on the shelf for a week.
_LISTING_COST = 6


def _sales(random: np.random.Generator, means: Array) -> tuple[Array, Array]:
    """Of one shelf in one store, and the sell-outs. Some who meet one take another item."""
    demand = random.poisson(means * random.gamma(30, 1 / 30, means.shape))
    is_short = random.random(means.shape) < 0.02
    stock = np.ceil(np.where(is_short, 0.3, _STOCKED) * means) + 2 * ~is_short
    unserved = np.maximum(demand - stock, 0).sum(axis=0)
    appeal = means * (demand < stock)
    demand += random.poisson(_SWITCHING * unserved * appeal / np.maximum(appeal.sum(axis=0), 1e-9))
    return np.minimum(demand, stock), demand >= stock


@cache
def example_shop() -> Json:
    random, past = np.random.default_rng(7), 7 * _WEEKS
    days = _FIRST_DAY + np.arange(past + 7 * _PLANNED_WEEKS) * DAY
    dates, summer = days.astype(str), np.cos(2 * np.pi * (days - _MIDSUMMER).astype(int) / 365)
    traffic = np.resize(_WEEKDAYS, len(days)) * np.where(np.isin(days, _BUSY), _HOLIDAY_LIFT, 1)
    trading = np.flatnonzero(~np.isin(days[:past], _SHUT))
    files = {
        "sales": ["Date,Store,SKU,Product,Units sold,Price,Promotion,Sold out"],
        "items": [
            "SKU,Product,Store,Category,Supplier,Price,Cost,Pack size,"
            "On hand,Lead time,Shelf life,Listing cost"
        ],
        "future": ["Date,SKU,Price,Promotion"],
    }
    for number, shelf in enumerate(_SHELVES, 1):
        names, prices, costs, levels = map(np.array, zip(*shelf.items, strict=True))
        codes = [f"{number}0{place + 1}" for place in range(len(names))]
        cuts = random.choice(_CUTS, (len(names), len(days) // 7), p=_CUT_CHANCES).repeat(7, axis=1)
        charged = np.round(prices[:, None] * (1 - cuts), 2)
        lift = (1 - cuts) ** -random.uniform(1.3, 3.8, (len(names), 1)) * np.where(
            cuts, _DISPLAY_LIFT, 1
        )
        means = levels[:, None] * np.exp(shelf.summer * summer) * traffic * lift
        for item, day in np.argwhere(cuts[:, past:]) + np.array([0, past]):
            files["future"].append(f"{dates[day]},{codes[item]},{charged[item, day]:.2f},yes")
        for store, size in _STORES.items():
            units, sold_out = _sales(random, size * means[:, :past])
            for item, (code, name) in enumerate(zip(codes, names, strict=True)):
                files["sales"] += [
                    f"{dates[day]},{store},{code},{name},{units[item, day]:.0f},"
                    f"{charged[item, day]:.2f},{int(cuts[item, day] > 0)},"
                    f"{int(sold_out[item, day])}"
                    for day in trading
                ]
                on_hand = units[item, -28:].mean() * shelf.lead_time * random.uniform(0.4, 2.8)
                files["items"].append(
                    f"{code},{name},{store},{shelf.category},{shelf.supplier},{prices[item]:.2f},"
                    f"{costs[item]:.2f},{shelf.pack_size},{on_hand:.0f},{shelf.lead_time},"
                    f"{shelf.shelf_life or ''},{_LISTING_COST}"
                )
    files["sales"][1:] = sorted(files["sales"][1:])
    texts = {name: "\n".join([*lines, ""]) for name, lines in files.items()}
    return texts | {"goods": "lasting", "country": "GB-ENG", "periods": 7, "holding_rate": 0.3}
