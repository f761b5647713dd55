"""How long the app takes to answer a slider: the server's part, and the whole in a browser."""

import importlib.util
import logging
import shutil
import statistics
import sys
from collections.abc import Iterator
from functools import partial

from streamlit.testing.v1 import AppTest

from bench.measure import REFERENCE, Measurement, seconds
from forebuy.app.draft import Draft
from forebuy.app.server import SCRIPT

TITLE = "The app"
# The page keeps the time itself, as asking it from outside would add to the figure.
_STOPWATCH = """() => {
  addEventListener("keydown", () => { window.pressed = performance.now(); }, true);
  new MutationObserver((changes) => {
    if (changes.some((change) => change.target.closest?.(".js-plotly-plot"))) {
      window.drawn = performance.now();
    }
  }).observe(document.body, { childList: true, subtree: true, attributes: true });
}"""
_SETTLED = "() => window.drawn > window.pressed && performance.now() - window.drawn > 1000"


def _update_seconds(example: str) -> float:
    """The slower of the two sliders. Every move is to a new value, so each one solves."""
    app = AppTest.from_file(str(SCRIPT), default_timeout=120)
    app.session_state["draft"] = draft = Draft.of_example(example)
    app.session_state["page"] = "Plan"
    app.run()

    def move(place: int) -> None:
        before, slider = draft.plan().expected_profit, app.slider[place]
        slider.set_value(slider.value + slider.step).run()
        if app.exception or draft.plan().expected_profit == before:
            raise RuntimeError(f"the slider did not update the {example} plan")

    return max(seconds(partial(move, place)) for place in range(len(app.slider)))


def _browser_seconds() -> float:
    """The slower of the oil example's sliders, from a key press to the last chart drawn."""
    sys.path.append(str(REFERENCE.parent))
    from browser import chromium, visit
    from running_app import app_server

    with chromium() as browser, app_server() as server, visit(browser, server.url) as seen:
        page = seen.page
        page.get_by_role("radio", name="One item").click()
        page.wait_for_selector(".js-plotly-plot")
        page.evaluate(_STOPWATCH)

        def move(slider) -> float:
            slider.press("ArrowRight")
            page.wait_for_function(_SETTLED, polling=250)
            return page.evaluate("window.drawn - window.pressed") / 1000

        sliders = page.get_by_role("slider").all()
        return max(statistics.median(move(slider) for _ in range(5)) for slider in sliders)


def run() -> Iterator[Measurement]:
    # Streamlit warns when a session is set up from outside a page.
    logging.getLogger("streamlit.runtime.scriptrunner_utils.script_run_context").disabled = True
    for example in ("oil", "manufacturer", "retailer"):
        name = f"a slider's update, {example} example, the server's part alone"
        yield Measurement(name, _update_seconds(example), "s", at_most=1)
    if shutil.which("chromium") and importlib.util.find_spec("playwright"):
        name = "the oil example in Chromium, from the key to the last chart drawn"
        yield Measurement(name, _browser_seconds(), "s", at_most=1)
    else:
        print("  Not timed in a browser: that needs Chromium and the test extra.")
