"""Policy search: the corrections that earn most, by line searches on common random numbers."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from forebuy.model import Array, Problem
from forebuy.solver.exact.stages.discrete_noise import NoiseDiscretiser
from forebuy.solver.exact.stages.timing import Timing
from forebuy.solver.heuristic.rollout import (
    UNBOUNDED,
    HeuristicRollout,
    HorizonTables,
    SimulatedValue,
)
from forebuy.solver.kernels.period_tables import Corrections
from forebuy.solver.kernels.projection import FEATURES
from forebuy.solver.service import standard_error

WEIGHTS = 2 * FEATURES + 3

# For each round: the periods that a rollout runs in all, and the first step in sds of demand.
_ROUNDS = ((16_000, 0.6), (60_000, 0.3))
# With a price to choose, the second round gains by following ridges, and less by its paths.
_PRICING_ROUNDS = ((16_000, 0.6), (40_000, 0.3))
# Ages add features that pull against each other, which takes more rounds to settle.
_AGEING_ROUNDS = (
    (8_000, 0.6),
    (16_000, 0.6),
    (30_000, 0.5),
    (30_000, 0.4),
    (60_000, 0.3),
    (60_000, 0.15),
)
_PILOT_STEPS = 8_000
_MOST_STRIDES = 6
_LEAST_FEATURE_SD = 0.03
# Features that nearly repeat each other must not get huge weights that only cancel in usual states.
_RIDGE, _AGEING_RIDGE = 0.1, 0.02
_FIRST_PRICE_WEIGHTS = (1.0, 0.0, 0.7)
# A direction is not taken if a first step moves the profit by less than this share. Noise would set
# its weight, and so the orders in states that the paths rarely reach.
_LEAST_STAKE = 4e-4
_STANDARD_ERRORS = 2


class Tuning(NamedTuple):
    """Each channel's usual sd of projected stock, and the `Corrections`: quick, slow, price."""

    spreads: Array
    weights: Array
    extremes: Array

    @property
    def corrections(self) -> Corrections:
        return _corrections(self.weights, self.extremes)


def _corrections(weights: Array, extremes: Array = UNBOUNDED) -> Corrections:
    quick, slow, price = np.split(weights.copy(), [FEATURES, 2 * FEATURES])
    return Corrections(quick, slow, extremes, *price.tolist())


def tune(horizon: HorizonTables, roughly: bool) -> Tuning:
    """Search along directions that change the orders independently of each other."""
    cache, weights = horizon.cache, np.append(np.zeros(2 * FEATURES), _FIRST_PRICE_WEIGHTS)
    is_certain = not cache.problem.demand.sd_at(1.0)
    spreads = np.sqrt([role.lead_time if role and not is_certain else 0 for role in cache.roles])
    moments = HeuristicRollout(horizon, spreads, _PILOT_STEPS, 0).run(_corrections(weights)).moments
    spreads = np.sqrt(moments[:, 2, 2] / np.maximum(moments[:, 0, 0], 1))
    directions = None
    perishes, in_steps = cache.problem.perishes, _decides_in_steps(cache.problem)
    prices = cache.problem.price_is_free
    rounds = _AGEING_ROUNDS if perishes else _PRICING_ROUNDS if prices else _ROUNDS
    ridge = _AGEING_RIDGE if perishes else _RIDGE
    for seed, (steps, stride) in enumerate(rounds[: len(rounds) // 2] if roughly else rounds, 1):
        trials, start = _Trials(HeuristicRollout(horizon, spreads, steps, seed)), weights
        if directions is None or perishes:
            directions = _directions(trials.run(weights).moments, cache.problem, ridge)
        least = _LEAST_STAKE * abs(trials.earns(weights)) * (stride / _ROUNDS[0][1]) ** 2
        # Rollouts that choose a price are too dear to spend on slight gains.
        worthwhile, hope, slight = [], 0.0, least / 10 if prices else 0.0
        for direction in directions:
            moved, stake = _along(trials.earns, weights, stride * direction, slight)
            if max(stake, trials.earns(moved) - trials.earns(weights)) > least:
                worthwhile.append(direction)
                hope += trials.most_to_gain(weights, stride * direction)
                if not in_steps or trials.gains_clearly(weights, moved):
                    weights = moved
        if not (directions := worthwhile) or (weights is start and hope < least):
            break
        if seed > 1 and (perishes or (prices and not in_steps)):
            # Steps along one direction at a time zigzag up a ridge, which their sum follows.
            weights = _along(trials.earns, weights, (weights - start) / 2, slight)[0]
    # The weights say nothing of states that the paths never came near.
    extremes = trials.run(weights).extremes
    return Tuning(spreads, weights, np.where(extremes[..., :1] <= extremes[..., 1:], extremes, 0.0))


class _Trials:
    """Weights that are tried on one rollout's paths, each once."""

    def __init__(self, rollout: HeuristicRollout) -> None:
        self._rollout, self._known = rollout, dict[bytes, SimulatedValue]()

    def run(self, weights: Array) -> SimulatedValue:
        if (key := weights.tobytes()) not in self._known:
            self._known[key] = self._rollout.run(_corrections(weights))
        return self._known[key]

    def earns(self, weights: Array) -> float:
        return self.run(weights).profit

    def gains_clearly(self, old: Array, new: Array) -> bool:
        """Whether the `new` weights earn more than the `old` by more than the sampling noise."""
        gains = self.run(new).batches - self.run(old).batches
        return bool(gains.mean() > _STANDARD_ERRORS * standard_error(gains))

    def most_to_gain(self, weights: Array, step: Array) -> float:
        """At the top of a parabola along `step`, if the noise hides as much slope as it could."""
        before, here, after = (
            self.run(w).batches for w in (weights - step, weights, weights + step)
        )
        rises, curvature = after - before, float(np.mean(2 * here - before - after))
        rise = abs(float(rises.mean())) + _STANDARD_ERRORS * standard_error(rises)
        return rise**2 / (8 * curvature) if curvature > 0 else math.inf


def _decides_in_steps(problem: Problem) -> bool:
    """Whether a small correction can change the advice by a whole batch or a step of the price."""
    sd = NoiseDiscretiser(problem).typical[1]
    has_batches = any(r.fixed_cost or r.smallest > max(sd, 1) for r in Timing(problem).all_rules)
    return has_batches or problem.price_is_sticky or bool(problem.price and problem.price.step)


def _directions(moments: Array, problem: Problem, ridge: float) -> list[Array]:
    """Directions, by Gram–Schmidt, whose shifts of the projected stock are uncorrelated."""
    ranked, every = [], np.eye(WEIGHTS)
    for channel in (1, 0):
        if not moments[channel, 0, 0]:
            continue
        products, found = moments[channel] / moments[channel, 0, 0], list[Array]()
        sizes = products + ridge**2 * np.diag(np.arange(FEATURES) > 0)
        for feature in np.eye(FEATURES):
            rest = feature - sum((feature @ sizes @ other) * other for other in found)
            if rest @ products @ rest > _LEAST_FEATURE_SD**2:
                found.append(rest / math.sqrt(rest @ sizes @ rest))
        own = every[channel * FEATURES :][:FEATURES]
        ranked += [(rank, each @ own / (2 if rank else 1)) for rank, each in enumerate(found)]
    if problem.price_is_free:
        # The last weight is later prices' response, and sticky ones have none.
        ranked += enumerate(every[2 * FEATURES : WEIGHTS - problem.price_is_sticky])
    return [direction for _, direction in sorted(ranked, key=lambda each: each[0])]


def _along(
    earns: Callable[[Array], float], start: Array, step: Array, slight: float
) -> tuple[Array, float]:
    """A line search: step uphill from `start`, then try the top of a parabola through three trials.

    Returns the weights, and by how much the first steps changed what they earn. A top that promises
    less than a `slight` gain is not tried.
    """
    before, here, after = earns(start - step), earns(start), earns(start + step)
    stake = max(abs(before - here), abs(after - here))
    if before > after:
        before, after, step = after, before, -step
    for _ in range(_MOST_STRIDES):
        if after <= here:
            break
        start, before, here = start + step, here, after
        after = earns(start + step)
    curvature = 2 * here - before - after
    if curvature <= 0 or after > here or (after - before) ** 2 / (8 * curvature) < slight:
        return start, stake
    top = start + step * (after - before) / (2 * curvature)
    # The parabola averages out noise, so its top may be a little below the best trial.
    return (top if earns(top) >= here - curvature / 50 else start), stake
