"""Each call's logic, free of I/O, so that the sync and the async client share it.

A call is a generator. It yields a request to send, or seconds to wait, and is sent the outcome.
"""

import gzip
import json
import random
import time
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC
from email.utils import parsedate_to_datetime
from typing import Any, Literal, TypeVar

import httpx

from newsvendor_client.errors import (
    ConnectionFailedError,
    DeadlineExceededError,
    LimitExceededError,
    TimedOutError,
    error_for,
    foreign_error,
)
from newsvendor_schemas import FailedItem, FileOptions, ModelList, PlanOptions
from newsvendor_schemas.base import Output, Request, Response
from newsvendor_schemas.files import MEDIA_TYPES
from newsvendor_schemas.records import PlanTable, as_file

Value = TypeVar("Value")
Parsed = TypeVar("Parsed", bound=Output)
Call = Generator[httpx.Request | float, Any, Value]
TableFormat = Literal["csv", "xlsx", "json"]

_JSON = {"content-type": "application/json"}
# A gateway's word to slow down or that no replica answered, and a replica's that it is full.
_PASSING = (429, 502, 503)
# From this size on, a plan's file is gzipped. Workbooks and archives are packed already.
_LARGE_BYTES, _PACKED = 1 << 20, (b"PK", b"\x1f\x8b", b"PAR1")
_WRONG_SETUP = (httpx.UnsupportedProtocol, httpx.LocalProtocolError)
_MOST_EXPANSION = 200
# When this many lone items in a row run out of time, the size of a batch is not the cause.
_MOST_LATE_ITEMS = 3


def _retry_after(response: httpx.Response) -> float | None:
    given = response.headers.get("retry-after", "")
    with suppress(ValueError, OverflowError):
        if given.isdecimal():
            return float(int(given))
        # The oldest form of date names no zone, and is in UTC like the others.
        moment = parsedate_to_datetime(given)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() - time.time()
    return None


def _packed(table: PlanTable) -> bytes:
    data = as_file(table)
    is_worth_it = len(data) >= _LARGE_BYTES and not data.startswith(_PACKED)
    # The service takes what unpacks to hundreds of times its size for a bomb.
    packed = gzip.compress(data, 1, mtime=0) if is_worth_it else data
    return packed if len(data) < _MOST_EXPANSION * len(packed) else data


@contextmanager
def _expecting_json(response: httpx.Response) -> Iterator[None]:
    """A proxy's page for signing in also comes with a 200."""
    try:
        yield
    except (ValueError, KeyError, TypeError) as error:
        raise foreign_error(response) from error


def _parsed(answer: type[Parsed], response: httpx.Response) -> Parsed:
    with _expecting_json(response):
        return answer.model_validate_json(response.content)


def _as_text(value: Any) -> Any:
    if isinstance(value, list) and all(isinstance(one, str) for one in value):
        return ",".join(value)
    return json.dumps(value) if isinstance(value, dict | list) else value


def _options(options: FileOptions | None) -> dict[str, Any]:
    if options is None:
        return {}
    # A nested scheme's tag equals its default, and must be sent all the same.
    changed = options.model_dump(exclude_defaults=True).keys()
    given = options.model_dump(mode="json", include=set(changed))
    return {name: _as_text(value) for name, value in given.items()}


@dataclass(frozen=True)
class Calls:
    http: httpx.Client | httpx.AsyncClient
    timeout: float
    retries: int
    batch_size: int

    def _send(self, method: str, path: str, **details: Any) -> Call[httpx.Response]:
        attempt = 0
        while True:
            outcome = yield self.http.build_request(method, f"v1/{path}", **details)
            # Some spread keeps many clients from all coming back at the same moment.
            pause = min(0.25 * 2.0**attempt, 10) * random.uniform(1, 1.5)
            if isinstance(outcome, httpx.ReadTimeout | httpx.WriteTimeout):
                raise TimedOutError(f"No answer within {self.timeout:g} seconds.") from outcome
            if isinstance(outcome, httpx.RequestError):
                if attempt >= self.retries or isinstance(outcome, _WRONG_SETUP):
                    raise ConnectionFailedError(
                        f"The service cannot be reached: {outcome}"
                    ) from outcome
            elif outcome.is_success:
                return outcome  # type: ignore[no-any-return]
            else:
                pause = max(pause, _retry_after(outcome) or 0)
                if (
                    outcome.status_code not in _PASSING
                    or attempt >= self.retries
                    or pause > self.timeout
                ):
                    raise error_for(outcome)
            yield pause
            attempt += 1

    def solve(self, request: Request[Response]) -> Call[Response]:
        body = request.model_dump_json(exclude_none=True)
        response = yield from self._send("POST", request.path, content=body, headers=_JSON)
        return _parsed(request.response_type(), response)

    def solve_batch(
        self, requests: Iterable[Request[Response]]
    ) -> Call[list[Response | FailedItem]]:
        listed = list(requests)
        if len({request.path for request in listed}) > 1:
            raise ValueError("A batch takes requests for one model.")
        results: list[Response | FailedItem] = []
        starts = range(0, len(listed), self.batch_size)
        waiting, late = [listed[start : start + self.batch_size] for start in reversed(starts)], 0
        while waiting:
            part = waiting.pop()
            try:
                results += yield from self._part(part)
                late = 0
            except (LimitExceededError, DeadlineExceededError) as error:
                if middle := len(part) // 2:
                    waiting += [part[middle:], part[:middle]]
                    continue
                late += isinstance(error, DeadlineExceededError)
                if late == _MOST_LATE_ITEMS:
                    part, waiting = listed[len(results) :], []
                results += [FailedItem(id=request.id, error=error.problem) for request in part]
        return results

    def _part(self, requests: Sequence[Request[Response]]) -> Call[list[Response | FailedItem]]:
        items = ",".join(request.model_dump_json(exclude_none=True) for request in requests)
        path, body = f"{requests[0].path}/batch", f'{{"items":[{items}]}}'
        response = yield from self._send("POST", path, content=body, headers=_JSON)
        answer = requests[0].response_type()
        with _expecting_json(response):
            return [
                FailedItem.model_validate(result)
                if "error" in result
                else answer.model_validate(result)
                for result in response.json()["results"]
            ]

    def solve_table(
        self, model: str, table: bytes, options: FileOptions | None, kind: TableFormat
    ) -> Call[bytes]:
        details = {
            "content": table,
            "params": _options(options),
            "headers": {"accept": MEDIA_TYPES[kind]},
        }
        response = yield from self._send("POST", f"{model}/table", **details)
        if "html" in response.headers.get("content-type", ""):
            raise foreign_error(response)
        return response.content

    def plan(
        self,
        path: str,
        answer: type[Parsed],
        options: PlanOptions | None,
        *given: PlanTable | None,
    ) -> Call[Parsed]:
        """`given` are the sales, the items, the future and the open orders."""
        pairs = zip(("sales", "items", "future", "open_orders"), given, strict=True)
        files = {name: _packed(table) for name, table in pairs if table is not None}
        response = yield from self._send("POST", path, files=files, data=_options(options))
        return _parsed(answer, response)

    def models(self) -> Call[ModelList]:
        return _parsed(ModelList, (yield from self._send("GET", "models")))
