"""The solved policy: decisions and values at any stock, cost and period."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from forebuy.errors import InputError, OutOfRangeError
from forebuy.model import Array, ContinuousCost, Problem
from forebuy.model.outcome import as_outcome, outcome_label
from forebuy.solver.accuracy.refinement import Solution, refine
from forebuy.solver.decisions import Outcome
from forebuy.solver.policy import storage
from forebuy.solver.policy.states import answer, checked_period, checked_states
from forebuy.solver.stages.grid import Region
from forebuy.summary import Fact, Result, Summary, money, number, quantity

if TYPE_CHECKING:
    import pandas as pd

_MOST_EXTENSIONS = 10
# The tolerance is for today's state. Far from it, only a miss by this factor is worth a warning.
_NOTABLE_MISS = 2


@dataclass(frozen=True)
class Decision:
    """What to do in a period. Each field is a number, or an array if the state was one.

    `safety_stock` is the stock left after the spot order if demand equals its mean.
    """

    spot_order: Any
    forward_order: Any
    price: Any
    expected_demand: Any
    safety_stock: Any


class Policy(Result):
    """The best policy for a problem. `solve` makes one.

    In `decide`, `value` and `stock_worth`, `inventory` and `cost` are numbers or arrays, and
    default to today's. A state outside the solved `region` is solved for when it is asked about;
    a policy that was restored from a file refuses it instead.
    """

    def __init__(self, solution: Solution, tolerance: float, can_extend: bool = True) -> None:
        self._solution, self._can_extend = solution, can_extend
        self._extension: Solution | None = None
        self.problem: Problem = solution.values.lattice.problem
        self.tolerance = tolerance
        self.region: Region = solution.region
        self.error_estimate: float = solution.error
        self.allowed_error: float = solution.allowed_error
        self.converged: bool = solution.error <= solution.allowed_error

    @cached_property
    def expected_profit(self) -> float:
        """Today's value: discounted, or the average per period if endless with no discount."""
        return float(self.value())

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a user of the answer must know about its accuracy."""
        return () if self.converged else (_shortfall_warning(self._solution),)

    def decide(
        self,
        inventory: ArrayLike | None = None,
        cost: ArrayLike | None = None,
        period: int = 0,
        exact: bool = True,
    ) -> Decision:
        """The best decisions. `exact=False` lets near costs share their work, for large arrays."""
        stock, costs = checked_states(self.problem, inventory, cost)
        period = checked_period(self.problem, period)
        found = self._answer(stock.ravel(), costs.ravel(), period, exact)
        after_spot = stock.ravel() + self.problem.delivery(period) + found.spot_order
        fields = (*found[:4], after_spot - found.expected_demand)
        return Decision(*(_shaped(field, stock) for field in fields))

    def value(
        self, inventory: ArrayLike | None = None, cost: ArrayLike | None = None, period: int = 0
    ) -> Any:
        """The expected profit from `period` on, in that period's money."""
        field = "average" if self.problem.maximises_average else "value"
        return self._field(field, inventory, cost, period)

    def relative_value(
        self, inventory: ArrayLike | None = None, cost: ArrayLike | None = None, period: int = 0
    ) -> Any:
        """`value`, except where that is an average: then what stock adds to the total profit."""
        return self._field("value", inventory, cost, period)

    def stock_worth(
        self,
        inventory: ArrayLike | None = None,
        cost: ArrayLike | None = None,
        period: int = 0,
        exact: bool = True,
    ) -> Any:
        """What one more unit of stock adds to the value. `exact` is as in `decide`."""
        return self._field("stock_worth", inventory, cost, period, exact)

    def rule(
        self, periods: Iterable[int] | None = None, costs: ArrayLike | None = None
    ) -> pd.DataFrame:
        """The rule of Theorem 1, a row for each period and cost. See `rule.py`."""
        from forebuy.solver.policy.rule import rule_table

        return rule_table(self._solution, periods, costs)

    def summary(self) -> Summary:
        """Today's decisions and the expected profit."""
        problem, today = self.problem, self.decide()
        label = outcome_label(problem) + (" a period" if problem.maximises_average else "")
        outcome = as_outcome(problem, self.expected_profit)
        error = f"± {money(self.error_estimate, problem.currency, 2)}"
        facts = [
            Fact("Buy now", quantity(today.spot_order, problem.unit)),
            Fact("Pre-order", quantity(today.forward_order, problem.unit)),
            *([Fact("Charge", money(today.price, problem.currency))] if problem.price else []),
            Fact(label, money(outcome, problem.currency, 6), error),
        ]
        return Summary(problem.name or "Policy", facts, warnings=self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """Today's decisions and the expected profit."""
        accuracy = {"error_estimate": self.error_estimate, "warnings": list(self.warnings)}
        return vars(self.decide()) | {"expected_profit": self.expected_profit} | accuracy

    def to_arrays(self) -> dict[str, np.ndarray]:
        """The solution as plain arrays of numbers."""
        return storage.to_arrays(self._solution, self.tolerance)

    @classmethod
    def from_arrays(cls, problem: Problem, arrays: Mapping[str, np.ndarray]) -> Policy:
        """The policy that `to_arrays` gave. It never solves."""
        return cls(*storage.from_arrays(problem, arrays), can_extend=False)

    def _field(
        self,
        name: str,
        inventory: ArrayLike | None,
        cost: ArrayLike | None,
        period: int,
        exact: bool = True,
    ) -> Any:
        stock, costs = checked_states(self.problem, inventory, cost)
        period = checked_period(self.problem, period)
        found = self._answer(stock.ravel(), costs.ravel(), period, exact, name == "stock_worth")
        return _shaped(getattr(found, name), stock)

    def _answer(
        self, stock: Array, costs: Array, period: int, exact: bool, with_worth: bool = False
    ) -> Outcome:
        solution, unanswered = self._solution, np.arange(len(stock))
        result = np.empty((len(Outcome._fields), len(stock)))
        for _ in range(_MOST_EXTENSIONS):
            covered = self._covers(solution.region, stock[unanswered], costs[unanswered])
            inside = unanswered[covered]
            found = answer(solution.values, stock[inside], costs[inside], period, exact, with_worth)
            if len(inside) == len(stock) and not found.at_edge.any():
                return found
            result[:, inside] = found
            unanswered = np.concatenate([unanswered[~covered], inside[found.at_edge > 0]])
            if not len(unanswered):
                return Outcome(*result)
            if not self._can_extend:
                break
            if self._extension is None or self._extension is solution:
                states = stock[unanswered], costs[unanswered]
                self._extension = self._extend(solution, *states, bool(found.at_edge.any()))
            solution = self._extension
        raise self._out_of_range(stock[unanswered[0]], costs[unanswered[0]])

    def _covers(self, region: Region, stock: Array, costs: Array) -> np.ndarray:
        covered = (stock >= region.lowest_stock) & (stock <= region.highest_stock)
        if isinstance(self.problem.cost, ContinuousCost) or not self._can_extend:
            covered &= region.holds_cost(costs)
        return covered

    def _extend(self, solution: Solution, stock: Array, costs: Array, at_edge: bool) -> Solution:
        """Solve again over a region that takes in these states with room to spare."""
        old = solution.region
        highest = 2 * solution.values.grid.top if at_edge else old.highest_stock
        region = Region(
            min(old.lowest_stock, 1.5 * stock.min()),
            max(highest, 1.5 * stock.max()),
            min(old.lowest_cost, costs.min() / 1.5),
            max(old.highest_cost, costs.max() * 1.5),
        )
        wider = refine(self.problem, self.tolerance, region)
        if self.converged and wider.error > _NOTABLE_MISS * wider.allowed_error:
            warnings.warn(f"Far from today's state: {_shortfall_warning(wider)}", stacklevel=4)
        return wider

    def _out_of_range(self, stock: float, cost: float) -> InputError:
        low_stock, high_stock, low_cost, high_cost = map(number, self.region)
        solved = f"stock {low_stock} to {high_stock}, cost {low_cost} to {high_cost}"
        return OutOfRangeError(
            f"stock {number(stock)} at cost {number(cost)}, or the order that it calls for, lies "
            f"outside the range that this policy was solved for ({solved})",
            "Plan from the scenario again, with this stock and cost as today's.",
        )


def _shortfall_warning(solution: Solution) -> str:
    return (
        "The solver could not reach the tolerance within its limits: the profit may be off by "
        f"{number(solution.error, 2)}, where {number(solution.allowed_error, 2)} was asked for."
    )


def _shaped(flat: Array, like: Array) -> Any:
    return flat.reshape(like.shape) if like.ndim else float(flat[0])
