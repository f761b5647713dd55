"""One supplier's best order, when each unit of money that it spends has a price."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from forebuy.files.buying.terms import Size, Terms
from forebuy.model import Array
from forebuy.orders.allocation.cover import Cover, cover
from forebuy.orders.allocation.menus import (
    ROUNDING,
    Options,
    avoidable,
    container_counts,
    further_loss,
)


class Way(NamedTuple):
    """An order of at least `need`, which spends `freight` and the share `rate` of its value.

    It is 0 in the first `empty` measures of a `Size`, and `loss` is the freight that it could save.
    Its containers have so much `room`, in the measures that are not 0.
    """

    need: Size
    loss: float = 0.0
    freight: float = 0.0
    rate: float = 0.0
    empty: int = 0
    room: Size = Size()


class Order(NamedTuple):
    """At the `price` for which it was found, no order is better by more than `slack`."""

    way: Way
    picks: np.ndarray
    spend: float
    gain: float
    price: float
    slack: float = 0.0


@dataclass(frozen=True, eq=False)
class Supplier:
    """`gains`, and each measure of `sizes`, have a row for each line and a column for each entry.

    An entry that is ruled out, or that its line does not have, gains minus infinity.
    """

    gains: Array
    sizes: Array
    ways: Sequence[Way]

    @classmethod
    def of(cls, menus: Sequence[Options], rule: Terms, budget: float | None) -> Supplier:
        """Without what would take more than the whole `budget`."""
        most = np.inf if budget is None else budget * (1 + ROUNDING)
        gains = np.full((len(menus), max(len(menu.gains) for menu in menus)), -np.inf)
        sizes = np.zeros((len(Size._fields), *gains.shape))
        for line, menu in enumerate(menus):
            gains[line, menu.floor : len(menu.gains)] = menu.scores[menu.floor :]
            sizes[:, line, : len(menu.gains)] = menu.sizes.T
        gains[sizes[0] > most] = -np.inf
        unordered, paying = avoidable(rule, menus)
        ways = [Way(rule.least, paying, rule.freight, rule.freight_rate)]
        if rule.has_containers:
            ways = [_in_containers(ways[0], rule, n) for n in container_counts(rule, menus)]
        if rule.free_from and rule.has_freight:
            ways.insert(0, Way(rule.ample))
        if (rule.least.value or rule.freight) and not rule.has_containers:
            # Lines with no cost may be ordered by themselves.
            ways.insert(0, Way(rule.least._replace(value=0.0), unordered, empty=1))
        if rule.is_counted:
            ways.insert(0, Way(Size(), unordered, empty=len(Size._fields)))
        return cls(gains, sizes, [way for way in ways if way.need.value + way.freight <= most])

    def order_at(self, price: float) -> Order | None:
        """The most gain, less `price` times the spend. None if no order is allowed."""
        best, score, bound = None, -np.inf, -np.inf
        lines = np.arange(len(self.gains))
        for way in self.ways:
            fixed = way.loss + price * way.freight
            scores = self.gains_in(way) - price * (1 + way.rate) * self.sizes[0]
            if not (found := self._covered(scores, way, score + fixed)):
                continue
            bound = max(bound, found.bound - fixed)
            if not len(found.picks):
                continue
            spend = way.freight + (1 + way.rate) * self.sizes[0, lines, found.picks].sum()
            gain = self.gains[lines, found.picks].sum() - way.loss
            if gain - price * spend > score:
                best, score = Order(way, found.picks, spend, gain, price), gain - price * spend
        return best and best._replace(slack=max(bound - score, 0.0))

    def order_or(self, price: float, known: Order) -> Order:
        """Between a minimum and a container's room the search may fail, though one is `known`."""
        if found := self.order_at(price):
            return found
        bound = (self.gains - price * self.sizes[0]).max(axis=1).sum()
        return known._replace(price=price, slack=bound - known.gain + price * known.spend)

    @property
    def is_boxed_in(self) -> bool:
        """Whether a search that finds no order proves nothing."""
        return any(any(way.need) and any(way.room) for way in self.ways)

    def gains_in(self, way: Way) -> Array:
        """With the entries that this `way` has no place for ruled out."""
        if not way.empty:
            return self.gains
        return np.where(self.sizes[: way.empty].any(axis=0), -np.inf, self.gains)

    def split(self, one: Order, other: Order) -> tuple[Supplier, Supplier]:
        """Two halves of what it may order, with one of these orders in each."""
        if one.way != other.way:
            rest = [way for way in self.ways if way != one.way]
            return replace(self, ways=[one.way]), replace(self, ways=rest)
        values, lines = self.sizes[0], np.arange(len(self.gains))
        line = abs(values[lines, one.picks] - values[lines, other.picks]).argmax()
        middle = (one.picks[line] + other.picks[line] + 1) // 2
        fewer, more = self.gains.copy(), self.gains.copy()
        fewer[line, middle:] = more[line, :middle] = -np.inf
        return replace(self, gains=fewer), replace(self, gains=more)

    def _covered(self, scores: Array, way: Way, to_beat: float) -> Cover | None:
        """Of several limits, each is met alone, and the best order that then meets all is taken.

        If none does, there are no picks, and only the bound holds.
        """
        limits = [
            _Limit(np.minimum(sizes, least), least * (1 - ROUNDING), from_picks)
            for sizes, least in zip(self.sizes, way.need, strict=True)
            if least
        ]
        limits += [
            _Limit(-sizes, -room * (1 + ROUNDING), up_to_picks)
            for sizes, room in zip(self.sizes, way.room, strict=True)
            if room
        ]
        limits = limits or [_Limit(self.sizes[0], 0.0, from_picks)]
        alone = [found for each in limits if (found := cover(scores, *each[:2], to_beat))]
        if len(alone) < len(limits):
            return None
        if len(limits) == 1:
            return alone[0]
        lines = np.arange(len(scores))
        orders = [p for each in alone if (p := _within_all(scores, each.picks, limits)) is not None]
        best = max(orders, key=lambda picks: scores[lines, picks].sum(), default=lines[:0])
        return Cover(best, min(each.bound for each in alone))


class _Limit(NamedTuple):
    """The `sizes` must add up to the `need`. `towards` rules out the entries that lead away."""

    sizes: Array
    need: float
    towards: Callable[[Array, np.ndarray], Array]


def _within_all(scores: Array, picks: np.ndarray, limits: Sequence[_Limit]) -> np.ndarray | None:
    """The `picks`, moved for each limit in turn, if they then keep to all."""
    lines = np.arange(len(scores))
    for limit in limits:
        if moved := cover(limit.towards(scores, picks), *limit[:2]):
            picks = moved.picks
    return picks if all(e.sizes[lines, picks].sum() >= e.need for e in limits) else None


def _in_containers(way: Way, rule: Terms, count: int) -> Way:
    room = Size(*(count * each for each in rule.container))
    loss = way.loss + further_loss(rule, count)
    return way._replace(loss=loss, freight=count * rule.freight, room=room)


def up_to_picks(scores: Array, picks: np.ndarray) -> Array:
    """With each line's entries after its pick ruled out."""
    return np.where(np.arange(scores.shape[1]) > picks[:, None], -np.inf, scores)


def from_picks(scores: Array, picks: np.ndarray) -> Array:
    """With each line's entries before its pick ruled out."""
    return np.where(np.arange(scores.shape[1]) < picks[:, None], -np.inf, scores)
