"""What a buyer takes for granted, with the options drawn together."""

import numpy as np
import pytest

from forecasting.chain import days, export
from newsvendor.calendar import DAY
from planning.shop import one_of, orders, plan, table, table_of

KINDS = ["lasting", "fresh", "seasonal", None]


def random_terms(random, size):
    return {
        "price": 10,
        "cost": one_of(random, 2, 5, 8),
        "salvage": one_of(random, 0, 1),
        "Lead time (days)": one_of(random, None, None, 2, 7, 17),
        "Shelf life (days)": one_of(random, None, None, None, 3, 10, 60),
        "pack_size": one_of(random, None, None, 6),
        "min_quantity": one_of(random, None, None, round(size)),
        "fixed_cost": one_of(random, None, None, None, round(size)),
    }


def random_shop(random, goods):
    """Its dates, one item's sales, the demand between two orders, and its options."""
    step = one_of(random, 1, 1, 7)
    dates, mean = days(int(random.integers(30, 90)), step=step), one_of(random, 0.4, 6, 80)
    following, periods = dates[-1] + step * DAY, one_of(random, 1, 2, 7)
    options = {
        "goods": goods,
        "periods": periods,
        "today": one_of(random, None, None, str(following + 3 * DAY)),
        "start": one_of(random, None, None, str(following + 14 * DAY)),
        "service_level": one_of(random, None, None, 0.9),
    }
    return dates, random.poisson(mean * random.gamma(9, 1 / 9, len(dates))), mean * periods, options


@pytest.mark.parametrize("goods", KINDS)
@pytest.mark.parametrize("draw", range(10))
def test_more_stock_or_more_on_order_never_raises_an_order(goods, draw, random):
    dates, units, size, options = random_shop(random, goods)
    terms, amounts = (
        random_terms(random, size),
        np.unique(np.ceil(size * np.array([0, 0.01, 0.3, 0.7, 1.5, 4]))),
    )
    due, base = dates[-1] + int(random.integers(1, 30)) * DAY, one_of(random, 0, round(size / 2))
    rows, coming = [], [["item", "quantity", "date"]]
    for at, amount in enumerate(amounts):
        rows += [
            {"item": f"held{at}", "on_hand": amount, "on_order": base, **terms},
            {"item": f"listed{at}", "on_hand": base, "on_order": amount, **terms},
            {"item": f"dated{at}", "on_hand": base, "on_order": 0, **terms},
        ]
        coming += [[f"dated{at}", amount, due]] * bool(amount)
    sales = export(dates, {row["item"]: units for row in rows})
    found = plan(sales, table_of(rows), open_orders=table(coming), **options)
    assert len({one["goods"] for one in found["results"]}) == 1
    for kind in ("held", "listed", "dated"):
        quantities = [orders(found)[f"{kind}{at}@S"] for at in range(len(amounts))]
        if kind == "dated" and found["period"] == "week":
            # An order that comes inside a week has the shelf followed by day, on other runs.
            quantities[0] += (terms["pack_size"] or 1) + 0.01 * quantities[0]
        if terms["fixed_cost"] or terms["min_quantity"]:
            # A larger lot may spare the next order, so only the choice to order is monotone.
            quantities = [quantity > 0 for quantity in quantities]
        assert quantities == sorted(quantities, reverse=True), (kind, terms, options)


@pytest.mark.parametrize("goods", KINDS)
@pytest.mark.parametrize("draw", range(4))
def test_no_other_item_s_terms_change_an_order(goods, draw, random, monkeypatch):
    monkeypatch.setattr("newsvendor.planning.shop.shop.CELLS_A_PANEL", one_of(random, 500, 10**5))
    dates, units, size, options = random_shop(random, goods)
    sales = export(dates, {item: random.permutation(units) for item in "ABCDEF"})

    def row(item):
        stock = {name: round(size * random.random()) for name in ("on_hand", "on_order")}
        return {
            "item": item,
            "goods": one_of(random, *KINDS),
            **stock,
            **random_terms(random, size),
        }

    own = [row(item) for item in "ACE"]
    before, after = (
        plan(sales, table_of([*own, *map(row, "BDF")]), include="history", **options)
        for _ in range(2)
    )
    assert before["results"][::2] == after["results"][::2]
