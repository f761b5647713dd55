"""`contract` with its menu of cover, against the first release's `contract`, which had no menu.

The release is taken from the repository's history, and each side runs in a process of its own.
"""

import io
import os
import statistics
import subprocess
import sys
import tarfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from bench.measure import ROOT, Measurement

TITLE = "Contracts"
RELEASE = "4b300e8"
BUYER = {
    "horizon": 12,
    "period": "month",
    "annual_interest": 0.06,
    "now": {"cost": 4.0},
    "cost": {"model": "random-walk", "volatility": 0.08},
    "demand": {"curve": "fixed", "mean": 100, "noise": {"sd": 15}},
    "stock": {"holding_cost": 0.05, "shortage_cost": 3},
    "contract": {"quantity": 50, "unit_cost": 4.02},
}
CASES = {
    "a buyer": BUYER,
    "a certain need": BUYER | {"demand": {"curve": "fixed", "mean": 100}},
    "lots and a store": BUYER
    | {"spot": {"lot_size": 24, "fixed_cost": 1}, "stock": BUYER["stock"] | {"capacity": 360}},
    "a seller with a free price": BUYER
    | {
        "cost": {"model": "mean-reverting", "volatility": 0.08, "reversion": 0.2, "long_run": 4.2},
        "demand": {"curve": "linear", "intercept": 200, "slope": 15, "noise": {"sd": 12}},
        "price": {"min": 6, "max": 11},
        "forward": {"cost_ratio": 0.99},
    },
}
_PAIRS = 3
_TIMING = f"""
import sys, time, forebuy
for name in sys.stdin:
    problem, start = forebuy.Problem(**{CASES!r}[name.strip()]), time.process_time()
    forebuy.contract(problem).to_dict()
    print(time.process_time() - start, flush=True)
"""


@contextmanager
def _timer(source: Path) -> Iterator[Callable[[str], float]]:
    """Gives the seconds that the code in `source` takes for a case."""
    command, settings = [sys.executable, "-c", _TIMING], os.environ | {"PYTHONPATH": str(source)}
    pipe = subprocess.PIPE
    with subprocess.Popen(command, env=settings, stdin=pipe, stdout=pipe, text=True) as child:

        def seconds(name: str) -> float:
            print(name, file=child.stdin, flush=True)
            return float(child.stdout.readline())

        seconds(next(iter(CASES)))
        yield seconds


def _released_source() -> Path | None:
    """It is kept, with its compiled kernels, for later runs."""
    folder = ROOT / "build" / RELEASE
    if not folder.exists():
        packed = subprocess.run(["git", "archive", RELEASE, "src"], cwd=ROOT, capture_output=True)
        if packed.returncode:
            return None
        with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
            archive.extractall(folder, filter="data")
    return folder / "src"


def run() -> Iterator[Measurement]:
    """The two take turns, so a busy spell slows both alike. A copy with no history gives times."""
    release = _released_source()
    with _timer(ROOT / "src") as new, _timer(release) if release else nullcontext() as old:
        for name in CASES:
            pairs = [(new(name), old(name) if old else 1.0) for _ in range(_PAIRS)]
            label = f"contract with its menu, 12 months: {name}"
            yield Measurement(label, statistics.median(own for own, _ in pairs), "s")
            if old:
                ratio = statistics.median(own / other for own, other in pairs)
                yield Measurement("  against the release's contract", ratio, at_most=3)
