"""What is planned for the coming periods: drivers and closures."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import get_args

import numpy as np

from newsvendor.calendar import DAY, Calendar, Dates
from newsvendor.errors import InvalidRequestError, LimitExceededError
from newsvendor.exports import ids, sale_dates
from newsvendor.exports.columns import header_rows, namings
from newsvendor.exports.columns.choosing import Candidate, Chooser, is_same_header
from newsvendor.exports.columns.dates import choose_date
from newsvendor.exports.columns.items import choose_item
from newsvendor.exports.columns.marks import holds_flags
from newsvendor.exports.drivers import choose_drivers, read_driver
from newsvendor.exports.ids import KnownIds
from newsvendor.exports.opening import Opener
from newsvendor.exports.rows import Rows
from newsvendor.exports.understanding import Understanding
from newsvendor.exports.vocabulary import says
from newsvendor.numeric import Array, Index, Mask
from newsvendor.tables.cells import Numbers
from newsvendor_schemas.files import FutureField, PlanOptions

CLOSED = "closed"
_EXPECTED = "It needs a column date, and one for each planned driver or for closed."
_EVERY = ""
_LONGEST_RANGE, _MOST_DAYS = 366, 2_000_000

Scope = tuple[str, str]


@dataclass(frozen=True)
class Future:
    """`scopes` has the rows of each folded item and store, where "" stands for every one.

    `closures` has the days on which each folded supplier is closed.
    """

    date: Dates = field(default_factory=lambda: np.array([], "datetime64[D]"))
    values: dict[str, Array] = field(default_factory=dict)
    scopes: dict[Scope, list[int]] = field(default_factory=dict)
    understanding: Understanding | None = None
    closures: dict[str, frozenset[np.datetime64]] = field(default_factory=dict)

    def planned(
        self, name: str, series: Sequence[tuple[Sequence[str], str]], calendar: Calendar, count: int
    ) -> Array:
        """For `count` periods after the history, and each series' labels and store; else NaN.

        A row for an item overrules one for a store, and that overrules one for all.
        """
        found = np.full((count, len(series)), np.nan)
        if name not in self.values:
            return found
        ahead, values = calendar.period(self.date) - calendar.length, self.values[name]
        counts = (ahead >= 0) & (ahead < count) & ~np.isnan(values)
        for place, (labels, store) in enumerate(series):
            for scope in _scopes(labels, store):
                if scope in self.scopes:
                    rows = np.array(self.scopes[scope])
                    periods, given = ahead[rows[counts[rows]]], values[rows[counts[rows]]]
                    sums, seen = (np.bincount(periods, one, count) for one in (given, None))
                    found[seen > 0, place] = sums[seen > 0] / seen[seen > 0]
        return found

    def unmatched(self, items: set[str], stores: set[str], suppliers: set[str]) -> list[str]:
        """The items, stores and suppliers that are not among these folded labels."""
        named = [(item, items) for item, _ in self.scopes] + [
            (store, stores) for _, store in self.scopes
        ]
        named += [(supplier, suppliers) for supplier in self.closures]
        return sorted({label for label, known in named if label and label not in known})


def _scopes(labels: Sequence[str], store: str) -> Iterator[Scope]:
    for item in dict.fromkeys((_EVERY, *map(ids.folded, labels))):
        for shop in dict.fromkeys((_EVERY, ids.folded(store))):
            yield item, shop


def read_future(
    data: bytes, options: PlanOptions, known: KnownIds, headers: Mapping[str, str]
) -> Future:
    """`headers` are those that the export has for each field and driver."""
    score = header_rows.of_dated_rows(options.future_columns or {}, known)
    sheet = Opener("future", options, score, _EXPECTED).one(data).sheet
    understanding = Understanding()
    if sheet.is_typed and not len(sheet):
        return Future(understanding=understanding)
    chooser = Chooser(sheet, "future_columns", options, understanding)

    def with_header(header: str) -> list[Candidate]:
        return [one for one in chooser.free if is_same_header(one.label, header)]

    fields = get_args(FutureField)
    for name in fields:
        if not chooser.is_settled(name) and (same := with_header(headers.get(name, ""))):
            chooser.use(name, same[0])
    _choose_range(chooser)
    choose_date(chooser)
    chooser.take(namings.STORE, lambda one: not one.meaning.unknown_words)
    chooser.take(namings.CLOSED, holds_flags)
    chooser.take(namings.PRICE)
    if CLOSED in chooser.groups:
        chooser.take(namings.SUPPLIER)
    labels = [one.label for one in chooser.candidates] if sheet.is_typed else []
    named = [name for name in options.drivers if with_header(name) or name in labels]
    columns = choose_drivers(chooser, named)
    choose_item(chooser, known, is_long=False)
    if closed := chooser.get(CLOSED):
        columns[CLOSED] = closed
    if not columns:
        raise InvalidRequestError(
            f"No column is a driver. {chooser.listing} Use promotion, price, holiday or closed, "
            "or name the column in drivers or future_columns."
        )
    chooser.finish((*fields, *sale_dates.DATE_PARTS, "drivers"))
    rows = Rows(sheet, understanding)
    date = sale_dates.of_rows(rows, chooser)
    numbers = Numbers(sheet, [one.column for one in columns.values()], options.decimal)
    values = {}
    for name, column in columns.items():
        is_known = column.is_filled | (name not in (CLOSED, "promotion", "holiday"))
        values[name] = np.where(is_known, read_driver(numbers, name, column), np.nan)
        for position in np.flatnonzero(column.is_filled & np.isnan(values[name])).tolist():
            rows.fault(position, f"{column.header}: It is not a value of this driver.")
    days = _days(rows, chooser, date)
    rows.finish()
    is_usable = ~np.isnat(date) & ~rows.is_ragged
    if (days != 1).any():
        sources = np.repeat(np.arange(len(date)), days)
        into = np.arange(len(sources)) - (np.cumsum(days) - days)[sources]
        date, is_usable = date[sources] + into * DAY, is_usable[sources]
        values = {name: one[sources] for name, one in values.items()}
        chooser.take_rows(sources)
    closures = defaultdict(set)
    for row, supplier in enumerate(chooser.texts("supplier") if CLOSED in values else ()):
        if supplier:
            # It is the supplier that is closed, and no store.
            if is_usable[row] and values[CLOSED][row] > 0:
                closures[ids.folded(supplier)].add(date[row])
            values[CLOSED][row] = np.nan
    scopes = _rows_by_scope(chooser, known, is_usable)
    closed_on = {supplier: frozenset(days) for supplier, days in closures.items()}
    return Future(date, values, scopes, understanding, closed_on)


def _choose_range(chooser: Chooser) -> None:
    dated = [one for one in chooser.free if one.has_dates]
    ends = [one for one in dated if one.is_named(namings.UNTIL) or says(one.header, "until")]
    starts = [one for one in dated if one not in ends]
    if len(ends) == 1 and len(starts) == ("date" not in chooser.groups):
        for name, columns in (("date", starts), ("until", ends)):
            if columns and not chooser.is_settled(name):
                chooser.use(name, *columns)


def _days(rows: Rows, chooser: Chooser, date: Dates) -> Index:
    """For how many each row stands. One with a last date stands for all until then."""
    if (column := chooser.get("until")) is None:
        return np.ones(len(date), np.intp)
    last = sale_dates.where_given(rows, chooser, column)
    days = np.nan_to_num((last - date) / DAY).astype(np.intp) + 1
    is_wrong = (days < 1) | (days > _LONGEST_RANGE)
    for position in np.flatnonzero(is_wrong).tolist():
        rows.fault(position, f"{column.header}: Must be within a year from the date.")
    if days[~is_wrong].sum() > _MOST_DAYS:
        raise LimitExceededError(f"Its rows stand for over {_MOST_DAYS:,} days in all.")
    return np.where(is_wrong, 0, days)


def _rows_by_scope(chooser: Chooser, known: KnownIds, is_usable: Mask) -> dict[Scope, list[int]]:
    def labels(name: str, find: KnownIds) -> list[str]:
        written = chooser.texts(name)
        folded = {one: ids.folded(find.find_by_alias(one) or one) for one in set(written)}
        return [folded[one] for one in written]

    found = defaultdict(list)
    for row, scope in enumerate(
        zip(labels("item", known), labels("store", KnownIds()), strict=True)
    ):
        if is_usable[row]:
            found[scope].append(row)
    return dict(found)
