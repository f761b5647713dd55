"""Value an offered contract, and search for better deliveries at its prices."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from forebuy.errors import InputError
from forebuy.files.scenario import Scenario
from forebuy.model import Array, Contract, Problem
from forebuy.solver import Policy, solve
from forebuy.studies.contract.flat import best_flat
from forebuy.studies.contract.free import MAX_PERIODS, best_free
from forebuy.studies.contract.offer import Offer, reasons_for_several_peaks
from forebuy.studies.contract.result import ContractStudy, Schedule
from forebuy.studies.paths import follow, walk
from forebuy.studies.subject import checked_number, unpack
from forebuy.summary import Progress
from forebuy.tolerance import DEFAULT_TOLERANCE

_PATHS = 500
_ENDLESS_OUTLOOK = 52
_OFTEN = 0.1


def contract(
    subject: Scenario | Problem,
    *,
    quantity: float | Sequence[float] | None = None,
    unit_cost: float | Sequence[float] | None = None,
    max_quantity: float | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    progress: Progress | None = None,
) -> ContractStudy:
    """What a contract is worth, its break-even price, and the best flat and free schedules.

    `quantity` and `unit_cost` replace those of the scenario's own contract. No delivery of a
    best schedule is above `max_quantity`.
    """
    problem, warnings = unpack(subject)
    offer = _offer(problem, quantity, unit_cost, max_quantity)
    offer.check_bounded()
    signed = solve(offer.with_deliveries(offer.quantities), tolerance)
    try:
        without = solve(offer.without, tolerance)
    except InputError as error:
        cause = f"there is nothing to compare with: without the contract, {error.cause}"
        raise InputError(cause, error.remedy, error.key) from None
    warnings += tuple(dict.fromkeys(without.warnings + signed.warnings))
    reasons = reasons_for_several_peaks(problem)
    demands = _mean_demands(signed)
    size = float(demands.max() or offer.quantities.max() or 1.0)
    size = math.ceil(size) if problem.demand.whole_units else size

    def schedule(quantities: ArrayLike, policy: Policy, error: float) -> Schedule:
        deliveries = np.full(offer.length, quantities)
        worth = policy.expected_profit - without.expected_profit if deliveries.any() else 0.0
        error += without.error_estimate
        return Schedule(deliveries, without.expected_profit + worth, worth, error)

    offered = schedule(offer.quantities, signed, signed.error_estimate)
    flat_found = best_flat(offer, size, tolerance)
    flat = schedule(flat_found.value, flat_found.policy, flat_found.error_estimate)
    policies = {"offered": signed, "best flat": flat_found.policy}
    free = flat if problem.periods == 1 else None
    if 1 < offer.length <= MAX_PERIODS:
        others = [offer.quantities, demands, 0 * demands] if reasons else []
        starts = _distinct(offer, [flat.quantities, *others])
        quantities, policy, settled = best_free(offer, starts, size, tolerance, progress)
        policies["best free"] = policy
        known = [flat, schedule(quantities, policy, policy.error_estimate)]
        known += [offered] if offer.quantities.max() <= offer.largest else []
        free = max(known, key=lambda each: each.worth)
        if not settled:
            warnings += ("The search for the free schedule stopped early: a better one may exist.",)
    warnings += _overfills(problem, policies)
    return ContractStudy(
        problem=problem,
        unit_costs=offer.unit_costs,
        profit_without=without.expected_profit,
        offered=offered,
        best_flat=flat,
        best_free=free,
        largest_delivery=offer.largest,
        local_because=tuple(reasons),
        warnings=warnings,
        _weights=offer.weights,
    )


def _offer(
    problem: Problem,
    quantity: float | Sequence[float] | None,
    unit_cost: float | Sequence[float] | None,
    max_quantity: float | None,
) -> Offer:
    terms = dict(problem.contract) if problem.contract else {"quantity": 0.0}
    given = {"quantity": quantity, "unit_cost": unit_cost}
    terms |= {key: value for key, value in given.items() if value is not None}
    if "unit_cost" not in terms:
        remedy = "Add a [contract] table with quantity and unit_cost, or give --unit-cost."
        raise InputError("there is no contract to value", remedy, "contract")
    checked = problem.replace(contract=terms).contract
    assert isinstance(checked, Contract)
    if max_quantity is not None:
        largest = checked_number(max_quantity, "max_quantity")
    else:
        # The model keeps a delivery that does not fit, but the search should not count on that.
        largest = max(problem.stock.capacity or math.inf, float(np.max(checked.quantity)))
    if problem.demand.whole_units:
        largest = float(np.floor(largest))
    return Offer(problem.replace(contract=None), checked, largest)


def _mean_demands(policy: Policy) -> Array:
    problem = policy.problem
    steps = walk(problem, follow(policy), _PATHS, problem.periods or 1, seed=0)
    return np.array(
        [problem.demand.mean_at(s.choice.price, s.cost, s.period).mean() for s in steps]
    )


def _distinct(offer: Offer, schedules: list[Array]) -> list[Array]:
    allowed = np.minimum(schedules, offer.largest)
    return list(
        np.unique(np.rint(allowed) if offer.without.demand.whole_units else allowed, axis=0)
    )


def _overfills(problem: Problem, policies: dict[str, Policy]) -> tuple[str, ...]:
    capacity, periods = problem.stock.capacity, problem.periods or _ENDLESS_OUTLOOK
    if capacity is None:
        return ()
    warnings = []
    for name, policy in policies.items():
        for step in walk(policy.problem, follow(policy), _PATHS, periods, seed=0):
            delivery = policy.problem.delivery(step.period)
            if delivery and np.mean(step.inventory + delivery > capacity * (1 + 1e-9)) > _OFTEN:
                warnings.append(
                    f"The {name} schedule often overfills the store, first in period "
                    f"{step.period}. Its worth assumes that the excess is kept at the usual cost."
                )
                break
    return tuple(warnings)
