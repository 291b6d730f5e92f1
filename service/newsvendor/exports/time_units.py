"""The unit of a column of times."""

from newsvendor.calendar import MONTH_DAYS, WEEK, YEAR_DAYS
from newsvendor.exports.columns.choosing import Candidate
from newsvendor.exports.vocabulary import words_in

DAYS_A_UNIT = {
    "minutes": 1 / 1440,
    "hours": 1 / 24,
    "working_days": 7 / 5,
    "days": 1.0,
    "weeks": float(WEEK),
    "months": MONTH_DAYS,
    "years": YEAR_DAYS,
}


def unit_in(column: Candidate) -> str | None:
    """One of those, or periods; None where the header names none."""
    said = column.meaning.ideas | column.meaning.asides
    units = (unit for unit in (*DAYS_A_UNIT, "periods") if {unit, unit.removesuffix("s")} & said)
    # Elsewhere a lone d is the French article.
    return next(units, "days" if words_in(column.header)[-1:] == ("d",) else None)
