"""Which columns can mark a row as no sale."""

from typing import Any

from newsvendor.exports.columns import namings
from newsvendor.exports.columns.choosing import Candidate, Chooser
from newsvendor.exports.columns.headers import meanings
from newsvendor.exports.vocabulary import is_one_of

# A column with more words describes the goods or the customer.
MOST_STATUSES, _MOST_MEASURES = 40, 12
_OF_OTHER_THINGS = frozenset({"customer", "staff", "note", "reason", "supplier"})


def holds_flags(one: Candidate) -> bool:
    return one.has_flags or not one.filled_share


def measures_in(one: Candidate) -> list[Any]:
    """For a column that says what each row's figures are, its words for units."""
    words = [cell for cell in one.column.cells if isinstance(cell, str) and cell.strip()]
    if not 1 < len(words) <= _MOST_MEASURES:
        return []
    said = dict(zip(words, meanings(words), strict=True))
    has_money = any(map(namings.TAKINGS.fits, said.values()))
    return [word for word, own in said.items() if namings.UNITS.fits(own) and has_money]


def _shows_statuses(one: Candidate) -> bool:
    """Under any header: cells that say cancelled, beside cells that say paid or nothing."""

    def has(*kinds: str) -> bool:
        return any(is_one_of(cell, kind) for kind in kinds for cell in one.column.cells)

    if len(one.column.cells) > MOST_STATUSES or one.meaning.ideas & _OF_OTHER_THINGS:
        return False
    is_undone = has("cancelled", "refund", "offer") or (has("other_movement") and has("sale"))
    is_said = bool(one.meaning.ideas & {"cancel", "refund"})
    return is_undone and (has("in_good_standing", "sale") or is_said)


def _can_mark(one: Candidate, is_receipts: bool) -> bool:
    if one.is_named(namings.STATUS):
        return one.has_words or (one.varies and len(one.column.cells) <= MOST_STATUSES)
    if one.is_named(namings.ROW_TYPE):
        return one.has_words
    if _shows_statuses(one) or measures_in(one):
        return True
    cancels = one.is_named(namings.CANCELLED)
    if not (cancels or one.is_named(namings.REFUNDED)):
        return False
    if not one.has_numbers:
        # A date or a reason marks its row, unless every row has one, as a deadline would.
        return one.has_flags or (cancels and one.filled_share < 1)
    # In a day's totals, a 1 under Returns counts a unit and does not undo the row.
    header = one.header.lower()
    asks = header.startswith("is") or header.endswith("?")
    is_of_one_sale = (cancels or is_receipts) and not header.endswith("s")
    return one.has_flags and (asks or is_of_one_sale)


def choose_marks(chooser: Chooser, is_receipts: bool) -> None:
    if chooser.is_settled("status"):
        return
    if system := chooser.system:
        ignored = chooser.groups.get("ignored", ())
        ruled = (one for one in chooser.candidates if system.rule_for(one.label))
        found = [one for one in ruled if one not in ignored]
    else:
        found = [one for one in chooser.free if _can_mark(one, is_receipts)]
    if found:
        chooser.use("status", *found)
