"""Two ways to run the same graph of tasks."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

from newsvendor.errors import InvalidRequestError
from newsvendor.tuning import tune_for_bulk_work


class Task(Protocol):
    def result(self) -> Any: ...


# Starts `function(*arguments)`. An argument that is a task stands for that task's result.
Submit = Callable[..., Task]


@dataclass
class _LocalTask:
    function: Callable[..., Any]
    arguments: Sequence[Any]

    @cached_property
    def _value(self) -> Any:
        return self.function(
            *(one.result() if isinstance(one, _LocalTask) else one for one in self.arguments)
        )

    def result(self) -> Any:
        return self._value


def _tuned(function: Callable[..., Any], *arguments: Any) -> Any:
    tune_for_bulk_work()
    return function(*arguments)


@contextmanager
def runner(scheduler: str | None) -> Iterator[Submit]:
    if scheduler is None:
        yield lambda function, *arguments: _LocalTask(function, arguments)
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
