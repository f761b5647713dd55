"""One supplier's best order, when each unit of money that it spends has a price."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from forebuy.files.buying.terms import Size, Terms
from forebuy.model import Array
from forebuy.orders.allocation.cover import Cover, cover
from forebuy.orders.allocation.menus import ROUNDING, Options, avoidable


class Way(NamedTuple):
    """An order of at least `need`, which spends `freight` and the share `rate` of its value.

    It is 0 in the first `empty` measures of a `Size`, and `loss` is the freight that it could save.
    """

    need: Size
    loss: float = 0.0
    freight: float = 0.0
    rate: float = 0.0
    empty: int = 0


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
        if rule.free_from and rule.has_freight:
            ways.insert(0, Way(rule.ample))
        if rule.least.value or rule.freight:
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
            if not (found := self._covered(scores, way.need, score + fixed)):
                continue
            spend = way.freight + (1 + way.rate) * self.sizes[0, lines, found.picks].sum()
            gain = self.gains[lines, found.picks].sum() - way.loss
            bound = max(bound, found.bound - fixed)
            if gain - price * spend > score:
                best, score = Order(way, found.picks, spend, gain, price), gain - price * spend
        return best and best._replace(slack=max(bound - score, 0.0))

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

    def _covered(self, scores: Array, need: Size, to_beat: float) -> Cover | None:
        """Of several minimums, each is met alone, and the best order that meets all is taken."""
        needs = [
            (np.minimum(sizes, least), least * (1 - ROUNDING))
            for sizes, least in zip(self.sizes, need, strict=True)
            if least
        ] or [(self.sizes[0], 0.0)]
        alone = [found for each in needs if (found := cover(scores, *each, to_beat))]
        if len(alone) < len(needs):
            return None
        if len(needs) == 1:
            return alone[0]
        lines, orders = np.arange(len(scores)), []
        for picks, _ in alone:
            for each in needs:
                raised = cover(from_picks(scores, picks), *each)
                assert raised  # The largest entries meet each minimum, and are still there.
                picks = raised.picks
            orders.append(picks)
        best = max(orders, key=lambda picks: scores[lines, picks].sum())
        return Cover(best, min(each.bound for each in alone))


def from_picks(scores: Array, picks: np.ndarray) -> Array:
    """With each line's entries before its pick ruled out."""
    return np.where(np.arange(scores.shape[1]) < picks[:, None], -np.inf, scores)
