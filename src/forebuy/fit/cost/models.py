"""Choosing a cost process for a clean history, and fitting its values."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from forebuy.errors import InputError
from forebuy.fit.cost.likelihood import REVERSIONS, LikelihoodProfile, profile
from forebuy.fit.cost.track_record import reversion_paid
from forebuy.fit.estimate import Estimate
from forebuy.messages import Message
from forebuy.messages.cost_fit import CostHistory
from forebuy.messages.figures import number, percent
from forebuy.model import Array, MeanRevertingCost, RandomWalkCost
from forebuy.model.costs import MAX_VOLATILITY

MODELS = ("auto", "random-walk", "mean-reverting")

_NORMAL_95 = 1.96
# Speeds of reversion within this log likelihood of the best one form the 95% interval.
_CLEAR_EVIDENCE = _NORMAL_95**2 / 2
# What one more fitted value adds to the log likelihood by luck alone, on average.
_EVIDENCE_BY_LUCK = 0.5
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Fitted:
    """A process, why it was taken, and how well its values are known."""

    process: RandomWalkCost | MeanRevertingCost
    reason: str
    estimates: tuple[Estimate, ...]
    warnings: tuple[Message, ...] = ()


def fit_process(logs: Array, steps: NDArray[np.int64], model: str, period: str) -> Fitted:
    """Fit `model` to log costs that lie `steps` periods apart. `period` is a word for them."""
    if np.ptp(logs) < _ROUNDING:
        reason = "The cost never changed in its history, so it is taken to stay where it is."
        flat = _random_walk(logs, steps, period, reason)
        resting = MeanRevertingCost(volatility=0, reversion=0, long_run=math.exp(logs[-1]))
        return replace(flat, process=resting) if model == "mean-reverting" else flat
    if model == "random-walk":
        reason = "As asked, the cost is taken as a random walk: today's cost is the best forecast."
        return _random_walk(logs, steps, period, reason)
    found = profile(logs, steps)
    seems_to_revert = found.evidence > _CLEAR_EVIDENCE
    if model == "mean-reverting" or (seems_to_revert and reversion_paid(logs)):
        return _mean_reverting(logs, steps, period, found, cautious=model == "auto")
    reason = (
        "The cost is taken as a random walk with no drift, expected to stay where it is, as "
        f"{_length(steps):,} {period}s of history show no clear return to a usual level."
    )
    if seems_to_revert:
        reason = (
            "The cost is taken as a random walk with no drift, expected to stay where it is. Its "
            f"{_length(steps):,} {period}s of history seem to return to a usual level, but buying "
            "ahead on that view would not clearly have paid in them."
        )
    return _random_walk(logs, steps, period, reason)


def _length(steps: NDArray[np.int64]) -> int:
    """The periods that have a cost, or all of them if most lie between two costs."""
    return 1 + (int(steps.sum()) if np.median(steps) > 2 else len(steps))


def _random_walk(logs: Array, steps: NDArray[np.int64], period: str, reason: str) -> Fitted:
    span = float(steps.sum())
    trend = (logs[-1] - logs[0]) / span
    surprises = np.diff(logs) - trend * steps
    variance = float(surprises @ surprises) / (span - float(steps @ steps) / span)
    volatility = _volatility(variance, surprises, period)
    drift, doubt = trend + variance / 2, _quantile(len(steps)) * math.sqrt(variance / span)
    meaning = f"Past growth a {period}. It says little about the future, so no plan counts on it."
    past_drift = Estimate("past drift", drift, drift - doubt, drift + doubt, meaning)
    return Fitted(RandomWalkCost(volatility=volatility.value), reason, (volatility, past_drift))


def _mean_reverting(
    logs: Array, steps: NDArray[np.int64], period: str, found: LikelihoodProfile, cautious: bool
) -> Fitted:
    best = found.log_likelihood.argmax()
    speed, variance, level = REVERSIONS[best], found.variance[best], found.level[best]
    surprises = np.diff(logs) - (1 - (1 - speed) ** steps) * (level - logs[:-1])
    volatility = _volatility(variance, surprises, period)
    # The mean cost lies above the mean log cost, but by no more than the history's spread allows.
    uplift = min(variance / 2 / max(speed, _ROUNDING), 2 * logs.var() + variance)
    if cautious:
        speed *= 1 - _EVIDENCE_BY_LUCK / found.evidence
        # Levels wander with inflation and technology, so recent periods count for more.
        level += np.average(logs, weights=np.r_[1, 1 + np.cumsum(steps)]) - logs.mean()
    reversion = _reversion(float(speed), found, period)
    long_run = _long_run(math.exp(level + uplift), found)
    process = MeanRevertingCost(
        volatility=volatility.value, reversion=reversion.value, long_run=long_run.value
    )
    habit = f"closes {percent(speed)} of its gap to {number(long_run.value)} each {period}"
    reason = f"As asked, the cost is taken as mean-reverting: it {habit}."
    if cautious:
        reason = (
            f"The cost is taken as mean-reverting, as {_length(steps):,} {period}s of history "
            f"clearly show a return to a usual level. On a cautious estimate it {habit}."
        )
    warnings = () if found.evidence > _CLEAR_EVIDENCE else (CostHistory.unclear_reversion(),)
    return Fitted(process, reason, (volatility, reversion, long_run), warnings)


def _volatility(variance: float, surprises: Array, period: str) -> Estimate:
    value = math.sqrt(variance) if variance > _ROUNDING**2 else 0.0
    if value > MAX_VOLATILITY:
        raise InputError(
            f"the values change about {number(math.exp(value), 2)}-fold each {period}",
            "Check that the column holds the cost of one unit of one item.",
        )
    squares = surprises**2
    # Prices have fatter tails than a normal distribution, which widens the interval.
    spread = max(squares.var() / squares.mean() ** 2, 2.0) if value else 0.0
    factor = math.exp(_quantile(len(squares)) * math.sqrt(spread / len(squares)) / 2)
    meaning = f"A typical {period} moves the cost by {percent(value)}."
    return Estimate("volatility", value, value / factor, value * factor, meaning)


def _reversion(value: float, found: LikelihoodProfile, period: str) -> Estimate:
    inside = np.flatnonzero(_slack(found) > 0)
    # Each end of the interval lies between the last speed inside it and the first outside.
    edges = np.r_[0.0, (REVERSIONS[1:] + REVERSIONS[:-1]) / 2, 1.0]
    low, high = float(edges[inside[0]]), float(edges[inside[-1] + 1])
    meaning = "The cost does not return to any level."
    if value > 0:
        half_life = math.log(0.5) / math.log(1 - min(value, 0.5))
        meaning = f"Half of a gap to the usual level closes within {half_life:,.1f} {period}s."
    return Estimate("reversion", value, min(low, value), high, meaning)


def _long_run(value: float, found: LikelihoodProfile) -> Estimate:
    """The interval holds every level that is likely enough at some speed of reversion."""
    meaning, slack = "The usual level that the cost returns to.", _slack(found)
    if slack[0] > 0:
        return Estimate("long_run", value, 0.0, math.inf, meaning)
    inside = slack > 0
    centre = found.level[inside] + found.variance[inside] / 2 / REVERSIONS[inside]
    doubt = np.sqrt(2 * slack[inside] * found.level_variance[inside])
    with np.errstate(over="ignore"):
        low, high = np.exp([(centre - doubt).min(), (centre + doubt).max()]).tolist()
    return Estimate("long_run", value, min(low, value), max(high, value), meaning)


def _slack(found: LikelihoodProfile) -> Array:
    """How far inside the 95% interval each speed of reversion is, in log likelihood."""
    return found.log_likelihood - found.evidence + _CLEAR_EVIDENCE


def _quantile(count: int) -> float:
    """Student's 97.5% point for a mean of `count` values; SciPy is too slow to import here."""
    return _NORMAL_95 + 2.4 / (count - 2)
