"""What a policy asks of a solution, be it exact or near-best."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, NamedTuple, Protocol

import numpy as np

from forebuy.model import Array, Problem
from forebuy.solver.decisions import Outcome
from forebuy.solver.service import Shortfalls
from forebuy.solver.stages.grid import Region
from forebuy.solver.states import States

Wanted = Literal["decisions", "value", "relative_value", "stock_worth"]


class Accuracy(NamedTuple):
    """The error of today's value, and the error that was allowed."""

    error: float
    allowed: float


class Profile(NamedTuple):
    """One period at some costs. `at` takes a row of stock positions for each, within the bounds."""

    at: Callable[[Array, bool], Outcome]
    lowest: Array
    highest: Array


class Answers(Protocol):
    """A solved `problem`, which has a shortage cost and independent periods."""

    problem: Problem
    optimal: bool

    def accuracy(self) -> Accuracy:
        """How well today's value is known."""

    def region(self) -> Region:
        """The stock positions and the costs that were solved for."""

    def answer(self, states: States, period: int, exact: bool, wanted: Wanted) -> Outcome:
        """The outcome in each state. Only the `wanted` part need be right."""

    def shortfalls(self, state: States, period: int) -> Shortfalls:
        """The shortfalls from one state on, as they are charged in its value."""

    def outlook(self) -> Shortfalls:
        """Today's, from fewer futures: enough for the service, and quick for a search."""

    def order_values(self, quantities: Array) -> Array:
        """What each spot order of today adds to ordering nothing, before paying for it."""

    def profile(self, costs: Array, period: int) -> Profile:
        """The outcome by stock position, from which the rule is read."""

    def repeat(self, problem: Problem, own_grids: bool = False) -> Answers:
        """A quick solve of a similar `problem` with this one's corrections, and maybe its grids."""

    def to_arrays(self) -> dict[str, np.ndarray]:
        """Plain arrays of numbers, for saving."""
