"""Tables with one product in each row."""

import pytest

from helpers import solve
from newsvendor.catalog.registry import MODELS
from newsvendor.solving.table import solve_table
from newsvendor_schemas import FileOptions

LOGIT = """Category;SKU;preference;price;cost;customers;no purchase preference;max_products
Tea;black;10;10;6;300;2;
Jam;plum;4;5,5;2;;;1
tea ;green;6;12;6;;;
Jam;fig;3;7;2;80;1;
"""


def rows(name, text, **more):
    found = solve_table(MODELS[name], text.encode(), FileOptions(), **more)
    return [dict(zip(found.names, row, strict=True)) for row in found.rows]


def test_the_rows_of_a_category_make_one_request_wherever_they_stand():
    products = [
        {"id": "plum", "preference": 4, "price": 5.5},
        {"id": "fig", "preference": 3, "price": 7},
    ]
    shared = {"cost": 2, "customers": 80, "no_purchase_preference": 1, "max_products": 1}
    answer, found = (
        solve("assortment/logit", shared | {"products": products}),
        rows("assortment/logit", LOGIT),
    )
    assert [row["error"] for row in found] == [None] * 4
    for row, product in zip(found[1::2], answer["decision"]["products"], strict=True):
        assert (row["id"], row["decision.listed"]) == (product["id"], product["listed"])
        assert row["decision.quantity"] == product["quantity"]
        assert row["category.expected_profit"] == answer["expected_profit"]
    assert [
        row for at in range(3) for row in rows("assortment/logit", LOGIT, share=(at, 3))
    ] == found


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("green;6", "green;many", "row 4, preference"),
        ("green;6", "green;-6", "row 4, preference: Must be at least 0"),
        ("12;6;;", "12;6;250;", "row 4, customers: It is one for the whole category"),
        ("green", "black", "row 4, id: Duplicate id 'black': row 2 has it too"),
        ("300", "", "customers: This field is required"),
    ],
)
def test_a_bad_row_is_named_and_fails_its_own_category_only(old, new, words):
    errors = [row["error"] for row in rows("assortment/logit", LOGIT.replace(old, new))]
    assert (words in errors[0], words in errors[2], errors[1], errors[3]) == (
        True,
        True,
        None,
        None,
    )


def test_a_portfolio_needs_no_category_but_a_row_without_one_is_pointed_out():
    header = "category,item,price,cost,distribution,mean,pack_size,budget\n"
    text = header + ",A,10,5,poisson,40,1,100\n,B,10,4,poisson,40,1,100\n"
    found = rows("portfolio", text)
    assert [(row["decision.quantity"], row["warnings"]) for row in found] == [(0, None), (25, None)]
    assert "no_category" in rows("portfolio", text.replace(",A", "Tea,A"))[1]["warnings"]
