"""Offers from an archive give way to what is newer."""

import datetime
import math
from collections.abc import Mapping, Sequence

from forebuy.files.offers.offer import Buyer, Offer
from forebuy.messages import Message
from forebuy.messages.memory import Archive
from forebuy.messages.offer_files import MOST_NAMED

_A_CENT_OFF = 0.01
_Costs = Mapping[str, Mapping[str, float]]


def still_current(
    by_file: Mapping[str, Sequence[Offer]], kept: _Costs, ours: Buyer, today: datetime.date
) -> tuple[list[Offer], _Costs, list[Message]]:
    """The offers to use; the regular costs that each file first met; and what was left out.

    A rise that has reached the stock sheet must not be added to it again, and an old price list
    must not overrule a new one. A file none of whose offers is of any more use has no costs.
    """

    def is_standing(offer: Offer) -> bool:
        return not offer.last and offer.holds_on(today)

    def regular(item: str) -> float:
        return ours.known(item).costs.get("", 0.0)

    def is_outdated(offer: Offer, then: Mapping[str, float]) -> bool:
        now = regular(offer.item)
        old = now if offer.supplier else then.get(offer.item) or now
        has_moved = not math.isclose(old, now, rel_tol=1e-4)
        if is_standing(offer):
            return has_moved or (offer.item, offer.supplier) in quoted
        is_entered_early = math.isclose(old * (offer.factor or 0.0), now, rel_tol=_A_CENT_OFF)
        return has_moved and is_entered_early and not offer.last

    new = (each for name, own in by_file.items() if name not in kept for each in own)
    quoted = {(each.item, each.supplier) for each in new if is_standing(each) and not each.factor}
    offers, costs, outdated = list[Offer](), {}, dict[str, None]()
    for name, own in by_file.items():
        then, before = kept.get(name, {}), len(offers)
        for offer in own:
            if name in kept and is_outdated(offer, then):
                outdated[offer.item] = None
            else:
                offers.append(offer)
        if len(offers) > before:
            costs[name] = {each.item: then.get(each.item, regular(each.item)) for each in own}
    items = list(outdated)[:MOST_NAMED]
    return offers, costs, [Archive.outdated(count=len(outdated), items=items)] if items else []
