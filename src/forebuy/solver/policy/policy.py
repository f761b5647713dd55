"""The solved policy: decisions and values at any stock, cost and period."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from forebuy.errors import InputError
from forebuy.messages import Message, json_keys
from forebuy.messages.figures import error_money, known_money, money, quantity
from forebuy.messages.solver import SolverAccuracy
from forebuy.model import Array, Problem
from forebuy.model.assumptions import failed_assumptions
from forebuy.model.capacity import room_on_arrival
from forebuy.model.problem import as_outcome, outcome_label
from forebuy.solver.answers import Accuracy, PolicyAnswers, Wanted
from forebuy.solver.exact.policy import ExactPolicy
from forebuy.solver.exact.stages.timing import position_suffices
from forebuy.solver.exact.storage import stored
from forebuy.solver.heuristic.policy import HeuristicPolicy
from forebuy.solver.policy.target import PenaltyTrial, Target, next_point_cost, with_shortage_cost
from forebuy.solver.service import Service, Shortfalls
from forebuy.solver.states import Region, States, checked_period, checked_states, todays_state
from forebuy.summary import Fact, Result, Summary

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Decision:
    """What to do in a period. Each field is a number, or an array if the state was one.

    `safety_stock` is the stock left after the spot order if demand equals its mean; with a
    lead time, one period after that order arrives.
    """

    spot_order: Any
    forward_order: Any
    price: Any
    expected_demand: Any
    safety_stock: Any


class Policy(Result):
    """The best policy for a problem, or a heuristic one if not `optimal`. `solve` makes one.

    In `decide`, `value` and `stock_worth`, each part of the state is a number or an array, and
    defaults to today's. Along its last axis, `on_order` lists what arrives 1, 2, … periods later,
    and `by_age` the stock that lasts 1, 2, … periods. An `inventory` with no ages is fresh.
    A state outside the solved `region` is solved for when it is asked about; a policy that was
    restored from a file refuses it instead.
    """

    def __init__(
        self, problem: Problem, answers: PolicyAnswers, tolerance: float, shortage_cost: float = 0.0
    ) -> None:
        """With a service target, `answers` were steered by a `shortage_cost` that nobody pays."""
        self._answers, self.shortage_cost = answers, shortage_cost
        self.problem, self.tolerance, self.optimal = problem, tolerance, answers.optimal
        self.region: Region = answers.region()
        self._stored_next_point_cost: float | None = None

    @cached_property
    def expected_profit(self) -> float:
        """Today's value: discounted, or the average per period if endless with no discount."""
        return float(self.value())

    @property
    def _shortfalls_today(self) -> Shortfalls:
        return self._answers.shortfalls(todays_state(self.problem), 0)

    @cached_property
    def _accuracy(self) -> Accuracy:
        error, allowed = self._answers.accuracy()
        cost = self.shortage_cost
        added = 2 * cost * self._shortfalls_today.standard_error if cost else 0.0
        return Accuracy(error + added, allowed + added)

    @property
    def error_estimate(self) -> float:
        """How far `expected_profit` may be from the truth."""
        return self._accuracy.error

    @property
    def allowed_error(self) -> float:
        """The tolerance in money, with the sampling error where the profit is simulated."""
        return self._accuracy.allowed

    @property
    def converged(self) -> bool:
        """Whether the tolerance was reached. A heuristic policy has none to reach."""
        if not self.optimal:
            return True
        error, allowed = self._answers.accuracy()
        return error <= allowed

    @property
    def warnings(self) -> tuple[Message, ...]:
        """What a user of the answer must know about its accuracy, and its assumptions."""
        failed = tuple(failed_assumptions(self.problem))
        if self.converged:
            return failed
        error, allowed = self._accuracy
        return (SolverAccuracy.tolerance_missed(error=error, allowed=allowed), *failed)

    @property
    def service(self) -> Service:
        """The service that is expected from the first period that today's orders can reach."""
        return self._answers.outlook().service

    @cached_property
    def target(self) -> Target | None:
        """How the problem's service target is met, if it has one."""
        if self.problem.stock.target is None:
            return None
        name, wanted = self.problem.stock.target
        achieved, more = getattr(self.service, name), self._stored_next_point_cost
        if more is None:
            own = PenaltyTrial(self._answers, self.shortage_cost, achieved)
            more = next_point_cost(self.problem.with_lasting_errors(), own)
        return Target(name, wanted, achieved, achieved >= wanted, self.shortage_cost, more)

    def decide(
        self,
        inventory: ArrayLike | None = None,
        cost: ArrayLike | None = None,
        period: int = 0,
        exact: bool = True,
        *,
        on_order: ArrayLike | None = None,
        last_price: ArrayLike | None = None,
        by_age: ArrayLike | None = None,
    ) -> Decision:
        """The best decisions. `exact=False` lets near costs share their work, for large arrays."""
        period = checked_period(self.problem, period)
        states, shape = checked_states(
            self.problem, period, inventory, cost, on_order, last_price, by_age
        )
        spot, forward, price, demand = self._answers.answer(states, period, exact, "decisions")[:4]
        stock = self.problem.stock
        if stock.capacity is not None and (self.optimal or stock.overflow_risk is not None):
            spot, forward = _fitted(self.problem, period, states, spot, forward, price)
        safety = _before_spot(self.problem, period, states, price) + spot - demand
        fields = spot, forward, price, demand, safety
        return Decision(*(_shaped(field, shape) for field in fields))

    def value(
        self,
        inventory: ArrayLike | None = None,
        cost: ArrayLike | None = None,
        period: int = 0,
        *,
        on_order: ArrayLike | None = None,
        last_price: ArrayLike | None = None,
        by_age: ArrayLike | None = None,
    ) -> Any:
        """The expected profit from `period` on, in that period's money."""
        return self._field("value", period, True, inventory, cost, on_order, last_price, by_age)

    def relative_value(
        self,
        inventory: ArrayLike | None = None,
        cost: ArrayLike | None = None,
        period: int = 0,
        *,
        on_order: ArrayLike | None = None,
        last_price: ArrayLike | None = None,
        by_age: ArrayLike | None = None,
    ) -> Any:
        """`value`, except where that is an average: then what stock adds to the total profit."""
        return self._field(
            "relative_value", period, True, inventory, cost, on_order, last_price, by_age
        )

    def stock_worth(
        self,
        inventory: ArrayLike | None = None,
        cost: ArrayLike | None = None,
        period: int = 0,
        exact: bool = True,
        *,
        on_order: ArrayLike | None = None,
        last_price: ArrayLike | None = None,
        by_age: ArrayLike | None = None,
    ) -> Any:
        """What one more unit of stock adds to the value. `exact` is as in `decide`."""
        return self._field(
            "stock_worth", period, exact, inventory, cost, on_order, last_price, by_age
        )

    def rule(
        self, periods: Iterable[int] | None = None, costs: ArrayLike | None = None
    ) -> pd.DataFrame:
        """The rule of Theorem 1, a row for each period and cost. See `rule.py`."""
        from forebuy.solver.policy.rule import rule_table

        return rule_table(self._answers, periods, costs)

    def summary(self) -> Summary:
        """Today's decisions and the expected profit."""
        problem, today = self.problem, self.decide()
        label = outcome_label(problem) + (" a period" if problem.maximises_average else "")
        outcome = as_outcome(problem, self.expected_profit)
        error = f"± {error_money(self.error_estimate, problem.currency)}"
        facts = [
            Fact("Buy now", quantity(today.spot_order, problem.unit)),
            Fact("Pre-order", quantity(today.forward_order, problem.unit)),
            *([Fact("Charge", money(today.price, problem.currency))] if problem.price else []),
            Fact(label, known_money(outcome, self.error_estimate, problem.currency), error),
        ]
        return Summary(problem.name or "Policy", facts, warnings=self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """Today's decisions and the expected profit."""
        profit = {"expected_profit": self.expected_profit, "error_estimate": self.error_estimate}
        return vars(self.decide()) | profit | json_keys(warnings=self.warnings)

    def to_arrays(self) -> dict[str, np.ndarray]:
        """The solution as plain arrays of numbers."""
        arrays = self._answers.to_arrays()
        if target := self.target:
            more = -1.0 if math.isnan(target.next_point_cost) else target.next_point_cost
            arrays["target"] = np.array([target.shortage_cost, more])
        return arrays

    @classmethod
    def from_arrays(cls, problem: Problem, arrays: Mapping[str, np.ndarray]) -> Policy:
        """The policy that `to_arrays` gave. It never solves."""
        solved, cost, more = problem.with_lasting_errors(), 0.0, 0.0
        kind = ExactPolicy if position_suffices(solved) else HeuristicPolicy
        try:
            if problem.stock.target:
                cost, more = stored(arrays, "target", 2).tolist()
                solved = with_shortage_cost(solved, cost)
            answers = kind.from_arrays(solved, arrays)
        except (TypeError, ValueError, OverflowError) as error:
            cause = f"the stored policy does not fit its problem ({error})"
            raise InputError(cause, "Save it again from the scenario.") from None
        policy = cls(problem, answers, answers.tolerance, cost)
        policy._stored_next_point_cost = more if more >= 0 else math.nan
        return policy

    def _order_values(self, quantities: ArrayLike) -> Array:
        """What each spot order of today adds to ordering nothing, after paying for it."""
        sizes = np.asarray(quantities, dtype=float).ravel()
        rule = self.problem.order_rule("spot", 0)
        return self._answers.order_values(sizes) - rule.bill(sizes, self.problem.cost_now)

    def _field(self, name: Wanted, period: int, exact: bool, *state: ArrayLike | None) -> Any:
        period, average = checked_period(self.problem, period), self.problem.maximises_average
        states, shape = checked_states(self.problem, period, *state)
        outcome = self._answers.answer(states, period, exact, name)
        if name == "stock_worth":
            return _shaped(outcome.stock_worth, shape)
        found = outcome.average if average and name == "value" else outcome.value
        if self.shortage_cost and not (average and name == "relative_value"):
            found = found + self.shortage_cost * self._units_short(states, period, name)
        return _shaped(found, shape)

    def _units_short(self, states: States, period: int, name: Wanted) -> Array | float:
        """The units on which a target's shortage cost was charged, though nobody pays it."""
        # Today's figure stands for every settled state of an endless horizon.
        if self.problem.periods is None and name == "relative_value":
            return self._shortfalls_today.units
        return np.array([self._answers.shortfalls(one, period).units for one in states.singly()])


def _fitted(
    problem: Problem, period: int, states: States, spot: Array, forward: Array, price: Array
) -> tuple[Array, Array]:
    """The orders, trimmed so that they fit the store on arrival in floating point too."""
    state = period, states.inventory, states.cost, price, states.on_order
    if spot.any():
        room = room_on_arrival(problem, "spot", *state)
        spot = problem.order_rule("spot", period).trim(spot, room)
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
        demand = problem.demand.mean_at(charged, states.cost, later)
        # The next delivery day cuts the last of these periods short.
        is_cut = later == period + lead_time and problem.delivery_day.spot
        stock = (
            stock + problem.delivery(later) - demand * (problem.delivery_day.share if is_cut else 1)
        )
    return np.asarray(stock + states.on_order[:, :lead_time].sum(axis=1))


def _shaped(flat: Array, shape: tuple[int, ...]) -> Any:
    return flat.reshape(shape) if shape else float(flat[0])
