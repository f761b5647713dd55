"""Timing, and a measured figure beside its target."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import forebuy

ROOT = Path(__file__).resolve().parent.parent
REFERENCE = ROOT / "tests" / "reference"
SHARED = ROOT.parent / "shared"
FITTED = SHARED / "reference" / "fitted"


@dataclass(frozen=True)
class Measurement:
    """One figure, with the limits that it should keep."""

    name: str
    value: float
    unit: str = "x"
    at_most: float | None = None
    at_least: float | None = None

    @property
    def missed(self) -> bool:
        too_high = self.at_most is not None and not self.value <= self.at_most
        return too_high or (self.at_least is not None and not self.value >= self.at_least)

    @property
    def limits(self) -> str:
        limits = (("at least", self.at_least), ("at most", self.at_most))
        return ", ".join(f"{word} {limit:g}" for word, limit in limits if limit is not None)

    def __str__(self) -> str:
        verdict = f"{'MISSED' if self.missed else 'met'}: {self.limits}" if self.limits else ""
        return f"{self.name:<66}{self.value:>10.4g} {self.unit:<4} {verdict}".rstrip()


def seconds(job: Callable[[], object], repeats: int = 5, warm_up: bool = True) -> float:
    """The median time of `job`."""
    if warm_up:
        job()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def times_as_long(job: Callable[[], object], other: Callable[[], object], pairs: int = 5) -> float:
    """The median ratio of two jobs' times. They take turns, so a busy spell slows both alike."""
    job(), other()
    return statistics.median(
        seconds(job, 1, False) / seconds(other, 1, False) for _ in range(pairs)
    )


def solving(problem: "forebuy.Problem") -> Callable[[], float]:
    """The job of solving `problem` for its profit."""
    return lambda: forebuy.solve(problem).expected_profit


@cache
def _solving_the_paper() -> Callable[[], float]:
    return solving(forebuy.load(REFERENCE / "core-paper.toml"))


def paper_seconds() -> float:
    """The time to solve the paper's case just now."""
    return seconds(_solving_the_paper(), 3)


def in_papers(problem: "forebuy.Problem", repeats: int = 1) -> float:
    """The time to solve `problem`, over that of the paper's case just after."""
    return seconds(solving(problem), repeats, False) / paper_seconds()


def peak_megabytes(source: str) -> float:
    """The peak resident memory of a fresh Python process that runs `source`."""
    # The child reads its own high-water mark: ru_maxrss would start from this process's.
    report = "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    command = [sys.executable, "-c", source + report]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return int(output.split()[-1]) / 1024
