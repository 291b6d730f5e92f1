"""Reading a sales export, from one file or from several."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from newsvendor.exports.columns import header_rows
from newsvendor.exports.doubts import reading_file
from newsvendor.exports.item_list import Listing
from newsvendor.exports.layouts.header import is_written_date
from newsvendor.exports.opening import Opener
from newsvendor.exports.records import Sales
from newsvendor.exports.rows import Places
from newsvendor.exports.sales_reader import SalesReader
from newsvendor.exports.typed_sales import TypedSalesReader
from newsvendor.exports.understanding import Understanding
from newsvendor_schemas.files import PlanOptions

_EXPECTED = (
    "A sales export needs a header row, with columns for the date, the item and the units; or the "
    "date and each item; or the item and each date. To name them, set columns."
)


@dataclass(frozen=True)
class Export:
    """What some files with the same columns hold. `name` is that of the first."""

    name: str
    sales: Sales
    understanding: Understanding
    places: Places

    def after(self, rows: int) -> "Export":
        """With its rows numbered as if so many more stood above them."""
        if not rows:
            return self
        faults = [one._replace(row=one.row + rows) for one in self.understanding.bad_rows]
        places = replace(self.places, numbers=self.places.numbers + rows)
        return replace(
            self, understanding=replace(self.understanding, bad_rows=faults), places=places
        )


def read(
    files: Iterable[tuple[str, bytes]],
    options: PlanOptions,
    listing: Listing,
    learnt: Understanding | None = None,
) -> list[Export]:
    """`learnt` is for the first, and keeps what was understood before a refusal."""
    score = header_rows.of_dated_rows(options.columns or {}, listing.items)
    found: list[Export] = []
    for name, opened in Opener("sales", options, score, _EXPECTED, _is_of_sales).many(files):
        understanding = learnt if learnt and not found else Understanding()
        with reading_file("sales", options, name):
            kind = TypedSalesReader if opened.sheet.is_typed else SalesReader
            reader = kind(opened, options, listing, understanding)
            found.append(Export(name, reader.sales(), understanding, reader.rows.places))
    return found


def _is_of_sales(header: Sequence[Any]) -> bool:
    fields = header_rows.fields_named(header)
    is_dated = bool(fields & {"date", "year"}) and "units" in fields
    return bool(fields & {"code", "name"}) and (is_dated or any(map(is_written_date, header)))
