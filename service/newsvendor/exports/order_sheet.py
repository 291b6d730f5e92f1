"""A plan's table of orders or a purchase order, as a buyer has edited it."""

from collections import defaultdict
from typing import Any

from newsvendor.errors import InvalidRequestError
from newsvendor.exports import ids
from newsvendor.tables import reading
from newsvendor.tables.cells import Bad, Numbers
from newsvendor.tables.sheet import squash
from newsvendor_schemas.files import FileOptions

_NEEDED = {"item", "quantity"}
_EXPECTED = "It needs the columns item and quantity, and store if there are stores."


def read_changes(data: bytes, options: FileOptions) -> list[dict[str, Any]]:
    """A row with no quantity leaves the plan's own. An item's deliveries add up."""
    sheet = reading.read(
        data, options, lambda row: int(set(map(squash, row)) >= _NEEDED), _EXPECTED
    )
    columns = {squash(one.header): one for one in reversed(sheet.columns)}
    if not columns.keys() >= _NEEDED:
        raise InvalidRequestError(_EXPECTED)
    counts = columns["quantity"]
    quantities = Numbers(sheet, [counts], options.decimal, [counts]).read(counts)

    def label(name: str, position: int) -> str | None:
        own = columns.get(name)
        return None if own is None else ids.written(own.cells[own.codes[position]])

    found: dict[tuple[str, str | None], float] = defaultdict(float)
    for position, code in enumerate(counts.codes.tolist()):
        item, quantity = label("item", position), quantities[code]
        fault = quantity.message if isinstance(quantity, Bad) else sheet.faults.get(position)
        if item and fault:
            raise InvalidRequestError(f"Row {sheet.row_numbers[position]}: {fault}")
        if item and isinstance(quantity, float):
            found[item, label("store", position)] += quantity
    return [{"item": item, "store": store, "quantity": own} for (item, store), own in found.items()]
