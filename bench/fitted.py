"""Real items' scenarios, and seeded random mixes of all features, against the paper's case.

The items are scenarios that `fit` wrote for one shop's orange juice, some with lost sales,
pre-orders or cases, and an invented heating-oil dealer. They have a free price, a continuous cost
and noise that grows with demand. A mix that [misses the tolerance](method.md#the-error-estimate)
says so. The limits on time are for the paper's case as commit 52da578 solves it, and are scaled by
the first row.
"""

import statistics
import sys
import time
from collections.abc import Iterator
from functools import cache

import pandas as pd

import forebuy
from bench.measure import FITTED, REFERENCE, ROOT, SHARED, Measurement, in_papers, paper_seconds
from bench.release import released_source, timer
from forebuy.store.examples import example_folder

TITLE = "Real items and mixes"
MIXES = 200
RELEASE = "52da578"
_TIMING = """
import sys, time, forebuy
for file in sys.stdin:
    problem, start = forebuy.load(file.strip()), time.process_time()
    forebuy.solve(problem).expected_profit
    print(time.process_time() - start, flush=True)
"""


@cache
def paper_against_release() -> float | None:
    """The time of the paper's case over that at `RELEASE`. The two take turns."""
    if (release := released_source(RELEASE)) is None:
        return None
    file = str(REFERENCE / "core-paper.toml")
    with timer(ROOT / "src", _TIMING) as new, timer(release, _TIMING) as old:
        return statistics.median(new(file) / old(file) for _ in range(101))


def scaled(limit: float) -> float:
    """A `limit` in the release's paper's cases, as one in today's."""
    return round(limit / (paper_against_release() or 1.0), 1)


def fitted_cases() -> Iterator[tuple[forebuy.Problem, float, float]]:
    """Each fitted scenario with its known profit and how well that is known."""
    if not FITTED.exists():
        print(f"  skipped: there is no {FITTED}")
        return
    for row in pd.read_csv(FITTED / "expected.csv").itertuples():
        yield forebuy.load(FITTED / f"{row.scenario}.toml"), row.expected_profit, row.uncertainty


def _fitted() -> Iterator[Measurement]:
    times, wrong = [], 0
    for problem, profit, uncertainty in fitted_cases():
        policy = forebuy.solve(problem)
        error = abs(policy.expected_profit - profit)
        wrong += not policy.converged or error > 1e-4 * profit + uncertainty
        times.append(in_papers(problem, repeats=3))
    if times:
        yield Measurement("fitted items that are off or miss the tolerance", wrong, "", at_most=0)
        yield Measurement(
            "a fitted item / the paper's case: median", statistics.median(times), at_most=scaled(7)
        )
        yield Measurement("a fitted item / the paper's case: worst", max(times), at_most=scaled(30))


def _examples() -> Iterator[Measurement]:
    dealer = SHARED / "faults" / "one-item" / "guide.toml"
    roaster = example_folder("roaster") / "scenario.toml"
    for name, file, limit in ("the dealer's guide", dealer, 100), ("the roaster", roaster, 40):
        if file.exists():
            problem = forebuy.load(file)
            forebuy.solve(problem, 1e-2)  # compiles
            yield Measurement(
                f"{name} / the paper's case", in_papers(problem, 3), at_most=scaled(limit)
            )


def _mixes() -> Iterator[Measurement]:
    sys.path.append(str(REFERENCE.parent))
    from random_scenarios import random_case

    times, missed = [], 0
    for seed in range(1000, 1000 + MIXES):
        scenario = random_case(seed, continuous_cost=seed % 2 == 0).scenario
        start = time.perf_counter()
        try:
            missed += not forebuy.solve(forebuy.Problem(**scenario)).converged
        except forebuy.InputError:
            continue
        times.append((time.perf_counter() - start) / paper_seconds())
    yield Measurement(f"of {len(times)} random mixes, missed the tolerance", missed, "", at_most=0)
    yield Measurement("a mix / the paper's case: median", statistics.median(times))
    yield Measurement("a mix / the paper's case: worst", max(times), at_most=500)


def run() -> Iterator[Measurement]:
    if ratio := paper_against_release():
        yield Measurement(f"the paper's case / the same at {RELEASE}", ratio, at_most=0.5)
    yield from _fitted()
    yield from _examples()
    yield from _mixes()
