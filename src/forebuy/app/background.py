"""Work that goes on while the user clicks elsewhere, with its progress and a button to stop it."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import streamlit as st

from forebuy.app.display import say
from forebuy.app.form import Form
from forebuy.app.job import Job
from forebuy.summary import Progress

_Done = TypeVar("_Done")
PATIENCE: float | None = 1.0
"""The seconds that a page waits for new work, so that quick work shows no bar."""
_SECONDS_BETWEEN_LOOKS = 0.5


class Stages(NamedTuple):
    """What the bar says before the first step, of each `step`, and after the last."""

    before: str = "Starting"
    step: str = "Step"
    after: str = "Finishing"

    def at(self, done: int, total: int) -> str:
        """The words once `done` steps are behind."""
        if not done:
            return self.before
        return f"{self.step} {done:,} of {total:,}" if done < total else self.after


def in_background(
    draft: Form,
    name: object,
    work: Callable[[Progress], _Done],
    stages: Stages,
    button: str = "",
) -> _Done | None:
    """What `work` gives or raises. Until then it is None, and the page shows how far it is.

    The work starts at once, or when its `button` is pressed. It runs once for each `name` until
    the draft changes, which stops it. It must not call Streamlit.
    """
    key = repr(name)

    def start() -> None:
        draft.results[key] = job = Job(work)
        job.wait(PATIENCE)

    if key not in draft.results and not button:
        start()
    job: Job[_Done] | None = draft.results.get(key)
    if job and not job.wait(0):
        st.fragment(_show_progress, run_every=_SECONDS_BETWEEN_LOOKS)(job, stages, key)
        return None
    if job and not job.is_stopped:
        return job.result()
    if job:
        say("You stopped this before it was done.", "note")
    st.button(button or "Start again", f"start-{key}", type="primary", on_click=start)
    return None


def _show_progress(job: Job[Any], stages: Stages, key: str) -> None:
    if job.wait(0):
        st.rerun()
    done, total = job.steps
    with st.container(key=f"job-{key}", horizontal=True, vertical_alignment="bottom"):
        words = "Stopping" if job.is_stopped else stages.at(done, total)
        st.progress(min(done / max(total, 1), 1.0), words)
        st.button("Stop", f"stop-{key}", on_click=job.stop, disabled=job.is_stopped)
