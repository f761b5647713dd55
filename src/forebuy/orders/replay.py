"""`backtest --real-sales` for an order list: each line through its own past, on the workers."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from forebuy.batch.dispatch import Executor
from forebuy.batch.run import BatchRun
from forebuy.errors import InputError
from forebuy.files.tables import Source
from forebuy.fit.demand.history.calendar import Calendar
from forebuy.fit.demand.options import DemandOptions
from forebuy.items.base import BaseSource
from forebuy.messages import Message
from forebuy.messages.events import ListEffects
from forebuy.messages.figures import counted
from forebuy.messages.orders import OrderReplay
from forebuy.orders.inputs.exports import Exports, Sources, SystemSource, read_exports
from forebuy.orders.inputs.items import Items
from forebuy.orders.result import OrderList
from forebuy.orders.valuation.replay import LineReplay, replay_line
from forebuy.periods import DAYS_IN
from forebuy.studies.backtest.timeline import Start
from forebuy.studies.real_sales import SalesBacktest
from forebuy.studies.real_sales.actual import Actual
from forebuy.studies.real_sales.adviser import review_every
from forebuy.studies.real_sales.result import ReplayLabels
from forebuy.studies.real_sales.run import method_notes, method_warnings
from forebuy.studies.real_sales.track import Track, first_order
from forebuy.summary import Progress
from forebuy.tolerance import DEFAULT_TOLERANCE, check_tolerance

# A line's replay takes about as long as this many lines' orders.
_LINES_FOR_ONE_SAMPLED = 15
_SAMPLED = (3, 20)


def backtest_orders(
    sales: Source,
    stock: Source,
    *,
    purchases: Source | None = None,
    suppliers: Source | None = None,
    calendar: Source | None = None,
    settings: BaseSource | None = None,
    read: Mapping[str, Any] | None = None,
    system: SystemSource | None = None,
    start: Start = None,
    scheduler: Any = None,
    workers: int | None = None,
    tolerance: float = 1e-3,
    progress: Progress | None = None,
) -> SalesBacktest:
    """Replay the order list on its own `sales`, as `backtest_sales` does for one item.

    The other arguments are those of `plan_orders`. Each line orders by itself, with no budget.
    """
    sources = Sources(sales, stock, purchases, suppliers=suppliers, calendar=calendar)
    exports = read_exports(sources, settings, read, system=system)
    executor = Executor(scheduler, workers, progress)
    return replay_list(exports, executor, start=start, tolerance=tolerance)


def replay_list(
    exports: Exports,
    executor: Executor,
    *,
    only: Sequence[int] | None = None,
    years: float = 1.0,
    start: Start = None,
    tolerance: float = 1e-3,
) -> SalesBacktest:
    """`backtest_orders` for exports that have been read, or for the lines at the places `only`."""
    check_tolerance(tolerance)
    if only is not None:
        exports = replace(exports, lines=[exports.lines[place] for place in only])
    items, lines, history = Items(exports), exports.lines, exports.history
    calendar = Calendar(history.period, dated="start" in history.fitting)
    every, tracks = review_every(history.period, tolerance), dict[int, Track]()

    def line_replay(place: int) -> LineReplay:
        """With the priors of each review, from the sales before it alone."""
        line, period = lines[place], history.period
        if not line.has_sales:
            raise InputError("it is new, and has no past", "Replay it once it has sold.")
        # Today's guess was not known on any past date.
        item = replace(items.at(place), stand_in=None)
        actual = Actual.of(item.sales.rows, period, DemandOptions(**history.fitting))
        lead_time = exports.settings.periods_in(line.lead_days)
        if period != exports.settings.period:
            lead_time = math.ceil(line.lead_days / (DAYS_IN[period] + 1))
        first = first_order(actual, lead_time, start, years)
        reviews = {int(number) // every * every for number in actual.numbers[first:]}
        priors = {at: history.panel.priors(item.sales, calendar.label(at)) for at in reviews}
        paid = None if line.stock.unit_cost else line.costs
        return LineReplay(item, actual, first, lead_time, priors, paid)

    replay = partial(replay_line, tolerance=tolerance)
    batch = BatchRun(replay, items.places, line_replay, tracks.__setitem__, executor)
    batch.run()
    errors = {at: items.placed(at, error) for at, error in sorted(batch.failures.items())}
    if not tracks:
        raise next(iter(errors.values()), InputError("no line has sales", "Check the codes."))
    done = {lines[place].name: tracks[place] for place in sorted(tracks)}
    costs = {lines[place].name: lines[place].unit_cost or 0.0 for place in sorted(tracks)}
    left_out = {lines[place].name: error.text for place, error in errors.items()}
    title = f"Backtest of {counted(len(done), 'line')}"
    return SalesBacktest(
        ReplayLabels(title, calendar.word, currency=exports.settings.currency),
        (*method_notes(done.values(), calendar, DEFAULT_TOLERANCE), *_notes(exports, every)),
        (*method_warnings(done.values(), calendar), *_warnings(left_out, costs), *batch.warnings),
        done,
        costs if any(costs.values()) else dict.fromkeys(costs, 1.0),
    )


def replay_sample(orders: OrderList, progress: Progress | None = None) -> SalesBacktest:
    """The last half year of the lines with the most sales at cost, for a report."""
    lines, exports = orders.orders[[not row.is_second for row in orders._rows]], orders._exports
    turnover = (lines.weekly_demand * lines.unit_cost.fillna(1.0)).to_numpy(float)
    turnover = turnover * [line.has_sales for line in exports.lines]
    count = int(np.clip(len(lines) // _LINES_FOR_ONE_SAMPLED, *_SAMPLED))
    largest = np.argsort(-np.nan_to_num(turnover), kind="stable")[:count].tolist()
    return replay_list(exports, Executor(workers=1, progress=progress), only=largest, years=0.5)


def _notes(exports: Exports, every: int) -> Iterator[Message]:
    yield OrderReplay.lines_apart()
    yield OrderReplay.whole_periods(period=exports.history.period)
    if every > 1:
        yield OrderReplay.seldom_pooled(every=every, period=exports.history.period)
    if "calendar" in exports.taken:
        yield ListEffects.in_replay()
    if exports.history.period != exports.settings.period:
        yield OrderReplay.longer_period(period=exports.history.period)


def _warnings(left_out: Mapping[str, str], costs: Mapping[str, float]) -> Iterator[Message]:
    if left_out:
        line, why = next(iter(left_out.items()))
        yield OrderReplay.left_out(count=len(left_out), line=line, why=why)
    if not any(costs.values()):
        yield OrderReplay.no_costs()
    elif free := [name for name, cost in costs.items() if not cost]:
        yield OrderReplay.some_without_cost(lines=free)
