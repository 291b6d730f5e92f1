"""The Python door: typed requests in, typed responses out."""

from collections.abc import Iterable
from typing import TypeVar

from newsvendor.catalog.registry import find
from newsvendor.solving import solver
from newsvendor.solving.parsing import validate
from newsvendor_schemas import (
    ClearanceOptions,
    PlanClearanceResponse,
    PlanOptions,
    PlanResponse,
    PricesOptions,
    PricesResponse,
    RangeOptions,
    RangeResponse,
)
from newsvendor_schemas.answers import FailedItem
from newsvendor_schemas.base import Output, Request, Response
from newsvendor_schemas.records import PlanTable, as_file

Planned = TypeVar("Planned", bound=Output)


def solve(request: Request[Response]) -> Response:
    """Answer any request of `newsvendor_schemas`. Raises `NewsvendorError` if it has no answer."""
    return request.response_type().model_validate(solver.solve_one(find(request.path), request))


def solve_batch(requests: Iterable[Request[Response]]) -> list[Response | FailedItem]:
    """Answer many requests for one model, in order. One that has no answer fails alone."""
    listed = list(requests)
    if not listed:
        return []
    response = listed[0].response_type()
    return [
        FailedItem.model_validate(result) if "error" in result else response.model_validate(result)
        for result in solver.solve_items(find(listed[0].path), listed)
    ]


def _planned(
    path: str,
    answer: type[Planned],
    options: PlanOptions | None,
    sales: PlanTable,
    *others: PlanTable | None,
) -> Planned:
    # A program that only solves models need not load these.
    from newsvendor.planning.registry import PLANS
    from newsvendor.planning.shop.read import Files

    kind = PLANS[path]
    files = Files.of(as_file(sales), *(None if one is None else as_file(one) for one in others))
    if not isinstance(options, kind.options):
        options = validate(kind.options, options.model_dump(exclude_unset=True) if options else {})
    return answer.model_validate(kind.make(files, options))


def plan(
    sales: PlanTable,
    items: PlanTable | None = None,
    options: PlanOptions | None = None,
    *,
    future: PlanTable | None = None,
    open_orders: PlanTable | None = None,
) -> PlanResponse:
    """Orders from sales and an item list, each a file's contents or a list of records."""
    return _planned("plan", PlanResponse, options, sales, items, future, open_orders)


def plan_prices(
    sales: PlanTable,
    items: PlanTable | None = None,
    options: PricesOptions | None = None,
    *,
    future: PlanTable | None = None,
    open_orders: PlanTable | None = None,
) -> PricesResponse:
    """A price, or a ladder of markdowns, and an order for every item."""
    return _planned("plan/prices", PricesResponse, options, sales, items, future, open_orders)


def plan_range(
    sales: PlanTable,
    items: PlanTable | None = None,
    options: RangeOptions | None = None,
    *,
    future: PlanTable | None = None,
    open_orders: PlanTable | None = None,
) -> RangeResponse:
    """Which items to keep in each category and store, and how many of each."""
    return _planned("plan/range", RangeResponse, options, sales, items, future, open_orders)


def plan_clearance(
    sales: PlanTable,
    items: PlanTable,
    options: ClearanceOptions,
    *,
    future: PlanTable | None = None,
    open_orders: PlanTable | None = None,
) -> PlanClearanceResponse:
    """Which styles to mark down now, and to what, for the rest of a season."""
    return _planned(
        "plan/clearance", PlanClearanceResponse, options, sales, items, future, open_orders
    )
