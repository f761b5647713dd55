"""What the example's report adds to `forebuy plan`, and its size."""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from bench.measure import Measurement, seconds
from bench.startup import PLAN

PAIRS = 5


def _plan_seconds(*options: str) -> float:
    command = [sys.executable, *PLAN, *options]
    return seconds(lambda: subprocess.run(command, check=True, capture_output=True), 1, False)


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.html")
        options = ("--report", str(report))
        _plan_seconds(*options)
        # Taking turns lets a busy spell of the machine slow both alike.
        pairs = [(_plan_seconds(*options), _plan_seconds()) for _ in range(PAIRS)]
        size = report.stat().st_size / 1e6
    ratio = statistics.median(with_report / plain for with_report, plain in pairs)
    yield Measurement("plan --report of the example", statistics.median(p for p, _ in pairs), "s")
    yield Measurement("plan --report / plain plan", ratio, at_most=5)
    yield Measurement("size of the example's report", size, "MB", at_most=8)
