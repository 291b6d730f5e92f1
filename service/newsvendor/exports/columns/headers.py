"""From a header's words to its ideas, and from those to how well it names a field."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple

from newsvendor.exports.vocabulary import LONGEST_PHRASE, Language, Phrase, languages, plain_words
from newsvendor.tables.sheet import squash

_LONGEST_HEADER = 120
_BRACKETS = re.compile(r"\((.{0,40}?)\)|\[(.{0,40}?)\]")
# Power BI writes every header as Table[Column].
_OF_A_TABLE = re.compile(r"[^\[\]]*\[([^\[\]]+)\]")
# German and Dutch join the parts of a compound with these.
_JOINTS = ("", "s", "n", "en", "es")
# Short words turn up inside others by chance, so only these may be part of a compound.
_SHORT_PARTS = frozenset({"id", "no", "nr", "is", "vk", "ek", "of", "in", "at"})
_FILLER = "filler"
# One header may be an item's name that is a word elsewhere. Two show the file's language.
_HEADERS_TO_SHOW_A_LANGUAGE, _HEADERS_LOOKED_AT = 2, 100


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


class _Lexicon:
    """The languages that are always read, and perhaps one more, which overrules them."""

    def __init__(self, own: Language | None) -> None:
        read = [*(one for one in languages() if one.is_always_read), *filter(None, [own])]
        self._phrases = {phrase for one in read for phrase in one.headers if len(phrase) > 1}
        self._ideas = {"".join(key): idea for one in read for key, idea in one.headers.items()}
        joined = ("".join(phrase) for one in read if one.joins_words for phrase in one.headers)
        self._parts = {one for one in joined if len(one.encode()) > 2 or one in _SHORT_PARTS}
        self.meaning = lru_cache(maxsize=4096)(self._meaning)
        self._compound = lru_cache(maxsize=4096)(self._fewest_parts)

    def _fewest_parts(self, word: str) -> Phrase | None:
        if word in self._parts:
            return (word,)
        options = []
        for cut in range(len(word) - 2, 1, -1):
            head, rest = word[:cut], word[cut:]
            for joint in _JOINTS if head in self._parts else ():
                if rest.startswith(joint) and (tail := self._compound(rest[len(joint) :])):
                    options.append((head, *tail))
        return min(options, key=len, default=None)

    def _ideas_in(self, written: str) -> list[str | None]:
        """None for a word that is not known."""
        words, found = plain_words(written), list[str]()
        # MwSt is one word, for all its capitals.
        words = ("".join(words),) if "".join(words) in self._ideas else words
        while words:
            lengths = range(min(LONGEST_PHRASE, len(words)), 1, -1)
            length = next((one for one in lengths if words[:one] in self._phrases), 1)
            word, words = "".join(words[:length]), words[length:]
            found += [word] if word in self._ideas else self._compound(word) or [word]
        return [idea for idea in map(self._ideas.get, found) if idea != _FILLER]

    def _meaning(self, header: str) -> Meaning:
        inside = self._ideas_in(" ".join(map("".join, _BRACKETS.findall(header))))
        ideas = self._ideas_in(_BRACKETS.sub(" ", header))
        return Meaning(
            frozenset(filter(None, ideas)),
            frozenset(filter(None, inside)),
            ideas.count(None),
            any(map(str.isdigit, squash(header))),
            squash(header),
        )


_lexicon = cache(_Lexicon)


def _lexicon_for(headers: Sequence[str]) -> _Lexicon:
    """So that no language's words upset a file in another."""
    usual = _lexicon(None)
    unknown = {one: usual.meaning(one).unknown_words for one in headers[:_HEADERS_LOOKED_AT]}
    unknown = {one: count for one, count in unknown.items() if count}
    if len(unknown) < _HEADERS_TO_SHOW_A_LANGUAGE:
        return usual

    def explained(lexicon: _Lexicon) -> int:
        return sum(lexicon.meaning(one).unknown_words < count for one, count in unknown.items())

    best = max((_lexicon(one) for one in languages() if not one.is_always_read), key=explained)
    return best if explained(best) >= _HEADERS_TO_SHOW_A_LANGUAGE else usual


def unnamed(place: int) -> str:
    """What a column with no header is called."""
    return f"Column {place + 1}"


def meanings(row: Sequence[Any]) -> list[Meaning]:
    headers = [cell[:_LONGEST_HEADER] if isinstance(cell, str) else "" for cell in row]
    inner = [_OF_A_TABLE.fullmatch(one) for one in headers]
    if sum(map(bool, inner)) > max(1, len(row) - 2):
        headers = [found[1] if found else one for found, one in zip(inner, headers, strict=True)]
    return list(map(_lexicon_for(headers).meaning, headers))


class Fit(IntEnum):
    """How well a header names a field, best first. To go by a hint is to guess."""

    PLAIN, WITH_A_STRANGE_WORD, WEAK, HINT = range(4)


class Match(NamedTuple):
    """The least is the best. Headers of one `fit` and `tier` are rivals."""

    fit: Fit
    tier: int
    place: int
    extra_ideas: int = 0


class _Pattern(NamedTuple):
    ideas: frozenset[str]
    match: Match


@dataclass(frozen=True)
class Naming:
    """How headers name the field `key`: by patterns of ideas, best first, separated by commas.

    In `names`, a semicolon ends a tier. The `weak` ones count only where none of those is there,
    and `hints` only as a guess. A header may also hold the `allowed` ideas; any other means that it
    names something else. So does a word that is not known, unless the field `bears_strange_words`.
    The `exact` spellings come first of all: saved files rely on their order.
    """

    key: str
    names: str
    weak: str = ""
    hints: str = ""
    allowed: str = ""
    exact: str = ""
    bears_strange_words: bool = False

    @cached_property
    def patterns(self) -> list[_Pattern]:
        return [
            _Pattern(frozenset(ideas.split()), Match(fit, tier, place))
            for fit, text in (
                (Fit.PLAIN, self.names),
                (Fit.WEAK, self.weak),
                (Fit.HINT, self.hints),
            )
            for tier, listed in enumerate(text.split(";"))
            for place, ideas in enumerate(listed.split(","))
            if ideas.strip()
        ]

    @cached_property
    def allowed_ideas(self) -> frozenset[str]:
        return frozenset(self.allowed.split())

    def match(self, header: Meaning) -> Match | None:
        if header.unknown_words and not self.bears_strange_words:
            return None
        said = header.ideas | header.asides
        found = [
            match._replace(extra_ideas=len(said - ideas))
            for ideas, match in self.patterns
            if ideas <= said and ideas & header.ideas and header.ideas - ideas <= self.allowed_ideas
        ]
        if not found:
            return None
        best, spellings = min(found), self.exact.split()
        if header.squashed in spellings:
            return best._replace(place=spellings.index(header.squashed) - len(spellings))
        if not header.unknown_words:
            return best
        is_still_named = best.fit == Fit.PLAIN and header.unknown_words == 1
        return best._replace(fit=Fit.WITH_A_STRANGE_WORD if is_still_named else Fit.HINT)

    def fits(self, header: Meaning, fit: Fit = Fit.WEAK) -> bool:
        match = self.match(header)
        return match is not None and match.fit <= fit

    def resembles(self, header: Meaning) -> bool:
        """Whether it would name the field, but for a word that is not known."""
        return header.unknown_words == 1 and self.fits(replace(header, unknown_words=0), Fit.PLAIN)
