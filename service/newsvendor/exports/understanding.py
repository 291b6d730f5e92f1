"""What was read from a file, and what was assumed or doubted on the way."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from newsvendor.exports.doubts import Choice, Code, Doubt


@dataclass
class ColumnTop:
    """The top of a column, and the field that is read from it. Its `label` is no other's."""

    header: str
    label: str
    cells: list[str]
    field: str | None = None


class RowFault(NamedTuple):
    """`origin` names the file or sheet, where several were read as one."""

    origin: str
    row: int
    message: str


@dataclass
class Understanding:
    """`assumptions` are sentences for the record. `warnings` have a code and a sentence.

    A file of records `is_typed`.
    """

    system: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    rows_read: int = 0
    left_out: Counter[str] = field(default_factory=Counter)
    assumptions: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    warnings: list[tuple[str, str]] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    bad_rows: list[RowFault] = field(default_factory=list)
    tops: list[ColumnTop] = field(default_factory=list)
    is_typed: bool = False

    def ask(self, code: Code, question: str, taken: Choice, *others: Choice) -> None:
        self.doubts.append(Doubt(code, question, (taken, *others)))

    @classmethod
    def join(cls, parts: Sequence["Understanding"]) -> "Understanding":
        """Of many files read as one."""
        headers: dict[str, dict[str, None]] = {}
        for part in parts:
            for name, header in part.columns.items():
                headers.setdefault(name, {})[header] = None
        systems = dict.fromkeys(part.system for part in parts if part.system)
        doubts = {str(one.choices): one for part in parts for one in part.doubts}
        return cls(
            " and ".join(systems) or None,
            {name: " or ".join(found) for name, found in headers.items()},
            sum(part.rows_read for part in parts),
            sum((part.left_out for part in parts), Counter()),
            list(dict.fromkeys(one for part in parts for one in part.assumptions)),
            list(doubts.values()),
            list(dict.fromkeys(one for part in parts for one in part.warnings)),
            list(dict.fromkeys(one for part in parts for one in part.unused)),
            [one for part in parts for one in part.bad_rows],
        )
