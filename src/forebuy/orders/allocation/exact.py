"""The best list of all, as a mixed-integer programme. Only a short list can be solved so."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from forebuy.files.buying.terms import Terms
from forebuy.model import Array
from forebuy.orders.allocation.menus import Options, avoidable, by_supplier, fits
from forebuy.orders.allocation.milp import ChoiceMilp

_MOST_ENTRIES = 600
_MARGINS = (0.0, 1e-9, 1e-6, 1e-4)
# An entry of this many budgets would only drown the others in the solver's rounding.
_FAR_BEYOND = 1e3


def is_short(menus: Sequence[Options], terms: Mapping[str, Terms], budget: float | None) -> bool:
    """Whether `best_list` will be quick."""
    counts = (len(_undominated(each, terms.get(each.supplier, Terms()), budget)) for each in menus)
    return len(menus) <= _MOST_ENTRIES and sum(counts) <= _MOST_ENTRIES


def best_list(
    menus: Sequence[Options], terms: Mapping[str, Terms], budget: float | None
) -> list[int] | None:
    """The solver allows itself a little rounding, so its answer is checked and else asked again."""
    for margin in _MARGINS:
        picks = _solved(menus, terms, budget, margin)
        if picks is not None and fits(menus, picks, terms, budget):
            return picks
    return None


def _undominated(menu: Options, rule: Terms, budget: float | None) -> np.ndarray:
    """The entries that no cheaper one beats, and those that may help to reach a threshold."""
    order = menu.floor + np.argsort(menu.values[menu.floor :], kind="stable")
    if budget is not None:
        order = order[menu.values[order] <= _FAR_BEYOND * budget]
    gains = menu.gains[order]
    keep = np.append(True, gains[1:] > np.maximum.accumulate(gains)[:-1]) | (order == menu.best)
    if any(rule.ample):
        is_ample = (menu.sizes[order] >= rule.ample).all(axis=1)
        keep |= ~is_ample | (gains >= gains[is_ample].max(initial=-np.inf))
    return np.asarray(order[keep])


class _Offer(NamedTuple):
    """An item's options in the programme: their `places`, `entries`, `sizes` and freight."""

    places: np.ndarray
    entries: np.ndarray
    sizes: Array
    is_charged: np.ndarray


def _offer(milp: ChoiceMilp, menu: Options, rule: Terms, budget: float | None) -> _Offer:
    """Where a rate may be waived, an entry is there twice: with the rate, and without it."""
    entries = _undominated(menu, rule, budget)
    is_charged = np.full(len(entries), True)
    if rule.freight_rate and rule.free_from and budget is not None:
        waived = entries[menu.values[entries] > 0]
        is_charged = np.append(is_charged, np.full(len(waived), False))
        entries = np.append(entries, waived)
    scores = menu.scores[entries]
    places = milp.choice(scores.max() - scores)
    return _Offer(places, entries, menu.sizes[entries], is_charged)


def _reach(
    milp: ChoiceMilp,
    offers: Sequence[_Offer],
    measure: int,
    states: np.ndarray,
    thresholds: Sequence[float],
) -> None:
    """In the first of the `states` an order is 0 in this measure. Each other has a threshold."""
    for offer in offers:
        if (amounts := offer.sizes[:, measure]).any():
            nothing = offer.places[amounts == 0]
            milp.at_most([states[0], *nothing], [1.0, *[-1.0] * len(nothing)], 0)
    places = np.concatenate([offer.places for offer in offers])
    amounts = np.concatenate([offer.sizes[:, measure] for offer in offers])
    # Any threshold that is out of reach is as good as another, and the solver takes no vast ones.
    least = np.minimum(thresholds, 2 * amounts.sum() + 1)
    milp.at_most([*places, *states[1:]], [*-amounts, *least], 0)


def _solved(
    menus: Sequence[Options], terms: Mapping[str, Terms], budget: float | None, margin: float
) -> list[int] | None:
    milp, offers, bills = ChoiceMilp(), [], dict[int, float]()
    for menu in menus:
        rule = terms.get(menu.supplier, Terms())
        offers.append(offer := _offer(milp, menu, rule, budget))
        charged = offer.sizes[:, 0] * (1 + rule.freight_rate * offer.is_charged)
        bills.update(zip(offer.places.tolist(), charged.tolist(), strict=True))
    for supplier, items in by_supplier(menus).items():
        rule, own = terms.get(supplier, Terms()), [offers[i] for i in items]
        least, ample = (1 + margin) * np.array([rule.least, rule.ample])
        if rule.ample.value or rule.freight:
            # No order, one that pays freight, or one that is large enough not to.
            states = milp.choice([*avoidable(rule, [menus[i] for i in items]), 0.0])
            _, pays, free = states.tolist()
            bills[pays] = rule.freight
            if not rule.free_from:
                milp.at_most([free], [1.0], 0)
            _reach(milp, own, 0, states, [least[0], ample[0]])
            for offer in own:
                if len(waived := offer.places[~offer.is_charged]):
                    milp.at_most([*waived, free], [*[1.0] * len(waived), -1.0], 0)
        for measure in range(1, len(least)):
            if least[measure]:
                _reach(milp, own, measure, milp.choice([0.0, 0.0]), [least[measure]])
    if budget is not None:
        # A charge beyond the budget cannot be paid, however far beyond it is.
        weights = np.minimum(list(bills.values()), _FAR_BEYOND * budget + 1)
        milp.at_most(list(bills), weights.tolist(), budget * (1 - margin))
    if (found := milp.solve()) is None:
        return None
    return [int(offer.entries[found[offer.places].argmax()]) for offer in offers]
