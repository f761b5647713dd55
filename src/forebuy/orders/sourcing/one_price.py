"""An item has one selling price, whichever of its suppliers delivers."""

from collections.abc import Mapping
from dataclasses import replace

from forebuy.items.item import Item
from forebuy.orders.sourcing.whole_cost import capped
from forebuy.orders.valuation.scenario import at_accepted_price, item_scenario


def as_priced(items: Mapping[int, Item]) -> Item:
    """The item whose costs set the price. A rise that another supplier avoids is none."""
    own, rivals = items[0], [each for at, each in items.items() if at]
    return replace(own, quotes=tuple(capped(each, rivals, own.unit_cost) for each in own.quotes))


def at_one_price(items: Mapping[int, Item]) -> Mapping[int, Item]:
    """Those of `items_by_source`, all planned on the price that is accepted, if one is."""
    if len(items) == 1 or not items[0].accepts_prices:
        return items
    priced = replace(as_priced(items), accepts_prices=False)
    if not (new := at_accepted_price(priced, item_scenario(priced)[1])):
        return items  # The own supplier's forecast then warns that the order cannot follow.
    return {
        at: replace(item, planned_prices=new.planned_prices, price=new.price, accepts_prices=False)
        for at, item in items.items()
    }
