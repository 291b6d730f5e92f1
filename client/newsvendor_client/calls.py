"""Each call's logic, free of I/O, so that the sync and the async client share it.

A call is a generator. It yields a request to send, or seconds to wait, and is sent the outcome.
"""

import json
import random
import time
from collections.abc import Generator, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from typing import Any, Literal, TypeVar

import httpx

from newsvendor_client.errors import (
    ConnectionFailedError,
    DeadlineExceededError,
    LimitExceededError,
    TimedOutError,
    error_for,
)
from newsvendor_schemas import FailedItem, FileOptions, ModelList, PlanOptions, PlanResponse
from newsvendor_schemas.base import Request, Response
from newsvendor_schemas.files import MEDIA_TYPES

Value = TypeVar("Value")
Plan = TypeVar("Plan", bound=PlanResponse)
Call = Generator[httpx.Request | float, Any, Value]
TableFormat = Literal["csv", "xlsx", "json"]

_JSON = {"content-type": "application/json"}


def _retry_after(response: httpx.Response) -> float | None:
    given = response.headers.get("retry-after", "")
    with suppress(ValueError):
        return (
            int(given)
            if given.isdecimal()
            else parsedate_to_datetime(given).timestamp() - time.time()
        )
    return None


def _as_text(value: Any) -> Any:
    if isinstance(value, list):
        return ",".join(value)
    return json.dumps(value) if isinstance(value, dict) else value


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
                if attempt >= self.retries:
                    raise ConnectionFailedError(
                        f"The service cannot be reached: {outcome}"
                    ) from outcome
            elif outcome.is_success:
                return outcome  # type: ignore[no-any-return]
            else:
                pause = max(pause, _retry_after(outcome) or 0)
                if outcome.status_code != 503 or attempt >= self.retries or pause > self.timeout:
                    raise error_for(outcome)
            yield pause
            attempt += 1

    def solve(self, request: Request[Response]) -> Call[Response]:
        body = request.model_dump_json(exclude_none=True)
        response = yield from self._send("POST", request.path, content=body, headers=_JSON)
        return request.response_type().model_validate_json(response.content)

    def solve_batch(
        self, requests: Iterable[Request[Response]]
    ) -> Call[list[Response | FailedItem]]:
        listed = list(requests)
        if len({request.path for request in listed}) > 1:
            raise ValueError("A batch takes requests for one model.")
        results: list[Response | FailedItem] = []
        for start in range(0, len(listed), self.batch_size):
            results += yield from self._part(listed[start : start + self.batch_size])
        return results

    def _part(self, requests: Sequence[Request[Response]]) -> Call[list[Response | FailedItem]]:
        first = requests[0]
        items = ",".join(request.model_dump_json(exclude_none=True) for request in requests)
        body = f'{{"items":[{items}]}}'
        try:
            response = yield from self._send(
                "POST", f"{first.path}/batch", content=body, headers=_JSON
            )
        except (LimitExceededError, DeadlineExceededError) as error:
            if len(requests) == 1:
                return [FailedItem(id=first.id, error=error.problem)]
            middle = len(requests) // 2
            return (yield from self._part(requests[:middle])) + (
                yield from self._part(requests[middle:])
            )
        answer = first.response_type()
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
        return (yield from self._send("POST", f"{model}/table", **details)).content

    def plan(
        self,
        path: str,
        answer: type[Plan],
        options: PlanOptions | None,
        *given: bytes | None,
    ) -> Call[Plan]:
        """`given` are the sales, the items, the future and the open orders."""
        pairs = zip(("sales", "items", "future", "open_orders"), given, strict=True)
        files = {name: content for name, content in pairs if content is not None}
        response = yield from self._send("POST", path, files=files, params=_options(options))
        return answer.model_validate_json(response.content)

    def models(self) -> Call[ModelList]:
        return ModelList.model_validate_json((yield from self._send("GET", "models")).content)
