"""A catalogue against independent processes, and a two-worker cluster against this machine.

The items are different businesses like the oil example. Every time is that of whole processes, with
their start-up. `FOREBUY_BENCH_ITEMS=1000,10000` adds a larger catalogue, for how time and memory
grow.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from bench.measure import Measurement, peak_megabytes
from forebuy.cores import cores
from forebuy.store.examples import write_example
from tests.dask_cluster import LoopbackCluster

TITLE = "Catalogues"
PLAIN_LOOP = """
import csv, sys, forebuy
base, items, share, shares = sys.argv[1:]
scenario, plans = forebuy.load_scenario(base), []
for row in list(csv.DictReader(open(items)))[int(share) :: int(shares)]:
    changes = {key: float(cell) for key, cell in row.items() if key != "item"}
    plans.append(forebuy.plan(scenario.with_values(changes)).to_dict())
"""
FROM_PYTHON = """
import forebuy
table = forebuy.plan_catalogue({base!r}, {items!r}, journal={items!r} + ".journal")
open({items!r} + ".bytes", "w").write(str(table.memory_usage(deep=True).sum()))
"""
COMMAND = """
import contextlib
from forebuy.cli.main import main
with contextlib.suppress(SystemExit):
    main(["catalogue", {base!r}, {items!r}, "--out", {items!r} + ".out.csv"])
"""


def run():
    count, *larger = map(int, os.environ.get("FOREBUY_BENCH_ITEMS", "1000").split(","))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_example(folder, "oil")
        base, few, items = folder / "scenario.toml", _items(folder, 8), _items(folder, count)
        _catalogue(base, few)
        # Taking turns lets a busy spell of the machine slow both alike.
        turns = [(_independent(base, items), _catalogue(base, items)) for _ in range(2)]
        alone, local = np.median(turns, axis=0)
        yield Measurement(f"{count:,} items on {cores()} cores", local, "s")
        yield Measurement(
            "throughput, of as many independent processes", alone / local, at_least=0.85
        )
        yield Measurement(
            "the same again, all from the journal", _catalogue(base, items, resume=True), "s"
        )

        on_two = local if cores() == 2 else _catalogue(base, items, "--workers", "2")
        with LoopbackCluster(folder) as cluster:
            cluster.add_workers(2)
            _catalogue(base, few, "--scheduler", cluster.address)
            remote = _catalogue(base, items, "--scheduler", cluster.address)
        yield Measurement(
            "throughput of a two-worker cluster, of local", on_two / remote, at_least=0.8
        )

        for many in larger:
            more = _items(folder, many)
            name, limit = f"time for {many:,} items, of that for {count:,}", 1.1 * many / count
            yield Measurement(name, _catalogue(base, more) / local, at_most=limit)
            grown, written, table = _memory(base, more) - _memory(base, items)
            yield Measurement("growth of the result table", table, "MB")
            # The rest is the item table and each item's key.
            yield Measurement("growth of plan_catalogue's peak", grown, "MB", at_most=1.25 * table)
            yield Measurement("growth of the command's peak, as it writes CSV", written, "MB")


def _items(folder, count):
    """Different businesses around the oil example."""
    random = np.random.default_rng(count)
    size = np.exp(random.uniform(-2, 2, count))
    columns = {
        "item": [f"{number:05}" for number in range(count)],
        "now.inventory": size * random.uniform(0, 12_000, count),
        "demand.intercept": size * random.uniform(18_000, 22_000, count),
        "demand.slope": size * random.uniform(1100, 1400, count),
        "demand.noise.sd": size * random.uniform(800, 1600, count),
        "stock.holding_cost": random.uniform(0.05, 0.2, count),
        "forward.cost_ratio": random.uniform(0.98, 1.0, count),
    }
    path = folder / f"items-{count}.csv"
    pd.DataFrame(columns).round(4).to_csv(path, index=False)
    return path


def _independent(base, items):
    shares = cores()
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    loops = [["-c", PLAIN_LOOP, base, items, str(share), str(shares)] for share in range(shares)]
    return _seconds_of(loops, one_thread)


def _catalogue(base, items, *options, resume=False):
    out = base.with_name("plans.csv")
    if not resume:
        base.with_name("plans.csv.journal").unlink(missing_ok=True)
    return _seconds_of([["-m", "forebuy", "catalogue", base, items, "--out", out, *options]])


def _seconds_of(commands, environment=None):
    start = time.perf_counter()
    processes = [
        subprocess.Popen([sys.executable, *command], env=environment, stdout=subprocess.DEVNULL)
        for command in commands
    ]
    if any(codes := [process.wait() for process in processes]):
        raise RuntimeError(f"a process failed: the exit codes are {codes}")
    return time.perf_counter() - start


def _memory(base, items):
    """The caller's peak from Python and as a command, and the result table, in megabytes."""
    paths = {"base": str(base), "items": str(items)}
    peaks = [peak_megabytes(source.format(**paths)) for source in (FROM_PYTHON, COMMAND)]
    return np.array([*peaks, int(Path(f"{items}.bytes").read_text()) / 2**20])
