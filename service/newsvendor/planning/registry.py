"""The routes that decide from a shop's own files. Each door offers all of them."""

from collections.abc import Callable
from dataclasses import dataclass

from newsvendor.planning.example.bakery import EXAMPLE, PRICES_EXAMPLE, RANGE_EXAMPLE
from newsvendor.planning.example.clothes_shop import CLEARANCE_EXAMPLE
from newsvendor.planning.plan import make_clearance, make_plan, make_prices, make_range
from newsvendor.planning.preview import make_preview
from newsvendor.planning.report.files import write_clearance, write_plan
from newsvendor.solving.entry import Json
from newsvendor_schemas.base import Output
from newsvendor_schemas.files import PlanOptions, PlanRequest, PlanResponse
from newsvendor_schemas.plan_clearance import (
    ClearanceOptions,
    PlanClearanceRequest,
    PlanClearanceResponse,
)
from newsvendor_schemas.preview import PlanPreview
from newsvendor_schemas.prices import PricesOptions, PricesRequest, PricesResponse
from newsvendor_schemas.ranges import RangeOptions, RangeRequest, RangeResponse


@dataclass(frozen=True)
class PlanKind:
    """`make` takes what `make_plan` does. `decides` names the answer's file and sheet."""

    path: str
    decides: str
    question: str
    description: str
    options: type[PlanOptions]
    request: type[PlanOptions]
    response: type[Output]
    example: Json
    make: Callable[..., Json]
    write: Callable[[Json, str, PlanOptions], bytes] = write_plan
    has_purchase_orders: bool = False


_KINDS = (
    PlanKind(
        path="plan",
        decides="orders",
        question="What do I order, from my sales export and item list?",
        description="Forecasts every item in every store, and orders for it.",
        options=PlanOptions,
        request=PlanRequest,
        response=PlanResponse,
        example=EXAMPLE,
        make=make_plan,
        has_purchase_orders=True,
    ),
    PlanKind(
        path="plan/prices",
        decides="prices",
        question="What do I charge, and then order, from my sales export and item list?",
        description="Learns each item's price elasticity, and sets its price or its markdowns.",
        options=PricesOptions,
        request=PricesRequest,
        response=PricesResponse,
        example=PRICES_EXAMPLE,
        make=make_prices,
    ),
    PlanKind(
        path="plan/range",
        decides="range",
        question="Which items do I keep, and how many of each, from my sales export and item list?",
        description="Chooses the range of each category in each store, for shoppers who switch.",
        options=RangeOptions,
        request=RangeRequest,
        response=RangeResponse,
        example=RANGE_EXAMPLE,
        make=make_range,
    ),
    PlanKind(
        path="plan/clearance",
        decides="markdowns",
        question="Which styles do I mark down now, from my sales export and item list?",
        description="Sets each style's price for the rest of a season, by the stock of each size.",
        options=ClearanceOptions,
        request=PlanClearanceRequest,
        response=PlanClearanceResponse,
        example=CLEARANCE_EXAMPLE,
        make=make_clearance,
        write=write_clearance,
    ),
)
PLANS = {kind.path: kind for kind in _KINDS}
# It takes what a plan does, but is offered over HTTP alone, and only as JSON.
PREVIEW = PlanKind(
    path="plan/preview",
    decides="preview",
    question="What do you make of my files?",
    description="Reads the files as a plan would, and shows each column with its first cells.",
    options=PlanOptions,
    request=PlanRequest,
    response=PlanPreview,
    example=EXAMPLE,
    make=make_preview,
)
