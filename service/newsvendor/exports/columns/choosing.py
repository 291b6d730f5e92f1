"""Choosing a column for each field: the caller's word first, then the best evidence."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from typing import Any

from newsvendor.errors import InvalidRequestError, NewsvendorError
from newsvendor.exports import ids
from newsvendor.exports.columns.headers import Meaning, Naming, meaning
from newsvendor.exports.columns.namings import CONVINCING
from newsvendor.exports.ids import folded
from newsvendor.exports.understanding import ColumnTop, Understanding
from newsvendor.tables import cells
from newsvendor.tables.contents import Contents
from newsvendor.tables.sheet import Sheet, list_headers

# A rival that scores within this of the winner is worth a warning, if it reads differently.
_CLOSE_CALL = 10
# What speaks for a row being the header.
POINTS_A_FIELD, _POINTS_A_STATED_HEADER = 3, 100_000


class Candidate(Contents):
    """A column, with what its header means."""

    @cached_property
    def meaning(self) -> Meaning:
        return meaning(self.column.header)

    @property
    def is_unexplained(self) -> bool:
        return not self.meaning.ideas

    def named(self, naming: Naming) -> float:
        return naming.score(self.meaning)

    def named_plainly(self, naming: Naming) -> float:
        """For fields that a stray word easily turns into something else, such as safety stock."""
        return 0 if self.meaning.unknown_words else self.named(naming)


Stated = Mapping[Any, str | None]
Score = Callable[[Candidate], float]
Agree = Callable[[Candidate, Candidate], bool]


def is_same_header(cell: Any, wanted: str) -> bool:
    return folded(cells.text(cell) or "") == folded(wanted)


@dataclass
class Chooser:
    """`stated` is the caller's `option`: a header for a field, or None to do without the field."""

    sheet: Sheet
    option: str
    stated: Stated
    understanding: Understanding
    chosen: dict[str, Candidate] = field(default_factory=dict)
    # Every column of the fields that have several.
    groups: dict[str, list[Candidate]] = field(default_factory=dict)
    _taken: set[Candidate] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.understanding.tops = ColumnTop.of(self.sheet)
        for name, header in self.stated.items():
            if header:
                self.use(name, self.with_header(f"{self.option}.{name}", header))

    @cached_property
    def candidates(self) -> list[Candidate]:
        return list(map(Candidate, self.sheet.columns))

    @property
    def free(self) -> list[Candidate]:
        return [one for one in self.candidates if one not in self._taken]

    def with_header(self, option: str, header: str) -> Candidate:
        found = [one for one in self.candidates if one.header == header]
        found = found or [one for one in self.candidates if is_same_header(one.header, header)]
        if len(found) == 1:
            return found[0]
        near = get_close_matches(header, [one.header for one in self.candidates], n=1)
        cause = f"{'Two columns are' if found else 'No column is'} called {header[:80]}."
        hint = f" Did you mean {near[0]}?" if near and not found else ""
        raise self.option_error(option, f"{cause}{hint}")

    def option_error(self, option: str, cause: str) -> NewsvendorError:
        return InvalidRequestError.at(option, f"{cause} {self.listing}")

    @property
    def listing(self) -> str:
        return f"The file's headers are: {list_headers(one.header for one in self.candidates)}."

    def mend(self, name: str, header: str = "HEADER") -> str:
        return f'set {self.option} to {{"{name}": "{header}"}}'

    def refusal(self, name: str, cause: str) -> NewsvendorError:
        message = f"{cause} {self.listing} To name the column, {self.mend(name)}."
        return InvalidRequestError(message, [(f"{self.option}.{name}", message)])

    def use(self, name: str, *columns: Candidate) -> None:
        self.chosen[name], self.groups[name] = columns[0], list(columns)
        self._taken.update(columns)
        self.understanding.columns[name] = list_headers(one.header for one in columns)
        self._mark(columns, name)

    def _mark(self, columns: Sequence[Candidate], name: str | None) -> None:
        for candidate, top in zip(self.candidates, self.understanding.tops, strict=False):
            if candidate in columns:
                top.field = name

    def release(self, name: str) -> None:
        self._mark(self.groups[name], None)
        self._taken.discard(self.chosen.pop(name))
        del self.understanding.columns[name], self.groups[name]

    def ranked(self, score: Score, least: float = 1) -> list[tuple[float, Candidate]]:
        """The free columns that reach a score, best first, and of equals the leftmost."""
        scored = [(score(one), one) for one in self.free]
        return sorted((pair for pair in scored if pair[0] >= least), key=lambda pair: -pair[0])

    def choose(
        self, name: str, score: Score, agree: Agree | None = None, least: float = CONVINCING
    ) -> Candidate | None:
        """`agree` says whether two columns give the same orders; without it, any will do."""
        if name in self.stated:
            return self.chosen.get(name)
        ranked = self.ranked(score, least)
        if not ranked:
            return None
        points, best = ranked[0]
        close = [one for own, one in ranked[1:] if own >= points - _CLOSE_CALL]
        rivals = [one for one in close if agree and not agree(best, one)]
        if rivals:
            rival = rivals[0].header
            if points < CONVINCING or is_same_header(rival, best.header):
                raise self.refusal(name, f"Both {best.header} and {rival} may give {name}.")
            self.understanding.guess(
                f"{name} was read from {best.header}, and {rival} differs. "
                f"To use that one, {self.mend(name, rival)}."
            )
        elif points < CONVINCING:
            self.understanding.guess(
                f"{name} was read from {best.header}, though its header does not say so. "
                f"If that is wrong, {self.mend(name)}."
            )
        self.use(name, best)
        return best

    def choose_all(self, name: str, score: Score) -> None:
        """For a field that several columns may give together."""
        found = [one for one in self.free if score(one) >= CONVINCING]
        if found and name not in self.stated:
            self.use(name, *found)

    def texts(self, name: str) -> list[str]:
        """Each row's label in a field's column; "" where there is none."""
        if name not in self.chosen:
            return [""] * len(self.sheet)
        column = self.chosen[name].column
        written = [ids.written(cell) or "" for cell in column.cells]
        return [written[code] for code in column.codes.tolist()]

    def finish(self, fields: Iterable[str]) -> None:
        """Put the record of columns in the order of `fields`, and note those not used."""
        used = self.understanding.columns
        self.understanding.columns = {name: used[name] for name in fields if name in used}
        self.understanding.unused = [one.header for one in self.free]


def stated_header_score(row: Sequence[Any], stated: Stated) -> int:
    """The headers that the caller named show which row is the header, above all else."""
    wanted = {folded(header) for header in stated.values() if header}
    found = wanted and wanted & {folded(cells.text(cell) or "") for cell in row}
    return _POINTS_A_STATED_HEADER * len(found)
