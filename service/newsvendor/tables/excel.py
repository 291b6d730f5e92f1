"""Reading workbooks.

Calamine is fast, but it shows an error cell as empty and ignores formats, which would turn #N/A
into a default and the id 00123 into 123. It also takes memory for every place up to the last cell.
A sheet where any of that matters is streamed by openpyxl.
"""

import io
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from newsvendor.errors import InvalidRequestError, NewsvendorError
from newsvendor.tables.archives import ZIP
from newsvendor.tables.merges import Merge, repeated
from newsvendor.tables.sheet import TITLE_ROWS, HeaderScore, Row, Sheet, collect, find_header
from newsvendor.tables.workbook_parts import Workbook

SIGNATURES = (ZIP, b"\xd0\xcf\x11\xe0")


def read(data: bytes, wanted: str | None, score: HeaderScore, repeats_merged: bool) -> Sheet | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            return _Reader(data).best_sheet(wanted, score, repeats_merged)
    except NewsvendorError:
        raise
    except BaseException as error:
        # A damaged workbook can raise nearly anything, and a panic in calamine is no Exception.
        if isinstance(error, KeyboardInterrupt | SystemExit | MemoryError):
            raise
        message = (
            "The workbook cannot be opened. It may be damaged or have a password; save it again."
        )
        raise InvalidRequestError(message) from error


def _plain(cell: Any) -> Any:
    # True equals 1.0 as a key, so flags become text before cells are pooled.
    return str(cell).upper() if cell is True or cell is False else cell


def _shown(cell: Any) -> Any:
    if type(cell.value) is int and set(cell.number_format) == {"0"}:
        return str(cell.value).zfill(len(cell.number_format))
    return _plain(cell.value)


class _Reader:
    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook

        self._data, self._book = (
            data,
            Workbook.open(data) if data.startswith(ZIP) else None,
        )
        self._calamine = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self._openpyxl: dict[bool, Any] = {}
        # By sheet. Counting them unpacks the whole of it.
        self._rows_with_stand_ins: dict[str, int] = {}

    def _names(self) -> list[str]:
        from python_calamine import SheetTypeEnum, SheetVisibleEnum

        return [
            one.name
            for one in self._calamine.sheets_metadata
            if one.visible == SheetVisibleEnum.Visible and one.typ == SheetTypeEnum.WorkSheet
        ]

    def _streamed(self, name: str, shows_formulas: bool) -> Iterator[Row]:
        from openpyxl import load_workbook

        if shows_formulas not in self._openpyxl:
            file = io.BytesIO(self._data)
            self._openpyxl[shows_formulas] = load_workbook(
                file, read_only=True, data_only=not shows_formulas
            )
        sheet = self._openpyxl[shows_formulas][name]
        sheet.reset_dimensions()
        return enumerate((list(map(_shown, cells)) for cells in sheet.iter_rows()), 1)

    def _rows(self, name: str) -> tuple[Iterator[Row], Iterable[Merge]]:
        """A formula that was never calculated is given as its text, which is no number."""
        if book := self._book:
            self._rows_with_stand_ins[name] = book.rows_with_stand_ins(name)
            has_stand_ins = self._rows_with_stand_ins[name] > 0
            is_unusual = book.pads_numbers or book.is_mostly_empty(name) or book.has_errors(name)
            if has_stand_ins or is_unusual:
                return self._streamed(name, has_stand_ins), book.merges(name)
        sheet = self._calamine.get_sheet_by_name(name)
        if not sheet.start:
            return iter(()), ()
        # Calamine's rows begin at the first column that has a cell.
        ranges, margin = sheet.merged_cell_ranges or (), sheet.start[1]
        merges = (Merge(top + 1, end + 1, left - margin) for (top, left), (end, _) in ranges)
        return enumerate((list(map(_plain, cells)) for cells in sheet.iter_rows()), 1), merges

    def best_sheet(
        self, wanted: str | None, score: HeaderScore, repeats_merged: bool
    ) -> Sheet | None:
        names, book, best, chosen = self._names(), self._book, 0, None
        if wanted is not None and wanted.casefold() not in map(str.casefold, names):
            raise InvalidRequestError.at("sheet", f"The sheets are {', '.join(names)}.")
        for name in names:
            if wanted is None or name.casefold() == wanted.casefold():
                rows, merges = self._rows(name)
                head = list(islice(rows, TITLE_ROWS))
                points, position = find_header(head, score)
                if points > best:
                    rest = chain(head[position + 1 :], rows)
                    best, chosen = points, (name, head[position][1], rest, merges)
        if chosen is None:
            return None
        name, header, rest, merges = chosen
        # One row of formulas is mostly that of the totals, and is at worst one bad row.
        if book and (book.has_uncalculated_formulas(name) or self._rows_with_stand_ins[name] > 1):
            message = (
                f"The sheet {name} has formulas with no saved result. Open it in Excel and save it."
            )
            raise InvalidRequestError(message)
        below = repeated(rest, merges if repeats_merged else ())
        is_1904 = book is not None and book.counts_days_from_1904
        return replace(collect(header, below, None), counts_days_from_1904=is_1904)
