"""Which column of a file of open orders holds what."""

from newsvendor.exports.columns import namings
from newsvendor.exports.columns.choosing import Candidate, Chooser, has_numbers
from newsvendor.exports.columns.dates import holds_dates
from newsvendor.exports.columns.headers import Naming
from newsvendor.exports.columns.items import choose_item
from newsvendor.exports.ids import KnownIds

EXPECTED = "It needs the columns item, quantity, and the date from which that can be sold."


def _is_a_count(one: Candidate) -> bool:
    return one.has_numbers and not one.has_currency


def choose(chooser: Chooser, known: KnownIds) -> None:
    _choose_status(chooser)
    chooser.take(namings.PLACED, holds_dates)
    if not chooser.take(namings.ARRIVAL, holds_dates):
        # It may be blank throughout, where no supplier has confirmed a date.
        chooser.take(namings.BARE_DATE, lambda one: holds_dates(one) or not one.filled_share)
    if not chooser.is_settled("date"):
        dated = [one for one in chooser.free if one.has_dates]
        if len(dated) == 1 and not dated[0].meaning.ideas & {"order", "created"}:
            chooser.use("date", *dated)
    chooser.take(namings.STORE, lambda one: not one.meaning.unknown_words)
    _choose_quantity(chooser)
    chooser.take(namings.REFERENCE)
    choose_item(chooser, known, is_long=False)
    chooser.take(Naming("reference", "code"))
    for name in ("item", "quantity", "date"):
        if name not in chooser.groups and (name != "date" or name not in chooser.stated):
            raise chooser.refusal(name, f"No column gives the {name}. {EXPECTED}")


def _choose_status(chooser: Chooser) -> None:
    def is_a_mark(one: Candidate) -> bool:
        return one.filled_share > 0 and not one.has_numbers

    found = chooser.named(namings.ORDER_STATUS, is_a_mark) + chooser.named(namings.CANCELLED)
    found += chooser.named(namings.RECEIVED, is_a_mark) + chooser.named(namings.CLOSED)
    if found and not chooser.is_settled("status"):
        chooser.use("status", *dict.fromkeys(found))


def _choose_quantity(chooser: Chooser) -> None:
    """What is outstanding is already without what was received."""
    chooser.take(namings.OUTSTANDING, _is_a_count)
    if not chooser.is_settled("quantity"):
        if found := chooser.named(namings.UNITS, _is_a_count):
            chooser.take_first("quantity", found, namings.UNITS, Candidate.has_same_numbers)
        chooser.take(namings.PACKS, _is_a_count)
    if (quantity := chooser.get("quantity")) is None:
        return
    gone = [
        *chooser.named(namings.RECEIVED, _is_a_count)[:1],
        *chooser.named(namings.CALLED_OFF, _is_a_count)[:1],
    ]
    if gone and "outstanding" not in quantity.meaning.ideas and not chooser.is_settled("received"):
        chooser.use("received", *gone)
    chooser.take(namings.UOM, lambda one: one.has_words)
    chooser.take(namings.FACTOR, has_numbers)
    sizes = chooser.named(namings.PACK, has_numbers)
    if not sizes or chooser.is_settled("units_per_pack"):
        return
    if quantity.counts_packs or "uom" in chooser.groups or sizes[0].header == "units_per_pack":
        chooser.use("units_per_pack", sizes[0])
    elif (quantity.values_at(slice(None)) % sizes[0].values_at(slice(None)) > 0).any():
        question = f"{quantity.label} was taken for units. Does it count packs of {sizes[0].label}?"
        chooser.ask("units_per_pack", question, None, sizes[0], code="unused_column")
