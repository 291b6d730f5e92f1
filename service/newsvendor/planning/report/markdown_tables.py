"""A season's markdowns as tables: by item for a till, and by style for a buyer."""

import math
from collections import defaultdict
from collections.abc import Sequence

from newsvendor.solving.entry import Json
from newsvendor.solving.table import describe
from newsvendor.tables.writing import Table

_PRICES = ("regular_price", "current_price", "price", "next_markdown_price")
_SUMS = ("on_hand", "expected_sales", "expected_leftover", "leftover_at_current_price", "gain")
_RESPONSE = ("elasticity", "elasticity_standard_error")
_SHARED = ("category", *_PRICES, "next_markdown_date")


def of_items(results: Sequence[Json], errors: Sequence[Json]) -> Table:
    names = ["item", "store", "name", "style", *_SHARED, *_SUMS, *_RESPONSE, "warnings", "error"]
    names.append("error_code")
    described = (one | {"warnings": describe(one["warnings"])} for one in results)
    rows = [list(map(row.get, names)) for row in (*described, *errors)]
    return Table(names, [name in (*_PRICES, *_SUMS, *_RESPONSE) for name in names], rows)


def of_styles(results: Sequence[Json]) -> Table:
    """A row for each style and price. What is to be marked down now comes first, by its gain."""
    styles = defaultdict(list)
    for one in results:
        if one["error"] is None:
            styles[one["style"] or one["name"] or one["item"], *map(one.get, _SHARED)].append(one)
    rows: list[Json] = [
        dict(zip(("style", *_SHARED), key, strict=True))
        | {"action": "keep" if items[0]["price"] == items[0]["current_price"] else "mark down"}
        | {name: round(math.fsum(one[name] or 0 for one in items), 2) for name in _SUMS}
        for key, items in styles.items()
    ]
    rows.sort(key=lambda row: (row["action"] == "keep", -row["gain"]))
    names = ["style", "action", *_SHARED, *_SUMS]
    numeric = [name in (*_PRICES, *_SUMS) for name in names]
    return Table(names, numeric, [list(map(row.get, names)) for row in rows])
