"""The solved policy: decisions and values at any stock, cost and period."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from forebuy.model import Array, Problem
from forebuy.model.capacity import room_on_arrival
from forebuy.model.outcome import as_outcome, outcome_label
from forebuy.solver.policy import storage
from forebuy.solver.policy.exact import ExactAnswers, shortfall_warning
from forebuy.solver.stages.grid import Region
from forebuy.solver.states import States, checked_period, checked_states
from forebuy.summary import Fact, Result, Summary, money, quantity

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Decision:
    """What to do in a period. Each field is a number, or an array if the state was one.

    `safety_stock` is the stock left after the spot order if demand equals its mean; with a
    lead time, at the end of the period in which that order arrives.
    """

    spot_order: Any
    forward_order: Any
    price: Any
    expected_demand: Any
    safety_stock: Any


class Policy(Result):
    """The best policy for a problem. `solve` makes one.

    In `decide`, `value` and `stock_worth`, each part of the state is a number or an array, and
    defaults to today's. Along its last axis, `on_order` lists what arrives 1, 2, … periods later.
    A state outside the solved `region` is solved for when it is asked about; a policy that was
    restored from a file refuses it instead.
    """

    def __init__(self, problem: Problem, answers: ExactAnswers, tolerance: float) -> None:
        self._answers = answers
        self.problem, self.tolerance = problem, tolerance
        self.optimal = True
        self.region: Region = answers.region()
        self.error_estimate: float = answers.solution.error
        self.allowed_error: float = answers.solution.allowed_error
        self.converged: bool = self.error_estimate <= self.allowed_error

    @cached_property
    def expected_profit(self) -> float:
        """Today's value: discounted, or the average per period if endless with no discount."""
        return float(self.value())

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a user of the answer must know about its accuracy."""
        return () if self.converged else (shortfall_warning(self._answers.solution),)

    def decide(
        self,
        inventory: ArrayLike | None = None,
        cost: ArrayLike | None = None,
        period: int = 0,
        exact: bool = True,
        *,
        on_order: ArrayLike | None = None,
        last_price: ArrayLike | None = None,
    ) -> Decision:
        """The best decisions. `exact=False` lets near costs share their work, for large arrays."""
        period = checked_period(self.problem, period)
        states, shape = checked_states(self.problem, period, inventory, cost, on_order, last_price)
        spot, forward, price, demand = self._answers.answer(states, period, exact)[:4]
        if self.problem.stock.capacity is not None:
            spot, forward = _fitted(self.problem, period, states, spot, forward, price)
        safety = _before_spot(self.problem, period, states, price) + spot - demand
        return Decision(
            *(_shaped(field, shape) for field in (spot, forward, price, demand, safety))
        )

    def value(
        self,
        inventory: ArrayLike | None = None,
        cost: ArrayLike | None = None,
        period: int = 0,
        *,
        on_order: ArrayLike | None = None,
        last_price: ArrayLike | None = None,
    ) -> Any:
        """The expected profit from `period` on, in that period's money."""
        field = "average" if self.problem.maximises_average else "value"
        return self._field(field, period, True, inventory, cost, on_order, last_price)

    def relative_value(
        self,
        inventory: ArrayLike | None = None,
        cost: ArrayLike | None = None,
        period: int = 0,
        *,
        on_order: ArrayLike | None = None,
        last_price: ArrayLike | None = None,
    ) -> Any:
        """`value`, except where that is an average: then what stock adds to the total profit."""
        return self._field("value", period, True, inventory, cost, on_order, last_price)

    def stock_worth(
        self,
        inventory: ArrayLike | None = None,
        cost: ArrayLike | None = None,
        period: int = 0,
        exact: bool = True,
        *,
        on_order: ArrayLike | None = None,
        last_price: ArrayLike | None = None,
    ) -> Any:
        """What one more unit of stock adds to the value. `exact` is as in `decide`."""
        return self._field("stock_worth", period, exact, inventory, cost, on_order, last_price)

    def rule(
        self, periods: Iterable[int] | None = None, costs: ArrayLike | None = None
    ) -> pd.DataFrame:
        """The rule of Theorem 1, a row for each period and cost. See `rule.py`."""
        from forebuy.solver.policy.rule import rule_table

        return rule_table(self._answers.solution, periods, costs)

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
        return storage.to_arrays(self._answers.solution, self.tolerance)

    @classmethod
    def from_arrays(cls, problem: Problem, arrays: Mapping[str, np.ndarray]) -> Policy:
        """The policy that `to_arrays` gave. It never solves."""
        solution, tolerance = storage.from_arrays(problem.with_lasting_errors(), arrays)
        return cls(problem, ExactAnswers(solution, tolerance, can_extend=False), tolerance)

    def _field(self, name: str, period: int, exact: bool, *state: ArrayLike | None) -> Any:
        period = checked_period(self.problem, period)
        states, shape = checked_states(self.problem, period, *state)
        found = self._answers.answer(states, period, exact, name == "stock_worth")
        return _shaped(getattr(found, name), shape)


def _fitted(
    problem: Problem, period: int, states: States, spot: Array, forward: Array, price: Array
) -> tuple[Array, Array]:
    """The orders, trimmed so that they fit the store on arrival in floating point too."""
    state = period, states.inventory, states.cost, price, states.on_order
    spot = problem.order_rule("spot", period).trim(spot, room_on_arrival(problem, "spot", *state))
    if forward.any():
        room = room_on_arrival(problem, "forward", *state, spot)
        forward = problem.order_rule("forward", period).trim(forward, room)
    return spot, forward


def _before_spot(problem: Problem, period: int, states: States, price: Array) -> Array:
    """All that is there by the time of a spot order, less the mean demand of the later periods."""
    lead_time = problem.lead_times.spot
    stock = states.inventory + problem.delivery(period)
    for later in range(period + 1, period + lead_time + 1):
        charged = price if problem.price_is_sticky else problem.list_price(states.cost, later)
        stock = (
            stock + problem.delivery(later) - problem.demand.mean_at(charged, states.cost, later)
        )
    return np.asarray(stock + states.on_order[:, :lead_time].sum(axis=1))


def _shaped(flat: Array, shape: tuple[int, ...]) -> Any:
    return flat.reshape(shape) if shape else float(flat[0])
