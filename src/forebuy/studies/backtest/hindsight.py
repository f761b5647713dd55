"""The best policy for a buyer who knows every future cost, but not the demand."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from forebuy.model import ConstantCost, End, Now, Problem
from forebuy.model.problem import MAX_HORIZON
from forebuy.solver import Decision, Policy, solve
from forebuy.studies.backtest.staging import as_booked, restaged
from forebuy.studies.backtest.timeline import Timeline

# A history longer than the longest horizon is solved in overlapping stretches.
_STRETCH = MAX_HORIZON // 2
_JUST_UNDER = 0.9999


class _Purchase(NamedTuple):
    """An order for stock to end with. `unit_cost` includes holding it until then."""

    unit_cost: float
    period: int
    channel: str
    amount: float = 0.0


@dataclass(eq=False)
class Hindsight:
    """The scenario solved with the real costs as a known path, under the backtest's own books.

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

    def __call__(self, step: int, inventory: float) -> Decision:
        falls_short = self._first + MAX_HORIZON < len(self.timeline)
        if self._policy is None or (falls_short and step - self._first == _STRETCH):
            self._first, self._policy = step, self._solve(step, inventory)
        period, extra = step - self._first, self._extra
        if extra and period > extra.period:
            inventory -= extra.amount
            inventory = max(inventory, 0.0) if self.problem.loses_sales else inventory
        decision = self._policy.decide(inventory, self.timeline.cost(step), period)
        if extra and period == extra.period:
            order = f"{extra.channel}_order"
            return replace(decision, **{order: getattr(decision, order) + extra.amount})
        return decision

    def _solve(self, step: int, inventory: float) -> Policy:
        costs = self.timeline.costs[step : step + MAX_HORIZON]
        known = restaged(
            as_booked(self.problem),
            self.timeline.phase(step),
            len(costs),
            now=Now(inventory=inventory),
            cost=ConstantCost(level=costs.tolist()),
        )
        has_leftover = self.leftover > 0 and step + len(costs) == len(self.timeline)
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
    ways = []
    if known.spot.is_open:
        ways += [_Purchase(costs[t] + to_the_end[t], t, "spot") for t in periods]
    if known.forward is not None:
        paid = known.forward.unit_cost(costs) + to_the_end[1:]
        ways += [_Purchase(paid[t], t, "forward") for t in periods if known.can_preorder(t)]
    if not unlimited_only:
        return ways
    has_room = known.stock.capacity is None
    return [way for way in ways if has_room and getattr(known, way.channel).max_order is None]


def _if_it_pays(known: Problem, way: _Purchase, wanted: float, worth: float) -> _Purchase | None:
    channel = getattr(known, way.channel)
    smallest, _, lot = channel.order_range(known.demand.whole_units)
    amount = max(lot * math.ceil(wanted / lot) if lot else wanted, smallest)
    pays = amount * (worth - way.unit_cost) > channel.fixed_cost
    return way._replace(amount=amount) if pays else None
