"""From an export to a download in Firefox. Playwright needs a build of its own, so this speaks
Marionette, the protocol that every Firefox has."""

import json
import shutil
import socket
import subprocess
import time
from contextlib import suppress

import pytest

from files import csv_rows
from servers import free_port
from web.buyer import items, sales

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
PATIENCE_SECONDS = 90


def until(found):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        with suppress(ConnectionError):
            if result := found():
                return result
        time.sleep(0.1)
    raise TimeoutError


class Marionette:
    def __init__(self, stream):
        self.stream = stream
        self._received()
        self.call("NewSession", timeouts={"implicit": 1000 * PATIENCE_SECONDS})

    def _received(self):
        length = b""
        while (byte := self.stream.read(1)).isdigit():
            length += byte
        return json.loads(self.stream.read(int(length)))

    def call(self, command, **arguments):
        message = json.dumps([0, 1, f"WebDriver:{command}", arguments]).encode()
        self.stream.write(b"%d:%b" % (len(message), message))
        self.stream.flush()
        *_, error, result = self._received()
        assert error is None, error["message"]
        return result

    def on(self, path, command, **arguments):
        (element,) = self.call("FindElement", using="xpath", value=path)["value"].values()
        return self.call(command, id=element, **arguments)


@pytest.fixture
def firefox(tmp_path):
    port, profile = free_port(), tmp_path / "profile"
    settings = {
        "marionette.port": port,
        "browser.download.folderList": 2,
        "browser.download.dir": str(tmp_path),
    }
    profile.mkdir()
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(one)});" for name, one in settings.items())
    (profile / "user.js").write_text("\n".join(lines))
    command = [FIREFOX, "--headless", "--marionette", "--no-remote", "--profile", profile]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            connection = until(lambda: socket.create_connection(("127.0.0.1", port)))
            with connection, connection.makefile("rwb") as stream:
                yield Marionette(stream)
        finally:
            process.terminate()


@pytest.mark.skipif(not FIREFOX, reason="Firefox is not installed.")
def test_an_export_is_planned_changed_and_downloaded(service, firefox, tmp_path):
    files = {tmp_path / "till.csv": sales(), tmp_path / "stock.csv": items()}
    for path, text in files.items():
        path.write_text(text)
    firefox.call("Navigate", url=service.url)
    firefox.on("//*[@id='file-sales']", "ElementSendKeys", text="\n".join(map(str, files)))
    firefox.on("//button[.='Plan the orders' and not(@disabled)]", "ElementClick")
    firefox.on("//*[@role='row'][contains(., 'TEA')]//*[@col-id='1']", "ElementClick")
    firefox.on("//*[@role='gridcell']//input", "ElementSendKeys", text="77")
    firefox.on("//button[.='Download CSV']", "ElementClick")
    saved = tmp_path / "orders.csv"
    rows = csv_rows(until(lambda: saved.exists() and saved.read_text("utf-8-sig")))
    assert {row["Item"]: row["Quantity"] for row in rows}["TEA"] == "77"
