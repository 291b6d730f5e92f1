"""What a status says of an open order."""

from typing import Any

import numpy as np

from newsvendor.exports.columns import namings
from newsvendor.exports.columns.choosing import Candidate, Chooser
from newsvendor.exports.doubts import Choice
from newsvendor.exports.ids import folded
from newsvendor.exports.rows import Rows
from newsvendor.exports.statuses import MOST_QUESTIONS, is_set
from newsvendor.exports.vocabulary import says
from newsvendor.numeric import Mask
from newsvendor.tables import cells
from newsvendor_schemas import limits

# Of the orders that a plan writes down, so that nobody need tick them off.
ON_TIME = "arrives as dated"
OPEN = "open"
# Columns that hold yes or no, or a date.
_MARKS = {namings.CANCELLED: "cancelled", namings.RECEIVED: "received", namings.CLOSED: "received"}


def _kind(column: Candidate, cell: Any) -> str | None:
    """None for an unknown word."""
    for naming, kind in _MARKS.items():
        if column.is_named(naming):
            is_partial = says(cell, "in_part")
            return kind if is_set(cell) and not is_partial else OPEN
    if folded(str(cell)) == ON_TIME:
        return ON_TIME
    if says(cell, "in_part") or cells.is_nothing(cell):
        return OPEN
    if says(cell, "cancelled") or says(cell, "offer"):
        return "cancelled"
    if says(cell, "on_its_way") and not says(cell, "billed"):
        return OPEN
    return "received" if says(cell, "arrived") or says(cell, "billed") else None


def leave_out_ended(rows: Rows, chooser: Chooser) -> Mask:
    """Those that are cancelled or have come. Gives the rows that are `ON_TIME`."""
    stated = {folded(word): kind for word, kind in (chooser.options.reading.statuses or {}).items()}
    is_on_time = np.zeros(len(rows.sheet), dtype=bool)
    for column in chooser.groups.get("status", ()):
        kinds, unknown = [], []
        for cell in column.column.cells:
            word = (cells.text(cell) or "")[: limits.ID_LENGTH]
            told = stated.get(folded(word))
            kinds.append({None: _kind(column, cell), "sale": OPEN}.get(told, "cancelled"))
            unknown += [word] * (kinds[-1] is None)
        of_rows = np.array(kinds, dtype=object)[column.column.codes]
        for cause in ("cancelled", "received"):
            rows.leave_out(cause, of_rows == cause)
        is_on_time |= of_rows == ON_TIME
        for word in unknown[:MOST_QUESTIONS]:
            rows.understanding.ask(
                "status_word",
                f"{column.label} says “{word}”. Are those orders still to come?",
                Choice.of_reading("Yes", statuses={word: "sale"}),
                Choice.of_reading("No", statuses={word: "cancelled"}),
            )
    return is_on_time
