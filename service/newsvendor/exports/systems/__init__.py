"""The tills and shops whose files are known whole, from one file for each.

The manual's page on the architecture gives the form of such a file.
"""

import re
import tomllib
from collections.abc import Collection, Iterable, Sequence
from functools import cache, lru_cache
from importlib.resources import files
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict

from newsvendor.exports.ids import folded

Patterns = Annotated[list[str], BeforeValidator(lambda one: [one] if type(one) is str else one)]
RowKind = Literal[
    "sale", "line", "cancelled", "refund", "not_a_sale", "parent", "no_item", "discontinued"
]
_LONGEST_TEXT = 200
# A tool on the way may have written amount-type as amount_type.
_JOINTS = re.compile(r"[-_ ]+")
_FULL_STOP = re.compile(r"\.(?=\||$)")


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    joined = _FULL_STOP.sub("", folded(text[:_LONGEST_TEXT]).replace("’", "'"))
    return " ".join(_JOINTS.split(joined))


@cache
def _expression(pattern: str) -> re.Pattern[str]:
    """A bar separates alternatives, and a star stands for any text."""
    return re.compile(re.escape(_plain(pattern)).replace(r"\|", "|").replace(r"\*", ".*"))


def matches(pattern: str, text: str) -> bool:
    return _expression(pattern).fullmatch(_plain(text)) is not None


class System(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    name: str
    file: Literal["sales", "items", "neither"]
    checked_against: str
    known_by: list[str]
    empty: list[str] = []
    date_order: Literal["day_first", "month_first"] | None = None
    decimal: Literal["point", "comma"] | None = None
    lists_items: bool = False
    columns: dict[str, Patterns] = {}
    unused: list[str] = []
    rows: dict[str, dict[RowKind, list[str]]] = {}
    cut: dict[str, str] = {}

    def has_headers(self, headers: Collection[str]) -> bool:
        """Given in plain spelling. Every row near the top of a file is tried, so this is quick."""
        return all(
            any(map(_expression(wanted).fullmatch, headers))
            if "*" in wanted
            else any(one in headers for one in _plain(wanted).split("|"))
            for wanted in self.known_by
        )

    def rule_for(self, header: str) -> dict[RowKind, list[str]] | None:
        return next((rule for name, rule in self.rows.items() if matches(name, header)), None)

    def kind_of(self, header: str, word: str) -> RowKind | None:
        """By the first of the column's patterns that fits. Only an empty one fits an empty cell."""
        for kind, patterns in (self.rule_for(header) or {}).items():
            if any(matches(one, word) if word else not one for one in patterns):
                return kind
        return None


@cache
def systems() -> dict[str, System]:
    """By the name of its file."""
    found = {one.name: one for one in files(__package__).iterdir() if one.name.endswith(".toml")}
    return {
        name.removesuffix(".toml"): System(**tomllib.loads(found[name].read_text("utf-8")))
        for name in sorted(found)
    }


def with_headers(row: Iterable[Any]) -> list[System]:
    headers = {_plain(cell) for cell in row if isinstance(cell, str)}
    possible = (one for one in systems().values() if len(one.known_by) <= len(headers))
    return [one for one in possible if one.has_headers(headers)]


def recognised(row: Sequence[Any], empty: Collection[str]) -> System | None:
    """The one that asks most of the file. `empty` are the headers of columns with no cell."""
    found = [
        one
        for one in with_headers(row)
        if all(any(matches(wanted, header) for header in empty) for wanted in one.empty)
    ]
    return max(found, key=lambda one: len(one.known_by) + len(one.empty), default=None)
