"""Work in the background goes on through clicks, and really ends when it is stopped."""

import operator
import os
import threading
import time

import pytest
from app_pages import opened, press, text_on, turn_to

import forebuy
from forebuy.app import background
from forebuy.app.job import Job
from forebuy.app.order_list.draft import PLANNING, ListDraft
from forebuy.batch.dispatch import Executor
from forebuy.batch.run import BatchRun
from forebuy.store.examples import example_folder

pytestmark = pytest.mark.slow


def test_stopping_a_job_ends_its_worker_processes():
    workers, has_workers = set(), threading.Event()

    def keep(_, process):
        time.sleep(0.002)
        if process != os.getpid():
            workers.add(process)
            has_workers.set()

    def work(progress):
        executor = Executor(None, 2, progress)
        BatchRun(operator.call, range(100_000), lambda _: os.getpid, keep, executor).run()

    job = Job(work)
    assert has_workers.wait(40)
    job.stop()
    assert job.wait(60)
    assert 0 < job.steps[0] < job.steps[1] == 100_000
    for process in workers:
        with pytest.raises(ProcessLookupError):
            os.kill(process, 0)


def test_a_click_leaves_the_planning_alone_and_a_new_setting_stops_it(monkeypatch):
    def endless(progress):
        while True:
            progress(3, 33)
            time.sleep(0.005)

    monkeypatch.setattr(background, "PATIENCE", 0.05)
    monkeypatch.setattr(ListDraft, "planning", lambda _: endless)
    draft = ListDraft.of_example()
    app = opened("Orders", list=draft)
    first = draft.results[repr(PLANNING)]
    draft.change({"budget": 500})
    turn_to(turn_to(app, "Exports"), "Orders")
    assert draft.results[repr(PLANNING)] is first
    assert app.get("progress")[0].proto.text == "Planned item 3 of 33"
    press(app, "Stop")
    assert first.wait(60)
    assert "You stopped this" in text_on(app.run())
    press(app, "Start again")
    second = draft.results[repr(PLANNING)]
    assert not second.wait(0)
    draft.change({"currency": "£"})
    assert second.wait(60)


def test_a_solve_that_reports_no_progress_is_stopped_too():
    problem = forebuy.load(example_folder("retailer") / "scenario.toml")
    is_stopped, solved = threading.Event(), []

    def work(_):
        is_stopped.wait()
        solved.append(forebuy.solve(problem))

    job = Job(work)
    job.stop()
    is_stopped.set()
    assert job.wait()
    assert solved == []
