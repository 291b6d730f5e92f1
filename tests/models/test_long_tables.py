"""A table of very many points is searched through a shorter one, at no cost that matters."""

import numpy as np
import pytest

from helpers import solve
from newsvendor.catalog.registry import MODELS
from newsvendor.demand import atoms


@pytest.mark.parametrize(
    ("model", "field"), [("pricing", "noise"), ("drop-shipping", "online_demand")]
)
def test_the_stand_in_earns_as_much_as_the_whole_table(model, field, random, monkeypatch):
    spiked = np.where(random.random(9000) < 0.3, 20, random.lognormal(3, 1, 9000))
    request = MODELS[model].example | {
        field: {"distribution": "empirical", "values": spiked.tolist()}
    }
    quick = solve(model, request)["expected_profit"]
    monkeypatch.setattr(atoms, "_MOST_SEARCHED_POINTS", 10**6)
    assert quick == pytest.approx(solve(model, request)["expected_profit"], rel=1e-6)
