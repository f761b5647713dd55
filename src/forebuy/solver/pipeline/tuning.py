"""Finding the corrections to the guides that earn most, on common futures."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.pages import Corrections
from forebuy.solver.kernels.projection import FEATURES
from forebuy.solver.pipeline.trials import Course, Trials

# For each round: the periods that a trial plays in all, and the first step in sds of demand.
_ROUNDS = ((20_000, 0.6), (60_000, 0.3))
_PILOT_STEPS = 10_000
_MOST_STRIDES = 6
_LEAST_FEATURE_SD = 0.02
_FIRST_DAMPING = 0.6


class Tuning(NamedTuple):
    """Each channel's usual spread of projected stock, and the weights: quick, slow, damping."""

    spreads: Array
    weights: Array

    @property
    def corrections(self) -> Corrections:
        return _corrections(self.weights)


def _corrections(weights: Array) -> Corrections:
    return Corrections(weights[:FEATURES].copy(), weights[FEATURES:-1].copy(), float(weights[-1]))


def tune(course: Course) -> Tuning:
    """Search along directions that change the orders independently of each other."""
    book, weights = course.book, np.append(np.zeros(2 * FEATURES), _FIRST_DAMPING)
    is_certain = not book.problem.demand.sd_at(1.0)
    spreads = np.array(
        [math.sqrt(role.lead_time) if role and not is_certain else 0.0 for role in book.roles]
    )
    moments = Trials(course, spreads, _PILOT_STEPS, 0).play(_corrections(weights)).moments
    spreads = np.sqrt(moments[:, 2, 2] / np.maximum(moments[:, 0, 0], 1))
    for seed, (steps, stride) in enumerate(_ROUNDS, 1):
        trials = Trials(course, spreads, steps, seed)

        def earns(trial: Array, trials: Trials = trials) -> float:
            return trials.play(_corrections(trial)).profit

        best, *_, moments, _, _ = trials.play(_corrections(weights))
        for direction in _directions(moments, book.problem.price_is_free):
            weights, best = _along(earns, weights, best, stride * direction)
    return Tuning(spreads, weights)


def _directions(moments: Array, price_is_free: bool) -> list[Array]:
    """Weights that each move the projected stock by one scale, with no two moves correlated."""
    directions = []
    for channel in (1, 0):
        if not moments[channel, 0, 0]:
            continue
        products, found = moments[channel] / moments[channel, 0, 0], list[Array]()
        for feature in np.eye(FEATURES):
            rest = feature - sum((feature @ products @ other) * other for other in found)
            if (size := math.sqrt(max(rest @ products @ rest, 0.0))) > _LEAST_FEATURE_SD:
                found.append(rest / size)
        for rank, direction in enumerate(found):
            whole = np.zeros(2 * FEATURES + 1)
            whole[channel * FEATURES :][:FEATURES] = direction * (0.5 if rank else 1.0)
            directions.append((rank, whole))
    if price_is_free:
        directions.append((0, np.eye(2 * FEATURES + 1)[-1]))
    return [direction for _, direction in sorted(directions, key=lambda each: each[0])]


def _along(
    earns: Callable[[Array], float], start: Array, here: float, step: Array
) -> tuple[Array, float]:
    """Stride uphill from `start`, then try the top of the parabola through the last three."""
    before, after = earns(start - step), earns(start + step)
    if before > after:
        before, after, step = after, before, -step
    for _ in range(_MOST_STRIDES):
        if after <= here:
            break
        start, before, here = start + step, here, after
        after = earns(start + step)
    bend = 2 * here - before - after
    if bend <= 0 or after > here:
        return start, here
    top = start + step * (after - before) / (2 * bend)
    at_top = earns(top)
    # A little below the best trial, the parabola knows more than that trial's luck does.
    return (top, at_top) if at_top >= here - bend / 50 else (start, here)
