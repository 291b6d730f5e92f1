"""Work in parts, so that the same steps run in this process and on a cluster."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import getitem
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from newsvendor.planning import forks
from newsvendor.solving.solver import Progress, quietly

Value = TypeVar("Value")
Result = TypeVar("Result")

# Fewer than this are done before a fork has paid for itself.
_SERIES_A_CORE = 300


class Task(Protocol):
    def result(self) -> Any: ...


# Starts `function(*arguments)`. An argument that is a task stands for that task's result.
Submit = Callable[..., Task]


class LocalTask:
    """Runs in this process, when its result is first asked for."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._function, self._arguments = function, arguments

    @cached_property
    def _value(self) -> Any:
        # The arguments are let go, and with them any earlier result that nothing else needs.
        arguments, self._arguments = self._arguments, ()
        return self._function(
            *(one.result() if isinstance(one, LocalTask) else one for one in arguments)
        )

    def result(self) -> Any:
        return self._value


def _run(function: Callable[..., Result], *arguments: Any) -> Result:
    """Results are checked for NaN and infinities when they are reported."""
    with np.errstate(all="ignore"):
        return function(*arguments)


def _itself(value: Value) -> Value:
    return value


@dataclass(frozen=True)
class Workers:
    """Where a plan runs. Items are dealt into `buckets`, and `work_limit` is in seconds.

    Local tasks may take so many `cores`, as far as `memory_limit` has room, in bytes.
    """

    submit: Submit = LocalTask
    progress: Progress = quietly
    buckets: int = 1
    work_limit: float = np.inf
    cores: int = 1
    memory_limit: float = np.inf

    def for_series(self, count: int) -> "Workers":
        """With no more cores than are of use. Unless `buckets` are asked for, each gets one."""
        is_local = self.submit is LocalTask and forks.CAN_FORK
        cores = max(min(self.cores * is_local, count // _SERIES_A_CORE), 1)
        return replace(self, cores=cores, buckets=cores if self.buckets == 1 else self.buckets)

    def start(self, function: Callable[..., Any], *arguments: Any) -> Task:
        return self.submit(_run, function, *arguments)

    def parts(self, values: Iterable[Value]) -> "Parts[Value]":
        return Parts([self.start(_itself, one) for one in values], self)


IN_THIS_PROCESS = Workers()


@dataclass(frozen=True)
class Parts(Generic[Value]):
    """A list whose entries may lie on other machines."""

    tasks: Sequence[Task]
    workers: Workers

    def __add__(self, other: "Parts[Value]") -> "Parts[Value]":
        return Parts([*self.tasks, *other.tasks], self.workers)

    def map(self, function: Callable[..., Result], *arguments: Any) -> "Parts[Result]":
        """`function(part, *arguments)`. An argument that is in parts too gives its own part."""
        tasks = []
        for place, task in enumerate(self.tasks):
            own = (one.tasks[place] if isinstance(one, Parts) else one for one in arguments)
            tasks.append(self.workers.start(function, task, *own))
        return Parts(tasks, self.workers)

    def on_all_cores(self) -> "Parts[Value]":
        """Worked out now. Earlier steps that were still to do are done with them, and not kept."""
        workers = self.workers
        if workers.cores == 1:
            return self
        processes = forks.processes_within(workers.memory_limit, workers.cores)
        return workers.parts(forks.run([task.result for task in self.tasks], processes))

    def regroup(self, count: int, join: Callable[..., Result]) -> "Parts[Result]":
        """From parts that each hold `count` pieces, to one part for each place in those lists."""
        pieces = (self.map(getitem, place).tasks for place in range(count))
        return Parts([self.workers.start(join, *own) for own in pieces], self.workers)

    def gather(self) -> list[Value]:
        return [task.result() for task in self.workers.progress(self.tasks, len(self.tasks))]
