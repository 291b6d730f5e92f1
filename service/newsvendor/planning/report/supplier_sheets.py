"""A sheet for each supplier in the shop's own workbook, with the orders of all its stores."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from newsvendor.exports.ids import folded
from newsvendor.planning.report.purchase_orders import deliveries_of, in_cents
from newsvendor.solving.entry import Json
from newsvendor.tables.writing import Table

_NO_SUPPLIER = "No supplier"
# Excel's rules for the name of a sheet.
_LONGEST_NAME, _FORBIDDEN, _RESERVED = (
    31,
    re.compile(r"[\[\]:*?/\\'\x00-\x1f\ufffe\uffff]"),
    "history",
)
# Beyond this, a workbook is slow to write and to open, and the orders' own sheet serves better.
_MOST_SUPPLIERS = 500


def _shortened(name: str, length: int) -> str:
    """Excel counts in UTF-16 units, of which an emoji has two."""
    return name.encode("utf-16-le", "ignore")[: 2 * length].decode("utf-16-le", "ignore")


def _sheet_name(supplier: str, taken: set[str]) -> str:
    plain = _FORBIDDEN.sub(" ", supplier).strip() or "Supplier"
    name, copy = _shortened(plain, _LONGEST_NAME), 1
    while name.casefold() in taken:
        copy += 1
        name = f"{_shortened(plain, _LONGEST_NAME - 6)} ({copy})"
    taken.add(name.casefold())
    return name


def _line(result: Json, arrives: str, quantity: float) -> Json:
    pack, cost = result["pack_size"], result["unit_cost"]
    return {
        "Supplier": result["supplier"],
        "Item": result["item"],
        "Name": result["name"],
        "Store": result["store"],
        "Needed on": arrives,
        "Packs": pack and round(quantity / pack, 3),
        "Pack size": pack,
        "Quantity": round(quantity, 3),
        "Unit cost": cost and round(cost, 4),
        "Total": None if cost is None else in_cents(cost * quantity),
    }


def _table(lines: Sequence[Json]) -> Table:
    names = [name for name in lines[0] if any(line[name] is not None for line in lines)]
    rows = [[line[name] for name in names] for line in lines]
    if all(line["Total"] is not None for line in lines):
        total = in_cents(math.fsum(line["Total"] for line in lines))
        rows.append(["Total", *[None] * (len(names) - 2), total])
    return Table(names, [], rows)


def sheets(plan: Json, other_sheets: Iterable[str]) -> dict[str, Table]:
    """None at all unless the item list names suppliers."""
    by_supplier: dict[str, list[Json]] = defaultdict(list)
    spellings: dict[str, str] = {}
    for result in plan["results"]:
        if result["quantity"]:
            supplier = result["supplier"] or _NO_SUPPLIER
            spelling = spellings.setdefault(folded(supplier), supplier)
            by_supplier[spelling] += (
                _line(result, one["date"], one["quantity"]) for one in deliveries_of(result, plan)
            )
    if not by_supplier.keys() - {_NO_SUPPLIER} or len(by_supplier) > _MOST_SUPPLIERS:
        return {}
    taken = {_RESERVED, *map(str.casefold, other_sheets)}
    return {_sheet_name(name, taken): _table(by_supplier[name]) for name in sorted(by_supplier)}
