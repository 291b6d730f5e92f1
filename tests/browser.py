"""Chromium, for tests and benchmarks."""

import os
import re
import shutil
from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

# The shell draws the same pages, for a third less work.
NAMES = (
    os.environ.get("CHROMIUM", "chromium-headless-shell"),
    *("chromium", "chromium-browser", "google-chrome"),
)
CHROMIUM = next(filter(None, map(shutil.which, NAMES)), None)
PHONE, DESKTOP = 375, 1280
MARKUP = "<img src=x onerror=alert(1)><a href='x'>it's</a>"

PATIENCE_MILLISECONDS = 90_000

expect.set_options(timeout=PATIENCE_MILLISECONDS)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=CHROMIUM, args=["--disable-quic", "--disable-gpu"]
        )


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def choose_file(page, label, content):
    content = content.encode() if isinstance(content, str) else content
    file = {"name": "file.csv", "mimeType": "text/csv", "buffer": content}
    page.get_by_label(label).and_(page.locator("[type=file]")).set_input_files(file)


def downloaded(page, button):
    with page.expect_download() as saved:
        press(page, button)
    return saved.value.path().read_bytes()


def assert_fits(page):
    """All is drawn, in words, and within the window."""
    expect(page.locator(".chart:visible:not(.js-plotly-plot)")).to_have_count(0)
    assert not re.search(r"\b(NaN|undefined|null)\b", page.locator("body").inner_text())
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def assert_accessible(page):
    assert_fits(page)
    results = Axe().run(page)
    assert not results.violations_count, results.generate_report()
