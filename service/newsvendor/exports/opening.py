"""From a shop's files to sheets with a header. Tables that have the same columns become one."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from newsvendor.errors import InvalidRequestError
from newsvendor.exports import typed
from newsvendor.exports.columns.choosing import as_list
from newsvendor.exports.columns.header_rows import fields_named
from newsvendor.exports.doubts import reading_file
from newsvendor.exports.ids import folded
from newsvendor.exports.layouts.header import header_of, is_written_date
from newsvendor.tables import archives, cells, json_lists, reading
from newsvendor.tables.sheet import HeaderScore, Sheet, filled
from newsvendor.tables.stacking import stacked
from newsvendor_schemas.files import PlanOptions
from newsvendor_schemas.reading import PlanFile


@dataclass(frozen=True)
class Opened:
    """Where it `has_sheets_to_choose`, not all that were stacked need count.

    `unlike` are the sheets that have other columns, but might be meant too.
    """

    sheet: Sheet
    name: str
    has_sheets_to_choose: bool = False
    unlike: list[str] = field(default_factory=list)
    is_of_files: bool = False


def _layout(header: Iterable[Any]) -> frozenset[str]:
    """A sheet for each month has other dates across."""
    labels = (cell for cell in filled(header) if not is_written_date(cell))
    return frozenset(folded(cells.text(cell) or "") for cell in labels)


def _are_alike(ours: Sequence[Any], theirs: Sequence[Any]) -> bool:
    """One month may have a column more than another, for a note or for a new item."""
    layouts = _layout(ours), _layout(theirs)
    shared, others = sorted(layouts[0] & layouts[1]), sorted(layouts[0] ^ layouts[1])
    lacking = fields_named([*shared, *others]) - fields_named(shared)
    return len(shared) >= len(others) and not lacking - {"price", "takings"}


@dataclass(frozen=True)
class Opener:
    """`expected` says in words which columns a file should have. `would_do` tests a header."""

    file: PlanFile
    options: PlanOptions
    score: HeaderScore
    expected: str
    would_do: Callable[[Sequence[Any]], bool] = lambda _: False

    @property
    def _wanted_sheets(self) -> list[str]:
        return as_list((self.options.reading.sheets or {}).get(self.file) or self.options.sheet)

    def one(self, data: bytes) -> Opened:
        wanted, is_a_list = self._wanted_sheets, self.file == "items"
        data = reading.only_file(data)
        if json_lists.is_one(data):
            return Opened(typed.sheet_of(data, self.file, self.options.drivers), "")
        tables = reading.tables_in(data, self.options, self.score, is_a_list, wanted)
        headed = [(one, header) for one in tables if (header := header_of(one, self.score))]
        if not headed:
            raise reading.no_header(tables, f"{self.expected} If it has none, add a header row.")
        best, chosen = max(headed, key=lambda pair: pair[1].points)
        # Only these two can tell whether their sheets repeat each other.
        takes_all = wanted or self.file in ("sales", "items")
        alike = {
            one.name: one.below(header.position, header.cells)
            for one, header in headed
            if one is best or (takes_all and _are_alike(header.cells, chosen.cells))
        }
        unlike = [
            one.name
            for one, header in headed
            if one.name not in alike and (wanted[1:] or self.would_do(header.cells))
        ]
        if unlike and wanted:
            raise InvalidRequestError.at(
                "sheet", f"{unlike[0]} names its columns otherwise than {best.name}. Rename them."
            )
        alike = {name: one for name, one in alike.items() if len(one)} or {"": alike[best.name]}
        return Opened(stacked(alike), best.name, not wanted and len(alike) > 1, unlike)

    def many(self, files: Iterable[tuple[str, bytes]]) -> list[tuple[str, Opened]]:
        """Each with the name to refuse it by. A zip file may hold several."""
        groups: dict[object, dict[str, Opened]] = {}
        for name, data in files:
            with reading_file(self.file, self.options, name):
                members = archives.unpacked(data)
            for inner, content in members.items():
                full = f"{name}/{inner}" if len(members) > 1 else name
                with reading_file(self.file, self.options, full):
                    found = self.one(content)
                sheet = found.sheet
                layout = _layout(one.header for one in sheet.columns)
                is_plain = not (found.has_sheets_to_choose or found.unlike)
                key = (layout, sheet.counts_days_from_1904, sheet.is_typed) if is_plain else full
                groups.setdefault(key, {})[full] = found
        found_in = [(next(iter(one)), _as_one(one)) for one in groups.values()]
        if with_rows := [pair for pair in found_in if len(pair[1].sheet)]:
            return with_rows
        with reading_file(self.file, self.options, found_in[0][0]):
            raise InvalidRequestError("The export has a header, but no rows below it.")


def _as_one(files: dict[str, Opened]) -> Opened:
    first = next(iter(files.values()))
    if len(files) == 1:
        return first
    sheet = stacked({name: one.sheet for name, one in files.items()})
    return replace(first, sheet=sheet, is_of_files=True)
