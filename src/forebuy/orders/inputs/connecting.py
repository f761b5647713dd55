"""What a line takes from those that it is linked to: its horizon, target, price and shelf life."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from forebuy.messages.network import Depots
from forebuy.orders.inputs.history import History
from forebuy.orders.inputs.kits import Recipes
from forebuy.orders.inputs.lines import Line
from forebuy.orders.inputs.links import linked
from forebuy.orders.inputs.network import Network


def connected(
    lines: Sequence[Line], recipes: Recipes, history: History, slack: Mapping[str, int]
) -> Network:
    """A line is forecast for as long as those it draws on, and their supplier's `slack` more."""
    lines, links = linked(lines, recipes)
    network = Network(lines, links)
    for at in links.drawn_on:
        if lines[at].depot:
            lines[at] = _sent_from(lines[at], lines[network.depot_of(lines[at])])
    for at in [at for at in network.feeders if not lines[at].stock.hold]:
        lines[at] = _drawn_on(at, lines, network, history)
        if isinstance(reach := lines[at].horizon, int) and not lines[at].depot:
            more = slack.get(lines[at].supplier.casefold(), 0)
            for each in network.members(at).keys() - {at}:
                horizon = max(int(lines[each].horizon), reach + more)
                lines[each] = replace(lines[each], horizon=horizon)
    return Network(lines, links)


def _drawn_on(at: int, lines: Sequence[Line], network: Network, history: History) -> Line:
    """The line at a depot, or a part's."""
    line, others = lines[at], [lines[each] for each in network.members(at) if each != at]
    if failed := [each.name for each in network.failed(at)]:
        line = replace(line, doubts=(*line.doubts, Depots.left_out(lines=failed)))
    shops = [each for each in others if each.depot and not line.depot]
    if not any(each.sells for each in (line, *others)):
        return _for_minimums(line, shops)
    sold = [history.units_sold(each.item, each.shop) + 1e-9 for each in shops]
    days = sum(units * each.lead_days for units, each in zip(sold, shops, strict=True))
    whole = sum(sold) + history.units_sold(line.item, line.shop)
    trip = math.ceil(days / whole - 1e-6) if shops else 0
    stock = line.stock
    if not line.target and (aims := [each for each in others if each.target]):
        highest = max(aims, key=lambda each: (each.target or ("", 0.0))[1]).stock
        stock = replace(stock, fill_rate=highest.fill_rate, service_level=highest.service_level)
    price = line.price or _price(at, lines, network)
    return replace(line, stock=stock, price=price, trip=trip, is_pooled=bool(others))


def _price(place: int, lines: Sequence[Line], network: Network) -> float | None:
    """Its shops' mean price, or else its cost with the mean markup of its kits."""
    line = lines[place]
    priced = {at: price for at in network.members(place) if (price := lines[at].price)}
    prices = [price for at, price in priced.items() if lines[at].item == line.item]
    if not prices and line.unit_cost:
        costs = {at: _cost(at, lines, network) for at in priced}
        prices = [line.unit_cost * priced[at] / cost for at, cost in costs.items() if cost]
    return sum(prices) / len(prices) if prices else None


def _cost(at: int, lines: Sequence[Line], network: Network) -> float:
    """A kit's is that of its parts."""
    if not lines[at].is_kit:
        return lines[at].unit_cost or 0.0
    parts = network.links.drawn_on.get(at, ())
    return sum(units * _cost(place, lines, network) for place, units in parts)


def _sent_from(shop: Line, depot: Line) -> Line:
    """What a shop is sent has aged at the depot. The middle batch there stands for them all."""
    life, trip, passed = shop.supply.shelf_life, shop.supply.lead_days[-1], 0.0
    batches = [each for each in depot.supply.batches if each.last_day >= trip]
    half = sum(each.units for each in batches) / 2
    for units, last_day in batches:
        if (passed := passed + units) >= half:
            life = min(life, last_day + 1 - trip)
            break
    supply = replace(shop.supply, shelf_life=life)
    return replace(shop, unit_cost=shop.unit_cost or depot.unit_cost, supply=supply)


def _for_minimums(depot: Line, shops: Sequence[Line]) -> Line:
    """With no sales to go by, it still keeps what its shops lack of their minimum stock."""
    lacking = sum(max((each.stock.min_stock or 0.0) - each.position, 0.0) for each in shops)
    least = (depot.stock.min_stock or 0.0) + lacking
    return replace(depot, stock=replace(depot.stock, min_stock=least or None))
