"""Where a rollout's costs and demands come from: random draws, past costs or past sales."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from forebuy.errors import InputError
from forebuy.evaluate.draws import draw_demand, draw_next_cost
from forebuy.evaluate.rollout import DecisionRule, Step, rollout
from forebuy.evaluate.state import State
from forebuy.messages import Mention, Text
from forebuy.model import Array, Problem
from forebuy.model.paths import draw_joint_demand


@dataclass(eq=False)
class DrawnWorld:
    """Sample paths of the problem's own cost and noise. One `seed` gives common random numbers.

    Periods are independent unless `errors_last`.
    """

    start: State
    periods: int
    problem: Problem
    seed: int
    errors_last: bool

    def demand(self, state: State, price: Array) -> Array:
        mean = self.problem.demand.mean_at(price, state.cost, state.period)
        if not np.isfinite(mean).all():
            key = Mention("key", "demand.pass_through")
            raise InputError(
                f"demand is infinite at a price charged in period {state.period}",
                Text("Keep the price above 0 and above ", key, " times the cost."),
                "price",
            )
        if self.errors_last and self.problem.demand.correlation:
            return draw_joint_demand(self.problem.demand, mean, state.period, [self.seed])
        return draw_demand(self.problem, mean, state.period, (self.seed, state.period))

    def terms(self, state: State) -> tuple[Problem, State]:
        return self.problem, state

    def next_cost(self, state: State) -> Array:
        return draw_next_cost(self.problem, state.cost, state.period, (self.seed, state.period))


@dataclass(eq=False)
class PastCostsWorld:
    """One path of real `costs`, with drawn demand. `phase` maps a step to the problem's period."""

    start: State
    periods: int
    problem: Problem
    seed: int
    costs: Array
    phase: Callable[[int], int]

    def demand(self, state: State, price: Array) -> float:
        phase = self.phase(state.period)
        mean = self.problem.demand.mean_at([price], state.cost, phase)
        return float(draw_demand(self.problem, mean, phase, (self.seed, state.period))[0])

    def terms(self, state: State) -> tuple[Problem, State]:
        return self.problem, state._replace(period=self.phase(state.period))

    def next_cost(self, state: State) -> float:
        return float(self.costs[min(state.period + 1, self.periods - 1)])


@dataclass(eq=False)
class PastSalesWorld:
    """Real `sales`, whatever the price. Each period has the terms and cost of its own problem.

    `problems` is read after the period's decision, so a policy that refits can fill it as it goes.
    """

    start: State
    periods: int
    sales: Array
    problems: Mapping[int, Problem]

    def demand(self, state: State, price: Array) -> float:
        return float(self.sales[state.period])

    def terms(self, state: State) -> tuple[Problem, State]:
        problem = self.problems[state.period]
        return problem, state._replace(period=0, cost=problem.cost_now)

    def next_cost(self, state: State) -> float:
        return math.nan


def walk(
    problem: Problem,
    decide: DecisionRule,
    paths: int,
    periods: int,
    seed: int,
    start: State | None = None,
    *,
    errors_last: bool = False,
) -> Iterator[Step]:
    """A rollout in the problem's `DrawnWorld`, from today or from `start`.

    Figures that are added to the solver's need its world, of wider and independent periods. With
    `errors_last`, periods have their own noise and the demand's correlation, which checks it.
    """
    problem = problem if errors_last else problem.with_lasting_errors()
    start = State.today(problem).repeated(paths) if start is None else start
    return rollout(DrawnWorld(start, periods, problem, seed, errors_last), decide, seed)
