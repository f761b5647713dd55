"""A service target, met by searching for the least shortage cost whose policy reaches it."""

import math
from collections.abc import Callable
from operator import attrgetter
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from forebuy.model import Problem
from forebuy.solver.answers import PolicyAnswers
from forebuy.solver.exact.stages.menu import list_demand

_MOST_TRIALS = 24
_HIGHEST_IN_PRICES = 1e4
# Grids and corrections that were chosen for one shortage cost serve others within this factor.
_SERVES_WITHIN = 5.0
_ONE_POINT = 0.01
_COST = attrgetter("shortage_cost")


class Target(NamedTuple):
    """A target, what is `achieved`, and the shortage cost that does it.

    If the limits put it out of reach, `achieved` is the best that can be had. `next_point_cost` is
    the profit that one point more would cost, or NaN if that cannot be had.
    """

    name: str
    wanted: float
    achieved: float
    reached: bool
    shortage_cost: float
    next_point_cost: float


class PenaltyTrial(NamedTuple):
    """The answers at one shortage cost, and the service that they give."""

    answers: PolicyAnswers
    shortage_cost: float
    achieved: float


def with_shortage_cost(problem: Problem, cost: float) -> Problem:
    """`problem` with a shortage cost in place of its target."""
    stock = problem.stock.replace(service_level=None, fill_rate=None, shortage_cost=cost)
    return problem.replace(stock=stock)


def meet_target(problem: Problem, solve: Callable[[Problem], PolicyAnswers]) -> PenaltyTrial:
    """Solve once at a textbook guess, search from there, and solve again only if it was far off."""
    assert problem.stock.target is not None
    name, wanted = problem.stock.target
    cost, scale = _first_guess(problem, name, wanted), _PenaltyScale(problem)
    for _ in range(3):
        found = search(problem, solve(with_shortage_cost(problem, cost)), cost, wanted)
        if abs(scale.of(found.shortage_cost) - scale.of(cost)) < math.log(_SERVES_WITHIN):
            break
        cost = found.shortage_cost
    return found


def next_point_cost(problem: Problem, own: PenaltyTrial) -> float:
    """The profit that raising the target by one point gives up."""
    assert problem.stock.target is not None
    higher = problem.stock.target[1] + _ONE_POINT
    if own.achieved >= higher:
        return 0.0
    if higher >= 1 - 1e-9 or own.achieved < problem.stock.target[1]:
        return math.nan
    other = search(problem, own.answers, own.shortage_cost, higher)
    if other.achieved < higher:
        return math.nan
    # Each unit of shortage that is given up costs the shortage cost at which that happens.
    fewer = own.answers.outlook().units - other.answers.outlook().units
    is_step = problem.demand.whole_units and other.achieved > higher + _ONE_POINT / 4
    price = other.shortage_cost if is_step else _mean_cost(own.shortage_cost, other.shortage_cost)
    return max(fewer * price, 0.0)


def _mean_cost(low: float, high: float) -> float:
    return math.sqrt(low * high) if low > high / 4 else (low + high) / 2


class _PenaltyScale:
    """The search's scale: about the log of the whole underage cost, like the log odds of service.

    A lost sale also costs its margin. Where that is below 0, service only starts once the shortage
    cost makes up for it, so the scale runs both ways from there.
    """

    def __init__(self, problem: Problem) -> None:
        cost = problem.cost_now
        forward = problem.forward if "forward" in problem.open_channels else None
        price, interest = float(problem.list_price(cost, 0)), (1 - problem.discount_factor) * cost
        holding = float(problem.stock.holding(cost, 0)) + interest
        if problem.perishes and (life := problem.shelf_life):
            # A spare unit is thrown out once a life at most, and seldom if the oldest go first.
            freshest = problem.stock.freshest_first
            holding += (cost + problem.stock.waste_cost) / life * (freshest + (1 - freshest) / life)
        self.holding = holding or 1e-3 * (cost or price or 1.0)
        cheapest = min(cost, float(forward.unit_cost(cost))) if forward else cost
        self.margin = price - cheapest if problem.loses_sales else -interest
        self._unit = self.holding / 10
        self.lowest = self.of(0.0)
        self.highest = self.of(_HIGHEST_IN_PRICES * max(cost, price, self.holding))

    def of(self, shortage_cost: float) -> float:
        return math.asinh((shortage_cost + self.margin) / self._unit)

    def cost(self, place: float) -> float:
        return self._unit * math.sinh(place) - self.margin if place > self.lowest else 0.0


def search(problem: Problem, start: PolicyAnswers, cost: float, wanted: float) -> PenaltyTrial:
    """The least shortage cost that gives the `wanted` service, by secant steps and bisection."""
    assert problem.stock.target is not None
    name, scale = problem.stock.target[0], _PenaltyScale(problem)
    close = min(1e-3, (1 - wanted) / 50) * (1 if start.optimal else 2)
    narrow = 0.08 if problem.demand.whole_units else 0.02
    tried, answers, stride = list[PenaltyTrial](), start, 1.0

    def gap(trial: PenaltyTrial) -> float:
        return _log_odds(trial.achieved) - _log_odds(wanted + close / 3)

    for attempt in range(_MOST_TRIALS):
        latest = PenaltyTrial(answers, cost, getattr(answers.outlook().service, name))
        tried.append(latest)
        met, here = _cheapest(tried, wanted), scale.of(cost)
        below = (t for t in tried if not met or t.shortage_cost < met.shortage_cost)
        missed = max(below, key=_COST, default=None)
        if met and (met.achieved <= wanted + close or met.shortage_cost == 0):
            break
        if met and missed:
            low, high = scale.of(missed.shortage_cost), scale.of(met.shortage_cost)
            if high - low < narrow:
                break
            # Service may move in steps, so a trial that taught nothing is followed by a halving.
            is_flat = any(abs(t.achieved - latest.achieved) < close / 4 for t in tried[:-1])
            share = 0.5 if is_flat else gap(missed) / (gap(missed) - gap(met))
            here = low + (high - low) * min(max(share, 0.02 * attempt), 1 - 0.02 * attempt)
        elif not met and here >= scale.highest - 1e-9:
            break
        else:
            slope = 1.0
            if attempt and (run := here - scale.of(tried[-2].shortage_cost)):
                slope = min(max((gap(latest) - gap(tried[-2])) / run, 1e-3), 5.0)
            here = min(here + min(max(-gap(latest) / slope, -stride), stride), scale.highest)
            stride *= 1.6
        cost = scale.cost(here)
        answers = start.repeat(with_shortage_cost(problem, cost))
    best = max(trial.achieved for trial in tried)
    return met or _cheapest(tried, best - close / 2) or latest


def _cheapest(trials: list[PenaltyTrial], service: float) -> PenaltyTrial | None:
    return min((trial for trial in trials if trial.achieved >= service), key=_COST, default=None)


def _log_odds(share: float) -> float:
    share = min(max(share, 1e-4), 1 - 1e-7)
    return math.log(share / (1 - share))


def _first_guess(problem: Problem, name: str, wanted: float) -> float:
    """The shortage cost at which a newsvendor under normal demand meets the target."""
    scale, chance = _PenaltyScale(problem), wanted
    mean = float(list_demand(problem, np.array([problem.cost_now]), 0)[0])
    sd = float(problem.demand.sd_at(mean)) * math.sqrt(problem.quickest_lead_time + 1)
    if name == "fill_rate" and sd:
        normal, scores = NormalDist(), np.linspace(4, -1, 26)
        losses = [normal.pdf(score) - score * normal.cdf(-score) for score in scores.tolist()]
        chance = normal.cdf(float(np.interp((1 - wanted) * mean / sd, losses, scores)))
    margin = scale.margin if problem.loses_sales else scale.margin / (1 - chance)
    return max(scale.holding * chance / (1 - chance) - margin, 0.0)
