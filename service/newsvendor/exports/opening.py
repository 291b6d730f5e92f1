"""From a shop's files to sheets with a header. Tables that have the same columns become one."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from newsvendor.errors import InvalidRequestError
from newsvendor.exports.doubts import reading_file
from newsvendor.exports.ids import folded
from newsvendor.exports.layouts.header import header_of, is_written_date
from newsvendor.tables import archives, cells, reading
from newsvendor.tables.sheet import HeaderScore, Sheet, filled
from newsvendor.tables.stacking import stacked
from newsvendor_schemas.files import PlanOptions
from newsvendor_schemas.reading import PlanFile


@dataclass(frozen=True)
class Opened:
    """Unless its `sheets_are_settled`, those that were stacked may repeat each other.

    `unlike` are the sheets that have other columns, but might be meant too.
    """

    sheet: Sheet
    name: str
    sheets_are_settled: bool = True
    unlike: list[str] = field(default_factory=list)


def _layout(header: Iterable[Any]) -> frozenset[str]:
    """A sheet for each month has other dates across."""
    labels = (cell for cell in filled(header) if not is_written_date(cell))
    return frozenset(folded(cells.text(cell) or "") for cell in labels)


@dataclass(frozen=True)
class Opener:
    """`expected` says in words which columns a file should have. `would_do` tests a header."""

    file: PlanFile
    options: PlanOptions
    score: HeaderScore
    expected: str
    would_do: Callable[[Sequence[Any]], bool] = lambda _: False

    @property
    def _wanted_sheet(self) -> str | None:
        stated = self.options.reading.sheets
        return (stated or {}).get(self.file) or self.options.sheet

    def one(self, data: bytes) -> Opened:
        options = self.options.model_copy(update={"sheet": self._wanted_sheet})
        is_a_list = self.file == "items"
        tables = reading.tables_in(reading.only_file(data), options, self.score, is_a_list)
        headed = [(one, header) for one in tables if (header := header_of(one, self.score))]
        if not headed:
            raise reading.no_header(tables, f"{self.expected} If it has none, add a header row.")
        best, chosen = max(headed, key=lambda pair: pair[1].points)
        layout = _layout(chosen.cells)
        # Only these two can tell whether their sheets repeat each other.
        takes_all = self.file in ("sales", "items") or options.sheet == reading.EVERY_SHEET
        alike = {
            one.name: one.below(header.position, header.cells)
            for one, header in headed
            if one is best or (takes_all and _layout(header.cells) == layout)
        }
        unlike = [
            one.name
            for one, header in headed
            if one.name not in alike and self.would_do(header.cells)
        ]
        alike = {name: one for name, one in alike.items() if len(one)} or {"": alike[best.name]}
        is_settled = options.sheet is not None or len(alike) == 1
        return Opened(stacked(alike), best.name, is_settled, [] if options.sheet else unlike)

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
                layout = _layout(one.header for one in sheet.columns), sheet.delimiter
                is_plain = found.sheets_are_settled and not found.unlike
                key = (*layout, sheet.counts_days_from_1904) if is_plain else full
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
    return replace(first, sheet=stacked({name: one.sheet for name, one in files.items()}))
