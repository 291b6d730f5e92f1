"""Which column of a sales export holds what, from its header, its contents and the item list."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any, Literal

import numpy as np

from newsvendor.planning.exports import namings
from newsvendor.planning.exports.choosing import Candidate, Chooser
from newsvendor.planning.exports.headers import Naming, meaning
from newsvendor.planning.exports.ids import KnownIds
from newsvendor.planning.exports.item_columns import choose_item, choose_names, is_listed
from newsvendor.planning.exports.namings import CONVINCING
from newsvendor.tables import cells, dates
from newsvendor.tables.sheet import combinations, is_blank

Layout = Literal["long", "column_per_item", "column_per_date"]

# The score of a column that only its contents speak for.
_BY_CONTENTS = 30
# An order's number goes with one date, but for orders that run past midnight or the like.
_ORDER_HAS_ONE_DATE = 0.9
# Dates of payment and the like differ from that of the sale on a few rows without mattering.
_SAME_DATES = 0.98
# Under a header that says so, dates may be outnumbered by subtotals and typing errors.
_SOME_DATES = 0.25
# A column that is often empty, such as the date of payment, loses to a full one.
_EMPTY_DATE_POINTS = 20
_DATES_COMPARED = 500
_FEWEST_NUMBERED_PERIODS = 4
_HEADER_FIELDS = (
    (namings.DATE,),
    (namings.YEAR,),
    (namings.CODE,),
    (namings.NAME,),
    (namings.UNITS,),
    (namings.STORE,),
    (namings.PRICE, namings.TAKINGS),
    (namings.ORDER,),
)
_POINTS_A_FIELD = 3


def header_score(row: Sequence[Any], known: KnownIds) -> int:
    """How much a row looks like the header. Data has numbers, and a title has few cells."""
    filled = [cell for cell in row if not is_blank(cell)]
    if len(filled) < 2 or str(filled[0]).rstrip().endswith(":"):
        return 0
    meanings = {one for one in map(meaning, filled) if one.is_known}
    fields = [
        any(naming.score(one) >= CONVINCING for naming in group for one in meanings)
        for group in _HEADER_FIELDS
    ]
    others = [cell for cell in filled if not is_listed(cell, known)]
    days = sum(bool(dates.readings(cell)) for cell in others)
    numbers = sum(bool(cells.values_of(cell)) and not dates.readings(cell) for cell in others)
    names_dates = fields[0]
    is_data = (numbers > 0 and not any(fields)) or (days > 0 and dates.readings(row[0]))
    if is_data:
        return 0
    return _POINTS_A_FIELD * sum(fields) + len(filled) - numbers - days * names_dates


@dataclass
class SalesColumns:
    """After `choose`, the chooser has a column for each field that the export gives."""

    chooser: Chooser
    known: KnownIds
    layout: Layout = "long"
    # The columns that hold units: one, or in a wide layout one for each item or date.
    series: Sequence[Candidate] = ()

    def get(self, name: str) -> Candidate | None:
        return self.chooser.chosen.get(name)

    @cached_property
    def is_receipts(self) -> bool:
        """Whether a row is one line of one sale, rather than a period's total."""
        clock = self.get("time") or self.get("date")
        has_times = clock is not None and clock.has_times
        return self.layout == "long" and (self.get("order") is not None or has_times)

    def choose(self) -> None:
        chooser = self.chooser
        by_date = [one for one in chooser.free if _is_period(one)]
        if by_date and not {"date", "units"} & chooser.chosen.keys() and not self._has_date_column:
            self.layout = "column_per_date"
            self._use_series(by_date)
        else:
            self._choose_date()
        chooser.choose("store", _store_score, Candidate.groups_rows_as, least=_BY_CONTENTS)
        for name, naming in (("closed", namings.CLOSED), ("sold_out", namings.SOLD_OUT)):
            chooser.choose(name, partial(_flag_score, naming))
        if self.layout == "column_per_date":
            self._require_item()
        elif by_item := self._item_columns():
            self.layout = "column_per_item"
            self._use_series(by_item)
        else:
            self._choose_long()
        if self.get("item"):
            choose_names(chooser)
        chooser.choose_all("status", self._mark_score)

    def _use_series(self, columns: list[Candidate]) -> None:
        self.series = columns
        self.chooser.use("units", *columns)

    @property
    def _has_date_column(self) -> bool:
        return bool(self.chooser.ranked(_date_score, CONVINCING)) and any(
            one.named(namings.UNITS) for one in self.chooser.free
        )

    def _choose_date(self) -> None:
        chooser = self.chooser
        if "year" in chooser.chosen or not (
            "date" in chooser.chosen or chooser.ranked(_date_score, CONVINCING)
        ):
            self._choose_date_parts()
        if not chooser.chosen.keys() & {"month", "week"}:
            self._refuse_numbered_periods()
            is_lone = sum(one.has_dates for one in chooser.free) == 1

            def score(one: Candidate) -> float:
                # A lone column of dates needs no header.
                by_contents = CONVINCING if is_lone and _is_unexplained(one) else _BY_CONTENTS
                return _date_score(one) or one.has_dates * by_contents

            if not chooser.choose("date", score, _same_dates, least=1):
                raise chooser.refusal("date", "No column holds dates with their year.")
        chooser.choose("time", lambda one: one.named(namings.TIME) and one.shows_times * 100)

    def _choose_date_parts(self) -> None:
        chooser = self.chooser

        def part(name: str, naming: Naming) -> Candidate | None:
            def score(one: Candidate) -> float:
                holds = one.has_counts or (name == "month" and one.mostly(_is_month_name))
                return one.named_plainly(naming) * holds

            return chooser.choose(name, score)

        year, month = part("year", namings.YEAR), part("month", namings.MONTH)
        day = month and year and part("day", namings.DAY)
        if not day and part("week", namings.WEEK) and month:
            chooser.release("month")
        parts = [name for name in ("year", "month", "week") if name in chooser.chosen]
        has_own_year = not year and all(
            self.chooser.chosen[name].mostly(is_year_and_number) for name in parts
        )
        if len(parts) < 2 and not has_own_year:
            for name in parts:
                chooser.release(name)

    def _refuse_numbered_periods(self) -> None:
        numbered = [one for one in self.chooser.free if one.header[-1].isdigit() and one.has_counts]
        has_dates = self.get("date") or any(one.has_dates for one in self.chooser.free)
        if len(numbered) >= _FEWEST_NUMBERED_PERIODS and not has_dates:
            cause = (
                f"{numbered[0].header} to {numbered[-1].header} look like periods, but have no "
                "dates. Replace each of those headers with its date, such as 2026-03-04."
            )
            raise self.chooser.refusal("date", cause)

    def _item_columns(self) -> list[Candidate]:
        """The columns of a layout with one for each item; none if the layout is long."""
        chooser = self.chooser
        if chooser.chosen.keys() & {"item", "units"}:
            return []
        names_item = any(
            max(one.named(namings.CODE), one.named(namings.NAME)) >= CONVINCING
            and one.meaning.is_known
            and not one.is_row_number
            for one in chooser.free
        )
        names_units = bool(chooser.ranked(self._units_score, CONVINCING))
        listed = [one for one in chooser.free if is_listed(one.column.header, self.known)]
        if listed and not (names_item and names_units):
            return listed
        if names_item or names_units or self.known or not self._has_one_row_a_date:
            return []
        return [
            one
            for one in chooser.free
            if one.has_numbers and not one.meaning.is_known and not is_blank(one.column.header)
        ]

    @property
    def _has_one_row_a_date(self) -> bool:
        """Whether no column of words could be telling items apart."""
        words = [one for one in self.chooser.free if one.has_words and _is_unexplained(one)]
        return not self._repeats() or not any(one.filled_share == 1 for one in words)

    def _repeats(self, *names: str) -> bool:
        """Whether some rows share a date, a store and these fields."""
        keys = ("date", "year", "month", "week", "day", "store", *names)
        codes = [one.column.codes for one in map(self.get, keys) if one]
        return len(combinations(codes)[0]) < len(codes[0])

    def _require_item(self) -> None:
        if not choose_item(self.chooser, self.known, is_long=self.layout == "long"):
            raise self.chooser.refusal("item", "No column names the items.")

    def _choose_long(self) -> None:
        chooser = self.chooser
        units = chooser.choose("units", self._units_score, Candidate.has_same_numbers)
        item = choose_item(chooser, self.known, is_long=True)
        if not item and "item" not in chooser.stated and (len(self.known) > 1 or not units):
            self._require_item()
        if not item and "item" not in chooser.stated and self._repeats():
            chooser.understanding.guess(
                "No column names the items, so all rows count as one item. If one does, "
                f"{chooser.mend('item')}."
            )
        if date := self.get("date"):
            chooser.choose("order", lambda one: _order_score(one, date))
        if units is None and "units" not in chooser.stated:
            units = self._units_without_a_name()
        if units is not None:
            self.series = [units]
            self._doubt_money(units)
        if not self.get("sold_out"):
            for name, naming in (
                ("closing_stock", namings.CLOSING_STOCK),
                ("opening_stock", namings.OPENING_STOCK),
            ):
                chooser.choose(name, partial(self._stock_score, naming))
        chooser.choose("takings", lambda one: one.named(namings.TAKINGS) * one.has_numbers)

    @staticmethod
    def _units_score(one: Candidate) -> float:
        points, said = one.named(namings.UNITS), one.meaning
        if not points or one.has_currency or "money" in said.asides:
            return 0
        is_vague = points <= namings.UNITS.patterns["sales"] and said.ideas & namings.VAGUE_UNITS
        if is_vague and (len(said.ideas) > 1 or said.unknown_words):
            return 0
        # A column of typing errors is still the units, and each of its rows is reported.
        return points * (one.share(cells.values_of) > 0)

    def _units_without_a_name(self) -> Candidate | None:
        """The one column that could count units. With none, a line of a receipt is one unit."""
        chooser = self.chooser

        def score(one: Candidate) -> float:
            could_count = _is_unexplained(one) or self._units_score(one) > 0
            is_plausible = could_count and one.has_counts and not one.is_row_number
            return _BY_CONTENTS * is_plausible

        possible = [one.header for _, one in chooser.ranked(score)]
        is_lines = self.is_receipts or self.get("time") is not None
        if possible and not is_lines:
            return chooser.choose("units", score, Candidate.has_same_numbers, least=1)
        has_figures = any(one.has_numbers and not one.named(namings.PRICE) for one in chooser.free)
        if has_figures and not (is_lines or self._repeats("item")):
            raise chooser.refusal("units", "No column counts the units sold.")
        chooser.understanding.assumptions.append("No column counts units, so a row is one unit.")
        if possible:
            chooser.understanding.guess(
                f"Each row counts as one unit. If {possible[0]} counts the units, "
                f"{chooser.mend('units', possible[0])}."
            )
        return None

    def _doubt_money(self, units: Candidate) -> None:
        is_vague = units.meaning.ideas <= namings.VAGUE_UNITS
        if is_vague and not units.has_counts and "units" not in self.chooser.stated:
            self.chooser.understanding.guess(
                f"{units.header} was read as units, but it may be money. If it is, export the "
                f"quantity too. If not, {self.chooser.mend('units', units.header)} to say so."
            )

    def _stock_score(self, naming: Naming, one: Candidate) -> float:
        """Some reports repeat today's stock on every row, which says nothing of past days."""
        points, item = one.named_plainly(naming) * one.has_numbers, self.get("item")
        is_todays = points and item and item.determines(one) == 1 and not item.is_unique
        return 0 if is_todays else points

    def _mark_score(self, one: Candidate) -> float:
        """Of a column that can mark rows as cancelled or refunded."""
        words = max(one.named(namings.STATUS), one.named_plainly(namings.ROW_TYPE))
        cancels, refunds = one.named(namings.CANCELLED), one.named_plainly(namings.REFUNDED)
        if words or not (cancels or refunds):
            return words and words * one.has_words
        if not one.has_numbers:
            return cancels or refunds * one.has_flags
        # In a day's totals, a 1 under Returns counts a unit and does not undo the row.
        header = one.header.lower()
        asks = header.startswith("is") or header.endswith("?")
        is_of_one_sale = (cancels > 0 or self.is_receipts) and not header.endswith("s")
        return max(cancels, refunds) * (one.has_flags and (asks or is_of_one_sale))

    def choose_price(self) -> None:
        def score(one: Candidate) -> float:
            points = one.named(namings.PRICE_CHARGED)
            return points and points * one.has_numbers

        if self.layout == "long":
            self.chooser.choose("price", score)


def is_year_and_number(cell: Any) -> bool:
    """Such as 202603, for a month or a week."""
    found = cells.text(cell) or ""
    return len(found) == len("202603") and found.isdecimal() and int(found[:4]) in dates.YEARS


def _is_month_name(cell: Any) -> bool:
    return isinstance(cell, str) and dates.month_named(cell) is not None


def _is_unexplained(one: Candidate) -> bool:
    return not one.meaning.ideas


def _is_period(one: Candidate) -> bool:
    return bool(dates.readings(one.column.header))


def _date_score(one: Candidate) -> float:
    points = one.named(namings.DATE)
    if not points or one.share(dates.readings) < _SOME_DATES:
        return 0
    return points - _EMPTY_DATE_POINTS * (1 - one.filled_share)


def _same_dates(ours: Candidate, theirs: Candidate) -> bool:
    @cache
    def day(one: Candidate, code: int) -> Any:
        return dates.readings(one.column.cells[code])

    rows = np.flatnonzero(ours.is_filled & theirs.is_filled)
    rows = rows[:: len(rows) // _DATES_COMPARED + 1].tolist()
    same = [day(ours, ours.column.codes[at]) == day(theirs, theirs.column.codes[at]) for at in rows]
    return sum(same) >= _SAME_DATES * len(same)


def _store_score(one: Candidate) -> float:
    points = one.named(namings.STORE)
    if not points or not one.filled_share:
        return 0
    # A bin location or a store manager may not be the store.
    return min(points, _BY_CONTENTS) if one.meaning.unknown_words else points


def _flag_score(naming: Naming, one: Candidate) -> float:
    points = one.named_plainly(naming)
    return points and points * (one.has_flags or not one.filled_share)


def _order_score(one: Candidate, date: Candidate) -> float:
    points = one.named(namings.ORDER)
    if not points or one.has_cents or one.has_dates or not one.filled_share:
        return 0
    return points * (one.determines(date) >= _ORDER_HAS_ONE_DATE)
