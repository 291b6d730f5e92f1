"""Orders that are placed but not yet delivered."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from newsvendor.errors import InvalidRequestError
from newsvendor.planning.exports import ids, sale_dates
from newsvendor.planning.exports.columns import namings, supply
from newsvendor.planning.exports.columns.choosing import Candidate, Chooser
from newsvendor.planning.exports.columns.items import choose_item
from newsvendor.planning.exports.columns.sales import header_score
from newsvendor.planning.exports.ids import KnownIds
from newsvendor.planning.exports.rows import Rows
from newsvendor.planning.exports.understanding import Understanding
from newsvendor.tables import reading
from newsvendor.tables.cells import Numbers
from newsvendor_schemas import limits
from newsvendor_schemas.files import PlanOptions

_EXPECTED = "It needs the columns item, quantity, and the date from which that can be sold."

Due = tuple[np.datetime64, float]


@dataclass(frozen=True)
class OpenOrders:
    """Dates and quantities for each folded item and store, where "" stands for no store."""

    due: dict[tuple[str, str], list[Due]] = field(default_factory=dict)
    understanding: Understanding | None = None

    def of(self, labels: Sequence[str], store: str) -> tuple[list[Due], bool]:
        """A series' open orders, and whether any of them names no store."""
        names, shop = dict.fromkeys(map(ids.folded, labels)), ids.folded(store)
        shared = [one for name in names for one in self.due.get((name, ""), ())]
        own = [one for name in names for one in self.due.get((name, shop), ()) if shop]
        return shared + own, bool(shared)

    def unmatched(self, items: set[str], stores: set[str]) -> list[str]:
        unknown = {item for item, _ in self.due} - items
        return sorted(unknown | ({store for _, store in self.due if store} - stores))


def _choose(chooser: Chooser, known: KnownIds) -> None:
    def date_score(one: Candidate) -> float:
        # Under a plain header, a number is a spreadsheet's own form of a date.
        is_date = one.has_dates or "date" in one.meaning.ideas
        return is_date * supply.arrival_score(one, sum(other.has_dates for other in chooser.free))

    def quantity_score(one: Candidate) -> float:
        return one.has_numbers * max(supply.outstanding_score(one), one.named(namings.UNITS))

    chooser.choose("date", date_score)
    chooser.choose("store", lambda one: one.named_plainly(namings.STORE))
    chooser.choose("quantity", quantity_score)
    choose_item(chooser, known, is_long=False)
    needed = ("item", "quantity", "date")
    if missing := [name for name in needed if name not in chooser.chosen]:
        message = f"No column gives the {missing[0]}. {chooser.listing} {_EXPECTED}"
        raise InvalidRequestError(message)
    chooser.finish((*needed, "store"))


def read_open_orders(data: bytes, options: PlanOptions, known: KnownIds) -> OpenOrders:
    sheet = reading.read(data, options, partial(header_score, known=known), _EXPECTED)
    understanding = Understanding()
    if not len(sheet):
        return OpenOrders({}, understanding)
    chooser, rows = Chooser(sheet, "columns", {}, understanding), Rows(sheet, understanding)
    _choose(chooser, known)
    named, due = chooser.chosen, defaultdict(list)

    def texts(name: str) -> list[str]:
        if name not in named:
            return [""] * len(sheet)
        written = [ids.written(cell) or "" for cell in named[name].column.cells]
        return [written[code] for code in named[name].column.codes.tolist()]

    column = named["quantity"].column
    read = Numbers(sheet, [column], options.decimal).read(column)
    dates = sale_dates.of_rows(rows, named, options.date_order, ())
    lines = zip(texts("item"), texts("store"), dates, column.codes.tolist(), strict=True)
    for position, (item, store, date, code) in enumerate(lines):
        quantity = read[code]
        if not item:
            rows.fault(position, f"{named['item'].header}: It is empty.")
        elif not isinstance(quantity, float) or not 0 <= quantity <= limits.MAGNITUDE:
            rows.fault(position, f"{column.header}: Must be a number from 0 to 1e12.")
        elif not np.isnat(date) and not rows.is_ragged[position]:
            key = ids.folded(known.find_by_alias(item) or item), ids.folded(store)
            due[key].append((date, quantity))
    rows.finish()
    return OpenOrders(dict(due), understanding)
