"""What the doors need to know of a model."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from newsvendor.errors import NewsvendorError
from newsvendor.models.shared.season import Answer
from newsvendor.numeric import Array, Index
from newsvendor_schemas.base import Output, Request

Json = dict[str, Any]
Result = Json | NewsvendorError


@dataclass(frozen=True)
class ByColumn:
    """A quicker way for the rows of a large table that give only a `kind` and some `numbers`.

    `solve` takes one kind's columns by the last part of their names, with NaN for an empty cell.
    It yields answers with their rows, and leaves out any row that is not plainly valid.
    """

    kind: str
    numbers: tuple[str, ...]
    solve: Callable[[str, dict[str, Array]], Iterator[tuple[Index, Answer]]]


@dataclass(frozen=True)
class Model:
    """One model. Its routes, command and workbench form all follow from this."""

    question: str
    description: str
    request: type[Request[Any]]
    example: Json
    # Solves requests that share a `shape`. It may refuse them all by raising, or some by result.
    solve: Callable[[Sequence[Any]], list[Result]]
    # A rough estimate of the seconds that one request takes, to route it or refuse it up front.
    seconds: Callable[[Any], float]
    shape: Callable[[Any], Hashable] = id
    # Whether a lone request is done within a few milliseconds, so may run on the event loop.
    is_trivial: Callable[[Any], bool] = lambda _: False
    has_batch: bool = False
    has_table: bool = False
    # The request's list whose entries are a table's rows. Without one, each row is a request.
    table_rows: str | None = None
    by_column: ByColumn | None = None

    @property
    def name(self) -> str:
        return self.request.path

    @property
    def response(self) -> type[Output]:
        return self.request.response_type()
