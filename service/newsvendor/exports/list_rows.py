"""The rows of an item list that are no items: headings, subtotals, and the parents of variants."""

from collections import Counter
from collections.abc import Iterable
from functools import partial

import numpy as np

from newsvendor.exports import not_sales
from newsvendor.exports.columns import namings
from newsvendor.exports.columns.choosing import Candidate, Chooser
from newsvendor.exports.columns.item_list import FIGURES
from newsvendor.exports.layouts.continuation import from_rows, last_filled
from newsvendor.exports.rows import Rows
from newsvendor.exports.vocabulary import is_total, says
from newsvendor.numeric import Mask
from newsvendor.tables import cells, dates

_LENT_BY_PARENTS = ("name", "category", "supplier", "price", "cost")
_ROUNDING = 1e-6


def sort_out(rows: Rows, chooser: Chooser) -> Mask:
    """Leave those out, and give the rows of items that are no longer bought."""
    if rows.sheet.is_typed:
        return _marked_discontinued(chooser)
    named = chooser.firsts
    codes = [one for one in chooser.free if one.is_named(namings.CODE) and one.filled_share]
    labels = [named[name] for name in ("item", "name") if name in named]
    labels = labels if "name" in named else [*codes[:1], *labels]
    figures = [named[name] for name in FIGURES if name in named]
    is_repeat = not_sales.repeats_header([named["item"], *figures[:1]])
    rows.leave_out("repeated_header", is_repeat)
    is_last = np.arange(len(rows.sheet)) == len(rows.sheet) - 1
    rows.leave_out("total", named["item"].where(is_total) & (is_last | np.roll(is_repeat, -1)))
    if figures and not chooser.system:
        rows.leave_out(
            "total", _subtotals(rows, labels, named.get("on_hand", figures[0]), is_repeat)
        )
        if is_repeat.any():
            rows.leave_out("heading", not_sales.headings(chooser.candidates, figures))
    rows.leave_out("no_item", _of_kind(chooser, "no_item"))
    if (is_parent := _of_kind(chooser, "parent")).any():
        _hand_down(rows, chooser, is_parent)
    return _of_kind(chooser, "discontinued") | _marked_discontinued(chooser)


def _subtotals(rows: Rows, labels: list[Candidate], figure: Candidate, is_repeat: Mask) -> Mask:
    """Rows with no id that are called a total, or that add up the rows since the last such one."""
    found = np.zeros(len(rows.sheet), dtype=bool)
    is_possible = ~labels[0].is_filled & figure.is_filled & rows.is_kept
    if not is_possible.any():
        return found
    is_called_so = np.any([one.where(partial(says, kind="total")) for one in labels], axis=0)
    is_unnamed = ~np.any([one.is_filled for one in labels], axis=0)
    # One row equals the one above it by chance, unless the report is visibly in groups.
    ends_a_group = is_unnamed | is_repeat.any()
    values = np.nan_to_num(figure.values_at(slice(None))).tolist()
    group, size, whole = 0.0, 0, 0.0
    for row, value in enumerate(values):
        adds_up = value != 0 and min(abs(value - group), abs(value - whole)) < _ROUNDING
        if is_possible[row] and (
            is_called_so[row] or (adds_up and (size > 2 or ends_a_group[row]))
        ):
            found[row], group, size = True, 0.0, 0
        elif rows.is_kept[row]:
            group, size, whole = group + value, size + 1, whole + value
    # In a report of groups, a page may end in the middle of one.
    return np.asarray(found | (is_possible & is_unnamed & found.any()))


def refuse_shared_ids(rows: Rows, chooser: Chooser) -> None:
    """A record's id is its item, so sizes with one id would be ordered as one."""
    if chooser.options.reading.shared_codes == "merge":
        return
    items, variants = chooser.texts("item"), chooser.texts("variant")
    counts = Counter(item for item, variant in set(zip(items, variants, strict=True)) if variant)
    for position, item in enumerate(items):
        if counts[item] > 1:
            rows.fault(position, "item: Several variants have it. Give each an id of its own.")


def on_first_variant(variants: Iterable[Candidate], column: Candidate) -> Candidate:
    """Filled in, where a product's cell stands on its first variant only."""
    is_variant = np.any([one.is_filled for one in variants], axis=0)
    return from_rows(column, last_filled(column.is_filled | ~is_variant))


def _of_kind(chooser: Chooser, kind: str) -> Mask:
    """The rows that the file's system gives that kind."""
    found, system = np.zeros(len(chooser.sheet), dtype=bool), chooser.system
    for column in chooser.candidates if system else ():
        is_overruled = kind == "discontinued" and kind in chooser.stated
        if system and kind in (system.rule_for(column.label) or ()) and not is_overruled:
            kinds = (
                system.kind_of(column.label, cells.text(one) or "") for one in column.column.cells
            )
            is_so = np.array([own == kind for own in kinds], dtype=bool)
            filled_in = on_first_variant(chooser.groups.get("variant", ()), column)
            found |= is_so[filled_in.column.codes]
    return found


def _marked_discontinued(chooser: Chooser) -> Mask:
    column = chooser.get("discontinued")
    if column is None:
        return np.zeros(len(chooser.sheet), dtype=bool)
    is_a_flag = "status" not in column.meaning.ideas

    def is_set(cell: object) -> bool:
        if "active" in column.meaning.ideas:
            return says(cell, "discontinued") or cells.flag(cell) is False
        is_said = says(cell, "discontinued") and not says(cell, "in_part")
        return is_said or (is_a_flag and (cells.flag(cell) is True or bool(dates.readings(cell))))

    return column.where(is_set)


def _hand_down(rows: Rows, chooser: Chooser, is_parent: Mask) -> None:
    """A product's row is followed by its variants', and is itself an item only if it has none."""
    own, parent = np.arange(len(is_parent)), last_filled(is_parent)
    labels = (
        {"item"} if chooser.groups["item"][0].has_words and "name" not in chooser.groups else ()
    )
    for name in chooser.groups.keys() & {*_LENT_BY_PARENTS, *labels}:
        column = chooser.groups[name][0]
        chooser.groups[name] = [from_rows(column, np.where(column.is_filled, own, parent))]
    # There it lists the options that its variants have.
    if variants := chooser.groups.get("variant"):
        chooser.groups["variant"] = [one.only_on(~is_parent) for one in variants]
    rows.leave_out("parent", is_parent & np.append((~is_parent & rows.is_kept)[1:], False))
