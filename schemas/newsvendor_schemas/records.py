"""The rows of a plan's files as JSON objects. Nothing about them is guessed."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BaseModel, Field
from pydantic_core import to_json

from newsvendor_schemas.base import (
    Date,
    Id,
    InnerShare,
    Input,
    NonNegative,
    Number,
    PackSize,
    Positive,
    Share,
    either,
)

Goods = Literal["lasting", "fresh", "seasonal"]
Text = Annotated[str, Field(max_length=1000)]
# How strong a driver is. true is 1, and false is 0.
Strength = Annotated[bool | Number, either("Must be true, false or a number.")]


class Record(Input):
    """One row of a file. A null is a figure that is not known."""


class _Driven(Record):
    promotion: Strength | None = None
    """Whether it is on offer, or how strongly."""
    holiday: Strength | None = None
    """Whether the date is a holiday, beside those of the country."""
    price: NonNegative | None = None
    """The price on the shelf, in money per unit."""
    closed: bool | None = None
    """Whether the store is closed."""
    drivers: dict[Id, Strength | None] | None = None
    """The value of each further driver that the option drivers names."""


class _Described(Record):
    name: Text | None = None
    """The item's name."""
    variant: Id | None = None
    """Its size or colour."""
    style: Id | None = None
    """The style of which it is a size or a colour."""
    category: Id | None = None
    """Its category."""


class _Sale(Record):
    date: Date
    """The day of the sale, or the first day of its week or month."""
    item: Id
    """The item's id, exactly as the item list has it."""
    store: Id | None = None
    """The store's id."""
    units: Number | None
    """What sold, in units; below 0 for a return. With null, its period does not count."""
    line_id: Id | None = None
    """Of records with one date, item and store that share it, only the last counts."""
    status: Literal["sale", "cancelled", "refund", "not_a_sale"] | None = None
    """Only a sale counts. Left out, it is one."""
    units_per_pack: PackSize | None = None
    """Where units counts packs: the units in each."""
    takings: Number | None = None
    """What was paid for the units, in money. It gives a price where no other field does."""
    sold_out: bool | None = None
    """Whether it sold out in that period."""
    closing_stock: Number | None = None
    """In place of sold_out: the stock after that period, in units."""
    opening_stock: Number | None = None
    """In place of sold_out: the stock before that period, in units."""
    days_out_of_stock: NonNegative | None = None
    """In weekly or monthly sales: for how many days of the period there was none."""


class SaleRecord(_Described, _Driven, _Sale):
    """What sold. Records of one date, item and store add up."""

    keeps_null: ClassVar[frozenset[str]] = frozenset({"units"})


class _Listed(Record):
    item: Id
    """The item's id."""
    store: Id | None = None
    """The store that these figures are for. Left out, every store that has no record."""
    price: NonNegative | None = None
    """The regular price, in money per unit."""
    cost: NonNegative | None = None
    """What the supplier charges, in money per unit."""
    on_hand: Number | None = None
    """The stock, in units. With null, it is ordered as for an empty shelf, with a warning."""


class ItemRecord(_Described, _Listed):
    """An item's money, stock and terms. Several for one item are lots, breaks or suppliers."""

    goods: Goods | None = None
    """Whether it keeps and is reordered, is ordered for each period, or is bought once."""
    like: Id | None = None
    """The item or style from which a new one borrows."""
    discontinued: bool | None = None
    """Whether it is no longer bought."""
    salvage: Number | None = None
    """What a leftover brings, in money per unit."""
    shortage_penalty: NonNegative | None = None
    """What a lost sale costs beyond its margin, in money per unit."""
    holding_cost: NonNegative | None = None
    """What keeping it costs, in money per unit and period."""
    fixed_cost: NonNegative | None = None
    """What each order of it costs, in money."""
    listing_cost: NonNegative | None = None
    """What keeping it in the range costs, in money."""
    case_cost: NonNegative | None = None
    """In place of cost: that of one pack, in money."""
    currency: Id | None = None
    """The currency of the cost, such as USD."""
    exchange_rate: Positive | None = None
    """The shop's money for one of that currency."""
    tax_rate: Share | None = None
    """The tax that the price holds and the cost does not, such as 0.2."""
    reserved: NonNegative | None = None
    """What of the stock is promised to customers, in units."""
    min_stock: NonNegative | None = None
    """What stays on display, in units."""
    on_order: NonNegative | None = None
    """What is still to come, in units."""
    lot: Id | None = None
    """The lot that on_hand counts."""
    expires: Date | None = None
    """The last day on which that stock can be sold."""
    components: Annotated[dict[Id, Positive] | Text, either("Must map ids to counts.")] | None = (
        None
    )
    """Of a kit: how many of each item it holds, or text such as 3 x SOAP; BOX."""
    pack_size: PackSize | None = None
    """Order a multiple of this, in units."""
    min_quantity: NonNegative | None = None
    """The smallest order, in units."""
    max_quantity: NonNegative | None = None
    """The largest order, in units."""
    lead_time: NonNegative | None = None
    """The wait for a delivery, in periods of the sales or as reading.time_units says."""
    lead_time_sd: NonNegative | None = None
    """Its standard deviation, in periods or as reading.time_units says."""
    shelf_life: NonNegative | None = None
    """For how long a delivery can be sold, in periods or as reading.time_units says."""
    review_period: NonNegative | None = None
    """The time until its next order, in periods or as reading.time_units says."""
    max_cover: NonNegative | None = None
    """The most stock to have, in periods of demand or as reading.time_units says."""
    service_level: InnerShare | None = None
    """The least chance of not selling out, from 0 to 1."""
    short_chance: Share | None = None
    """The chance of a short delivery, from 0 to 1."""
    short_share: Share | None = None
    """The share that a short delivery brings, from 0 to 1."""
    supplier: Id | None = None
    """Whom to order from."""
    preferred: bool | None = None
    """Whether this supplier comes before the item's others."""
    supplier_sku: Id | None = None
    """The supplier's id for it."""
    barcode: Id | None = None
    """Its barcode."""
    supplier_minimum: NonNegative | None = None
    """The least value of an order from this supplier, in the supplier's money."""


class _Planned(Record):
    date: Date
    """The day that it is planned for."""
    until: Date | None = None
    """The last day, where it holds for several."""
    item: Id | None = None
    """The item's id. Left out, all."""
    store: Id | None = None
    """The store's id. Left out, all."""
    supplier: Id | None = None
    """With closed: the supplier that is closed, in place of a store."""


class FutureRecord(_Driven, _Planned):
    """A planned promotion, price, other driver or closure."""


class OpenOrderRecord(Record):
    """A delivery to come. A plan's own open_orders can be sent back as they are."""

    item: Id
    """The item's id."""
    store: Id | None = None
    """The store's id."""
    quantity: NonNegative
    """What was ordered, in units or in packs of units_per_pack."""
    date: Date | None = None
    """The day from which it can be sold. Left out, it comes no later than a new order."""
    reference: Id | None = None
    """The number of its order."""
    status: Literal["open", "arrives as dated", "received", "cancelled"] | None = None
    """Left out, it is open. One that arrives as dated has come once its date is past."""
    received: NonNegative | None = None
    """What of the quantity has come already."""
    placed: Date | None = None
    """The day on which it was placed. A plan of that same day adds nothing to it."""
    units_per_pack: PackSize | None = None
    """Where quantity counts packs: the units in each."""


# A plan's file, as Python takes it: its contents, or records as models or as plain mappings.
PlanTable = bytes | str | Sequence[BaseModel | Mapping[str, Any]]


def as_file(table: PlanTable) -> bytes:
    """Records become a file of JSON. A NaN stays one, so that its record is reported."""
    if isinstance(table, bytes | bytearray | memoryview):
        return bytes(table)
    if isinstance(table, str):
        return table.encode()
    # Going through either would give its names, and not its rows.
    if isinstance(table, Mapping) or hasattr(table, "columns"):
        raise TypeError("Give a list of records, or a file's contents such as frame.to_csv().")
    rows = [
        one.model_dump(exclude_unset=True) if isinstance(one, BaseModel) else one for one in table
    ]
    return to_json(rows, inf_nan_mode="constants", fallback=_plain)


def _plain(value: Any) -> Any:
    """NumPy's and pandas' scalars are no JSON."""
    if isinstance(value, Mapping):
        return dict(value)
    return value.item() if hasattr(value, "item") else str(value)
