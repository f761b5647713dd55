"""The best value of one number in a problem, when profit may have several peaks in it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from forebuy.errors import InputError
from forebuy.model import Array, Problem
from forebuy.solver import Policy, solve, solve_like

SCAN_TOLERANCE = 1e-2
_MOST_PEAKS = 4
_MOST_SPLITS = 40


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best `value`, its policy, and how far that policy's profit may be from the best."""

    value: float
    policy: Policy
    error_estimate: float


def allowed_error(policy: Policy) -> float:
    """The policy's tolerance in money: a share of its profit or of one period's turnover."""
    today = policy.decide()
    turnover = float(today.expected_demand) * max(float(today.price), policy.problem.cost_now)
    return policy.tolerance * max(abs(policy.expected_profit), turnover)


def best_value(
    build: Callable[[float], Problem],
    candidates: Iterable[float],
    tolerance: float = 1e-4,
    whole: bool = False,
) -> Optimum:
    """Scan `candidates` roughly, then close in on every peak that could be the highest.

    A value that the model refuses is passed over. If it refuses all, that error is raised.
    """
    points = sorted(set(map(float, candidates)))
    scan: dict[float, Policy] = {}
    refusals = []
    for point in points:
        try:
            scan[point] = solve(build(point), max(tolerance, SCAN_TOLERANCE))
        except InputError as refusal:
            refusals.append(refusal)
    if not scan:
        raise refusals[0]
    profits = np.array([scan[p].expected_profit if p in scan else -math.inf for p in points])
    errors = np.array([scan[p].error_estimate if p in scan else 0.0 for p in points])
    ceilings = np.r_[-math.inf, _ceilings(np.array(points), profits + errors), -math.inf]
    padded = np.r_[-math.inf, profits, -math.inf]
    peaks = np.flatnonzero((profits > padded[:-2]) & (profits >= padded[2:]))
    found: list[Optimum] = []
    unexplored = -math.inf
    for peak in sorted(peaks, key=lambda index: -profits[index]):
        ceiling = max(profits[peak] + errors[peak], *ceilings[peak : peak + 2])
        if len(found) == _MOST_PEAKS:
            unexplored = max(unexplored, ceiling)
        elif all(ceiling > other.policy.expected_profit for other in found):
            found.append(_close_in(build, points, int(peak), tolerance, whole))
    best = max(found, key=lambda optimum: optimum.policy.expected_profit)
    highest = max(unexplored, *(o.policy.expected_profit + o.error_estimate for o in found))
    return Optimum(best.value, best.policy, highest - best.policy.expected_profit)


def _close_in(
    build: Callable[[float], Problem], points: list[float], peak: int, tolerance: float, whole: bool
) -> Optimum:
    """Halve the gap that could hide the most profit, until none hides more than is allowed."""
    anchor = solve(build(points[peak]), tolerance)
    enough = allowed_error(anchor) / 2
    profits = {points[peak]: anchor.expected_profit}

    def visit(point: float) -> None:
        try:
            profits[point] = solve_like(anchor, build(point)).expected_profit
        except InputError:
            profits[point] = -math.inf

    for _ in range(_MOST_SPLITS):
        best = max(profits, key=profits.__getitem__)
        # The rough scan may have put the peak a place off, so keep a point on either side.
        if best in points:
            place = points.index(best)
            for neighbour in set(points[max(place - 1, 0) : place + 2]) - set(profits):
                visit(neighbour)
            if max(profits.values()) > profits[best]:
                hidden = math.inf
                continue
        at = np.array(sorted(profits))
        ceilings = _ceilings(at, np.array([profits[point] for point in at]))
        ceilings[np.diff(at) <= (1 if whole else 1e-7 * abs(at[1:]))] = -math.inf
        hidden = max(float(ceilings.max(initial=-math.inf)) - profits[best], 0.0)
        if hidden <= enough:
            break
        gap = int(ceilings.argmax())
        middle = float(at[gap] + at[gap + 1]) / 2
        visit(float(round(middle)) if whole else middle)
    best = max(profits, key=profits.__getitem__)
    policy = anchor if best == points[peak] else solve(build(best), tolerance)
    mismatch = abs(policy.expected_profit - profits[best])
    return Optimum(best, policy, policy.error_estimate + mismatch + hidden)


def _ceilings(at: Array, profits: Array) -> Array:
    """The most that profit can reach in each gap, if it bends down no more than it does nearby.

    A concave curve lies under the lines through the two points on either side of a gap.
    """
    if len(at) == 2 and np.isfinite(profits).any():
        return np.array([math.inf])
    widths = np.diff(at)
    ends = np.maximum(profits[:-1], profits[1:])
    with np.errstate(invalid="ignore", divide="ignore"):
        slopes = np.diff(profits) / widths
        usable = np.where(np.isfinite(slopes), slopes, np.nan)
        before, after = np.r_[np.nan, usable][:-1], np.r_[usable, np.nan][1:]
        before[before < slopes] = np.nan
        after[after > slopes] = np.nan
        one_line = np.fmin(profits[:-1] + before * widths, profits[1:] - after * widths)
        crossing = profits[:-1] + before * widths * (slopes - after) / (before - after)
    return np.asarray(np.fmax(ends, np.where(np.isfinite(crossing), crossing, one_line)))
