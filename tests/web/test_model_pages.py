import json
import subprocess
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from browser import (
    DESKTOP,
    MARKUP,
    PHONE,
    assert_accessible,
    assert_fits,
    choose_file,
    downloaded,
    press,
)
from files import csv_rows
from helpers import solve
from newsvendor.catalog.registry import MODELS
from servers import running_service

FORMS = [name for name in MODELS if name != "sensitivity"]


def test_every_question_leads_to_a_form_that_sends_its_example(page, subtests):
    # In one page, since loading the chart library takes longer than the rest.
    for name in FORMS:
        with subtests.test(name):
            check_question(page, name)


def check_question(page, name):
    page.goto("/#/questions")
    with page.expect_request(f"**/v1/{name}") as sent:
        page.locator(f'main a[href="#/{name}"]').click()
    request = sent.value.post_data_json
    request.pop("include", None)
    assert request == MODELS[name].example
    expect(page.locator(".sentence")).to_be_visible()
    expect(page.get_by_text("Still as in the example")).to_have_count(0)
    assert_fits(page)
    boxes = page.locator("main :is(input, select, textarea)")
    assert boxes.evaluate_all("boxes => boxes.every(box => box.labels.length || box.ariaLabel)")
    expect(page.get_by_text("Many at once")).to_have_count(int(MODELS[name].has_table))


OVERLAPS = """() => {
  const parts = [...document.querySelectorAll(
    "form :is(label, legend, input, select, textarea, summary, button, p)"
  )].filter((one) => one.checkVisibility() && !one.closest(".actions, .rows"));
  const boxes = parts.map((one) => one.getBoundingClientRect());
  const shared = (a, b, start, end) => Math.min(a[end], b[end]) - Math.max(a[start], b[start]);
  const meet = (a, b) => shared(a, b, "left", "right") > 1 && shared(a, b, "top", "bottom") > 1;
  return parts.flatMap((one, at) => parts.slice(0, at)
    .filter((other, before) => !other.contains(one) && meet(boxes[at], boxes[before]))
    .map((other) => [one, other].map((part) => part.outerHTML.slice(0, 80))));
}"""


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
def test_no_two_parts_of_a_form_overlap(page, width):
    page.set_viewport_size({"width": width, "height": 900})
    page.route(
        "**/v1/**",
        lambda route: route.abort() if route.request.method == "POST" else route.fallback(),
    )
    for name in FORMS:
        page.goto("/#/questions")
        page.locator(f'main a[href="#/{name}"]').click()
        expect(page.locator("form label").first).to_be_visible()
        assert page.evaluate(OVERLAPS) == [], name
        page.evaluate("document.querySelectorAll('details').forEach((one) => one.open = true)")
        assert page.evaluate(OVERLAPS) == [], name


@pytest.mark.usefixtures("without_charts")
def test_a_buyer_can_work_by_keyboard(page):
    page.goto("/#/questions")
    expect(page.locator("h1:visible")).to_be_focused()
    assert_accessible(page)
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator(".sentence")).to_have_text("Order 196 units; expect a profit of 5,565")
    for key in (*["Tab"] * 4, *"dear", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("[name=price] + .error")).to_contain_text("'dear' is not a number")
    expect(page.locator("[name=price]")).to_be_focused()
    for key in ("Control+a", *"60", "Enter"):
        page.keyboard.press(key)
    expect(page.locator(".sentence")).to_contain_text("Order nothing")


def test_a_folded_error_is_opened_and_the_shape_can_change(page):
    page.goto("/#/newsvendor")
    page.locator("[name=distribution]").select_option("poisson")
    folded = page.locator("[name=min_fill_rate]")
    folded.evaluate("box => box.value = 2")
    page.get_by_role("button", name="Get the answer").click()
    expect(folded).to_be_visible()
    folded.fill("0.99")
    folded.press("Enter")
    change = {"demand": {"distribution": "poisson", "mean": 200}, "min_fill_rate": 0.99}
    quantity = solve("newsvendor", MODELS["newsvendor"].example | change)["decision"]["quantity"]
    expect(page.locator(".sentence")).to_contain_text(f"Order {quantity:.0f} units")
    page.get_by_role("button", name="Plot").click()
    expect(page.locator(".card", has_text="What if?").locator(".js-plotly-plot")).to_have_count(2)


def test_text_stays_text_in_the_page_the_charts_and_curl(page):
    page.goto("/#/assortment/logit")
    page.get_by_label("Name, row 1").fill(MARKUP)
    page.get_by_role("button", name="Get the answer").click()
    expect(page.get_by_role("cell", name=MARKUP)).to_be_visible()
    expect(page.locator(".ytick", has_text="<img src=x")).to_be_visible()
    expect(page.locator(".results :is(img, a)")).to_have_count(0)
    page.get_by_role("button", name="Copy as curl").first.click()
    command = page.locator("pre:visible").inner_text()
    echoed = subprocess.run(
        ["sh", "-c", 'curl() { printf %s "$5"; }; ' + command], capture_output=True
    )
    assert json.loads(echoed.stdout)["products"][0]["id"] == MARKUP


@pytest.mark.usefixtures("without_charts")
def test_an_estimate_is_carried_into_its_question(page):
    page.goto("/#/demand/fit")
    page.get_by_role("link", name="Decide the order").click()
    press(page, "Get the answer")
    expect(page.locator(".sentence")).to_contain_text("Order ")
    expect(page.get_by_text("Still as in the example: Selling price 100;")).to_be_visible()
    page.get_by_label("From", exact=True).fill("87,5")
    with page.expect_request("**/v1/sensitivity") as sent:
        press(page, "Plot")
    assert sent.value.post_data_json["values"][::10] == [87.5, 125]


@pytest.mark.usefixtures("without_charts")
def test_rows_are_mended_and_shared_as_a_link(page):
    page.goto("/#/portfolio")
    page.get_by_label("Selling price, row 3").fill("dear")
    page.get_by_label("Demand › Shape, row 1").select_option("poisson")
    expect(page.get_by_label("Demand › Spread (sd), row 1")).to_be_disabled()
    page.get_by_role("button", name="Remove").nth(1).click()
    press(page, "Add a row")
    expect(page.get_by_label("Demand › Average, row 3")).to_be_empty()
    press(page, "Get the answer")
    expect(page.get_by_label("Selling price, row 2")).to_be_focused()
    page.keyboard.press("Control+a")
    page.keyboard.type("€ 30,50\n")
    coat, _, hat = MODELS["portfolio"].example["items"]
    items = [
        coat | {"demand": {"distribution": "poisson", "mean": coat["demand"]["mean"]}},
        hat | {"price": 30.5},
    ]
    expected = MODELS["portfolio"].example | {"items": items}
    profit = f"{solve('portfolio', expected)['expected_profit']:,.0f}"
    expect(page.locator(".sentence")).to_contain_text(profit)
    assert_accessible(page)
    press(page, "Copy link")
    link = page.locator("pre").first.inner_text()
    page.goto("about:blank")
    with page.expect_request("**/v1/portfolio") as sent:
        page.goto(link)
    assert sent.value.post_data_json == expected
    page.goto(link[:-20])
    expect(page.get_by_text("This link is damaged")).to_be_visible()


@pytest.mark.usefixtures("without_charts")
def test_a_page_offers_its_template_and_takes_a_table(page):
    page.goto("/#/newsvendor")
    template = downloaded(page, "Template as CSV").decode()
    choose_file(page, "A table", f"{template}{MARKUP},dear\r\n")
    expect(page.get_by_text("1 row solved, 1 failed.")).to_be_visible()
    expect(page.get_by_role("gridcell", name=MARKUP)).to_be_visible()
    assert_accessible(page)
    assert csv_rows(downloaded(page, "Download CSV").decode())[0]["decision.quantity"] == "196"


@pytest.mark.usefixtures("without_charts")
def test_a_table_may_have_the_forms_labels_and_says_first_what_it_left_out(page):
    page.set_viewport_size({"width": DESKTOP, "height": 900})
    page.goto("/#/newsvendor")
    header = "Name;Selling price;Purchase cost;Shape;Average;Stock on hand;Shelf"
    choose_file(page, "A table", f"{header}\nwinter parka, navy, XL;100;70;Poisson;1,200;50;B4\n")
    press(page, "The comma groups thousands")
    expect(page.get_by_role("alert")).to_contain_text("Not used: Shelf.")
    demand = {"distribution": "poisson", "mean": 1200}
    asked = {"price": 100, "cost": 70, "demand": demand, "order": {"on_hand": 50}}
    name, order = page.get_by_role("gridcell").first, page.get_by_role("gridcell").nth(1)
    expect(order).to_have_text(f"{solve('newsvendor', asked)['decision']['quantity']:,.0f}")
    expect(name).to_have_text("winter parka, navy, XL")
    assert name.evaluate("cell => cell.scrollWidth <= cell.clientWidth")


@pytest.mark.usefixtures("without_charts")
def test_the_form_outlasts_back_and_reload_and_names_what_is_left_of_the_example(page):
    page.goto("/#/newsvendor")
    expect(page.locator(".sentence")).to_be_visible()
    expect(page.get_by_text("Still as in the example")).to_have_count(0)
    page.locator("[name=price]").fill("120")
    page.locator("[name=mean]").fill("1 300")
    page.get_by_role("link", name="Questions").click()
    page.go_back()
    expect(page.locator("[name=mean]")).to_have_value("1300")
    page.reload()
    expect(page.locator("[name=price]")).to_have_value("120")
    left = "Purchase cost 70; Leftover value 25; Demand › Spread (sd) 15."
    expect(page.get_by_text(f"Still as in the example: {left}")).to_be_visible()
    page.get_by_role("button", name="Empty the form").dblclick()
    assert page.locator("form input").evaluate_all("boxes => boxes.every(box => !box.value)")
    press(page, "Undo that")
    for shape in ("uniform", "gamma"):
        page.locator("[name=distribution]").select_option(shape)
    expect(page.locator("[name=mean]")).to_have_value("1300")
    page.goto("/#/demand/fit")
    page.get_by_role("link", name="Decide the order").click()
    expect(page.locator("[name=distribution]")).to_have_value("quantiles")
    expect(page.locator("[name=price]")).to_have_value("120")
    page.goto("/#/newsvendor")
    press(page, "Back to the example")
    expect(page.locator(".sentence")).to_contain_text("Order 196 units")


@pytest.mark.usefixtures("without_charts")
def test_an_edit_or_cancel_stops_the_work_and_the_old_answer_is_marked(page):
    page.goto("/#/newsvendor")
    expect(page.locator(".sentence")).to_be_visible()
    page.route("**/v1/newsvendor", lambda _: None)
    for stop in (lambda: page.locator("[name=price]").fill("90"), lambda: press(page, "Cancel")):
        with page.expect_request("**/v1/newsvendor"):
            press(page, "Get the answer")
        with page.expect_event("requestfailed"):
            stop()
        expect(page.get_by_text("The form has changed since this answer")).to_be_visible()
        expect(page.locator("[inert] .sentence")).to_be_visible()


def opened(page, name, change):
    page.goto(f"/#/{name}?request={quote(json.dumps(MODELS[name].example | change))}")
    return solve(name, MODELS[name].example | change)


def test_a_reorder_shows_the_gap_before_its_delivery_and_varies_whole_periods(page):
    opened(page, "reorder", {"order": {"pack_size": 6}, "on_order": []})
    gap = "before an order placed now arrives is over 99%. It is likely at once."
    expect(page.locator(".answer .warning")).to_contain_text(gap)
    projection = page.locator(".card", has_text="The stock to expect")
    expect(projection.get_by_role("row")).to_have_count(1 + 5 + 7)
    expect(projection.get_by_role("row").nth(1)).to_have_text("Now000over 99%")
    assert_accessible(page)
    for field, values in (("lead_time", [3, 4, 5, 6, 7]), ("order.pack_size", [4, 5, 6, 7, 8])):
        page.get_by_label("Input to vary").select_option(field)
        with page.expect_request("**/v1/sensitivity") as sent:
            press(page, "Plot")
        assert sent.value.post_data_json["values"] == values


@pytest.mark.usefixtures("without_charts")
def test_an_objective_shows_its_own_value_and_messages_use_the_forms_words(page):
    answer = opened(page, "newsvendor", {"objective": {"type": "cvar", "tail": 0.1}})
    worst = f"The worst 10% of seasons average a profit of {answer['objective']['value']:,.0f}"
    expect(page.locator(".answer")).to_contain_text(worst)
    opened(page, "newsvendor", {"order": {"max_quantity": 50}})
    expect(page.get_by_text("The order is at “Largest order”.")).to_be_visible()


@pytest.mark.usefixtures("without_charts")
def test_it_asks_for_a_key_where_one_is_set(page):
    with running_service(api_keys="open-sesame") as guarded:
        page.goto(f"{guarded.url}/#/newsvendor")
        for key, hint in (("wrong", "this tab only"), ("open-sesame", "not accepted")):
            expect(page.locator("dialog[open]")).to_contain_text(hint)
            page.get_by_label("API key", exact=True).fill(key)
            page.keyboard.press("Enter")
        expect(page.locator(".sentence")).to_contain_text("Order 196 units")
        page.get_by_role("button", name="Copy as curl").first.click()
        expect(page.locator("pre:visible")).to_contain_text("X-API-Key: $NEWSVENDOR_API_KEY")


def test_try_it_out_works_in_swagger(page):
    page.goto("/docs")
    page.locator(".opblock-summary-control").first.click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"quantity": 196')
