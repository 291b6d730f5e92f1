"""A buyer's week: nothing that was typed or sent is lost, and nothing old counts unasked."""

import io
import json
import re

import openpyxl
import pytest
from playwright.sync_api import expect

from browser import DESKTOP, PHONE, assert_accessible, downloaded, press
from files import csv_rows
from web.buyer import (
    MONDAY,
    WEEK,
    Held,
    cell,
    cells,
    give,
    headline,
    items,
    sales,
    start,
    type_quantity,
)

NEXT = MONDAY + WEEK


def ordered(page):
    return {row["Item"]: row for row in csv_rows(downloaded(page, "Download CSV").decode())}


def supplier(page, name):
    return page.locator(".card:visible", has=page.get_by_role("heading", name=name))


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
def test_orders_are_checked_sent_and_counted_next_week_until_they_have_come(page, width):
    start(page, width, Country="England")
    name = cell(page, "OAT", 0).locator(".name")
    assert width == DESKTOP or name.evaluate("name => name.scrollWidth <= name.clientWidth")
    cell(page, "TEA", 0).click()
    expect(page.get_by_role("dialog")).to_contain_text(
        "With no order, it would run out on 2 Apr 2026"
    )
    *lines, tea = (
        float(text.replace("−", "-")) for text in page.locator(".sum td.number").all_inner_texts()
    )
    assert sum(lines) == pytest.approx(tea)
    press(page, "Close")
    press(page, "Excess")
    expect(headline(page)).to_have_text("Excess stock of 1 item cost you 1,200.00")
    press(page, "Suppliers")
    expect(supplier(page, "Mill")).to_contain_text("meets the minimum of 100.00")
    assert_accessible(page)
    with page.expect_download() as saved:
        supplier(page, "Leaf").get_by_role("button", name="Download").click()
    rows = list(openpyxl.load_workbook(io.BytesIO(saved.value.path().read_bytes())).active.values)
    assert [(row[0], row[3]) for row in rows if row[0] in ("TEA", "OAT")] == [("TEA", tea)]
    supplier(page, "Leaf").get_by_role("button", name="Show and print").click()
    page.emulate_media(media="print")
    printed = page.locator("body").inner_text()
    assert f"Total: {3 * tea:.2f}" in printed
    assert not re.search("Mill|Print|Newsvendor", printed)
    page.emulate_media(media="screen")
    press(page, "Close")
    press(page, "Mark all as sent")

    page.clock.set_fixed_time(f"{NEXT}T09:00:00")
    page.reload()
    give(page, till=sales(NEXT), stock=items(5))
    expect(page.get_by_text("Goods of 3 sent orders were due by 6 Apr 2026")).to_be_visible()
    expect(page.get_by_role("button", name="Plan the orders")).to_be_disabled()
    press(page, "Some have")
    page.get_by_role("listitem", name="Mill").get_by_role("button", name="Received").click()
    page.get_by_role("listitem", name="Orchard").get_by_role("button", name="Cancelled").click()
    assert_accessible(page)
    press(page, "Close")
    press(page, "They are still to come")
    coming = {item: float(row["On order"]) for item, row in ordered(page).items()}
    assert coming == {"OAT": 0, "RYE": 0, "JAM": 0, "URN": 0, "TEA": tea}


def test_a_sent_order_counts_once_beside_a_file_and_moves_to_another_browser(page):
    start(page)
    tea = cell(page, "TEA").inner_text()
    press(page, "Suppliers")
    supplier(page, "Leaf").get_by_role("button", name="Mark as sent").click()
    page.get_by_text("Orders you have sent: 1 still to come").click()
    kept = downloaded(page, "Save them to a file").decode()
    page.evaluate("localStorage.removeItem('newsvendor-orders-1')")
    page.reload()
    due = f"Item,Quantity,Expected delivery,PO number\nTEA,{tea},{NEXT},4711"
    give(page, a=due, b=items(), c=kept, d=sales(NEXT), e=kept.replace('"open"', '"lost"'))
    expect(page.get_by_text("1 sent order added from c.csv. e.csv is damaged")).to_be_visible()
    expect(page.get_by_label("Use of Expected delivery")).to_have_value("date")
    press(page, "They are still to come")
    press(page, "Plan the orders")
    expect(page.locator(".warning:visible", has_text="counts once: TEA")).to_be_visible()
    assert float(ordered(page)["TEA"]["On order"]) == float(tea)


def test_sent_orders_of_the_first_format_open_whole_and_a_full_browser_says_so(page):
    line = {"item": "TEA", "name": None, "needed_on": "2026-04-03", "quantity": 17, "state": "open"}
    order = {"number": "PO-1", "date": "2026-03-27", "supplier": "Leaf", "store": None}
    kept = json.dumps({"format": "newsvendor-orders-1", "orders": [order | {"lines": [line]}]})
    page.goto("/")
    page.evaluate("kept => localStorage['newsvendor-orders-1'] = kept", kept)
    start(page)
    assert float(ordered(page)["TEA"]["On order"]) == 17
    page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('Full') } }")
    press(page, "Suppliers")
    press(page, "Mark all as sent")
    expect(page.get_by_role("alert")).to_contain_text("cannot keep your sent orders")
    assert page.evaluate("localStorage['newsvendor-orders-1']") == kept


def test_last_weeks_stock_is_asked_about_and_a_missing_list_asked_for(page):
    start(page)
    before = float(ordered(page)["TEA"]["Quantity"])
    give(page, till=sales(NEXT))
    expect(page.get_by_text("stock.csv came with an earlier export")).to_be_visible()
    expect(headline(page)).to_have_count(0)
    give(page, "items", fresh=items(0))
    assert float(ordered(page)["TEA"]["Quantity"]) > before + 10
    page.reload()
    give(page, till=sales(NEXT))
    expect(page.get_by_text("Last time you gave the item list too")).to_be_visible()
    expect(headline(page)).to_have_count(0)


def test_choices_outlive_slow_and_failed_readings_and_a_new_column(page):
    start(page)
    expect(page.get_by_text("A reorder lasts 7 days")).to_be_visible()
    page.reload()
    held = Held(page, "plan/preview")
    give(page, till=sales(NEXT))
    held.route()
    page.route("**/plan/preview", lambda route: route.abort(), times=1)
    give(page, "items", stock="Item,Price,On hand,Cost\n")
    press(page, "Try again")
    expect(page.get_by_role("alert")).to_contain_text("stock.csv: The item list has a header")
    give(page, "items", stock=items())
    expect(page.get_by_text("A reorder lasts 7 days")).to_be_visible()
    page.reload()
    give(page, till=sales(NEXT, more=",Cashier"), stock=items())
    expect(page.get_by_text("New since last time: Cashier")).to_be_visible()
    expect(page.get_by_label("One order covers")).to_have_value("7")


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
def test_a_download_has_what_was_typed_or_says_why_not(page, width):
    start(page, width, Budget="1000")
    expect(
        page.get_by_text(re.compile(r"leaves [\d.]+ of your budget of 1,000.00"))
    ).to_be_visible()
    held = Held(page, "plan")
    type_quantity(page, "TEA", "1,200")
    with page.expect_download() as saved:
        # As a tap on a phone, this does not move the focus.
        page.get_by_role("button", name="Download CSV").dispatch_event("click")
    rows = csv_rows(saved.value.path().read_text("utf-8-sig"))
    assert {row["Item"]: float(row["Quantity"]) for row in rows}["TEA"] == 1200
    over = sum(float(row["Cost"]) for row in rows) - 1000
    held.route().abort()
    press(page, "Try again")
    expect(cell(page, "TEA", 2)).to_contain_text("gives up about")
    expect(page.get_by_text(f"{over:,.2f} over your budget of 1,000.00")).to_be_visible()
    type_quantity(page, "JAM", "-5")
    press(page, "Download CSV")
    expect(page.get_by_role("alert")).to_contain_text("Jam, “-5”: An order cannot be less than 0")
    assert_accessible(page)
    cell(page, "JAM", 0).click()
    page.get_by_label("Your quantity").fill("twelve")
    press(page, "Close")
    expect(page.locator("dialog .error")).to_contain_text("Write a number")
    page.get_by_label("Your quantity").fill("12,5")
    press(page, "Close")
    assert float(ordered(page)["JAM"]["Quantity"]) == 12.5
    for tab, words in (("Range", "with the budget"), ("Clearance", "without the budget")):
        press(page, tab)
        expect(page.locator(".basis")).to_contain_text(
            f"{words} of 1,000.00, without your 2 changed"
        )


def test_no_work_is_discarded_unasked(page):
    start(page, DESKTOP)
    type_quantity(page, "TEA", "3")
    page.keyboard.press("Enter")
    give(page, oops=items())
    expect(page.get_by_role("dialog")).to_contain_text("oops.csv looks like the item list")
    press(page, "Leave it out")
    give(page, later=sales(NEXT))
    press(page, "Keep my changes")
    page.get_by_text("Your files and choices").click()
    press(page, "Forget my choices")
    press(page, "Keep them")
    box = page.locator("[data-file=sales]").get_by_label("Use of Item")
    box.focus()
    for key in ("Home", "ArrowDown", *["ArrowDown"] * 7, "Tab"):
        page.keyboard.press(key)
    expect(box).to_have_value("item")
    expect(cell(page, "TEA")).to_have_text("3")
    box.select_option("date")
    expect(page.get_by_role("alert")).to_contain_text("till.csv: ")
    box.select_option("item")
    expect(page.get_by_label("Use of Date")).to_have_value("date")
    press(page, "Plan the orders")
    expect(cell(page, "TEA")).to_have_text("3")


def test_an_answer_is_remembered_until_it_is_asked_again(page):
    twice = sales() + "\n" + "\n".join(sales().splitlines()[-28:])
    page.goto("/")
    give(page, till=twice)
    press(page, "They are further sales")
    page.get_by_label("Your usual margin").fill("50")
    press(page, "Plan the orders")
    before = headline(page).inner_text(), cells(page, 1).first.inner_text()
    page.reload()
    give(page, till=twice)
    assert (headline(page).inner_text(), cells(page, 1).first.inner_text()) == before
    page.get_by_text("Your files and choices").click()
    press(page, "Ask again")
    expect(page.get_by_role("button", name="They are further sales")).to_be_visible()
    assert not re.search(r"\bset \w+ to|[a-z]_[a-z]", page.locator("main").inner_text())


def test_a_change_names_the_orders_that_it_moves_and_leaves_what_was_sent(page):
    start(page, DESKTOP, Budget="1000")
    type_quantity(page, "OAT", "30")
    page.keyboard.press("Enter")
    expect(page.get_by_text("moved 1 other order: Rye flour from").first).to_be_visible()
    topped_up = cell(page, "RYE").inner_text()
    press(page, "Suppliers")
    supplier(page, "Mill").get_by_role("button", name="Mark as sent").click()
    press(page, "Orders")
    type_quantity(page, "JAM", "400")
    assert ordered(page)["RYE"]["Quantity"] == topped_up
    expect(page.get_by_text("You changed 2, which gives up")).to_be_visible()
    expect(cell(page, "RYE")).to_have_text(topped_up)


def test_a_change_is_not_ordered_on_top_of_what_another_tab_sent(page):
    start(page, DESKTOP)
    type_quantity(page, "TEA", "120")
    page.keyboard.press("Enter")
    with page.context.new_page() as other:
        other.goto("/")
        give(other, till=sales(), stock=items())
        press(other, "Suppliers")
        press(other, "Mark all as sent")
    press(page, "Plan the orders")
    expect(page.get_by_text("your changes to them no longer count: Tea")).to_be_visible()
    expect(cell(page, "TEA")).to_have_text("0")
    expect(cell(page, "TEA", 2)).to_contain_text("Sent")
