"""The Python door: typed requests in, typed responses out."""

from collections.abc import Iterable

from newsvendor.catalog.registry import find
from newsvendor.solving import solver
from newsvendor_schemas.answers import FailedItem
from newsvendor_schemas.base import Request, Response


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
