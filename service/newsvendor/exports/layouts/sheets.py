"""Which sheets of a workbook count."""

from collections.abc import Sequence

import numpy as np

from newsvendor.exports.doubts import Choice
from newsvendor.exports.understanding import Understanding
from newsvendor.numeric import Index, Mask
from newsvendor.tables.reading import EVERY_SHEET
from newsvendor.tables.sheet import Column, combinations, list_headers
from newsvendor_schemas.reading import PlanFile

# Sheets that follow one another may share a day. With this share they say the same things again.
_OVERLAP = 0.3
_MOST_CHOICES = 6


def _only(file: PlanFile, name: str) -> Choice:
    return Choice.of_reading(f"Only {name}", sheets={file: name})


def ask_of_unlike(
    understanding: Understanding, file: PlanFile, read: str, others: list[str]
) -> None:
    question = (
        f"The sheet {read} was read, but {list_headers(others)} may be meant, with other columns. "
        "Which is right?"
    )
    choices = (_only(file, name) for name in (read, *others[:_MOST_CHOICES]))
    understanding.ask("other_sheets", question, *choices)


def repeating(
    understanding: Understanding,
    file: PlanFile,
    origins: Column,
    keys: Sequence[Index],
    rows: Index,
    *ways: Choice,
) -> Mask:
    """The rows of the later sheets, if those are of the same `keys` as the first.

    The keys are given for some facts, each of which is from one of the `rows`. `ways` are further
    choices.
    """
    names, origin = origins.cells, origins.codes[rows]
    first, key = combinations([(one - one.min(initial=0)).astype(np.int32) for one in keys])
    is_again = origin != origin[first][key]
    if is_again.sum() <= _OVERLAP * (origin > 0).sum():
        understanding.assumptions.append(f"The sheets {list_headers(names)} were read as one.")
        return np.zeros(len(origins.codes), dtype=bool)
    question = f"The sheets {list_headers(names)} give the same things again. Which count?"
    every = Choice.of_reading("All of them", sheets={file: EVERY_SHEET})
    others = (_only(file, name) for name in names[1:_MOST_CHOICES])
    understanding.ask("other_sheets", question, _only(file, names[0]), every, *ways, *others)
    return np.asarray(origins.codes > 0)
