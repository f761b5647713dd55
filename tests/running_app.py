"""`forebuy app` on a loopback port, and a user at its page."""

import re
import subprocess
import sys
from contextlib import contextmanager
from typing import IO, NamedTuple

from browser import LAPTOP, visit
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

_IDLE = '[data-testid="stApp"][data-test-script-state="notRunning"]'
# A short run may never show on the page, so its end is read from the server's messages.
_END = ForwardMsg(script_finished=ForwardMsg.FINISHED_SUCCESSFULLY)
_LISTEN = """(end) => {
  const send = WebSocket.prototype.send;
  const pass = async ({ data }) => {
    const bytes = new Uint8Array(await new Blob([data]).arrayBuffer());
    const mayEnd = bytes.length < 300 && `,${bytes},`.includes(`,${end},`);
    if (mayEnd && (await window.endsRun([...bytes]))) window.runs += 1;
  };
  window.runs = 0;
  WebSocket.prototype.send = function (message) {
    this.addEventListener("message", pass);
    send.call(this, message);
  };
}"""
_WITH_A_CLOCK = """
import sys, threading, time
real = time.time
def follow():
    for line in sys.stdin:
        time.time = lambda days=int(line): real() + 86400 * days
threading.Thread(target=follow, daemon=True).start()
from forebuy.cli.main import main
main(sys.argv[1:])
"""
_STILL = """* { animation: none !important; transition: none !important; }
[data-testid="stStatusWidget"] { display: none; }"""
_TWO_FRAMES = "() => new Promise((go) => requestAnimationFrame(() => requestAnimationFrame(go)))"


def _ends_run(content):
    message = ForwardMsg.FromString(bytes(content))
    is_end = message.WhichOneof("type") == "script_finished"
    return is_end and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY


class Server(NamedTuple):
    """`clock` takes a line with the days by which the app's date is to be ahead."""

    url: str
    clock: IO[str]


@contextmanager
def app_server(folder=None):
    """An app that was started in `folder`."""
    command = [sys.executable, "-c", _WITH_A_CLOCK, "app", "--port", "0", "--no-browser"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=folder, text=True, **pipes) as server:
        try:
            said = ""
            while not (found := re.search(r"Forebuy is at (\S+)", said)):
                line = server.stderr.readline()
                assert line, f"the app ended: {said}"
                said += line
            yield Server(found[1], server.stdin)
        finally:
            server.kill()


class User:
    """Each action returns once the app has answered it."""

    def __init__(self, seen):
        self.seen, self.page = seen, seen.page
        self.page.expose_function("endsRun", _ends_run)
        self._settle()

    def load(self, url):
        """Reload the page, or with its bare address start afresh."""
        self.page.goto(url)
        self._settle()

    def _settle(self):
        # Without a graphics card, drawing a spinner takes more time than the work it stands for.
        self.page.add_style_tag(content=_STILL)
        self.page.wait_for_selector(".st-key-body .forebuy")
        self.page.wait_for_selector(_IDLE)
        self.page.evaluate(_LISTEN, list(_END.SerializeToString()))

    @contextmanager
    def _acting(self):
        before = self.page.evaluate("window.runs")
        yield
        self.page.wait_for_function("before => window.runs > before", arg=before, polling=50)
        self.page.evaluate(_TWO_FRAMES)
        self.page.wait_for_selector('[class*="st-key-job-"]', state="detached")
        self.page.wait_for_selector(_IDLE)

    def open(self, name):
        tab = self.page.locator(".st-key-bar").get_by_role("radio", name=name, exact=True)
        if not tab.is_checked():
            with self._acting():
                tab.click()

    def press(self, label):
        with self._acting():
            self.page.get_by_role("button", name=label).click()

    def type(self, label, value):
        with self._acting():
            self.field(label).fill(str(value))
            self.field(label).press("Enter")

    def paste(self, label, text):
        with self._acting():
            self.field(label).fill(text)
            self.page.locator(".brand").click()

    def pick(self, label, date):
        with self._acting():
            self.page.get_by_role("group", name=label).get_by_role("spinbutton").first.click()
            self.page.keyboard.type(date.replace("-", ""))
            self.page.locator(".brand").click()

    def choose(self, label, option):
        menu = self.page.get_by_role("combobox", name=label).first
        menu.scroll_into_view_if_needed()  # Scrolling would close it again.
        self.page.evaluate(_TWO_FRAMES)
        with self._acting():
            menu.click()
            self.page.get_by_role("option", name=option, exact=True).click()

    def slide(self, label, key="ArrowRight"):
        with self._acting():
            self.page.get_by_role("slider", name=label).press(key)

    def upload(self, place, files):
        """Drop `files`, by name, on an uploader such as "cost", "scenario" or "sales"."""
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

    def cell(self, item):
        """The field of its quantity, among the lines."""
        return self.page.locator(".st-key-grid-lines").get_by_label(f"Quantity of {item},")

    @property
    def lines(self):
        """The rows of the order list's grid, by heading."""
        self.page.wait_for_selector(".st-key-grid-lines tbody tr")
        return self.page.locator(".st-key-grid-lines tbody tr").evaluate_all(
            "rows => rows.map(row => Object.fromEntries([...row.cells].map("
            "cell => [cell.dataset.heading, cell.firstChild?.value || cell.textContent])))"
        )

    @property
    def facts(self):
        labels, values = (self.page.locator(f".facts {part}") for part in ("dt", ".value"))
        return dict(zip(labels.all_inner_texts(), values.all_inner_texts(), strict=True))


@contextmanager
def using(browser, url, viewport=LAPTOP):
    """A user who has just opened the app."""
    with visit(browser, url, viewport) as seen:
        yield User(seen)
