"""`contract` with its menu of cover for twelve months, against the first release's `contract`.

The release is taken from the repository's history, and each side runs in a process of its own.
"""

import io
import os
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from pathlib import Path

from bench.measure import Measurement

ROOT = Path(__file__).resolve().parent.parent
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
_TIMING = f"""
import time, forebuy
for tables in {list(CASES.values())!r}:
    forebuy.contract(forebuy.Problem(**tables | {{"horizon": 2}})).to_dict()
    start = time.process_time()
    forebuy.contract(forebuy.Problem(**tables)).to_dict()
    print(time.process_time() - start)
"""


def _seconds(source: Path) -> list[float]:
    command, settings = [sys.executable, "-c", _TIMING], os.environ | {"PYTHONPATH": str(source)}
    done = subprocess.run(command, env=settings, check=True, capture_output=True, text=True)
    return list(map(float, done.stdout.split()))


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
    """The times, and their ratios if this is a clone with its history."""
    today, release = _seconds(ROOT / "src"), _released_source()
    for name, taken in zip(CASES, today, strict=True):
        yield Measurement(f"contract with its menu, 12 months: {name}", taken, "s")
    for name, new, old in zip(CASES, today, _seconds(release) if release else (), strict=False):
        yield Measurement(f"  against the release's contract: {name}", new / old, at_most=3)
