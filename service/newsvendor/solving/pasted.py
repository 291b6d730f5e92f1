"""Cells from a form or the clipboard, read as those of a table are."""

from collections.abc import Sequence
from datetime import date
from itertools import zip_longest
from typing import Any

import numpy as np

from newsvendor.errors import InvalidRequestError, LimitExceededError
from newsvendor.solving.columns import Field, Headers, unsure_shares, values_in
from newsvendor.solving.entry import Json
from newsvendor.tables import cells, date_columns, dates, reading
from newsvendor.tables.cells import Bad, Numbers
from newsvendor.tables.sheet import Column, Sheet, filled
from newsvendor.tables.totals import total_rows
from newsvendor_schemas import limits
from newsvendor_schemas.cells import CellsRequest

Rows = list[list[str]]


def _is_figure(cell: str) -> bool:
    return bool(cells.values_of(cell) or dates.readings(cell)) or type(cells.flag(cell)) is bool


def _is_a_word(cell: str) -> bool:
    """Excel's errors start with #, and stand where a figure should."""
    return cells.is_something(cell) and not _is_figure(cell) and not cell.startswith("#")


def _entries(cell: str, is_alone: bool, has_dates: bool) -> list[str]:
    """Among other lines, 1 200 or 0,25 is one number. By itself it may be two."""
    if (has_dates and dates.readings(cell)) or (cells.values_of(cell) and not is_alone):
        return [cell]
    found = cells.entries(cell)
    if isinstance(found, Bad):
        raise InvalidRequestError.at("text", found.message)
    is_words = not any(map(_is_figure, found))
    return [cell] if is_words else found


def _as_a_list(rows: Rows, has_dates: bool) -> Rows:
    if len(rows) == 1 and len(rows[0]) > 1:
        return [[cell] for cell in rows[0]]
    if any(len(row) > 1 for row in rows):
        return rows
    lines = ["".join(row).strip().removesuffix(",") for row in rows]
    return [[entry] for line in lines for entry in _entries(line, len(rows) == 1, has_dates)]


def _without_empty_end(rows: Rows) -> Rows:
    return rows[: max((place + 1 for place, row in enumerate(rows) if filled(row)), default=0)]


def _is_header(rows: Rows, headers: Headers) -> bool:
    """It names a field, or has words alone where figures follow."""
    if len(rows) < 2:
        return False
    words = [cell for cell in rows[0] if _is_a_word(cell)]
    has_figures = any(map(_is_figure, rows[0]))
    named = sum(field is not None for field in headers.guess(words))
    if has_figures:
        # Sizes may be headers, but a product called Item is not one.
        pairs = zip(headers.guess(rows[0]), rows[1], strict=False)
        return named > 1 or any(
            one and one.kind != "text" and _is_figure(cell) for one, cell in pairs
        )
    return bool(named or (words and any(map(_is_figure, rows[1]))))


def _dates(column: Column, stated: str | None) -> list[date | Bad | None]:
    found = date_columns.read(column.cells, stated, f"Column {column.header}")
    if found.doubt:
        raise InvalidRequestError.at("date_order", f"{found.doubt} Set date_order.")
    pairs = zip(column.cells, found.dates, strict=True)
    return [None if cells.is_nothing(cell) else day for cell, day in pairs]


def _values(
    request: CellsRequest, columns: list[Column], matched: Sequence[Field | None], first_row: int
) -> list[list[Any]]:
    pairs = list(zip(columns, matched, strict=True))
    row_numbers = first_row + columns[0].codes
    figures = [column for column, field in pairs if field and field.kind == "number"]
    numbers = Numbers(Sheet(columns, row_numbers, "\t"), figures, request.decimal)

    def of(column: Column, field: Field | None) -> list[Any]:
        if field is None or field.kind == "text":
            # A form's box has one line.
            return [text and " ".join(text.split()) for text in map(cells.text, column.cells)]
        if field.kind == "date":
            return _dates(column, request.date_order)
        values = values_in(numbers, column, field)
        for row in unsure_shares(column, field, values):
            values[row] = Bad(
                f"{cells.quoted(column.cells[row])} may be a share. If not, add % to it."
            )
        return values

    return [of(column, field) for column, field in pairs]


def _column(header: str | None, field: Field | None, written: list[str], values: list[Any]) -> Json:
    faults = {row: one.message for row, one in enumerate(values) if isinstance(one, Bad)}
    return {
        "header": header,
        "field": field and field.name,
        "cells": written,
        "values": [written[row] if row in faults else one for row, one in enumerate(values)],
        "faults": [{"row": row, "message": message} for row, message in faults.items()],
    }


def _totals(matched: Sequence[Field | None], values: list[list[Any]]) -> list[int]:
    kinds = [field and field.kind for field in matched]
    figures = [own for kind, own in zip(kinds, values, strict=True) if kind == "number"]
    # Whatever is not a figure may say that its row is a total.
    others = (own for kind, own in zip(kinds, values, strict=True) if kind != "number")
    names = next(others, None)
    return total_rows(names and [one and str(one) for one in names], figures)


def _rows(request: CellsRequest, headers: Headers) -> Rows:
    rows = _without_empty_end(reading.copied_rows(request.text, headers.score))
    if request.is_list:
        has_dates = any(field.kind == "date" for field in request.fields)
        rows = _without_empty_end(_as_a_list(rows, has_dates))
    if len(rows) * max(map(len, rows), default=0) > limits.PASTED_CELLS:
        raise LimitExceededError(f"The text is over the limit of {limits.PASTED_CELLS:,} cells.")
    return rows


def read_cells(request: CellsRequest) -> Json:
    fields = {
        one.name: Field(tuple(one.name.split(".")), one.kind, one.is_share)
        for one in request.fields
    }
    headers = Headers.of(list(fields.values()))
    rows = _rows(request, headers)
    has_header = _is_header(rows, headers) if request.has_header is None else request.has_header
    if len(rows) <= has_header:
        return {"has_header": has_header, "columns": [], "totals": []}
    across = [[cell.strip() for cell in one] for one in zip_longest(*rows, fillvalue="")]
    names = [" ".join(one.pop(0).split()) if has_header else None for one in across]
    if request.columns is None:
        matched = headers.guess([name or "" for name in names])
    else:
        chosen = dict(enumerate(request.columns))
        matched = [fields.get(chosen.get(place) or "") for place in range(len(across))]
    columns = [
        Column(name or place + 1, written, np.arange(len(written), dtype=np.int32))
        for place, (name, written) in enumerate(zip(names, across, strict=True))
    ]
    values = _values(request, columns, matched, first_row=1 + has_header)
    totals = [] if request.keeps_totals else _totals(matched, values)
    told = [" ".join(filled(own[row] for own in across)) for row in totals]
    for own in (*across, *values):
        for row in reversed(totals):
            del own[row]
    found = list(map(_column, names, matched, across, values))
    return {"has_header": has_header, "columns": found, "totals": told}
