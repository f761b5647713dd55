"""From the exports to the replay of their lines, and what it leaves out."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from forebuy.batch.dispatch import Executor
from forebuy.batch.run import BatchRun
from forebuy.errors import InputError
from forebuy.files.tables import Source
from forebuy.fit.demand.history.calendar import Calendar
from forebuy.fit.demand.options import DemandOptions
from forebuy.items.base import BaseSource
from forebuy.items.item import Item
from forebuy.messages import Message
from forebuy.messages.events import ListEffects
from forebuy.messages.figures import counted
from forebuy.messages.network import Depots
from forebuy.messages.orders import OrderReplay, OrderSales
from forebuy.messages.shipping import Cycles
from forebuy.model import Period
from forebuy.orders.choices import choices_of
from forebuy.orders.inputs.asked import Asked, SystemSource
from forebuy.orders.inputs.exports import Exports, Sources, read_asked
from forebuy.orders.inputs.items import Items
from forebuy.orders.inputs.lines import Line
from forebuy.orders.inputs.order_days import order_days
from forebuy.orders.memory import ArchiveSource, with_archive
from forebuy.orders.replay.line import replay_line
from forebuy.orders.replay.own_buying import Span, ledger_span, receipts_of
from forebuy.orders.replay.past_items import LineReplay
from forebuy.orders.replay.sampling import sampled
from forebuy.orders.replay.steps import Steps, in_steps
from forebuy.orders.result import OrderList
from forebuy.orders.rows import Cycle
from forebuy.orders.shipping.cycles import cycles_of
from forebuy.orders.valuing import Valuing
from forebuy.periods import DAYS_A_YEAR, DAYS_IN
from forebuy.studies.backtest.timeline import Start
from forebuy.studies.real_sales import SalesBacktest
from forebuy.studies.real_sales.actual import Actual
from forebuy.studies.real_sales.adviser import review_every
from forebuy.studies.real_sales.hindcast import day_of
from forebuy.studies.real_sales.result import ReplayLabels
from forebuy.studies.real_sales.run import method_notes, method_warnings
from forebuy.studies.real_sales.track import Track, first_order
from forebuy.summary import Progress
from forebuy.tolerance import DEFAULT_TOLERANCE, check_tolerance

SAMPLED_LINES = 60
_FEWEST_SAMPLED = 15


def backtest_orders(
    sales: Source,
    stock: Source,
    *,
    purchases: Source | None = None,
    suppliers: Source | None = None,
    calendar: Source | None = None,
    kits: Source | None = None,
    settings: BaseSource | None = None,
    read: Mapping[str, Any] | None = None,
    system: SystemSource | None = None,
    archive: ArchiveSource | None = None,
    start: Start = None,
    sample: int | None = None,
    scheduler: Any = None,
    workers: int | None = None,
    tolerance: float = 1e-3,
    progress: Progress | None = None,
) -> SalesBacktest:
    """Replay the order list on its own `sales`, as `backtest_sales` does for one item.

    A `sample` of so many lines stands for a longer list. The other arguments are those of
    `plan_orders`. Each line orders by itself, with no budget.
    """
    sources = Sources(sales, stock, purchases, suppliers=suppliers, calendar=calendar, kits=kits)
    asked = with_archive(Asked(sources, settings, read or {}, system=system), archive)
    executor = Executor(scheduler, workers, progress)
    return replay_list(read_asked(asked), executor, most=sample, start=start, tolerance=tolerance)


def replay_sample(
    orders: OrderList,
    progress: Progress | None = None,
    most: int = SAMPLED_LINES,
    workers: int | None = 1,
) -> SalesBacktest:
    """The last half year of a list, or of the `most` lines that stand for it, as its notes say.

    Fewer are taken where lines are ordered more than once a week, so that it takes no longer.
    """
    days = (line.supply.order_days for line in orders._exports.lines)
    weekly = float(np.mean([7 * (len(each) - 1) / (each[-1] - each[0]) for each in days]))
    most = max(round(most / max(weekly, 1.0)), min(most, _FEWEST_SAMPLED))
    exports = replace(orders._exports, asked=replace(orders._exports.asked, budget=orders.budget))
    cycles = {row.supplier: row.cycle for row in orders._rows if row.cycle}
    executor = Executor(None, workers, progress)
    return replay_list(exports, executor, most=most, years=0.5, cycles=cycles)


def replay_list(
    exports: Exports,
    executor: Executor,
    *,
    most: int | None = None,
    years: float = 1.0,
    start: Start = None,
    tolerance: float = 1e-3,
    cycles: Mapping[str, Cycle] | None = None,
) -> SalesBacktest:
    """`backtest_orders` for exports that have been read. Today's `cycles` may be known already."""
    check_tolerance(tolerance)
    if most is not None and not (isinstance(most, Integral) and most >= 2):
        raise InputError(f"{repr(most)[:40]} is too few lines", "Give 2 or more.", "sample")
    items, lines, history = Items(exports), exports.lines, exports.history
    calendar = Calendar(history.period, dated="start" in history.fitting)
    every, tracks = review_every(history.period, tolerance), dict[int, Track]()
    step, span = _step(exports), ledger_span(exports) if calendar.dated else None
    bought = sorted(place for place in items.places if not lines[place].depot)
    sold = [place for place in bought if exports.network.units_sold(place, history) > 0]
    chosen, has_past = sampled(exports, sold, most or len(sold)), set(sold)
    cycles = _todays_cycles(exports, items, executor, tolerance) if cycles is None else cycles

    def line_replay(place: int) -> LineReplay:
        """With the priors of each review, from the sales before it alone."""
        line, period = lines[place], history.period
        if place not in has_past:
            raise InputError("it is new, and has no past", "Replay it once it has sold.")
        # Today's guess was not known on any past date.
        item = replace(items.at(place), stand_in=None)
        line, item = _as_one_stock(line, item) if item.pool else (line, item)
        options = {**history.fitting, **({} if item.sales.rows.controls else {"controls": {}})}
        actual = Actual.of(item.sales.rows, period, DemandOptions(**options))
        first = first_order(actual, in_steps(line.lead_days, period), start, years)
        steps = Steps(day_of(actual.date(first)) or exports.date, len(actual) - first, period, step)
        reviews = {int(number) // every * every for number in actual.numbers[first:]}
        priors = {at: history.panel.priors(item.sales, calendar.label(at)) for at in reviews}
        receipts = receipts_of(exports, span, line, steps) if span and not line.is_pooled else None
        ordering = _order_steps(line, steps, cycles.get(line.supplier.casefold()))
        return LineReplay(line, item, actual, first, steps, ordering, priors, receipts)

    places = list(chosen) if len(chosen) < len(sold) else bought
    replay = partial(replay_line, tolerance=tolerance)
    batch = BatchRun(replay, places, line_replay, tracks.__setitem__, executor)
    batch.run()
    errors = {at: items.placed(at, error) for at, error in sorted(batch.failures.items())}
    if not tracks:
        raise next(iter(errors.values()), InputError("no line has sales", "Check the codes."))
    done = {lines[place].name: tracks[place] for place in sorted(tracks)}
    costs = {lines[place].name: lines[place].unit_cost or 0.0 for place in sorted(tracks)}
    left_out = {lines[place].name: error.text for place, error in errors.items()}
    title, notes = f"Backtest of {counted(len(done), 'line')}", list[Message]()
    if len(chosen) < len(sold):
        title = f"Backtest of {len(done):,} of {len(sold):,} lines"
        notes.append(OrderReplay.sampled(count=len(chosen), lines=len(sold)))
    notes += method_notes(done.values(), calendar, DEFAULT_TOLERANCE)
    notes += _notes(exports, [lines[place] for place in tracks], every)
    notes += [Cycles.replayed()] if cycles else []
    notes += _about_own_buying(exports, done, span)
    warnings = (*method_warnings(done.values(), calendar), *_warnings(left_out, costs))
    return SalesBacktest(
        ReplayLabels(title, calendar.word, currency=exports.settings.currency),
        tuple(notes),
        (*warnings, *batch.warnings),
        done,
        costs if any(costs.values()) else dict.fromkeys(costs, 1.0),
        {lines[place].name: chosen[place] for place in tracks},
    )


def _as_one_stock(line: Line, item: Item) -> tuple[Line, Item]:
    """A depot with its shops, or a part with its kits. Their limits are not those of the whole."""
    life = max(line.supply.shelf_life - line.trip, 1.0)
    stock, supply = (
        replace(line.stock, min_stock=None, max_stock=None),
        replace(line.supply, shelf_life=life),
    )
    line = replace(line, stock=stock, supply=supply, lead_days=line.lead_days + line.trip)
    return line, replace(item, pool=None, supply=supply, min_stock=0.0, max_stock=math.inf)


def _step(exports: Exports) -> Period:
    """A day, unless the sales are totals of longer periods than weeks, or than those planned."""
    history = exports.history
    is_fine = DAYS_IN[history.spacing or "day"] <= 7 and history.period == exports.settings.period
    return "day" if is_fine and "start" in history.fitting else history.period


def _todays_cycles(
    exports: Exports, items: Items, executor: Executor, tolerance: float
) -> dict[str, Cycle]:
    terms = {at: exports.terms_of(exports.lines[at].supplier) for at in items.places}
    places = [at for at, own in terms.items() if own.freight or own.has_containers]
    plans = Valuing(exports, items, places, executor, None, tolerance).plans
    return cycles_of([choices_of(at, exports, plans[at], None) for at in plans])


def _order_steps(line: Line, steps: Steps, cycle: Cycle | None) -> list[int]:
    """Today's rule, from the start of the replay until two years after its end."""
    schedule = line.schedule._replace(today=steps.start, last=None, closures=())
    first, *later = order_days(schedule, steps.day(int(steps.edges[-1])) + 2 * DAYS_A_YEAR)
    if cycle and cycle.days > later[0] - first:
        later = list(range(first + cycle.days, later[-1] + cycle.days, cycle.days))
    return sorted({steps.of_day(day) for day in (first, *later)})


def _notes(exports: Exports, lines: Sequence[Line], every: int) -> Iterator[Message]:
    history, terms = exports.history, [exports.terms_of(line.supplier) for line in lines]
    if (step := _step(exports)) == "day":
        yield OrderReplay.by_day()
        if history.spacing == "week":
            yield OrderReplay.evenly()
    else:
        yield OrderReplay.whole_periods(period=step)
    unplayed = {
        "the budget": exports.asked.budget is not None,
        "suppliers' minimums and freight": any(e.binds or e.has_freight for e in terms),
        "offers and deals": any(line.quotes or line.deals for line in lines),
        "second suppliers": any(line.other_sources for line in lines),
        "late deliveries": any(len(set(line.supply.lead_days)) > 1 for line in lines),
        "suppliers' closures": any(row.closes_supplier for row in exports.calendar),
        "the suggested prices": exports.settings.accepts_prices,
        "your own forecaster": any(map(OrderSales.own_forecaster.made, exports.notes)),
    }
    yield OrderReplay.lines_apart()
    if any(line.is_pooled for line in lines):
        yield Depots.replayed_as_one()
    if named := [name for name, matters in unplayed.items() if matters]:
        yield OrderReplay.not_played(what="; ".join(named))
    if every > 1:
        yield OrderReplay.seldom_pooled(every=every, period=history.period)
    if "calendar" in exports.taken:
        yield ListEffects.in_replay()
    if exports.asked.archive:
        yield OrderReplay.from_archive()


def _about_own_buying(
    exports: Exports, tracks: Mapping[str, Track], span: Span | None
) -> Iterator[Message]:
    count = sum("own_served" in each.frame for each in tracks.values())
    if count:
        yield OrderReplay.own_buying()
    if "purchases" not in exports.taken:
        yield OrderReplay.no_ledger()
    elif span is None:
        yield OrderReplay.bare_ledger()
    elif count < len(tracks):
        yield OrderReplay.ledger_gaps(count=len(tracks) - count, first=span[0], last=span[1])


def _warnings(left_out: Mapping[str, str], costs: Mapping[str, float]) -> Iterator[Message]:
    if left_out:
        line, why = next(iter(left_out.items()))
        yield OrderReplay.left_out(count=len(left_out), line=line, why=why)
    if not any(costs.values()):
        yield OrderReplay.no_costs()
    elif free := [name for name, cost in costs.items() if not cost]:
        yield OrderReplay.some_without_cost(lines=free)
