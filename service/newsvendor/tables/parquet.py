"""Parquet files. They need the `cluster` extra."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np

from newsvendor.errors import InvalidRequestError, LimitExceededError, UnsupportedMediaTypeError
from newsvendor.tables.sheet import Column, HeaderScore, Sheet, check_size
from newsvendor_schemas import limits

SIGNATURE = b"PAR1"


def _pyarrow() -> Any:
    try:
        import pyarrow.parquet
    except ImportError:
        message = "Parquet needs the cluster extra: pip install '.[cluster]'."
        raise UnsupportedMediaTypeError(message) from None
    return pyarrow


def read(data: bytes, score: HeaderScore) -> Sheet | None:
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
        table = file.read(use_threads=False)
    except (arrow.ArrowException, OSError) as error:
        raise InvalidRequestError("The Parquet file is damaged.") from error
    if not score(table.column_names):
        return None
    columns = []
    for name, values in zip(table.column_names, table.columns, strict=True):
        if arrow.types.is_nested(values.type):
            cells, codes = values.to_pylist(), np.arange(len(values), dtype=np.int32)
        else:
            if arrow.types.is_dictionary(values.type):
                values = values.cast(values.type.value_type)
            coded = values.combine_chunks().dictionary_encode(null_encoding="encode")
            cells, codes = coded.dictionary.to_pylist(), coded.indices.fill_null(0).to_numpy()
        columns.append(Column(name, cells or [None], codes))
    return Sheet(columns, np.arange(1, table.num_rows + 1, dtype=np.int32), None)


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


def with_constants(data: bytes, constants: dict[str, str]) -> bytes:
    """Add the columns that a partitioned data set keeps in its folder names."""
    arrow, stream = _pyarrow(), io.BytesIO()
    table = arrow.parquet.ParquetFile(io.BytesIO(data)).read(use_threads=False)
    for name, value in constants.items():
        if name not in table.column_names:
            table = table.append_column(name, arrow.repeat(value, table.num_rows))
    arrow.parquet.write_table(table, stream)
    return stream.getvalue()
