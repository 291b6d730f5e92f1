"""Cells go through the browser's own clipboard, written as Excel and Google Sheets write them."""

import re

import pytest
from playwright.sync_api import expect

from browser import assert_accessible, press
from newsvendor.catalog.registry import MODELS

pytestmark = pytest.mark.usefixtures("without_charts")


def paste(box, text):
    box.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    box.focus()
    box.page.evaluate("text => navigator.clipboard.writeText(text)", text)
    box.page.keyboard.press("Control+v")


def sent(page, name):
    """The request that the form now makes, which must have an answer."""
    with page.expect_response(f"**/v1/{name}") as answer:
        press(page, "Get the answer")
    assert answer.value.ok, answer.value.text()
    return answer.value.request.post_data_json


def at(page, name):
    page.goto(f"/#/{name}")
    expect(page.locator(".sentence")).to_be_visible()


def test_columns_without_a_header_are_asked_about_and_none_is_dropped(page):
    at(page, "assortment/logit")
    paste(
        page.get_by_label("Name, row 1"),
        "tee\t9\t25,00 €\t9,50 €\r\npolo\t2,5\t40,00 €\t18,00 €\r\n",
    )
    press(page, "Replace the whole list")
    expect(page.get_by_role("alert")).to_have_text("Say what column 2 is, or leave it out.")
    for column, field in enumerate(("Preference", "Selling price", "Purchase cost"), 2):
        page.get_by_label(f"Column {column}").select_option(label=field)
    assert_accessible(page)
    press(page, "Replace the whole list")
    expect(page.get_by_text("2 rows pasted, in place of 5.")).to_be_visible()
    assert sent(page, "assortment/logit")["products"] == [
        {"id": "tee", "preference": 9, "price": 25, "cost": 9.5},
        {"id": "polo", "preference": 2.5, "price": 40, "cost": 18},
    ]
    left = "Still as in the example: Customers 300; Appeal of not buying 2."
    expect(page.get_by_text(left)).to_be_visible()
    press(page, "Undo")
    assert (
        sent(page, "assortment/logit")["products"] == MODELS["assortment/logit"].example["products"]
    )


def test_a_header_places_every_column_and_one_more_column_can_be_filled_in(page):
    at(page, "assortment/substitution")
    rows = (
        'Name\tShare\tPrice\tListed\r\n"big\nmug"\t75%\t12\tTRUE\r\n12" plate\t25%\t14\tFALSE\r\n'
    )
    paste(page.get_by_label("Name, row 1"), f"{rows}Total\t100%\r\n")
    expect(page.get_by_text("Left out as a total: “Total 100%”.")).to_be_visible()
    page.get_by_label("Add a column").first.select_option(label="Purchase cost")
    paste(page.get_by_label("Purchase cost, row 1"), "\n7.5")
    press(page, "Fill these columns from row 1")
    expect(page.get_by_text("2 of the 2 rows filled in.")).to_be_visible()
    assert sent(page, "assortment/substitution")["products"] == [
        {"id": "big mug", "share": 0.75, "price": 12, "listed": True},
        {"id": '12" plate', "share": 0.25, "price": 14, "listed": False, "cost": 7.5},
    ]


def test_new_rows_get_nothing_of_the_example_and_a_bad_cell_stays_to_be_mended(page):
    at(page, "portfolio")
    paste(page.get_by_label("Name, row 1"), "SKU\tPrice\tCost\tMean\tSD\nsock\t8\t#N/A\t1 200\t90")
    page.get_by_label("Demand › Shape, where a row has none that fits").select_option("normal")
    press(page, "Replace the whole list")
    cost = page.get_by_label("Purchase cost, row 1")
    expect(cost).to_have_value("#N/A")
    press(page, "Get the answer")
    expect(cost).to_be_focused()
    cost.fill("3")
    demand = {"distribution": "normal", "mean": 1200, "sd": 90}
    assert sent(page, "portfolio")["items"] == [
        {"id": "sock", "price": 8, "cost": 3, "demand": demand}
    ]


def test_a_history_is_pasted_as_columns_or_typed_as_a_list(page):
    at(page, "demand/fit")
    press(page, "Empty the form")
    sales = page.locator("[name=sales]")
    paste(sales, "Date\tSales\r\n01/03/2026\t1 200\r\n02/03/2026\t950\r\n03/03/2026\t1 010\r\n")
    press(page, "The day comes first")
    expect(sales).to_have_value("1200, 950, 1010")
    assert sent(page, "demand/fit")["dates"] == ["2026-03-01", "2026-03-02", "2026-03-03"]
    paste(sales, "Units\r\n12\r\n\r\n14\r\n")
    expect(page.get_by_text("“Units” was taken for a header.")).to_be_visible()
    press(page, "Get the answer")
    expect(page.get_by_text("Entry 2: Must be a number.")).to_be_visible()
    press(page, "Undo")
    expect(sales).to_have_value("1200, 950, 1010")
    sales.fill("950 1 200 1 100")
    press(page, "Get the answer")
    expect(page.get_by_text("may be one number or several")).to_be_visible()
    sales.fill("950, 1 200, 1 100")
    assert sent(page, "demand/fit")["sales"] == [950, 1200, 1100]


def test_a_column_for_each_product_gives_the_sales_by_name(page):
    at(page, "demand/fit-choice")
    paste(page.get_by_label("Customers, row 1"), "Customers\t38\t40\n400\t90\t60\n380\t\t95\n")
    press(page, "The others are all Sales")
    press(page, "Replace the whole list")
    expect(page.get_by_text("2 rows pasted")).to_be_visible()
    paste(page.get_by_label("Sales, row 2"), "38\t40\r\n12\t95\r\n")
    expect(page.get_by_text("across or down")).to_be_visible()
    paste(page.get_by_label("Sales, row 2"), "38\t12\r\n40\t95,5\r\nTotal\t107,5\r\n")
    expect(page.get_by_text("Left out as a total: “Total 107,5”.")).to_be_visible()
    page.reload()
    expect(page.locator(".sentence")).to_be_visible()
    assert sent(page, "demand/fit-choice")["periods"] == [
        {"customers": 400, "sales": {"38": 90, "40": 60}},
        {"customers": 380, "sales": {"38": 12, "40": 95.5}},
    ]


def test_one_box_refuses_several_cells_and_asks_about_a_number_with_two_readings(page):
    at(page, "newsvendor")
    paste(page.locator("[name=mean]"), "100\r\n200\r\n")
    expect(page.get_by_text("several cells were copied")).to_be_visible()
    page.locator("[name=mean]").fill("1.200")
    page.get_by_text("More options").last.click()
    page.locator("[name=min_fill_rate]").fill("97,5 %")
    press(page, "Get the answer")
    with page.expect_request("**/v1/newsvendor") as request:
        press(page, "The point groups thousands")
    asked = request.value.post_data_json
    assert (asked["demand"]["mean"], asked["min_fill_rate"]) == (1200, 0.975)


def test_a_shops_options_are_read_in_the_same_way(page):
    page.goto("/")
    press(page, "Try a made-up farm shop")
    expect(page.locator(".sentence")).to_be_visible()
    page.get_by_text("Your files and choices").click()
    page.locator("[name=holding_rate]").fill("25")
    press(page, "Plan the orders")
    expect(page.get_by_text("Do you mean 25%?")).to_be_visible()
    page.locator("[name=holding_rate]").fill("25%")
    page.locator("[name=budget]").fill("2.000")
    press(page, "Plan the orders")
    press(page, "The point groups thousands")
    expect(page.get_by_text(re.compile(r"budget of 2,000")).first).to_be_visible()


def test_a_row_that_was_taken_for_a_total_can_be_kept_and_a_shape_follows_its_columns(page):
    at(page, "clearance")
    paste(page.get_by_label("Average, row 1"), "Lowest\tHighest\n1\t4\n1\t5\n2\t4\n1\t6\n5\t9\n")
    page.get_by_label("where a row has none that fits").select_option("uniform")
    press(page, "Fill these columns from row 1")
    expect(page.get_by_text("Left out as a total: “5 9”.")).to_be_visible()
    press(page, "Keep it")
    expect(page.get_by_text("5 of the 6 rows filled in.")).to_be_visible()
    assert sent(page, "clearance")["demands"][4:] == [
        {"distribution": "uniform", "low": 5, "high": 9},
        {"distribution": "poisson", "mean": 2},
    ]
