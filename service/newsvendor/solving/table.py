"""A model over a table: a request in each row, or else a product."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from pydantic import BaseModel

from newsvendor.errors import InvalidRequestError
from newsvendor.solving import outputs, product_rows, solver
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
_ALIASES = {"id": ITEM_NAMES} | {f"demand.{name}": name for name in ("distribution", "mean", "sd")}
_EXTRAS = ("risk", "curve", "comparisons")


@cache
def _result_fields(response: Any) -> tuple[Field, ...]:
    shown = [field for field in fields(response) if POSITION not in field.path]
    skipped = ("id", "model", "warnings", "objective.type")
    first = ("decision", "expected_profit", "breakdown", "units", "service")
    kept = [field for field in shown if field.name not in skipped]
    return tuple(sorted(kept, key=lambda field: (*first, field.path[0]).index(field.path[0])))


def _columns(model: Model) -> tuple[type[BaseModel], tuple[Field, ...]]:
    """The schema of an input row, and the result's columns."""
    if model.table_rows is None:
        return model.request, _result_fields(model.response)
    schema = product_rows.row_schema(model.request, model.table_rows)
    return schema, product_rows.result_fields(model.response)


def _cell(result: Json, field: Field) -> Any:
    value: Any = result.get(field.path[0])
    if value is not None and len(field.path) > 1:
        value = value.get(field.path[1])
    return json.dumps(value) if type(value) is list else value


def describe(warnings: Iterable[Json]) -> str | None:
    return " ".join(f"{warning['code']}: {warning['message']}" for warning in warnings) or None


def _read(model: Model, data: bytes, options: FileOptions) -> Records:
    schema, results = _columns(model)
    headers = Headers.of(schema, _ALIASES)
    expected = f"The columns are fields of the request, as in the template for {model.name}."
    sheet = reading.read(data, options, headers.score, expected)
    # A table of results can be edited and sent again.
    ours = {field.name for field in results} | {"warnings", "error"}
    inputs = [column for column in sheet.columns if column.header not in ours]
    records = Records.of(replace(sheet, columns=inputs), headers, options.decimal)
    given = {field.path[0] for field in records.matched if field}
    for name, field in schema.model_fields.items():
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
    whole = _read(model, data, options)
    start, stop = (len(whole.sheet) * (share[0] + end) // share[1] for end in (0, 1))
    records = replace(whole, sheet=whole.sheet.part(start, stop))
    sheet, ignored = records.sheet, ", ".join(records.ignored)[:200]
    unused = outputs.warnings_if({"columns_ignored": (bool(ignored), f"Not used: {ignored}.")})
    has_extras = any(field and field.path[0] == "include" for field in records.matched)
    figures = [one for one in _columns(model)[1] if has_extras or one.path[0] not in _EXTRAS]

    def rows() -> Iterator[list[Any]]:
        if model.table_rows is None:
            results = solver.solve_items(model, records.requests(), work_limit)
        else:
            results = product_rows.results(
                model, model.table_rows, whole, range(start, stop), work_limit
            )
        for number, echo, result in zip(
            sheet.row_numbers.data, records.echoes(), progress(results, len(sheet)), strict=True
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
    """The model's example, with an empty column for each other common field."""

    def flatten(value: Any, name: str) -> Iterator[tuple[str, Any]]:
        if not isinstance(value, dict | list):
            yield name, value
            return
        for step, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from flatten(part, f"{name}.{step}".lstrip("."))

    examples = (
        product_rows.example_rows(model, model.table_rows) if model.table_rows else [model.example]
    )
    rows = [dict(flatten(example, "")) for example in examples]
    names = dict.fromkeys(name for row in rows for name in row)
    for field in fields(_columns(model)[0]):
        is_common = len(field.path) == 1 or field.path[0] == "order"
        if is_common and field.kind in ("number", "flag", "choice") and POSITION not in field.path:
            names.setdefault(field.name)
    cells = [list(map(row.get, names)) for row in rows]
    return writing.write(kind, {"Items": Table(list(names), [], cells)})
