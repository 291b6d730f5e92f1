"""What a plan sends to suppliers, and what it remembers of that for next time."""

from newsvendor_schemas.base import Date, Output


class PurchaseLine(Output):
    """One item's delivery."""

    item: str
    """The shop's id for it."""
    supplier_sku: str | None
    """The supplier's id for it."""
    barcode: str | None
    """Its barcode."""
    name: str | None
    """Its name."""
    needed_on: Date
    """The day from which it is to be sold."""
    packs: float | None
    """How many packs, if the item list gives a pack."""
    pack_size: float | None
    """The pack, in units."""
    quantity: float
    """How many, in units."""
    unit_cost: float | None
    """The item list's cost at this quantity, in the order's money per unit."""
    total: float | None
    """What the line costs, in the order's money, to the cent."""


class PurchaseOrder(Output):
    """What one store orders from one supplier."""

    number: str
    """Its number."""
    date: Date
    """The day on which it is placed."""
    supplier: str | None
    """The supplier; null for the items that name none."""
    store: str | None
    """The store to deliver to, if the export names stores."""
    buyer: str | None
    """The buyer's name and address, as given."""
    currency: str | None
    """The item list's currency for this supplier, or else the shop's."""
    lines: list[PurchaseLine]
    """What is ordered."""
    total: float | None
    """The sum of the lines, in the order's money; null if a cost is unknown."""
    minimum: float | None = None
    """The supplier's least value of an order, in the order's money; null if it has none."""


class AwaitedOrder(Output):
    """A row of the next plan's open_orders."""

    item: str
    """The item's id."""
    store: str | None
    """The store's id."""
    quantity: float
    """What is still to come, in units."""
    date: Date | None
    """The day from which it can be sold."""
    reference: str | None
    """The number of its order."""
    status: str
    """open; or arrives as dated, for one that is taken to have come once its date is past."""
    placed: Date | None
    """The day on which it was placed. A plan of that same day adds nothing to it."""
