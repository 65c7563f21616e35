"""Steps that browser tests share."""

import shutil
from urllib.parse import urlencode, urlsplit

from playwright.sync_api import expect

PATIENCE_MS = 60_000
COMPILING_MS = 300_000  # for a step that may have to wait for numba

expect.set_options(timeout=PATIENCE_MS)


def launch(playwright):
    """The system's Chromium, or else Playwright's. It can resolve no outside name."""
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    return playwright.chromium.launch(
        executable_path=next(found, None),
        args=["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"],
    )


def is_outside(url):
    parts = urlsplit(url)
    local = parts.hostname in ("127.0.0.1", "localhost")
    return parts.scheme in ("http", "https", "ws", "wss") and not local


def settle(page):
    """Wait until the page's script has run to its end."""
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")


def map_frame(page, key):
    """The inside of the map that `show_map` drew under `key`."""
    return page.frame_locator(f".st-key-map-{key} iframe")


def choose(page, label, option):
    """Pick an option of a select box."""
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option).first.click()


class Visitor:
    """A browser page, with a workspace of its own that the test can fill and read."""

    def __init__(self, page, server, lab):
        self.page = page
        self._url = server.url
        self._secret = lab.admit()
        self.workspace = lab.visit(self._secret)

    def open(self, path="", **query):
        """Go to a page, such as `open("solve", day=instance_id, run=run_id)`."""
        self.page.goto(f"{self._url}/{path}?{urlencode({'workspace': self._secret} | query)}")
        expect(self.page.locator(".st-key-heading")).to_be_visible()
        return self.page
