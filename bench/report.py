"""What the report adds to `forebuy plan` of the oil example, and other items' reports beside it.

The dealer is an invented one, with heating oil in truckloads. The other items' times are processor
times.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from bench.measure import FITTED, SHARED, Measurement
from bench.startup import PLAN, SCENARIO, python_seconds
from forebuy.store.examples import example_folder

TITLE = "Reports"
PAIRS = 3
DEALER = SHARED / "faults" / "sales" / "dealer.toml"


def report_seconds(scenario: Path | str) -> float:
    """The processor time of `plan --report`, which a busy machine disturbs least."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, *PLAN[:-1], scenario, "--report", Path(folder, "report.html")]
        before = os.times()
        subprocess.run(command, check=True, capture_output=True)
    return sum(os.times()[2:4]) - sum(before[2:4])


def _other_reports() -> Iterator[Measurement]:
    roaster = example_folder("roaster") / "scenario.toml"
    report_seconds(roaster)
    yield Measurement("plan --report of the roaster: near-best", report_seconds(roaster), "s")
    if not DEALER.exists():
        print(f"  skipped: there is no {DEALER}")
        return
    report_seconds(DEALER)
    oil = statistics.median(report_seconds(SCENARIO) for _ in range(3))
    yield Measurement("the dealer's report / the oil's", report_seconds(DEALER) / oil, at_most=4)
    fitted = [report_seconds(case) / oil for case in sorted(FITTED.glob("*.toml"))]
    yield Measurement("a fitted item's report / the oil's: median", statistics.median(fitted))
    yield Measurement("a fitted item's report / the oil's: worst", max(fitted), at_most=4)


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.html")
        reporting = (*PLAN, "--report", str(report))
        python_seconds(reporting)
        # Taking turns lets a busy spell of the machine slow both alike.
        pairs = [(python_seconds(reporting), python_seconds(PLAN)) for _ in range(PAIRS)]
        size = report.stat().st_size / 1e6
    ratio = statistics.median(with_report / plain for with_report, plain in pairs)
    yield Measurement("plan --report of the example", statistics.median(p for p, _ in pairs), "s")
    yield Measurement("plan --report / plain plan", ratio, at_most=5)
    yield Measurement("size of the example's report", size, "MB", at_most=8)
    yield from _other_reports()
