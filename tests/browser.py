"""Headless Chromium through Playwright, for the report's and the app's tests.

with chromium() as browser, visit(browser, url) as seen:
    seen.page.click(...)
    assert seen.errors == seen.outside_requests == []
"""

import os
import re
import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field
from urllib.parse import urlsplit

import pytest

LAPTOP = {"width": 1280, "height": 800}
PHONE = {"width": 375, "height": 740}

_NAMES = ("chromium", "chromium-browser", "google-chrome")
# This list replaces Playwright's own, so it repeats the features that call other computers.
_FEATURES_OFF = (
    *("AimEnabled", "LensOverlay", "MediaRouter", "NetworkTimeServiceQuerying"),
    *("OptimizationHints", "PreconnectToSearch", "HttpsUpgrades", "PaintHolding"),
    # Each window would start web pages for a toolbar that nobody sees.
    *("InitialWebUI", "PreloadTopChromeWebUI", "SpareRendererForSitePerProcess"),
    *("WebUIOmniboxAimPopup", "WebUIOmniboxFullPopup", "WebUIOmniboxPopup", "WebUIReloadButton"),
)
_FLAGS = (
    f"--disable-features={','.join(_FEATURES_OFF)}",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
    "--disable-software-rasterizer",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)
NO_OPTIMISING = "--js-flags=--no-turbofan --no-maglev"
"""No test's script runs for long enough to repay an optimising compiler."""
_PATIENCE_MS = 120_000


@contextmanager
def chromium(*flags):
    """The browser on PATH. Without one the test skips, except in CI, where it fails."""
    path = next(filter(None, map(shutil.which, _NAMES)), None)
    if path is None:
        reason = "there is no Chromium on PATH; install the chromium package"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=[*_FLAGS, *flags])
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

    home = urlsplit(url)
    own = re.escape(f"{home.scheme}://{home.netloc}/") if home.netloc else f"{re.escape(url)}$"

    def refuse(route):
        seen.outside_requests.append(route.request.url)
        route.abort()

    def note_console(message):
        if message.type == "error":
            seen.errors.append(message.text)

    def note_dialog(dialog):
        seen.errors.append(f"a dialog opened: {dialog.message}")
        dialog.dismiss()

    context.route(re.compile(f"^(?!{own})"), refuse)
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
