"""The words of headers and cells, from one file for each language. `en.toml` explains the form."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

Phrase = tuple[str, ...]

_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_SYMBOLS = str.maketrans(
    {"#": " no ", "№": " no ", "°": " ", "º": " ", "$": " usd ", "€": " eur ", "£": " gbp "}
    | {"ı": "i"}
)
_LONGEST_CELL, LONGEST_PHRASE = 80, 4


def plain_words(written: str) -> Phrase:
    """The words of a text in lower case, with no accents or numbers."""
    spaced = _WORD_BREAK.sub(" ", written.translate(_SYMBOLS)).casefold()
    if not spaced.isascii():
        letters = unicodedata.normalize("NFKD", spaced)
        spaced = "".join(one for one in letters if not unicodedata.combining(one))
    return tuple(re.findall(r"[^\W\d_]+", spaced))


@dataclass(frozen=True, eq=False)
class Language:
    """`headers` has each phrase's idea, and `cells` the phrases of each kind, with no spaces."""

    code: str
    is_always_read: bool
    joins_words: bool
    headers: dict[Phrase, str]
    cells: dict[str, frozenset[str]]


def _phrases(listed: str) -> Iterator[Phrase]:
    return filter(None, map(plain_words, listed.split(",")))


def _language(code: str, text: str) -> Language:
    given = tomllib.loads(text)
    return Language(
        code,
        given.get("always_read", False),
        given.get("joins_words", False),
        {phrase: idea for idea, listed in given["headers"].items() for phrase in _phrases(listed)},
        {kind: frozenset(map("".join, _phrases(one))) for kind, one in given["cells"].items()},
    )


@cache
def languages() -> list[Language]:
    found = {one.name: one for one in files(__package__).iterdir() if one.name.endswith(".toml")}
    return [
        _language(name.removesuffix(".toml"), found[name].read_text("utf-8"))
        for name in sorted(found)
    ]


@cache
def of_kind(kind: str) -> frozenset[str]:
    """In every language, since a cell does not tell which it is in."""
    return frozenset().union(*(one.cells.get(kind, ()) for one in languages()))


def words_in(cell: Any) -> Phrase:
    return _words_in(cell[:_LONGEST_CELL]) if isinstance(cell, str) else ()


_words_in = lru_cache(maxsize=4096)(plain_words)


def is_one_of(cell: Any, kind: str) -> bool:
    """Whether the whole cell is such a phrase."""
    return "".join(words_in(cell)) in of_kind(kind) and not any(map(str.isdigit, cell))


def says(cell: Any, kind: str) -> bool:
    """Whether such a phrase stands anywhere in the cell."""
    words = words_in(cell)
    runs = (
        "".join(words[start : start + length])
        for start in range(len(words))
        for length in range(1, LONGEST_PHRASE + 1)
    )
    return not of_kind(kind).isdisjoint(runs)


def is_total(cell: Any) -> bool:
    words = set(words_in(cell))
    return bool(words & of_kind("total")) and words - of_kind("total") <= of_kind("total_adjective")
