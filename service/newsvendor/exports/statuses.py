"""What the words in a column of statuses say of their rows."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from newsvendor.exports.columns import namings
from newsvendor.exports.columns.choosing import Candidate, Chooser
from newsvendor.exports.columns.marks import MOST_STATUSES, measures_in
from newsvendor.exports.doubts import Choice, counted
from newsvendor.exports.ids import folded
from newsvendor.exports.rows import Rows
from newsvendor.exports.vocabulary import is_one_of, of_kind, says, words_in
from newsvendor.numeric import Mask
from newsvendor.tables import cells
from newsvendor_schemas import limits

_CAUSES = ("cancelled", "refund", "not_a_sale")
_OF_A_SALE = ("in_good_standing", "manner", "in_part")
MOST_QUESTIONS = 10
_ANSWERS = {
    "sale": "A sale",
    "cancelled": "Cancelled",
    "refund": "A refund",
    "not_a_sale": "No sale at all",
}


def is_set(cell: Any) -> bool:
    is_zero_date = isinstance(cell, str) and cell.startswith("0000-")
    is_denied = not of_kind("in_part").isdisjoint(words_in(cell)[:1])
    is_clear = is_zero_date or is_denied or is_one_of(cell, "in_good_standing")
    return cells.flag(cell) not in (None, False) and not is_clear


def _by_vocabulary(column: Candidate, cell: Any, names_sales: bool) -> str | None:
    """None for an unknown word. `names_sales` says whether the column has a word for those."""
    # Void? holds yes or no, and Cancelled at holds a date or nothing.
    for cause, naming in (("cancelled", namings.CANCELLED), ("refund", namings.REFUNDED)):
        if column.is_named(naming):
            return cause if is_set(cell) else "sale"
    for cause in ("cancelled", "refund"):
        if says(cell, cause):
            return "sale" if says(cell, "in_part") else cause
    is_moved = says(cell, "other_movement") and words_in(cell)[:1] != ("sales",)
    # A purchase is a sale, unless the column has a word of its own for those.
    if says(cell, "offer") or (is_moved and names_sales and not column.is_named(namings.STATUS)):
        return "not_a_sale"
    # As a type, a Shipping label is no sale. As a status, Shipped to buyer is one.
    has = is_one_of if column.is_named(namings.ROW_TYPE) else says
    is_known = says(cell, "sale") or any(has(cell, kind) for kind in _OF_A_SALE)
    is_the_sale = words_in(cell)[:1] in (("purchase",), ("receipt",), ("received",))
    return "sale" if is_known or is_the_sale or cells.is_nothing(cell) else None


def kinds_in(chooser: Chooser, column: Candidate) -> list[str | None]:
    """For each distinct cell: by the caller's word, then the system's, then the vocabulary's."""
    reading, system = chooser.options.reading, chooser.system
    stated = {folded(word): kind for word, kind in (reading.statuses or {}).items()}
    names_sales = column.share(lambda cell: says(cell, "sale") and not says(cell, "other_movement"))

    measures = measures_in(column)

    def kind(cell: Any) -> str | None:
        word = cells.text(cell) or ""
        told = stated.get(folded(word[: limits.ID_LENGTH])) if stated else None
        known = told or (system and system.kind_of(column.label, word))
        if measures and not known:
            return "sale" if cell in measures else "not_a_sale"
        return known or _by_vocabulary(column, cell, names_sales > 0)

    return list(map(kind, column.column.cells))


def _rows_of(column: Candidate, kinds: Sequence[str | None], wanted: str | None) -> Mask:
    return np.array([kind == wanted for kind in kinds], dtype=bool)[column.column.codes]


def marked_rows(rows: Rows, chooser: Chooser) -> list[tuple[str, Mask]]:
    """Leave out the rows that are no sale at all, and give those that undo one, by cause."""
    found = {one: kinds_in(chooser, one) for one in chooser.groups.get("status", ())}
    marked = [
        (cause, _rows_of(column, kinds, cause))
        for column, kinds in found.items()
        for cause in (*_CAUSES, "line")
        if cause in kinds
    ]
    if lines := [is_marked for cause, is_marked in marked if cause == "line"]:
        marked = _by_their_orders(rows, chooser, marked, np.any(lines, axis=0))
    undone = [pair for pair in marked if pair[0] in ("cancelled", "refund")]
    for cause, is_marked in marked:
        rows.leave_out(cause, is_marked & (cause == "not_a_sale"))
    counts = rows.is_kept & ~np.any([is_marked for _, is_marked in undone], axis=0)
    for column, kinds in found.items():
        _ask_of_unknown_words(rows, column, kinds, counts)
    return undone


def _by_their_orders(
    rows: Rows, chooser: Chooser, marked: list[tuple[str, Mask]], is_line: Mask
) -> list[tuple[str, Mask]]:
    """Where an order has a row and then one for each item, the first says what they all are."""
    if (number := chooser.get("order")) is None:
        return marked
    codes, is_head = number.column.codes, number.is_filled & ~is_line

    def of_any(some: Mask) -> Mask:
        return np.isin(codes, codes[some & number.is_filled])

    rows.leave_out("total", is_head & of_any(is_line))
    has_head = is_line & of_any(is_head)
    return [(cause, np.where(has_head, of_any(own & is_head), own)) for cause, own in marked]


def _ask_of_unknown_words(
    rows: Rows, column: Candidate, kinds: Sequence[str | None], counts: Mask
) -> None:
    """A bare Type may be that of the goods, unless it has a word for sales or for undoing them."""
    cells_and_kinds = zip(column.column.cells, kinds, strict=True)
    is_of_rows = any(kind in _CAUSES or says(cell, "sale") for cell, kind in cells_and_kinds)
    is_of_goods = column.meaning.ideas == {"type"} and not is_of_rows
    if None not in kinds or is_of_goods or not 1 < len(kinds) <= MOST_STATUSES * (1 + is_of_rows):
        return
    unknown = column.column.codes[_rows_of(column, kinds, None) & counts]
    tally = Counter[str]()
    for code, count in zip(*np.unique(unknown, return_counts=True), strict=True):
        tally[(cells.text(column.column.cells[code]) or "")[: limits.ID_LENGTH]] += int(count)
    for word, count in tally.most_common(MOST_QUESTIONS):
        rows.understanding.ask(
            "status_word",
            f"{column.label} says “{word}” on {counted(count, 'row')}. What does that mean?",
            *(Choice.of_reading(label, statuses={word: kind}) for kind, label in _ANSWERS.items()),
        )
