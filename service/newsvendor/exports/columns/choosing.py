"""Choosing a column for each field: the caller's word, a known system's, and then the evidence."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Any

import numpy as np

from newsvendor.errors import InvalidRequestError, NewsvendorError
from newsvendor.exports import ids, systems
from newsvendor.exports.columns import namings
from newsvendor.exports.columns.headers import Fit, Match, Meaning, Naming, meanings, unnamed
from newsvendor.exports.columns.wording import FIELD_WORDS
from newsvendor.exports.doubts import Choice, Code, Doubt, TossUpError
from newsvendor.exports.ids import folded
from newsvendor.exports.understanding import ColumnTop, Understanding
from newsvendor.exports.vocabulary import says
from newsvendor.numeric import Index, Mask
from newsvendor.tables import cells
from newsvendor.tables.contents import Contents
from newsvendor.tables.sheet import Column, Sheet, list_headers
from newsvendor_schemas.files import PlanOptions
from newsvendor_schemas.records import FutureRecord, SaleRecord

IGNORED = "ignored"
# What a caller may name for the file or sheet that each row comes from.
ORIGIN = "(sheet)"
_OF_RECORDS = {*SaleRecord.model_fields, *FutureRecord.model_fields}
_TAKE_SEVERAL = ("lot", "received", "units", "status", "variant", "on_hand", IGNORED)
# A known system's file has none of these, unless the shop has added a column.
_ADDED_BY_SHOPS = frozenset(
    ("promotion", "holiday", "sold_out", "closed", "cost", "on_hand", "like", "goods", "supplier")
) | {
    one.key
    for one in (
        namings.DISCONTINUED,
        namings.COMPONENTS,
        namings.EXPIRES,
        namings.SUPPLIER_SKU,
        *namings.ORDER_TERMS,
        *namings.SUPPLY,
    )
    if one.key != "reserved"
}
# A column that is mostly empty, such as a sale price, comes after the full ones.
_SPARSE = 0.5
_MOST_CHOICES = 6
_TOP_ROWS, _TOP_COLUMNS, _TOP_CHARACTERS = 5, 200, 80


@dataclass(frozen=True, eq=False)
class Candidate(Contents):
    """A column, with what its header means. Its `label` is the header, made unique."""

    meaning: Meaning
    label: str

    @property
    def is_unexplained(self) -> bool:
        return self.meaning.ideas <= {"packs"}

    @property
    def counts_packs(self) -> bool:
        return says(self.header, "packs")

    def is_named(self, naming: Naming, fit: Fit = Fit.WEAK) -> bool:
        return naming.fits(self.meaning, fit)

    def with_column(self, column: Column) -> "Candidate":
        return replace(self, column=column)

    def only_on(self, rows: Mask) -> "Candidate":
        """Empty on the other rows."""
        own = self.column
        codes = np.where(rows, own.codes, len(own.cells)).astype(np.int32)
        return self.with_column(Column(own.header, [*own.cells, None], codes))


Stated = Mapping[Any, str | list[str] | None]
Holds = Callable[[Candidate], object]
Agree = Callable[[Candidate, Candidate], bool]


def is_filled(one: Candidate) -> bool:
    return one.filled_share > 0


def has_numbers(one: Candidate) -> bool:
    return one.has_numbers


def is_same_header(cell: Any, wanted: str) -> bool:
    return folded(cells.text(cell) or "") == folded(wanted)


def headers_in(stated: Stated) -> list[str]:
    return [one for given in stated.values() for one in as_list(given)]


def as_list(given: str | list[str] | None) -> list[str]:
    return list(filter(None, given if isinstance(given, list) else [given]))


def candidates_of(sheet: Sheet) -> list[Candidate]:
    headers, seen, found = [one.header for one in sheet.columns], Counter[str](), []
    for place, (column, meaning) in enumerate(zip(sheet.columns, meanings(headers), strict=True)):
        label = cells.text(column.header) or unnamed(place)
        seen[folded(label)] += 1
        turn = seen[folded(label)]
        found.append(Candidate(column, meaning, label if turn == 1 else f"{label} ({turn})"))
    return found


def tops_of(candidates: Sequence[Candidate]) -> list[ColumnTop]:
    def first_cells(column: Column) -> list[str]:
        texts = (cells.text(column.cells[code]) for code in column.codes[:_TOP_ROWS])
        return [(text or "")[:_TOP_CHARACTERS] for text in texts]

    return [
        ColumnTop(cells.text(one.column.header) or "", one.label, first_cells(one.column))
        for one in candidates[:_TOP_COLUMNS]
    ]


@dataclass
class Chooser:
    """`option` is the one that names this file's columns. `groups` has each field's so far."""

    sheet: Sheet
    option: str
    options: PlanOptions
    understanding: Understanding
    groups: dict[str, list[Candidate]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.stated: Stated = getattr(self.options, self.option) or {}
        self.candidates = candidates_of(self.sheet)
        self.free = list(self.candidates)
        self.understanding.tops = tops_of(self.candidates)
        self.system: systems.System | None = None
        if self.sheet.is_typed:
            self._take_by_name()
            return
        for name, given in self.stated.items():
            option = f"{self.option}.{name}"
            columns = [self.with_header(option, header) for header in as_list(given)]
            if len(columns) > 1 and name not in _TAKE_SEVERAL:
                raise self.option_error(option, "It takes one header.")
            if columns:
                self.use(name, *columns)

    def _take_by_name(self) -> None:
        """No column of records is left free, so none can be guessed at."""
        if self.stated:
            raise InvalidRequestError.at(self.option, "Records have the fields' own names.")
        self.understanding.is_typed = True
        for one in self.candidates:
            is_a_driver = one.label in self.options.drivers and one.label not in _OF_RECORDS
            self.use("drivers" if is_a_driver else one.label.removesuffix("_id"), one)

    def recognise_system(self) -> systems.System | None:
        if self.options.reading.known_systems and not self.sheet.is_typed:
            headers = [one.column.header for one in self.candidates]
            known = systems.with_headers(headers)
            empty = [one.header for one in self.candidates if known and not is_filled(one)]
            self.system = systems.recognised(headers, empty)
        if self.system:
            self.understanding.system = self.system.name
        return self.system

    @property
    def has_header(self) -> bool:
        return any(one.label != unnamed(place) for place, one in enumerate(self.candidates))

    def get(self, name: str) -> Candidate | None:
        return self.groups.get(name, [None])[0]

    def is_settled(self, name: str) -> bool:
        return name in self.stated or name in self.groups or self.sheet.is_typed

    # The evidence of the headers.

    def matches(self, naming: Naming) -> dict[Candidate, Match]:
        """The free columns that the file's system, or else their own words, give to a field."""
        system = self.system
        if system and (naming.key in system.columns or naming.key not in _ADDED_BY_SHOPS):
            found: dict[Candidate, Match] = {}
            for tier, pattern in enumerate(system.columns.get(naming.key, ())):
                own = (one for one in self.free if systems.matches(pattern, one.label))
                found = dict.fromkeys(own, Match(Fit.PLAIN, tier, 0)) | found
            return found
        matched = ((one, naming.match(one.meaning)) for one in self.strange)
        return {one: match for one, match in matched if match}

    @property
    def strange(self) -> list[Candidate]:
        """The free columns, but for those that the file's system knows to be of no use."""
        unused = self.system.unused if self.system else []
        return [
            one for one in self.free if not any(systems.matches(own, one.label) for own in unused)
        ]

    def named(
        self,
        naming: Naming,
        holds: Holds = is_filled,
        fit: Fit = Fit.WEAK,
        has_stand_in: Holds = lambda _: False,
    ) -> list[Candidate]:
        """Those of them whose contents suit the field, best first, and of equals the leftmost."""
        matches = self.matches(naming)

        def rank(one: Candidate) -> tuple[bool, bool, Match]:
            is_sparse = one.filled_share < _SPARSE and not (has_stand_in(one) or one.heads_groups)
            return matches[one].fit == Fit.HINT, is_sparse, matches[one]

        suited = (one for one in self.free if one in matches and matches[one].fit <= fit)
        return sorted(filter(holds, suited), key=rank)

    def take(
        self, naming: Naming, holds: Holds = is_filled, agree: Agree | None = None
    ) -> Candidate | None:
        """The best one. Unless there is no `agree`, a rival that fails it raises a doubt."""
        name = naming.key
        if not self.is_settled(name) and (found := self.named(naming, holds)):
            self.take_first(name, found, naming, agree)
        return self.get(name)

    def take_first(
        self, name: str, found: Sequence[Candidate], naming: Naming, agree: Agree | None
    ) -> None:
        best, matches = found[0], self.matches(naming)
        close = (one for one in found[1:] if matches[one][:2] == matches[best][:2])
        rivals = [one for one in close if agree and not agree(best, one)]
        if any(is_same_header(one.column.header, best.header) for one in rivals):
            raise self.toss_up(name, [best, *rivals])
        if rivals:
            question = (
                f"{best.label} was taken for {FIELD_WORDS[name]}, and {rivals[0].label} differs. "
                "Which is right?"
            )
            self.ask(name, question, best, *rivals)
        self.use(name, best)

    def take_all(self, naming: Naming, holds: Holds = is_filled) -> None:
        """For a field that several columns may give together."""
        found = self.named(naming, holds)
        if found and not self.is_settled(naming.key):
            self.use(naming.key, *(one for one in self.free if one in found))

    def guess(
        self, name: str, found: Sequence[Candidate], agree: Agree, others: Sequence[Candidate] = ()
    ) -> Candidate:
        """Where only their contents speak for some columns. The `others` are less likely."""
        best = found[0]
        if rivals := [one for one in found[1:] if not agree(best, one)]:
            raise self.toss_up(name, [best, *rivals])
        question = (
            f"{best.label} was taken for {FIELD_WORDS[name]}, though its header does not say so. "
            "Is that right?"
        )
        self.ask(name, question, best, *others, None)
        self.use(name, best)
        return best

    # Questions and refusals.

    def choice(self, name: str, column: Candidate | None) -> Choice:
        words = FIELD_WORDS[name]
        label = f"{column.label} gives {words}" if column else f"No column gives {words}"
        return Choice(label, {self.option: {name: column and column.label}})

    def ask(
        self, name: str, question: str, *columns: Candidate | None, code: Code = "which_column"
    ) -> None:
        """The first is what was taken."""
        offered = list(dict.fromkeys([*columns[: _MOST_CHOICES - 1], columns[-1]]))
        self.understanding.ask(code, question, *(self.choice(name, one) for one in offered))

    def toss_up(self, name: str, columns: Sequence[Candidate]) -> TossUpError:
        first, second = columns[:2]
        question = (
            f"Both {first.label} and {second.label} may give {FIELD_WORDS[name]}. Which does?"
        )
        choices = tuple(self.choice(name, one) for one in columns[:_MOST_CHOICES])
        doubt = Doubt("which_column", question, choices, is_a_toss_up=True)
        return TossUpError.of(f"{self.option}.{name}", doubt, self.listing)

    def with_header(self, option: str, header: str) -> Candidate:
        if header == ORIGIN and self.sheet.origins:
            return Candidate(replace(self.sheet.origins, header=ORIGIN), meanings([""])[0], ORIGIN)
        found = [one for one in self.candidates if header in (one.label, one.column.header)]
        if found := found or [one for one in self.candidates if is_same_header(one.label, header)]:
            return found[0]
        near = get_close_matches(header, [one.label for one in self.candidates], n=1)
        hint = f" Did you mean {near[0]}?" if near else ""
        raise self.option_error(option, f"No column is called {header[:80]}.{hint}")

    def option_error(self, option: str, cause: str) -> NewsvendorError:
        return InvalidRequestError.at(option, f"{cause} {self.listing}")

    @property
    def listing(self) -> str:
        if not self.has_header:
            return (
                f"The file's columns have no names, so they are Column 1 to {len(self.candidates)}."
                " Or add a header row."
            )
        return f"The file's headers are: {list_headers(one.label for one in self.candidates)}."

    def refusal(self, name: str, cause: str) -> NewsvendorError:
        if self.sheet.is_typed:
            return InvalidRequestError.at(name, cause.replace("No column", "No record"))
        mend = f'set {self.option} to {{"{name}": "HEADER"}}'
        message = f"{cause} {self.listing} To name the column, {mend}."
        return InvalidRequestError(message, [(f"{self.option}.{name}", message)])

    # The record.

    def use(self, name: str, *columns: Candidate) -> None:
        self.groups[name], taken = list(columns), set(columns)
        self.free = [one for one in self.free if one not in taken]
        for candidate, top in zip(self.candidates, self.understanding.tops, strict=False):
            if candidate in taken and name != IGNORED:
                top.field = top.field or name

    def take_rows(self, rows: Index) -> None:
        """Go on with these rows of every column, some of them perhaps more than once."""
        moved = {one: one.with_column(one.column.at(rows)) for one in self.candidates}
        self.sheet, self.candidates = self.sheet.at(rows), list(moved.values())
        self.free = [moved[one] for one in self.free]
        for columns in self.groups.values():
            columns[:] = [moved.get(one) or one.with_column(one.column.at(rows)) for one in columns]

    @property
    def firsts(self) -> dict[str, Candidate]:
        """Each field's first column. Most have no other."""
        return {name: columns[0] for name, columns in self.groups.items()}

    def texts(self, name: str) -> list[str]:
        """Each row's label in a field's column; "" where there is none."""
        if (found := self.get(name)) is None:
            return [""] * len(self.sheet)
        return found.column.by_row(ids.written(cell) or "" for cell in found.column.cells)

    def finish(self, fields: Iterable[str]) -> None:
        """Record the columns in the order of `fields`, and those that are not used."""
        self.groups.pop(IGNORED, None)
        self.understanding.columns = {
            name: list_headers(one.label for one in self.groups[name])
            for name in fields
            if name in self.groups
        }
        self.understanding.unused = [one.label for one in self.free]
