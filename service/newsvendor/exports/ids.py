"""When two spellings are one item or one store."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from newsvendor.tables import cells

_INVISIBLE = dict.fromkeys(map(ord, "\0\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\xad"))
# Excel turns a long barcode into 4.00638E+12, which many items then share.
_ROUNDED = re.compile(r"\d([.,]\d{1,6})?E\+\d\d")
# What systems call the only variant of an item that has none.
_NO_VARIANT = {"regular", "defaulttitle", "default", "standard", "normal"}

# An item and a store.
Key = tuple[str, str]


class Exact(str):
    """A record's text, which no spreadsheet has been at."""


def written(cell: Any) -> str | None:
    """A cell as an id, without the apostrophe that keeps Excel from taking it for a number."""
    if isinstance(cell, Exact):
        return str(cell)
    found = cells.text(cell)
    if found is None or not found.strip("-") or _ROUNDED.fullmatch(found):
        return None
    return found[1:] if re.match(r"'[\d+=@-]", found) else found or None


def folded(label: str) -> str:
    """A spelling without letter case, odd spaces or a leading apostrophe."""
    plain = unicodedata.normalize("NFKC", label).translate(_INVISIBLE).casefold()
    return " ".join(plain.split()).lstrip("'’")


def _letters(label: str) -> str:
    """Systems join a name and its variant with different marks, so those are dropped."""
    return "".join(filter(str.isalnum, folded(label)))


def is_spelling_of(listed: str, label: str) -> bool:
    """Whether a label is the listed id itself, rather than a name or a barcode for it."""
    return _letters(listed).lstrip("0") == _letters(label).lstrip("0")


def told_variants(variants: Iterable[str | None]) -> list[str]:
    return [one for one in variants if one and _letters(one) not in _NO_VARIANT]


def with_variant(name: str, variants: Iterable[str | None]) -> str:
    told = told_variants(variants)
    return f"{name} - {' / '.join(told)}" if told else name


def commonest_spellings(counted: Iterable[tuple[str, int]]) -> dict[str, str]:
    """For each folded label, the spelling that most rows use."""
    tallies: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for label, count in counted:
        tallies[folded(label)][label] += count
    return {key: min(tally, key=lambda one: (-tally[one], one)) for key, tally in tallies.items()}


@dataclass
class KnownIds:
    """The ids of an item list, and the other names that lead to them.

    A spelling that could lead to two ids leads to none.
    """

    exact: set[str] = field(default_factory=set)
    _by_folded: dict[str, str | None] = field(default_factory=dict)
    _by_alias: dict[str, str | None] = field(default_factory=dict)
    _by_number: dict[str, str | None] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.exact)

    def add(self, listed: str, aliases: Iterable[str] = ()) -> None:
        self.exact.add(listed)
        keys = [(self._by_folded, folded(listed))]
        keys += [(self._by_alias, _letters(alias)) for alias in aliases]
        if listed.isdecimal():
            keys.append((self._by_number, listed.lstrip("0")))
        for lookup, key in keys:
            if key and lookup.setdefault(key, listed) != listed:
                lookup[key] = None

    def find(self, label: str) -> str | None:
        return label if label in self.exact else self._by_folded.get(folded(label))

    def find_by_alias(self, label: str) -> str | None:
        """Also by a name, a barcode, or a number that has lost its leading zeros."""
        found = self.find(label) or self._by_alias.get(_letters(label))
        return found or (self._by_number.get(label.lstrip("0")) if label.isdecimal() else None)

    def key(self, label: str) -> str:
        """What equal labels share. Spellings that the list tells apart stay apart."""
        return label if label in self.exact else folded(label)
