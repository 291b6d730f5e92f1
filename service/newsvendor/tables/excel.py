"""Reading workbooks.

Calamine is fast, but it shows an error cell as empty and ignores formats, which would turn #N/A
into a default and the id 00123 into 123. It also takes memory for every place up to the last cell.
A sheet where any of that matters is streamed by openpyxl, or in the old format read by xlrd.
"""

import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice
from typing import Any

from newsvendor.errors import InvalidRequestError, NewsvendorError
from newsvendor.tables.archives import ZIP
from newsvendor.tables.merges import Merge, repeated
from newsvendor.tables.sheet import TITLE_ROWS, Row, Sheet, Table, check_size, collect
from newsvendor.tables.workbook_parts import Places, Workbook

SIGNATURES = (ZIP, b"\xd0\xcf\x11\xe0")
# In an .xls file: the record of a cell that holds an error, and of a formula that gave one.
_OLD_ERROR = re.compile(rb"\x05\x02\x08\x00.{7}\x01|\x06\x00.{8}\x02\x00.{4}\xff\xff", re.S)


def tables(data: bytes, repeats_figures: bool, encoding: str | None) -> list[Table]:
    """The visible sheets. Only the oldest workbooks leave their `encoding` unsaid."""
    with _opening():
        reader = _Reader(data, repeats_figures, encoding)
        return list(map(reader.table, reader.names()))


@contextmanager
def _opening() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (NewsvendorError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:
        # A damaged workbook can raise nearly anything, and a panic in calamine is no Exception.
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


def _old_sheet(sheet: Any) -> tuple[Iterator[Row], Iterable[Merge]]:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, sheet.book.datemode)
            return moment if cell.value >= 1 else moment.time()
        return _plain(bool(cell.value)) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    merges = (Merge(top + 1, end, left) for top, end, left, _ in sheet.merged_cells)
    return enumerate((list(map(value, cells)) for cells in sheet.get_rows()), 1), merges


class _Reader:
    def __init__(self, data: bytes, repeats_figures: bool, encoding: str | None) -> None:
        from python_calamine import CalamineWorkbook

        self._data, self._repeats_figures, self._encoding = data, repeats_figures, encoding
        self._book = Workbook.open(data) if data.startswith(ZIP) else None
        self._calamine = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self._openpyxl: Any = None
        # By sheet. Counting them unpacks the whole of it.
        self._rows_with_stand_ins: dict[str, int] = {}

    def names(self) -> list[str]:
        from python_calamine import SheetTypeEnum, SheetVisibleEnum

        return [
            one.name
            for one in self._calamine.sheets_metadata
            if one.visible == SheetVisibleEnum.Visible and one.typ == SheetTypeEnum.WorkSheet
        ]

    def _streamed(self, name: str, shows_formulas: bool, places: Places) -> Iterator[Row]:
        """openpyxl's own iterator would make every empty row and cell up to the last."""
        from openpyxl import load_workbook
        from openpyxl.cell.read_only import ReadOnlyCell
        from openpyxl.worksheet._reader import WorkSheetParser

        if self._openpyxl is None:
            self._openpyxl = load_workbook(io.BytesIO(self._data), read_only=True)
        book, sheet = self._openpyxl, self._openpyxl[name]
        formats = book.epoch, book._date_formats, book._timedelta_formats
        last, made = 0, 0
        with sheet._get_source() as source:
            parser = WorkSheetParser(source, sheet._shared_strings, not shows_formulas, *formats)
            for number, cells in parser.parse():
                # A gap near the top tells a title from a header.
                yield from ((empty, []) for empty in range(last + 1, min(number, TITLE_ROWS)))
                given = (ReadOnlyCell(sheet, **one) for one in cells if one["value"] is not None)
                values = {places.of(one.column): _shown(one) for one in given}
                row = list(map(values.get, range(max(values, default=-1) + 1)))
                last, made = number, made + len(row)
                check_size(1, 1, made)
                yield number, row

    @cached_property
    def _old_book(self) -> Any:
        """An .xls file as xlrd reads it, if it has an encoding or a cell may hold an error."""
        if self._data.startswith(ZIP) or not (self._encoding or _OLD_ERROR.search(self._data)):
            return None
        import xlrd

        # It refuses some files that calamine reads.
        with suppress(Exception):
            return xlrd.open_workbook(
                file_contents=self._data,
                formatting_info=True,
                encoding_override=self._encoding,
                logfile=io.StringIO(),
            )
        return None

    def _rows(self, name: str) -> tuple[Iterator[Row], Iterable[Merge]]:
        """A formula that was never calculated is given as its text, which is no number."""
        if book := self._book:
            self._rows_with_stand_ins[name] = book.rows_with_stand_ins(name)
            has_stand_ins = self._rows_with_stand_ins[name] > 0
            is_unusual = book.pads_numbers or book.is_mostly_empty(name) or book.has_errors(name)
            if has_stand_ins or is_unusual:
                places = book.places(name)
                merged = (
                    one._replace(column=places.of(one.column + 1)) for one in book.merges(name)
                )
                return self._streamed(name, has_stand_ins, places), merged
        elif self._old_book is not None:
            return _old_sheet(self._old_book.sheet_by_index(self._calamine.sheet_names.index(name)))
        sheet = self._calamine.get_sheet_by_name(name)
        if not sheet.start:
            return iter(()), ()
        # Calamine's rows begin at the first column that has a cell.
        ranges, margin = sheet.merged_cell_ranges or (), sheet.start[1]
        merges = (Merge(top + 1, end + 1, left - margin) for (top, left), (end, _) in ranges)
        return enumerate((list(map(_plain, cells)) for cells in sheet.iter_rows()), 1), merges

    def table(self, name: str) -> Table:
        rows, merges = self._rows(name)
        head, book = list(islice(rows, TITLE_ROWS)), self._book

        def below(position: int, header: Sequence[Any]) -> Sheet:
            with _opening():
                self._check_formulas(name)
                body = repeated(chain(head[position + 1 :], rows), merges, self._repeats_figures)
                is_1904 = book is not None and book.counts_days_from_1904
                return replace(collect(header, body, None), counts_days_from_1904=is_1904)

        return Table(name, head, below)

    def _check_formulas(self, name: str) -> None:
        """One row of formulas is mostly that of the totals, and is at worst one bad row."""
        book = self._book
        if book and (book.has_uncalculated_formulas(name) or self._rows_with_stand_ins[name] > 1):
            message = (
                f"The sheet {name} has formulas with no saved result. Open it in Excel and save it."
            )
            raise InvalidRequestError(message)
