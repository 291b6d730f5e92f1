"""A plan's tables for people: the columns that a buyer checks, with rounded figures."""

import re
from collections.abc import Sequence
from operator import itemgetter
from typing import Any, NamedTuple, get_args

from newsvendor.solving.entry import Json
from newsvendor.tables.writing import Table
from newsvendor_schemas.files import ItemField, PlanRequest


class _Column(NamedTuple):
    """Text has no `decimals`."""

    title: str
    field: str
    decimals: int | None = None

    def cell(self, result: Json) -> Any:
        value = result.get(self.field)
        return value if value is None or self.decimals is None else round(value, self.decimals)


# Item, Store and Quantity are also the headers by which an edited table comes back as changes.
_LABELS = (
    _Column("Item", "item"),
    _Column("Name", "name"),
    _Column("Store", "store"),
    _Column("Supplier", "supplier"),
)
_ORDERS = (
    *_LABELS,
    _Column("Quantity", "quantity", 3),
    _Column("The plan said", "suggested_quantity", 3),
    _Column("Unit cost", "unit_cost", 4),
    _Column("Cost", "cost", 2),
    _Column("In stock", "on_hand", 3),
    _Column("On order", "on_order", 3),
    _Column("Forecast", "expected_demand", 1),
    _Column("Cover, in {periods}", "cover", 1),
    _Column("Arrives", "arrives"),
    _Column("With no order, runs out", "runs_out"),
    _Column("Notes", "notes"),
)
_EXCESS = (
    *_LABELS,
    _Column("In stock", "on_hand", 3),
    _Column("Excess", "excess_units", 0),
    _Column("Its cost", "excess_value", 2),
    _Column("Last sold", "last_sold"),
)
_SOME_EXCESS = 0.5
_FIELDS = (*get_args(ItemField), *PlanRequest.model_fields)
_CODE_NAME = re.compile(rf"\b({'|'.join(_FIELDS)})\b")


def _table(columns: Sequence[_Column], results: Sequence[Json], period: str) -> Table:
    """Without the columns that are empty."""
    kept = [one for one in columns if any(one.cell(row) is not None for row in results)]
    periods = f"spans of {period}" if period.endswith("s") else f"{period}s"
    names = [one.title.format(periods=periods) for one in kept]
    rows = [[one.cell(row) for one in kept] for row in results]
    return Table(names, [one.decimals is not None for one in kept], rows)


def _told(result: Json) -> Json:
    quantity, unit_cost = result.get("quantity"), result.get("unit_cost")
    notes = result["error"] or " ".join(one["message"] for one in result.get("warnings", ()))
    cost = None if quantity is None or unit_cost is None else quantity * unit_cost
    spaced = _CODE_NAME.sub(lambda found: found[0].replace("_", " "), notes)
    return result | {"cost": cost, "notes": spaced or None}


def sheets(plan: Json, faults: Sequence[Json]) -> dict[str, Table]:
    results, period = plan["results"], plan["period"]
    found = {"Orders": _table(_ORDERS, list(map(_told, (*results, *faults))), period)}
    if excess := [one for one in results if (one.get("excess_units") or 0) >= _SOME_EXCESS]:
        excess.sort(key=itemgetter("excess_units"), reverse=True)
        excess.sort(key=lambda one: one["excess_value"] or 0, reverse=True)
        found["Excess"] = _table(_EXCESS, excess, period)
    return found
