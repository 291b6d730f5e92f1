"""Which of a plan's files one is, by its headers and its cells."""

from collections.abc import Iterable, Sequence
from typing import Any

from newsvendor.errors import InvalidRequestError
from newsvendor.exports import systems
from newsvendor.exports.columns import header_rows, namings
from newsvendor.exports.columns.choosing import Candidate, candidates_of
from newsvendor.exports.columns.headers import Naming
from newsvendor.exports.ids import KnownIds
from newsvendor.exports.layouts.header import is_written_date
from newsvendor.tables import archives, json_lists, reading
from newsvendor.tables.sheet import filled
from newsvendor_schemas.files import FileOptions
from newsvendor_schemas.reading import PlanFile

# Open orders and plans name few dates. With this many, a bare list of quantities is a history.
_DATES_OF_A_HISTORY = 14
_OF_ORDERS = (namings.ARRIVAL, namings.PLACED, namings.RECEIVED)
_OF_A_LIST = (namings.COST, namings.ON_HAND, namings.PRICE, namings.SUPPLIER, *namings.ORDER_TERMS)
_OF_PLANS = (namings.PROMOTION, namings.HOLIDAY, namings.CLOSED, namings.PRICE)
_OF_A_CALENDAR = (namings.DATE, namings.YEAR)


def _of_headers(row: Sequence[Any]) -> int:
    scores = header_rows.of_dated_rows({}, KnownIds()), header_rows.of_a_list({})
    return max(score(row) for score in scores)


def _of_a_table(columns: Sequence[Candidate]) -> list[PlanFile]:
    def named(wanted: Iterable[Naming]) -> list[Candidate]:
        return [one for one in columns if any(map(one.is_named, wanted))]

    if sum(is_written_date(one.header) for one in columns) > 1:
        return ["sales"]
    dated = [one for one in named(_OF_A_CALENDAR) if not one.is_named(namings.EXPIRES)]
    dates = max((len(one.column.cells) for one in dated), default=0)
    if named([namings.ON_HAND]) and dates <= 1:
        return ["items"]
    counts = named([namings.UNITS, namings.PACKS, namings.OUTSTANDING])
    is_sold = any(one.meaning.ideas & {"sold", "sales"} for one in counts)
    is_a_history = dates >= _DATES_OF_A_HISTORY
    if counts and not is_sold and any(one.has_dates for one in named(_OF_ORDERS)):
        return ["open_orders", "sales"] if is_a_history else ["open_orders"]
    if not dated and not any(one.has_dates for one in columns):
        return ["items"] if named(_OF_A_LIST) else []
    if not dated:
        return ["items", "sales"] if named([namings.COST, namings.ON_HAND]) else []
    if is_sold or named([namings.TAKINGS]):
        return ["sales"]
    if not counts and named(_OF_PLANS):
        return ["future", "sales"] if is_a_history else ["future"]
    if named([namings.ON_HAND]) and not counts:
        return ["items", "sales"]
    return ["sales"] if is_a_history else ["sales", "open_orders" if counts else "future"]


def _of_records(data: bytes) -> list[PlanFile]:
    first = next(json_lists.stretches(data), [])
    names = {name for one in first if isinstance(one, dict) for name in one}
    if not names:
        return []
    if names & {"units", "quantity"}:
        return ["sales" if "units" in names else "open_orders"]
    return ["future" if "date" in names else "items"]


def identified(data: bytes, options: FileOptions) -> dict[str, Any]:
    """Only the first file of an archive is looked at."""
    data = next(iter(archives.unpacked(data).values()))
    if json_lists.is_one(data):
        return {"likely": _of_records(data), "headers": []}
    try:
        sheet = reading.read(data, options, _of_headers, "")
    except InvalidRequestError:
        return {"likely": [], "headers": []}
    columns, headers = candidates_of(sheet), [one.header for one in sheet.columns]
    system = systems.recognised(headers, [one.header for one in columns if not one.filled_share])
    likely = _of_a_table(columns) if system is None else {system.file} - {"neither"}
    return {"likely": list(likely), "headers": list(map(str, filled(headers)))}
