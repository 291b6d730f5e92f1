"""What was read from a file, and what was assumed on the way."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from newsvendor.tables import cells
from newsvendor.tables.sheet import Sheet

_TOP_ROWS, _TOP_COLUMNS, _TOP_CHARACTERS = 5, 200, 80


@dataclass
class ColumnTop:
    """The top of a column, and the field that is read from it."""

    header: str
    cells: list[str]
    field: str | None = None

    @classmethod
    def of(cls, sheet: Sheet) -> list["ColumnTop"]:
        return [
            cls(
                cells.text(column.header) or "",
                [
                    (cells.text(column.cells[code]) or "")[:_TOP_CHARACTERS]
                    for code in column.codes[:_TOP_ROWS]
                ],
            )
            for column in sheet.columns[:_TOP_COLUMNS]
        ]


@dataclass
class Understanding:
    """`assumptions` are sentences for the record. `doubts` are warnings: a code and a sentence."""

    columns: dict[str, str] = field(default_factory=dict)
    rows_read: int = 0
    left_out: Counter[str] = field(default_factory=Counter)
    assumptions: list[str] = field(default_factory=list)
    doubts: list[tuple[str, str]] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    bad_rows: list[tuple[int, str]] = field(default_factory=list)
    tops: list[ColumnTop] = field(default_factory=list)

    def guess(self, message: str) -> None:
        self.doubts.append(("column_guessed", message))

    @classmethod
    def join(cls, parts: Sequence["Understanding"]) -> "Understanding":
        """Of many files read as one. Bad rows stay with their own file."""
        headers: dict[str, dict[str, None]] = {}
        for part in parts:
            for name, header in part.columns.items():
                headers.setdefault(name, {})[header] = None
        return cls(
            {name: " or ".join(found) for name, found in headers.items()},
            sum(part.rows_read for part in parts),
            sum((part.left_out for part in parts), Counter()),
            list(dict.fromkeys(one for part in parts for one in part.assumptions)),
            list(dict.fromkeys(one for part in parts for one in part.doubts)),
            list(dict.fromkeys(one for part in parts for one in part.unused)),
        )
