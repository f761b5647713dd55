"""How long `forebuy plan` of the oil example takes from the shell, and its memory.

The first plan on a machine compiles the solver, on two cores. Its second process takes about as
much memory again. Later plans are warm.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from bench.measure import Measurement, peak_megabytes, seconds
from forebuy.store.examples import example_folder

TITLE = "Commands"
SCENARIO = str(example_folder("oil") / "scenario.toml")
PLAN = ("-m", "forebuy", "plan", SCENARIO)
IMPORTS = ("-c", "import numpy, numba, pandas")
PAIRS = 7


def python_seconds(arguments: tuple[str, ...]) -> float:
    command = [sys.executable, *arguments]
    return seconds(lambda: subprocess.run(command, check=True, capture_output=True), 1, False)


def _peak(**environment: str) -> float:
    return peak_megabytes(
        f"import contextlib, os, sys\nos.environ.update({environment!r})\n"
        "from forebuy.cli.main import main\n"
        f"sys.argv[1:] = ['plan', {SCENARIO!r}]\n"
        "with contextlib.suppress(SystemExit): main()"
    )


def run() -> Iterator[Measurement]:
    python_seconds(PLAN)
    # Taking turns lets a busy spell of the machine slow both alike.
    pairs = [(python_seconds(PLAN), python_seconds(IMPORTS)) for _ in range(PAIRS)]
    ratio = statistics.median(plan / imports for plan, imports in pairs)
    warm = statistics.median(plan for plan, _ in pairs)
    yield Measurement("warm plan of the example", warm, "s")
    yield Measurement("warm plan / importing NumPy, Numba and pandas", ratio, at_most=2)
    yield Measurement("--help", python_seconds(("-m", "forebuy", "--help")), "s")
    yield Measurement("peak memory of a warm plan", _peak(), "MB", at_most=400)
    with tempfile.TemporaryDirectory() as empty:
        start = time.perf_counter()
        peak = _peak(NUMBA_CACHE_DIR=empty)
        first = time.perf_counter() - start
        if not any(Path(empty).rglob("*.nbc")):
            raise RuntimeError("the first plan compiled nothing")
    yield Measurement("first plan, with nothing compiled", first, "s")
    yield Measurement("first plan / warm plan", first / warm, at_most=6)
    yield Measurement("peak memory of the first plan", peak, "MB", at_most=400)
