"""The schedules with the best mean profit: one flat delivery, or a free one for each period.

The gradient of profit in period t's delivery is α^t·(E[worth of one more unit in t] − its price).
L-BFGS-B follows it to the free schedule. It is sampled, and profit may have kinks, so a compass
search on the solver's own values has the last word.
"""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from forebuy.errors import InputError
from forebuy.messages import Text
from forebuy.model import Array
from forebuy.solver import Policy, solve, solve_like
from forebuy.studies.contract.lots import best_in_lots
from forebuy.studies.contract.offer import SET_A_LIMIT, Offer, reasons_for_several_peaks
from forebuy.studies.effort import SCAN_TOLERANCE
from forebuy.studies.outlook import expected_costs, is_smooth
from forebuy.studies.roughly import grouped, sample_paths
from forebuy.studies.search import Objective, Optimum, best_value
from forebuy.summary import Progress

MAX_PERIODS = 400

_PATHS = 2_000
_MOST_GRADIENTS = 40
_MOST_TRIALS = 1_500
_LOT_PERIODS, _FEWEST_LOT_TRIALS = 3_000, 200
_SHORT_HORIZON = 6
_SAME_PEAK = 0.1
_PEAK_FINDING_TOLERANCE = 2e-3
_NEAR_KINK = 0.02
_MOST_DOUBLINGS = 30
_CONCAVE_SCAN_POINTS = 7
_SCAN_POINTS = 25


def best_flat(offer: Offer, usual_demand: float, tolerance: float) -> Optimum:
    """Search from no delivery up to one that is past the peak."""
    count = _SCAN_POINTS if reasons_for_several_peaks(offer.without) else _CONCAVE_SCAN_POINTS
    candidates = np.linspace(0, _past_the_peak(offer, usual_demand, tolerance), count)
    lot = offer.lots.size if offer.lots else float(offer.without.demand.whole_units)
    if not lot:
        return best_value(offer.with_deliveries, candidates, tolerance)
    counts = np.minimum(np.ceil(candidates / lot), offer.limits.max() / lot).round()
    return best_value(lambda n: offer.with_deliveries(n * lot), counts, tolerance, whole=True)


def _past_the_peak(offer: Offer, quantity: float, tolerance: float) -> float:
    rough = max(tolerance, SCAN_TOLERANCE)
    profit = Objective(lambda each: solve(offer.with_deliveries(each), rough), {})
    last = profit(quantity)
    for _ in range(_MOST_DOUBLINGS):
        quantity *= 2
        if quantity >= offer.largest:
            return offer.largest
        last, before = profit(quantity), last
        if last <= before + 1e-9 * abs(before) or last == -np.inf:
            return quantity
    raise InputError(
        f"profit still rises at {quantity:g} a period, so the best schedule is unbounded",
        Text(SET_A_LIMIT, "."),
        "contract.unit_cost",
    )


def gradient(offer: Offer, policy: Policy) -> Array:
    """What one more unit delivered in each period adds to `policy`'s profit."""
    premiums = []
    for step in sample_paths(policy, _PATHS, offer.length):
        costs, known = grouped(step.cost), step.state.history_for(policy)
        values = policy.stock_worth(step.inventory, costs, step.period, exact=False, **known)
        premiums.append(np.mean(values - costs))
    # A unit is mostly worth the spot cost, whose mean is known, so only the rest is sampled.
    worth = np.array(premiums) + expected_costs(policy.problem, offer.length - 1)
    return np.asarray(offer.weights * (worth - offer.unit_costs))


def best_free(
    offer: Offer,
    starts: Sequence[Array],
    usual_demand: float,
    tolerance: float,
    progress: Progress | None,
) -> tuple[Policy, bool]:
    """The policy of the best schedule reached from `starts`, and whether the search settled."""

    def solved(schedule: Array) -> Policy:
        return solve(offer.with_deliveries(schedule), tolerance)

    def most_promising(schedules: Sequence[Array], count: int) -> Sequence[Array]:
        if offer.length <= _SHORT_HORIZON or len(schedules) <= count:
            return schedules
        return sorted(schedules, key=lambda each: -solved(each).expected_profit)[:count]

    def reported(schedules: Sequence[Array], half: int) -> Iterator[Array]:
        for done, schedule in enumerate(schedules):
            if progress:
                progress(half * len(schedules) + done, 2 * len(schedules))
            yield schedule

    starts = most_promising(starts, 2)
    # The ascents only find the peaks, and the compass search does the rest.
    roughly = max(tolerance, _PEAK_FINDING_TOLERANCE)
    peaks: list[Array] = []
    for start in reported(starts, 0):
        peak = _ascend(offer, start, usual_demand, roughly)
        if all(abs(peak - other).max() > _SAME_PEAK * usual_demand for other in peaks):
            peaks.append(peak)
    found = []
    for peak in reported(most_promising(peaks, 1), 1):
        schedule, settled = _compass(offer, peak, usual_demand, tolerance)
        found += [(solved(each), settled) for each in _with_kink(offer, schedule, usual_demand)]
    return max(found, key=lambda each: each[0].expected_profit)


def best_free_in_lots(
    offer: Offer,
    starts: Sequence[Array],
    total_demand: float,
    tolerance: float,
    progress: Progress | None,
) -> tuple[Policy, bool]:
    """As `best_free`, in the offer's lots."""
    assert offer.lots
    anchor = solve(offer.with_deliveries(max(starts, key=np.sum)), tolerance)
    most, done = max(_LOT_PERIODS // offer.length, _FEWEST_LOT_TRIALS), itertools.count(1)

    def profit(schedule: Array) -> float:
        if progress:
            progress(min(next(done), most), most)
        own_grids = offer.length <= _SHORT_HORIZON
        return solve_like(anchor, offer.with_deliveries(schedule), own_grids).expected_profit

    best, settled = best_in_lots(profit, offer.lots, offer.limits, starts, total_demand, most)
    return solve(offer.with_deliveries(best), tolerance), settled


def _with_kink(offer: Offer, schedule: Array, demand: float) -> list[Array]:
    """Without noise the top is a kink, often at whole periods' demand, so try that point too."""
    periods = schedule / demand
    near = abs(periods - np.rint(periods)) < _NEAR_KINK
    snapped = np.minimum(np.where(near, np.rint(periods) * demand, schedule), offer.limits)
    is_new = not is_smooth(offer.without) and not np.array_equal(snapped, schedule)
    return [snapped, schedule] if is_new else [schedule]


def _within(schedule: Array, largest: Array) -> Array:
    """Deliveries from 0 to `largest`. One that rounding left a hair short of it is put on it."""
    return np.where(schedule >= largest * (1 - 1e-12), largest, np.maximum(schedule, 0.0))


def _ascend(offer: Offer, start: Array, size: float, tolerance: float) -> Array:
    from scipy.optimize import minimize

    anchor = solve(offer.with_deliveries(start), tolerance)
    scale = size * max(offer.unit_costs.max(), offer.without.cost_now) or 1.0
    whole = offer.without.demand.whole_units
    visited = [(anchor.expected_profit, start)]

    def loss(shares: Array) -> tuple[float, Array]:
        schedule = _within(np.rint(shares * size) if whole else shares * size, offer.limits)
        policy = solve_like(anchor, offer.with_deliveries(schedule))
        visited.append((policy.expected_profit, schedule))
        gain = policy.expected_profit - anchor.expected_profit
        return -gain / scale, -gradient(offer, policy) * size / scale

    rest = anchor.allowed_error / scale / 100
    minimize(
        loss,
        start / size,
        jac=True,
        method="L-BFGS-B",
        bounds=[(0, limit / size) for limit in offer.limits],
        options={"maxfun": _MOST_GRADIENTS, "maxls": 6, "ftol": min(rest, 1e-5), "gtol": 1e-4},
    )
    return max(visited, key=lambda each: each[0])[1]


def _compass(offer: Offer, schedule: Array, size: float, tolerance: float) -> tuple[Array, bool]:
    """Take any move that gains; halve the step when none does, until steps no longer matter."""
    anchor = best = solve(offer.with_deliveries(schedule), tolerance)
    concave, whole = not reasons_for_several_peaks(offer.without), offer.without.demand.whole_units
    negligible = anchor.allowed_error / (2 * offer.length)
    slopes, trials = None, _MOST_TRIALS
    step = size / 4 if concave else size
    while step >= (0.5 if whole else 1e-7 * size):
        # Over short steps, any profit is taken to be concave.
        if slopes is None and (concave or step < size / 8):
            slopes = gradient(offer, best)
        before, at_stake = best, 0.0
        for move in _moves(schedule, offer.limits):
            # Follow a move for as long as it gains, twice as far each time.
            for reach in itertools.count():
                stride = (np.ceil(step) if whole else step) * 2**reach
                room = np.where(move < 0, schedule, offer.limits - schedule)[move != 0].min()
                trial = _within(schedule + min(stride, room) * move, offer.limits)
                # A concave profit gains no more than its slope promises.
                hopeless = slopes is not None and slopes @ (trial - schedule) <= negligible
                if hopeless or np.array_equal(trial, schedule):
                    break
                if (trials := trials - 1) < 0:
                    return schedule, False
                policy = solve_like(anchor, offer.with_deliveries(trial))
                gain = policy.expected_profit - best.expected_profit
                at_stake = max(at_stake, abs(gain))
                if gain <= negligible / 10:
                    break
                schedule, best = trial, policy
        if best is not before:
            slopes = None
        elif at_stake <= negligible:
            break
        else:
            step /= 2
    return schedule, True


def _moves(schedule: Array, largest: Array) -> Iterator[Array]:
    """More or less in one period, and a shift to it from the nearest deliveries either side."""
    unit = np.eye(len(schedule))
    yield from itertools.chain(unit, -unit)
    used, flexible = np.flatnonzero(schedule), np.flatnonzero((schedule > 0) & (schedule < largest))
    for target in range(len(schedule)):
        sources = set(used) - {target} if len(schedule) <= _SHORT_HORIZON else set()
        for periods in (used, flexible):
            sources.update(periods[periods < target][-1:], periods[periods > target][:1])
        yield from (unit[target] - unit[source] for source in sorted(sources))
