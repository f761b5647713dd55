"""Forebuy's own advice, given only what was known at the time."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.evaluate.rollout import Choice
from forebuy.evaluate.state import State
from forebuy.fit.cost import fit_periods
from forebuy.model import (
    ConstantCost,
    ContinuousCost,
    Cost,
    MeanRevertingCost,
    Problem,
    RandomWalkCost,
)
from forebuy.scenario import Scenario, with_stated_values
from forebuy.solver import Policy, solve_like
from forebuy.studies.backtest.staging import restaged, solved_for_replay, still_serves
from forebuy.studies.backtest.timeline import Timeline
from forebuy.studies.effort import is_dear
from forebuy.studies.outlook import shortest_sound_horizon
from forebuy.tolerance import DEFAULT_TOLERANCE

# In multiples of the tolerance. Decisions follow the forecast; the volatility hardly moves them.
_VOLATILITY_LEEWAY = 30
# One more period of history moves a fit so little that the last solve's grids still suit it.
_SOLVES_ON_SAME_GRIDS = 6
_SAME_GRIDS_LEEWAY = 0.15
# The end of a horizon hardly moves a decision that is this many periods before it.
_FAR_END = 12


@dataclass(eq=False)
class RollingHorizon:
    """Refit on the past, solve a whole horizon ahead, and take the first period's decision.

    It plans over the `scenario`'s horizon, with the lists of `listed`.
    It records its `fits`, the `refusals` of those it could not solve, and the `unconverged` solves.
    """

    scenario: Scenario
    listed: Problem
    timeline: Timeline
    model: str
    window: int | None
    refit_every: int
    tolerance: float
    fits: list[RandomWalkCost | MeanRevertingCost] = field(default_factory=list)
    refusals: list[InputError] = field(default_factory=list)
    unconverged: int = 0
    _policies: dict[tuple[int, int], tuple[Policy, int]] = field(default_factory=dict)
    _grids: Policy | None = None
    _grids_used: int = 0

    def __call__(self, state: State) -> Choice:
        step = state.period
        if step % self.refit_every == 0:
            self._refit(step)
        process = self._process(step)
        policy, ahead = self._policies.get(self._key(step, process), (None, 0))
        if not (
            policy
            and self._agrees(policy.problem.cost, process, ahead)
            and still_serves(policy, state.cost)
        ):
            policy, ahead = self._solve(self.timeline.turn(step), process, state), 0
            for later in reversed(range(self._stretch(process))):
                self._policies[self._key(step + later, process)] = policy, later
        return Choice.of(state._replace(period=ahead).decision(policy))

    def _key(self, step: int, process: ContinuousCost) -> tuple[int, int]:
        """Steps with the same key stand at the same place in the lists and in the cost's season."""
        return self.timeline.turn(step), step % len(process.season or [0])

    def _stretch(self, process: ContinuousCost) -> int:
        """For how many periods one solution is followed: while the end of its horizon is far."""
        problem = self.scenario.problem
        if self.tolerance <= DEFAULT_TOLERANCE or not (process.season or self.timeline.turns > 1):
            return 1
        spare = (problem.periods or 0) - max(shortest_sound_horizon(problem), _FAR_END)
        return max(min(spare, (problem.periods or 0) // 3), 0) + 1

    def _refit(self, step: int) -> None:
        timeline, table = self.timeline, self.scenario.tables["cost"]
        is_dated = isinstance(timeline.dates, pd.DatetimeIndex)
        seasonal = is_dated and self.scenario.problem.periods and "season" not in table
        now = timeline.number(step) if seasonal else None
        fitted = fit_periods(*timeline.past(step, self.window), self.model, timeline.period, now)
        self.fits.append(with_stated_values(fitted.process, table))

    def _agrees(self, solved: Cost, process: ContinuousCost, ahead: int) -> bool:
        """Whether `solved` has the same forecast `ahead` periods on, and a like volatility."""
        return (
            isinstance(solved, ContinuousCost)
            and solved.log_mean_line == process.log_mean_line
            and np.array_equal(np.roll(solved.season or (), -ahead), process.season or ())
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
            periods, now = self.scenario.problem.periods, state.as_now(self.listed)
            staged = restaged(self.listed, phase, periods, cost=model, now=now)
            return self._solve_quickly(staged)

        try:
            policy = solved(process)
        except InputError as refusal:
            policy = solved(ConstantCost(level=state.cost))
            self.refusals.append(refusal)
        self.unconverged += not policy.converged
        return policy

    def _solve_quickly(self, problem: Problem) -> Policy:
        """Warm-started on an earlier solve's grids, unless the tolerance is `plan`'s or finer."""
        self._grids_used += 1
        may_share = self.tolerance > DEFAULT_TOLERANCE and self._grids_used < _SOLVES_ON_SAME_GRIDS
        if may_share and self._grids and _suit(self._grids, problem):
            return solve_like(self._grids, problem)
        # A heuristic's corrections and a target's shortage cost hardly depend on the day.
        last = self._grids if self._grids and is_dear(self._grids) else None
        self._grids, self._grids_used = solved_for_replay(problem, self.tolerance, last), 0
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
