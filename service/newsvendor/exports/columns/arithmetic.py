"""Quantity times price gives the total, in any language."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from newsvendor.exports.columns import namings
from newsvendor.exports.columns.choosing import Candidate
from newsvendor.exports.columns.headers import Fit
from newsvendor.numeric import Array

_ROWS_TRIED, _MOST_COLUMNS = 300, 25
# Rounding moves a total by this share, and discounts move the totals of so many rows.
_ROUNDING, _MOST_OFF = 0.006, 0.3
_FEWEST_TELLING_ROWS = 2
_STAYS_WITH_A_LABEL = 0.95


class Product(NamedTuple):
    """Unless it `is_told_apart`, the units may be the price and the price the units."""

    units: Candidate
    price: Candidate
    total: Candidate
    is_told_apart: bool


def _holds(units: Array, price: Array, total: Array) -> bool:
    """A factor of 1 fits any two columns that are equal, so it tells nothing."""
    telling = (units > 0) & (price > 0) & (total > 0) & (units != 1) & (price != 1)
    fits = telling & (np.abs(units * price - total) <= _ROUNDING * total)
    if fits.sum() < (1 - _MOST_OFF) * telling.sum():
        return False
    return len(np.unique(total[fits])) >= _FEWEST_TELLING_ROWS


def _may_be_units(one: Candidate) -> bool:
    is_named = one.is_named(namings.UNITS, Fit.HINT) and not one.has_currency
    return is_named or (one.has_counts and one.meaning.ideas <= {"amount", "sales", "packs"})


def _may_be_a_price(one: Candidate) -> bool:
    is_open = one.meaning.ideas <= {"amount", "value", "unit"}
    return is_open or one.is_named(namings.PRICE, Fit.HINT)


def _stays_with_a_label(one: Candidate, labels: Sequence[Candidate]) -> bool:
    """As a price does with its item."""
    return any(label.determines(one) >= _STAYS_WITH_A_LABEL for label in labels)


def _products(figures: Sequence[Candidate]) -> Iterator[tuple[Candidate, Candidate, Candidate]]:
    count = len(figures[0].column.codes)
    rows = np.arange(0, count, count // _ROWS_TRIED + 1)
    values = {one: one.values_at(rows) for one in figures}
    for units, price in permutations(figures, 2):
        if _may_be_units(units) and _may_be_a_price(price):
            for total in figures:
                is_apart = total not in (units, price)
                is_money = is_apart and not total.is_named(namings.UNITS, Fit.PLAIN)
                if is_money and _holds(values[units], values[price], values[total]):
                    yield units, price, total


def products_in(columns: Sequence[Candidate]) -> list[Product]:
    """The likeliest first."""
    figures = [one for one in columns if one.has_numbers and "code" not in one.meaning.ideas]
    if not 0 < len(figures) <= _MOST_COLUMNS:
        return []
    found = list(_products(figures))
    labels = [one for one in columns if one.has_words and not one.is_unique] if found else []
    products = []
    for units, price, total in found:
        is_told_apart = (price, units, total) not in found
        if not is_told_apart:
            stays = [_stays_with_a_label(one, labels) for one in (units, price)]
            is_told_apart = stays[0] != stays[1]
            sizes = [np.nanmedian(one.values_at(slice(_ROWS_TRIED))) for one in (units, price)]
            if stays[0] if is_told_apart else sizes[0] > sizes[1]:
                continue
        products.append(Product(units, price, total, is_told_apart))
    return sorted(products, key=lambda one: not one.is_told_apart)
