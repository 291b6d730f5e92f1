"""A model over a table: one request for each row."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from newsvendor.errors import InvalidRequestError
from newsvendor.solving import outputs, solver
from newsvendor.solving.columns import POSITION, Field, Headers, Records, fields
from newsvendor.solving.entry import Json, Model
from newsvendor.solving.solver import Progress, quietly
from newsvendor.tables import reading, writing
from newsvendor.tables.writing import Table
from newsvendor_schemas.files import FileOptions

# The headers that name a row's id, the most telling first.
ITEM_NAMES = (
    "item itemid sku skuid productid itemcode itemno itemnumber productcode product article "
    "artikel id"
)
_EXTRAS = ("risk", "curve", "comparisons")


@cache
def _result_fields(response: Any) -> tuple[Field, ...]:
    shown = [field for field in fields(response) if POSITION not in field.path]
    skipped = ("id", "model", "warnings", "objective.type")
    first = ("decision", "expected_profit", "breakdown", "units", "service")
    kept = [field for field in shown if field.name not in skipped]
    return tuple(sorted(kept, key=lambda field: (*first, field.path[0]).index(field.path[0])))


def _cell(result: Json, field: Field) -> Any:
    value: Any = result.get(field.path[0])
    if value is not None and len(field.path) > 1:
        value = value[field.path[1]]
    return json.dumps(value) if type(value) is list else value


def describe(warnings: Iterable[Json]) -> str | None:
    return " ".join(f"{warning['code']}: {warning['message']}" for warning in warnings) or None


def _read(model: Model, data: bytes, options: FileOptions) -> Records:
    headers = Headers.of(model.request, {"id": ITEM_NAMES})
    expected = f"The columns are fields of the request, as in the template for {model.name}."
    sheet = reading.read(data, options, headers.score, expected)
    # A table of results can be edited and sent again.
    ours = {field.name for field in _result_fields(model.response)} | {"warnings", "error"}
    inputs = [column for column in sheet.columns if column.header not in ours]
    records = Records.of(replace(sheet, columns=inputs), headers, options.decimal)
    given = {field.path[0] for field in records.matched if field}
    for name, field in model.request.model_fields.items():
        if field.is_required() and name not in given:
            raise InvalidRequestError.at(name, f"No column gives this field. {expected}")
    return records


def solve_table(
    model: Model,
    data: bytes,
    options: FileOptions,
    work_limit: float = np.inf,
    progress: Progress = quietly,
    share: tuple[int, int] = (0, 1),
) -> Table:
    """Each input row, its result columns, its warnings and its error, solved as they are read.

    With `share` (k, n), only the k-th of n runs of rows; the whole file still settles 1,234.
    """
    records = _read(model, data, options)
    start, stop = (len(records.sheet) * (share[0] + end) // share[1] for end in (0, 1))
    records = replace(records, sheet=records.sheet.part(start, stop))
    sheet, ignored = records.sheet, ", ".join(records.ignored)[:200]
    unused = outputs.warnings_if({"columns_ignored": (bool(ignored), f"Not used: {ignored}.")})
    has_extras = any(field and field.path[0] == "include" for field in records.matched)
    figures = [
        one for one in _result_fields(model.response) if has_extras or one.path[0] not in _EXTRAS
    ]

    def rows() -> Iterator[list[Any]]:
        results = progress(solver.solve_items(model, records.requests(), work_limit), len(sheet))
        for number, echo, result in zip(
            sheet.row_numbers.data, records.echoes(), results, strict=True
        ):
            error = f"Row {number}: {result['error']['detail']}" if "error" in result else None
            notes = describe([*result.get("warnings", ()), *unused])
            yield [*echo, *[_cell(result, field) for field in figures], notes, error]

    pairs = zip(sheet.columns, records.matched, strict=True)
    shown = [
        field or Field((str(column.header or "(no name)"),), "text") for column, field in pairs
    ]
    names = [*(field.name for field in (*shown, *figures)), "warnings", "error"]
    return Table(
        names, [*(field.kind == "number" for field in (*shown, *figures)), False, False], rows()
    )


def template(model: Model, kind: str) -> bytes:
    """The model's example as a row, with an empty column for each other common field."""

    def flatten(value: Any, name: str) -> Iterator[tuple[str, Any]]:
        if not isinstance(value, dict | list):
            yield name, value
            return
        for step, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from flatten(part, f"{name}.{step}".lstrip("."))

    row = dict(flatten(model.example, ""))
    for field in fields(model.request):
        is_common = len(field.path) == 1 or field.path[0] == "order"
        if is_common and field.kind in ("number", "flag", "choice") and POSITION not in field.path:
            row.setdefault(field.name, None)
    return writing.write(kind, {"Items": Table(list(row), [], [list(row.values())])})
