"""`contract` with its menu of cover, against the first release's `contract`, which had no menu.

The release is taken from the repository's history, and each side runs in a process of its own.
"""

import statistics
from collections.abc import Iterator
from contextlib import nullcontext

from bench.measure import ROOT, Measurement
from bench.release import released_source, timer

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


def run() -> Iterator[Measurement]:
    """The two take turns, so a busy spell slows both alike. A copy with no history gives times."""
    release = released_source(RELEASE)
    with (
        timer(ROOT / "src", _TIMING) as new,
        timer(release, _TIMING) if release else nullcontext() as old,
    ):
        for compiles in filter(None, (new, old)):
            compiles("a buyer")
        for name in CASES:
            pairs = [(new(name), old(name) if old else 1.0) for _ in range(_PAIRS)]
            label = f"contract with its menu, 12 months: {name}"
            yield Measurement(label, statistics.median(own for own, _ in pairs), "s")
            if old:
                ratio = statistics.median(own / other for own, other in pairs)
                yield Measurement("  against the release's contract", ratio, at_most=3)
