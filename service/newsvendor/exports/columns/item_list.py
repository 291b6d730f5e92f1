"""Which column of an item list holds what."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import partial
from typing import Any, get_args

from newsvendor.exports import ids
from newsvendor.exports.columns import namings, supply
from newsvendor.exports.columns.choosing import POINTS_A_FIELD, Candidate, Chooser
from newsvendor.exports.columns.headers import Naming, meaning
from newsvendor.exports.columns.items import (
    choose_kinds,
    choose_names,
    choose_style_as_item,
    name_score,
)
from newsvendor.exports.columns.namings import BY_CONTENTS, CONVINCING
from newsvendor.tables import cells
from newsvendor.tables.sheet import is_blank
from newsvendor_schemas.files import ItemField

FIGURES = {
    "price": namings.PRICE,
    "cost": namings.COST,
    "on_hand": namings.ON_HAND,
    **namings.ORDER_TERMS,
}
# A code that several rows share is that of a family, and loses to a name.
_NEARLY_ALL, _SHARED_CODE = 0.9, 0.6
# A column that is often empty, such as a sale price, loses to a full one.
_EMPTY_COLUMN_POINTS = 30
_NEAR_SPELLING = 0.8
_SPELLINGS = {name.replace("_", ""): name for name in (*FIGURES, *supply.FIGURES, "store")} | {
    "stock": "on_hand",
    "inventory": "on_hand",
    "unitcost": "cost",
    "salvagevalue": "salvage",
    "casepack": "pack_size",
}


def header_score(row: Sequence[Any]) -> int:
    filled = [cell for cell in row if not is_blank(cell)]
    meanings = [one for one in map(meaning, filled) if one.is_known]
    named = [namings.CODE, namings.NAME, namings.STORE, *FIGURES.values()]
    fields = sum(any(naming.score(one) >= CONVINCING for one in meanings) for naming in named)
    if not fields and (len(filled) < 2 or any(map(cells.values_of, filled))):
        return 0
    return POINTS_A_FIELD * fields + (len(filled) > 1)


@dataclass
class ListColumns:
    """`other_codes` are further ids, such as barcodes, by which an export may know the items."""

    chooser: Chooser
    other_codes: list[Candidate] = field(default_factory=list)
    stock_by_store: list[Candidate] = field(default_factory=list)

    def choose(self) -> None:
        chooser = self.chooser
        chooser.choose("store", lambda one: one.named_plainly(namings.STORE) * _names_stores(one))
        chooser.choose("like", lambda one: one.named_plainly(namings.LIKE))
        for name in ("supplier", *supply.FIGURES):
            chooser.choose(name, partial(supply.score, name))
        chooser.choose("goods", supply.goods_score)
        self._choose_item()
        choose_kinds(chooser)
        self._choose_stock_by_store()
        for name, naming in FIGURES.items():
            if name not in chooser.chosen:
                score = partial(_figure_score, naming, name in ("price", "cost"))
                chooser.choose(name, score, Candidate.has_same_numbers, least=BY_CONTENTS)
        self._doubt_the_rest()
        chooser.finish(get_args(ItemField))

    def _choose_item(self) -> None:
        chooser = self.chooser
        has_names = bool(chooser.ranked(name_score, CONVINCING))

        def score(one: Candidate) -> float:
            code, name = one.named(namings.CODE), one.named(namings.NAME)
            if not one.share(ids.written):
                return 0
            if not code:
                return name or BY_CONTENTS * (one is chooser.free[0] and one.is_unexplained)
            is_own = len(one.column.cells) > _NEARLY_ALL * one.is_filled.sum()
            of_a_family = 1 if is_own or "store" in chooser.chosen else _SHARED_CODE
            # Where a code is missing the name stands in, so a code need not be on every row.
            return code * (1 if has_names else one.filled_share) * of_a_family

        if not chooser.choose("item", score, least=1):
            choose_style_as_item(chooser)
        choose_names(chooser)
        self.other_codes = [
            one
            for one in chooser.free
            if one.named(namings.CODE) or (one.meaning.ideas == {"item"} and one.meaning.is_known)
        ]

    def _choose_stock_by_store(self) -> None:
        """Some tills write a column for each store, such as Current Quantity Mill St."""
        if "on_hand" in self.chooser.stated or "store" in self.chooser.chosen:
            return
        found = [one for one in self.chooser.free if namings.STOCK_IN_A_STORE.match(one.header)]
        found = [one for one in found if one.has_counts]
        if found:
            self.chooser.use("on_hand", *found)
        if len(found) > 1:
            self.stock_by_store = found
            self.chooser.understanding.assumptions.append(
                "A column of stock counts for the store of the export that its header ends with."
            )

    def _doubt_the_rest(self) -> None:
        chooser = self.chooser
        settled = {*chooser.chosen, *chooser.stated}
        fields = *FIGURES, *supply.FIGURES, "store", "goods"
        missing = [name for name in fields if name not in settled]
        for one in chooser.free:
            name = _field_resembled(one, missing) if one.filled_share else None
            if name is not None:
                message = (
                    f"{one.header[:80]} was not used, but it may be meant as {name}. "
                    f"If so, rename it or {chooser.mend(name, one.header[:80])}."
                )
                chooser.understanding.doubts.append(("column_resembles_field", message))


def _names_stores(one: Candidate) -> bool:
    return one.filled_share > 0 and not (one.has_flags and not one.has_numbers)


def _figure_score(naming: Naming, is_needed: bool, one: Candidate) -> float:
    points = one.named(naming)
    is_question = one.header.endswith("?") or (one.has_flags and not one.has_numbers)
    if not points or is_question:
        return 0
    if one.meaning.unknown_words:
        return BY_CONTENTS * (is_needed and one.has_numbers and points >= CONVINCING)
    return points - _EMPTY_COLUMN_POINTS * (1 - one.share(cells.values_of) * one.filled_share)


def _field_resembled(one: Candidate, missing: list[str]) -> str | None:
    if "on_hand" in missing and one.meaning.ideas == {"quantity"} and one.has_counts:
        return "on_hand" if one.share(lambda cell: any(cells.values_of(cell))) else None
    if "goods" in missing and supply.names_goods(one):
        return "goods"
    if one.meaning.is_known:
        return None
    spellings = [spelling for spelling, name in _SPELLINGS.items() if name in missing]
    # A short name with two letters swapped is further off than the ratio allows.
    swapped = [word for word in spellings if sorted(word) == sorted(one.meaning.squashed)]
    near = swapped or get_close_matches(one.meaning.squashed, spellings, 1, _NEAR_SPELLING)
    if near:
        return _SPELLINGS[near[0]]
    hinted = (
        name for name in missing if name in FIGURES and one.named(FIGURES[name]) >= CONVINCING
    )
    return next(hinted, None) if one.has_numbers else None
