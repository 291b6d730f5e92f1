"""Cells that hold more than one thing: a whole basket, or a code with its name."""

import re
from typing import Any

import numpy as np

from newsvendor.exports import systems
from newsvendor.exports.columns.choosing import Candidate, Chooser
from newsvendor.exports.columns.headers import meanings
from newsvendor.exports.doubts import Choice
from newsvendor.exports.rows import Rows
from newsvendor.numeric import Array, Index
from newsvendor.tables import cells
from newsvendor.tables.sheet import Column, check_size

_COUNT = r"(?P<count>-?\d{1,6})"
_BETWEEN = r"\s*[,;|\n]\s*"
# A name may hold a comma, so a basket is cut only where a count stands.
_COUNTED = (
    (re.compile(rf"{_BETWEEN}(?=-?\d+ ?[x×] )"), re.compile(rf"{_COUNT} ?[x×] (?P<name>.+)", re.S)),
    (re.compile(rf"(?<=\d){_BETWEEN}"), re.compile(rf"(?P<name>.+) [x×] ?{_COUNT}", re.S)),
)
_LISTED = re.compile(r"\s*(?:,\s|[;|\n]|(?<=\d)\+)\s*")
_FORMS_OF_A_COUNT = tuple(
    map(
        re.compile,
        (
            rf"{_COUNT} ?[x×*]? (?P<name>.+)",
            rf"(?P<name>.+?)(?: [x×] ?| ?\* ?){_COUNT}",
            rf"(?P<name>.+?) ?\({_COUNT}\)",
        ),
    )
)
_CODE_AND_NAME = re.compile(r"\[([^\]]+)\] +(.+)", re.S)
_NEARLY_ALL = 0.9
# Names are taken for lists where this share of the rows lists items that also sell alone.
_MANY_LISTS = 0.1
_LONGEST_BASKET = 5000

# Each item with its count, which is None where the cell gives none.
Basket = list[tuple[Any, float | None]]


def _text(cell: Any) -> str:
    return cell[:_LONGEST_BASKET].replace("\xa0", " ").strip() if isinstance(cell, str) else ""


def _counted(cell: Any) -> Basket | None:
    for between, entry in _COUNTED:
        found = [entry.fullmatch(part) for part in between.split(_text(cell))]
        if all(found):
            return [(one["name"], float(one["count"])) for one in found if one]
    return None


def _parts(cell: Any) -> list[str]:
    return list(filter(None, _LISTED.split(_text(cell))))


def _form_of_counts(label: Candidate) -> re.Pattern[str] | None:
    """The one in which the same names come with different counts."""
    parts = {part for cell in label.sample for part in _parts(cell)}
    for form in _FORMS_OF_A_COUNT:
        names = [found["name"] for part in parts if (found := form.fullmatch(part))]
        if len(names) > len(parts) / 3 and len(set(names) - parts) < len(names):
            return form
    return None


def _listed(cell: Any, form: re.Pattern[str] | None) -> Basket:
    """Where some entries have a count, one that has none is a single unit."""
    matches = ((part, form and form.fullmatch(part)) for part in _parts(cell))
    return [
        (found["name"], float(found["count"])) if found else (part, form and 1.0)
        for part, found in matches
    ] or [(cell, None)]


def _lists_items(label: Candidate, form: re.Pattern[str] | None) -> bool:
    baskets = [_listed(cell, form) for cell in label.column.cells]
    alone = {basket[0][0] for basket in baskets if len(basket) == 1}

    def is_a_list(cell: Any) -> bool:
        names = [name for name, _ in _listed(cell, form)]
        return len(names) > 1 and alone.issuperset(names)

    return label.share(is_a_list) >= _MANY_LISTS


def _baskets_in(chooser: Chooser, label: Candidate) -> list[Basket] | None:
    """For each distinct cell."""
    stated = chooser.options.reading.baskets
    is_known = stated == "split" or bool(chooser.system and chooser.system.lists_items)
    if stated == "whole" or (chooser.system and not is_known):
        return None
    # Names such as 6 x 330 ml begin with a count too, but never list a second.
    has_several = label.share(lambda cell: len(_counted(cell) or ()) > 1)
    if label.share(_counted) >= _NEARLY_ALL and (is_known or has_several):
        return [_counted(cell) or [(cell, None)] for cell in label.column.cells]
    if not label.share(lambda cell: _parts(cell)[1:]):
        return None
    form = _form_of_counts(label)
    if not (is_known or _lists_items(label, form)):
        return None
    found = [_listed(cell, form) for cell in label.column.cells]
    example = next(
        (one for one, own in zip(label.column.cells, found, strict=True) if own[1:]), None
    )
    if example and not (stated or form):
        chooser.understanding.ask(
            "baskets",
            f"{label.label} seems to list several items in a cell, as in {cells.quoted(example)}, "
            "without a count for each. Does it?",
            Choice.of_reading("Yes, share the row's units out among them", baskets="split"),
            Choice.of_reading("No, each cell is one item", baskets="whole"),
        )
    return found if example else None


def _column(header: str, values: list[Any]) -> Column:
    every = Column(header, values, np.arange(len(values), dtype=np.int32))
    return every.rewritten(header, lambda cell: cell)


def split_baskets(chooser: Chooser) -> Rows:
    """A row for each item of a basket. The chooser's columns are changed to match."""
    labels = (name for name in ("name", "item") if (one := chooser.get(name)) and one.has_words)
    field = next(labels, None)
    baskets = field and _baskets_in(chooser, chooser.groups[field][0])
    if not (field and baskets):
        return Rows(chooser.sheet, chooser.understanding)
    label, counted = chooser.groups[field][0], chooser.get("units")
    sizes = np.array(list(map(len, baskets)))[label.column.codes]
    check_size(int(sizes.sum()), len(chooser.candidates))
    rows = np.repeat(np.arange(len(sizes)), sizes)
    entries = (entry for code in label.column.codes.tolist() for entry in baskets[code])
    names, counts = zip(*entries, strict=True)
    totals = counted.values_at(slice(None)) if counted else sizes.astype(float)
    units = _units(np.array(counts, float), np.where(np.isnan(totals), sizes, totals), sizes, rows)
    chooser.take_rows(rows)
    # A basket's code and money are no one item's.
    for name in chooser.groups.keys() & {"item", "price", "takings", "line"} - {field}:
        chooser.groups[name] = [chooser.groups[name][0].only_on(sizes[rows] == 1)]
    chooser.groups[field] = [label.with_column(_column(label.header, list(names)))]
    of_units = _column((counted or label).header, units.tolist())
    chooser.groups["units"] = [(counted or label).with_column(of_units)]
    chooser.understanding.assumptions.append(f"{label.label} was split into a row for each item.")
    chooser.understanding.rows_read -= len(rows) - len(sizes)
    return Rows(chooser.sheet, chooser.understanding)


def _units(counts: Array, totals: Array, sizes: Index, rows: Index) -> Array:
    """An entry with no count gets its share of the row's units, in whole ones."""
    place = np.arange(len(rows)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    total, size = np.abs(totals[rows]), sizes[rows]
    shares = np.where(size == 1, total, total // size + (place < total % size))
    units = np.where(np.isnan(counts), shares, counts)
    return np.where(totals[rows] < 0, -np.abs(units), units)


def split_codes(chooser: Chooser) -> None:
    """Some systems write an item as [code] name."""
    item = chooser.get("item")
    if item is None or not item.share(lambda cell: _CODE_AND_NAME.fullmatch(_text(cell))):
        return
    if not chooser.system and not item.mostly(lambda cell: _CODE_AND_NAME.fullmatch(_text(cell))):
        return

    def part(label: str, group: int, otherwise: Any) -> Candidate:
        def rewrite(cell: Any) -> Any:
            found = _CODE_AND_NAME.fullmatch(_text(cell))
            return found[group] if found else otherwise(cell)

        column = item.column.rewritten(item.header, rewrite)
        return Candidate(column, meanings([label])[0], f"{label} in {item.label}")

    chooser.groups["item"] = [part("SKU", 1, lambda _: None)]
    chooser.groups["name"] = [part("Item name", 2, lambda cell: cell)]


def cut_texts(chooser: Chooser) -> None:
    """Take out of some columns what their system adds for each buyer, such as an engraving."""
    for header, pattern in (chooser.system.cut if chooser.system else {}).items():
        unwanted = re.compile(pattern, re.S)

        def rest(cell: Any, unwanted: re.Pattern[str] = unwanted) -> Any:
            return unwanted.sub("", cell) if isinstance(cell, str) else cell

        for columns in chooser.groups.values():
            columns[:] = [
                one.with_column(one.column.rewritten(one.header, rest))
                if systems.matches(header, one.label)
                else one
                for one in columns
            ]
