"""From a header's words to how well it names a field."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import Any

from newsvendor.exports.columns.vocabulary import FILLERS, IDEAS, PHRASES
from newsvendor.tables.sheet import squash

_LONGEST_HEADER = 120
_LONGEST_PHRASE = max(map(len, PHRASES))
_BRACKETS = re.compile(r"\((.{0,40}?)\)|\[(.{0,40}?)\]")
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_SYMBOLS = str.maketrans(
    {"#": " no ", "°": " ", "º": " ", "$": " usd ", "€": " eur ", "£": " gbp "}
)
# German and Dutch join the parts of a compound with these.
_JOINTS = ("", "s", "n", "en", "es")
# Short words turn up inside others by chance, so only these may be part of a compound.
_SHORT_PARTS = frozenset({"id", "no", "nr", "is", "vk", "ek", "of", "in", "at"})

# What a header loses for each word that says nothing for or against it.
_UNKNOWN_WORD, _ASIDE_WORD, _ALLOWED_WORD = 25, 3, 1
_EXACT = 102


@dataclass(frozen=True)
class Meaning:
    """A header's ideas. `asides` are those in brackets, which seldom change what a column is."""

    ideas: frozenset[str]
    asides: frozenset[str]
    unknown_words: int
    is_numbered: bool
    squashed: str

    @property
    def is_known(self) -> bool:
        """Whether it can only name a field. Item 2 and Day cream are names of items."""
        return bool(self.ideas) and not self.unknown_words and not self.is_numbered


@lru_cache(maxsize=4096)
def _parts(word: str) -> tuple[str, ...] | None:
    """The fewest known words that make up a compound."""
    if word in IDEAS or word in FILLERS:
        return (word,)
    options = []
    for cut in range(len(word) - 2, 1, -1):
        head, rest = word[:cut], word[cut:]
        if _may_join(head):
            for joint in _JOINTS:
                tail = _parts(rest[len(joint) :]) if rest.startswith(joint) else None
                if tail and all(map(_may_join, tail)):
                    options.append((head, *tail))
    return min(options, key=len, default=None)


def _may_join(word: str) -> bool:
    return word in _SHORT_PARTS or (len(word) > 2 and (word in IDEAS or word in FILLERS))


def plain_words(written: str) -> list[str]:
    """The words of a text in lower case, with no accents or numbers."""
    spaced = _WORD_BREAK.sub(" ", written.translate(_SYMBOLS))
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    return re.findall(
        r"[^\W\d_]+", "".join(one for one in letters if not unicodedata.combining(one))
    )


def _words(written: str) -> list[str]:
    words = plain_words(written)
    found: list[str] = []
    while words:
        lengths = range(min(_LONGEST_PHRASE, len(words)), 1, -1)
        length = next((one for one in lengths if tuple(words[:one]) in PHRASES), 1)
        word = PHRASES.get(tuple(words[:length]), words[0])
        found += _parts(word) or [word]
        words = words[length:]
    return [word for word in found if word not in FILLERS]


def meaning(header: Any) -> Meaning:
    return _meaning(header[:_LONGEST_HEADER] if isinstance(header, str) else "")


@lru_cache(maxsize=4096)
def _meaning(header: str) -> Meaning:
    inside = _words(" ".join(map("".join, _BRACKETS.findall(header))))
    words = _words(_BRACKETS.sub(" ", header))
    return Meaning(
        frozenset(IDEAS[word] for word in words if word in IDEAS),
        frozenset(IDEAS[word] for word in inside if word in IDEAS),
        sum(word not in IDEAS for word in words),
        any(map(str.isdigit, squash(header))),
        squash(header),
    )


@cache
def _ideas(names: str) -> frozenset[str]:
    found = frozenset(names.split())
    assert found <= set(IDEAS.values()), names
    return found


@dataclass(frozen=True)
class Naming:
    """How headers name one field.

    `patterns` gives a score, up to 100, to each set of ideas that names it. A header may also hold
    the `allowed` ideas; any other known idea means that it names something else. The `exact`
    spellings, the most telling first, beat every pattern: saved files rely on their order.
    """

    patterns: dict[str, int]
    allowed: str = ""
    exact: str = ""

    @cached_property
    def _patterns(self) -> list[tuple[frozenset[str], int]]:
        return [(_ideas(names), points) for names, points in self.patterns.items()]

    def score(self, header: Meaning) -> float:
        if header.squashed in (spellings := self.exact.split()):
            return _EXACT - spellings.index(header.squashed) / len(spellings)
        best, said = 0, header.ideas | header.asides
        for pattern, points in self._patterns:
            extra = header.ideas - pattern
            if pattern <= said and pattern & header.ideas and extra <= _ideas(self.allowed):
                lost = _ALLOWED_WORD * len(extra) + _ASIDE_WORD * len(header.asides - pattern)
                best = max(best, points - lost - _UNKNOWN_WORD * header.unknown_words)
        return best
