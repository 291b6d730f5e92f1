import asyncio
import pickle
import subprocess
import sys
import time
from pathlib import Path

import httpx
import pytest

import newsvendor
import newsvendor_client as client
from newsvendor.catalog.registry import MODELS
from newsvendor.planning.example import bakery as example
from newsvendor.planning.example.clothes_shop import CLEARANCE_EXAMPLE
from newsvendor_schemas import (
    ClearanceOptions,
    FailedItem,
    NewsvendorRequest,
    PlanOptions,
    PricesOptions,
    RangeOptions,
)
from newsvendor_schemas.markdowns import LinearScheme
from servers import running_service

PARKA = NewsvendorRequest.model_validate(MODELS["newsvendor"].example)
ENDLESS = PARKA.model_copy(update={"salvage": 90.0})


def test_every_model_answers_as_it_does_in_process(service):
    with client.Client(service.url, trust_env=False) as remote:
        for summary in remote.models().models:
            request = MODELS[summary.name].request.model_validate(summary.example)
            assert remote.solve(request) == newsvendor.solve(request)
        with pytest.raises(client.InvalidRequestError) as caught:
            remote.solve(ENDLESS)
        assert caught.value.problem.errors[0].field == "salvage"


def test_the_async_client_does_the_same(service):
    columns, closure = {"item": "item", "store": None}, b"date,closed\n2026-03-30,yes"
    changes = [{"item": "bun", "quantity": 3}]
    unlisted = PlanOptions(
        service_level=0.9, changes=changes, columns=columns, include=["demand", "history"]
    )

    async def calls():
        async with client.AsyncClient(service.url, batch_size=2, trust_env=False) as remote:
            files = (example.EXAMPLE[name].encode() for name in ("sales", "items"))
            return await asyncio.gather(
                remote.solve(PARKA),
                remote.solve_batch([PARKA, ENDLESS, PARKA]),
                remote.plan(*files, PlanOptions(periods=3)),
                remote.plan(example.EXAMPLE["sales"].encode(), options=unlisted, future=closure),
                remote.solve_table("newsvendor", b"price,cost,distribution,mean\n3,1,poisson,4"),
            )

    one, many, planned, bare, table = asyncio.run(calls())
    assert many == newsvendor.solve_batch([PARKA, ENDLESS, PARKA]) == [one, many[1], one]
    assert (len(planned.for_dates), planned.solved) == (3, 2)
    assert bare.results[0].quantity == 3
    assert (bare.solved, bare.understood.items) == (2, None)
    assert str(bare.results[0].history.forecast.dates[0]) == "2026-03-31"
    assert b"poisson,4,5," in table


def test_prices_and_ranges_come_back_typed(service):
    def files(given):
        return given["sales"].encode(), given["items"].encode()

    options = PricesOptions(markdowns=LinearScheme(count=1), price_ending=0.09, include=["request"])
    with client.Client(service.url) as remote:
        (jam,) = remote.plan_prices(*files(example.PRICES_EXAMPLE), options).results
        ranged = remote.plan_range(*files(example.RANGE_EXAMPLE), RangeOptions(max_products=1))
    assert (len(jam.prices), jam.request["markdowns"]["prices"]) == (2, jam.prices)
    assert [one.item for one in ranged.results if one.listed] == ["loaf"]


def test_a_clearance_comes_back_typed(service):
    files = (CLEARANCE_EXAMPLE[name].encode() for name in ("sales", "items"))
    options = ClearanceOptions(periods=1, discounts=[0.3, 0.6])
    with client.Client(service.url) as remote:
        found = remote.plan_clearance(*files, options)
    assert [(one.current_price, one.price) for one in found.results] == [(56, 32)] * 2


def test_a_batch_is_split_until_the_service_takes_it():
    requests = [PARKA.model_copy(update={"id": str(number)}) for number in range(60)]
    history = {"distribution": "empirical", "values": list(range(2000))}
    requests[7] = NewsvendorRequest(id="7", price=2, cost=1, demand=history)
    with running_service(max_body_bytes=5000, api_keys="key") as small:
        with client.Client(small.url, api_key="key", trust_env=False) as remote:
            results = remote.solve_batch(requests)
        with (
            client.Client(small.url, trust_env=False) as remote,
            pytest.raises(client.UnauthorizedError),
        ):
            remote.solve(PARKA)
    assert [result.id for result in results] == [request.id for request in requests]
    assert [result.id for result in results if isinstance(result, FailedItem)] == ["7"]


def scripted(*outcomes):
    remaining = list(outcomes)

    def answer(request):
        outcome = remaining.pop(0)
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    return client.Client(retries=2, transport=httpx.MockTransport(answer))


def test_retries_honour_retry_after_and_then_give_up(monkeypatch):
    pauses = []
    monkeypatch.setattr("time.sleep", pauses.append)
    busy = httpx.Response(503, headers={"Retry-After": "7"}, text="busy")
    good = httpx.Response(200, text=newsvendor.solve(PARKA).model_dump_json())
    assert scripted(busy, httpx.ConnectError("down"), good).solve(PARKA).decision.quantity == 196
    assert pauses[0] == 7
    assert 0 < pauses[1] < 1
    for outcomes, error in (
        ([busy] * 3, client.OverloadedError),
        ([httpx.ConnectError("down")] * 3, client.ConnectionFailedError),
        ([httpx.ReadTimeout("slow")], client.TimedOutError),
        ([httpx.Response(502, text="<html>")] * 3, client.ServiceError),
        ([httpx.Response(200, text="<html>Sign in")], client.ServiceError),
        ([httpx.Response(200, json=[])], client.ServiceError),
    ):
        with pytest.raises(error):
            scripted(*outcomes).solve(PARKA)


@pytest.mark.parametrize(
    "form", ["%a, %d %b %Y %H:%M:%S GMT", "%A, %d-%b-%y %H:%M:%S GMT", "%a %b %e %H:%M:%S %Y"]
)
def test_a_429_is_retried_at_its_date_in_any_time_zone(monkeypatch, request, form):
    pauses = []
    request.addfinalizer(time.tzset)
    with monkeypatch.context() as patched:
        patched.setattr("time.sleep", pauses.append)
        patched.setenv("TZ", "JST-9")
        time.tzset()
        soon = time.strftime(form, time.gmtime(time.time() + 100))
        slow_down = httpx.Response(429, headers={"Retry-After": soon, "X-Request-ID": "r-1"})
        with pytest.raises(client.OverloadedError, match="request r-1") as caught:
            scripted(*[slow_down] * 3).solve(PARKA)
    assert pauses == pytest.approx([100, 100], abs=20)
    assert pickle.loads(pickle.dumps(caught.value)).request_id == "r-1"


def test_a_gateway_s_502_is_retried_and_an_address_with_no_scheme_is_not(monkeypatch):
    pauses = []
    monkeypatch.setattr("time.sleep", pauses.append)
    with pytest.raises(client.ConnectionFailedError, match="http://"):
        client.Client("localhost", trust_env=False).solve(PARKA)
    assert not pauses
    good = httpx.Response(200, text=newsvendor.solve(PARKA).model_dump_json())
    assert scripted(httpx.Response(502), good).solve(PARKA).decision.quantity == 196


def test_a_batch_gives_up_on_a_gateway_that_always_times_out():
    results = scripted(*[httpx.Response(504)] * 15).solve_batch([PARKA] * 500)
    assert [result.error.status for result in results] == [504] * 500


def test_importing_the_client_loads_no_numerical_library():
    script = (
        "import sys, newsvendor_client; print({'numpy', 'scipy', 'fastapi'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


GENERATED = """
import datetime, importlib, io, pkgutil, sys, typing
import generated
from generated import Client
from generated.api.plan import plan
from generated.api.service import models
from generated.models import PlanFilesBody, PlanRequest, SaleRecord
from generated.types import File

for module in pkgutil.walk_packages(generated.__path__, "generated."):
    importlib.import_module(module.name)

remote = Client(sys.argv[1], httpx_args={"trust_env": False})
for model in models.sync(client=remote).models:
    steps = model.name.replace("-", "_").split("/")
    call = importlib.import_module(f"generated.api.{steps[0]}.{'_'.join(steps)}").sync_detailed
    body = typing.get_type_hints(call)["body"].from_dict(model.example.to_dict())
    answer = call(client=remote, body=body)
    print(answer.status_code, type(answer.parsed).__name__)

days = [datetime.date(2026, 3, day) for day in range(1, 29)]
text = "date,item,units" + "".join(f"\\n{day},A,7" for day in days)
for body in (
    PlanRequest(sales=[SaleRecord(date=day, item="A", units=7) for day in days], margin=0.5),
    PlanFilesBody(sales=File(io.BytesIO(text.encode()), "sales.csv"), margin=0.5),
):
    print(plan.sync(client=remote, body=body).results[0].quantity)
"""


def test_a_standard_generator_makes_a_working_client(service, tmp_path):
    contract = Path(__file__).parents[2] / "schemas/openapi.json"
    (tmp_path / "config.json").write_text('{"post_hooks": []}')
    command = [
        Path(sys.executable).with_name("openapi-python-client"),
        "generate",
        "--path",
        contract,
    ]
    command += ["--meta", "none", "--output-path", "generated", "--config", "config.json"]
    subprocess.run(command, cwd=tmp_path, check=True)
    printed = subprocess.check_output(
        [sys.executable, "-c", GENERATED, service.url], cwd=tmp_path, text=True
    )
    solved = [f"200 {model.response.__name__}" for model in MODELS.values()]
    assert printed.splitlines() == [*solved, "7.0", "7.0"]
