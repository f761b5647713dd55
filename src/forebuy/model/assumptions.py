"""The paper's assumptions on demand (its section 3), checked on a curve or a noise from Python."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from forebuy.errors import InputError
from forebuy.messages import Message
from forebuy.messages.solver import Assumptions
from forebuy.model.base import Array
from forebuy.model.demand import OwnDemand

if TYPE_CHECKING:
    from forebuy.model.problem import Problem

_PRICES, _ROUNDING = 2001, 1e-7
# A slope that changes this many times more than beside it has a kink.
_KINK = 20
_RARE = 1e-3
_OWN_NOISE_RESIDUALS = 1000


def check_falling(problem: Problem) -> None:
    """Refuse a curve that rises with the price: it has no inverse, and the solver needs one."""
    if not isinstance(problem.demand, OwnDemand):
        return
    prices, means = _curve(problem)
    if (rises := np.diff(means) > _ROUNDING * means.max()).any():
        low, high = _span(prices, rises)
        cause = f"demand rises with the price between {low:.4g} and {high:.4g}"
        remedy = "The paper assumes that it falls. Change the curve, or the range of prices."
        raise InputError(cause, remedy, "demand.curve")


def failed_assumptions(problem: Problem) -> Iterator[Message]:
    """Those that the solver can do without, at today's cost."""
    demand, noise = problem.demand, problem.demand.noise
    is_own_noise = noise is not None and len(noise.residuals or ()) > _OWN_NOISE_RESIDUALS
    if not (isinstance(demand, OwnDemand) or is_own_noise):
        return
    prices, means = _curve(problem)
    if isinstance(demand, OwnDemand) and prices[0] < prices[-1]:
        yield from _of_the_curve(prices, means)
    if noise and noise.residuals:
        chance = float(np.mean(means.min() + noise.centred_residuals < 0))
        if chance > _RARE:
            yield Assumptions.negative(chance=chance, price=prices[-1])


def _of_the_curve(prices: Array, means: Array) -> Iterator[Message]:
    steps = np.diff(means)
    if (flat := steps >= 0).any():
        low, high = _span(prices, flat)
        yield Assumptions.flat(low=low, high=high)
    prices, marginal = prices[:-1][~flat], np.diff(prices * means)[~flat] / steps[~flat]
    # Demand falls as the price rises, so a concave revenue has a marginal revenue that rises.
    bends, size = np.diff(marginal), _ROUNDING * 100 * abs(marginal).max(initial=0.0)
    if (convex := bends < -size).any():
        low, high = _span(prices, convex)
        yield Assumptions.not_concave(low=low, high=high)
    beside = np.maximum(abs(bends[:-4]), abs(bends[4:]))
    if (kinks := abs(bends[2:-2]) > _KINK * beside + 100 * size).any():
        yield Assumptions.kinked(price=prices[3:][: len(kinks)][kinks][0])


def _curve(problem: Problem) -> tuple[Array, Array]:
    """Mean demand across today's range of prices."""
    prices = np.linspace(*problem.price_bounds(problem.cost_now), _PRICES)
    means = problem.demand.mean_at(prices, problem.cost_now)
    return prices[np.isfinite(means)], means[np.isfinite(means)]


def _span(prices: Array, steps: np.ndarray) -> tuple[float, float]:
    places = np.flatnonzero(steps)
    return float(prices[places[0]]), float(prices[places[-1] + 1])
