"""A schedule's mean profit and CVaR on sample paths, with buying and pricing adapted to it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forebuy.evaluate.rollout import Step
from forebuy.model import Array
from forebuy.solver import Policy
from forebuy.studies.contract.offer import Offer
from forebuy.studies.outlook import expected_costs

WORST_SHARE = 0.05
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class ScheduleSample:
    """The `steps` that `policy` took on each path, with a schedule of the `offer` signed."""

    offer: Offer
    policy: Policy
    steps: Sequence[Step]

    @cached_property
    def profits(self) -> Array:
        """Each path's profit."""
        problem, last = self.policy.problem, self.steps[-1]
        left = last.end_value(problem)
        earned = self.offer.weights @ [step.accounts.profit for step in self.steps]
        return np.asarray(earned + problem.discount_factor ** len(self.steps) * left)

    @cached_property
    def _worst_paths(self) -> np.ndarray:
        count = round(WORST_SHARE * len(self.profits))
        return np.argpartition(self.profits, count - 1)[:count]

    @cached_property
    def deviations(self) -> Array:
        """A term for each path; their mean is the mean less the CVaR (Rockafellar–Uryasev)."""
        var = self.profits[self._worst_paths].max()
        return np.asarray(self.profits - var + np.maximum(var - self.profits, 0) / WORST_SHARE)

    @property
    def risk(self) -> float:
        """How far the mean profit of the worst 5% of paths lies below that of all."""
        return float(self.deviations.mean())

    def gradient(self, caution: float) -> Array:
        """A pathwise estimate of what one more unit in each period adds to the mean-CVaR score."""
        values, costs = self._marginal_values, np.array([step.cost for step in self.steps])
        # A unit is mostly worth the spot cost, whose mean is known, so only the rest is sampled.
        known = expected_costs(self.policy.problem, len(self.steps) - 1)
        mean = (values - costs).mean(axis=1) + known
        in_the_worst = values[:, self._worst_paths].mean(axis=1) - values.mean(axis=1)
        gain = mean + caution * in_the_worst - self.offer.unit_costs
        return np.asarray(self.offer.weights * gain)

    @cached_property
    def _marginal_values(self) -> Array:
        """What one more unit in each period fetches on each path.

        It replaces a unit of the order that arrives then. With none, it is carried forward.
        """
        problem, last = self.policy.problem, self.steps[-1]
        values = np.empty((len(self.steps), len(last.cost)))
        owes = last.accounts.next_inventory < -_ROUNDING * abs(last.demand)
        later = np.where(owes, problem.end.backlog_ratio, problem.end.salvage_ratio)
        later = later * last.next_cost
        for step in reversed(self.steps):
            value = _if_carried(self.policy, step, problem.discount_factor * later)
            for replaced, unit_cost in self._arrivals(step.period):
                value = np.where(replaced, unit_cost, value)
            later = values[step.period] = value
        return values

    def _arrivals(self, period: int) -> Iterator[tuple[np.ndarray, Array]]:
        """For each channel, the paths on which an order that could shrink arrives, and its cost."""
        problem = self.policy.problem
        for name in problem.open_channels:
            if (lead := getattr(problem.lead_times, name)) <= period:
                placed = self.steps[period - lead]
                order = getattr(placed.choice, f"{name}_order")
                paid = problem.unit_cost(name, placed.cost)
                rule = problem.order_rule(name, placed.period)
                can_shrink = (order > 0) & (order < rule.largest * (1 - _ROUNDING))
                yield can_shrink, paid * rule.share(order) / problem.discount_factor**lead


def _if_carried(policy: Policy, step: Step, next_period: Array) -> Array:
    problem = policy.problem
    is_short = step.accounts.served < step.demand * (1 - _ROUNDING)
    made_up_for = step.choice.price if problem.loses_sales else next_period
    if_left = next_period - problem.stock.holding(step.cost, step.period)
    return np.where(
        is_short,
        problem.stock.penalty(step.cost, step.period) + policy.shortage_cost + made_up_for,
        np.where(step.accounts.waste > 0, -problem.stock.waste_cost, if_left),
    )
