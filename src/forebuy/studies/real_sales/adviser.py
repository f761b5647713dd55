"""The advice for one problem after another, each much like the last."""

from dataclasses import dataclass, field

import numpy as np

from forebuy.model import (
    PERIODS_PER_YEAR,
    Array,
    ConstantCost,
    Cost,
    End,
    MeanRevertingCost,
    Period,
    Problem,
    RandomWalkCost,
)
from forebuy.solver import Policy, solve_like, with_shortage_cost
from forebuy.solver.service import Service
from forebuy.studies.backtest.staging import restaged, solved_for_replay, still_serves
from forebuy.studies.outlook import lumpy_features
from forebuy.tolerance import DEFAULT_TOLERANCE

REVIEWS_A_YEAR = 4
# Grids serve a demand that is up to this many times larger or smaller than the one they are for.
_SAME_GRIDS = 1.5
_SHORT_LOOK_AHEAD = 7


@dataclass(eq=False)
class Adviser:
    """Solves each period's problem: just as `plan` does, at its tolerance or finer.

    At a looser one it solves in full only now and then, at a review. Between reviews it keeps the
    shortage cost that a service target implies, the promised service and any grids that still
    suit, and leaves out what cannot move today's order.
    """

    tolerance: float
    _asked: int = 0
    _reviewed: Policy = field(init=False)
    _grids: Policy = field(init=False)

    def __call__(self, problem: Problem) -> tuple[float, float, Service]:
        """The spot order, the pre-order, and the service that the plan behind them expects."""
        if self._is_review_due(problem):
            last = self._reviewed if self._asked else None
            policy = self._reviewed = self._grids = solved_for_replay(problem, self.tolerance, last)
        else:
            policy = self._between(problem)
        self._asked += 1
        decision = policy.decide()
        return decision.spot_order, decision.forward_order, self._reviewed.service

    def _is_review_due(self, problem: Problem) -> bool:
        if self._asked % review_every(problem.period, self.tolerance) == 0:
            return True
        if problem.stock.target is None:
            return False
        # A target's shortage cost is for one shape of noise. In whole units it lies at a step.
        last = self._reviewed.problem
        if _noise_families(problem) != _noise_families(last) or problem.demand.whole_units:
            return True
        if _is_loss_leader(problem, _implied_shortage_cost(self._reviewed, problem)):
            return True
        return _is_loss_leader(last, self._reviewed.shortage_cost)

    def _between(self, problem: Problem) -> Policy:
        if not takes_a_view(problem.cost):
            # Moves that are as likely up as down hardly change an order, and take most of the time.
            problem = problem.replace(cost=ConstantCost(level=problem.cost_now))
        if problem.stock.target:
            problem = with_shortage_cost(problem, _implied_shortage_cost(self._reviewed, problem))
        grids, problem = self._grids, _shortened(problem)
        if grids.problem.stock.target:
            steered = with_shortage_cost(grids.problem, grids.shortage_cost)
            grids = Policy(steered, grids._answers, grids.tolerance)
        if _suit(grids, problem):
            return solve_like(grids, problem)
        self._grids = solve_like(grids, problem, own_grids=True)
        return self._grids


def review_every(period: Period | None, tolerance: float) -> int:
    """The periods from one review to the next."""
    if tolerance <= DEFAULT_TOLERANCE:
        return 1
    return min(PERIODS_PER_YEAR[period or "month"] // REVIEWS_A_YEAR, 28)


def _noise_families(problem: Problem) -> list[str | None]:
    noises = problem.demand.noise, problem.demand.relative_noise
    return [noise.distribution if noise else None for noise in noises]


def takes_a_view(cost: Cost) -> bool:
    """Whether a fitted cost is expected to go anywhere."""
    if not isinstance(cost, RandomWalkCost | MeanRevertingCost):
        return False
    return bool(cost.season or cost.drift or cost.log_mean_line[1] < 1)


def _shortened(problem: Problem) -> Problem:
    """A few periods past the lead time, if nothing later is a reason to buy more or less today."""
    spot, periods = problem.spot, problem.quickest_lead_time + _SHORT_LOOK_AHEAD
    buys_as_needed = (
        isinstance(problem.cost, ConstantCost)
        and list(problem.open_channels) == ["spot"]
        and (spot.max_order, spot.open, problem.contract) == (None, None, None)
        and not (lumpy_features(problem) or spot.payment_delay or problem.shelf_life)
        and problem.stock.holding(problem.cost_now, 0) > 0
    )
    if not buys_as_needed or periods >= (problem.periods or 0):
        return problem
    return restaged(problem, 0, periods, end=End(salvage_ratio=1.0))


def _implied_shortage_cost(reviewed: Policy, problem: Problem) -> float:
    """The shortage cost that gives `problem` the critical ratio of the `reviewed` policy."""
    if not reviewed.shortage_cost:
        return 0.0
    old_margin, old_holding = _newsvendor_costs(reviewed.problem)
    margin, holding = _newsvendor_costs(problem)
    growth = holding / old_holding if old_holding else 1.0
    return max((reviewed.shortage_cost + old_margin) * growth - margin, 0.0)


def _is_loss_leader(problem: Problem, shortage_cost: float) -> bool:
    """Whether today's order is for a price so low that the target alone says how much to stock."""
    cost = problem.cost_now
    margin = float(problem.price_bounds(cost, problem.quickest_lead_time)[0]) - cost
    usual = shortage_cost + _newsvendor_costs(problem)[0]
    return problem.loses_sales and shortage_cost + margin <= max(usual / 2, 0.0)


def _newsvendor_costs(problem: Problem) -> tuple[float, float]:
    """The newsvendor's underage cost, without any shortage cost, and overage cost."""
    cost, (prices, means) = problem.cost_now, _prices_and_means(problem)
    margin = float(np.average(prices, weights=means + 1e-300)) - cost
    interest = (1 - problem.discount_factor) * cost
    holding = float(problem.stock.holding(cost, 0)) + interest
    return margin if problem.loses_sales else -interest, holding


def _suit(grids: Policy, problem: Problem) -> bool:
    old, soon = grids.problem, problem.quickest_lead_time + 2
    is_same_kind = (
        old.demand.whole_units == problem.demand.whole_units
        and old.cost.model == problem.cost.model
        and (isinstance(old.cost, ConstantCost) or still_serves(grids, problem.cost_now))
    )
    before, needed = _prices_and_means(old)[1], _prices_and_means(problem)[1][:soon].max()
    return is_same_kind and before.min() / _SAME_GRIDS <= needed <= before.max() * _SAME_GRIDS


def _prices_and_means(problem: Problem) -> tuple[Array, Array]:
    cost, periods = problem.cost_now, range(problem.periods or 1)
    prices = np.array([problem.price_bounds(cost, period)[0] for period in periods])
    return prices, np.array([problem.demand.mean_at(prices[t], cost, t) for t in periods])
