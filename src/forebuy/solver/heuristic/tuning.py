"""Policy search: the corrections that earn most, by line searches on common random numbers."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from forebuy.model import Array, Problem
from forebuy.solver.exact.stages.discrete_noise import NoiseDiscretiser
from forebuy.solver.exact.stages.timing import Timing
from forebuy.solver.heuristic.rollout import UNBOUNDED, HeuristicRollout, HorizonTables
from forebuy.solver.kernels.period_tables import Corrections
from forebuy.solver.kernels.projection import FEATURES
from forebuy.solver.service import standard_error

WEIGHTS = 2 * FEATURES + 3

# For each round: the periods that a rollout runs in all, and the first step in sds of demand.
_ROUNDS = ((16_000, 0.6), (60_000, 0.3))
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
    rounds, ridge = (_AGEING_ROUNDS, _AGEING_RIDGE) if perishes else (_ROUNDS, _RIDGE)
    for seed, (steps, stride) in enumerate(rounds[: len(rounds) // 2] if roughly else rounds, 1):
        rollout = HeuristicRollout(horizon, spreads, steps, seed)

        def earns(trial: Array, rollout: HeuristicRollout = rollout) -> float:
            return rollout.run(_corrections(trial)).profit

        simulated = rollout.run(_corrections(weights))
        if directions is None or perishes:
            directions = _directions(simulated.moments, cache.problem.price_is_free, ridge)
        best, worthwhile, start = simulated.profit, [], weights
        for direction in directions:
            moved, earned, stake = _along(earns, weights, best, stride * direction)
            if max(stake, earned - best) > _LEAST_STAKE * abs(best) * (stride / _ROUNDS[0][1]) ** 2:
                worthwhile.append(direction)
                if not in_steps or _gains_clearly(rollout, weights, moved):
                    weights, best = moved, earned
        if not (directions := worthwhile):
            break
        if perishes and seed > 1:
            # Steps along one direction at a time zigzag up a ridge, which their sum follows.
            weights = _along(earns, weights, best, (weights - start) / 2)[0]
    # The weights say nothing of states that the paths never came near.
    extremes = rollout.run(_corrections(weights)).extremes
    return Tuning(spreads, weights, np.where(extremes[..., :1] <= extremes[..., 1:], extremes, 0.0))


def _decides_in_steps(problem: Problem) -> bool:
    """Whether a small correction can change the advice by a whole batch or a step of the price."""
    sd = NoiseDiscretiser(problem).typical[1]
    has_batches = any(r.fixed_cost or r.smallest > max(sd, 1) for r in Timing(problem).all_rules)
    return has_batches or problem.price_is_sticky or bool(problem.price and problem.price.step)


def _gains_clearly(rollout: HeuristicRollout, old: Array, new: Array) -> bool:
    """Whether the `new` weights earn more than the `old` by more than the sampling noise."""
    gains = rollout.run(_corrections(new)).batches - rollout.run(_corrections(old)).batches
    return bool(gains.mean() > _STANDARD_ERRORS * standard_error(gains))


def _directions(moments: Array, price_is_free: bool, ridge: float) -> list[Array]:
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
    if price_is_free:
        ranked += enumerate(every[2 * FEATURES :])
    return [direction for _, direction in sorted(ranked, key=lambda each: each[0])]


def _along(
    earns: Callable[[Array], float], start: Array, here: float, step: Array
) -> tuple[Array, float, float]:
    """A line search: step uphill from `start`, then try the top of a parabola through three trials.

    Returns the weights, what they earn, and by how much the first steps changed that.
    """
    before, after = earns(start - step), earns(start + step)
    stake = max(abs(before - here), abs(after - here))
    if before > after:
        before, after, step = after, before, -step
    for _ in range(_MOST_STRIDES):
        if after <= here:
            break
        start, before, here = start + step, here, after
        after = earns(start + step)
    curvature = 2 * here - before - after
    if curvature <= 0 or after > here:
        return start, here, stake
    top = start + step * (after - before) / (2 * curvature)
    at_top = earns(top)
    # The parabola averages out noise, so its top may be a little below the best trial.
    return (top, at_top, stake) if at_top >= here - curvature / 50 else (start, here, stake)
