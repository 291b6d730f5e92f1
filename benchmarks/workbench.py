"""The workbench's table of orders in Chromium, for a small shop and for a chain."""

import tempfile
from functools import partial
from pathlib import Path

from benchmarks.chains import write_example
from benchmarks.measuring import duration, header, ratio, row, seconds
from playwright.sync_api import expect

from browser import DESKTOP, chromium, press
from servers import running_service

STORES, DAYS = 20, 56
# Each is timed in the page, until the frame after the table has changed.
_TIMED = """async (action) => {
  const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const shown = () => document.querySelector(".grid").innerText;
  const [before, start] = [shown(), performance.now()];
  const set = (selector, value, kind) => {
    const box = document.querySelector(selector);
    box.value = value;
    box.dispatchEvent(new Event(kind));
  };
  if (action === "Sort") document.querySelectorAll(".ag-header-cell-label")[1].click();
  if (action === "Filter by store") set(".tools select", "S3", "change");
  if (action === "Search") set("[type=search]", "00007", "input");
  do await frame(); while (shown() === before);
  return (performance.now() - start) / 1000;
}"""


def measure(page, folder, items):
    write_example(folder, items=items, stores=STORES, days=DAYS)
    page.goto("/")
    for zone in ("sales", "items"):
        page.locator(f"#file-{zone}").set_input_files(folder / f"{zone}.csv")
        expect(page.locator(f"[data-file={zone}]")).to_be_visible(timeout=120_000)

    def until(selector, action):
        action()
        page.locator(selector).first.wait_for(timeout=300_000)

    first = page.locator(".grid .name").first
    found = {
        "Plan": seconds(partial(until, ".grid .name", partial(press, page, "Plan the orders")), 1)
    }
    found |= {one: page.evaluate(_TIMED, one) for one in ("Sort", "Filter by store", "Search")}
    found["Open an order"] = seconds(partial(until, "dialog .js-plotly-plot", first.click), 1)
    return found


def main():
    with running_service() as service, chromium() as browser, tempfile.TemporaryDirectory() as name:
        window = {"base_url": service.url, "viewport": {"width": DESKTOP, "height": 900}}
        few, many = (measure(browser.new_page(**window), Path(name), items) for items in (10, 1000))
    header("In the workbench", "200 orders", "20,000 orders", "Ratio")
    for action in few:
        row(
            action, duration(few[action]), duration(many[action]), ratio(many[action] / few[action])
        )
