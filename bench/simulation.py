"""The speed of simulation and of the other studies.

The near-best cases are solved first, and then timed on 10,000 futures.
"""

import tomllib
from collections.abc import Iterator
from functools import partial

from bench.measure import REFERENCE, Measurement, peak_megabytes, seconds, times_as_long
from forebuy import Problem, compare, contract, simulate, solve

TITLE = "Simulation"
PATHS = 100_000
REVERTING = {"model": "mean-reverting", "volatility": 0.05, "reversion": 0.05, "long_run": 4.5}


def _year(case: str, changes: dict[str, object]) -> Problem:
    problem = Problem(**tomllib.loads((REFERENCE / f"{case}.toml").read_text()))
    return problem.with_values({"horizon": 52, **changes})


def near_best_against_no_lead_time() -> Iterator[Measurement]:
    """10,000 futures of each near-best case, once it is solved."""
    for file in sorted((REFERENCE / "supply").glob("near-*.toml")):
        late = Problem(**tomllib.loads(file.read_text()))
        at_once = {"spot.lead_time": 0, "now.on_order": None}
        at_once |= {"forward.lead_time": 1} if late.forward else {}
        jobs = (partial(simulate, solve(each)) for each in (late, late.with_values(at_once)))
        label = f"simulate {file.stem} / with no lead time"
        yield Measurement(label, times_as_long(*jobs, pairs=3), at_most=10)


def run() -> Iterator[Measurement]:
    yield from near_best_against_no_lead_time()
    problems = {
        "the paper's chain": _year("core-paper", {}),
        "mean-reverting cost": _year("core-base", {"cost": REVERTING}),
    }
    for name, problem in problems.items():
        label = f"simulate {PATHS:,} paths of 52 periods, {name}"
        taken = seconds(lambda problem=problem: simulate(problem, paths=PATHS), repeats=1)
        yield Measurement(label, taken, "s", at_most=5)
        source = (
            "import forebuy\n"
            f"forebuy.simulate(forebuy.Problem(**{problem.to_dict()!r}), paths={PATHS})"
        )
        yield Measurement("  its peak memory", peak_megabytes(source), "MB", at_most=1000)
    year = problems["mean-reverting cost"]
    yield Measurement("compare, 52 periods", seconds(lambda: compare(year), repeats=1), "s")
    taken = seconds(lambda: contract(year, quantity=40, unit_cost=4), repeats=1, warm_up=False)
    yield Measurement("contract, 52 periods", taken, "s")
