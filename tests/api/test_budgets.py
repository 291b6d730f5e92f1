"""Requests that would take too much memory or time."""

import asyncio
import operator
import os
import time
from datetime import date, timedelta
from functools import partial

import pytest

from newsvendor.api import dispatch, metrics
from newsvendor.api.jobs import Reply
from newsvendor.catalog.registry import MODELS
from newsvendor.errors import LimitExceededError
from newsvendor.planning import forks
from newsvendor.settings import Settings


def hoard(work_limit):
    held = operator.mul(b"x", 400 * 2**20)
    time.sleep(5)
    return Reply.of_json({"bytes": len(held)})


def hoard_in_a_fork(work_limit):
    own = os.getpid()

    def step():
        return os.getpid() == own or hoard(work_limit)

    return Reply.of_json({"done_here": forks.run([step, step], 2)})


def spin(seconds, work_limit):
    until = time.process_time() + seconds
    while time.process_time() < until:
        pass
    return Reply.of_json({"work_limit": work_limit})


class PatientCaller:
    async def receive(self):
        await asyncio.Event().wait()


def test_an_overrun_moves_to_the_heavy_lane_and_too_much_memory_is_refused(monkeypatch, request):
    monkeypatch.setenv("PYTHONPATH", str(request.path.parent), prepend=":")
    monkeypatch.setattr(dispatch, "_OVERRUN_SECONDS", 0.1)
    before = metrics.OVERRUNS.collect()[0].samples[0].value

    async def calls():
        dispatcher = dispatch.Dispatcher(Settings(solver_memory_bytes=300 * 2**20))
        try:
            moved = await dispatcher.run(PatientCaller(), partial(spin, 0.5), 0)
            with pytest.raises(LimitExceededError, match=r"300 MiB .*solver_memory_bytes"):
                await dispatcher.run(PatientCaller(), hoard, 10**6)
        finally:
            await dispatcher.close()
        return moved

    assert list(asyncio.run(calls()).parts) == [b'{"work_limit":120.0}']
    assert metrics.OVERRUNS.collect()[0].samples[0].value == before + 1


@pytest.mark.skipif(not forks.CAN_FORK, reason="A plan forks on Linux only.")
def test_a_job_whose_forks_pass_the_memory_goes_on_alone(monkeypatch, request):
    monkeypatch.setenv("PYTHONPATH", str(request.path.parent), prepend=":")

    async def call():
        dispatcher = dispatch.Dispatcher(Settings(solver_memory_bytes=300 * 2**20))
        try:
            return await dispatcher.run(PatientCaller(), hoard_in_a_fork, 10**6)
        finally:
            await dispatcher.close()

    assert list(asyncio.run(call()).parts) == [b'{"done_here":[true,true]}']


def test_many_stores_over_many_days_are_refused_before_their_grid_is_built(http):
    rows = (
        f"{date(2023, 1, 1) + timedelta(store % 1100)},bun,{store},1" for store in range(20_000)
    )
    sales = "\n".join(["date,item,store,units", *rows])
    refused = http.post("/v1/plan?margin=0.5", files={"sales": sales})
    assert refused.status_code == 413
    assert "20,000 stores" in refused.json()["detail"]


def test_a_body_of_millions_of_empty_objects_is_refused_unparsed(http):
    refused = http.post("/v1/newsvendor/batch", content=b'{"items":[' + b"{}," * 5_000_000)
    assert (refused.status_code, refused.json()["code"]) == (413, "limit_exceeded")


def test_a_flood_of_unknown_fields_gets_a_short_refusal(http):
    refused = http.post("/v1/newsvendor", json={f"f{number}": 1 for number in range(100_000)})
    assert (refused.status_code, len(refused.content) < 20_000) == (422, True)


def test_many_price_breaks_leave_the_event_loop_and_long_tables_count_as_work():
    classic, shipping = MODELS["newsvendor"], MODELS["drop-shipping"]
    breaks = [{"from_quantity": 10 * step, "cost": 70 - step / 2} for step in range(1, 51)]
    requests = (classic.example, classic.example | {"order": {"price_breaks": breaks}})
    assert [classic.is_trivial(classic.request(**one)) for one in requests] == [True, False]
    history = {"distribution": "empirical", "values": list(range(100_000))}
    long = shipping.request(**shipping.example | {"online_demand": history})
    assert shipping.seconds(long) > 100 * shipping.seconds(shipping.request(**shipping.example))
