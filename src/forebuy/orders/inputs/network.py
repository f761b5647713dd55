"""Which lines draw on which: a shop on its depot, and a kit on its parts."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from graphlib import TopologicalSorter

import pandas as pd

from forebuy.items.panel import ItemSales
from forebuy.orders.inputs.history import History
from forebuy.orders.inputs.lines import Line
from forebuy.orders.inputs.links import Links


class Network:
    """The `lines` go by their places. `feeders` has the lines that draw directly on each."""

    def __init__(self, lines: Sequence[Line], links: Links) -> None:
        self.lines, self.links = tuple(lines), links
        self._places = {(line.item, line.shop): at for at, line in enumerate(lines)}
        self._members: dict[tuple[int, bool], Mapping[int, float]] = {}
        self.feeders: dict[int, list[int]] = {}
        for at, own in links.drawn_on.items():
            for place, _ in own:
                self.feeders.setdefault(place, []).append(at)

    def depot_of(self, line: Line) -> int:
        """The place of the line that supplies it."""
        return self._places[line.item, line.depot]

    def shops(self, place: int) -> list[int]:
        """The places of the lines that it sends its own item to."""
        lines = self.lines
        return [at for at in self.feeders.get(place, ()) if lines[at].item == lines[place].item]

    def members(self, place: int, with_shops: bool = True) -> Mapping[int, float]:
        """The lines whose demand reaches `place`, each before those that it draws on, and then
        `place` itself. With each go the units there that one of its own takes.
        """
        if (key := (place, with_shops)) not in self._members:
            self._members[key] = self._members_of(place, () if with_shops else self.shops(place))
        return self._members[key]

    def failed(self, place: int) -> list[Line]:
        """The lines that would be among its members, but for a fault."""
        every = self._upstream(place, with_failed=True).keys() - {place}
        return [self.lines[at] for at in sorted(every) if self._has_failed(at)]

    def sales(self, place: int, history: History, with_shops: bool = True) -> ItemSales:
        """All the sales that the line serves, in its units, as one series."""
        line = self.lines[place]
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
        members = self.members(place, with_shops) if self.lines[place].is_pooled else {place: 1.0}
        lines = ((self.lines[at], per) for at, per in members.items())
        return [(line, per) for line, per in lines if line.has_sales and line.sells]

    def units_sold(self, place: int, history: History) -> float:
        """By all those, in the whole export."""
        return sum(per * history.units_sold(e.item, e.shop) for e, per in self.sellers(place))

    def _members_of(self, place: int, without: Collection[int]) -> dict[int, float]:
        feeders = self._upstream(place, False, without)
        order, per = list(TopologicalSorter(feeders).static_order()), {place: 1.0}
        for at in reversed(order[:-1]):
            per[at] = sum(units * per.get(to, 0.0) for to, units in self.links.drawn_on[at])
        is_needed: dict[int, bool] = {}
        for at in order:
            line = self.lines[at]
            has_need = line.sells or (line.depot and line.stock.min_stock) or line.in_hand < 0
            is_needed[at] = bool(has_need or any(is_needed[each] for each in feeders[at]))
        return {at: per[at] for at in order if is_needed[at] or at == place}

    def _upstream(
        self, place: int, with_failed: bool, without: Collection[int] = ()
    ) -> dict[int, list[int]]:
        """The feeders of `place`, and theirs."""
        found, waiting = {}, [place]
        while waiting:
            if (at := waiting.pop()) not in found:
                own = (each for each in self.feeders.get(at, ()) if each not in without)
                found[at] = [each for each in own if with_failed or not self._has_failed(each)]
                waiting += found[at]
        return found

    def _has_failed(self, at: int) -> bool:
        return bool(self.lines[at].stock.fault)


def idle_lines(lines: Sequence[Line]) -> list[Line]:
    """Those with stock that shops could use, in a place that neither sells nor supplies."""
    busy = {line.shop for line in lines if line.has_sales or line.guess or line.is_pooled}
    busy |= {place for line in lines if line.depot for place in (line.shop, line.depot)}
    sold = {line.item for line in lines if line.has_sales}
    return [e for e in lines if e.shop not in busy and e.item in sold and e.position > 0]
