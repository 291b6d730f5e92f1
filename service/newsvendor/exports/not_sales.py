"""The rows of an export that are not sales: totals, headings, refunds and the like."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from newsvendor.calendar import Dates
from newsvendor.errors import InvalidRequestError
from newsvendor.exports.columns.choosing import Candidate, Chooser, is_same_header
from newsvendor.exports.columns.items import is_listed
from newsvendor.exports.doubts import Choice
from newsvendor.exports.ids import KnownIds
from newsvendor.exports.labels import Labels
from newsvendor.exports.layouts.continuation import is_habit
from newsvendor.exports.rows import Rows
from newsvendor.exports.sale_dates import DATE_PARTS
from newsvendor.exports.vocabulary import is_total, of_kind, says, words_in
from newsvendor.numeric import Array, Mask, grouped
from newsvendor.tables import cells, dates

# A stock ledger writes what goes out as negative; a sales report has few returns.
_LEDGER_SHARE = 0.7
_ROUNDING, _FEWEST_SUMS = 1e-6, 3


def repeats_header(columns: Sequence[Candidate]) -> Mask:
    """As pages of a report do, and files that were pasted end to end."""
    repeats = (one.where(partial(_is_its_header, one.header)) for one in columns)
    return np.asarray(np.logical_and.reduce(list(repeats)))


def _is_its_header(header: str, cell: Any) -> bool:
    # Nearly every cell fails the first test, which costs far less.
    return isinstance(cell, str) and len(cell) < len(header) + 9 and is_same_header(cell, header)


def refuse_shuffled_headers(chooser: Chooser) -> None:
    """A download that was pasted below another may have its columns in another order."""
    used = [one for name in ("date", "item", "units") for one in chooser.groups.get(name, ())[:1]]
    headers = {one.header for one in chooser.candidates}
    strays = [one.where((headers - {one.header}).__contains__) for one in used]
    are_headers = np.all([one.where(headers.__contains__) for one in used], axis=0)
    if len(used) > 1 and (is_shuffled := np.any(strays, axis=0) & are_headers).any():
        raise InvalidRequestError(
            f"Row {chooser.sheet.row_numbers[is_shuffled.argmax()]} has the headers again, in "
            "another order. Send the downloads as they are, together in a zip file."
        )


def sums_of_the_rest(rows: Rows, items: Labels, stores: Labels, date: Dates, units: Array) -> Mask:
    """The cells of an item or a store that is the total of the others, whatever it is called."""
    sold = np.where(rows.is_kept & (items.codes >= 0), np.nan_to_num(units), 0)
    found = np.zeros(sold.shape, dtype=bool)
    for own in (items, stores) if sold.any() else ():
        if len(own.labels) <= 2:
            continue
        codes = np.broadcast_to(np.maximum(own.codes, 0), sold.shape)
        totals = np.bincount(codes.ravel(), sold.ravel())
        largest = int(totals.argmax())
        if len(totals) > 2 and abs(2 * totals[largest] / totals.sum() - 1) < _ROUNDING:
            is_largest, days = codes == largest, np.broadcast_to(date, sold.shape)[sold != 0]
            _, day = grouped(days.astype(np.intp))
            its, all_ = (np.bincount(day, one[sold != 0]) for one in (sold * is_largest, sold))
            # Sales that never vary may add up by chance.
            if np.allclose(2 * its, all_) and len(np.unique(its)) >= _FEWEST_SUMS:
                rows.understanding.assumptions.append(f"{own.labels[largest]} totals the others.")
                rows.leave_out("total", is_largest.all(axis=0))
                found, sold = found | is_largest, sold * ~is_largest
    return found


def leave_out_totals(rows: Rows, named: Mapping[str, Candidate], known: KnownIds) -> None:
    """Rows that add up others: Total, or North Total where another label is empty."""
    labels = [named[name] for name in ("item", "name", "store", *DATE_PARTS) if name in named]
    date = named.get("date")
    is_empty = [~one.is_filled for one in (*labels, date) if one]
    for column in labels:
        rows.leave_out(
            "total", column.where(lambda cell: is_total(cell) and not is_listed(cell, known))
        )
        if np.any(is_empty):
            groups = set(map(cells.text, column.column.cells))
            of_a_group = column.where(partial(_totals_a_group, groups))
            rows.leave_out("total", of_a_group & np.any(is_empty, axis=0))
    if date is not None:
        rows.leave_out("total", date.where(_is_a_dates_total))
    if "item" in named and "store" in named and not named["store"].is_filled.all():
        # A store's own row, above those of its items.
        stores = set(named["store"].column.cells)
        is_a_store = named["item"].where(stores.__contains__) & named["item"].is_filled
        rows.leave_out("total", is_a_store & ~named["store"].is_filled)
    if date is not None and "item" in named and is_habit(is_bare := np.all(is_empty, axis=0)):
        rows.leave_out("total", is_bare & named.get("units", date).is_filled)
    keys = [named[name] for name in ("item", "date", "units") if name in named]
    rows.leave_out("repeated_header", repeats_header(keys))


def _is_a_dates_total(cell: Any) -> bool:
    return not dates.readings(cell) and says(cell, "total")


def _totals_a_group(groups: set[str | None], cell: Any) -> bool:
    if not isinstance(cell, str) or of_kind("total").isdisjoint(words_in(cell)):
        return False
    (before, _, last), (first, _, after) = cell.strip().rpartition(" "), cell.strip().partition(" ")
    after = after.removeprefix("for ")
    return (before in groups and is_total(last)) or (after in groups and is_total(first))


def headings(columns: Sequence[Candidate], figures: Sequence[Candidate]) -> Mask:
    """Rows with a single cell that is no figure, such as the name of a group or a page's foot."""
    is_bare = ~np.any([one.is_filled for one in figures], axis=0)
    if len(columns) < 3 or not np.any(is_bare):
        return np.zeros(len(columns[0].column.codes), dtype=bool)
    return np.asarray(is_bare & (np.sum([one.is_filled for one in columns], axis=0) <= 1))


def signed(rows: Rows, units: Array, stated: str | None) -> tuple[Array, bool]:
    """The units with sales above 0, and whether that turned them round."""
    counted = units[:, rows.is_kept]
    is_mostly_negative = (counted < 0).sum() > _LEDGER_SHARE * max((np.abs(counted) > 0).sum(), 1)
    if stated is None and is_mostly_negative:
        rows.understanding.ask(
            "negative_rows",
            "Most quantities are negative. Are those the sales, as in a stock ledger?",
            Choice.of_reading("Yes, and the positive rows are no sales", sales_sign="negative"),
            Choice.of_reading("No, they are returns", sales_sign="positive"),
        )
    if stated == "positive" or not (stated or is_mostly_negative):
        return units, False
    rows.leave_out("not_a_sale", np.all(units > 0, axis=0))
    return -units, True


def leave_out_refunds(
    rows: Rows, units: Array, marked: Sequence[tuple[str, Mask]], takings: Candidate | None
) -> None:
    """And cancellations. A negative row offsets a sale of its period."""
    is_negative = np.all(units < 0, axis=0)
    for cause, is_marked in marked:
        # Where only reversals are marked, the sales that they undo are still in the file.
        if (is_marked & ~is_negative & rows.is_kept).any():
            rows.leave_out(cause, is_marked)
    if takings is not None and not takings.mostly(_is_paid_back):
        rows.leave_out("refund", takings.where(_is_paid_back) & ~is_negative)
    if (is_negative & rows.is_kept).any():
        rows.understanding.assumptions.append("Negative rows offset sales of their period.")


def _is_paid_back(cell: Any) -> bool:
    is_plain = isinstance(cell, str) and cell.replace(".", "").isdecimal()
    return not is_plain and min(cells.values_of(cell), default=0) < 0
