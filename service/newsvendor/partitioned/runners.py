"""Two ways to run the same graph of tasks."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from newsvendor.errors import InvalidRequestError
from newsvendor.planning.parts import LocalTask, Submit
from newsvendor.tuning import tune_for_bulk_work


def _tuned(function: Callable[..., Any], *arguments: Any) -> Any:
    tune_for_bulk_work()
    return function(*arguments)


@contextmanager
def runner(scheduler: str | None) -> Iterator[Submit]:
    if scheduler is None:
        yield LocalTask
        return
    try:
        import distributed
    except ImportError:
        message = "This needs the cluster extra: pip install '.[cluster]'."
        raise InvalidRequestError.at("--scheduler", message) from None
    dask: Any = distributed
    try:
        client = dask.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OSError(f"No Dask scheduler answers at {scheduler}.") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=120)
            yield lambda function, *arguments: client.submit(
                _tuned, function, *arguments, pure=False
            )
        except (dask.KilledWorker, dask.CancelledError, TimeoutError) as error:
            raise OSError(f"The cluster could not finish the run: {error}") from error
