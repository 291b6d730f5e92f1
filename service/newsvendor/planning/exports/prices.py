"""The price of one unit on each row of a sales export."""

import numpy as np

from newsvendor.numeric import Array, Index
from newsvendor.planning.exports.columns.choosing import Candidate
from newsvendor.planning.exports.understanding import Understanding
from newsvendor.tables.cells import Numbers

# Prices that are this close, as a share, are one price but for rounding and tax.
_SAME_PRICE = 0.01


def _amounts(numbers: Numbers, column: Candidate) -> Array:
    read = [one if isinstance(one, float) else np.nan for one in numbers.read(column.column)]
    return np.array(read, dtype=float)[column.column.codes]


def _is_line_total(amounts: Array, units: Array, item: Index) -> bool:
    """Whether an item's amount grows with its quantity, as some columns called price do."""
    rows = np.flatnonzero((amounts > 0) & (units > 0))
    rows = rows[np.argsort(item[rows], kind="stable")]
    growth, steps = np.diff(np.log(amounts[rows])), np.diff(np.log(units[rows]))
    telling = (np.diff(item[rows]) == 0) & (np.abs(steps) > _SAME_PRICE)
    follows, stays = np.abs(growth - steps)[telling], np.abs(growth)[telling]
    return bool((follows < stays).sum() > (stays < follows).sum())


def unit_prices(
    numbers: Numbers,
    price: Candidate | None,
    takings: Candidate | None,
    units: Array,
    item: Index,
    understanding: Understanding,
) -> Array:
    """NaN where a row does not show a price."""
    column = price or takings
    if column is None:
        return np.full(len(units), np.nan)
    amounts = _amounts(numbers, column)
    if column is takings or _is_line_total(amounts, units, item):
        understanding.assumptions.append(f"The price is {column.header} over the units.")
        amounts = amounts / np.where(units > 0, units, np.nan)
    return np.where((amounts > 0) & (units > 0), amounts, np.nan)
