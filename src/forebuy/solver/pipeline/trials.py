"""Playing a near-best policy through the same futures again and again."""

from __future__ import annotations

import math
from itertools import groupby
from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.pages import Corrections, Ledger, Page, Paths
from forebuy.solver.kernels.play import play
from forebuy.solver.kernels.projection import FEATURES, Prepared, new_scratch, prepare
from forebuy.solver.pipeline.book import Book, with_bills
from forebuy.solver.service import Service, Shortfalls, stratified
from forebuy.solver.stages.menu import list_demand
from forebuy.solver.stages.sticky import change_bills
from forebuy.solver.states import States

UNBOUNDED = np.tile([-1e300, 1e300], (2, FEATURES, 1))
"""For each channel's features, a least and a most that hold nothing back."""

_BATCHES = 8
_ENDLESS_PERIODS = 400


class Played(NamedTuple):
    """The mean profit with its standard error, the service, and each channel's features."""

    profit: float
    standard_error: float
    shortfalls: Shortfalls
    moments: Array
    seen: Array
    settled_gap: float
    settled_stock: float


class Course:
    """The pages from one state on. Simulated costs move among the lattice's levels.

    The margin at the list price holds most of the luck in the cost, and its mean is known. So each
    page pays the profit less that margin, and `known` is added back.
    """

    def __init__(self, book: Book, state: States, period: int) -> None:
        self.book, self.state, problem = book, state, book.problem
        self._ready: tuple[Array, list[tuple[Page, tuple[Prepared, Prepared]]]] | None = None
        self.settling = 3 * book.longest + 20
        count = problem.periods - period if problem.periods else self.settling + _ENDLESS_PERIODS
        if not problem.periods and problem.discount_factor < 0.98:
            count = min(count, 4 + math.ceil(-9 / math.log(problem.discount_factor)))
        self.periods, self.settling = range(period, period + count), min(self.settling, count // 2)
        self.pages = [(self._page(state.cost, period), 1)]
        for alike, group in groupby(self.periods[1:], book.representative):
            self.pages.append(
                (self._page(book.lattice.levels(max(alike, 1)), alike), len(list(group)))
            )
        self.weights, self.known = (
            self._weights(),
            float(known_margins(book, state.cost, period)[0]),
        )

    def ready(self, spreads: Array) -> list[tuple[Page, tuple[Prepared, Prepared]]]:
        """The pages as `play` takes them. Those of the latest `spreads` are kept."""
        if self._ready is None or self._ready[0] is not spreads:
            pages = [self.book.blurred(page, spreads) for page, _ in self.pages]
            pages[0] = after_last_prices(self.book, pages[0], self.state.last_price)
            self._ready = spreads, [(p, (prepare(p.quick), prepare(p.slow))) for p in pages]
        return self._ready[1]

    def _page(self, costs: Array, period: int) -> Page:
        page = self.book.page(costs, period)
        return page._replace(income=_plain_income(self.book, page, costs, period))

    def _weights(self) -> Array:
        """For each period, the weight of its money and of its service."""
        problem, ahead = self.book.problem, np.arange(len(self.periods))
        money, counted = problem.discount_factor**ahead, ahead >= problem.quickest_lead_time
        if problem.periods is None:
            counted = ahead >= self.settling
            # The settled periods stand for all later ones.
            later = counted / counted.sum()
            rest = (
                1.0 if problem.maximises_average else money[-1] / (1 / problem.discount_factor - 1)
            )
            money = money * (not problem.maximises_average) + rest * later
        return np.column_stack([money, counted]).astype(float)


class Trials:
    """Futures along a `course`: about `steps` periods in all, drawn from `seed`."""

    def __init__(self, course: Course, spreads: Array, steps: int, seed: int) -> None:
        self._course, count = course, len(course.periods)
        # Choosing a price takes three looks ahead instead of one.
        steps //= 2 if course.book.problem.price_is_free else 1
        self._paths = _BATCHES * min(max(steps // count // _BATCHES, 8), 4096)
        self._draws = stratified(seed, (count, 2, _BATCHES), self._paths // _BATCHES).reshape(
            count, 2, -1
        )
        self._start = start_of(course.book, course.state)
        self._pages = course.ready(spreads)

    def play(self, corrections: Corrections) -> Played:
        """What the policy with these `corrections` does."""
        course, count, done = self._course, self._paths, 0
        paths = Paths._make(np.repeat(field, count, axis=0) for field in self._start)
        ledger, scratch = _new_ledger(count), new_scratch(self._pages[0][0])
        for prepared, (_, length) in zip(self._pages, course.pages, strict=True):
            these = slice(done, done := done + length)
            periods = self._draws[these], course.weights[these]
            play(*prepared, corrections, paths, *periods, ledger, scratch)
        batches = ledger.profit.reshape(_BATCHES, -1).mean(axis=1)
        shortages = ledger.shortage.reshape(_BATCHES, -1).mean(axis=1)
        (unmet, demand, met), counted = (
            ledger.service.tolist(),
            count * float(course.weights[:, 1].sum()),
        )
        service = Service(1 - unmet / demand if demand else 1.0, met / counted if counted else 1.0)
        shortfalls = Shortfalls(service, float(shortages.mean()), _standard_error(shortages))
        stock = float((paths.stock + paths.on_order.sum(axis=1)).mean())
        gap = float(batches.mean())
        settled = gap * (1 - course.book.problem.discount_factor), stock
        return Played(
            gap + course.known,
            _standard_error(batches),
            shortfalls,
            ledger.moments,
            ledger.seen,
            *settled,
        )


def choose(page: Page, corrections: Corrections, paths: Paths) -> tuple[Array, Array]:
    """Each path's choices, as in `Ledger`, and the stock that the last path's orders start from."""
    ledger, scratch = _new_ledger(len(paths.level)), new_scratch(page)
    prepared = prepare(page.quick), prepare(page.slow)
    play(page, prepared, corrections, paths, np.empty((0, 2, 0)), np.zeros((1, 2)), ledger, scratch)
    return ledger.choices, scratch.projected


def _standard_error(batches: Array) -> float:
    return float(batches.std(ddof=1) / math.sqrt(len(batches)))


def _new_ledger(paths: int) -> Ledger:
    return Ledger(
        np.zeros(paths),
        np.zeros(paths),
        np.zeros(3),
        np.zeros((2, FEATURES, FEATURES)),
        -UNBOUNDED,
        np.zeros((paths, 4)),
    )


def start_of(book: Book, states: States) -> Paths:
    """`states` as paths at the first cost of a page from `after_last_prices`."""
    width = states.on_order.shape[1]
    on_order = np.zeros((len(states.cost), max(width, book.longest)))
    on_order[:, :width] = states.on_order
    last = np.unique(states.last_price, return_inverse=True)[1].astype(np.int64)
    return Paths(np.zeros(len(last), np.int64), states.inventory.copy(), on_order, last)


def after_last_prices(book: Book, page: Page, last_prices: Array) -> Page:
    """`page` with a row of bills for each distinct last price, which may lie between its prices."""
    rule, prices = book.problem.price, book.shelves.sticky_prices
    if rule is None or not len(prices):
        return page
    bills = change_bills(rule, prices, np.unique(last_prices))
    return page._replace(shelf=with_bills(page.shelf, bills))


def _margin(book: Book, costs: Array, period: int) -> Array:
    problem = book.problem
    return np.asarray(
        (problem.list_price(costs, period) - costs) * list_demand(problem, costs, period)
    )


def _plain_income(book: Book, page: Page, costs: Array, period: int) -> Array:
    return np.asarray(page.income - _margin(book, costs, period))


def known_margins(book: Book, costs: Array, period: int) -> Array:
    """The discounted margins at the list price from `period` on, or their long-run average."""
    problem, lattice, discount = book.problem, book.lattice, book.problem.discount_factor
    if problem.periods is None:
        moves, margins = lattice.level_chances(0), _margin(book, lattice.levels(0), 0)
        visits = np.linalg.inv(np.eye(len(moves)) - min(discount, 1 - 1e-9) * moves)
        if problem.maximises_average:
            return np.asarray(lattice.chances(costs, 0) @ (visits @ margins / visits.sum(axis=1)))
        later = visits @ margins
    else:
        later = np.zeros(len(lattice.levels(problem.periods)))
        for then in range(problem.periods - 1, period, -1):
            later = (
                _margin(book, lattice.levels(then), then)
                + discount * lattice.level_chances(then) @ later
            )
    return np.asarray(
        _margin(book, costs, period) + discount * lattice.chances(costs, period) @ later
    )
