"""The members of a depot's or a part's pool, from their lines."""

import math
from collections.abc import Callable

from forebuy.items.item import Item, Member, Pool
from forebuy.items.selling import Known
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.inputs.lines import Line


def pool_of(place: int, exports: Exports, alone: Callable[[int], Item], known: Known) -> Pool:
    """`alone` gives a line's item with only its own sales."""
    lines, network, root = exports.lines, exports.network, exports.lines[place]
    pers = network.members(place)
    order, members = {at: k for k, at in enumerate(pers)}, []
    cycles = [lines[at].supply.order_days for at in pers if at != place and lines[at].depot]
    cycle = max((days[1] - days[0] for days in cycles), default=0)
    for at, per in pers.items():
        line, sales = lines[at], alone(at) if lines[at].sells else None
        forecast = known.get((line.name, sales.horizon)) if sales else None
        if at == place:
            members.append(Member(line.name, sales, forecast))
            continue
        member = Member(
            line.name,
            sales,
            forecast,
            shop="" if line.shop == root.shop else line.shop,
            kit="" if line.item == root.item else line.item,
            batches=line.supply.batches,
            coming=line.supply.coming,
            owed=max(-line.in_hand, 0.0),
            reserve=reserve_of(line, exports),
            into=tuple(
                (order[to], units) for to, units in network.links.drawn_on[at] if to in order
            ),
            per=per,
        )
        members.append(member)
    return Pool(tuple(members), root.trip, cycle)


def reserve_of(line: Line, exports: Exports) -> float:
    """What a shop's minimum stock holds beyond the sales until its next transfer comes."""
    if not (line.depot and line.stock.min_stock):
        return 0.0
    days = line.supply.order_days[1] + line.lead_days
    sold = exports.history.weekly_sales(line.item, line.shop) * days / 7
    return max(line.stock.min_stock - math.floor(sold), 0.0)
