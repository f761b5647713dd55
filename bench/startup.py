"""How long `forebuy plan` of the oil example takes from the shell, and its memory.

The first plan on a machine compiles the solver. Later ones are warm.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator

from bench.measure import Measurement, peak_megabytes, seconds
from forebuy.store.examples import example_folder

TITLE = "Commands"
SCENARIO = str(example_folder("oil") / "scenario.toml")
PLAN = ("-m", "forebuy", "plan", SCENARIO)
IMPORTS = ("-c", "import numpy, numba, pandas")
PAIRS = 9


def _seconds(arguments: tuple[str, ...], says: str = "", **environment: str) -> float:
    def job() -> None:
        command, variables = [sys.executable, *arguments], os.environ | environment
        done = subprocess.run(command, env=variables, check=True, capture_output=True, text=True)
        if says not in done.stderr:
            raise RuntimeError(f"{command} did not say {says!r}")

    return seconds(job, repeats=1, warm_up=False)


def _peak(**environment: str) -> float:
    return peak_megabytes(
        f"import contextlib, os, sys\nos.environ.update({environment!r})\n"
        "from forebuy.cli.main import main\n"
        f"sys.argv[1:] = ['plan', {SCENARIO!r}]\n"
        "with contextlib.suppress(SystemExit): main()"
    )


def run() -> Iterator[Measurement]:
    _seconds(PLAN)
    # Taking turns lets a busy spell of the machine slow both alike.
    pairs = [(_seconds(PLAN), _seconds(IMPORTS)) for _ in range(PAIRS)]
    ratio = statistics.median(plan / imports for plan, imports in pairs)
    yield Measurement("warm plan of the example", statistics.median(p for p, _ in pairs), "s")
    yield Measurement("warm plan / importing NumPy, Numba and pandas", ratio, at_most=2)
    yield Measurement("--help", _seconds(("-m", "forebuy", "--help")), "s")
    yield Measurement("peak memory of a warm plan", _peak(), "MB", at_most=400)
    with tempfile.TemporaryDirectory() as empty:
        first = _seconds(PLAN, says="Compiling", NUMBA_CACHE_DIR=empty)
    yield Measurement("first plan, with nothing compiled", first, "s", at_most=25)
    with tempfile.TemporaryDirectory() as empty:
        peak = _peak(NUMBA_CACHE_DIR=empty)
    yield Measurement("peak memory of the first plan", peak, "MB", at_most=400)
