"""Opens reports in headless Chromium."""

import shutil
from contextlib import contextmanager

import pytest

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
DESKTOP, PHONE = 1280, 375


@contextmanager
def chromium():
    """A browser, or a skip where there is none."""
    api = pytest.importorskip("playwright.sync_api", reason="needs playwright")
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs chromium on PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


def open_cleanly(browser, path, width):
    """Open a page offline, and assert that it asks for nothing, logs nothing, and fits the screen."""
    tab = browser.new_context(viewport={"width": width, "height": 800}, offline=True).new_page()
    faults, requests = [], []
    for event in ("console", "pageerror", "dialog"):
        tab.on(event, lambda fault: faults.append(fault))
    tab.on("request", lambda request: requests.append(request.url))
    tab.goto(path.as_uri())
    assert not faults
    assert len([url for url in requests if not url.startswith("data:")]) == 1
    assert tab.evaluate("document.documentElement.scrollWidth") <= width
    assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    return tab
