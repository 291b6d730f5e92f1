"""Which columns say what a row's item is: a code, a name and a variant."""

from functools import cache
from typing import Any

from newsvendor.exports import ids
from newsvendor.exports.columns import namings
from newsvendor.exports.columns.choosing import Candidate, Chooser
from newsvendor.exports.columns.namings import BY_CONTENTS, CONVINCING
from newsvendor.exports.ids import KnownIds

# Holding the item list's ids outweighs any header.
_OVERLAP_POINTS = 120
# A code goes with one name, but for renamed items. A line's number in its order does not.
_CODE_HAS_ONE_NAME = 0.7
# A pivot table shows a name once for many rows.
_SELDOM_SHOWN = 0.7
_HALF = 0.5
_FEWEST_ROWS_TO_REPEAT = 12


def is_listed(cell: Any, known: KnownIds) -> bool:
    label = ids.written(cell) if known else None
    return label is not None and known.find_by_alias(label) is not None


def name_score(one: Candidate) -> float:
    points = one.named(namings.NAME)
    return points and points * one.has_words


def _names_styles(one: Candidate) -> bool:
    return bool(namings.STYLE.fullmatch(one.meaning.squashed))


def holds_codes(item: Candidate) -> bool:
    """Whether the column of items has codes, rather than names that a variant completes."""
    return (item.named(namings.CODE) > 0 or not item.has_words) and not _names_styles(item)


def _style_score(one: Candidate) -> float:
    return CONVINCING * (_names_styles(one) and one.filled_share > 0)


def choose_style_as_item(chooser: Chooser) -> Candidate:
    """The last resort. With a column of sizes, a style says which item it is."""
    if item := chooser.choose("item", _style_score):
        return item
    raise chooser.refusal("item", "No column names the items.")


def choose_kinds(chooser: Chooser) -> None:
    """The category and the style."""
    chooser.choose(
        "category", lambda one: one.named_plainly(namings.CATEGORY) * (one.filled_share > 0)
    )
    chooser.choose("style", _style_score)


def choose_item(chooser: Chooser, known: KnownIds, is_long: bool) -> Candidate | None:
    names = chooser.ranked(name_score, CONVINCING)

    def by_header(one: Candidate) -> float:
        code, name = one.named(namings.CODE), one.named(namings.NAME)
        if not (code or name) or not one.share(ids.written) or one.has_dates:
            return 0
        if is_long and _numbers_the_rows(one):
            return 0
        if code and names and one.determines(names[0][1]) < _CODE_HAS_ONE_NAME:
            # Unless it is the name that is amiss, as a customer's would be.
            return 0 if "item" in names[0][1].meaning.ideas else code
        # Where a code is missing the name stands in, so a code need not be on every row.
        return max(
            code * (1 if names else one.filled_share), name * max(one.filled_share, _SELDOM_SHOWN)
        )

    @cache
    def overlap(one: Candidate) -> int:
        """How many listed items the column holds, if that can be more than chance."""
        has_own_meaning = one.meaning.ideas and not by_header(one)
        if not known or has_own_meaning or one.has_dates or (is_long and _numbers_the_rows(one)):
            return 0
        labels = filter(None, map(ids.written, one.column.cells))
        found = len(set(map(known.find_by_alias, labels)) - {None})
        if by_header(one) or not one.has_numbers:
            return found
        return found * (one.share(lambda cell: is_listed(cell, known)) >= _HALF)

    most = max([1, *map(overlap, chooser.free)])

    def score(one: Candidate) -> float:
        could_be = one.is_unexplained and one.has_words and not known
        # A pivot table gives its labels no header of their own.
        points = by_header(one) or could_be * (
            BY_CONTENTS if one.meaning.unknown_words else CONVINCING
        )
        return points + _OVERLAP_POINTS * overlap(one) / most

    def agree(best: Candidate, rival: Candidate) -> bool:
        is_code_and_name = bool(best.named(namings.CODE)) != bool(rival.named(namings.CODE))
        return is_code_and_name or best.groups_rows_as(rival)

    return chooser.choose("item", score, agree, least=BY_CONTENTS)


def _numbers_the_rows(one: Candidate) -> bool:
    """In a long export an item comes back, so a bare id that never does is the row's own."""
    is_bare = one.meaning.ideas <= {"code"}
    is_long_enough = len(one.column.codes) >= _FEWEST_ROWS_TO_REPEAT
    return is_bare and (one.is_row_number or (one.is_unique and is_long_enough))


def choose_names(chooser: Chooser) -> None:
    """The name and the variant that go with the chosen item."""
    item = chooser.chosen["item"]
    looks_like_a_name = not holds_codes(item) and not item.mostly(_has_digit)

    def score(one: Candidate) -> float:
        points = name_score(one)
        if not points or (looks_like_a_name and name_score(item) > points):
            return 0
        return points * (item.determines(one) >= _CODE_HAS_ONE_NAME)

    chooser.choose("name", score)
    chooser.choose_all("variant", _variant_score)


def _has_digit(cell: Any) -> bool:
    return any(map(str.isdigit, str(cell)))


def _variant_score(one: Candidate) -> float:
    points = one.named_plainly(namings.VARIANT)
    return points and points * (one.filled_share > 0)
