"""Three examples' solves, and what one feature or a longer horizon adds to the paper's case.

A stationary problem settles, so its horizon hardly matters. The tolerance is a share of the profit,
so a feature that eats the profit costs far more than these ratios, as large fixed costs on both
channels do.
"""

import math
import tracemalloc
from collections.abc import Iterator

import forebuy
from bench.measure import REFERENCE, Measurement, seconds
from forebuy.store.examples import example_folder

TITLE = "Features"
REVERTING = {"model": "mean-reverting", "volatility": 0.1, "reversion": 0.2, "long_run": 0.5}
LIMITS = {"spot.max_order": 0.6, "forward.min_order": 0.2, "forward.max_order": 0.9}
FEATURES = {
    "a fixed cost on spot orders": ({"spot.fixed_cost": 0.03}, 5),
    "fixed costs on both channels": ({"spot.fixed_cost": 0.03, "forward.fixed_cost": 0.01}, 5),
    "order limits": (LIMITS, 5),
    "lots": ({"spot.lot_size": 0.25, "forward.lot_size": 0.25}, 5),
    "a capacity": ({"stock.capacity": 1.5}, 5),
    "lost sales": ({"stock.shortage": "lost"}, 20),
    "an endless horizon": ({"horizon": "endless"}, 10),
    "an endless horizon, discount 0.999": ({"horizon": "endless", "discount": 0.999}, 10),
    "an endless horizon, no discount": ({"horizon": "endless", "discount": 1}, 10),
    "a contract": ({"contract.quantity": 0.1, "contract.unit_cost": 0.4}, None),
    "relative noise": ({"demand.relative_noise.sd": 0.2}, None),
    "gamma noise": ({"demand.noise.distribution": "gamma"}, None),
    "market-following demand": ({"demand.pass_through": 0.5}, None),
    "a mean-reverting cost": ({"cost": REVERTING}, None),
}


def solve_seconds(problem: forebuy.Problem) -> float:
    if not forebuy.solve(problem).converged:
        raise RuntimeError(f"this did not reach its tolerance: {problem}")
    return seconds(lambda: forebuy.solve(problem).expected_profit, repeats=7, warm_up=False)


def solve_bytes(problem: forebuy.Problem) -> int:
    tracemalloc.start()
    forebuy.solve(problem)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def seasonal(problem: forebuy.Problem, horizon: int) -> forebuy.Problem:
    intercepts = [1 + 0.15 * math.sin(2 * math.pi * period / 12) for period in range(horizon)]
    return problem.with_values({"horizon": horizon, "demand.intercept": intercepts})


def run() -> Iterator[Measurement]:
    paper = forebuy.load(REFERENCE / "core-paper.toml")
    for name in ("oil", "manufacturer", "retailer"):
        example = forebuy.load(example_folder(name) / "scenario.toml")
        yield Measurement(f"the {name} example", 1000 * solve_seconds(example), "ms")
    for name, (changes, limit) in FEATURES.items():
        ratio = solve_seconds(paper.with_values(changes)) / solve_seconds(paper)
        yield Measurement(f"with {name} / without", ratio, at_most=limit)
    short, long = seasonal(paper, 50), seasonal(paper, 500)
    yield Measurement("with seasonal demand / without", solve_seconds(short) / solve_seconds(paper))
    pairs = {"seasonal": (short, long), "stationary": (paper, paper.replace(horizon=500))}
    for kind, (short, long) in pairs.items():
        for what, measure in (("time", solve_seconds), ("memory", solve_bytes)):
            ratio = measure(long) / measure(short)
            yield Measurement(f"ten times a {kind} horizon: {what}", ratio, at_most=12)
