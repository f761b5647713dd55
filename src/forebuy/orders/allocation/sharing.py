"""The best list with no budget, and the best within one, where service comes before any deal."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from forebuy.files.buying.terms import Terms
from forebuy.orders.allocation import offered
from forebuy.orders.allocation.by_hand import around_fixed
from forebuy.orders.allocation.knapsack import NoListError, solve_knapsack
from forebuy.orders.allocation.menus import Options, Route, by_supplier, objective, size_of, spend
from forebuy.orders.allocation.routes import choose_routes, menus_of
from forebuy.orders.choices import Choice
from forebuy.orders.rows import Row

_CLOSER_LOOKS = 2
# Beyond this, other lines' packs fill the budget as well as a closer look would.
_MANY_LINES = 300

_Aim = Callable[[Row, Options], Options]
"""What a step of the sharing makes of a row's menu."""


class Shared(NamedTuple):
    """The choice `taken` for each item, and the entry of each of their `rows`' menus.

    No other list gains over `most_lost` more.
    """

    taken: Sequence[Choice]
    rows: Sequence[Row]
    menus: Sequence[Options]
    picks: list[int]
    most_lost: float

    @property
    def quantities(self) -> dict[Row, float]:
        """Of each row."""
        entries = zip(self.rows, self.menus, self.picks, strict=True)
        return {row: float(menu.quantities[pick]) for row, menu, pick in entries}


class Sharer:
    """Shares money among items that each have these `choices`, their own first."""

    def __init__(
        self, choices: Sequence[Sequence[Choice]], terms: Mapping[str, Terms], budget: float | None
    ) -> None:
        self._choices = choices
        self._movable = {row for own in choices if own[1:] for each in own for row in each.rows}
        self._put_off = offered.freight_put_off(choices)
        rows = (row for own in choices for each in own for row in each.rows)
        self._menus = {row: self._menu(row, offered.offered(row)) for row in rows}
        first = [self._menus[row] for own in choices for row in own[0].rows]
        self._terms, self._budget = around_fixed(first, terms, budget)

    def lists(self) -> tuple[Shared, Shared]:
        """With no budget, and within it."""
        unlimited = self._with_no_budget(_as_valued)
        if self._fits(unlimited):
            return unlimited, unlimited
        if not any(map(offered.buys_more, self._menus)):
            return unlimited, self._within_budget(self._choices, unlimited, _from_nothing)
        service = self._with_no_budget(
            lambda row, menu: offered.for_service(row, _as_valued(row, menu))
        )
        if not self._fits(service):
            service = self._within_budget(
                self._choices,
                service,
                lambda row, menu: offered.for_service(row, _from_nothing(row, menu)),
            )
        return unlimited, self._with_deals(service, unlimited)

    def _with_deals(self, service: Shared, unlimited: Shared) -> Shared:
        """Each line keeps what it got for its need, and the rest of the money goes to deals."""
        got = service.quantities

        def keeping(row: Row, menu: Options) -> Options:
            return offered.from_at_least(
                menu, min(got.get(row, np.inf), row.first_need, menu.quantities[-1])
            )

        pairs = zip(service.taken, unlimited.taken, strict=True)
        choices = [[one] if one is other else [one, other] for one, other in pairs]
        # The search may fail where the needs leave next to no money.
        with suppress(NoListError):
            found = self._within_budget(choices, service, keeping)
            return found._replace(most_lost=found.most_lost + service.most_lost)
        return service

    def _with_no_budget(self, aim: _Aim) -> Shared:
        """Only an order that is too small for its supplier's best terms is changed."""
        own = self._routed(self._choices, [each[0] for each in self._choices], aim, None)
        menus, picks, small = list(own.menus), list(own.picks), []
        for supplier, places in by_supplier(menus).items():
            rule = self._terms.get(supplier, Terms())
            order = size_of([menus[i] for i in places], [picks[i] for i in places])
            may_wait = rule.freight and all(menus[i].is_movable or not picks[i] for i in places)
            may_save = (rule.free_from or may_wait) and rule.freight_on(order)
            if rule.unmet(order) or may_save or rule.has_containers:
                small += places
        if not small:
            return own
        part = own._replace(rows=[own.rows[i] for i in small], menus=[menus[i] for i in small])
        changed = self._solved(part, aim, None)
        for at, menu, pick in zip(small, changed.menus, changed.picks, strict=True):
            menus[at], picks[at] = menu, pick
        return own._replace(menus=menus, picks=picks, most_lost=changed.most_lost)

    def _within_budget(
        self, choices: Sequence[Sequence[Choice]], start: Shared, aim: _Aim
    ) -> Shared:
        return self._solved(
            self._routed(choices, start.taken, aim, self._budget), aim, self._budget
        )

    def _routed(
        self,
        choices: Sequence[Sequence[Choice]],
        start: Sequence[Choice],
        aim: _Aim,
        budget: float | None,
    ) -> Shared:
        """The best choices, with each row at its own quantity."""
        items = [[self._route(each, aim) for each in own] for own in choices]
        first = [own.index(each) for own, each in zip(choices, start, strict=True)]
        routes, most_lost = choose_routes(items, first, self._terms, budget)
        taken, menus = (
            [own[k] for own, k in zip(choices, routes, strict=True)],
            menus_of(items, routes),
        )
        rows = [row for each in taken for row in each.rows]
        return Shared(taken, rows, menus, [menu.best for menu in menus], most_lost)

    def _solved(self, start: Shared, aim: _Aim, budget: float | None) -> Shared:
        """An item with many packs offers a spread of them first, and then those near its pick."""
        rows, menus, terms = start.rows, list(start.menus), self._terms
        picks, most_lost, _ = solve_knapsack(menus, terms, budget)
        for _look in range(_CLOSER_LOOKS if budget is None or len(rows) <= _MANY_LINES else 0):
            more = zip(rows, map(offered.closer, rows, menus, picks), strict=True)
            finer = {row: self._menu(row, each) for row, each in more if each is not None}
            if not finer:
                break
            pairs = zip(rows, menus, strict=True)
            closer = [aim(row, finer[row]) if row in finer else menu for row, menu in pairs]
            found = solve_knapsack(closer, terms, budget)
            gain = objective(closer, found.picks, terms) - objective(menus, picks, terms)
            if gain <= 0:
                most_lost = max(found.most_lost + gain, 0.0)
                break
            menus, picks, most_lost = closer, found.picks, found.most_lost
            self._menus |= finer
        return start._replace(menus=menus, picks=picks, most_lost=max(most_lost, start.most_lost))

    def _route(self, choice: Choice, aim: _Aim) -> Route:
        menus = tuple(aim(row, self._menus[row]) for row in choice.rows)
        if choice.rows[0] not in self._movable:
            return Route(menus)
        own = sum(row.valuation.gains[row.valuation.best] for row in choice.rows if row.valuation)
        return Route(menus, choice.level - own)

    def _menu(self, row: Row, quantities: np.ndarray) -> Options:
        menu = offered.options(row, quantities)
        if row not in self._movable:
            return menu
        gains = menu.gains - self._put_off.get(row, 0.0) * (quantities == 0)
        return replace(menu, gains=gains, is_movable=True)

    def _fits(self, shared: Shared) -> bool:
        budget = self._budget
        return budget is None or spend(shared.menus, shared.picks, self._terms) <= budget


def _as_valued(row: Row, menu: Options) -> Options:
    return offered.with_soft_floor(menu) if menu.is_movable else menu


def _from_nothing(row: Row, menu: Options) -> Options:
    """Only a budget lets an item off its minimum stock."""
    return offered.from_at_least(menu, 0.0)
