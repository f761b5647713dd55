"""`forebuy app` on a loopback port, and a user at its page."""

import re
import subprocess
import sys
from contextlib import contextmanager

from browser import LAPTOP, visit

_IDLE = '[data-testid="stApp"][data-test-script-state="notRunning"]'
# The app's state goes on in an attribute, and a short run is over before anyone could poll it.
_COUNT_RUNS = """() => {
  const app = document.querySelector('[data-testid="stApp"]');
  window.runs = 0;
  new MutationObserver(() => { window.runs += app.dataset.testScriptState === "notRunning"; })
    .observe(app, { attributeFilter: ["data-test-script-state"] });
}"""


@contextmanager
def app_server(folder=None):
    """The address of an app that was started in `folder`."""
    command = [sys.executable, "-m", "forebuy", "app", "--port", "0", "--no-browser"]
    quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=folder, text=True, **quiet) as server:
        try:
            said = ""
            while not (found := re.search(r"Forebuy is at (\S+)", said)):
                line = server.stderr.readline()
                assert line, f"the app ended: {said}"
                said += line
            yield found[1]
        finally:
            server.kill()


class User:
    """Each action returns once the app has answered it."""

    def __init__(self, seen):
        self.seen, self.page = seen, seen.page
        self.page.wait_for_selector(".facts")
        self.page.wait_for_selector(_IDLE)
        self.page.evaluate(_COUNT_RUNS)

    @contextmanager
    def _acting(self):
        before = self.page.evaluate("window.runs")
        yield
        self.page.wait_for_function("before => window.runs > before", arg=before)
        self.page.wait_for_selector(_IDLE)

    def open(self, name):
        with self._acting():
            self.page.locator(".st-key-page").get_by_text(name, exact=True).click()

    def press(self, label):
        with self._acting():
            self.page.get_by_role("button", name=label).click()

    def type(self, label, value):
        with self._acting():
            self.field(label).fill(str(value))
            self.field(label).press("Enter")

    def choose(self, label, option):
        with self._acting():
            self.page.get_by_role("combobox", name=label).first.click()
            self.page.get_by_role("option", name=option, exact=True).click()

    def slide(self, label, key="ArrowRight"):
        with self._acting():
            self.page.get_by_role("slider", name=label).press(key)

    def upload(self, place, files):
        """Drop `files`, by name, on the "cost", "demand" or "scenario" uploader."""
        parts = [{"name": n, "mimeType": "text/plain", "buffer": c} for n, c in files.items()]
        with self._acting():
            self.page.locator(f'[class*="st-key-upload-{place}"] input').set_input_files(parts)

    def download(self, label, folder):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=label).click()
        path = folder / started.value.suggested_filename
        started.value.save_as(path)
        return path

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    @property
    def text(self):
        return self.page.locator('[data-testid="stMain"]').inner_text()

    @property
    def facts(self):
        labels, values = (self.page.locator(f".facts {part}") for part in ("dt", ".value"))
        return dict(zip(labels.all_inner_texts(), values.all_inner_texts(), strict=True))


@contextmanager
def using(browser, url, viewport=LAPTOP):
    """A user who has just opened the app."""
    with visit(browser, url, viewport) as seen:
        yield User(seen)
