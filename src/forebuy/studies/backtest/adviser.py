"""Forebuy's own advice, given only what was known at the time."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.files.scenario import Scenario, with_stated_values
from forebuy.fit.cost import fit_periods
from forebuy.model import ConstantCost, Cost, MeanRevertingCost, Now, RandomWalkCost
from forebuy.solver import Decision, Policy, solve
from forebuy.studies.backtest.staging import restaged
from forebuy.studies.backtest.timeline import Timeline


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
    _policies: dict[tuple[int, Cost], Policy] = field(default_factory=dict)

    def __call__(self, step: int, inventory: float) -> Decision:
        if step % self.refit_every == 0:
            self._refit(step)
        cost = self.timeline.cost(step)
        key = (self.timeline.phase(step), self._process(step))
        policy = self._policies.get(key) or self._solve(*key, Now(inventory=inventory, cost=cost))
        return policy.decide(inventory, cost)

    def _refit(self, step: int) -> None:
        timeline = self.timeline
        seasonal = self.scenario.problem.periods and isinstance(timeline.dates, pd.DatetimeIndex)
        now = timeline.number(step) if seasonal else None
        fitted = fit_periods(*timeline.past(step, self.window), self.model, timeline.period, now)
        self.fits.append(with_stated_values(fitted.process, self.scenario.tables["cost"]))
        self._policies.clear()

    def _process(self, step: int) -> Cost:
        """The last fit, with its season moved on to `step`. A stated season counts from today."""
        process = self.fits[-1]
        is_stated = "season" in self.scenario.tables["cost"]
        elapsed = step - len(self.timeline) + 1 if is_stated else step % self.refit_every
        if not process.season or not elapsed:
            return process
        return process.replace(season=np.roll(process.season, -elapsed))

    def _solve(self, phase: int, process: Cost, now: Now) -> Policy:
        def solved(cost: Cost) -> Policy:
            problem = self.scenario.problem
            staged = restaged(problem, phase, problem.periods, cost=cost, now=now)
            return solve(staged, self.tolerance)

        try:
            policy = self._policies[phase, process] = solved(process)
        except InputError as refusal:
            policy = solved(ConstantCost(level=now.cost))
            self.refusals.append(refusal)
        self.rough += not policy.converged
        return policy
