import pytest

from browser import CHROMIUM, PATIENCE_MILLISECONDS, PHONE, chromium


@pytest.fixture(scope="module")
def context(service):
    if not CHROMIUM:
        pytest.skip("No browser: install Chromium, or set CHROMIUM.")
    with chromium() as browser:
        phone = browser.new_context(base_url=service.url, viewport={"width": PHONE, "height": 740})
        phone.set_default_timeout(PATIENCE_MILLISECONDS)
        yield phone


@pytest.fixture
def page(context):
    """A phone-sized page that fails its test on a script error or a request to another host."""
    page, faults = context.new_page(), []

    def watch(request):
        if not request.url.startswith(("http://127.0.0.1", "blob:", "data:")):
            faults.append(request.url)

    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog.message))
    page.on("request", watch)
    yield page
    page.evaluate("localStorage.clear()")
    page.close()
    assert not faults


@pytest.fixture
def without_charts(page):
    """For tests of something else, as the chart library takes seconds to load."""
    stand_in = 'globalThis.Plotly = { react: (node) => node.classList.add("js-plotly-plot") };'
    page.route("**/plotly.js", lambda route: route.fulfill(body=stand_in))
