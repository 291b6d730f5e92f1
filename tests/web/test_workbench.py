import json
import os
import shutil
import subprocess

import pytest
from playwright.sync_api import expect, sync_playwright

from files import csv_rows
from helpers import solve
from newsvendor.catalog.registry import MODELS
from newsvendor.planning import example
from servers import running_service

NAMES = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
CHROMIUM = next(filter(None, map(shutil.which, NAMES)), None)
FORMS = [name for name in MODELS if name != "sensitivity"]
MARKUP = "<img src=x onerror=alert(1)><a href='x'>it's</a>"

pytestmark = pytest.mark.skipif(
    not CHROMIUM, reason="No browser: install Chromium, or set CHROMIUM."
)
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-quic"])


@pytest.fixture(scope="module")
def context(browser, service):
    return browser.new_context(base_url=service.url, viewport={"width": 375, "height": 740})


@pytest.fixture
def page(context):
    """A phone-sized page that fails its test on a script error or a request to another host."""
    page, faults = context.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog.message))
    page.on(
        "request",
        lambda sent: (
            sent.url.startswith(("http://127.0.0.1", "blob:", "data:")) or faults.append(sent.url)
        ),
    )
    yield page
    page.close()
    assert not faults


@pytest.mark.parametrize("name", FORMS)
def test_every_question_leads_to_a_form_that_sends_its_example(page, name):
    page.goto("/")
    with page.expect_request(f"**/v1/{name}") as sent:
        page.locator(f'main a[href="#/{name}"]').click()
    request = sent.value.post_data_json
    request.pop("include", None)
    assert request == MODELS[name].example
    expect(page.locator(".sentence")).to_be_visible()
    expect(page.locator(".chart:not(.js-plotly-plot)")).to_have_count(0)
    assert not {"NaN", "undefined", "null"} & set(page.locator(".results").inner_text().split())
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    boxes = page.locator("main :is(input, select, textarea)")
    assert boxes.evaluate_all("boxes => boxes.every(box => box.labels.length)")


OVERLAPS = """() => {
  const parts = [...document.querySelectorAll(
    "form :is(label, legend, input, select, textarea, summary, button, p)"
  )].filter((one) => one.checkVisibility() && !one.closest(".actions"));
  const boxes = parts.map((one) => one.getBoundingClientRect());
  const shared = (a, b, start, end) => Math.min(a[end], b[end]) - Math.max(a[start], b[start]);
  const meet = (a, b) => shared(a, b, "left", "right") > 1 && shared(a, b, "top", "bottom") > 1;
  return parts.flatMap((one, at) => parts.slice(0, at)
    .filter((other, before) => !other.contains(one) && meet(boxes[at], boxes[before]))
    .map((other) => [one, other].map((part) => part.outerHTML.slice(0, 80))));
}"""


@pytest.mark.parametrize("width", [375, 1280])
def test_no_two_parts_of_a_form_overlap(page, width):
    page.set_viewport_size({"width": width, "height": 900})
    page.route(
        "**/v1/**",
        lambda route: route.abort() if route.request.method == "POST" else route.fallback(),
    )
    for name in (*FORMS, "plan"):
        page.goto("/")
        page.locator(f'main a[href="#/{name}"]').click()
        expect(page.locator("form label").first).to_be_visible()
        assert page.evaluate(OVERLAPS) == [], name
        page.evaluate("document.querySelectorAll('details').forEach((one) => one.open = true)")
        assert page.evaluate(OVERLAPS) == [], name


def test_a_buyer_can_work_by_keyboard(page):
    page.goto("/")
    expect(page.locator("h1")).to_be_focused()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator(".sentence")).to_have_text("Order 196 units; expect a profit of 5,565")
    for key in ("Tab", "Tab", *"dear", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("[name=price] + .error")).to_contain_text("Must be a number")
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
    page.locator(".entry [name=id]").first.fill(MARKUP)
    page.get_by_role("button", name="Get the answer").click()
    expect(page.get_by_role("cell", name=MARKUP)).to_be_visible()
    expect(page.locator(".ytick", has_text="<img src=x")).to_be_visible()
    expect(page.locator(".results :is(img, a)")).to_have_count(0)
    page.get_by_role("button", name="Copy as curl").first.click()
    command = page.locator("pre").first.inner_text()
    echoed = subprocess.run(
        ["sh", "-c", 'curl() { printf %s "$5"; }; ' + command], capture_output=True
    )
    assert json.loads(echoed.stdout)["products"][0]["id"] == MARKUP


def test_an_estimate_is_carried_into_its_question(page):
    page.goto("/#/demand/fit")
    page.get_by_role("button", name="Decide the order").click()
    expect(page.locator("[name=distribution]")).to_have_value("quantiles")
    page.get_by_role("button", name="Get the answer").click()
    expect(page.locator(".sentence")).to_contain_text("Order ")


def test_files_go_in_and_orders_come_out(page):
    page.goto("/#/plan")
    page.get_by_role("button", name="Plan the orders").click()
    expect(page.locator(".drop .error:visible")).to_contain_text("Send a file")
    sales = (example.EXAMPLE["sales"] + f"2026-03-02,loaf,{MARKUP}\n").encode()
    page.get_by_label("Sales export").set_input_files(
        {"name": "s.csv", "mimeType": "text/csv", "buffer": sales}
    )
    script = (
        "text => { const d = new DataTransfer(); d.items.add(new File([text], 'i.csv')); return d }"
    )
    dropped = page.evaluate_handle(script, example.EXAMPLE["items"])
    page.locator(".drop", has_text="Item list").dispatch_event("drop", {"dataTransfer": dropped})
    page.get_by_role("button", name="Plan the orders").click()
    expect(page.locator(".sentence")).to_contain_text("Place 2 orders for 2026-03-30")
    expect(
        page.locator(".card", has_text="past orders would").locator(".js-plotly-plot")
    ).to_be_visible()
    expect(page.locator(".card", has_text="Rows that could not")).to_contain_text("<img src=x")
    expect(page.locator(".card", has_text="What was read")).to_contain_text("units: units")
    with page.expect_download() as saved:
        page.get_by_role("button", name="Download CSV").click()
    assert [row["item"] for row in csv_rows(saved.value.path().read_text())] == ["bun", "loaf", ""]


def test_an_export_alone_gives_orders_once_its_columns_are_named(page):
    page.goto("/#/plan")
    sales = "a,b,c: net,d\n" + "".join(f"2026-03-{day:02},loaf,7,1\n" for day in range(1, 22))
    page.get_by_label("Sales export").set_input_files(
        {"name": "s.csv", "mimeType": "text/csv", "buffer": sales.encode()}
    )
    page.get_by_label("Service level").fill("0.8")
    page.get_by_text("More options").click()
    page.get_by_label("Columns", exact=True).fill("units: c: net\nitem: b")
    page.get_by_role("button", name="Plan the orders").click()
    expect(page.locator(".sentence")).to_have_text("Place 1 order for 2026-03-22")


def test_a_planned_driver_raises_the_order(page):
    page.goto("/#/plan")
    days = [
        f"2026-03-{day:02},loaf,{10 + 20 * (day % 3 == 0)},{day % 3 == 0}" for day in range(1, 32)
    ]
    files = {
        "Sales export": "\n".join(["date,item,units,Market day", *days]),
        "What is planned": "date,Market day\n2026-04-01,yes",
    }
    for label, text in files.items():
        file = {"name": "f.csv", "mimeType": "text/csv", "buffer": text.encode()}
        page.get_by_label(label).set_input_files(file)
    page.get_by_label("Service level").fill("0.5")
    page.get_by_text("More options").click()
    page.get_by_label("Drivers").fill("Market day")
    page.get_by_role("button", name="Plan the orders").click()
    order = page.locator(".card", has_text="Forecast").locator("tbody td").nth(1)
    assert int(order.inner_text()) == pytest.approx(30, abs=5)


def test_it_asks_for_a_key_where_one_is_set(page):
    with running_service(api_keys="open-sesame") as guarded:
        page.goto(f"{guarded.url}/#/newsvendor")
        for key, hint in (("wrong", "this tab only"), ("open-sesame", "not accepted")):
            expect(page.locator("dialog[open]")).to_contain_text(hint)
            page.get_by_label("API key", exact=True).fill(key)
            page.keyboard.press("Enter")
        expect(page.locator(".sentence")).to_contain_text("Order 196 units")
        page.get_by_role("button", name="Copy as curl").first.click()
        expect(page.locator("pre").first).to_contain_text("X-API-Key: $NEWSVENDOR_API_KEY")


def test_try_it_out_works_in_swagger(page):
    page.goto("/docs")
    page.locator(".opblock-summary-control").first.click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"quantity": 196')
