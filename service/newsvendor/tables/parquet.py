"""Parquet files. They need PyArrow, which is optional."""

import io
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from uuid import UUID

import numpy as np

from newsvendor.errors import InvalidRequestError, LimitExceededError, UnsupportedMediaTypeError
from newsvendor.tables import periods
from newsvendor.tables.sheet import Column, Sheet, Table, check_size
from newsvendor_schemas import limits

SIGNATURE = b"PAR1"
_UNREADABLE, _EXTENSION = "(unreadable)", b"ARROW:extension:"


def _pyarrow() -> Any:
    try:
        import pyarrow.parquet
    except ImportError:
        message = "Parquet needs PyArrow, which the container has: pip install pyarrow."
        raise UnsupportedMediaTypeError(message) from None
    return pyarrow


def table(data: bytes) -> Table:
    sheet = _read(data)
    return Table("", [(0, [column.header for column in sheet.columns])], lambda *_: sheet)


def _read(data: bytes) -> Sheet:
    arrow = _pyarrow()
    try:
        file = arrow.parquet.ParquetFile(io.BytesIO(data))
        facts = file.metadata
        check_size(facts.num_rows, facts.num_columns)
        groups = map(facts.row_group, range(facts.num_row_groups))
        if sum(group.total_byte_size for group in groups) > limits.UNPACKED_BYTES:
            raise LimitExceededError(
                f"The file unpacks to over {limits.UNPACKED_BYTES // 2**20} MiB."
            )
        names = file.schema_arrow.names
        # Texts stay in their dictionaries: a small file can repeat a long one in every row.
        file = arrow.parquet.ParquetFile(
            io.BytesIO(data),
            read_dictionary=range(facts.num_columns),
            arrow_extensions_enabled=False,
        )
        table = file.read(use_threads=False)
        kinds = {
            one.path: one.logical_type.type
            for one in map(file.schema.column, range(facts.num_columns))
        }
        columns = [
            _with_periods(_column(name, values, kinds.get(name) == "UUID"), field)
            for name, field, values in zip(names, table.schema, table.columns, strict=True)
        ]
    except (arrow.ArrowException, OSError) as error:
        raise InvalidRequestError("The Parquet file is damaged.") from error
    return Sheet(columns, np.arange(1, table.num_rows + 1, dtype=np.int32), None)


def _plain_type(values: Any) -> Any:
    """As a type that can be pooled and that Python has."""
    arrow, kind = _pyarrow(), values.type
    if isinstance(kind, arrow.BaseExtensionType):
        return _plain_type(values.storage)
    if arrow.types.is_decimal(kind) and kind.bit_width < 128:
        return values.cast(arrow.decimal128(kind.precision, kind.scale))
    if arrow.types.is_float16(kind):
        return values.cast(arrow.float32())
    if getattr(kind, "unit", None) == "ns":
        coarser = arrow.time64("us") if arrow.types.is_time(kind) else arrow.duration("us")
        if arrow.types.is_timestamp(kind):
            coarser = arrow.timestamp("us", kind.tz)
        return values.cast(coarser, safe=False)
    return values


def _cell(value: Any, is_uuid: bool) -> Any:
    if isinstance(value, bytes):
        if not is_uuid:
            with suppress(UnicodeDecodeError):
                return value.decode()
        return str(UUID(bytes=value)) if is_uuid else value.hex()
    return value


def _cells(values: Any) -> list[Any]:
    try:
        return list(values.to_pylist())
    except (ValueError, OverflowError, KeyError):
        # Such as a date beyond the year 9999, or a time zone that is not known here.
        if len(values) == 1:
            return [_UNREADABLE]
        return _cells(values[: len(values) // 2]) + _cells(values[len(values) // 2 :])


def _column(name: str, chunks: Any, is_uuid: bool) -> Column:
    arrow = _pyarrow()
    values = _plain_type(chunks.combine_chunks())
    if arrow.types.is_nested(values.type):
        return Column(name, _cells(values) or [None], np.arange(len(values), dtype=np.int32))
    if not arrow.types.is_dictionary(values.type):
        values = values.dictionary_encode()
    # A dictionary may hold entries that no row has, and has none for an empty cell.
    used, first, codes = np.unique(
        values.indices.cast(arrow.int64()).fill_null(-1).to_numpy(), True, True
    )
    order = np.argsort(first)
    distinct = _plain_type(values.dictionary).take(arrow.array(used[order], mask=used[order] < 0))
    cells = [_cell(value, is_uuid) for value in _cells(distinct)]
    return Column(name, cells or [None], np.argsort(order).astype(np.int32)[codes])


def _with_periods(column: Column, field: Any) -> Column:
    """Arrow knows the type by name only once pandas has been loaded."""
    about = field.metadata or {}
    name = getattr(field.type, "extension_name", "").encode() or about.get(_EXTENSION + b"name")
    if name != b"pandas.period":
        return column

    def start(count: Any) -> Any:
        with suppress(ValueError, OverflowError, TypeError, KeyError):
            stated = about.get(_EXTENSION + b"metadata") or field.type.__arrow_ext_serialize__()
            return periods.start_of(count, json.loads(stated)["freq"]) or _UNREADABLE
        return _UNREADABLE

    return replace(column, cells=[None if one is None else start(one) for one in column.cells])


def row_count(path: Path) -> int | None:
    """None for a file that is damaged."""
    arrow = _pyarrow()
    with suppress(arrow.ArrowException, OSError):
        return int(arrow.parquet.read_metadata(path).num_rows)
    return None


def write(names: Sequence[str], rows: Sequence[Sequence[Any]], numeric: Sequence[bool]) -> bytes:
    """Column types come from `numeric`, not from the rows, so that all parts of a run agree."""
    arrow, columns = _pyarrow(), []
    for place, is_number in enumerate(numeric):
        cells = (row[place] for row in rows)
        if is_number:
            values: list[Any] = [cell if isinstance(cell, int | float) else None for cell in cells]
        else:
            values = [None if cell is None else str(cell) for cell in cells]
        columns.append(arrow.array(values, arrow.float64() if is_number else arrow.string()))
    stream = io.BytesIO()
    arrow.parquet.write_table(arrow.table(columns, names=list(names)), stream)
    return stream.getvalue()


def with_constants(data: bytes, constants: dict[str, str | None]) -> bytes:
    """Add the columns that a partitioned data set keeps in its folder names."""
    arrow, stream = _pyarrow(), io.BytesIO()
    table = arrow.parquet.ParquetFile(io.BytesIO(data)).read(use_threads=False)
    for name, value in constants.items():
        if name not in table.column_names:
            table = table.append_column(
                name, arrow.repeat(arrow.scalar(value, arrow.string()), table.num_rows)
            )
    arrow.parquet.write_table(table, stream)
    return stream.getvalue()
