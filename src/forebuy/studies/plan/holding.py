"""Keeping the present price wherever the sales cannot tell a better one from it."""

from dataclasses import astuple, dataclass, field

import numpy as np

from forebuy.errors import InputError
from forebuy.evaluate.state import State
from forebuy.model import Array, Demand, Price
from forebuy.model.price import is_change
from forebuy.solver import Decision, Policy, solve, solve_like

# Inelastic demand has no best price, so one ends at this many times the highest that is allowed.
FURTHEST = 2.0


@dataclass(frozen=True, eq=False)
class Holding:
    """One rule for every state: `policy`'s advice, unless a slope favours the `present` price.

    `curves` have the steepest and the flattest slope that the sales support. Where the price is
    kept, the orders are those of a policy that holds it.
    """

    policy: Policy
    curves: tuple[Demand, Demand]
    present: float
    _held: dict[Price, Policy] = field(default_factory=dict)

    def after(self, price: float) -> "Holding":
        """The rule for the next period, once `price` is charged."""
        return Holding(self.policy, self.curves, price) if is_change(price, self.present) else self

    def policy_for(self, state: State, advised: float) -> Policy:
        """The policy to follow in one `state`, in which the fitted curve gives `advised`."""
        if not self._keeps(state, advised):
            return self.policy
        try:
            return self._holding_at(float(state.cost))
        except InputError:
            return self.policy

    def decision(self, state: State, advised: Decision) -> Decision:
        """What to do in one `state`, instead of what is `advised`."""
        policy = self.policy_for(state, advised.price)
        return advised if policy is self.policy else state.decision(policy)

    def table(self, state: State, stocks: Array, costs: Array, advised: Decision) -> Decision:
        """The same for a row of `stocks` at each of `costs`. Cells with no advice stay so."""
        cells = np.stack(astuple(advised), axis=-1)
        for row, column in np.argwhere(~np.isnan(advised.price)):
            one = state.with_stock(stocks[column])._replace(cost=costs[row])
            cells[row, column] = astuple(self.decision(one, Decision(*cells[row, column])))
        return Decision(*np.moveaxis(cells, -1, 0))

    def _keeps(self, state: State, advised: float) -> bool:
        problem, cost = self.policy.problem, float(state.cost)
        bottom, top = map(float, problem.price_bounds(cost, state.period))
        if not (bottom <= self.present <= top and is_change(advised, self.present)):
            return False

        def best(curve: Demand, worth: float = cost) -> float:
            return float(np.clip(curve.best_price(cost, state.period, worth), 0, FURTHEST * top))

        # Too much or too little stock moves the best price whatever the slope.
        shift = advised - float(problem.list_price(cost, state.period))
        if not (is_change(advised, bottom) and is_change(advised, top)):
            # A bound hides how far.
            known = state.history_for(self.policy)
            worth = self.policy.stock_worth(state.inventory, cost, state.period, **known)
            moved = best(problem.demand, float(worth)) - best(problem.demand)
            shift = min(shift, moved) if is_change(advised, top) else max(shift, moved)
        ends = [best(curve) + shift for curve in self.curves]
        return min(ends) <= self.present <= max(ends)

    def _holding_at(self, cost: float) -> Policy:
        """A policy whose price stays, or whose margin does if prices follow the cost."""
        problem = self.policy.problem
        follows = problem.price is not None and problem.price.max is None
        rule = Price(margin=self.present - cost) if follows else Price(fixed=self.present)
        if rule not in self._held:
            held, first = problem.replace(price=rule), next(iter(self._held.values()), None)
            self._held[rule] = (
                solve_like(first, held) if first else solve(held, self.policy.tolerance)
            )
        return self._held[rule]
