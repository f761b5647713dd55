"""Headless Chromium through Playwright, for the report's and the app's tests.

with chromium() as browser, visit(browser, url) as seen:
    seen.page.click(...)
    assert seen.errors == seen.outside_requests == []
"""

import os
import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field
from urllib.parse import urlsplit

import pytest

LAPTOP = {"width": 1280, "height": 800}
PHONE = {"width": 375, "height": 740}

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_FLAGS = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)
_PATIENCE_MS = 120_000


@contextmanager
def chromium():
    """The browser on PATH. Without one the test skips, except in CI, where it fails."""
    path = next(filter(None, map(shutil.which, _NAMES)), None)
    if path is None:
        reason = "there is no Chromium on PATH; install the chromium package"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


@dataclass
class Visit:
    """An open `page`, its console errors and dialogs, and what it asked of other places."""

    page: object
    errors: list = field(default_factory=list)
    outside_requests: list = field(default_factory=list)


@contextmanager
def visit(browser, url, viewport=LAPTOP):
    """Open `url`. A request for another file or another server is noted and never sent."""
    context = browser.new_context(viewport=viewport)
    context.set_default_timeout(_PATIENCE_MS)
    seen = Visit(context.new_page())

    def screen(route):
        asked, home = urlsplit(route.request.url), urlsplit(url)
        if asked == home or (home.netloc and asked[:2] == home[:2]):
            route.continue_()
        else:
            seen.outside_requests.append(route.request.url)
            route.abort()

    def note_console(message):
        if message.type == "error":
            seen.errors.append(message.text)

    def note_dialog(dialog):
        seen.errors.append(f"a dialog opened: {dialog.message}")
        dialog.dismiss()

    context.route("**/*", screen)
    seen.page.on("console", note_console)
    seen.page.on("dialog", note_dialog)
    seen.page.on("pageerror", lambda error: seen.errors.append(str(error)))
    try:
        seen.page.goto(url)
        yield seen
    finally:
        context.close()


@contextmanager
def visit_report(browser, path, viewport=LAPTOP):
    """Open a report's file, and wait until its charts are drawn."""
    with visit(browser, path.absolute().as_uri(), viewport) as seen:
        seen.page.wait_for_selector("body[data-drawn]")
        yield seen
