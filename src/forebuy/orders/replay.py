"""`backtest --real-sales` for an order list: each line through its own past, on the workers."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from forebuy.catalogue.base import BaseSource
from forebuy.catalogue.dispatch import dispatch
from forebuy.catalogue.job import Job
from forebuy.catalogue.planning import check_workers
from forebuy.catalogue.tally import Tally
from forebuy.errors import InputError
from forebuy.files.sales import SalesRows
from forebuy.files.tables import Source
from forebuy.fit.demand.history.calendar import Calendar
from forebuy.fit.demand.options import DemandOptions
from forebuy.fit.demand.priors import NO_PRIORS, Pool, Priors
from forebuy.fit.demand.series import pool_of
from forebuy.messages.figures import listed
from forebuy.orders.inputs.exports import Exports, read_exports
from forebuy.orders.items.jobs import OrderJobs
from forebuy.orders.items.replay import Brief, replay_line
from forebuy.orders.result import OrderList
from forebuy.periods import DAYS_IN
from forebuy.scenario.demand import series_from_rows
from forebuy.studies.backtest.timeline import Start
from forebuy.studies.real_sales import SalesBacktest
from forebuy.studies.real_sales.actual import Actual, rows_before
from forebuy.studies.real_sales.adviser import review_every
from forebuy.studies.real_sales.remarks import method_notes, method_warnings
from forebuy.studies.real_sales.result import Words
from forebuy.studies.real_sales.track import Track, first_order
from forebuy.summary import Progress

_NAMED = 3
# A line's replay takes about as long as this many lines' orders.
_LINES_FOR_ONE_SAMPLED = 15
_SAMPLED = (3, 20)


def backtest_orders(
    sales: Source,
    stock: Source,
    *,
    purchases: Source | None = None,
    suppliers: Source | None = None,
    settings: BaseSource | None = None,
    read: Mapping[str, Any] | None = None,
    start: Start = None,
    scheduler: Any = None,
    workers: int | None = None,
    tolerance: float = 1e-3,
    progress: Progress | None = None,
) -> SalesBacktest:
    """Replay the order list on its own `sales`, as `backtest_sales` does for one item.

    The other arguments are those of `plan_orders`. Each line orders by itself, with no budget.
    """
    sources = {"sales": sales, "stock": stock, "purchases": purchases, "suppliers": suppliers}
    return replay_list(
        read_exports(sources, settings, read, None),
        start=start,
        scheduler=scheduler,
        workers=workers,
        tolerance=tolerance,
        progress=progress,
    )


def replay_list(
    exports: Exports,
    *,
    only: Collection[int] | None = None,
    years: float = 1.0,
    start: Start = None,
    scheduler: Any = None,
    workers: int | None = None,
    tolerance: float = 1e-3,
    progress: Progress | None = None,
) -> SalesBacktest:
    """`backtest_orders` for exports that have been read, or for the lines at the places `only`."""
    check_workers(scheduler, workers, tolerance)
    if only is not None:
        exports = replace(exports, lines=[exports.lines[place] for place in only])
    jobs, found = _ReplayJobs(exports, tolerance, start, years), _Found()
    tally = Tally(jobs, found, None, progress, as_row=dict)
    if tally.left:
        dispatch(tally, scheduler, workers, None)
    if not found.tracks:
        raise next(
            iter(tally.failures.values()), InputError("no line has sales", "Check the codes.")
        )
    lines = [exports.lines[place] for place in jobs.planned]
    done = {lines[index].name: found.tracks[index] for index in sorted(found.tracks)}
    costs = {line.name: line.unit_cost or 0.0 for line in lines if line.name in done}
    calendar, has_costs = jobs.calendar, any(costs.values())
    left_out = {lines[index].name: why for index, why in sorted(found.errors.items())}
    title = f"Backtest of {len(done):,} line{'s' * (len(done) != 1)}"
    return SalesBacktest(
        Words(title, calendar.word, currency=exports.settings.currency),
        (*method_notes(done.values(), calendar, tolerance), *_notes(exports)),
        (*method_warnings(done.values(), calendar), *_warnings(left_out, costs)),
        done,
        costs if has_costs else dict.fromkeys(costs, 1.0),
    )


def replay_sample(orders: OrderList, progress: Progress | None = None) -> SalesBacktest:
    """The last half year of the lines with the most sales at cost, for a report."""
    lines, exports = orders.orders, orders._exports
    turnover = (lines.weekly_demand * lines.unit_cost.fillna(1.0)).to_numpy(float)
    count = int(np.clip(len(lines) // _LINES_FOR_ONE_SAMPLED, *_SAMPLED))
    largest = np.argsort(-np.nan_to_num(turnover), kind="stable")[:count].tolist()
    return replay_list(exports, only=largest, years=0.5, workers=1, progress=progress)


class _ReplayJobs(OrderJobs):
    """A line's job carries what it could borrow at each review, from the sales before it alone."""

    def __init__(self, exports: Exports, tolerance: float, start: Start, years: float) -> None:
        super().__init__(exports, tolerance)
        self._exports, self._span, fitting = exports, (start, years), exports.history.fitting
        self._options = DemandOptions(**fitting)
        self.calendar = Calendar(self.sales_period, dated="start" in fitting)
        self._every = review_every(self.sales_period, tolerance)
        self._pools: dict[tuple[bool, int], Pool] = {}

    def admit(self, index: int, common_key: str) -> str:
        """There is no journal, so nothing need be read before a job is made."""
        return ""

    def make(self, index: int) -> Job:
        exports, period = self._exports, self.sales_period
        line, job = exports.lines[self.planned[index]], super().make(index)
        assert job.sales is not None
        actual = Actual.of(job.sales, period, self._options)
        lead_time = line.lead_time
        if period != exports.settings.period:
            lead_time = int(-(-line.lead_days // (DAYS_IN[period] + 1)))
        first = first_order(actual, lead_time, *self._span)
        reviews = {int(number) // self._every * self._every for number in actual.numbers[first:]}
        offers = {number: self._offer(line.sold_as, bool(line.shop), number) for number in reviews}
        paid = None if line.stock.unit_cost else line.costs
        brief = Brief(actual, first, lead_time, offers, exports.settings.is_target_assumed, paid)
        return replace(job, answer=partial(replay_line, brief))

    def _offer(self, item: str, by_shop: bool, number: int) -> Priors:
        if not self._options.borrow:
            return NO_PRIORS
        if (by_shop, number) not in self._pools:
            history, date = self._exports.history, self.calendar.label(number)
            known: list[tuple[str, SalesRows]] = [
                (name, rows_before(rows, date)) for name, rows in history.lenders(by_shop)
            ]
            fitted = partial(series_from_rows, {**history.fitting, "start": date})
            self._pools[by_shop, number] = pool_of(
                [
                    (name, partial(fitted, rows, history.period))
                    for name, rows in known
                    if len(rows.frame)
                ]
            )
        return self._pools[by_shop, number].priors(item)


@dataclass
class _Found:
    tracks: dict[int, Track] = field(default_factory=dict)
    errors: dict[int, str] = field(default_factory=dict)

    def put(self, index: int, row: Mapping[str, Any]) -> None:
        self.tracks[index] = row["track"]

    def fail(self, index: int, message: str) -> None:
        self.errors[index] = message


def _notes(exports: Exports) -> Iterator[str]:
    period = exports.history.period
    yield "Each line ordered by itself, on today's terms, with no budget or supplier's minimum."
    if period != exports.settings.period:
        yield f"The sales are by {period}, so both buyers ordered once a {period}."


def _warnings(left_out: Mapping[str, str], costs: Mapping[str, float]) -> Iterator[str]:
    if left_out:
        name, why = next(iter(left_out.items()))
        yield f"Lines that could not be replayed: {len(left_out):,}. For {name}: {why}"
    if not any(costs.values()):
        yield "No line has a unit cost, so every unit counts as 1."
    elif free := [name for name, cost in costs.items() if not cost]:
        yield f"These lines have no unit cost, and are not in the totals: {listed(free, _NAMED)}."
