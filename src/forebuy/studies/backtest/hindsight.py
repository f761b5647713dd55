"""The perfect-foresight bound: the best policy given every future cost, but not the demand."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forebuy.evaluate.rollout import Choice
from forebuy.evaluate.state import State
from forebuy.model import ChannelName, ConstantCost, End, Problem
from forebuy.model.timing import MAX_HORIZON
from forebuy.solver import Policy, solve
from forebuy.studies.backtest.staging import as_booked, at_phases, interest_rate
from forebuy.studies.backtest.timeline import Timeline

# A history longer than the longest horizon is solved in overlapping stretches.
_STRETCH = MAX_HORIZON // 2
_JUST_UNDER = 0.9999


class _Purchase(NamedTuple):
    """An order for stock to end with. `unit_cost` includes holding it until then."""

    unit_cost: float
    period: int
    channel: ChannelName
    amount: float = 0.0


@dataclass(eq=False)
class Hindsight:
    """The scenario solved with the real costs as a known path, under the backtest's own books.

    Interest until a late delivery or payment has no place in an undiscounted problem, so with
    either it discounts instead, which weighs the same trade.

    The books value the last stock at the last cost, so a cheap period would earn without limit.
    It may therefore end with about the `leftover` that another policy ended with, and no more.
    """

    problem: Problem
    timeline: Timeline
    tolerance: float
    leftover: float = 0.0
    _first: int = 0
    _policy: Policy | None = None
    _extra: _Purchase | None = None

    def __call__(self, state: State) -> Choice:
        step = state.period
        falls_short = self._first + MAX_HORIZON < len(self.timeline)
        if self._policy is None or (falls_short and step - self._first == _STRETCH):
            self._first, self._policy = step, self._solve(state)
        period, extra = step - self._first, self._extra
        if extra and period > extra.period:
            state = self._without(state, extra, period)
        choice = Choice.of(state._replace(period=period).decision(self._policy))
        if extra and period == extra.period:
            order = f"{extra.channel}_order"
            return choice._replace(**{order: getattr(choice, order) + extra.amount})
        return choice

    def _without(self, state: State, extra: _Purchase, period: int) -> State:
        """The state as the policy should see it, which knows nothing of the `extra`."""
        wait = extra.period + getattr(self.problem.lead_times, extra.channel) - period
        if wait > 0:
            hidden = extra.amount * (np.arange(len(state.on_order)) == wait - 1)
            return state._replace(on_order=np.maximum(state.on_order - hidden, 0.0))
        stock = state.inventory - extra.amount
        return state.with_stock(max(stock, 0.0) if self.problem.loses_sales else stock)

    def _solve(self, state: State) -> Policy:
        problem, step = self.problem, state.period
        is_late = problem.has_lead_times or any(
            channel.payment_delay for channel in problem.open_channels.values()
        )
        costs = self.timeline.costs[step : step + MAX_HORIZON]
        known = at_phases(
            problem if is_late else as_booked(problem),
            np.array([self.timeline.turn(step + ahead) for ahead in range(len(costs))]),
            now=state.as_now(problem).replace(cost=None),
            cost=ConstantCost(level=costs.tolist()),
        )
        has_leftover = self.leftover > 0 and step + len(costs) == len(self.timeline)
        # Stock that is bought early to end with would expire.
        has_leftover &= not known.perishes
        # Where limits bound the gain, the solver can simply value stock as the books do.
        purchases = _ways_to_end_with_stock(known, unlimited_only=has_leftover)
        cheapest = min(purchases, default=None)
        worth = min(cheapest.unit_cost, costs[-1]) if cheapest else costs[-1]
        if cheapest and has_leftover:
            self._extra = _if_it_pays(known, cheapest, self.leftover, costs[-1])
        end = End(salvage_ratio=_JUST_UNDER * worth / costs[-1])
        return solve(known.replace(end=end), self.tolerance)


def _ways_to_end_with_stock(known: Problem, unlimited_only: bool) -> list[_Purchase]:
    periods = range(known.periods or 0)
    costs = [float(known.cost.expected_next(0.0, period - 1)) for period in periods]
    holding = [float(known.stock.holding(costs[period], period)) for period in periods]
    to_the_end = np.append(np.cumsum(holding[::-1])[::-1], 0.0)
    # Zero where the books' interest is in the holding cost already.
    interest = interest_rate(known) * np.arange(len(costs), 0, -1)
    ways, has_room = [], known.stock.capacity is None
    for name in known.open_channels:
        unit_costs, lead_time = known.unit_cost(name, costs), known.periods_to_arrival(name)
        for period in periods:
            rule = known.order_rule(name, period)
            if rule.is_open and (not unlimited_only or (has_room and rule.largest == math.inf)):
                paid = unit_costs[period] * rule.tiers[-1].share * (1 + interest[period])
                ways.append(_Purchase(paid + to_the_end[period + lead_time], period, name))
    return ways


def _if_it_pays(known: Problem, way: _Purchase, wanted: float, worth: float) -> _Purchase | None:
    rule = known.order_rule(way.channel, way.period)
    lots = rule.lot * math.ceil(wanted / rule.lot) if rule.lot else wanted
    amount = max(lots, rule.tiers[-1].smallest)
    pays = amount * (worth - way.unit_cost) > rule.fixed_cost
    return way._replace(amount=amount) if pays else None
