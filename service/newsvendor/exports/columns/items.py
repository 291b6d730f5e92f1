"""Which columns say what a row's item is: a code, a name and a variant."""

from functools import partial
from typing import Any

from newsvendor.exports import ids, systems
from newsvendor.exports.columns import namings
from newsvendor.exports.columns.choosing import Candidate, Chooser, Holds, is_filled
from newsvendor.exports.columns.headers import Fit
from newsvendor.exports.ids import KnownIds
from newsvendor.exports.vocabulary import is_one_of

# A code goes with one name, but for renamed items. A line's number in its order does not.
KEEPS_ITS_NAME = 0.7
# An item has one price, but for offers.
_KEEPS_ITS_PRICE = 0.8
_HALF = 0.5
_FEWEST_ROWS_TO_REPEAT = 12


def is_listed(cell: Any, known: KnownIds) -> bool:
    label = ids.written(cell) if known else None
    return label is not None and known.find_by_alias(label) is not None


def holds_labels(one: Candidate) -> bool:
    return one.share(ids.written) > 0 and not one.has_dates


def names_in(chooser: Chooser) -> list[Candidate]:
    return chooser.named(namings.NAME, lambda one: one.has_words)


def _names_styles(one: Candidate) -> bool:
    return bool(namings.STYLE.fullmatch(one.meaning.squashed)) and is_filled(one)


def is_named_a_code(chooser: Chooser, one: Candidate) -> bool:
    own = chooser.system.columns if chooser.system else {}
    if any(systems.matches(pattern, one.label) for pattern in own.get("item", ())):
        return not any(systems.matches(pattern, one.label) for pattern in own.get("name", ()))
    return one.is_named(namings.CODE, Fit.HINT)


def holds_codes(chooser: Chooser, item: Candidate) -> bool:
    """Whether the column of items has codes, rather than names that a variant completes."""
    is_coded = is_named_a_code(chooser, item) or not item.has_words
    return chooser.sheet.is_typed or (is_coded and not _names_styles(item))


def ids_in(chooser: Chooser, holds: Holds, fit: Fit = Fit.WEAK) -> list[Candidate]:
    """Where a code is missing the name stands in, so a code need not be on every row."""
    has_names = bool(names_in(chooser))
    return chooser.named(
        namings.ITEM, holds, fit, lambda one: has_names and is_named_a_code(chooser, one)
    )


def _numbers_the_rows(one: Candidate) -> bool:
    """In a long export an item comes back, so a bare id that never does is the row's own."""
    if not one.meaning.ideas <= {"code"}:
        return False
    is_long_enough = len(one.column.codes) >= _FEWEST_ROWS_TO_REPEAT
    return one.is_row_number or (is_long_enough and one.is_unique)


def _by_header(chooser: Chooser, is_long: bool, fit: Fit = Fit.WEAK) -> list[Candidate]:
    names = names_in(chooser)
    # Under a bare Name, it may be the name that is amiss, as a customer's would be.
    name = names[0] if names and "item" in names[0].meaning.ideas else None

    def holds_items(one: Candidate) -> bool:
        if not holds_labels(one) or (is_long and _numbers_the_rows(one)):
            return False
        return (
            not (name and is_named_a_code(chooser, one)) or one.determines(name) >= KEEPS_ITS_NAME
        )

    return ids_in(chooser, holds_items, fit)


def _listed_in(one: Candidate, known: KnownIds, is_named: bool) -> int:
    """How many listed items a column holds, if that can be more than chance."""
    is_by_chance = one.has_numbers and one.share(partial(is_listed, known=known)) < _HALF
    if is_by_chance and not is_named:
        return 0
    labels = filter(None, map(ids.written, one.column.cells))
    return len(set(map(known.find_by_alias, labels)) - {None})


def _by_the_list(
    chooser: Chooser, known: KnownIds, named: list[Candidate], is_long: bool
) -> Candidate | None:
    """A code that both files have stays the key, however many more names match."""
    hinted = _by_header(chooser, is_long, Fit.HINT)
    # A known system's file may have further ids, and any other a header that is not known.
    further = (one for one in chooser.free if one.is_named(namings.CODE, Fit.PLAIN))
    unexplained = (one for one in chooser.free if one.is_unexplained)
    others = [
        one
        for one in (further if chooser.system else unexplained)
        if not (is_long and _numbers_the_rows(one))
    ]
    found = {one: _listed_in(one, known, one in hinted) for one in (*hinted, *others)}
    found = {one: count for one, count in found.items() if count and holds_labels(one)}
    if named and named[0] in found:
        first = named[0]
        if is_named_a_code(chooser, first):
            found = {one: found[one] for one in found if is_named_a_code(chooser, one)}
        # Small counts equal small ids by chance.
        found = {one: found[one] for one in found if one in hinted or not one.has_numbers}
    return max(found, key=found.__getitem__, default=None)


def could_be_items(one: Candidate) -> bool:
    """For a column whose header says nothing."""
    is_a_label = one.is_unexplained and one.has_words and one.filled_share >= _HALF
    return is_a_label and not one.mostly(partial(is_one_of, kind="manner"))


def choose_item(
    chooser: Chooser, known: KnownIds, is_long: bool, price: Candidate | None = None
) -> Candidate | None:
    """By the item list, or by the headers, or by the contents alone."""
    if chooser.is_settled("item"):
        return chooser.get("item")

    def agree(best: Candidate, rival: Candidate) -> bool:
        is_code_and_name = is_named_a_code(chooser, best) != is_named_a_code(chooser, rival)
        return is_code_and_name or best.groups_rows_as(rival)

    named = _by_header(chooser, is_long)
    if known and (listed := _by_the_list(chooser, known, named, is_long)):
        chooser.use("item", listed)
    elif named:
        chooser.take_first("item", named, namings.ITEM, agree)
    elif not chooser.system:
        _choose_by_contents(chooser, is_long, price)
    return chooser.get("item")


def _choose_by_contents(chooser: Chooser, is_long: bool, price: Candidate | None) -> None:
    hinted = _by_header(chooser, is_long, Fit.HINT)
    labels = [
        one
        for one in chooser.free
        if could_be_items(one) and (one.varies or not chooser.has_header)
    ]
    # A pivot table gives its labels no header of their own.
    unheaded = [
        one for one in chooser.free if could_be_items(one) and not one.meaning.unknown_words
    ]
    if len(unheaded) == 1 and len(labels) <= 1:
        chooser.use("item", *unheaded)
        return
    if choose_style_as_item(chooser):
        return
    kinds = chooser.named(namings.CATEGORY) + chooser.named(namings.VARIANT)
    possible = [*hinted, *labels, *(one for one in kinds if one.varies)]
    priced = [one for one in possible if price and price.varies and keeps_its_price(one, price)]
    finest = sorted(priced, key=lambda one: -len(one.column.cells))[:1]
    named = [one for one in hinted if one.is_named(namings.NAME, Fit.HINT)]
    if likeliest := finest or named or [*hinted, *labels] or possible[:1]:
        chooser.guess("item", likeliest, Candidate.groups_rows_as, possible)


def keeps_its_price(label: Candidate, price: Candidate) -> bool:
    repeats = len(label.column.cells) <= _HALF * len(label.column.codes)
    return repeats and label.determines(price) >= _KEEPS_ITS_PRICE


def choose_style_as_item(chooser: Chooser) -> Candidate | None:
    """With a column of sizes, a style says which item it is."""
    style = next(filter(_names_styles, chooser.free), None)
    if style and not chooser.is_settled("item"):
        chooser.use("item", style)
    return chooser.get("item")


def choose_descriptions(chooser: Chooser, item: Candidate) -> None:
    """The name, the variant, the category and the style that go with the chosen item."""
    is_a_name = not holds_codes(chooser, item) and not item.mostly(_has_digit)
    # A list's ids may be all letters, such as RYE.
    is_a_name &= chooser.option != "item_columns" or item.share(lambda cell: " " in str(cell)) > 0
    own = namings.NAME.match(item.meaning)

    def is_its_name(one: Candidate) -> bool:
        theirs = namings.NAME.match(one.meaning)
        is_worse = is_a_name and own and theirs and own < theirs
        return one.has_words and not is_worse and item.determines(one) >= KEEPS_ITS_NAME

    chooser.take(namings.NAME, is_its_name)
    chooser.take_all(namings.VARIANT)
    chooser.take(namings.CATEGORY)
    style = next(filter(_names_styles, chooser.free), None)
    if style and not chooser.is_settled("style"):
        chooser.use("style", style)


def _has_digit(cell: Any) -> bool:
    return any(map(str.isdigit, str(cell)))
