"""How long the app takes to answer a slider, from the new value to the last chart sent."""

import logging
from collections.abc import Iterator
from functools import partial

from streamlit.testing.v1 import AppTest

from bench.measure import Measurement, seconds
from forebuy.app.draft import Draft
from forebuy.app.server import SCRIPT


def _update_seconds(example: str) -> float:
    """The slower of the two sliders. Every move is to a new value, so each one solves."""
    app = AppTest.from_file(str(SCRIPT), default_timeout=120)
    app.session_state["draft"] = draft = Draft.of_example(example)
    app.run()

    def move(place: int) -> None:
        before, slider = draft.plan().expected_profit, app.slider[place]
        slider.set_value(slider.value + slider.step).run()
        if app.exception or draft.plan().expected_profit == before:
            raise RuntimeError(f"the slider did not update the {example} plan")

    return max(seconds(partial(move, place)) for place in range(len(app.slider)))


def run() -> Iterator[Measurement]:
    # Streamlit warns when a session is set up from outside a page.
    logging.getLogger("streamlit.runtime.scriptrunner_utils.script_run_context").disabled = True
    for example in ("oil", "manufacturer", "retailer"):
        name = f"a slider's update, {example} example, in the server"
        yield Measurement(name, _update_seconds(example), "s", at_most=1)
