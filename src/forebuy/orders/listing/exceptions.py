"""The short form of Attention, in which many entries of one kind are one."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence

from forebuy.messages import Message, Text
from forebuy.messages.figures import counted, listed
from forebuy.orders.listing.attention import Concern, ranked

_LONG_LIST, _MOST_SHOWN, _MOST_NAMED = 20, 50, 5


def shortened(found: Sequence[Concern], lines: int) -> list[Concern]:
    """What is true of over half the `lines` is said once, and so is each matter's tail."""
    if lines < _LONG_LIST:
        return list(found)
    rest, groups = list(found), list[list[Concern]]()
    # A common doubt must not hide a rare one under the same heading.
    for kind in (_wording_of, _matter_of):
        common = [own for own in _grouped(rest, kind) if 2 * len(_names(own)) > lines]
        taken = {id(each) for own in common for each in own}
        rest, groups = [each for each in rest if id(each) not in taken], groups + common
    groups += _grouped(rest[_MOST_SHOWN:], _matter_of)
    return ranked([*rest[:_MOST_SHOWN], *map(_as_one, groups)])


def _matter_of(concern: Concern) -> Hashable:
    return concern.matter


def _wording_of(concern: Concern) -> Hashable:
    return concern.matter, concern.detail.code if isinstance(concern.detail, Message) else ""


def _grouped(found: Sequence[Concern], kind: Callable[[Concern], Hashable]) -> list[list[Concern]]:
    groups = defaultdict(list)
    for each in found:
        groups[kind(each)].append(each)
    return list(groups.values())


def _names(own: Sequence[Concern]) -> list[str]:
    return list(dict.fromkeys(" at ".join(filter(None, each.labels[:2])) for each in own))


def _as_one(own: Sequence[Concern]) -> Concern:
    """The first has the most at stake."""
    first, names = own[0], _names(own)
    if len(own) == 1:
        return first
    sums = [each.money for each in own if each.money is not None]
    detail = Text(f"{listed(names, _MOST_NAMED)}. The first: ", first.detail)
    labels = (counted(len(names), "line"), "", "", "")
    money = round(math.fsum(sums), 2) if sums else None
    return first._replace(labels=labels, money=money, detail=detail)
