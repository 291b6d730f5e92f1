"""A table's header, which may take two rows or be missing."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, compress, zip_longest
from typing import Any, NamedTuple

from newsvendor.exports.columns import namings
from newsvendor.exports.columns.headers import meanings, unnamed
from newsvendor.tables import cells, dates
from newsvendor.tables.sheet import HeaderScore, Table, filled, is_blank

_FEWEST_PERIODS = 4
# A row of data has a date or two. A header with dates has more.
_MOST_DATES_A_ROW = 3


class Header(NamedTuple):
    """`position` is that of the row above the data. It is -1 where the file has no header."""

    points: int
    position: int
    cells: Sequence[Any]


def is_written_date(cell: Any) -> bool:
    """A number may be a date too, but is likelier to be an id."""
    return bool(dates.readings(cell)) and not cells.values_of(cell)


def _dated_places(row: Sequence[Any]) -> set[int]:
    return {place for place, cell in enumerate(row) if is_written_date(cell)}


def _is_data(row: Sequence[Any], below: Sequence[Any]) -> bool:
    dated = _dated_places(row)
    return 0 < len(dated) <= _MOST_DATES_A_ROW and bool(dated & _dated_places(below))


def header_of(table: Table, score: HeaderScore) -> Header | None:
    points, at = table.best_header(score)
    rows = [row for _, row in table.head]
    above, row, below = ([[], *rows, [], []][at + step] for step in range(3))
    if not points or _is_data(row, below):
        if len(rows) > 1 and _is_data(*rows[:2]):
            return Header(1, -1, list(map(unnamed, range(max(map(len, rows))))))
        return None
    if _is_second_row(row, below):
        return Header(points, at + 1, _joined(row, below, table.name, is_pair=True))
    return Header(points, at, _joined(above, row, table.name, is_pair=False))


def _is_second_row(first: Sequence[Any], second: Sequence[Any]) -> bool:
    """Such as Qty and Value below a Sold that spans both."""
    pairs = [(is_blank(top), is_blank(own)) for top, own in zip_longest(first, second)]
    if not {(True, False), (False, True)} <= set(pairs):
        return False
    words = filled(second)
    is_text = not any(cells.values_of(cell) or dates.readings(cell) for cell in words)
    return is_text and sum(one.is_known for one in meanings(words)) > max(1, len(words) / 2)


def _joined(above: Sequence[Any], row: Sequence[Any], sheet: str, is_pair: bool) -> list[Any]:
    """A cell above spans the empty ones to its right."""
    tops, owns = zip(*zip_longest(above, row), strict=True)
    spans: list[Any] = list(accumulate(tops, lambda left, top: left if is_blank(top) else top))
    counts = Counter(map(str, filled(owns)))
    is_repeated = [counts[str(own)] > 1 for own in owns]
    found = _completed_dates(owns, spans) or _completed_dates(owns, [sheet] * len(owns))
    found = found or _spans_over_units(owns, spans)
    if not found:
        is_joined = [is_pair or (repeats and len(filled(above)) > 1) for repeats in is_repeated]
        found = [
            _both(span, own) if joins and not is_blank(own) else own
            for span, own, joins in zip(spans, owns, is_joined, strict=True)
        ]
        if not is_pair and len(set(map(str, filled(found)))) < len(filled(found)):
            found = list(owns)
    if found == list(owns) and not is_pair:
        return list(row)
    return [top if is_blank(own) else own for top, own in zip(tops, found, strict=True)]


def _both(top: Any, own: Any) -> str:
    return " ".join(filter(None, map(cells.text, (top, own))))


def _completed_dates(owns: Sequence[Any], spans: Sequence[Any]) -> list[Any] | None:
    """Months under their year, or the days of a month that stands above them or names the sheet."""

    def completed(own: Any, span: Any) -> Any:
        if is_blank(own) or is_blank(span) or dates.readings(own):
            return own
        month = dates.readings(span).get("day_first")
        day = cells.text(own) or ""
        text = f"{month:%Y-%m}-{day}" if month and month.day == 1 else _both(own, span)
        is_a_part = day.isdecimal() == bool(month)
        return dates.readings(text).get("day_first", own) if is_a_part else own

    found = list(map(completed, owns, spans))
    return found if sum(map(_is_other, found, owns)) >= _FEWEST_PERIODS else None


def _is_other(found: Any, own: Any) -> bool:
    return found is not own


def _spans_over_units(owns: Sequence[Any], spans: Sequence[Any]) -> list[Any] | None:
    """Each date or item spans a quantity, and figures such as revenue that are of no use here."""
    is_a_series = [
        not (is_blank(own) or is_blank(span) or said.is_known)
        for own, span, said in zip(owns, spans, meanings(spans), strict=True)
    ]
    below = Counter(own for own, _ in set(compress(zip(owns, spans, strict=True), is_a_series)))
    matches = zip(map(namings.UNITS.match, meanings(owns)), owns, strict=True)
    named = [(match, own) for match, own in matches if match and below[own] > 1]
    if not named:
        return None
    units = min(named)[1]
    return [
        (span if counts else "Total") if own == units else own
        for own, span, counts in zip(owns, spans, is_a_series, strict=True)
    ]
