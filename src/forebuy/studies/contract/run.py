"""Value an offered contract, and search for better deliveries at its prices."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from operator import attrgetter

import numpy as np

from forebuy.errors import InputError
from forebuy.messages import Message, Text
from forebuy.messages.studies import ContractOffer
from forebuy.model import Array, Problem
from forebuy.scenario import Scenario
from forebuy.solver import Policy, solve
from forebuy.studies.contract.cover.menu import ADVISED, CAUTIOUS, MENU_CAUTION, Cover, cover_menu
from forebuy.studies.contract.cover.search import CautiousSearch
from forebuy.studies.contract.offer import (
    Offer,
    full_cover,
    offer_for,
    reasons_for_several_peaks,
    usual_trade,
    with_lots,
)
from forebuy.studies.contract.result import ContractStudy
from forebuy.studies.contract.schedules import (
    MAX_PERIODS,
    best_flat,
    best_free,
    best_free_in_lots,
    gradient,
)
from forebuy.studies.contract.worth import Schedule, Worths
from forebuy.studies.effort import is_dear
from forebuy.studies.roughly import sample_paths
from forebuy.studies.subject import checked_number, unpack
from forebuy.summary import Progress
from forebuy.tolerance import DEFAULT_TOLERANCE

_PATHS = 500
_ENDLESS_OUTLOOK = 52
_OFTEN = 0.1
_SHARES_OF_DEMAND = (0.25, 0.5, 0.75, 1.0)
_PROFIT = attrgetter("expected_profit")


def contract(
    subject: Scenario | Problem,
    *,
    quantity: float | Sequence[float] | None = None,
    unit_cost: float | Sequence[float] | None = None,
    max_quantity: float | None = None,
    caution: float | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    progress: Progress | None = None,
) -> ContractStudy:
    """What a contract is worth, its break-even price, and the best flat and free schedules.

    `quantity` and `unit_cost` replace those of the scenario's own contract; with no price, the
    forward quotes serve. No delivery of a best schedule is above `max_quantity`. The best
    schedules maximise 1 − `caution` times the mean profit plus `caution` times its CVaR, the
    mean of the worst 5%.
    """
    problem, warnings = unpack(subject)
    caution = _checked_caution(problem, caution)
    quotes = subject.quotes if isinstance(subject, Scenario) else None
    offer = offer_for(problem, quantity, unit_cost, max_quantity, quotes.within if quotes else None)
    offer.check_bounded()
    without = _without(offer, tolerance)
    trade = usual_trade(without)
    offer, notes = with_lots(offer, trade.order)
    if offer.priced is not None and not quotes:
        warnings += (ContractOffer.no_quotes(),)
    worths, need = Worths(offer, without), full_cover(offer, trade)
    signed = worths.policy(offer.quantities)
    warnings += tuple(dict.fromkeys(without.warnings + signed.warnings))
    # The exact searches take hundreds of solves, and trust each one to its last digits.
    by_simulation = is_dear(without) and (problem.periods or math.inf) <= MAX_PERIODS
    by_simulation = by_simulation and not offer.is_on_spot_anyway
    flat, flat_error, free, settled = (
        (without, 0.0, without, True)
        if by_simulation
        else _best_on_average(offer, without, signed, trade.demands, need, progress)
    )
    search = partial(CautiousSearch, offer, need, trade.arrivals, free or flat, progress=progress)
    if caution or by_simulation:
        cautious = search(caution or 0.0)
        free = worths.policy(cautious.best())
        flat, flat_error = worths.policy(cautious.best_flat()), 0.0
        if not caution:
            flats = [without, flat, *map(worths.policy, _other_flats(offer, trade.demands))]
            flat = max(flats, key=lambda policy: _sure_worth(worths.of(policy)))
            found = [flat, free, *_if_allowed(offer, signed)]
            free = max(found, key=lambda policy: _sure_worth(worths.of(policy)))
    elif not settled:
        warnings += (ContractOffer.search_stopped(),)

    def menu(best: Policy) -> Cover:
        if caution is not None:
            return cover_menu(worths, need, ADVISED, offer.schedule_of(best), quotes)
        return cover_menu(
            worths, need, CAUTIOUS, search(MENU_CAUTION, progress=None).best(), quotes
        )

    policies = {"offered": signed, "best flat": flat} | ({"best free": free} if free else {})
    heuristic = () if without.optimal else ("orders that are near-best",)
    return ContractStudy(
        problem=problem,
        unit_costs=offer.unit_costs,
        profit_without=without.expected_profit,
        offered=worths.of(signed),
        best_flat=worths.of(flat, flat_error),
        best_free=worths.of(free, flat_error if free is flat else 0.0) if free else None,
        largest_delivery=offer.largest,
        local_because=(*reasons_for_several_peaks(problem), *heuristic),
        warnings=(*warnings, *_overfills(problem, policies)),
        caution=caution,
        notes=(*quotes.notes, *notes) if offer.priced and quotes else notes,
        _offer=offer,
        _error_without=without.error_estimate,
        _menu=partial(menu, free) if free else None,
    )


def _sure_worth(schedule: Schedule) -> float:
    """A worth within its error counts as none."""
    return schedule.worth if schedule.gain.is_clear else 0.0


def _checked_caution(problem: Problem, caution: float | None) -> float | None:
    if caution is None:
        return None
    caution = checked_number(caution, "caution", 0, 1)
    if caution and (problem.periods or math.inf) > MAX_PERIODS:
        remedy = f"Give the span of your budget as the horizon, at most {MAX_PERIODS} periods."
        raise InputError("caution needs a budget that ends", remedy, "horizon")
    return caution


def _without(offer: Offer, tolerance: float) -> Policy:
    try:
        return solve(offer.without, tolerance)
    except InputError as error:
        # A fault that the contract does not cure is the scenario's own.
        solve(offer.with_deliveries(offer.quantities), tolerance)
        cause = Text("there is nothing to compare with: without the contract, ", error.cause)
        raise InputError(cause, error.remedy, error.key) from None


def _best_on_average(
    offer: Offer,
    without: Policy,
    signed: Policy,
    demands: Array,
    need: Array,
    progress: Progress | None,
) -> tuple[Policy, float, Policy | None, bool]:
    """The best flat schedule's policy and error, the free one's, and whether its search settled."""

    def if_worth_it(policy: Policy) -> Policy:
        doubt = policy.error_estimate + without.error_estimate
        return policy if policy.expected_profit > without.expected_profit + doubt else without

    problem, tolerance = offer.without, without.tolerance
    if _gains_nothing(offer, without, demands):
        return without, 0.0, without, True
    size = float(demands.max() or offer.quantities.max() or 1.0)
    size = math.ceil(size) if problem.demand.whole_units else size
    found = best_flat(offer, size, tolerance)
    flat = if_worth_it(found.policy)
    if not 1 < offer.length <= MAX_PERIODS:
        return flat, found.error_estimate, flat if problem.periods == 1 else None, True
    others = [offer.quantities, demands, 0 * demands] if reasons_for_several_peaks(problem) else []
    others += [need] if offer.lots else []
    starts = np.unique([offer.allowed(each) for each in (offer.schedule_of(flat), *others)], axis=0)
    if offer.lots:
        free, settled = best_free_in_lots(offer, list(starts), demands.sum(), tolerance, progress)
    else:
        free, settled = best_free(offer, list(starts), size, tolerance, progress)
    free = max([flat, free, *_if_allowed(offer, signed)], key=_PROFIT)
    return flat, found.error_estimate, if_worth_it(free), settled


def _other_flats(offer: Offer, demands: Array) -> list[Array]:
    """Flat schedules to solve for, where the search's slopes miss a part of a delivery's worth.

    They take it to replace a unit of an order, though it is surer and may be of another age.
    """
    if not (offer.without.perishes or offer.without.has_uncertain_lead_times):
        return []
    sizes = [share * demands.mean() for share in _SHARES_OF_DEMAND]
    if offer.lots:
        sizes = [round(size / offer.lots.size) * offer.lots.size for size in sizes]
    if not np.ptp(offer.quantities):
        sizes.append(offer.quantities.max())
    return [offer.allowed(np.full(offer.length, size)) for size in sizes]


def _if_allowed(offer: Offer, signed: Policy) -> list[Policy]:
    """The schedule as offered, if it is one that may be chosen."""
    return [signed] if offer.quantities.max() <= offer.largest else []


def _gains_nothing(offer: Offer, without: Policy, demands: Array) -> bool:
    """Whether it is plain, with no search, that no schedule gains on average."""
    problem = offer.without
    if (problem.periods or math.inf) > MAX_PERIODS:
        return False
    if offer.is_on_spot_anyway:
        return True
    if reasons_for_several_peaks(problem):
        return False
    # A concave profit gains no more than its slopes at no deliveries promise.
    rises = np.maximum(gradient(offer, without), 0.0) * (offer.limits > 0)
    return bool(rises.sum() * demands.sum() <= without.allowed_error)


def _overfills(problem: Problem, policies: dict[str, Policy]) -> Iterator[Message]:
    capacity, periods = problem.stock.capacity, problem.periods or _ENDLESS_OUTLOOK
    for name, policy in policies.items():
        if capacity is None or policy.problem.contract is None:
            continue
        for step in sample_paths(policy, _PATHS, periods):
            delivery = policy.problem.delivery(step.period)
            if delivery and np.mean(step.inventory + delivery > capacity * (1 + 1e-9)) > _OFTEN:
                yield ContractOffer.overfills(schedule=name, period=step.period)
                break
