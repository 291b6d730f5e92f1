"""How much a row looks like a file's header. Data has numbers, and a title has few cells."""

from collections.abc import Sequence
from typing import Any

from newsvendor.exports import systems
from newsvendor.exports.columns import namings
from newsvendor.exports.columns.choosing import Stated, headers_in
from newsvendor.exports.columns.headers import Naming, meanings
from newsvendor.exports.columns.items import is_listed
from newsvendor.exports.ids import KnownIds, folded
from newsvendor.tables import cells, dates
from newsvendor.tables.sheet import HeaderScore, filled

# Each outweighs all that come before it. A filled cell counts 2.
_POINTS_A_FIELD, _POINTS_A_SYSTEM, _POINTS_A_STATED_HEADER = 6, 50_000, 100_000
_OF_SALES = (
    *(namings.DATE, namings.YEAR, namings.CODE, namings.NAME, namings.UNITS),
    *(namings.STORE, namings.PRICE, namings.TAKINGS, namings.ORDER),
)
_OF_A_LIST = (
    *(namings.CODE, namings.NAME, namings.STORE),
    *(namings.PRICE, namings.COST, namings.ON_HAND, *namings.ORDER_TERMS),
)


def fields_named(row: Sequence[Any], wanted: Sequence[Naming] = _OF_SALES) -> set[str]:
    known = {one for one in meanings(filled(row)) if one.is_known}
    return {naming.key for naming in wanted if any(map(naming.fits, known))}


def _above_all(row: Sequence[Any], stated: Stated) -> int:
    wanted = set(map(folded, headers_in(stated)))
    found = wanted and wanted & {folded(cells.text(cell) or "") for cell in row}
    return _POINTS_A_STATED_HEADER * len(found) + _POINTS_A_SYSTEM * bool(systems.with_headers(row))


def of_dated_rows(stated: Stated, known: KnownIds) -> HeaderScore:
    """For the sales, the future and the open orders."""

    def score(row: Sequence[Any]) -> int:
        given = filled(row)
        if len(given) < 2 or str(given[0]).rstrip().endswith(":"):
            return _above_all(row, stated)
        if dates.readings(row[0]) and not is_listed(row[0], known):
            return _above_all(row, stated)
        fields, others = fields_named(row), [cell for cell in given if not is_listed(cell, known)]
        undated = [cell for cell in others if not dates.readings(cell)]
        days, numbers = len(others) - len(undated), sum(map(bool, map(cells.values_of, undated)))
        if numbers and not fields:
            return _above_all(row, stated)
        words = len(given) - numbers - days * ("date" in fields)
        # A band of titles above the header says the same in many cells.
        is_varied = len(set(map(str, given))) > len(given) / 2
        return _above_all(row, stated) + _POINTS_A_FIELD * len(fields) + 2 * words + is_varied

    return score


def of_a_list(stated: Stated) -> HeaderScore:
    def score(row: Sequence[Any]) -> int:
        given, fields = filled(row), fields_named(row, _OF_A_LIST)
        if not fields and (len(given) < 2 or any(map(cells.values_of, given))):
            return _above_all(row, stated)
        return _above_all(row, stated) + _POINTS_A_FIELD * len(fields) + (len(given) > 1)

    return score
