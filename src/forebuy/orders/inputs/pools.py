"""The members of a depot's or a part's pool, from their lines."""

import math
from collections.abc import Callable

from forebuy.items.item import Item, Member, Pool
from forebuy.items.selling import Known, Selling
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.inputs.lines import Line


def pool_of(place: int, exports: Exports, alone: Callable[[int], Item], known: Known) -> Pool:
    """`alone` gives a line's item with only its own sales."""
    lines, network, root = exports.lines, exports.network, exports.lines[place]
    pers = network.members(place)
    order, members = {at: k for k, at in enumerate(pers)}, []
    shops = (lines[at] for at in pers if at != place and lines[at].depot)
    for at, per in pers.items():
        line, sales = lines[at], alone(at) if lines[at].sells else None
        if at == place:
            members.append(Member(line.name, sales, _forecast(sales, known)))
            continue
        into = tuple((order[to], units) for to, units in network.links.drawn_on[at] if to in order)
        members.append(member_of(line, root, sales, known, reserve_of(line, exports), into, per))
    return Pool(tuple(members), root.trip, max((each.supply.gap for each in shops), default=0))


def member_of(
    line: Line,
    root: Line,
    sales: Item | None,
    known: Known,
    reserve: float,
    into: tuple[tuple[int, float], ...],
    per: float = 1.0,
) -> Member:
    """A `line` that draws on the `root`, with its stock."""
    return Member(
        line.name,
        sales,
        _forecast(sales, known),
        shop="" if line.shop == root.shop else line.shop,
        kit="" if line.item == root.item else line.item,
        batches=line.supply.batches,
        coming=line.supply.coming,
        owed=max(-line.in_hand, 0.0),
        reserve=reserve,
        into=into,
        per=per,
    )


def _forecast(sales: Item | None, known: Known) -> Selling | None:
    return known.get((sales.name, sales.horizon)) if sales else None


def reserve_of(line: Line, exports: Exports) -> float:
    """What a shop's minimum stock holds beyond the sales until its next transfer comes."""
    if not (line.depot and line.stock.min_stock):
        return 0.0
    days = line.supply.order_days[1] + line.lead_days
    sold = exports.history.weekly_sales(line.item, line.shop) * days / 7
    return max(line.stock.min_stock - math.floor(sold), 0.0)
