"""The pages that integrators browse."""

from playwright.sync_api import expect

from browser import DESKTOP, press
from planning.shop import daily


def test_a_file_and_a_margin_are_enough_for_a_plan_on_the_docs_page(page):
    page.set_viewport_size({"width": DESKTOP, "height": 900})
    page.goto("/docs#/plan/plan")
    press(page, "Try it out")
    page.get_by_label("Request content type").select_option("multipart/form-data")
    sales = {"name": "sales.csv", "mimeType": "text/csv", "buffer": daily("{day},A,7").encode()}
    page.locator("[data-property-name=sales] input[type=file]").set_input_files(sales)
    page.locator("[data-property-name=margin] input[type=text]").fill("0.5")
    with page.expect_response("**/v1/plan") as answered:
        press(page, "Execute")
    assert answered.value.json()["results"][0]["quantity"] == 7
    expect(page.locator(".curl")).to_contain_text("margin=0.5")
    sent = page.locator(".curl").inner_text().split("-F '")[1:]
    given = {one.partition("=")[0] for one in sent if "='" not in one}
    assert given == {"sales", "margin", "periods", "backtest", "strict", "for_people"}


def test_redoc_asks_nothing_of_other_hosts(page):
    page.set_viewport_size({"width": DESKTOP, "height": 900})
    page.goto("/redoc")
    expect(page.get_by_text("API docs by Redocly")).to_be_visible()
    expect(page.get_by_alt_text("redocly logo")).to_have_count(0)
