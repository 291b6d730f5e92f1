"""A buyer's morning, from the export to the purchase orders."""

import io
import re
import zipfile

import openpyxl
import pytest
from playwright.sync_api import expect

from browser import DESKTOP, MARKUP, PHONE, assert_accessible, choose_file, downloaded, press
from files import csv_rows, workbook
from newsvendor.planning.example import bakery as example
from newsvendor.planning.example.clothes_shop import CLEARANCE_EXAMPLE
from web.buyer import cells, headline

SALES = example.EXAMPLE["sales"]


def planned(page, sales, margin="60"):
    page.goto("/")
    choose_file(page, "Sales export", sales)
    page.get_by_label("Your usual margin").fill(margin)
    press(page, "Plan the orders")


def test_the_example_shop_is_ordered_changed_and_downloaded_on_a_phone(page):
    page.set_viewport_size({"width": PHONE, "height": 900})
    page.goto("/")
    press(page, "Try a made-up farm shop")
    expect(cells(page, 2).first).to_contain_text("chance of running out")
    expect(
        page.get_by_text(re.compile(r"earns about [\d,.]+ more than not ordering"))
    ).to_be_visible()
    assert_accessible(page)
    page.get_by_label("Supplier", exact=True).select_option("Orchard Press")
    page.get_by_label("Store", exact=True).select_option("Harbour")
    expect(page.get_by_text("4 of 30 shown")).to_be_visible()
    page.get_by_label("Search").fill("ginger")
    expect(cells(page, 0)).to_have_count(1)
    cells(page, 0).click()
    opened = page.get_by_role("dialog", name="Ginger beer, Harbour")
    expect(opened.locator(".why").first).to_have_text(
        re.compile(r"Usually [\d.]+ a day;.* season \+\d+%.* on hand\.")
    )
    expect(opened.locator(".legendtext")).to_contain_text(["Holiday", "Forecast", "At closing"])
    page.get_by_label("Your quantity").fill("24")
    press(page, "Change")
    expect(opened).to_contain_text(re.compile(r"Yours gives up about \d+\.\d\d"))
    expect(opened.get_by_role("row")).to_contain_text(["Safety stock", "Your change", "Order24"])
    assert_accessible(page)
    press(page, "Close")
    expect(page.get_by_text("You changed 1, which gives up")).to_be_visible()
    book = openpyxl.load_workbook(io.BytesIO(downloaded(page, "Download for Excel")))
    (line,) = (
        row for row in book["Orchard Press"].values if row[2:4] == ("Ginger beer", "Harbour")
    )
    assert line[5:] == (2, 12, 24, 1.1, 26.4)
    press(page, "Send by supplier")
    bundle = zipfile.ZipFile(io.BytesIO(downloaded(page, "Download them all")))
    assert b",Harbour,24," in bundle.read("open_orders.csv")


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
def test_the_clothes_shop_is_marked_down_and_opened_in_its_model(page, width):
    page.set_viewport_size({"width": width, "height": 900})
    page.goto("/")
    with page.expect_response("**/v1/plan/clearance") as answered:
        press(page, "Try a made-up clothes shop")
    found = answered.value.json()
    expect(headline(page)).to_have_text(f"Mark down {found['styles_marked_down']} styles now")
    expect(page.get_by_text("12 of 12 shown")).to_be_visible()
    assert_accessible(page)
    book = openpyxl.load_workbook(io.BytesIO(downloaded(page, "Download for Excel")))
    style, _, _, _, current, price, *_ = list(book["Styles"].values)[1]
    cells(page, 0).first.click()
    opened = page.get_by_role("dialog", name=style)
    expect(opened).to_contain_text(f"Mark it down from {current:.2f} to {price:.2f} now")
    expect(opened.get_by_role("row")).to_have_count(6)
    page.get_by_role("link", name="Open its style as a broken assortment").click()
    expect(page.get_by_text("Assumed:")).to_have_count(2)
    expect(headline(page)).to_contain_text("Order nothing")


def test_a_clearance_asks_how_long_the_season_has_left(page):
    page.goto("/")
    choose_file(page, "Sales export", CLEARANCE_EXAMPLE["sales"])
    choose_file(page, "Item list", CLEARANCE_EXAMPLE["items"])
    expect(page.get_by_text("Item list, as it was read")).to_be_visible()
    press(page, "Plan the orders")
    press(page, "Clearance")
    press(page, "Work it out")
    expect(page.get_by_text("Mend the fields marked in red")).to_be_visible()
    page.get_by_label("Left of the season, in weeks").fill("1")
    press(page, "Work it out")
    expect(headline(page)).to_have_text("Mark down 1 style now")


def test_prices_ranges_and_the_backtest_come_from_the_same_files(page):
    page.goto("/")
    choose_file(page, "Sales export", example.PRICES_EXAMPLE["sales"])
    choose_file(page, "Item list", example.PRICES_EXAMPLE["items"])
    expect(page.get_by_text("Item list, as it was read")).to_be_visible()
    expect(page.get_by_label("Your usual margin")).to_have_count(0)
    press(page, "Plan the orders")
    for tab, words, model in (
        ("Prices", "with 1 new price", "pricing"),
        ("Range", "Keep every item", "assortment/substitution"),
        ("Orders", "Place 1 order", "newsvendor"),
    ):
        press(page, tab)
        expect(headline(page)).to_contain_text(words)
        expect(page.locator(".chart:visible")).to_have_count(int(tab != "Orders"))
        cells(page, 0).click()
        quantity = re.search(r"[Oo]rder (\d+)", page.locator("dialog .sentence").inner_text())[1]
        page.get_by_role("link", name="Open it in its model's page").click()
        expect(page).to_have_url(re.compile(f"#/{model}\\?"))
        expect(headline(page)).to_contain_text(f" {quantity} units")
        page.go_back()
    with page.expect_response("**/v1/plan") as replayed:
        press(page, "Backtest")
    rules = replayed.value.json()["backtest"]["rules"]
    gain = min(
        one["profit_given_up"] for one in rules if one["name"] not in ("plan", "perfect_foresight")
    )
    expect(headline(page)).to_contain_text(f"would have earned {gain:,.2f} more")
    assert_accessible(page)


def test_a_misread_export_is_mended_once_and_then_known(page):
    def export(days):
        rows = ([f"2026-03-{day:02}", "loaf", 7, 40] for day in range(1, days + 1))
        return workbook([["Date", "Item", "Qty", "Crates"], *rows])

    page.goto("/")
    choose_file(page, "Sales export", export(21))
    expect(page.get_by_text("21 rows, 147 units")).to_be_visible()
    expect(page.locator(".preview tbody tr").first).to_have_text("2026-03-01loaf740")
    page.get_by_label("Use of Crates").select_option("units")
    expect(page.get_by_text("21 rows, 840 units")).to_be_visible()
    expect(page.get_by_label("Use of Qty")).to_have_value("")
    page.get_by_label("Your usual margin").fill("0.5")
    page.get_by_label("Country").fill("Atlantis")
    press(page, "Plan the orders")
    expect(page.locator("[name=margin] + .error")).to_contain_text("Enter a percentage")
    page.get_by_label("Your usual margin").fill("50 %")
    press(page, "Plan the orders")
    expect(page.locator("[name=country] + .error")).to_contain_text("Must be a country")
    assert_accessible(page)
    page.get_by_label("Country").fill("germany")
    press(page, "Plan the orders")
    expect(headline(page)).to_have_text("Place 1 order for 22 Mar 2026")
    page.reload()
    choose_file(page, "Sales export", export(22))
    expect(headline(page)).to_have_text("Place 1 order for 23 Mar 2026")
    expect(cells(page, 1)).to_have_text("40")
    page.get_by_text("Your files and choices").click()
    expect(page.get_by_label("Country")).to_have_value("Germany")
    press(page, "Forget my choices")
    press(page, "Forget them")
    expect(page.get_by_label("Use of Qty")).to_have_value("units")


def test_a_doubt_is_answered_and_one_of_many_columns_left_out(page):
    rows = ([f"2026-03-{day:02}", 7, 3, 1] for day in (*range(1, 22), *range(15, 22)))
    page.goto("/")
    choose_file(page, "Sales export", workbook([["Date", "Rye", "Bun", "Waste"], *rows]))
    expect(page.get_by_text("28 rows, 231 units")).to_be_visible()
    assert_accessible(page)
    press(page, "They are further sales")
    expect(page.get_by_text("28 rows, 308 units")).to_be_visible()
    expect(page.get_by_role("group", name="stand twice")).to_have_count(0)
    page.get_by_label("Use of Waste").select_option("")
    expect(page.get_by_text("28 rows, 280 units")).to_be_visible()


def test_a_refused_export_still_shows_its_columns_and_its_text_stays_text(page):
    rows = "".join(f"2026-03-{day:02},{MARKUP},7,{day}\n" for day in range(1, 22))
    page.goto("/")
    script = (
        "text => { const d = new DataTransfer(); d.items.add(new File([text], 's')); return d }"
    )
    dropped = page.evaluate_handle(script, f"Date,Item,{MARKUP},y\n{rows}2026-03-02,x,{MARKUP}")
    page.locator(".drop").first.dispatch_event("drop", {"dataTransfer": dropped})
    expect(page.get_by_role("alert")).to_contain_text("Choose it in a drop-down")
    page.get_by_label(f"Use of {MARKUP}").select_option("units")
    page.get_by_label("Your usual margin").fill("50")
    press(page, "Plan the orders")
    expect(page.locator(".card", has_text="Rows that could not")).to_contain_text("<img src=x")
    cells(page, 0).filter(has_text=MARKUP).click()
    expect(page.get_by_role("dialog")).to_contain_text("Usually 7 a day")
    expect(page.locator("img")).to_have_count(0)


def test_a_quantity_is_changed_and_undone_by_keyboard(page):
    planned(page, SALES)
    expect(cells(page, 0)).to_have_text(["loaf", "bun"])
    suggested = cells(page, 1).first.inner_text()
    page.get_by_label("Search").focus()
    for _ in range(2):
        page.keyboard.press("Tab", delay=50)
    expect(cells(page, 0).first).to_be_focused()
    for key in ("ArrowRight", "Enter", "Control+a", "5", "Enter"):
        page.keyboard.press(key, delay=50)
    expect(cells(page, 2).first).to_contain_text(f"The plan said {suggested}.")
    expect(page.locator(".progress")).to_have_count(0)
    loaf = csv_rows(downloaded(page, "Download CSV").decode())[1]
    assert (loaf["Quantity"], loaf["The plan said"]) == ("5", suggested)
    cells(page, 0).first.press("Enter")
    expect(page.locator(".why").first).to_contain_text("Monday −")
    press(page, "Undo")
    expect(page.locator("dialog .sentence")).to_contain_text(f"Order {suggested};")


def test_long_work_can_be_cancelled_and_tried_again(page):
    page.route("**/v1/plan", lambda _: None, times=1)
    planned(page, SALES)
    expect(page.get_by_role("progressbar", name="Planning the orders")).to_be_visible()
    with page.expect_event("requestfailed"):
        press(page, "Cancel")
    press(page, "Try again")
    expect(headline(page)).to_contain_text("Place 2 orders")


def test_of_20_000_orders_few_are_drawn_and_details_come_when_opened(page, http):
    files, many = {"sales": SALES}, 20_000
    preview, plan = (
        http.post(f"/v1/{path}?margin=0.6", files=files).json() for path in ("plan/preview", "plan")
    )
    bun, loaf = plan["results"]
    results = [bun | {"item": f"b{at}", "quantity": at} for at in range(many - 1)]
    results.append(loaf | {"recent_sales": 300})
    page.route("**/plan/preview", lambda route: route.fulfill(json=preview | {"series": many}))
    page.route("**/plan", lambda route: route.fulfill(json=plan | {"results": results}), times=1)
    planned(page, SALES)
    expect(page.get_by_text("20,000 of 20,000 shown")).to_be_visible()
    expect(cells(page, 2).first).to_contain_text("against 300 lately")
    assert cells(page, 0).count() < 40
    cells(page, 0).first.click()
    expect(page.locator("dialog .js-plotly-plot")).to_have_count(2)
    press(page, "Close")
    page.get_by_role("columnheader", name="Order").click()
    expect(cells(page, 0).first).to_have_text("b0")


def test_a_named_driver_is_planned_and_a_weekly_export_gets_no_daily_choices(page):
    days = [
        f"2026-03-{day:02},loaf,{10 + 20 * (day % 3 == 0)},{day % 3 == 0}" for day in range(1, 32)
    ]
    header = "date,item,units,Market day"
    page.goto("/")
    choose_file(page, "Sales export", "\n".join([header, *days]))
    page.get_by_label("Your usual margin").fill("50")
    page.get_by_label("One order covers").fill("2")
    choose_file(page, "What is planned", "date,Market day\n2026-04-01,yes")
    expect(page.get_by_role("alert")).to_contain_text("No column is a driver")
    page.get_by_text("More options").click()
    page.get_by_label("Drivers").fill("Market day")
    page.keyboard.press("Tab")
    press(page, "Plan the orders")
    assert int(cells(page, 1).inner_text()) == pytest.approx(40, abs=6)
    page.reload()
    choose_file(page, "Sales export", "\n".join([header, *days[::7]]))
    expect(page.get_by_label("One order covers, in weeks")).to_have_value("1")
    expect(page.get_by_label("Your usual margin")).to_have_value("50")


def test_the_goods_are_asked_first_remembered_and_ordered_by_day(page):
    planned(page, SALES)
    expect(page.locator(".warning", has_text="Nothing says what kind")).to_be_visible()
    page.reload()
    page.get_by_label("Fresh every day").check()
    assert_accessible(page)
    choose_file(page, "Sales export", SALES)
    page.get_by_label("One order covers").fill("3")
    press(page, "Plan the orders")
    cells(page, 0).first.click()
    expect(page.locator("dialog tbody tr")).to_contain_text(["30 Mar", "31 Mar", "1 Apr"])
    assert_accessible(page)
    page.reload()
    expect(page.get_by_label("Fresh every day")).to_be_checked()
    choose_file(page, "Sales export", SALES)
    expect(page.get_by_text("Fresh goods are totals")).to_be_visible()
    expect(page.locator(".warning", has_text="Nothing says what kind")).to_have_count(0)


def test_an_old_export_is_pointed_out_and_today_is_not_remembered(page):
    page.clock.set_fixed_time("2026-04-09T12:00:00")
    planned(page, SALES)
    expect(page.get_by_text("as if placed on 30 Mar 2026, 10 days ago")).to_be_visible()
    press(page, "Plan for today")
    expect(headline(page)).to_have_text("Place 2 orders for 9 Apr 2026")
    expect(page.get_by_text("This export is old")).to_have_count(0)
    page.clock.set_fixed_time("2026-03-31T12:00:00")
    page.reload()
    choose_file(page, "Sales export", SALES)
    expect(headline(page)).to_have_text("Place 2 orders for 30 Mar 2026")
    expect(page.get_by_text("This export is old")).to_have_count(0)


def test_choices_that_the_second_release_stored_still_open_whole(page):
    options = {"margin": 0.6, "periods": 2, "country": "DE"}
    sales = {"columns": {"units": "units"}, "options": options, "files": ["sales"], "period": "day"}
    stored = {"any []": {"margin": 0.6, "country": "DE"}, 'sales ["date","item","units"]': sales}
    page.goto("/")
    page.evaluate("kept => localStorage['newsvendor-choices-1'] = JSON.stringify(kept)", stored)
    page.reload()
    with page.expect_response("**/v1/plan"):
        choose_file(page, "Sales export", SALES)
    expect(headline(page)).to_have_text("Place 2 orders for 30 Mar 2026 to 31 Mar 2026")
    assert page.evaluate("JSON.parse(localStorage['newsvendor-choices-1'])") == stored
