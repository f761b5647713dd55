"""Moving items between suppliers while that pays, when each unit of money has a price.

A supplier's `drag` is what its terms cost its items, against each taking its own best entry. Only
a move that touches some drag, or takes an item to a route that is better in itself, can pay.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from forebuy.files.buying.terms import Size, Terms
from forebuy.model import Array
from forebuy.orders.allocation.menus import Options, Route, avoidable
from forebuy.orders.allocation.supplier import Supplier

_PASSES = 4
# So that a long list ends in good time, a supplier's own search is run only so often. One of
# many lines counts for more.
_FREE_SEARCHES, _SEARCHES_AN_ITEM, _LINES_A_SEARCH = 2000, 1.5, 100
_WORTH_A_MOVE = 1e-6

_Move = dict[int, int]


class Market:
    """The `routes` that the `items` take at this `price`."""

    def __init__(
        self,
        items: Sequence[Sequence[Route]],
        terms: Mapping[str, Terms],
        price: float,
        routes: Sequence[int],
    ) -> None:
        self.routes, self._items, self._price = list(routes), items, price
        self._terms, self._searches = defaultdict(Terms, terms), 0.0
        self._searched: dict[frozenset[Options], float] = {}
        every = [menu for own in items for route in own for menu in route.menus]
        self._places = {menu: at for at, menu in enumerate(every)}
        # A row for each menu: the score of its own best entry, and that entry's size.
        self._alone = np.array([self._best_entry(menu) for menu in every])
        self._scores = [[r.level + self._sum(r.menus)[0] for r in own] for own in items]
        self._movable = [at for at, own in enumerate(items) if len(own) > 1]
        self._most_searches = _FREE_SEARCHES + _SEARCHES_AN_ITEM * len(self._movable)
        self._callers: dict[str, list[int]] = defaultdict(list)
        for at in self._movable:
            for name in self._names(at, *range(len(items[at]))):
                self._callers[name].append(at)
        self._menus: dict[str, list[Options]] = defaultdict(list)
        for own, k in zip(items, routes, strict=True):
            for menu in own[k].menus:
                self._menus[menu.supplier].append(menu)
        self._drags = {name: self._drag(name, self._menus[name]) for name in self._callers}

    def improve(self) -> None:
        """Whole orders first, as no single item can open a supplier or spare its freight."""
        for _ in range(_PASSES):
            before = list(self.routes)
            bound = [name for name in self._callers if self._terms[name].binds]
            for name in sorted(bound, key=lambda name: -self._drags[name]):
                if self._drags[name]:
                    self._try(self._leaving(name))
                any(map(self._try, self._joining(name)))
            for at in self._movable:
                for route in np.argsort(self._scores[at])[::-1].tolist():
                    self._try({at: route})
            if self.routes == before:
                return

    def bound(self) -> float:
        """On the score of every list. Each item gets a fee, and each supplier may hire it for that.

        Any fees give a bound (Lagrangian relaxation), and those tried lie near the routes taken.
        """
        taken = np.array([self._scores[at][self.routes[at]] for at in self._movable])
        second = np.array([sorted(self._scores[at])[-2] for at in self._movable])
        lower = np.minimum(taken, second)
        return min(self._bound(fees) for fees in (taken, lower, (taken + lower) / 2))

    def _bound(self, fees: Array) -> float:
        total, menus = float(fees.sum()), defaultdict(list)
        for own in self._items:
            if len(own) == 1:
                total += own[0].level
                for menu in own[0].menus:
                    menus[menu.supplier].append(menu)
        for at, fee in zip(self._movable, fees.tolist(), strict=True):
            for route, score in zip(self._items[at], self._scores[at], strict=True):
                share = (score - fee) / len(route.menus)
                for menu in route.menus:
                    if self._terms[menu.supplier].binds:
                        menus[menu.supplier].append(self._for_hire(menu, share))
                    else:
                        total += max(share, 0.0)
        for name, theirs in menus.items():
            order = Supplier.of(theirs, self._terms[name], None).order_at(self._price)
            total += order.gain - self._price * order.spend + order.slack if order else math.inf
        return total

    def _for_hire(self, menu: Options, share: float) -> Options:
        """With a first entry that stands for another route. The best of the rest scores `share`."""
        gains = menu.scores[menu.floor :] + share - self._alone[self._places[menu], 0]
        sizes = np.vstack([np.zeros(len(Size._fields)), menu.sizes[menu.floor :]])
        return Options(menu.supplier, sizes, np.append(0.0, gains), 0, is_movable=True)

    def _leaving(self, name: str) -> _Move:
        """Each item that can takes its best other route, by an open supplier if it has one."""
        move = {}
        for at in self._callers[name]:
            others = [k for k in range(len(self._items[at])) if name not in self._names(at, k)]
            if others and name in self._names(at, self.routes[at]):
                move[at] = max(others, key=lambda k: (self._is_open(at, k), self._scores[at][k]))
        return move

    def _is_open(self, at: int, route: int) -> bool:
        return all(self._menus[n] or not self._terms[n].binds for n in self._names(at, route))

    def _joining(self, name: str) -> Iterator[_Move]:
        """The items that lose least for their value join: for better terms, or all that gain."""
        joiners = []
        for at in self._callers[name]:
            if name not in (present := self._names(at, self.routes[at])):
                scores, routes = self._scores[at], self._items[at]
                route = max(
                    (k for k in range(len(routes)) if name in self._names(at, k)),
                    key=scores.__getitem__,
                )
                relief = sum(self._drags[n] / max(len(self._menus[n]), 1) for n in present)
                size = self._sum(m for m in routes[route].menus if m.supplier == name)[1:]
                loss = scores[self.routes[at]] - scores[route] - relief
                joiners.append((loss / max(size[0], 1e-9), at, route, size))
        if not joiners:
            return
        joiners.sort(key=lambda each: each[:2])
        sizes = self._sum(self._menus[name])[1:] + np.cumsum([each[3] for each in joiners], axis=0)
        rule, willing = self._terms[name], sum(each[0] < 0 for each in joiners)
        counts = {willing}
        for need in (rule.least, rule.ample) if willing or self._drags[name] else ():
            counts.add(max(int((sizes < need).any(axis=1).sum()) + 1, willing))
        for count in sorted(counts):
            yield {at: route for _, at, route, _ in joiners[:count]}

    def _try(self, move: _Move) -> bool:
        """Make the `move` if it pays."""
        move = {at: route for at, route in move.items() if route != self.routes[at]}
        names = sorted({n for at, k in move.items() for n in self._names(at, k, self.routes[at])})
        gain = sum(
            self._scores[at][k] - self._scores[at][self.routes[at]] for at, k in move.items()
        )
        gain += sum(self._drags[name] for name in names)
        if gain <= _WORTH_A_MOVE or self._searches > self._most_searches:
            return False
        gone = {menu for at in move for menu in self._items[at][self.routes[at]].menus}
        come = [menu for at, k in move.items() for menu in self._items[at][k].menus]
        menus, drags = {}, {}
        for name in (each for each in names if self._terms[each].binds):
            menus[name] = [menu for menu in self._menus[name] if menu not in gone]
            menus[name] += [menu for menu in come if menu.supplier == name]
            drags[name] = self._drag(name, menus[name])
            if not (gain := gain - drags[name]) > _WORTH_A_MOVE:
                return False
        self._menus |= menus
        self._drags |= drags
        for at, route in move.items():
            self.routes[at] = route
        return True

    def _drag(self, name: str, menus: Sequence[Options]) -> float:
        rule = self._terms[name]
        if not (menus and rule.binds):
            return 0.0
        score, *size = self._sum(menus).tolist()
        if not (rule.unmet(Size(*size)) or rule.has_containers):
            if rule.is_free(size[0]) or not (rule.free_from or (rule.freight and size[0])):
                return 0.0
            charge = avoidable(rule, menus)[1] + self._price * rule.freight
            if not rule.free_from and score - charge >= self._with_no_order(menus):
                return float(charge)
        if (key := frozenset(menus)) not in self._searched:
            self._searches += 1 + len(menus) / _LINES_A_SEARCH
            order = Supplier.of(menus, rule, None).order_at(self._price)
            self._searched[key] = order.gain - self._price * order.spend if order else -math.inf
        return float(max(score - self._searched[key], 0.0))

    def _with_no_order(self, menus: Sequence[Options]) -> float:
        return sum(float(menu.gains[0]) for menu in menus)

    def _best_entry(self, menu: Options) -> list[float]:
        rule = self._terms[menu.supplier]
        price = self._price * (1 + (0.0 if rule.free_from else rule.freight_rate))
        scores = (menu.scores - price * menu.values)[menu.floor :]
        return [scores.max(), *menu.sizes[menu.floor + scores.argmax()]]

    def _sum(self, menus: Iterable[Options]) -> Array:
        return np.asarray(self._alone[[self._places[menu] for menu in menus]].sum(axis=0))

    def _names(self, at: int, *routes: int) -> list[str]:
        """The suppliers on some of an item's routes."""
        found = (menu.supplier for k in routes for menu in self._items[at][k].menus)
        return list(dict.fromkeys(found))
