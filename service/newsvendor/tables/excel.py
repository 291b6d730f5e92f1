"""Reading workbooks.

Calamine is fast, but it shows an error cell as empty and ignores formats, which would turn #N/A
into a default and the id 00123 into 123. Workbooks that have either go through openpyxl.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from newsvendor.errors import InvalidRequestError, LimitExceededError, NewsvendorError
from newsvendor.tables.sheet import (
    TITLE_ROWS,
    HeaderScore,
    Row,
    Sheet,
    check_size,
    collect,
    find_header,
)
from newsvendor_schemas import limits

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_MOST_EXPANSION = 200
_FILLED_CELL = re.compile(rb'[<:]c r="([A-Z]{1,3})(\d{1,9})"[^>/]*>')
_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_EMPTY_TEXT_RESULT = re.compile(rb't="str"><f[^<]*</f>(?:<v ?/>|<v></v>)</c>')
_PADDED_FORMAT = re.compile(rb'formatCode="00+"')

Sheets = Iterator[tuple[str, Iterator[Row]]]


def read(data: bytes, wanted: str | None, score: HeaderScore) -> Sheet | None:
    try:
        needs_care = data.startswith(SIGNATURES[0]) and _inspect(data)
        names, best, chosen = [], 0, None
        with warnings.catch_warnings(action="ignore"):
            for name, rows in _with_openpyxl(data) if needs_care else _with_calamine(data):
                names.append(name)
                if wanted is None or name.casefold() == wanted.casefold():
                    head = list(islice(rows, TITLE_ROWS))
                    points, position = find_header(head, score)
                    if points > best:
                        best, chosen = (
                            points,
                            (head[position][1], chain(head[position + 1 :], rows)),
                        )
            if wanted is not None and wanted.casefold() not in map(str.casefold, names):
                raise InvalidRequestError.at("sheet", f"The sheets are {', '.join(names)}.")
            return None if chosen is None else collect(*chosen, None)
    except NewsvendorError:
        raise
    except BaseException as error:
        # A damaged workbook can raise nearly anything, and a panic in calamine is no Exception.
        if isinstance(error, KeyboardInterrupt | SystemExit):
            raise
        message = (
            "The workbook cannot be opened. It may be damaged or have a password; save it again."
        )
        raise InvalidRequestError(message) from error


def _inspect(data: bytes) -> bool:
    """Refuse a workbook that would fill memory, and say whether it needs the careful reader."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(part.file_size for part in archive.infolist())
        if unpacked > min(limits.UNPACKED_BYTES, 2**23 + _MOST_EXPANSION * len(data)):
            raise LimitExceededError(
                f"The workbook unpacks to over {limits.UNPACKED_BYTES // 2**20} MiB, or over "
                f"{_MOST_EXPANSION} times its size. Save it as CSV."
            )
        needs_care = False
        for part in archive.infolist():
            if part.filename.endswith("styles.xml") or "worksheets/" in part.filename:
                with archive.open(part) as stream:
                    needs_care |= _inspect_part(stream)
        return needs_care


def _inspect_part(stream: Any) -> bool:
    needs_care, rows, columns, rest = False, 0, 0, b""
    while block := stream.read(1 << 22):
        block, _, rest = (
            (rest + block).rpartition(b"</row>") if b"</row>" in block else (rest + block, b"", b"")
        )
        needs_care |= b't="e"' in block or bool(_PADDED_FORMAT.search(block))
        if len(_UNCALCULATED.findall(block)) > len(_EMPTY_TEXT_RESULT.findall(block)):
            message = (
                "The workbook has formulas with no saved result. Open it in Excel and save it."
            )
            raise InvalidRequestError(message)
        if cells := _FILLED_CELL.findall(block):
            letters, numbers = map(set, zip(*cells, strict=True))
            widest = max(letters, key=lambda name: (len(name), name))
            columns = max(
                columns, sum((code - 64) * 26**at for at, code in enumerate(widest[::-1]))
            )
            rows = max(rows, *map(int, numbers))
            check_size(rows, columns)
    return needs_care


def _plain(cell: Any) -> Any:
    # True equals 1.0 as a key, so flags become text before cells are pooled.
    return str(cell).upper() if cell is True or cell is False else cell


def _with_calamine(data: bytes) -> Sheets:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def rows(name: str) -> Iterator[Row]:
        sheet = book.get_sheet_by_name(name)
        for number, cells in enumerate(sheet.iter_rows() if sheet.start else (), 1):
            yield number, list(map(_plain, cells))

    for sheet in book.sheets_metadata:
        if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet:
            yield sheet.name, rows(sheet.name)


def _with_openpyxl(data: bytes) -> Sheets:
    from openpyxl import load_workbook

    def shown(cell: Any) -> Any:
        if type(cell.value) is int and set(cell.number_format) == {"0"}:
            return str(cell.value).zfill(len(cell.number_format))
        return _plain(cell.value)

    for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()
            yield (
                sheet.title,
                enumerate((list(map(shown, cells)) for cells in sheet.iter_rows()), 1),
            )
