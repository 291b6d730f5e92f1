"""Whether a column's 03/04/2026 is in March or in April."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Any

from newsvendor.errors import InvalidRequestError
from newsvendor.tables.cells import Bad, quoted
from newsvendor.tables.dates import ORDERS, readings

# An order is proven against a few mistyped dates when it has this many times their number.
_CLEAR_MAJORITY = 4
_FEWEST_TO_JUDGE_SPACING = 4
# Days between neighbours in a list of days, weeks or months.
_EVEN_GAPS = (range(1, 5), range(7, 8), range(28, 32))
_LAST_MONTH = 12


@dataclass(frozen=True)
class DateColumn:
    """A date for each cell. `doubt` says why the `order` was assumed, if no cell proved it."""

    dates: list[date | Bad]
    order: str | None
    doubt: str | None


def _proven_order(options: Iterable[dict[str, date]]) -> str | None:
    proofs = Counter(next(iter(one)) for one in options if len(one) == 1)
    for order, other in (ORDERS, ORDERS[::-1]):
        if proofs[order] and proofs[order] >= _CLEAR_MAJORITY * proofs[other]:
            return order
    return None


def _evenly_spaced_order(options: Sequence[dict[str, date]]) -> str | None:
    """The order under which the dates run on without a jump, if only one does."""
    even = []
    for order in ORDERS:
        days = sorted({one[order] for one in options if order in one})
        gaps = {(later - earlier).days for earlier, later in pairwise(days)}
        if len(days) >= _FEWEST_TO_JUDGE_SPACING and any(gaps <= set(one) for one in _EVEN_GAPS):
            even.append(order)
    return even[0] if len(even) == 1 else None


def _is_half_converted(cells: Sequence[Any], options: Sequence[dict[str, date]]) -> bool:
    """Whether Excel, set to the other order, made dates of those it could and left the rest.

    Its dates then have their day and month swapped, which spreads them over more of the year.
    """
    converted = [cell for cell in cells if isinstance(cell, date)]
    left = [one for cell, one in zip(cells, options, strict=True) if isinstance(cell, str) and one]
    if not converted or not left or any(len(one) > 1 for one in left):
        return False
    if any(day.day > _LAST_MONTH for day in converted):
        return False
    months = {day.month for one in left for day in one.values()}
    return sum(day.day in months for day in converted) >= sum(
        day.month in months for day in converted
    )


def read(
    cells: Sequence[Any],
    stated: str | None,
    where: str,
    neighbours: Iterable[Any] = (),
    usual: str | None = None,
) -> DateColumn:
    """The order is settled by the cells, by `neighbours` from the same file, or as is `usual`."""
    options, doubt = [readings(cell) for cell in cells], None
    if _is_half_converted(cells, options):
        written = _proven_order(options)
        if stated is None:
            doubt = f"{where}: Excel seems to have swapped the day and month of some dates."
        if stated in (None, written):
            options = [
                readings(date(cell.year, cell.day, cell.month)) if isinstance(cell, date) else one
                for cell, one in zip(cells, options, strict=True)
            ]
    order = stated or _proven_order(options)
    unclear = [cell for cell, one in zip(cells, options, strict=True) if len({*one.values()}) > 1]
    if unclear and order is None:
        is_mixed = any(len(one) == 1 for one in options)
        # Nobody writes the month first with full stops.
        is_dotted = all(str(cell).count(".") >= 2 for cell in unclear)
        if not is_mixed:
            order = "day_first" if is_dotted else _proven_order(map(readings, neighbours)) or usual
        if order is None and not is_mixed and (order := _evenly_spaced_order(options)):
            doubt = f"{where}: {quoted(unclear[0])} fits two dates, and only the spacing tells."
        if order is None:
            message = (
                f"{where}: {quoted(unclear[0])} can be read in two ways. "
                "Set date_order to day_first or month_first."
            )
            raise InvalidRequestError.at("date_order", message)
    found = (one.get(order) if order else next(iter(one.values()), None) for one in options)
    dates = [
        day or Bad(f"{quoted(cell)} is not a date.") for cell, day in zip(cells, found, strict=True)
    ]
    return DateColumn(dates, order, doubt)
