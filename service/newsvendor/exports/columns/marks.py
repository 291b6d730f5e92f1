"""Which columns can mark a row as no sale."""

from functools import partial

from newsvendor.exports.columns import namings
from newsvendor.exports.columns.choosing import Candidate, Chooser
from newsvendor.exports.vocabulary import is_one_of

# A column with more words describes the goods or the customer.
MOST_STATUSES = 40


def holds_flags(one: Candidate) -> bool:
    return one.has_flags or not one.filled_share


def _shows_statuses(one: Candidate) -> bool:
    """Under any header: cells that say paid, beside cells that say cancelled."""

    def has(*kinds: str) -> bool:
        return any(one.share(partial(is_one_of, kind=kind)) for kind in kinds)

    is_open = one.meaning.ideas <= {"place", "order"} and len(one.column.cells) <= MOST_STATUSES
    return is_open and has("cancelled", "refund") and has("in_good_standing", "sale")


def _can_mark(one: Candidate, is_receipts: bool) -> bool:
    if one.is_named(namings.STATUS):
        return one.has_words or (one.varies and len(one.column.cells) <= MOST_STATUSES)
    if one.is_named(namings.ROW_TYPE):
        return one.has_words
    cancels = one.is_named(namings.CANCELLED)
    if not (cancels or one.is_named(namings.REFUNDED)):
        return _shows_statuses(one)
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
