"""Which sheets of a workbook count, and whether files of one folder say the same things again."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from newsvendor.exports.columns.choosing import ORIGIN
from newsvendor.exports.columns.headers import meanings
from newsvendor.exports.doubts import Choice
from newsvendor.exports.understanding import Understanding
from newsvendor.exports.vocabulary import plain_words
from newsvendor.numeric import Index, Mask
from newsvendor.tables import months
from newsvendor.tables.reading import EVERY_SHEET
from newsvendor.tables.sheet import Column, combinations, list_headers
from newsvendor_schemas.reading import PlanFile

# Sheets that follow one another may share a day. With this share they say the same things again.
_OVERLAP = 0.3
_MOST_CHOICES = 6
_OF_A_PERIOD = frozenset({"week", "weeks", "month", "year", "period", "calendar"})


def _only(file: PlanFile, *names: str) -> Choice:
    wanted = list(names) if names[1:] else names[0]
    return Choice.of_reading(f"Only {list_headers(names)}", sheets={file: wanted})


def _every(file: PlanFile) -> Choice:
    return Choice.of_reading("All of them", sheets={file: EVERY_SHEET})


def each_as(file: PlanFile, option: str, field: str) -> Choice:
    return Choice(f"All, and each is one {field}", _every(file).options | {option: {field: ORIGIN}})


def ask_of_unlike(
    understanding: Understanding, file: PlanFile, read: str, others: list[str]
) -> None:
    question = (
        f"The sheet {read} was read, but {list_headers(others)} may be meant, with other columns. "
        "Which is right?"
    )
    choices = (_only(file, name) for name in (read, *others[:_MOST_CHOICES]))
    understanding.ask("other_sheets", question, *choices)


def _stem(name: str) -> tuple[str, ...]:
    """Without what tells one period or numbered part from the next."""
    words = plain_words(name.rpartition(".")[0] or name)
    kept = (word for word in words if len(word) > 1 and not months.month_named(word))
    return tuple(word for word in kept if not meanings([word])[0].ideas & _OF_A_PERIOD)


def _in_a_series(names: Sequence[str]) -> Mask:
    """The most that are named alike, as Jan and Feb or part-1 and part-2 are."""
    stems = list(map(_stem, names))
    usual = max(stems, key=stems.count)
    return (
        np.array([stem == usual for stem in stems])
        if stems.count(usual) > 1
        else np.zeros(len(stems), bool)
    )


def _repeat(origin: NDArray[np.int32], keys: Sequence[Index]) -> bool:
    first, key = combinations([(one - one.min(initial=0)).astype(np.int32) for one in keys])
    later = (origin != origin[:1]).sum()
    return bool((origin != origin[first][key]).sum() > _OVERLAP * later)


def left_out(
    understanding: Understanding,
    file: PlanFile,
    origins: Column,
    keys: Sequence[Index],
    rows: Index,
    *ways: Choice,
) -> Mask:
    """The rows of the sheets that do not count.

    The `keys` are given for some facts, each from one of the `rows`. `ways` are further choices.
    """
    names, origin = origins.cells, origins.codes[rows]
    counts = _in_a_series(names) | (file == "items")
    if not counts.any() or _repeat(origin[counts[origin]], [one[counts[origin]] for one in keys]):
        counts = np.arange(len(names)) == 0
    if counts.all() and _in_a_series(names).all():
        understanding.assumptions.append(f"The sheets {list_headers(names)} were read as one.")
    else:
        taken = _only(file, *np.array(names)[counts].tolist())
        alone = (_only(file, name) for name in names[:_MOST_CHOICES])
        choices = [*[taken] * (not counts.all()), _every(file), *ways]
        question = f"The sheets {list_headers(names)} have the same columns. Which count?"
        others = (one for one in alone if one != taken)
        understanding.ask("other_sheets", question, *choices, *others)
    return np.asarray(~counts[origins.codes])


def ask_of_files(
    understanding: Understanding, origins: Column, keys: Sequence[Index], rows: Index, *ways: Choice
) -> None:
    """Numbered parts add up. Files with names of their own may be stores, or no sales at all."""
    if ways and not _in_a_series(origins.cells).all() and _repeat(origins.codes[rows], keys):
        question = (
            f"{list_headers(origins.cells)} have the same items on the same days. Do they add up? "
            "If one holds no sales, take it out."
        )
        understanding.ask("other_sheets", question, _every("sales"), *ways)
