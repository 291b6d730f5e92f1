"""A plan on several cores is the plan on one."""

import os
import signal

import pytest

from newsvendor import InvalidRequestError
from newsvendor.planning import forks, parts
from newsvendor.planning.plan import make_plan
from newsvendor.planning.shop.read import Files
from newsvendor_schemas import PlanOptions
from planning.shop import DAYS, table

pytestmark = pytest.mark.skipif(not forks.CAN_FORK, reason="Plans fork only on Linux.")


@pytest.mark.parametrize("options", [{}, {"budget": 900, "backtest": 1}])
def test_the_orders_are_the_same_to_the_last_bit(monkeypatch, random, options):
    monkeypatch.setattr("newsvendor.planning.shop.shop.CELLS_A_PANEL", 2000)
    monkeypatch.setattr(parts, "_SERIES_A_CORE", 4)
    counts, run = [], forks.run
    monkeypatch.setattr(
        forks, "run", lambda steps, count: counts.append(count) or run(steps, count)
    )
    sales = [[day, item, random.poisson(2 + item)] for day in DAYS for item in range(14)]
    items = [["item", "price", "cost", "lead_time", "category", "supplier", "supplier_minimum"]]
    items += [
        [item, 9, 4, item % 3, "a", "S", 1500 * bool(options)] for item in range(14 + len(options))
    ]
    files = Files.of(table([["date", "item", "units"], *sales]).encode(), table(items).encode())
    asked = PlanOptions(goods="lasting", periods=3, **options)
    assert make_plan(files, asked, parts.Workers(cores=3)) == make_plan(files, asked)
    assert set(counts) == {3}


def test_the_steps_of_a_fork_that_fails_are_done_here():
    here = os.getpid()

    def killed():
        return "done" if os.getpid() == here else os.kill(os.getpid(), signal.SIGKILL)

    def refused():
        raise InvalidRequestError("No.")

    assert len(set(forks.run([os.getpid] * 6, 3))) == 3
    assert forks.run([os.getpid, killed], 2) == [here, "done"]
    with pytest.raises(InvalidRequestError):
        forks.run([os.getpid, refused], 2)


def test_no_fork_is_made_that_the_memory_has_no_room_for():
    assert (forks.processes_within(0, 8), forks.processes_within(float("inf"), 2)) == (1, 2)
