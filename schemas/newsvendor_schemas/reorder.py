"""How many do I reorder, when delivery takes time and stock keeps?"""

from typing import Annotated, Self

from pydantic import Field, model_validator

from newsvendor_schemas import limits
from newsvendor_schemas.answers import Breakdown, Comparison, Decision, ItemResponse, Units
from newsvendor_schemas.base import (
    Input,
    NonNegative,
    NotBoolean,
    Number,
    Output,
    Share,
    listing,
    refuse,
)
from newsvendor_schemas.demand import Distribution
from newsvendor_schemas.order import ItemRequest

Wait = Annotated[int, Field(ge=0, le=limits.HORIZON_PERIODS), NotBoolean]
Life = Annotated[int, Field(ge=1, le=limits.SHELF_LIFE), NotBoolean]
_ROUNDING = 1e-9


class OpenOrder(Input):
    """An order that is placed and paid for, but not yet delivered."""

    quantity: NonNegative
    """Its size, in units."""
    arrives_in: Wait
    """The first period in which it can be sold, in periods from now. 0 is now."""


class ExpiringStock(Input):
    """A part of the stock on hand that is not fresh."""

    quantity: NonNegative
    """Its size, in units."""
    expires_in: Life
    """How long it can still be sold, in periods. 1 is this period only."""


class ShortDelivery(Input):
    """A supplier who sometimes brings less than was ordered. Only what comes is paid for."""

    chance: Share
    """How often a delivery is short, from 0 to 1."""
    share: Share
    """How much of the order it then brings, from 0 to 1. 0 is a failed delivery."""


class ReorderBreakdown(Breakdown):
    """Signed money lines that sum to expected_profit."""

    salvage_revenue: float
    """Units that expire, in money."""
    carried_over_value: float
    """Stock that is left for later, valued at cost, in money."""
    holding_cost: float
    """Keeping stock from period to period, in money."""
    shortage_penalty: float
    """The penalty on lost sales, in money."""


class ReorderUnits(Units):
    """Expected flows from this delivery until the next. Leftover is expired plus carried_over."""

    at_arrival: float
    """On the shelf when the order arrives, without the order itself, in units."""
    delivered: float | None = None
    """What comes of this order, in units."""
    expired: float
    """Removed unsold, in units."""
    carried_over: float
    """Still for sale at the end, in units."""
    held: float
    """Kept at the end of each period, added up, in units."""


class ProjectedPeriod(Output):
    """What to expect of one period, with the new order placed."""

    period: int
    """In periods from now."""
    stock: float
    """On the shelf after the period's deliveries, in units."""
    sales: float
    """Sold, in units."""
    waste: float
    """Expired at the period's end, in units."""
    sell_out_probability: float
    """The chance that some demand is lost, from 0 to 1."""


class ReorderResponse(ItemResponse):
    """The order for the best long-run profit, and the periods from its delivery to the next."""

    decision: Decision
    """What to do."""
    breakdown: ReorderBreakdown
    """Where the profit comes from."""
    units: ReorderUnits
    """Where the stock goes."""
    order_gain: float | None = None
    """What this order earns over not ordering now, until its last unit is gone, in money."""
    projection: list[ProjectedPeriod]
    """Each period from now until the next order arrives."""
    sell_out_before_arrival: float
    """The chance that some demand is lost before this order arrives, from 0 to 1."""
    comparisons: list[Comparison[Decision]] | None = None
    """What two usual rules would order, if included."""


class ReorderRequest(ItemRequest[ReorderResponse]):
    """One item that is ordered again and again. Demand that finds no stock is lost."""

    path = "reorder"

    price: NonNegative
    """The selling price, in money per unit."""
    demand: Distribution | None = None
    """Demand in each period, in units."""
    demands: Annotated[list[Distribution], listing(limits.DEMAND_PERIODS)] | None = None
    """In place of demand: one for each period from now. The last repeats."""
    holding_cost: NonNegative = 0.0
    """Keeping a unit at the end of a period, in money per unit."""
    shortage_penalty: NonNegative = 0.0
    """The cost of a lost sale beyond its margin, in money per unit."""
    salvage: Number = 0.0
    """What an expired unit brings, in money per unit. Negative if you pay to dispose of it."""
    lead_time: Wait = 0
    """How long until this order can be sold, in periods."""
    lead_time_sd: Annotated[float, Field(ge=0, le=limits.HORIZON_PERIODS), NotBoolean] = 0.0
    """How much the lead time of each new order varies: its standard deviation, in periods."""
    short_delivery: ShortDelivery | None = None
    """How often, and by how much, a new order comes short."""
    review_period: Annotated[int, Field(ge=1, le=limits.HORIZON_PERIODS), NotBoolean] = 1
    """How long until you can order again, in periods."""
    shelf_life: Life | None = None
    """How long a delivered unit can be sold, in periods. Left out, it keeps."""
    on_order: Annotated[list[OpenOrder], listing(limits.OPEN_ORDERS, 0)] | None = None
    """Deliveries still to come."""
    expiring: Annotated[list[ExpiringStock], listing(limits.OPEN_ORDERS, 0)] | None = None
    """The older parts of order.on_hand. The rest is fresh."""
    min_in_stock_probability: Share | None = None
    """A floor on the chance of not selling out between two deliveries, from 0 to 1."""
    min_fill_rate: Share | None = None
    """A floor on the share of demand served between two deliveries, from 0 to 1."""

    @model_validator(mode="after")
    def _check_stock(self) -> Self:
        if (self.demand is None) == (self.demands is None):
            refuse("demand", "Give either demand or demands.")
        if self.lead_time_sd and not self.lead_time:
            refuse("lead_time_sd", "A lead time of 0 cannot vary. Give its mean in lead_time.")
        older, on_hand = self.expiring or (), self.order.on_hand if self.order else 0
        if sum(part.quantity for part in older) > on_hand * (1 + _ROUNDING):
            refuse("expiring", f"It is a part of order.on_hand, which is only {on_hand:g}.")
        for place, part in enumerate(older):
            if self.shelf_life and part.expires_in > self.shelf_life:
                message = f"Must be at most shelf_life ({self.shelf_life})."
                refuse(f"expiring.{place}.expires_in", message)
        return self
