"""Which column counts the units. Taking money for them is the costliest mistake."""

import numpy as np

from newsvendor.exports.columns import namings
from newsvendor.exports.columns.choosing import Candidate, Chooser
from newsvendor.exports.columns.namings import BY_CONTENTS, CONVINCING
from newsvendor.tables import cells

# These words may mean units when they stand alone, as in date, item, sales.
_VAGUE = frozenset({"sales", "amount"})
_ROWS_COMPARED, _NEARLY_ALL = 200, 0.9


def units_score(one: Candidate) -> float:
    points, said = one.named(namings.UNITS), one.meaning
    if not points or one.has_currency or "money" in said.asides:
        return 0
    is_vague = points <= namings.UNITS.patterns["sales"] and said.ideas & _VAGUE
    if is_vague and (len(said.ideas) > 1 or said.unknown_words):
        return 0
    # A column of typing errors is still the units, and each of its rows is reported.
    return points * (one.share(cells.values_of) > 0)


def choose_named(chooser: Chooser) -> Candidate | None:
    """The column whose header says that it counts units."""
    units = chooser.choose("units", units_score, Candidate.has_same_numbers)
    if units is None or "units" in chooser.stated or not _may_be_money(units, chooser):
        return units
    if "time" in chooser.chosen:
        chooser.release("units")
        return None
    chooser.understanding.guess(
        f"{units.header} was read as units, but it may be money. If it is, export the quantity "
        f"too. If not, {chooser.mend('units', units.header)} to say so."
    )
    return units


def _may_be_money(units: Candidate, chooser: Chooser) -> bool:
    if not units.meaning.ideas | units.meaning.asides <= _VAGUE:
        return False
    prices = [one for one in chooser.free if one.named(namings.PRICE) >= CONVINCING]
    return not units.has_counts or any(_is_multiple_of(units, price) for price in prices)


def _is_multiple_of(amounts: Candidate, prices: Candidate) -> bool:
    def first_values(one: Candidate) -> list[float]:
        codes = one.column.codes[:_ROWS_COMPARED].tolist()
        return [(cells.values_of(one.column.cells[code]) or [0])[0] for code in codes]

    pairs = zip(first_values(amounts), first_values(prices), strict=True)
    ratios = np.array([amount / price for amount, price in pairs if amount > 0 and price > 1])
    return len(ratios) > 0 and np.mean(np.isclose(ratios, ratios.round())).item() >= _NEARLY_ALL


def choose_unnamed(chooser: Chooser, is_receipts: bool, items_repeat: bool) -> Candidate | None:
    """The one column that could count units. With none, a line of a receipt is one unit."""

    def score(one: Candidate) -> float:
        could_count = one.is_unexplained or units_score(one) > 0
        return BY_CONTENTS * (could_count and one.has_counts and not one.is_row_number)

    possible = [one.header for _, one in chooser.ranked(score)]
    is_lines = is_receipts or "time" in chooser.chosen
    if possible and not is_lines:
        return chooser.choose("units", score, Candidate.has_same_numbers, least=1)
    has_figures = any(one.has_numbers and not one.named(namings.PRICE) for one in chooser.free)
    if has_figures and not (is_lines or items_repeat):
        raise chooser.refusal("units", "No column counts the units sold.")
    chooser.understanding.assumptions.append("No column counts units, so a row is one unit.")
    if possible:
        chooser.understanding.guess(
            f"Each row counts as one unit. If {possible[0]} counts the units, "
            f"{chooser.mend('units', possible[0])}."
        )
    return None
