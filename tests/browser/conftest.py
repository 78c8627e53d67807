"""A real Chromium, and the built site served on this machine under a sub-path."""

import shutil
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SITE = ROOT / "docs" / "_build" / "html"
SUB_PATH = "/some/where/"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


class UnderSubPath(SimpleHTTPRequestHandler):
    """Serves the site below SUB_PATH and nothing above it, so that an absolute link fails."""

    def translate_path(self, path):
        inside = path.startswith(SUB_PATH)
        return super().translate_path(path.removeprefix(SUB_PATH) if inside else "missing")

    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    found = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
    if not (program := next(found, None)):
        pytest.skip("no browser: put chromium on PATH to test the site and the widgets")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture(scope="session")
def site(browser):
    """The address of the site as it was last built."""
    assert SITE.exists(), "The site is not built. `make test-site` builds and tests it."
    handler = lambda *args: UnderSubPath(*args, directory=SITE)  # noqa: E731
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}{SUB_PATH}"
        server.shutdown()


@pytest.fixture
def page(browser):
    with browser.new_context(viewport={"width": 1280, "height": 1000}) as context:
        yield context.new_page()


@pytest.fixture
def drag(page):
    """Drag a slider's handle with the mouse to the far end of its track."""

    def to_far_end(slider):
        handle = slider.locator(".noUi-handle")
        handle.hover()
        track, grip = slider.locator(".noUi-base").bounding_box(), handle.bounding_box()
        on_left = grip["x"] + grip["width"] / 2 < track["x"] + track["width"] / 2
        page.mouse.down()
        page.mouse.move(track["x"] + track["width"] * on_left, grip["y"] + 5, steps=3)
        page.mouse.up()

    return to_far_end
