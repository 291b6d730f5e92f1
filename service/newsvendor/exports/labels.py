"""From the cells that name a row's item or store to one label for each."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from newsvendor.exports import ids
from newsvendor.exports.columns.choosing import Candidate
from newsvendor.exports.descriptions import Description, options_of, without_variants
from newsvendor.exports.ids import KnownIds
from newsvendor.numeric import Index
from newsvendor.tables.sheet import Column, combinations

# Beside Long and Short, Regular is a size like them.
_PLAIN_VARIANT = "regular"


@dataclass
class Labels:
    """`codes` indexes `labels` for each row, and is -1 where a row has none.

    `names` has each item's name, and `shown` its id in the export where the list has another.
    `spellings` has the commonest of each.
    """

    labels: list[str]
    codes: Index
    names: dict[str, str] = field(default_factory=dict)
    shown: dict[str, str] = field(default_factory=dict)
    spellings: dict[str, "Spelling"] = field(default_factory=dict)


@dataclass(frozen=True)
class Spelling:
    """One way in which rows describe their item."""

    id: str | None
    name: str | None
    variants: tuple[str | None, ...]

    def with_variant(self, label: str) -> str:
        return ids.with_variant(label, self.variants)


def spellings(
    item: Candidate, name: Candidate | None, variants: Sequence[Candidate]
) -> tuple[list[Spelling], Index]:
    """The distinct spellings, and which one each row has."""
    columns = [one.column for one in (item, name, *variants) if one]
    first, keys = combinations([column.codes for column in columns])

    def texts(column: Column) -> Iterator[str | None]:
        return (ids.written(column.cells[code]) for code in column.codes[first].tolist())

    rows = zip(*map(texts, columns), strict=True)
    found = [Spelling(row[0], row[1] if name else None, row[2 if name else 1 :]) for row in rows]
    return found, keys


def _stem(one: Spelling) -> str | None:
    """Of a code that ends in its size."""
    stem = one.id and without_variants(one.id, one.variants)
    return stem if stem != one.id else None


def descriptions(
    found: Sequence[Spelling], is_code: bool, kinds: Iterable[tuple[str | None, str | None]]
) -> list[Description]:
    """`kinds` has each one's category and style. A name that sizes share is left as it is."""
    names = [one.name or (_stem(one) if is_code else one.id) for one in found]
    variants = defaultdict(set)
    for name, one in zip(names, found, strict=True):
        variants[name].add(one.variants)
    return [
        _described(one, name, kind, is_shared=len(variants[name]) > 1)
        for name, one, kind in zip(names, found, kinds, strict=True)
    ]


def _described(
    one: Spelling, name: str | None, kind: tuple[str | None, str | None], is_shared: bool
) -> Description:
    options = options_of(one.variants)
    if name and is_shared:
        return Description(*kind, name, options or (_PLAIN_VARIANT,) * any(one.variants))
    return Description(*kind, name and without_variants(name, one.variants), options)


def merged(found: Sequence[str | None], codes: Index, known: KnownIds) -> Labels:
    """Make one label of those that differ only in case or spaces."""
    counts = np.bincount(codes, minlength=len(found)).tolist()
    unlisted = [(one, count) for one, count in zip(found, counts, strict=True) if one is not None]
    unlisted = [(one, count) for one, count in unlisted if known.find(one) is None]
    commonest = ids.commonest_spellings(unlisted)
    places: dict[str, int] = {}
    own = [
        -1
        if one is None
        else places.setdefault(known.find(one) or commonest[ids.folded(one)], len(places))
        for one in found
    ]
    return Labels(list(places), np.array(own, np.intp)[codes])


def names_with_variants(found: Sequence[Spelling], is_code: bool) -> set[str]:
    """The names that need their variant to tell items apart."""
    variants = defaultdict(set)
    for one in found:
        if name := (one.name if is_code else one.id):
            variants[ids.folded(name)].add(ids.folded(one.with_variant(name)))
    return {name for name, labels in variants.items() if len(labels) > 1}


def sizes_share_codes(found: Sequence[Spelling]) -> bool:
    """Whether most spellings have a code that other variants have too, as an article's is."""
    shared = names_with_variants(found, is_code=False)
    return sum(ids.folded(one.id or "") in shared for one in found) > len(found) / 2


@dataclass
class ItemMatcher:
    """Finds the item of each spelling. `is_code` says whether the id is a code or a name."""

    found: list[Spelling]
    known: KnownIds
    is_code: bool

    def __post_init__(self) -> None:
        self._varied = names_with_variants(self.found, self.is_code)
        self._direct = {self.known.find(one.id) for one in self.found if one.id}
        codes = defaultdict(set)
        for one in self.found:
            if one.id and one.name:
                codes[ids.folded(one.with_variant(one.name))].add(one.id)
        self._code_of_name = {name: own.pop() for name, own in codes.items() if len(own) == 1}

    def _full_name(self, one: Spelling, name: str) -> str:
        return one.with_variant(name) if ids.folded(name) in self._varied else name

    def _by_alias(self, label: str) -> str | None:
        alias = self.known.find_by_alias(label)
        # An export with both 007 and 7 has two items.
        return None if label.isdecimal() and alias in self._direct else alias

    def _by_name(self, one: Spelling, name: str) -> str:
        full = one.with_variant(name)
        listed = self.known.find(full) or self.known.find(name) or self._by_alias(full)
        return listed or self._by_alias(name) or self._full_name(one, name)

    def _by_code(self, code: str) -> str:
        return self.known.find(code) or self._by_alias(code) or self._renamed.get(code, code)

    @cached_property
    def _renamed(self) -> dict[str, str]:
        """For a code that the list lacks, the item of its name, if no other code leads there."""
        pairs = {
            (one.id, self.known.find_by_alias(one.with_variant(one.name)))
            for one in self.found
            if self.known and one.id and one.name
        }
        codes, items = Counter(code for code, _ in pairs), Counter(item for _, item in pairs)
        return {
            code: item
            for code, item in pairs
            if item and item not in self._direct and codes[code] == items[item] == 1
        }

    def _item(self, one: Spelling) -> str | None:
        if one.id:
            return self._by_code(one.id) if self.is_code else self._by_name(one, one.id)
        if not one.name:
            return None
        code = self._code_of_name.get(ids.folded(one.with_variant(one.name)))
        return self._by_code(code) if code else self._by_name(one, one.name)

    def labels(self, codes: Index) -> Labels:
        items = list(map(self._item, self.found))
        labels = merged(items, codes, self.known)
        counts = np.bincount(codes, minlength=len(items))
        own = np.zeros(len(items), np.intp)
        own[codes] = labels.codes
        by_own_id = set()
        # The commonest spelling of each item is the last to be written.
        for place in np.argsort(counts, kind="stable").tolist():
            one = self.found[place]
            if own[place] < 0:
                continue
            label = labels.labels[own[place]]
            labels.spellings[label] = one
            if one.name:
                labels.names[label] = one.with_variant(one.name)
            if one.id and label in self.known.exact:
                in_export = one.id if self.is_code else self._full_name(one, one.id)
                labels.shown[label] = in_export
                if ids.is_spelling_of(label, one.id) or ids.is_spelling_of(label, in_export):
                    by_own_id.add(label)
        for label in by_own_id:
            del labels.shown[label]
        return labels
