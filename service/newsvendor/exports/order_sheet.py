"""A plan's table of orders or a purchase order, as a buyer has edited it."""

from collections import defaultdict
from typing import Any

import numpy as np

from newsvendor.errors import InvalidRequestError
from newsvendor.exports import ids
from newsvendor.tables import reading
from newsvendor.tables.cells import Bad, Numbers
from newsvendor.tables.sheet import squash
from newsvendor_schemas.files import FileOptions

_ROUNDED_PACKS = 0.001
_NEEDED = {"item", "quantity"}
_EXPECTED = "It needs the columns item and quantity, and store if there are stores."


def _differs(quantity: Any, packed: list[Any]) -> bool:
    if len(packed) != 2 or not all(isinstance(one, float) for one in (quantity, *packed)):
        return False
    packs, size = packed
    return bool(abs(quantity - packs * size) > _ROUNDED_PACKS * size)


def read_changes(data: bytes, options: FileOptions) -> list[dict[str, Any]]:
    """A row with no quantity leaves the plan's own. An item's deliveries add up."""
    sheet = reading.read(
        data, options, lambda row: int(set(map(squash, row)) >= _NEEDED), _EXPECTED
    )
    columns = {squash(one.header): one for one in reversed(sheet.columns)}
    if not columns.keys() >= _NEEDED:
        raise InvalidRequestError(_EXPECTED)
    counts = [columns[name] for name in ("quantity", "packs", "unitsapack") if name in columns]
    numbers = Numbers(sheet, counts, options.decimal, counts)
    figures = (np.array(numbers.read(one), dtype=object)[one.codes] for one in counts)

    def label(name: str, position: int) -> str | None:
        own = columns.get(name)
        return None if own is None else ids.written(own.cells[own.codes[position]])

    found: dict[tuple[str, str | None], float] = defaultdict(float)
    for position, (quantity, *packed) in enumerate(zip(*figures, strict=True)):
        item = label("item", position)
        fault = quantity.message if isinstance(quantity, Bad) else sheet.faults.get(position)
        if _differs(quantity, packed):
            fault = "Its packs do not come to its quantity. Change the quantity."
        if item and fault:
            raise InvalidRequestError(f"Row {sheet.row_numbers[position]}: {fault}")
        if item and isinstance(quantity, float):
            found[item, label("store", position)] += quantity
    return [{"item": item, "store": store, "quantity": own} for (item, store), own in found.items()]
