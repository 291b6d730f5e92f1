"""How many for a store and a web shop, with returns and a drop-shipper?"""

from typing import Annotated, Self

from pydantic import Field, model_validator

from newsvendor_schemas.answers import Breakdown, Comparison, Decision, ItemResponse, Units
from newsvendor_schemas.base import NonNegative, NotBoolean, Number, Share, refuse
from newsvendor_schemas.demand import Distribution
from newsvendor_schemas.order import ItemRequest

ReturnRate = Annotated[float, Field(ge=0, lt=1), NotBoolean]


class DropShippingBreakdown(Breakdown):
    """Signed money lines that sum to expected_profit. Sales are net of refunds."""

    salvage_revenue: float
    """Leftovers, in money."""
    drop_ship_cost: float
    """Units bought from the drop-shipper, in money."""
    return_cost: float
    """Handling returns, in money."""
    shortage_penalty: float
    """The penalty on lost store sales, in money."""


class DropShippingUnits(Units):
    """Expected flows. Sold is net of returns; stock plus drop_shipped equals sold plus leftover."""

    sold_in_store: float
    """Store sales, net of returns, in units."""
    sold_online: float
    """Web sales, net of returns, in units."""
    drop_shipped: float
    """Sent by the drop-shipper, in units."""
    returned: float
    """Returned and put back into stock, in units."""
    lost_in_store: float
    """The part of lost that wanted to buy in the store, in units."""


class DropShippingResponse(ItemResponse):
    """The best order and what it earns."""

    decision: Decision
    """What to do."""
    breakdown: DropShippingBreakdown
    """Where the profit comes from."""
    units: DropShippingUnits
    """Where the stock goes."""
    comparisons: list[Comparison[Decision]] | None = None
    """Ignoring returns, and having no drop-shipper, if included."""


class DropShippingRequest(ItemRequest[DropShippingResponse]):
    """One stock that serves a store first and a web shop second."""

    path = "drop-shipping"

    store_price: NonNegative | None = None
    """The store's price, in money per unit. Needed with store_demand."""
    online_price: NonNegative
    """The web shop's price, in money per unit."""
    store_demand: Distribution | None = None
    """Store demand before returns, in units. Leave it out for a pure web shop."""
    online_demand: Distribution
    """Web demand before returns, in units."""
    drop_ship_cost: NonNegative | None = None
    """What the drop-shipper charges, in money per unit. Leave it out if there is none."""
    salvage: Number = 0.0
    """What a leftover brings, in money per unit. Negative if you pay to dispose of it."""
    shortage_penalty: NonNegative = 0.0
    """The cost of a lost store sale beyond its margin, in money per unit."""
    switch_share: Share = 0.0
    """The share of unserved store shoppers who order online instead, from 0 to 1."""
    return_cost: NonNegative = 0.0
    """The cost of handling a return, in money per unit."""
    store_return_rate: ReturnRate = 0.0
    """The share of store sales that come back, from 0 to below 1."""
    drop_ship_return_rate: ReturnRate = 0.0
    """The share of drop-shipped orders that come back, from 0 to below 1."""
    online_return_rate: ReturnRate = 0.0
    """The share of web orders sent from your stock that come back, from 0 to below 1."""
    online_returns_serve_store: bool = True
    """Whether returned web orders may be sold in the store."""

    @model_validator(mode="after")
    def _check_store(self) -> Self:
        if self.store_demand is not None and self.store_price is None:
            refuse("store_price", "This field is required with store_demand.")
        return self
