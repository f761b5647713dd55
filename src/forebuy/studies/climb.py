"""Local search over one number of a problem that is slow to solve: hill climbing from a guess.

Over many noisy periods profit has one broad peak, which lots and fixed costs only ripple. So the
search climbs on sketches, which are coarse solves, and solves in full only what it finds.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

from forebuy.model import Problem
from forebuy.solver import Policy, sketch, solve_like
from forebuy.studies.effort import Yardstick
from forebuy.studies.outlook import lumpy_features
from forebuy.studies.peak import refine
from forebuy.studies.search import Objective, Optimum, moves_as_much_stock

# No ripple is this deep, as a share of the profit.
_DEEPEST_RIPPLE = 0.02
_FAR_PROBES = 3
_MISLEADING = 4


def climb(
    build: Callable[[float], Problem],
    candidates: Iterable[float],
    guess: float,
    yardstick: Yardstick,
    whole: bool = False,
) -> Optimum:
    """As `search.best_value`, but only the `candidates` that lead up from `guess` are tried."""
    grid, sketches = sorted({*map(float, candidates), guess}), _on_shared_grids(build, {})
    start, depth = guess, 0.0
    if lumpy_features(yardstick.policy.problem) and yardstick.policy.optimal:
        # A fixed cost can make it best to sell little or nothing, far from the guess.
        far = grid[:: -max(len(grid) // _FAR_PROBES, 1)][:_FAR_PROBES]
        start, depth = max([guess, *far], key=sketches), _DEEPEST_RIPPLE
    for way in (grid[grid.index(start) :: -1], grid[grid.index(start) :]):
        for point in way:
            profit, highest = sketches(point), max(sketches.profits.values())
            if profit < highest - depth * abs(highest):
                break
    enough = yardstick.policy.allowed_error / 2
    best, gap = refine(sketches, sketches.profits, grid, enough, whole)
    found = sketches.policy(best)
    policy, error = yardstick.finished(found)
    miss = abs(policy.expected_profit - found.expected_profit)
    if policy.optimal and miss > _MISLEADING * policy.allowed_error:
        # A sketch that is this far off may also misplace the peak.
        exact, grid = _on_shared_grids(build, {best: policy}), sorted({*grid, best})
        enough = policy.allowed_error / 2
        best, gap = refine(exact, exact.profits, grid, enough, whole)
        policy = exact.policy(best)
    return Optimum(best, policy, error + gap)


def _on_shared_grids(build: Callable[[float], Problem], known: dict[float, Policy]) -> Objective:
    """Solves on the grids of the `known` policy, or of a first sketch, so that errors cancel."""
    anchor = next(iter(known.values()), None)

    def solve_at(point: float) -> Policy:
        nonlocal anchor
        problem = build(point)
        if anchor is None:
            anchor = sketch(problem)
            return anchor
        return solve_like(anchor, problem, not moves_as_much_stock(anchor, problem))

    return Objective(solve_at, known)
