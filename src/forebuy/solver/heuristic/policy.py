"""The heuristic policy: order from the projected inventory level, with tuned corrections.

    project   the stock to each order's arrival, on sample paths with the real open orders
    correct   its mean, by how much it spreads and how much lost sales or quick orders add to it
    order     as the relaxation without lead times would from there
    price     by today's shortage, and by a unit's marginal value until the next delivery

The corrections are tuned on simulated paths, and the profit is measured on others.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property, partial

import numpy as np

from forebuy.errors import OutOfRangeError
from forebuy.messages.figures import number
from forebuy.model import Array, ContinuousCost, Problem
from forebuy.model.capacity import room_on_arrival
from forebuy.solver.answers import Accuracy, StateOutcome, StockProfile, Wanted
from forebuy.solver.exact import storage
from forebuy.solver.exact.accuracy.refinement import Solution, repeat
from forebuy.solver.exact.stages.cost_lattice import likely_costs
from forebuy.solver.exact.stages.menu import list_demand
from forebuy.solver.heuristic.relaxations import roles, solve_relaxations
from forebuy.solver.heuristic.rollout import (
    UNBOUNDED,
    HeuristicRollout,
    HorizonTables,
    SimulatedValue,
    choose,
    expected_margins,
    start_of,
)
from forebuy.solver.heuristic.tables import TableCache
from forebuy.solver.heuristic.tuning import WEIGHTS, Tuning, tune
from forebuy.solver.kernels.interpolation import values_at
from forebuy.solver.kernels.period_tables import PeriodTables
from forebuy.solver.service import Service, Shortfalls
from forebuy.solver.states import (
    Region,
    States,
    checked_states,
    cost_batches,
    is_today,
    todays_state,
)

# From this tolerance on, tuning and measuring take a fifth of the paths.
_ROUGH_TOLERANCE = 1e-3
_MEASURED_STEPS, _ROUGH_STEPS = 400_000, 80_000
_MEASURING_SEED = 100
# Simulated costs and demand lie on lattices, which is this share of the profit away from the truth.
# Once the standard error is as small, more paths are not worth their time.
_LATTICE_ERROR = 3e-4
_COSTS_AT_ONCE = 128
_LARGEST_WEIGHT = 1e6


class HeuristicPolicy:
    """The `PolicyAnswers` where the inventory position does not sum up the open orders."""

    optimal = False

    def __init__(self, cache: TableCache, tolerance: float, tuning: Tuning | None = None) -> None:
        self.problem, self._cache, self._can_extend = cache.problem, cache, True
        self._wider, self._today = cache, todays_state(cache.problem)
        self.tolerance, self._is_rough = tolerance, tolerance >= _ROUGH_TOLERANCE
        self._latest: tuple[object, PeriodTables] | None = None
        self._tuning = tuning or tune(self._horizon, self._is_rough)

    @classmethod
    def solve(cls, problem: Problem, tolerance: float) -> HeuristicPolicy:
        """Solve the relaxations, and tune the corrections."""
        both = roles(problem)
        relaxations = solve_relaxations(problem, both, tolerance)
        return cls(TableCache(problem, both, relaxations), tolerance)

    def repeat(self, problem: Problem, own_grids: bool = False) -> HeuristicPolicy:
        both, own, tolerance = roles(problem), self._cache, self.tolerance
        if [role and role[:2] for role in both] != [role and role[:2] for role in own.roles]:
            return self.solve(problem, tolerance)
        if own_grids:
            solved = solve_relaxations(problem, both, tolerance)
        else:
            pairs = zip(both, own.relaxations, strict=True)
            solved = tuple(
                role and old and repeat(old, role.relaxation, is_relaxation=True)
                for role, old in pairs
            )
        return HeuristicPolicy(TableCache(problem, both, solved), tolerance, self._tuning)

    @cached_property
    def _horizon(self) -> HorizonTables:
        return HorizonTables(self._cache, self._today, 0)

    @cached_property
    def _simulated_today(self) -> SimulatedValue:
        first = self._sampled
        if self._is_rough or first.standard_error <= _LATTICE_ERROR * abs(first.profit):
            return first
        return self._simulate(self._horizon, _MEASURED_STEPS)

    @cached_property
    def _sampled(self) -> SimulatedValue:
        return self._simulate(self._horizon, _ROUGH_STEPS)

    def _simulate(self, horizon: HorizonTables, steps: int) -> SimulatedValue:
        rollout = HeuristicRollout(horizon, self._tuning.spreads, steps, _MEASURING_SEED)
        return rollout.run(self._tuning.corrections)

    def _simulated(self, state: States, period: int) -> SimulatedValue:
        if is_today(self.problem, state, period):
            return self._simulated_today
        horizon = HorizonTables(self._covering(state.cost), state, period)
        return self._simulate(horizon, _ROUGH_STEPS if self._is_rough else _MEASURED_STEPS)

    def accuracy(self) -> Accuracy:
        simulated = self._simulated_today
        error = 2 * simulated.standard_error + _LATTICE_ERROR * abs(simulated.profit)
        return Accuracy(error, error)

    def outlook(self) -> Shortfalls:
        return self._sampled.shortfalls

    def shortfalls(self, state: States, period: int) -> Shortfalls:
        return self._simulated(state, period).shortfalls

    def region(self) -> Region:
        today, cache = self._today, self._cache
        top = max((solution.region.highest_stock for solution in cache.solved), default=0.0)
        in_transit = cache.longest * float(list_demand(self.problem, today.cost, 0)[0])
        highest = max(top + in_transit, today.inventory[0] + today.on_order.sum())
        lowest = 0.0 if self.problem.loses_sales else min(today.inventory[0], 0.0) - in_transit
        return Region(float(lowest), float(highest), *likely_costs(self.problem))

    def answer(self, states: States, period: int, exact: bool, wanted: Wanted) -> StateOutcome:
        outcome = StateOutcome(*np.full((len(StateOutcome._fields), len(states.cost)), np.nan))
        if not len(states.cost):
            return outcome
        if wanted == "relative_value" and self.problem.periods is None:
            outcome.value[:] = self._settled_value(states)
        elif wanted in ("value", "relative_value"):
            profits = [self._simulated(state, period).profit for state in states.singly()]
            outcome.value[:] = outcome.average[:] = profits
        else:
            cache, groups = self._covering(states.cost), None if exact else _COSTS_AT_ONCE
            for which, levels, costs in cost_batches(states.cost, groups, _COSTS_AT_ONCE):
                decided = self._decide(cache, states.take(which), costs, levels, period)
                for field, values in zip((*outcome[:4], outcome.stock_worth), decided, strict=True):
                    field[which] = values
        return outcome

    def _tables(self, cache: TableCache, costs: Array, period: int, states: States) -> PeriodTables:
        key = cache, costs.tobytes(), cache.representative(period)
        if self._latest is None or self._latest[0] != key:
            self._latest = key, cache.smoothed(cache.tables(costs, period), self._tuning.spreads)
        tables = self._latest[1]
        return tables._replace(menu=cache.with_bills(tables.menu, states.last_price))

    def _decide(
        self, cache: TableCache, states: States, costs: Array, levels: np.ndarray, period: int
    ) -> tuple[Array, ...]:
        problem, tables = self.problem, self._tables(cache, costs, period, states)
        paths = start_of(cache, states, period)._replace(level=levels.astype(np.int64))
        *placed, column, worth = choose(tables, self._tuning.corrections, paths)[0].T
        price = tables.menu.price[levels, column.astype(int)]
        if not (problem.price and (problem.price.is_sticky or problem.price.step)):
            # A state's own cost may differ a little from that of its level.
            assumed = problem.list_price(costs, period)[levels]
            price = price + problem.list_price(states.cost, period) - assumed
            price = np.clip(price, *problem.price_bounds(states.cost, period))
        orders = {"spot": np.zeros(len(levels)), "forward": np.zeros(len(levels))}
        for role, supplier, order in zip(cache.roles, tables[:2], placed, strict=True):
            if role:
                state = states.inventory, states.cost, price, states.on_order, orders["spot"]
                room = room_on_arrival(problem, role.channel, period, *state, at_mean=True)
                rule = problem.order_rule(role.channel, period)
                orders[role.channel] = rule.trim(order, room, 1e-7 * supplier.step)
        return *orders.values(), price, problem.demand.mean_at(price, states.cost, period), worth

    def _settled_value(self, states: States) -> Array:
        """An endless horizon's relative value: the steady state's, plus extra stock at cost."""
        problem, simulated = self.problem, self._simulated_today
        stock = states.inventory + states.on_order.sum(axis=1)
        extra: Array = states.cost * (stock - simulated.settled_stock)
        if problem.maximises_average:
            return extra
        for which, levels, costs in cost_batches(states.cost, _COSTS_AT_ONCE, _COSTS_AT_ONCE):
            extra[which] += expected_margins(self._cache, costs, 0)[levels]
        return extra + simulated.settled_gap / (1 - problem.discount_factor)

    def _covering(self, costs: Array) -> TableCache:
        """A cache whose relaxations reach these costs."""
        problem, cache = self.problem, self._wider
        low, high = float(costs.min()), float(costs.max())
        reach = [solution.values.lattice.continuous_levels for solution in cache.solved]
        # The two outermost levels on each side are too coarse to answer from.
        holds = (r[min(2, len(r) - 1)] <= low and high <= r[-min(3, len(r))] for r in reach)
        if not isinstance(problem.cost, ContinuousCost) or all(holds):
            return cache
        if not self._can_extend:
            cause = f"this policy was not solved for costs of {number(low)} to {number(high)}"
            raise OutOfRangeError(cause, "Plan from the scenario again, with this cost as today's.")
        likely = likely_costs(problem)
        wider = min(low / 1.5, likely[0]), max(1.5 * high, likely[1])
        relaxations = solve_relaxations(problem, cache.roles, self.tolerance, wider)
        self._wider = TableCache(problem, cache.roles, relaxations, wider)
        return self._wider

    def order_values(self, quantities: Array) -> Array:
        cache, today = self._cache, self._today
        names = [role and role.channel for role in cache.roles]
        if "spot" not in names:
            return np.zeros(len(quantities))
        channel, tables = names.index("spot"), self._tables(cache, today.cost, 0, today)
        choices, projected = choose(tables, self._tuning.corrections, start_of(cache, today, 0))
        supplier = tables.slow if channel else tables.quick
        row = tables.menu.next_price[0, int(choices[0, 2])] if self.problem.price_is_sticky else 0
        at = (projected[channel] + np.append(0.0, quantities)) / supplier.step + supplier.zero[row]
        worth = values_at(supplier.worth, np.full(len(at), row), at)
        return np.asarray(worth[1:] - worth[0])

    def profile(self, costs: Array, period: int) -> StockProfile:
        """Each position is split into open orders of up to a period's demand, and stock."""
        problem, region, slots = self.problem, self.region(), self._cache.longest - 1
        usual, delivery = list_demand(problem, costs, period)[:, None], problem.delivery(period)

        def at(stock: Array, with_worth: bool) -> StateOutcome:
            each = np.clip((stock - delivery) / max(slots, 1), 0.0, usual)
            each = np.floor(each) if problem.demand.whole_units else each
            inventory = stock - delivery - slots * each
            inventory = np.maximum(inventory, 0.0) if problem.loses_sales else inventory
            on_order = np.repeat(each[..., None], slots, axis=-1)
            states = checked_states(problem, period, inventory, costs[:, None], on_order)[0]
            found = self.answer(states, period, True, "decisions")
            return StateOutcome(*(field.reshape(stock.shape) for field in found))

        highest = region.highest_stock + 2 * usual[:, 0] * slots
        return StockProfile(at, np.full(len(costs), region.lowest_stock), highest)

    def to_arrays(self) -> dict[str, np.ndarray]:
        """The keys are fixed: "played" is today's simulation, "guide" a channel's relaxation."""
        value, (spreads, weights, extremes) = self._simulated_today, self._tuning
        shortfalls = *self.outlook().service, *value.shortfalls[1:]
        settled = value.settled_gap, value.settled_stock
        played = np.array([value.profit, value.standard_error, *shortfalls, *settled])
        arrays = {"spreads": spreads, "weights": weights, "played": played, "seen": extremes}
        for channel, relaxation in enumerate(self._cache.relaxations):
            own = storage.to_arrays(relaxation, 0.0) if relaxation else {}
            arrays |= {f"guide{channel}_{name}": array for name, array in own.items()}
        return arrays | {"accuracy": np.array([self.tolerance])}

    @classmethod
    def from_arrays(cls, problem: Problem, arrays: Mapping[str, np.ndarray]) -> HeuristicPolicy:
        """What `to_arrays` gave. It never solves."""
        both, relaxations = roles(problem), list[Solution | None]()
        for channel, role in enumerate(both):
            prefix = f"guide{channel}_"
            own = {name[len(prefix) :]: a for name, a in arrays.items() if name.startswith(prefix)}
            relaxations.append(role and storage.from_arrays(role.relaxation, own)[0])
        stored = partial(storage.stored, arrays)
        spreads, weights = stored("spreads", 2), stored("weights", WEIGHTS)
        storage.require(abs(np.append(spreads, weights)).max() < _LARGEST_WEIGHT, "weights")
        tuning = Tuning(spreads, weights, stored("seen", *UNBOUNDED.shape))
        profit, error, fill_rate, level, *units, gap, stock = stored("played", 8).tolist()
        short = Shortfalls(Service(fill_rate, level), *units)
        simulated = SimulatedValue(profit, error, short, np.empty(0), tuning.extremes, gap, stock)
        cache = TableCache(problem, both, tuple(relaxations))
        answers = cls(cache, float(stored("accuracy", 1)[0]), tuning)
        answers._can_extend = False
        answers._simulated_today = answers._sampled = simulated
        return answers
