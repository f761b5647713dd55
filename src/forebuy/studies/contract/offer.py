"""A contract's prices, with its quantities left open."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from forebuy.errors import InputError
from forebuy.messages import Mention, Text
from forebuy.messages.figures import money
from forebuy.model import Array, Contract, IsoelasticDemand, Problem
from forebuy.solver import Policy
from forebuy.studies.outlook import expected_costs, lumpy_features

SET_A_LIMIT = Text("Give the largest delivery (", Mention("flag", "max-quantity"), ")")


@dataclass(frozen=True, eq=False)
class Offer:
    """The `terms` offered for a problem, and the `largest` delivery that may be chosen.

    Arrays have a value for each period, or one in all if the horizon is endless. `priced`
    says in which periods there is a price at all; None means in every one.
    """

    without: Problem
    terms: Contract
    largest: float
    priced: tuple[bool, ...] | None = None

    @property
    def length(self) -> int:
        """How many quantities a schedule has."""
        return self.without.periods or 1

    @property
    def quantities(self) -> Array:
        """The deliveries on offer."""
        return self._where_priced(np.full(self.length, self.terms.quantity))

    @cached_property
    def limits(self) -> Array:
        """The largest delivery that may be chosen in each period."""
        return self._where_priced(np.full(self.length, self.largest))

    def _where_priced(self, quantities: Array) -> Array:
        return np.where(True if self.priced is None else self.priced, quantities, 0.0)

    @property
    def is_within_limits(self) -> bool:
        """Whether the deliveries on offer may be chosen."""
        return bool(self.quantities.max() <= self.largest)

    def allowed(self, schedule: Array) -> Array:
        """The nearest schedule that may be chosen."""
        whole = self.without.demand.whole_units
        return np.asarray(np.clip(np.rint(schedule) if whole else schedule, 0.0, self.limits))

    def schedule_of(self, policy: Policy) -> Array:
        """The deliveries that `policy` was solved for."""
        return np.array([policy.problem.delivery(period) for period in range(self.length)])

    @cached_property
    def unit_costs(self) -> Array:
        """The price of a unit in each period."""
        return np.full(self.length, self.terms.unit_cost)

    @cached_property
    def weights(self) -> Array:
        """What one unit of money in each period adds to the profit."""
        discount = self.without.discount_factor
        if self.without.periods is None:
            return np.array([1.0 if discount == 1 else 1 / (1 - discount)])
        return discount ** np.arange(self.length, dtype=float)

    def with_deliveries(self, quantities: ArrayLike) -> Problem:
        """The problem with one quantity for all periods, or one for each, at these prices."""
        schedule = self._where_priced(np.ravel(quantities)).tolist()
        quantity = schedule[0] if len(set(schedule)) == 1 else schedule
        return self.without.replace(contract=self.terms.replace(quantity=quantity))

    def check_bounded(self) -> None:
        """Refuse an offer on which a unit earns money just by being kept to the end."""
        problem = self.without
        if problem.periods is None or np.isfinite(self.largest):
            return
        costs = expected_costs(problem, self.length)
        holding = np.array([problem.stock.holding(costs[t], t) for t in range(self.length)])
        outlay = self.weights * self.unit_costs + np.cumsum((self.weights * holding)[::-1])[::-1]
        salvage = problem.discount_factor**self.length * problem.end.salvage_ratio * costs[-1]
        for period in np.flatnonzero((salvage > outlay * (1 + 1e-9)) & (self.limits > 0)):
            raise InputError(
                f"a unit delivered in period {period} at "
                f"{money(self.unit_costs[period], problem.currency)} is worth more at the end than "
                "it costs to buy and hold, so the best schedule is unbounded",
                Text(SET_A_LIMIT, ", or lower ", Mention("key", "end.salvage_ratio"), "."),
                "contract.unit_cost",
            )


def reasons_for_several_peaks(problem: Problem) -> list[str]:
    """What keeps profit from being surely concave in the schedule. With none, a peak is the top."""
    demand, noise = problem.demand, problem.demand.noise
    inelastic = isinstance(demand, IsoelasticDemand) and demand.elasticity < 1
    skewed = noise is not None and noise.depends_on_centre and not noise.whole_units
    end_is_convex = problem.end.salvage_ratio > problem.end.backlog_ratio
    features = {
        "lost sales": problem.loses_sales,
        "a service target": problem.stock.target is not None,
        "a storage capacity": problem.stock.capacity is not None,
        "an elasticity below 1": inelastic and problem.price_is_free,
        "noise whose shape changes with the price": skewed and problem.price_is_free,
        "salvage above the cost of a backlog": end_is_convex and problem.periods is not None,
    }
    return lumpy_features(problem) + [name for name, present in features.items() if present]
