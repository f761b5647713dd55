"""The answers of an exact solution, which is extended to states that it does not cover."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from forebuy.errors import InputError, OutOfRangeError
from forebuy.messages.figures import number
from forebuy.messages.solver import SolverAccuracy
from forebuy.model import Array, ContinuousCost, Problem
from forebuy.model.price import is_change
from forebuy.solver.answers import Accuracy, StateOutcome, StockProfile, Wanted
from forebuy.solver.exact import storage
from forebuy.solver.exact.accuracy.refinement import Solution, refine, repeat
from forebuy.solver.exact.decisions import PeriodView
from forebuy.solver.exact.induction import Values
from forebuy.solver.exact.service import measure_service
from forebuy.solver.service import Shortfalls
from forebuy.solver.states import Region, States, cost_batches, is_today, todays_state

_MOST_EXTENSIONS = 10
_MOST_VARIANTS = 64
_ROWS_AT_ONCE = 1024
_COSTS_AT_ONCE = 256
# The tolerance is for today's state. Far from it, only a miss by this factor is worth a warning.
_NOTABLE_MISS = 2
_FAR_ORDER_TOLERANCE = 1e-2
_PLAN_AGAIN = "Plan from the scenario again, with this state as today's."


class ExactPolicy:
    """The `PolicyAnswers` of a `Solution`. Without `can_extend`, unsolved states are refused."""

    optimal = True

    def __init__(self, solution: Solution, tolerance: float, can_extend: bool = True) -> None:
        self.solution, self.tolerance, self._can_extend = solution, tolerance, can_extend
        self.problem, self._timing = solution.values.lattice.problem, solution.values.lattice.timing
        self._extension: Solution | None = None
        self._variants: dict[tuple[float, ...], ExactPolicy] = {}

    def accuracy(self) -> Accuracy:
        return Accuracy(self.solution.error, self.solution.allowed_error)

    def repeat(self, problem: Problem, own_grids: bool = False) -> ExactPolicy:
        # Inner grids have too little room to spare for another problem's orders.
        own_grids |= self.solution.values.grid.nesting.grids > 1
        found = refine(problem, self.tolerance) if own_grids else repeat(self.solution, problem)
        return ExactPolicy(found, self.tolerance)

    @classmethod
    def from_arrays(cls, problem: Problem, arrays: Mapping[str, np.ndarray]) -> ExactPolicy:
        """What `to_arrays` gave. It never solves."""
        return cls(*storage.from_arrays(problem, arrays), can_extend=False)

    def to_arrays(self) -> dict[str, np.ndarray]:
        return storage.to_arrays(self.solution, self.tolerance)

    @cached_property
    def _shortfalls_today(self) -> Shortfalls:
        return measure_service(self.solution.values, todays_state(self.problem))

    def outlook(self) -> Shortfalls:
        return self._shortfalls_today

    def shortfalls(self, state: States, period: int) -> Shortfalls:
        if is_today(self.problem, state, period):
            return self._shortfalls_today
        answers = next(each for each, which in self._by_variant(state, period) if len(which))
        answers._extending(state, period, True, False)
        position = answers._timing.position(period, state.inventory, state.on_order)
        covered = answers._covers(answers.solution.region, position, state.cost).all()
        solution = answers.solution if covered else answers._extension or answers.solution
        return measure_service(solution.values, state, period)

    def order_values(self, quantities: Array) -> Array:
        today, region = todays_state(self.problem), self.solution.region
        position = np.array([self._timing.position_now])

        def added(solution: Solution, start: float) -> Array:
            view = PeriodView(solution.values, today.cost, 0, fine=True)
            worth = view.worth_of_orders(position, today.last_price, np.append(start, quantities))
            return np.asarray(worth[1:] - worth[0])

        found = added(self.solution, 0.0)
        covered = quantities <= self.solution.values.grid.top - position
        if covered.all() or not self._can_extend:
            return found
        # Orders beyond the grid are far from the best, so a rough solution prices the excess.
        wider = region._replace(highest_stock=float(position[0] + quantities.max()))
        rough = refine(self.problem, max(self.tolerance, _FAR_ORDER_TOLERANCE), wider)
        last = int(np.where(covered, quantities, -1.0).argmax())
        if not covered[last]:
            return added(rough, 0.0)
        return np.where(covered, found, found[last] + added(rough, float(quantities[last])))

    def profile(self, costs: Array, period: int) -> StockProfile:
        grid, netted = self.solution.values.grid, self._timing.netted(period)
        view = PeriodView(self.solution.values, costs, period, fine=True)

        def at(stock: Array, with_worth: bool) -> StateOutcome:
            levels = np.repeat(np.arange(len(costs)), stock.shape[1])
            position = stock.ravel() - self._timing.delivery(period) - netted
            last_price = np.full(len(levels), self.problem.now.price or 0.0)
            found = view.outcome(levels, position, last_price, costs[levels], with_worth)
            return StateOutcome(*(field.reshape(stock.shape) for field in found))

        lowest = 0.0 if self.problem.loses_sales else grid.stock[0] + netted
        highest = grid.stock[-1] + netted + view.most_demand()
        return StockProfile(at, np.full(len(costs), lowest), highest)

    def answer(self, states: States, period: int, exact: bool, wanted: Wanted) -> StateOutcome:
        with_worth = wanted == "stock_worth"
        result = np.empty((len(StateOutcome._fields), len(states.cost)))
        for answers, which in self._by_variant(states, period):
            result[:, which] = answers._extending(states.take(which), period, exact, with_worth)
        return StateOutcome(*result)

    def _by_variant(self, states: States, period: int) -> Iterator[tuple[ExactPolicy, np.ndarray]]:
        """Each group of states with the policy that answers for it.

        Other late orders than those solved for, or a last price off the ladder, need a new solve.
        """
        problem, lag, prices = self.problem, self._timing.lag, self.solution.values.stages.prices
        until = None if problem.periods is None else max(problem.periods - period - 1, lag)
        solved, asked = problem.open_orders[period:][lag:until], states.on_order[:, lag:until]
        width = max(len(solved), asked.shape[1])
        keys = np.zeros((len(asked), 1 + width))
        keys[:, 1 : 1 + asked.shape[1]] = asked
        differs = np.zeros(len(keys), bool)
        if width:
            padded = np.pad(solved, (0, width - len(solved)))
            differs = ~np.isclose(keys[:, 1:], padded, rtol=1e-9, atol=0).all(axis=1)
        keys[:, 0] = problem.now.price or 0.0
        if len(prices) and problem.price:
            last, which = np.unique(states.last_price, return_inverse=True)
            low, high = problem.price_bounds(last)
            off_ladder = is_change(prices, last[:, None]).all(axis=1)
            is_new = (off_ladder & (last >= low) & (last <= high))[which]
            keys[is_new, 0], differs = states.last_price[is_new], differs | is_new
        yield self, np.flatnonzero(~differs)
        if not differs.any():
            return
        distinct, which = np.unique(keys[differs], axis=0, return_inverse=True)
        if not self._can_extend or len(distinct) > _MOST_VARIANTS:
            cause = "the policy was not solved for this last price, or for such late open orders"
            raise OutOfRangeError(cause, _PLAN_AGAIN)
        for index, (price, *late) in enumerate(distinct.tolist()):
            variant = self._variant(price, [0.0] * (period + lag) + late)
            yield variant, np.flatnonzero(differs)[which == index]

    def _variant(self, last_price: float, on_order: list[float]) -> ExactPolicy:
        key = (last_price, *on_order)
        if key not in self._variants:
            if len(self._variants) >= _MOST_VARIANTS:
                self._variants.clear()
            now = self.problem.now.replace(on_order=on_order, price=last_price or None)
            solution = refine(self.problem.replace(now=now), self.tolerance)
            self._variants[key] = ExactPolicy(solution, self.tolerance)
        return self._variants[key]

    def _extending(self, states: States, period: int, exact: bool, with_worth: bool) -> Array:
        """The outcomes, as an array. The region is widened until it holds them all."""
        position = self._timing.position(period, states.inventory, states.on_order)
        solution, costs, unanswered = self.solution, states.cost, np.arange(len(position))
        result = np.empty((len(StateOutcome._fields), len(costs)))
        for _ in range(_MOST_EXTENSIONS):
            covered = self._covers(solution.region, position[unanswered], costs[unanswered])
            inside = unanswered[covered]
            some = states.take(inside), position[inside]
            found = _answer(solution.values, *some, period, exact, with_worth)
            result[:, inside] = found
            unanswered = np.concatenate([unanswered[~covered], inside[found.at_edge > 0]])
            if not len(unanswered):
                return result
            if not self._can_extend:
                break
            if self._extension is None or self._extension is solution:
                beyond = position[unanswered], costs[unanswered]
                self._extension = self._extend(solution, *beyond, bool(found.at_edge.any()))
            solution = self._extension
        raise self._out_of_range(position[unanswered[0]], costs[unanswered[0]], period)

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
        converged = self.solution.error <= self.solution.allowed_error
        if converged and wider.error > _NOTABLE_MISS * wider.allowed_error:
            missed = SolverAccuracy.tolerance_missed(error=wider.error, allowed=wider.allowed_error)
            warnings.warn(SolverAccuracy.far_state(message=missed), stacklevel=6)
        return wider

    def region(self, period: int = 0) -> Region:
        """What was solved for, with stock as in hand plus on order."""
        region, netted = self.solution.region, self._timing.netted(period)
        return region._replace(
            lowest_stock=region.lowest_stock + netted, highest_stock=region.highest_stock + netted
        )

    def _out_of_range(self, position: float, cost: float, period: int) -> InputError:
        low_stock, high_stock, low_cost, high_cost = map(number, self.region(period))
        stock = number(position + self._timing.netted(period))
        solved = f"stock {low_stock} to {high_stock}, cost {low_cost} to {high_cost}"
        return OutOfRangeError(
            f"stock {stock} at cost {number(cost)}, or the order that it calls for, lies "
            f"outside the range that this policy was solved for ({solved})",
            "Plan from the scenario again, with this stock and cost as today's.",
        )


def _answer(
    values: Values, states: States, position: Array, period: int, exact: bool, with_worth: bool
) -> StateOutcome:
    """The outcome in each state. All must lie within the solved region."""
    result = np.empty((len(StateOutcome._fields), len(position)))
    at_once = min(_COSTS_AT_ONCE, max(_ROWS_AT_ONCE // max(len(values.stages.prices), 1), 1))
    groups = None if exact else _COSTS_AT_ONCE
    for which, level, costs in cost_batches(states.cost, groups, at_once):
        view, some = PeriodView(values, costs, period, fine=exact), states.take(which)
        outcome = view.outcome(level, position[which], some.last_price, some.cost, with_worth)
        if view.timing.lag:
            outcome = _less_early_charges(view, outcome, some, level, with_worth)
        result[:, which] = outcome
    return StateOutcome(*result)


def _less_early_charges(
    view: PeriodView, outcome: StateOutcome, states: States, levels: np.ndarray, with_worth: bool
) -> StateOutcome:
    """`outcome` less what each state pays before an order can arrive."""
    there = view.timing.in_hand_by(view.period, states.inventory, states.on_order)
    asked = view.period, view.stage.costs[levels]
    charges, worth = view.stages.charges_before_arrival(*asked, there), outcome.stock_worth
    if with_worth:
        more = 1.0 if view.problem.demand.whole_units else view.grid.step / 16
        worth = worth - (view.stages.charges_before_arrival(*asked, there + more) - charges) / more
    return outcome._replace(value=outcome.value - charges, stock_worth=worth)
