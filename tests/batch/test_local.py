"""Real worker processes on this machine, and what happens when they or the caller die."""

import os
import signal
import subprocess
import sys

import psutil
import pytest
from dask_cluster import wait_for
from small_batch import count_cores, run_batch, run_script, square, square_or_die
from small_catalogue import (
    assert_as_a_plain_loop,
    journalled,
    run_catalogue,
    some_items,
    write_base,
)

import forebuy
from forebuy.batch.local import LocalWorkers

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name == "nt", reason="POSIX signals")]

# It has no __main__ guard. The caller does one item at a time, so a longer step is a worker's.
KILLED_SCRIPT = """
import os, pathlib, signal, time, psutil, small_batch
print("started", flush=True)
steps = [0]
def progress(done, total):
    if done - steps[-1] > 1:
        print(done, *(child.pid for child in psutil.Process().children()), flush=True)
        os.kill(os.getpid(), signal.SIGKILL)
    steps.append(done)
    time.sleep(done**2 / 10_000)
journal = pathlib.Path("journal")
small_batch.run_batch(small_batch.square, 200, journal, workers=2, progress=progress)
"""
# Each worker gets the signal as soon as it exists, long before it can have set a handler.
INTERRUPTED_WORKERS = """
import os, signal, sys, psutil
sys.modules["psutil"], os.environ["PATH"] = None, ""
signal.signal(signal.SIGINT, signal.default_int_handler)
from forebuy.batch.local import LocalWorkers
from forebuy.batch.task import Task
sys.modules["psutil"] = psutil
workers = LocalWorkers(2, "math")
for child in psutil.Process().children():
    child.send_signal(signal.SIGINT)
print(workers.run(iter([[Task(0, abs, -5)]]), print))
workers.close()
"""


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_killed_caller_leaves_no_workers_and_resumes_with_no_row_lost_or_doubled(tmp_path):
    killed = run_script(KILLED_SCRIPT, tmp_path)
    assert (killed.returncode, killed.stderr) == (-signal.SIGKILL, "")
    started, done, *children = killed.stdout.split()
    assert started == "started"
    assert len(children) >= 2
    wait_for(lambda: all(is_gone(int(pid)) for pid in children))

    batch, results = run_batch(square, 200, tmp_path / "journal", workers=1)
    assert batch.reused == int(done) < 200
    assert sorted(map(int, journalled(tmp_path / "journal"))) == list(range(200))
    assert {place: row["square"] for place, row in results.items()} == {
        n: n * n for n in range(200)
    }


def test_workers_start_through_ctrl_c_and_end_without_psutil_or_pgrep_in_silence(tmp_path):
    run = run_script(INTERRUPTED_WORKERS, tmp_path)
    assert (run.stdout, run.stderr) == ("[(0, 5)]\n[]\n", "")


def test_ctrl_c_stops_quietly_and_keeps_what_is_finished(tmp_path):
    base, items, journal = write_base(tmp_path), some_items(1000), tmp_path / "out.csv.journal"
    items.to_csv(tmp_path / "items.csv", index=False)
    command = [sys.executable, "-m", "forebuy", "catalogue", base, "items.csv", "--out", "out.csv"]
    with subprocess.Popen(
        [*command, "--workers", "1"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as caller:
        try:
            wait_for(lambda: journal.exists() and journal.read_text().count("\n") > 3)
        finally:
            os.killpg(caller.pid, signal.SIGINT)
        said = caller.communicate(timeout=120)[1]
    assert caller.returncode == 130
    assert "run the same command" in said
    assert "Traceback" not in said
    assert not (tmp_path / "out.csv").exists()
    finished = items[items["item"].isin(journalled(journal))]
    assert run_catalogue(base, finished, journal=journal, workers=1).reused == len(finished) >= 3


@pytest.fixture
def prompt_workers(monkeypatch):
    """The caller does only the first item itself."""
    warm_up = LocalWorkers.warm_up
    monkeypatch.setattr(
        LocalWorkers, "warm_up", lambda self, tasks, to: warm_up(self, iter([next(tasks)]), to)
    )


def test_a_worker_leaves_the_other_cores_alone(prompt_workers):
    _, results = run_batch(count_cores, 4, workers=2)
    assert [results[place] for place in (1, 2, 3)] == [1, 1, 1]


def test_an_item_that_kills_its_worker_stops_no_other(prompt_workers, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "4")
    batch, results = run_batch(square_or_die, 6, workers=2)
    assert list(batch.failures) == [3]
    assert "worker died" in str(batch.failures[3])
    assert results == {n: {"square": n * n, "threads": "1" if n else "4"} for n in (0, 1, 2, 4, 5)}


def test_workers_plan_a_problem_that_holds_a_function(tmp_path, prompt_workers):
    path, items = write_base(tmp_path), some_items(4)
    base = forebuy.load(path).with_values({"forward": {"price": lambda cost: 0.98 * cost}})
    assert_as_a_plain_loop(forebuy.plan_catalogue(base, items, workers=2), path, items)
