"""What is on offer: stated terms, or else the right to fix at the forward quotes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from forebuy.errors import InputError
from forebuy.messages import Mention, Message, Text
from forebuy.messages.studies import ContractOffer
from forebuy.model import Array, ContinuousCost, Contract, Problem
from forebuy.solver import Policy
from forebuy.studies.contract.offer import Offer
from forebuy.studies.outlook import expected_costs
from forebuy.studies.roughly import sample_paths
from forebuy.studies.subject import checked_number

_PATHS = 500
_GIVE_TERMS = Text(
    Text("Add a ", Mention("table", "contract"), " table with quantity and "),
    Text(Mention("key", "unit_cost"), ", or give ", Mention("flag", "unit-cost"), ". "),
    Text("Or give ", Mention("key", "cost.quotes"), "."),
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
    return Offer(offer.without, terms, offer.largest, offer.priced), (note,)
