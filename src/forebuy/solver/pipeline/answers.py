"""Near-best answers: the guides' orders from the projected stock, with tuned corrections.

    project   the stock to each order's arrival, along a few futures with the real open orders
    correct   its mean, by how much it spreads and how much lost sales or quick orders add to it
    order     as the guide would from there
    price     by today's shortage, and by what a unit is worth until the next delivery

The corrections are tuned on simulated futures, and the profit is measured on others.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from forebuy.errors import OutOfRangeError
from forebuy.messages.figures import number
from forebuy.model import Array, ContinuousCost, Problem
from forebuy.model.capacity import room_on_arrival
from forebuy.solver.accuracy.refinement import Solution, repeat
from forebuy.solver.answers import Accuracy, Profile, Wanted
from forebuy.solver.decisions import Outcome
from forebuy.solver.kernels.interpolation import values_at
from forebuy.solver.kernels.pages import Page
from forebuy.solver.pipeline import storage
from forebuy.solver.pipeline.book import Book
from forebuy.solver.pipeline.guides import Role, roles, solve_guide
from forebuy.solver.pipeline.trials import (
    Course,
    Played,
    Trials,
    after_last_prices,
    choose,
    known_margins,
    start_of,
)
from forebuy.solver.pipeline.tuning import Tuning, tune
from forebuy.solver.service import Shortfalls
from forebuy.solver.stages.cost_lattice import likely_costs
from forebuy.solver.stages.grid import Region
from forebuy.solver.stages.menu import list_demand
from forebuy.solver.states import States, checked_states, cost_groups, is_today

# From this tolerance on, tuning and measuring take a fifth of the futures.
_ROUGH_TOLERANCE = 1e-3
_MEASURED_STEPS, _ROUGH_STEPS = 400_000, 80_000
_MEASURING_SEED = 100
# Simulated costs and demand lie on lattices, which is this share of the profit away from the truth.
_LATTICE_ERROR = 3e-4
_COSTS_AT_ONCE = 128


class NearBest:
    """The answers where the stock position cannot sum up the open orders."""

    optimal = False

    def __init__(
        self, book: Book, tolerance: float, tuning: Tuning | None = None, can_extend: bool = True
    ) -> None:
        self.problem, self._book, self._can_extend = book.problem, book, can_extend
        self._wider, self._today = book, checked_states(book.problem, 0, None, None)[0]
        self._tolerance, self._is_rough = tolerance, tolerance >= _ROUGH_TOLERANCE
        self._latest: tuple[object, Page] | None = None
        self._tuning = tuning or tune(self._course, self._is_rough)

    @classmethod
    def solve(cls, problem: Problem, tolerance: float) -> NearBest:
        """Solve the guides, and tune the corrections."""
        both = roles(problem)
        guides = tuple(role and solve_guide(problem, role, tolerance) for role in both)
        return cls(Book(problem, both, guides), tolerance)

    def repeat(self, problem: Problem, own_grids: bool = False) -> NearBest:
        both, own, tolerance = roles(problem), self._book, self._tolerance
        if [role and role[:2] for role in both] != [role and role[:2] for role in own.roles]:
            return self.solve(problem, tolerance)

        def guide(role: Role, old: Solution) -> Solution:
            return solve_guide(problem, role, tolerance) if own_grids else repeat(old, role.guide)

        pairs = zip(both, own.guides, strict=True)
        guides = tuple(role and old and guide(role, old) for role, old in pairs)
        return NearBest(Book(problem, both, guides), tolerance, self._tuning)

    @cached_property
    def _course(self) -> Course:
        return Course(self._book, self._today, 0)

    @cached_property
    def _played_today(self) -> Played:
        return self._sampled if self._is_rough else self._play(self._course, _MEASURED_STEPS)

    @cached_property
    def _sampled(self) -> Played:
        return self._play(self._course, _ROUGH_STEPS)

    def _play(self, course: Course, steps: int) -> Played:
        trials = Trials(course, self._tuning.spreads, steps, _MEASURING_SEED)
        return trials.play(self._tuning.corrections)

    def _played(self, state: States, period: int) -> Played:
        if is_today(self.problem, state, period):
            return self._played_today
        course = Course(self._covering(state.cost), state, period)
        return self._play(course, _ROUGH_STEPS if self._is_rough else _MEASURED_STEPS)

    def accuracy(self) -> Accuracy:
        played = self._played_today
        error = 2 * played.standard_error + _LATTICE_ERROR * abs(played.profit)
        return Accuracy(error, error)

    def outlook(self) -> Shortfalls:
        return self._sampled.shortfalls

    def shortfalls(self, state: States, period: int) -> Shortfalls:
        return self._played(state, period).shortfalls

    def region(self) -> Region:
        tops = [guide.region.highest_stock for guide in self._book.guides if guide]
        in_transit = self._book.longest * float(list_demand(self.problem, self._today.cost, 0)[0])
        highest = max(
            max(tops, default=0.0) + in_transit,
            self._today.inventory[0] + self._today.on_order.sum(),
        )
        lowest = (
            0.0 if self.problem.loses_sales else min(self._today.inventory[0], 0.0) - in_transit
        )
        return Region(float(lowest), float(highest), *likely_costs(self.problem))

    def answer(self, states: States, period: int, exact: bool, wanted: Wanted) -> Outcome:
        found = np.full((len(Outcome._fields), len(states.cost)), np.nan)
        outcome = Outcome(*found)
        if not len(states.cost):
            return outcome
        if wanted == "relative_value" and self.problem.periods is None:
            outcome.value[:] = self._settled_value(states)
        elif wanted in ("value", "relative_value"):
            each = (states.take(np.array([index])) for index in range(len(states.cost)))
            outcome.value[:] = outcome.average[:] = [
                self._played(state, period).profit for state in each
            ]
        else:
            book = self._covering(states.cost)
            order, levels, costs = cost_groups(states.cost, None if exact else _COSTS_AT_ONCE)
            for first in range(0, len(costs), _COSTS_AT_ONCE):
                batch = slice(*np.searchsorted(levels, [first, first + _COSTS_AT_ONCE]))
                some = costs[first : first + _COSTS_AT_ONCE], levels[batch] - first
                decided = self._decide(book, states.take(order[batch]), *some, period)
                for field, values in zip((*outcome[:4], outcome.stock_worth), decided, strict=True):
                    field[order[batch]] = values
        return outcome

    def _page(self, book: Book, costs: Array, period: int, states: States) -> Page:
        key = book, costs.tobytes(), book.representative(period)
        if self._latest is None or self._latest[0] != key:
            self._latest = key, book.blurred(book.page(costs, period), self._tuning.spreads)
        return after_last_prices(book, self._latest[1], states.last_price)

    def _decide(
        self, book: Book, states: States, costs: Array, levels: np.ndarray, period: int
    ) -> tuple[Array, ...]:
        problem, page = self.problem, self._page(book, costs, period, states)
        paths = start_of(book, states)._replace(level=levels.astype(np.int64))
        *placed, column, worth = choose(page, self._tuning.corrections, paths)[0].T
        price = page.shelf.price[levels, column.astype(int)]
        if not (problem.price and (problem.price.is_sticky or problem.price.step)):
            # A state's own cost may differ a little from that of its level.
            price = (
                price
                + problem.list_price(states.cost, period)
                - problem.list_price(costs, period)[levels]
            )
            price = np.clip(price, *problem.price_bounds(states.cost, period))
        orders = {"spot": np.zeros(len(levels)), "forward": np.zeros(len(levels))}
        for role, supplier, order in zip(book.roles, page[:2], placed, strict=True):
            if role:
                state = states.inventory, states.cost, price, states.on_order, orders["spot"]
                room = room_on_arrival(problem, role.channel, period, *state)
                orders[role.channel] = problem.order_rule(role.channel, period).trim(
                    order, room, 1e-7 * supplier.step
                )
        return *orders.values(), price, problem.demand.mean_at(price, states.cost, period), worth

    def _settled_value(self, states: States) -> Array:
        """An endless horizon's value once the pipeline has settled, and stock at its cost."""
        problem, played = self.problem, self._played_today
        stock = states.inventory + states.on_order.sum(axis=1)
        extra: Array = states.cost * (stock - played.settled_stock)
        if problem.maximises_average:
            return extra
        order, levels, costs = cost_groups(states.cost, _COSTS_AT_ONCE)
        extra[order] += known_margins(self._book, costs, 0)[levels]
        return extra + played.settled_gap / (1 - problem.discount_factor)

    def _covering(self, costs: Array) -> Book:
        """A book whose guides reach these costs."""
        problem, book = self.problem, self._wider
        low, high = float(costs.min()), float(costs.max())
        reach = [guide.values.lattice.continuous_levels for guide in book.guides if guide]
        if not isinstance(problem.cost, ContinuousCost) or all(
            r[min(2, len(r) - 1)] <= low and high <= r[-min(3, len(r))] for r in reach
        ):
            return book
        if not self._can_extend:
            cause = f"this policy was not solved for costs of {number(low)} to {number(high)}"
            raise OutOfRangeError(cause, "Plan from the scenario again, with this cost as today's.")
        likely = likely_costs(problem)
        wider = min(low / 1.5, likely[0]), max(1.5 * high, likely[1])
        guides = tuple(
            role and solve_guide(problem, role, self._tolerance, wider) for role in book.roles
        )
        self._wider = Book(problem, book.roles, guides, wider)
        return self._wider

    def order_values(self, quantities: Array) -> Array:
        book, today = self._book, self._today
        channel = next(
            (k for k, role in enumerate(book.roles) if role and role.channel == "spot"), None
        )
        if channel is None:
            return np.zeros(len(quantities))
        page = self._page(book, today.cost, 0, today)
        choices, projected = choose(page, self._tuning.corrections, start_of(book, today))
        supplier = page.slow if channel else page.quick
        row = page.shelf.sequel[0, int(choices[0, 2])] * self.problem.price_is_sticky
        at = (projected[channel] + np.append(0.0, quantities)) / supplier.step + supplier.zero[row]
        worth = values_at(supplier.worth, np.full(len(at), row), at)
        return np.asarray(worth[1:] - worth[0])

    def profile(self, costs: Array, period: int) -> Profile:
        """The position is taken to be on order as far as a usual period's demand is."""
        problem, region, slots = self.problem, self.region(), self._book.longest - 1
        usual, delivery = list_demand(problem, costs, period)[:, None], problem.delivery(period)

        def at(stock: Array, with_worth: bool) -> Outcome:
            each = np.clip((stock - delivery) / max(slots, 1), 0.0, usual)
            each = np.floor(each) if problem.demand.whole_units else each
            inventory = stock - delivery - slots * each
            inventory = np.maximum(inventory, 0.0) if problem.loses_sales else inventory
            on_order = np.repeat(each[..., None], slots, axis=-1)
            states = checked_states(problem, period, inventory, costs[:, None], on_order)[0]
            found = self.answer(states, period, True, "decisions")
            return Outcome(*(field.reshape(stock.shape) for field in found))

        return Profile(
            at,
            np.full(len(costs), region.lowest_stock),
            region.highest_stock + 2 * usual[:, 0] * slots,
        )

    def to_arrays(self) -> dict[str, np.ndarray]:
        played = self._played_today
        shortfalls = played.shortfalls._replace(service=self.outlook().service)
        return storage.to_arrays(self._book, self._tuning, played._replace(shortfalls=shortfalls))

    @classmethod
    def from_arrays(
        cls, problem: Problem, arrays: Mapping[str, np.ndarray], tolerance: float
    ) -> NearBest:
        """What `to_arrays` gave. It never solves."""
        book, tuning, played = storage.from_arrays(problem, arrays)
        answers = cls(book, tolerance, tuning, can_extend=False)
        answers._played_today = answers._sampled = played
        return answers
