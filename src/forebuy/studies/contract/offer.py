"""What is on offer: stated prices, or else the forward quotes, with the quantities left open."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from forebuy.errors import InputError
from forebuy.messages import Mention, Message, Text
from forebuy.messages.figures import money
from forebuy.messages.studies import ContractOffer
from forebuy.model import Array, ContinuousCost, Contract, IsoelasticDemand, Problem
from forebuy.solver import Policy
from forebuy.studies.outlook import expected_costs, lumpy_features
from forebuy.studies.roughly import sample_paths
from forebuy.studies.subject import checked_number

SET_A_LIMIT = Text("Give the largest delivery (", Mention("flag", "max-quantity"), ")")
_PATHS = 500
_GIVE_TERMS = Text(
    Text("Add a ", Mention("table", "contract"), " table with quantity and "),
    Text(Mention("key", "unit_cost"), ", or give ", Mention("flag", "unit-cost"), ". "),
    Text("Or give ", Mention("key", "cost.quotes"), "."),
)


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


def offer_for(
    problem: Problem,
    quantity: float | Sequence[float] | None,
    unit_cost: float | Sequence[float] | None,
    max_quantity: float | None,
    quoted: Sequence[bool] | None,
) -> Offer:
    """The offer. With no stated price it is the expected path, in the periods that are `quoted`."""
    terms: dict[str, Any] = dict(problem.contract) if problem.contract else {"quantity": 0.0}
    given = {"quantity": quantity, "unit_cost": unit_cost}
    terms |= {key: value for key, value in given.items() if value is not None}
    priced = None
    if "unit_cost" not in terms:
        terms["unit_cost"], priced = _at_the_path(problem, quoted)
    checked = problem.replace(contract=terms).contract
    assert isinstance(checked, Contract)
    if max_quantity is not None:
        largest = checked_number(max_quantity, "max_quantity")
    else:
        # The model keeps a delivery that does not fit, but the search should not count on that.
        largest = max(problem.stock.capacity or math.inf, float(np.max(checked.quantity)))
    if problem.demand.whole_units:
        largest = float(np.floor(largest))
    return Offer(problem.replace(contract=None), checked, largest, priced)


def _at_the_path(problem: Problem, quoted: Sequence[bool] | None) -> tuple[Array, tuple[bool, ...]]:
    path = problem.cost.expected if isinstance(problem.cost, ContinuousCost) else None
    if not path or not problem.periods:
        raise InputError("there is no contract to value", _GIVE_TERMS, "contract")
    # What is bought at a period's quote arrives a lead time later, and is paid for on arrival.
    lead = problem.quickest_lead_time
    known = [*[False] * (lead + 1), *([True] * len(path) if quoted is None else quoted)]
    priced = tuple((known + [False] * problem.periods)[: problem.periods])
    if not any(priced):
        cause = "no later period of the horizon has a quote, so there is nothing to fix"
        raise InputError(cause, "Give a longer horizon, or nearer quotes.", "horizon")
    costs = np.r_[[problem.cost_now] * lead, expected_costs(problem, problem.periods - 1 - lead)]
    return costs / problem.discount_factor**lead, priced


class Trade(NamedTuple):
    """Each period's mean demand and mean `arrivals`, and a unit's `fee` beyond its plain price."""

    demands: Array
    arrivals: Array
    fee: float


def usual_trade(policy: Policy) -> Trade:
    """What `policy` sells and buys."""
    problem, demands, fees = policy.problem, [], 0.0
    length, leads = problem.periods or 1, problem.lead_times
    arrivals = np.zeros(length + max(leads))
    for step in sample_paths(policy, _PATHS, length):
        demands.append(problem.demand.mean_at(step.choice.price, step.cost, step.period).mean())
        spot, forward = step.choice.spot_order, step.choice.forward_order
        plain = step.cost * spot
        plain += problem.forward.unit_cost(step.cost) * forward if problem.forward else 0.0
        fees += float(np.mean(step.accounts.purchase_cost - plain))
        arrivals[step.period + leads.spot] += spot.mean()
        arrivals[step.period + leads.forward] += forward.mean()
    fee = fees / arrivals.sum() if arrivals.any() else 0.0
    return Trade(np.array(demands), arrivals[:length].round(9), fee)


def full_cover(offer: Offer, demands: Array) -> Array:
    """The mean demand that stock and open orders do not meet, in each period with a price."""
    problem = offer.without
    arriving = np.r_[max(problem.now.inventory, 0.0), problem.open_orders, 0 * demands]
    short = np.cumsum(demands - arriving[: len(demands)])
    unmet = np.maximum.accumulate(np.maximum(short, 0.0))
    return offer.allowed(np.diff(unmet, prepend=0.0).round(9))


def with_fees(offer: Offer, fee: float) -> tuple[Offer, tuple[Message, ...]]:
    """Fixing a price spares no delivery charge, so a quote bears the usual `fee` for each unit."""
    if offer.priced is None or abs(fee) < 1e-9 * offer.without.cost_now:
        return offer, ()
    note = ContractOffer.includes_fees(fee=fee, currency=offer.without.currency)
    terms = offer.terms.replace(unit_cost=offer.unit_costs + fee)
    return replace(offer, terms=terms), (note,)


def reasons_for_several_peaks(problem: Problem) -> list[str]:
    """What keeps profit from being surely concave in the schedule. With none, a peak is the top."""
    demand, noise = problem.demand, problem.demand.noise
    inelastic = isinstance(demand, IsoelasticDemand) and demand.elasticity < 1
    skewed = noise is not None and noise.depends_on_centre and not noise.whole_units
    end_is_convex = problem.end.salvage_ratio > problem.end.backlog_ratio
    features = {
        "lost sales": problem.loses_sales,
        "a shelf life": problem.perishes,
        "a service target": problem.stock.target is not None,
        "a storage capacity": problem.stock.capacity is not None,
        "an elasticity below 1": inelastic and problem.price_is_free,
        "noise whose shape changes with the price": skewed and problem.price_is_free,
        "salvage above the cost of a backlog": end_is_convex and problem.periods is not None,
    }
    return lumpy_features(problem) + [name for name, present in features.items() if present]
