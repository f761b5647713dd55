"""Forebuy's own advice, given only what was known at the time."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.files.scenario import Scenario, with_stated_values
from forebuy.fit.cost import fit_periods
from forebuy.model import (
    ConstantCost,
    ContinuousCost,
    Cost,
    MeanRevertingCost,
    Problem,
    RandomWalkCost,
)
from forebuy.solver import Decision, Policy, solve, solve_like
from forebuy.studies.backtest.staging import restaged, still_serves
from forebuy.studies.backtest.timeline import Timeline
from forebuy.studies.state import State
from forebuy.tolerance import DEFAULT_TOLERANCE

# In multiples of the tolerance. Decisions follow the forecast; the volatility hardly moves them.
_VOLATILITY_LEEWAY = 30
# One more period of history moves a fit so little that the last solve's grids still suit it.
_SOLVES_ON_SAME_GRIDS = 6
_SAME_GRIDS_LEEWAY = 0.15


@dataclass(eq=False)
class Adviser:
    """Refit on the past, solve a whole horizon ahead, and take the first period's decision.

    It notes its `fits`, the `refusals` of those it could not solve, and how many solves were
    `rough`.
    """

    scenario: Scenario
    timeline: Timeline
    model: str
    window: int | None
    refit_every: int
    tolerance: float
    fits: list[RandomWalkCost | MeanRevertingCost] = field(default_factory=list)
    refusals: list[InputError] = field(default_factory=list)
    rough: int = 0
    _policies: dict[int, Policy] = field(default_factory=dict)
    _grids: Policy | None = None
    _grids_used: int = 0

    def __call__(self, state: State) -> Decision:
        step, today = state.period, state._replace(period=0)
        if step % self.refit_every == 0:
            self._refit(step)
        cost, phase = state.cost, self.timeline.turn(step)
        policy, process = self._policies.get(phase), self._process(step)
        if not (
            policy and self._agrees(policy.problem.cost, process) and still_serves(policy, cost)
        ):
            policy = self._policies[phase] = self._solve(phase, process, today)
        return today.decision(policy)

    def _refit(self, step: int) -> None:
        timeline, table = self.timeline, self.scenario.tables["cost"]
        is_dated = isinstance(timeline.dates, pd.DatetimeIndex)
        seasonal = is_dated and self.scenario.problem.periods and "season" not in table
        now = timeline.number(step) if seasonal else None
        fitted = fit_periods(*timeline.past(step, self.window), self.model, timeline.period, now)
        self.fits.append(with_stated_values(fitted.process, table))

    def _agrees(self, solved: Cost, process: ContinuousCost) -> bool:
        """Whether two processes have the same forecast, and all but the same volatility."""
        return (
            isinstance(solved, ContinuousCost)
            and (solved.log_mean_line, solved.season) == (process.log_mean_line, process.season)
            and math.isclose(
                solved.volatility, process.volatility, rel_tol=_VOLATILITY_LEEWAY * self.tolerance
            )
        )

    def _process(self, step: int) -> RandomWalkCost | MeanRevertingCost:
        """The last fit, with its season moved on to `step`. A stated season counts from today."""
        process = self.fits[-1]
        is_stated = "season" in self.scenario.tables["cost"]
        elapsed = step - len(self.timeline) + 1 if is_stated else step % self.refit_every
        if not process.season or not elapsed:
            return process
        return process.replace(season=np.roll(process.season, -elapsed))

    def _solve(self, phase: int, process: Cost, state: State) -> Policy:
        def solved(model: Cost) -> Policy:
            problem, now = self.scenario.problem, state.as_now()
            staged = restaged(problem, phase, problem.periods, cost=model, now=now)
            return self._solve_quickly(staged)

        try:
            policy = solved(process)
        except InputError as refusal:
            policy = solved(ConstantCost(level=state.cost))
            self.refusals.append(refusal)
        self.rough += not policy.converged
        return policy

    def _solve_quickly(self, problem: Problem) -> Policy:
        """At `plan`'s tolerance or finer, this is exactly what `plan` does."""
        self._grids_used += 1
        may_share = self.tolerance > DEFAULT_TOLERANCE and self._grids_used < _SOLVES_ON_SAME_GRIDS
        if may_share and self._grids and _suit(self._grids, problem):
            return solve_like(self._grids, problem)
        self._grids, self._grids_used = solve(problem, self.tolerance), 0
        return self._grids


def _suit(grids: Policy, problem: Problem) -> bool:
    """Whether `problem` is so like the one that `grids` was solved for that it can share them."""
    old, new = grids.problem.cost, problem.cost
    if not isinstance(old, MeanRevertingCost) or not isinstance(new, MeanRevertingCost):
        return False
    is_alike = all(
        math.isclose(getattr(old, key), getattr(new, key), rel_tol=_SAME_GRIDS_LEEWAY)
        for key in ("volatility", "reversion", "long_run")
    )
    same_demand = grids.problem.demand == problem.demand
    return is_alike and same_demand and still_serves(grids, problem.cost_now)
