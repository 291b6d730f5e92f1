"""The one way through for a request: validate, group by shape, solve in chunks."""

from collections import deque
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
            f"{limit:g} (max_work_seconds)."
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
    if isinstance(item, NewsvendorError) or type(item) is model.request:
        return item
    try:
        return validate(model.request, item)
    except NewsvendorError as error:
        # Its traceback and its cause would keep the item alive.
        return type(error)(error.message, error.errors)


def _solved(model: Model, checked: Iterable[tuple[str | None, Any]]) -> Iterator[Json]:
    remaining = iter(checked)
    while part := list(islice(remaining, _SLICE_ITEMS)):
        solved = solve_valid(model, [request for _, request in part])
        for (name, _), result in zip(part, solved, strict=True):
            if isinstance(result, NewsvendorError):
                yield {"id": name, "error": problems.from_error(result)}
            else:
                yield result


def solve_items(model: Model, items: Iterable[Any]) -> Iterator[Json]:
    """A result or an `{"id", "error"}` for each item, in order, as they are read."""
    return _solved(model, ((_readable_id(item), _validated(model, item)) for item in items))


def seconds_for(model: Model, items: Iterable[Any]) -> float:
    requests = (_validated(model, item) for item in items)
    return sum(model.seconds(one) for one in requests if not isinstance(one, NewsvendorError))


def batch_results(model: Model, given: Any, work_limit: float) -> Iterator[Json]:
    """The work is checked first. Each request is let go once it is solved."""
    items = validate(BatchRequest[Any], given).items
    checked = deque((_readable_id(item), _validated(model, item)) for item in items)
    check_work(seconds_for(model, (request for _, request in checked)), work_limit)
    return _solved(model, (checked.popleft() for _ in range(len(checked))))


def solve_batch(model: Model, given: Any, progress: Progress = quietly) -> Json:
    items = validate(BatchRequest[Any], given).items
    results = list(progress(solve_items(model, items), len(items)))
    failed = sum("error" in result for result in results)
    return {"results": results, "solved": len(results) - failed, "failed": failed}


def _readable_id(item: Any) -> str | None:
    given = item.get("id") if isinstance(item, dict) else getattr(item, "id", None)
    return str(given)[: limits.ID_LENGTH] if type(given) in (str, int, float) else None
