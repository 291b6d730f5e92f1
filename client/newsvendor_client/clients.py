"""The sync and the async client."""

import time
from collections.abc import Iterable
from typing import Any, Generic, Self, TypeVar

import anyio
import httpx

from newsvendor_client.calls import Call, Calls, TableFormat, Value
from newsvendor_schemas import (
    ClearanceOptions,
    FailedItem,
    FileOptions,
    ModelList,
    PlanClearanceResponse,
    PlanOptions,
    PlanResponse,
    PricesOptions,
    PricesResponse,
    RangeOptions,
    RangeResponse,
)
from newsvendor_schemas.base import Request, Response
from newsvendor_schemas.records import PlanTable

Http = TypeVar("Http", httpx.Client, httpx.AsyncClient)


class _Base(Generic[Http]):
    _http_type: type[Http]

    def __init__(
        self,
        url: str = "http://127.0.0.1:8000",
        *,
        api_key: str | None = None,
        timeout: float = 310,
        retries: int = 5,
        batch_size: int = 5000,
        **httpx_options: Any,
    ) -> None:
        """`timeout` is in seconds for each attempt. Other keywords go to httpx."""
        if batch_size < 1:
            raise ValueError("batch_size must be 1 or more.")
        limit = httpx.Timeout(timeout, connect=min(timeout, 5))
        self._http: Http = self._http_type(base_url=url, timeout=limit, **httpx_options)
        if api_key:
            self._http.headers["X-API-Key"] = api_key
        self._calls = Calls(self._http, timeout, retries, batch_size)


class Client(_Base[httpx.Client]):
    """Calls the service and waits for the answer."""

    _http_type = httpx.Client

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def _run(self, call: Call[Value]) -> Value:
        outcome: object = None
        while True:
            try:
                step = call.send(outcome)
                if isinstance(step, httpx.Request):
                    outcome = self._http.send(step)
                else:
                    time.sleep(step)
            except httpx.RequestError as error:
                outcome = error
            except StopIteration as end:
                return end.value  # type: ignore[no-any-return]

    def solve(self, request: Request[Response]) -> Response:
        """Answer any request of `newsvendor_schemas`."""
        return self._run(self._calls.solve(request))

    def solve_batch(self, requests: Iterable[Request[Response]]) -> list[Response | FailedItem]:
        """Answer any number of requests for one model, in batches that the service takes."""
        return self._run(self._calls.solve_batch(requests))

    def solve_table(
        self,
        model: str,
        table: bytes,
        options: FileOptions | None = None,
        format: TableFormat = "csv",
    ) -> bytes:
        """The results of a CSV or Excel file, as a file."""
        return self._run(self._calls.solve_table(model, table, options, format))

    def plan(
        self,
        sales: PlanTable,
        items: PlanTable | None = None,
        options: PlanOptions | None = None,
        *,
        future: PlanTable | None = None,
        open_orders: PlanTable | None = None,
    ) -> PlanResponse:
        """Orders from sales and an item list, each a file's contents or a list of records."""
        files = sales, items, future, open_orders
        return self._run(self._calls.plan("plan", PlanResponse, options, *files))

    def plan_prices(
        self,
        sales: PlanTable,
        items: PlanTable | None = None,
        options: PricesOptions | None = None,
        *,
        future: PlanTable | None = None,
        open_orders: PlanTable | None = None,
    ) -> PricesResponse:
        """A price, or a ladder of markdowns, and an order for every item."""
        files = sales, items, future, open_orders
        return self._run(self._calls.plan("plan/prices", PricesResponse, options, *files))

    def plan_range(
        self,
        sales: PlanTable,
        items: PlanTable | None = None,
        options: RangeOptions | None = None,
        *,
        future: PlanTable | None = None,
        open_orders: PlanTable | None = None,
    ) -> RangeResponse:
        """Which items to keep in each category and store, and how many of each."""
        files = sales, items, future, open_orders
        return self._run(self._calls.plan("plan/range", RangeResponse, options, *files))

    def plan_clearance(
        self,
        sales: PlanTable,
        items: PlanTable,
        options: ClearanceOptions,
        *,
        future: PlanTable | None = None,
        open_orders: PlanTable | None = None,
    ) -> PlanClearanceResponse:
        """Which styles to mark down now, and to what, for the rest of a season."""
        files = sales, items, future, open_orders
        return self._run(self._calls.plan("plan/clearance", PlanClearanceResponse, options, *files))

    def models(self) -> ModelList:
        return self._run(self._calls.models())


class AsyncClient(_Base[httpx.AsyncClient]):
    """The same calls as `Client`, to await."""

    _http_type = httpx.AsyncClient

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *error: object) -> None:
        await self.aclose()

    async def aclose(self) -> None:
        await self._http.aclose()

    async def _run(self, call: Call[Value]) -> Value:
        outcome: object = None
        while True:
            try:
                step = call.send(outcome)
                outcome = await (
                    self._http.send(step) if isinstance(step, httpx.Request) else anyio.sleep(step)
                )
            except httpx.RequestError as error:
                outcome = error
            except StopIteration as end:
                return end.value  # type: ignore[no-any-return]

    async def solve(self, request: Request[Response]) -> Response:
        return await self._run(self._calls.solve(request))

    async def solve_batch(
        self, requests: Iterable[Request[Response]]
    ) -> list[Response | FailedItem]:
        return await self._run(self._calls.solve_batch(requests))

    async def solve_table(
        self,
        model: str,
        table: bytes,
        options: FileOptions | None = None,
        format: TableFormat = "csv",
    ) -> bytes:
        return await self._run(self._calls.solve_table(model, table, options, format))

    async def plan(
        self,
        sales: PlanTable,
        items: PlanTable | None = None,
        options: PlanOptions | None = None,
        *,
        future: PlanTable | None = None,
        open_orders: PlanTable | None = None,
    ) -> PlanResponse:
        files = sales, items, future, open_orders
        return await self._run(self._calls.plan("plan", PlanResponse, options, *files))

    async def plan_prices(
        self,
        sales: PlanTable,
        items: PlanTable | None = None,
        options: PricesOptions | None = None,
        *,
        future: PlanTable | None = None,
        open_orders: PlanTable | None = None,
    ) -> PricesResponse:
        files = sales, items, future, open_orders
        return await self._run(self._calls.plan("plan/prices", PricesResponse, options, *files))

    async def plan_range(
        self,
        sales: PlanTable,
        items: PlanTable | None = None,
        options: RangeOptions | None = None,
        *,
        future: PlanTable | None = None,
        open_orders: PlanTable | None = None,
    ) -> RangeResponse:
        files = sales, items, future, open_orders
        return await self._run(self._calls.plan("plan/range", RangeResponse, options, *files))

    async def plan_clearance(
        self,
        sales: PlanTable,
        items: PlanTable,
        options: ClearanceOptions,
        *,
        future: PlanTable | None = None,
        open_orders: PlanTable | None = None,
    ) -> PlanClearanceResponse:
        files = sales, items, future, open_orders
        return await self._run(
            self._calls.plan("plan/clearance", PlanClearanceResponse, options, *files)
        )

    async def models(self) -> ModelList:
        return await self._run(self._calls.models())
