"""A pivot table's compact form, where dates and items share the first column."""

from dataclasses import replace

import numpy as np

from newsvendor.exports.layouts.continuation import is_habit, last_filled
from newsvendor.exports.layouts.header import is_written_date
from newsvendor.exports.understanding import Understanding
from newsvendor.exports.vocabulary import is_total
from newsvendor.tables.contents import Contents
from newsvendor.tables.sheet import Column, Sheet

_FEWEST_HEADINGS = 2


def flattened(sheet: Sheet, understanding: Understanding) -> Sheet:
    """The sheet with a date column and an item column, if it is an outline; else as it was."""
    first, *others = map(Contents, sheet.columns)
    if not any(is_written_date(first.column.cells[code]) for code in first.column.codes[:2]):
        return sheet
    if not others or first.share(is_written_date) == 1 or any(one.has_words for one in others):
        return sheet
    is_date = first.where(is_written_date)
    is_item = first.is_filled & ~is_date & ~first.where(is_total)
    is_heading, is_detail = (is_date, is_item) if is_date[0] else (is_item, is_date)
    has_details = is_heading[:-1] & is_detail[1:]
    # Items come back under later dates. Mistyped dates do not come back.
    items_return = not is_date[0] or len(np.unique(first.column.codes[is_item])) < is_item.sum() / 2
    if not (is_heading[0] and is_habit(is_detail) and items_return):
        return sheet
    if has_details.sum() < is_heading.sum() or (
        is_date[0] and has_details.sum() < _FEWEST_HEADINGS
    ):
        return sheet
    inner = first.column.codes
    outer = inner[last_filled(is_heading)]
    day, item = (outer, inner) if is_date[0] else (inner, outer)
    labels = [Column("date", first.column.cells, day), Column("item", first.column.cells, item)]
    understanding.assumptions.append(f"{first.header} was split into date and item.")
    understanding.rows_read += int((~is_detail).sum())
    understanding.left_out["total"] += int((~is_detail).sum())
    return replace(sheet, columns=[*labels, *sheet.columns[1:]]).select(is_detail)
