"""Real worker processes on this machine, and what happens when they or the caller die."""

import os
import signal
import subprocess
import sys

import psutil
import pytest
from dask_cluster import wait_for
from small_catalogue import (
    assert_as_a_plain_loop,
    journalled,
    run_catalogue,
    some_items,
    write_base,
)

import forebuy
from forebuy.batch.local import LocalWorkers

# It has no __main__ guard. The caller plans one item at a time, so a longer step is a worker's.
KILLED_SCRIPT = """
import os, signal, time, forebuy, psutil
print("started", flush=True)
steps = [0]
def progress(done, total):
    if done - steps[-1] > 1:
        print(done, *(child.pid for child in psutil.Process().children()), flush=True)
        os.kill(os.getpid(), signal.SIGKILL)
    steps.append(done)
    time.sleep(done**2 / 10_000)
forebuy.plan_catalogue("base.toml", "items.csv", journal="journal", workers=2, progress=progress)
"""


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_killed_caller_leaves_no_workers_and_resumes_with_no_row_lost_or_doubled(tmp_path):
    base, items, journal = write_base(tmp_path), some_items(150), tmp_path / "journal"
    items.to_csv(tmp_path / "items.csv", index=False)
    (tmp_path / "script.py").write_text(KILLED_SCRIPT)
    command = [sys.executable, "script.py"]
    killed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert killed.returncode == -signal.SIGKILL, killed.stderr
    started, done, *children = killed.stdout.split()
    assert started == "started"
    assert len(children) >= 2
    wait_for(lambda: all(is_gone(int(pid)) for pid in children))

    result = run_catalogue(base, tmp_path / "items.csv", journal=journal, workers=1)
    assert result.reused == int(done) < len(items)
    assert sorted(journalled(journal)) == list(items["item"])
    assert_as_a_plain_loop(result.frame, base, items)


def test_ctrl_c_stops_quietly_and_keeps_what_is_finished(tmp_path):
    base, items, journal = write_base(tmp_path), some_items(3000), tmp_path / "out.csv.journal"
    items.to_csv(tmp_path / "items.csv", index=False)
    command = [sys.executable, "-m", "forebuy", "catalogue", base, "items.csv", "--out", "out.csv"]
    with subprocess.Popen(
        [*command, "--workers", "2"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as caller:
        try:
            wait_for(lambda: journal.exists() and journal.read_text().count("\n") > 3)
        finally:
            os.killpg(caller.pid, signal.SIGINT)  # As a terminal does: the workers get it too.
        said = caller.communicate(timeout=120)[1]
    assert caller.returncode == 130
    assert "run the same command" in said
    assert "Traceback" not in said
    assert not (tmp_path / "out.csv").exists()
    # Workers finish in any order, so the finished items need not be the first ones.
    finished = items[items["item"].isin(journalled(journal))]
    assert run_catalogue(base, finished, journal=journal, workers=1).reused == len(finished) >= 3


@pytest.fixture
def prompt_workers(monkeypatch):
    """The caller plans only the first item itself."""
    warm_up = LocalWorkers.warm_up
    monkeypatch.setattr(
        LocalWorkers, "warm_up", lambda self, tasks, to: warm_up(self, iter([next(tasks)]), to)
    )


def test_an_item_that_kills_its_worker_stops_no_other(tmp_path, prompt_workers, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "4")
    caller = os.getpid()

    def price(cost):
        if os.getpid() != caller:
            assert os.environ["OPENBLAS_NUM_THREADS"] == "1"
            if cost > 4.4:
                os._exit(1)
        return 0.98 * cost

    path = write_base(tmp_path)
    base = forebuy.load(path).with_values({"forward": {"price": price}})
    items = some_items(6).assign(**{"now.cost": [3, 3, 3, 4.5, 3, 3]})
    result = forebuy.plan_catalogue(base, items, workers=2)
    assert "worker died" in result["error"][3]
    assert_as_a_plain_loop(result.drop(3), path, items.drop(3))
