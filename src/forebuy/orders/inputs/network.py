"""Which lines draw on which: a shop on its depot, and a kit on its parts."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from graphlib import TopologicalSorter

import pandas as pd

from forebuy.files.buying.stock_line import Hold
from forebuy.items.panel import ItemSales
from forebuy.messages import Message
from forebuy.messages.network import Depots, KitFile
from forebuy.orders.inputs.history import History
from forebuy.orders.inputs.kits import Recipes
from forebuy.orders.inputs.lines import Line

Link = tuple[int, float]
"""The place of a line that is drawn on, and its units for one of the line that draws."""


class Network:
    """Lines go by their places. `unlisted` has the kits of each part that has no line."""

    def __init__(self, lines: Sequence[Line], recipes: Recipes) -> None:
        self.recipes, self._lines = recipes, list(lines)
        self._places = {(line.item, line.shop): at for at, line in enumerate(lines)}
        self._buying, counts = defaultdict(list), Counter[tuple[str, str]]()
        for at, line in enumerate(lines):
            if line.depot:
                counts[line.shop, line.depot] += 1
            else:
                self._buying[line.item].append(at)
        self._usual_depots = dict(sorted(counts, key=counts.__getitem__))
        self.unlisted: dict[str, dict[str, None]] = defaultdict(dict)
        self.links = {at: own for at in range(len(lines)) if (own := self._links_of(at))}
        self._feeders = defaultdict(list)
        for at, own in self.links.items():
            for place, _ in own:
                self._feeders[place].append(at)

    def depot_of(self, line: Line) -> int:
        """The place of the line that supplies it."""
        return self._places[line.item, line.depot]

    def shops(self, place: int) -> list[int]:
        """The places of the lines that it sends its own item to."""
        lines = self._lines
        return [at for at in self._feeders.get(place, ()) if lines[at].item == lines[place].item]

    def members(self, place: int, with_shops: bool = True) -> dict[int, float]:
        """The lines whose demand reaches `place`, each before those that it draws on, and then
        `place` itself. With each go the units there that one of its own takes.
        """
        feeders = self._upstream(place, False, () if with_shops else self.shops(place))
        if len(feeders) == 1:
            return {place: 1.0}
        order, per = list(TopologicalSorter(feeders).static_order()), {place: 1.0}
        for at in reversed(order[:-1]):
            per[at] = sum(units * per.get(to, 0.0) for to, units in self.links[at])
        is_needed: dict[int, bool] = {}
        for at in order:
            line = self._lines[at]
            has_need = line.sells or (line.depot and line.stock.min_stock) or line.in_hand < 0
            is_needed[at] = bool(has_need or any(is_needed[each] for each in feeders[at]))
        return {at: per[at] for at in order if is_needed[at] or at == place}

    def sales(self, place: int, history: History, with_shops: bool = True) -> ItemSales:
        """All the sales that the line serves, in its units, as one series."""
        line = self._lines[place]
        own = history.sales(line.item, line.shop)
        sellers = self.sellers(place, with_shops) if line.is_pooled else ()
        if not (sold := [(history.sales(each.item, each.shop), per) for each, per in sellers]):
            return own
        if all(sales.item == line.item for sales, _ in sold):
            frame = pd.concat(sales.rows.frame for sales, _ in sold).sort_index(kind="stable")
            return replace(own, shop="", rows=replace(own.rows, frame=frame))
        # One item's prices and promotions say nothing of another's sales.
        frames = (sales.rows.frame.reindex(columns=["quantity"], fill_value=1) for sales, _ in sold)
        frame = pd.concat(each * per for each, (_, per) in zip(frames, sold, strict=True))
        rows = replace(own.rows, frame=frame.sort_index(kind="stable"), controls={})
        return replace(own, shop="", rows=rows, options={**own.options, "controls": {}})

    def sellers(self, place: int, with_shops: bool = True) -> list[tuple[Line, float]]:
        """The lines whose sales it serves, each with its units for one of theirs."""
        members = self.members(place, with_shops) if self._lines[place].is_pooled else {place: 1.0}
        lines = ((self._lines[at], per) for at, per in members.items())
        return [(line, per) for line, per in lines if line.has_sales and line.sells]

    def units_sold(self, place: int, history: History) -> float:
        """By all those, in the whole export."""
        return sum(per * history.units_sold(e.item, e.shop) for e, per in self.sellers(place))

    def connected(self, history: History, slack: Mapping[str, int]) -> list[Line]:
        """The lines, with what each takes from the others.

        A line is forecast for as long as those it draws on, and their supplier's `slack` more.
        """
        lines = self._lines
        for at in self.links:
            if lines[at].depot:
                lines[at] = _sent_from(lines[at], lines[self.depot_of(lines[at])])
        for at in [at for at in self._feeders if not lines[at].stock.hold]:
            members = self.members(at)
            lines[at] = self._drawn_on(at, members, history)
            if isinstance(reach := lines[at].horizon, int) and not lines[at].depot:
                more = slack.get(lines[at].supplier.casefold(), 0)
                for each in members.keys() - {at}:
                    horizon = max(int(lines[each].horizon), reach + more)
                    lines[each] = replace(lines[each], horizon=horizon)
        return list(lines)

    def messages(self) -> Iterator[Message]:
        """What the list has to do without."""
        if self.unlisted:
            yield KitFile.unlisted_parts(items=list(self.unlisted))

    def _links_of(self, at: int) -> list[Link]:
        line, stock = self._lines[at], self._lines[at].stock
        if line.item not in self.recipes:
            return [(self.depot_of(line), 1.0)] if line.depot and not stock.hold else []
        if line.depot and stock.hold is Hold.KIT and self._is_sent_whole(line):
            self._lines[at] = replace(line, stock=replace(stock, hold=None), is_kit=True)
            return [(self.depot_of(line), 1.0)]
        self._lines[at] = replace(line, stock=replace(stock, supplied_from=""), is_kit=True)
        depot, found = line.depot or self._usual_depots.get(line.shop), Counter[int]()
        for part, units in self._parts(line.item, line.shop, depot):
            if (place := self._line_of(part, line.shop, depot)) is not None:
                found[place] += units  # type: ignore[assignment]
            elif part not in self._buying:
                self.unlisted[part][line.item] = None
            elif line.sells:
                doubts = (*self._lines[at].doubts, KitFile.no_place(part=part, shop=line.shop))
                self._lines[at] = replace(self._lines[at], doubts=doubts)
        return list(found.items())

    def _is_sent_whole(self, kit: Line) -> bool:
        """Else the shop makes it up from its own parts, as it does if those make more kits."""
        parts = [each for each in self._parts(kit.item, kit.shop, None) if each[0] in self._buying]
        if not all((part, kit.shop) in self._places for part, _ in parts):
            return True
        held = ((self._lines[self._places[part, kit.shop]].position, n) for part, n in parts)
        from_parts = min((units / each for units, each in held if each), default=0.0)
        depot = self._lines[at := self.depot_of(kit)]
        if 0 < depot.position <= from_parts:
            doubt = KitFile.not_sent(units=depot.position)
            self._lines[at] = replace(depot, doubts=tuple(dict.fromkeys((*depot.doubts, doubt))))
        return depot.position > max(from_parts, 0.0)

    def _parts(self, kit: str, shop: str, depot: str | None) -> Iterator[tuple[str, float]]:
        """A kit within it that is stocked neither there nor at the depot stands for its parts."""
        for part, units in self.recipes[kit].items():
            if part in self.recipes and self._places.keys().isdisjoint(
                {(part, shop), (part, depot)}
            ):
                inner = self._parts(part, shop, depot)
                yield from ((each, units * count) for each, count in inner)
            else:
                yield part, units

    def _line_of(self, part: str, shop: str, depot: str | None) -> int | None:
        """In the kit's own place, or at its depot, or in the one place that buys the part."""
        for place in (shop, depot):
            if place is not None and (part, place) in self._places:
                return self._places[part, place]
        buying = self._buying.get(part, [])
        return buying[0] if len(buying) == 1 else None

    def _upstream(
        self, place: int, with_failed: bool, without: Collection[int] = ()
    ) -> dict[int, list[int]]:
        """The feeders of `place`, and theirs."""
        found, waiting = {}, [place]
        while waiting:
            if (at := waiting.pop()) not in found:
                own = (each for each in self._feeders.get(at, ()) if each not in without)
                found[at] = [each for each in own if with_failed or not self._has_failed(each)]
                waiting += found[at]
        return found

    def _has_failed(self, at: int) -> bool:
        return bool(self._lines[at].stock.fault)

    def _drawn_on(self, at: int, members: Mapping[int, float], history: History) -> Line:
        """The line at a depot, or a part's."""
        line, lines = self._lines[at], self._lines
        others = [lines[each] for each in members if each != at]
        every = self._upstream(at, with_failed=True).keys() - {at}
        if failed := [lines[each].name for each in sorted(every) if self._has_failed(each)]:
            doubt = Depots.left_out(lines=failed)
            line = replace(line, doubts=(*line.doubts, doubt))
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
        price = line.price or self._price(line, members)
        return replace(line, stock=stock, price=price, trip=trip, is_pooled=bool(others))

    def _price(self, line: Line, members: Mapping[int, float]) -> float | None:
        """Its shops' mean price, or else its cost with the mean markup of its kits."""
        priced = [at for at in members if self._lines[at].price]
        prices = [
            self._lines[at].price or 0.0 for at in priced if self._lines[at].item == line.item
        ]
        if not prices and line.unit_cost:
            costs = {at: self._cost(at) for at in priced}
            prices = [
                line.unit_cost * (self._lines[at].price or 0.0) / cost
                for at, cost in costs.items()
                if cost
            ]
        return sum(prices) / len(prices) if prices else None

    def _cost(self, at: int) -> float:
        """A kit's is that of its parts."""
        if self._lines[at].item not in self.recipes:
            return self._lines[at].unit_cost or 0.0
        return sum(units * self._cost(place) for place, units in self.links.get(at, ()))


def idle_lines(lines: Sequence[Line]) -> list[Line]:
    """Those with stock that shops could use, in a place that neither sells nor supplies."""
    busy = {line.shop for line in lines if line.has_sales or line.guess or line.is_pooled}
    busy |= {place for line in lines if line.depot for place in (line.shop, line.depot)}
    sold = {line.item for line in lines if line.has_sales}
    return [e for e in lines if e.shop not in busy and e.item in sold and e.position > 0]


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
