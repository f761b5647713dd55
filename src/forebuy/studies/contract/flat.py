"""The best quantity to have delivered in every period."""

from __future__ import annotations

import numpy as np

from forebuy.errors import InputError
from forebuy.messages import Text
from forebuy.solver import solve
from forebuy.studies.contract.offer import SET_A_LIMIT, Offer, reasons_for_several_peaks
from forebuy.studies.effort import SCAN_TOLERANCE
from forebuy.studies.search import Objective, Optimum, best_value

_MOST_DOUBLINGS = 30
_CONCAVE_SCAN_POINTS = 7
_SCAN_POINTS = 25


def best_flat(offer: Offer, usual_demand: float, tolerance: float) -> Optimum:
    """Search from no delivery up to one that is past the peak."""
    count = _SCAN_POINTS if reasons_for_several_peaks(offer.without) else _CONCAVE_SCAN_POINTS
    candidates = np.linspace(0, _past_the_peak(offer, usual_demand, tolerance), count)
    whole = offer.without.demand.whole_units
    if whole:
        candidates = np.rint(candidates)
    return best_value(offer.with_deliveries, candidates, tolerance, whole=whole)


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
