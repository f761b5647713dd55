"""A line and its item as they would be if another of its suppliers were the only one."""

from dataclasses import replace

from forebuy.items.item import Item
from forebuy.orders.inputs.bounds import is_out_of_proportion
from forebuy.orders.inputs.limits import least_order, limits_of
from forebuy.orders.inputs.lines import Line, Source


def lines_by_source(line: Line) -> list[Line]:
    """The line itself, and then one for each other supplier."""
    return [line, *(_bought_from(line, source) for source in line.other_sources)]


def items_by_source(item: Item, line: Line) -> dict[int, Item]:
    """By their places in `lines_by_source`, without a supplier whose least order is absurd."""
    found = {0: item}
    for at, source in enumerate(line.other_sources, 1):
        other = _bought_from(line, source)
        if is_out_of_proportion(least_order(other), item.sales, item.stand_in):
            continue
        floor, ceiling = limits_of(other)
        found[at] = replace(
            item,
            unit_cost=source.quotes[0].tiers[0].unit_cost,
            pack_size=other.pack_size,
            min_order=other.min_order,
            may_top_up=source.may_top_up,
            supply=other.supply,
            floor=floor,
            ceiling=ceiling,
            is_left=False,
            quotes=other.quotes,
            deals=None,
            accepts_prices=False,
        )
    return found


def _bought_from(line: Line, source: Source) -> Line:
    first, leads = source.quotes[0], source.lead_days
    return replace(
        line,
        supplier=source.supplier,
        unit_cost=first.tiers[0].unit_cost,
        lead_days=sum(leads) / len(leads),
        schedule=source.schedule,
        supply=replace(line.supply, order_days=source.order_days, lead_days=leads),
        pack_size=source.pack_size,
        min_order=source.min_order,
        is_divisible=line.is_divisible and source.pack_size == line.pack_size,
        quotes=source.quotes if len(source.quotes) > 1 or len(first.tiers) > 1 else (),
        deals=None,
        other_sources=(),
    )
