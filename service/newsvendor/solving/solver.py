"""The one way through for a request: validate, group by shape, solve in chunks."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from newsvendor.errors import NewsvendorError, TooMuchWorkError
from newsvendor.solving import problems
from newsvendor.solving.entry import Json, Model, Result
from newsvendor.solving.inputs import grouped
from newsvendor.solving.parsing import validate
from newsvendor_schemas import limits
from newsvendor_schemas.batch import BatchRequest

# Wraps an iterable of a known length, to show how far the work has got.
Progress = Callable[[Iterable[Any], int], Iterable[Any]]

# Estimated seconds of work in one set of arrays. Work and memory grow together.
_CHUNK_SECONDS = 0.25
_SLICE_ITEMS = 8192


def quietly(steps: Iterable[Any], count: int) -> Iterable[Any]:
    return steps


def solve_valid(model: Model, requests: Sequence[Any]) -> list[Result]:
    """Solve validated requests. An error among them is passed through in its place."""
    results: list[Result] = list(requests)

    def shape(request: Any) -> Hashable:
        return None if isinstance(request, NewsvendorError) else model.shape(request)

    # Overflow in one item must not stop the rest; every result is checked for it on the way out.
    with np.errstate(all="ignore"):
        for positions in grouped(requests, shape):
            if isinstance(requests[positions[0]], NewsvendorError):
                continue
            size = max(1, int(_CHUNK_SECONDS / model.seconds(requests[positions[0]])))
            for start in range(0, len(positions), size):
                chunk = positions[start : start + size]
                try:
                    solved = model.solve([requests[position] for position in chunk])
                except NewsvendorError as error:
                    solved = [error] * len(chunk)
                for position, result in zip(chunk, solved, strict=True):
                    results[position] = result
    return results


def check_work(seconds: float, limit: float) -> None:
    if seconds > limit:
        error = TooMuchWorkError(
            f"This request needs about {seconds:,.0f} seconds of work, over the limit of "
            f"{limit:g} (max_work_seconds). Split it, or run it with the newsvendor command."
        )
        error.seconds = seconds
        raise error


def solve_one(model: Model, given: Any, work_limit: float = np.inf) -> Json:
    request = validate(model.request, given)
    check_work(model.seconds(request), work_limit)
    result = solve_valid(model, [request])[0]
    if isinstance(result, NewsvendorError):
        raise result
    return result


def _validated(model: Model, item: Any) -> Any:
    if isinstance(item, NewsvendorError):
        return item
    try:
        return validate(model.request, item)
    except NewsvendorError as error:
        return error


def solve_items(model: Model, items: Iterable[Any], work_limit: float = np.inf) -> Iterator[Json]:
    """A result or an `{"id", "error"}` for each item, in order."""
    checked: Iterable[tuple[Any, Any]] = ((item, _validated(model, item)) for item in items)
    if work_limit < np.inf:
        checked = list(checked)
        valid = (request for _, request in checked if not isinstance(request, NewsvendorError))
        check_work(sum(map(model.seconds, valid)), work_limit)
    remaining = iter(checked)
    while part := list(islice(remaining, _SLICE_ITEMS)):
        solved = solve_valid(model, [request for _, request in part])
        for (item, _), result in zip(part, solved, strict=True):
            if isinstance(result, NewsvendorError):
                yield {"id": _readable_id(item), "error": problems.from_error(result)}
            else:
                yield result


def solve_batch(
    model: Model, given: Any, work_limit: float = np.inf, progress: Progress = quietly
) -> Json:
    items = validate(BatchRequest[Any], given).items
    results = list(progress(solve_items(model, items, work_limit), len(items)))
    failed = sum("error" in result for result in results)
    return {"results": results, "solved": len(results) - failed, "failed": failed}


def _readable_id(item: Any) -> str | None:
    given = item.get("id") if isinstance(item, dict) else getattr(item, "id", None)
    return str(given)[: limits.ID_LENGTH] if type(given) in (str, int, float) else None
