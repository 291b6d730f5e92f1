"""Which items to keep in each category and store, from a shop's own files."""

from typing import Annotated

from pydantic import Field

from newsvendor_schemas.answers import Notice
from newsvendor_schemas.base import NotBoolean, Output, Share
from newsvendor_schemas.files import DecisionOptions, PlanFiles, PlannedOrder, PlanResponse


class RangeOptions(DecisionOptions):
    """How shoppers switch and how wide a range may be, beside a plan's options."""

    lost_if_unlisted: Share | None = None
    """The share of shoppers who leave if their item is not listed, from 0 to 1."""
    lost_if_sold_out: Share | None = None
    """The share who leave if it is sold out, from 0 to 1. Left out, sell-outs show it."""
    max_products: Annotated[int, Field(ge=0, le=10**9), NotBoolean] | None = None
    """The most items to list in one category of one store."""


class RangeRequest(PlanFiles, RangeOptions):
    """The request in JSON, in place of a multipart upload."""


class RangedOrder(PlannedOrder):
    """Whether to list one item in one store, and its order. Its demand is all that reaches it."""

    listed: bool | None = None
    """Whether to keep it in the range; null with an error."""
    own_demand: float | None = None
    """Shoppers whose first choice it is, listed or not, in units."""


class CategoryResult(Output):
    """The range of one category in one store."""

    category: str | None
    """The category; null for the items that have none."""
    store: str | None
    """The store's id, if the export names stores."""
    products: int
    """How many items there were to choose from."""
    listed: int
    """How many of them are listed."""
    expected_profit: float
    """The range's expected profit over the periods, with stock on hand at its cost, in money."""
    profit_listing_everything: float
    """The same with every item listed, whatever max_products is, in money."""
    gain: float
    """expected_profit less that, in money."""
    correlation: float
    """How closely the forecast's past errors for these items moved together, from 0 to 1."""
    lost_if_unlisted: float
    """The share of an unlisted item's shoppers that was taken to leave, from 0 to 1."""
    lost_if_sold_out: float
    """The same for a sold-out item, from 0 to 1."""
    estimated_switching: float | None
    """The share who bought another item at past sell-outs, from 0 to 1; null if too few show."""
    switching_standard_error: float | None
    """Its standard error, as a share."""
    warnings: list[Notice]
    """Things to check about this range."""


class RangeResponse(PlanResponse):
    """A range for each category and store, and an order for each item in it."""

    results: list[RangedOrder]  # type: ignore[assignment]
    """The items, by item and store."""
    categories: list[CategoryResult]
    """The ranges, by category and store."""
