"""Which column counts the units. Taking money for them is the costliest mistake."""

from collections.abc import Sequence

import numpy as np

from newsvendor.exports.columns import namings
from newsvendor.exports.columns.arithmetic import Product
from newsvendor.exports.columns.choosing import Candidate, Chooser, has_numbers
from newsvendor.exports.columns.headers import Fit
from newsvendor.exports.doubts import Choice, Doubt, TossUpError
from newsvendor.tables import cells

_ROWS_COMPARED, _NEARLY_ALL = 200, 0.9
# Nobody counts so many of a thing to the hundredth.
_SURELY_MONEY = 1000


def holds_units(one: Candidate) -> bool:
    """A column of typing errors is still the units, and each of its rows is reported."""
    is_money = one.has_currency or "money" in one.meaning.asides
    return one.share(cells.values_of) > 0 and not is_money


def bare_sales(chooser: Chooser) -> Candidate | None:
    """As in date, item, sales."""
    found = (one for one in chooser.free if one.meaning.ideas == {"sales"})
    return next((one for one in found if not one.meaning.unknown_words and holds_units(one)), None)


def choose_evident(chooser: Chooser, products: Sequence[Product]) -> Candidate | None:
    """By the sums that the rows hold, and by the headers."""
    if chooser.is_settled("units"):
        return chooser.get("units")
    factors = [one.units for one in products]
    money = {one.total for one in products} - set(factors)
    named = [one for one in chooser.named(namings.UNITS, holds_units) if one not in money]
    if named and named[0] in factors:
        chooser.use("units", named[0])
    elif named and (not products or named[0].is_named(namings.UNITS, Fit.PLAIN)):
        _take_named(chooser, named, products)
    elif products:
        _take_factor(chooser, products[0])
    elif (sales := bare_sales(chooser)) and not chooser.system:
        _take_unless_money(chooser, sales)
    return chooser.get("units")


def _take_named(chooser: Chooser, named: list[Candidate], products: Sequence[Product]) -> None:
    best = named[0]
    if not products or best.has_same_numbers(products[0].units):
        chooser.take_first("units", named, namings.UNITS, Candidate.has_same_numbers)
        return
    units, price, total, _ = products[0]
    question = (
        f"{best.label} was taken for the units sold, but it is {units.label} that gives "
        f"{total.label} at {price.label}. Which is right?"
    )
    chooser.ask("units", question, best, units)
    chooser.use("units", best)


def _take_factor(chooser: Chooser, product: Product) -> None:
    units, price, total, is_told_apart = product
    if not is_told_apart:
        question = f"{units.label} times {price.label} gives {total.label}. Which counts the units?"
        chooser.ask("units", question, units, price)
    chooser.use("units", units)


def _take_unless_money(chooser: Chooser, sales: Candidate) -> None:
    prices = chooser.named(namings.PRICE, has_numbers)
    if sales.has_counts and not any(_is_multiple_of(sales, price) for price in prices):
        chooser.use("units", sales)
        return
    if "time" in chooser.groups:
        return
    question = f"{sales.label} may be money. Does it count units? If not, export the quantity too."
    as_money = Choice("It is money", {chooser.option: {"units": None, "takings": sales.label}})
    choices = chooser.choice("units", sales), as_money
    size = np.nanmedian(sales.values_at(slice(_ROWS_COMPARED)))
    if not sales.has_counts and size > _SURELY_MONEY:
        doubt = Doubt("units_or_money", question, choices, is_a_toss_up=True)
        raise TossUpError.of(f"{chooser.option}.units", doubt)
    chooser.understanding.ask("units_or_money", question, *choices)
    chooser.use("units", sales)


def _is_multiple_of(amounts: Candidate, prices: Candidate) -> bool:
    paid, price = (one.values_at(slice(_ROWS_COMPARED)) for one in (amounts, prices))
    ratios = (paid / price)[(paid > 0) & (price > 1)]
    return len(ratios) > 0 and np.mean(np.isclose(ratios, ratios.round())).item() >= _NEARLY_ALL


def _could_count(one: Candidate) -> bool:
    is_open = one.meaning.ideas <= {"amount", "packs"} or one.is_named(namings.UNITS, Fit.HINT)
    return is_open and one.has_counts and not (one.is_row_number or one.only_rises)


def choose_by_contents(chooser: Chooser, is_receipts: bool, items_repeat: bool) -> None:
    """The one column that could count units. With none, a line of a receipt is one unit."""
    is_stated = "units" in chooser.stated
    possible = [] if is_stated or chooser.system else list(filter(_could_count, chooser.free))
    is_lines, date = is_receipts or "time" in chooser.groups, chooser.get("date")
    if is_lines and date and not date.has_times:
        # Such as the number of the weekday.
        possible = [one for one in possible if not (one.varies and date.determines(one) == 1)]
    if possible and not is_lines:
        chooser.guess("units", possible, Candidate.has_same_numbers)
        return
    has_figures = any(one.has_numbers and not one.is_named(namings.PRICE) for one in chooser.free)
    if (has_figures or "takings" in chooser.groups) and not (is_lines or items_repeat):
        raise chooser.refusal("units", "No column counts the units sold.")
    chooser.understanding.assumptions.append("No column counts units, so a row is one unit.")
    if possible:
        question = f"Each row counts as one unit. Or does {possible[0].label} count the units?"
        chooser.ask("units", question, None, *possible)
