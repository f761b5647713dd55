"""What `Policy` asks of a solved problem, be it solved exactly or by the heuristic."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, NamedTuple, Protocol

import numpy as np

from forebuy.model import Array, Problem
from forebuy.solver.service import Shortfalls
from forebuy.solver.states import Region, States

Wanted = Literal["decisions", "value", "relative_value", "stock_worth"]


class Accuracy(NamedTuple):
    """The error of today's value, and the error that was allowed."""

    error: float
    allowed: float


class StateOutcome(NamedTuple):
    """An entry for each state. `at_edge` marks orders that the top of the grid held back.

    When the average profit is maximised it stands in `average`, and only differences in `value`
    have a meaning.
    """

    spot_order: Array
    forward_order: Array
    price: Array
    expected_demand: Array
    value: Array
    average: Array
    stock_worth: Array
    at_edge: Array


class StockProfile(NamedTuple):
    """One period at some costs. `at` takes a row of positions for each, within the bounds."""

    at: Callable[[Array, bool], StateOutcome]
    lowest: Array
    highest: Array


class PolicyAnswers(Protocol):
    """A solved `problem`, which has a shortage cost and independent periods."""

    problem: Problem
    optimal: bool
    tolerance: float

    def accuracy(self) -> Accuracy:
        """How well today's value is known."""

    def region(self) -> Region:
        """The stock positions and the costs that were solved for."""

    def answer(self, states: States, period: int, exact: bool, wanted: Wanted) -> StateOutcome:
        """The outcome in each state. Only the `wanted` part need be right."""

    def shortfalls(self, state: States, period: int) -> Shortfalls:
        """The shortfalls from one state on, as they are charged in its value."""

    def outlook(self) -> Shortfalls:
        """Today's shortfalls from fewer paths: enough for the service, and quick for a search."""

    def order_values(self, quantities: Array) -> Array:
        """What each spot order of today adds to ordering nothing, before paying for it."""

    def profile(self, costs: Array, period: int) -> StockProfile:
        """The outcome by stock position, from which the rule is read."""

    def repeat(self, problem: Problem, own_grids: bool = False) -> PolicyAnswers:
        """A quick solve of a similar `problem` with this one's corrections, and maybe its grids."""

    def to_arrays(self) -> dict[str, np.ndarray]:
        """Plain arrays of numbers, for saving."""
