"""A real scheduler and worker processes, all on loopback."""

import math
import shutil
import socket
import subprocess
import sys

import pandas as pd
import psutil
import pytest
from dask_cluster import HOST, LOOPBACK_ONLY, LoopbackCluster, wait_for
from small_batch import run_batch, run_script
from small_catalogue import assert_same_plans, journalled, some_items, write_base
from support import ROOT

import forebuy
from forebuy.batch import cluster as cluster_module
from forebuy.batch.remote import BUILD, run_packed
from forebuy.errors import ForebuyError
from forebuy.store.examples import write_example

pytestmark = pytest.mark.slow
# The cluster extra does not install it, but the app's does, and pandas then keeps text in it.
NO_PYARROW = 'sys.modules["pyarrow"] = None'


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    with LoopbackCluster(tmp_path_factory.mktemp("cluster")) as cluster:
        yield cluster
        assert "NOT LOOPBACK" not in cluster.logs()


@pytest.fixture
def cluster(scheduler):
    """The scheduler, with no workers."""
    yield scheduler
    for worker in scheduler.processes[1:]:
        worker.kill()
        worker.wait()
    workers = len(scheduler.processes) - 1
    wait_for(lambda: scheduler.logs().count("Remove worker") == workers)


@pytest.fixture
def command(tmp_path):
    some_items(3).to_csv(tmp_path / "items.csv", index=False)
    files = [write_base(tmp_path), tmp_path / "items.csv", "--out", tmp_path / "out.csv"]
    return ["catalogue", *files, "--scheduler"]


def test_workers_need_no_files_or_pyarrow_and_one_may_die(cluster, tmp_path):
    folder = tmp_path / "data"
    write_example(folder, "catalogue")
    numbers = pd.RangeIndex(24)
    items = pd.DataFrame({"item": numbers.map(str), "now.inventory": 20 * numbers, "horizon": 2})
    items["demand.item"] = ["00123", "CU-15", "00310"] * 8
    items["cost.column"] = ["copper"] * 23 + ["invented_copper"]  # The last is fitted by a worker.
    # Items borrow from each other, so the plans to match are those of a local catalogue.
    local = forebuy.plan_catalogue(folder / "base.toml", items, workers=1)
    plans = [row | {"warnings": [row["warnings"]]} for row in local.to_dict("records")]
    victim, _ = cluster.add_workers(2, setup=NO_PYARROW)
    listening = [
        connection.laddr.ip
        for process in cluster.processes[:1] + cluster.processes[-2:]
        for connection in psutil.Process(process.pid).net_connections()
        if connection.status == psutil.CONN_LISTEN
    ]
    assert set(listening) == {HOST}

    def progress(done, _):
        shutil.rmtree(folder, ignore_errors=True)
        if done >= 8:
            victim.kill()

    journal = tmp_path / "journal"
    result = forebuy.plan_catalogue(
        folder / "base.toml", items, journal=journal, scheduler=cluster.address, progress=progress
    )
    assert victim.wait() != 0
    assert list(result["item"]) == list(items["item"])
    assert_same_plans(result, plans)
    assert sorted(journalled(journal)) == sorted(items["item"])


def test_another_version_is_named_and_the_client_stays_on_loopback(cluster, command):
    cluster.add_workers(1, setup="import forebuy; forebuy.__version__ = '0.0.1'")
    program = LOOPBACK_ONLY + "from forebuy.cli.main import main; main()"
    run = subprocess.run(
        [sys.executable, "-c", program, *command, cluster.address], capture_output=True, text=True
    )
    assert run.returncode == 2
    assert run.stderr.startswith(f"Error: The worker at tcp://{HOST}:")
    assert f"has Forebuy 0.0.1, and this is Forebuy {forebuy.__version__}" in run.stderr
    assert run.stderr.count("\n") == 1


def test_a_worker_that_joins_late_checks_its_own_version():
    with pytest.raises(ForebuyError, match=r"this is Forebuy 0\.0\.1"):
        run_packed(BUILD._replace(version="0.0.1"), b"")
    with pytest.raises(ForebuyError, match="from another commit"):
        run_packed(BUILD._replace(digest="older"), b"")


def test_workers_with_several_threads_are_pointed_out(cluster):
    cluster.add_workers(1, threads=2)
    batch, results = run_batch(math.factorial, 5, scheduler=cluster.address)
    assert results == {0: 1, 1: 1, 2: 2, 3: 6, 4: 24}
    assert [(each.code, each.facts["threads"]) for each in batch.warnings] == [("batch.threads", 2)]


def test_a_scheduler_with_no_workers_says_so(cluster, command, cli, monkeypatch):
    monkeypatch.setattr(cluster_module, "SECONDS_FOR_A_FIRST_WORKER", 0.0)
    run = cli(*command, cluster.address)
    assert run.code == 2
    assert f"`dask worker {cluster.address} --nworkers=-1 --nthreads 1`" in run.err


@pytest.mark.parametrize("listens", [False, True])
def test_an_unreachable_or_silent_scheduler_says_so(command, cli, monkeypatch, listens):
    monkeypatch.setattr(cluster_module, "SECONDS_TO_ANSWER", 0.3)
    with socket.socket() as port:
        port.bind((HOST, 0))
        if listens:
            port.listen()
        address = f"tcp://{HOST}:{port.getsockname()[1]}"
        run = cli(*command, address)
    assert run.code == 2
    assert f"No Dask scheduler answers at {address}" in run.err


DYING_SCHEDULER = """
import pathlib, psutil
from forebuy.errors import ForebuyError
from small_batch import run_batch, square
scheduler = psutil.Process(int(sys.argv[2]))
def progress(done, _):
    if done >= 3:
        scheduler.kill()
try:
    run_batch(square, 999, pathlib.Path("journal"), scheduler=sys.argv[1], progress=progress)
except ForebuyError as error:
    sys.exit(str(error))
"""


def test_a_scheduler_that_dies_gives_one_error_and_loses_no_finished_item(tmp_path):
    with LoopbackCluster(tmp_path) as cluster:
        cluster.add_workers(1, setup=f"sys.path.append({str(ROOT / 'tests')!r})")
        run = run_script(
            LOOPBACK_ONLY + DYING_SCHEDULER, tmp_path, cluster.address, cluster.scheduler.pid
        )
    assert run.stderr.startswith(f"The connection to the scheduler at {cluster.address} was lost")
    assert run.stderr.count("\n") == 1
    assert len(journalled(tmp_path / "journal")) >= 3
