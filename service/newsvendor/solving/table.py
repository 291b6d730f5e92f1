"""A model over a table: a request in each row, or else a product."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import islice
from typing import Any

import numpy as np
from pydantic import BaseModel

from newsvendor.errors import InvalidRequestError, LimitExceededError
from newsvendor.numeric import Index
from newsvendor.solving import outputs, product_rows, solver
from newsvendor.solving.bulk import ROWS_A_BLOCK, SECONDS_A_ROW, Bulk
from newsvendor.solving.columns import POSITION, Field, Headers, Records, fields
from newsvendor.solving.entry import Json, Model
from newsvendor.solving.solver import Progress, quietly
from newsvendor.tables import reading, writing
from newsvendor.tables.blocks import Blocks
from newsvendor.tables.bulk import MANY_ROWS
from newsvendor.tables.writing import Table
from newsvendor_schemas import limits
from newsvendor_schemas.files import FileOptions

_ROWS_ESTIMATED = 20_000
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
    value = field.value_in(result)
    return json.dumps(value) if type(value) is list else value


def describe(warnings: Iterable[Json]) -> str | None:
    return " ".join(f"{warning['code']}: {warning['message']}" for warning in warnings) or None


def _read(model: Model, data: bytes, options: FileOptions) -> Records:
    schema, results = _columns(model)
    headers = Headers.of(fields(schema))
    expected = "The columns are fields of the request, as in this model's template."
    sheet = reading.read(data, options, headers.score, expected)
    # A table of results can be edited and sent again.
    ours = {field.name for field in results} | {"warnings", "error"}
    inputs = [column for column in sheet.columns if column.header not in ours]
    needed = [name for name, field in schema.model_fields.items() if field.is_required()]
    inputs = headers.named(inputs, needs_id="id" in needed)
    records = Records.of(replace(sheet, columns=inputs), headers, options.decimal)
    given = {field.path[0] for field in records.matched if field}
    for name in needed:
        if name not in given:
            parts = (one.name for one in fields(schema) if one.path[0] == name and one.path[1:])
            such_as = "".join(f", such as {one.replace(POSITION, '0')}" for one in islice(parts, 1))
            raise InvalidRequestError.at(name, f"No column gives this field{such_as}. {expected}")
    # Among products a total would take the others' shoppers. Elsewhere it is only one more row.
    is_worth_it = model.table_rows is not None or len(sheet) < MANY_ROWS
    return records.with_totals_as_faults() if is_worth_it else records


def _check_size(records: Records) -> None:
    """A small Parquet file or workbook can repeat one long text in every row."""
    if records.sheet.delimiter is not None:
        return
    size = 0
    for column, kinds in zip(records.sheet.columns, records.kinds, strict=True):
        if kinds != {float}:
            lengths = np.fromiter(map(len, map(str, column.cells)), np.intp, len(column.cells))
            size += int(lengths[column.codes].sum())
    if size > limits.UNPACKED_BYTES:
        raise LimitExceededError(
            f"The rows hold over {limits.UNPACKED_BYTES // 2**20} MiB of text."
        )


@dataclass(frozen=True)
class _Table:
    """The rows of a file. Each method takes some of them, in rising order."""

    model: Model
    records: Records

    @cached_property
    def figures(self) -> list[Field]:
        has_extras = any(field and field.path[0] == "include" for field in self.records.matched)
        return [one for one in _columns(self.model)[1] if has_extras or one.path[0] not in _EXTRAS]

    @cached_property
    def _bulk(self) -> Bulk | None:
        is_large = len(self.records.sheet) >= MANY_ROWS
        by_column = self.model.by_column
        return Bulk(by_column, self.records) if by_column and is_large else None

    @cached_property
    def _unused(self) -> list[Json]:
        columns = ", ".join(self.records.ignored)[:200]
        sheets = ", ".join(self.records.sheet.passed_over)[:200]
        shares = ", ".join(self.records.maybe_percentages)[:200]
        return outputs.warnings_if(
            {
                "percent_unclear": (bool(shares), f"Under {shares}, 1 is taken for 100%."),
                "sheets_ignored": (bool(sheets), f"Only one sheet is read, so not: {sheets}."),
                "columns_ignored": (bool(columns), f"Not used: {columns}."),
            }
        )

    def _described(self, warnings: Iterable[Json]) -> str | None:
        return describe([*warnings, *self._unused])

    def seconds(self, rows: Index) -> float:
        """Of many rows, from an even sample."""
        if self.model.table_rows is not None:
            return product_rows.seconds(self.model, self.model.table_rows, self.records)
        others = rows if self._bulk is None else rows[~self._bulk.is_plain[rows]]
        step = len(others) // _ROWS_ESTIMATED + 1
        sampled = solver.seconds_for(self.model, self.records.at(others[::step]).requests())
        return step * sampled + SECONDS_A_ROW * (len(rows) - len(others))

    def _result_cells(self, rows: Index) -> Iterator[list[Any]]:
        model, records = self.model, self.records
        if model.table_rows is None:
            results = solver.solve_items(model, records.at(rows).requests())
        else:
            results = product_rows.results(model, model.table_rows, records, rows.tolist())
        for number, result in zip(records.sheet.row_numbers[rows].data, results, strict=True):
            error = f"Row {number}: {result['error']['detail']}" if "error" in result else None
            notes = self._described(result.get("warnings", ()))
            yield [*[_cell(result, field) for field in self.figures], notes, error]

    def answered(self, rows: Index, progress: Progress) -> Iterable[Sequence[Any]]:
        if (bulk := self._bulk) is not None:
            starts = range(0, len(rows), ROWS_A_BLOCK)
            return Blocks(
                bulk.block(
                    rows[start : start + ROWS_A_BLOCK],
                    self.figures,
                    self._described,
                    self._result_cells,
                )
                for start in progress(starts, len(starts))
            )
        pairs = zip(self.records.at(rows).echoes(), self._result_cells(rows), strict=True)
        return ([*echo, *cells] for echo, cells in progress(pairs, len(rows)))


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
    _check_size(records)
    table, count = _Table(model, records), len(records.sheet)
    rows = np.arange(count * share[0] // share[1], count * (share[0] + 1) // share[1])
    # The command has no limit, and is spared the estimate.
    if work_limit < np.inf:
        solver.check_work(table.seconds(rows), work_limit)
    pairs = zip(records.sheet.columns, records.matched, strict=True)
    shown = [
        field or Field((str(column.header or "(no name)"),), "text") for column, field in pairs
    ]
    columns = [*shown, *table.figures, Field(("warnings",), "text"), Field(("error",), "text")]
    names, numeric = [one.name for one in columns], [one.kind == "number" for one in columns]
    return Table(names, numeric, table.answered(rows, progress))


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
