"""Columns that are known in advance: promotions, prices, holidays, and those the caller names."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from newsvendor.drivers import HOLIDAY, PRICE, PROMOTION
from newsvendor.exports.columns import namings
from newsvendor.exports.columns.choosing import Candidate, Chooser
from newsvendor.numeric import Array
from newsvendor.tables import cells
from newsvendor.tables.cells import Bad, Numbers
from newsvendor_schemas import limits

_SWITCHES = {PROMOTION: namings.PROMOTION, HOLIDAY: namings.HOLIDAY}


def _holds_a_switch(one: Candidate) -> bool:
    return not one.has_currency and not one.has_dates


def choose_drivers(chooser: Chooser, named: Sequence[str]) -> dict[str, Candidate]:
    """Each column, by its role or as the caller names it. The price is chosen already."""
    for naming in _SWITCHES.values():
        chooser.take(naming, _holds_a_switch)
    found = {name: one for name in (*_SWITCHES, PRICE) if (one := chooser.get(name))}
    others = {header: chooser.with_header("drivers", header) for header in named}
    others = {header: one for header, one in others.items() if one not in found.values()}
    for one in others.values():
        if one in map(chooser.get, ("units", "sold_out", "date", "item")):
            raise chooser.option_error("drivers", f"{one.header} is not known in advance.")
        if one.filled_share and not (one.has_numbers or one.has_flags):
            raise chooser.option_error("drivers", f"{one.header} must hold numbers, or yes and no.")
    if others:
        chooser.use("drivers", *others.values())
    return found | others


def read_driver(numbers: Numbers, name: str, column: Candidate) -> Array:
    """A value for each row, or NaN. A cell that cannot be read does not spoil its row's sales."""
    is_switch = name in _SWITCHES or column.has_flags
    read = [None] * len(column.column.cells)
    figures: Sequence[Any] = (
        numbers.read(column.column, is_share=True) if column.has_numbers else read
    )

    def value(cell: Any, figure: Any) -> float:
        if isinstance(figure, float):
            is_valid = abs(figure) <= limits.MAGNITUDE and (name != PRICE or figure > 0)
            return figure if is_valid else np.nan
        flag = cells.flag(cell)
        if isinstance(flag, Bad):
            # Such as the name of the holiday or the offer.
            return 1.0 if name in _SWITCHES and not column.has_numbers else np.nan
        return float(flag or 0) if is_switch or flag is not None else np.nan

    return np.array(list(map(value, column.column.cells, figures)))[column.column.codes]
