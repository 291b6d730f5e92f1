"""Sales whose quantity counts boxes on some rows, and pieces on others."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from newsvendor.exports.columns.choosing import Candidate
from newsvendor.exports.labels import Labels
from newsvendor.exports.rows import Rows
from newsvendor.exports.vocabulary import is_one_of
from newsvendor.numeric import Array
from newsvendor.tables.cells import Numbers


def units_in_each(
    rows: Rows,
    named: Mapping[str, Candidate],
    numbers: Numbers,
    items: Labels,
    packs: Mapping[str, float],
) -> Array | float:
    """By row, and NaN where it is unknown. An item that only sells by the box is that box."""
    if factor := named.get("units_per_pack"):
        rows.understanding.assumptions.append(f"Each quantity counts {factor.label} times.")
        found = rows.counts(numbers, factor.column, 1.0)
        return np.where(found == 0, 1.0, np.abs(found))
    if (uom := named.get("uom")) is None:
        return 1.0
    is_a_pack = uom.where(partial(is_one_of, kind="packs"))
    is_a_pack &= np.isin(items.codes, items.codes[~is_a_pack & uom.is_filled])
    sizes = np.array([*(packs.get(item, np.nan) for item in items.labels), 1.0])[items.codes]
    for position in np.flatnonzero(is_a_pack & np.isnan(sizes)).tolist():
        rows.fault(position, f"{uom.header}: It sells by the piece too, so give its pack_size.")
    if is_a_pack.any():
        rows.understanding.assumptions.append(f"A pack in {uom.label} is that of the item list.")
    return np.where(is_a_pack, sizes, 1.0)
