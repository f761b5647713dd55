"""From the exports to the replay of their lines, and what it leaves out."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from forebuy.batch.dispatch import Executor
from forebuy.batch.run import BatchRun
from forebuy.errors import InputError
from forebuy.files.tables import Source
from forebuy.items.base import BaseSource
from forebuy.messages import Message
from forebuy.messages.events import ListEffects
from forebuy.messages.figures import counted
from forebuy.messages.network import Depots, KitFile
from forebuy.messages.orders import OrderReplay, OrderSales
from forebuy.messages.shipping import Cycles
from forebuy.orders.inputs.asked import Asked, SystemSource
from forebuy.orders.inputs.exports import Exports, Sources, read_asked
from forebuy.orders.inputs.items import Items
from forebuy.orders.inputs.lines import Line
from forebuy.orders.memory import ArchiveSource, with_archive
from forebuy.orders.replay.group import Played, replay_group
from forebuy.orders.replay.grouping import MOST_TOGETHER, Groups, Timing, step_of
from forebuy.orders.replay.own_buying import Span, ledger_span
from forebuy.orders.replay.sampling import sampled
from forebuy.orders.result import OrderList
from forebuy.orders.rows import Cycle
from forebuy.orders.shipping.cycles import cycles_of
from forebuy.orders.valuing import Valuing
from forebuy.studies.backtest.timeline import Start
from forebuy.studies.real_sales import SalesBacktest
from forebuy.studies.real_sales.adviser import review_every
from forebuy.studies.real_sales.figures import Freight
from forebuy.studies.real_sales.result import ReplayLabels
from forebuy.studies.real_sales.run import method_notes, method_warnings
from forebuy.studies.real_sales.track import Track
from forebuy.summary import Progress
from forebuy.tolerance import DEFAULT_TOLERANCE, check_tolerance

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
    `plan_orders`. There is no budget.
    """
    sources = Sources(sales, stock, purchases, suppliers=suppliers, calendar=calendar, kits=kits)
    asked = with_archive(Asked(sources, settings, read or {}, system=system), archive)
    executor = Executor(scheduler, workers, progress)
    return replay_list(read_asked(asked), executor, most=sample, start=start, tolerance=tolerance)


def replay_sample(orders: OrderList, most: int) -> SalesBacktest:
    """The last half year of a list, or of the `most` lines that stand for it, as its notes say.

    Fewer are taken where lines are ordered more than once a week, or bring their shops along, so
    that it takes no longer.
    """
    days = (line.supply.order_days for line in orders._exports.lines)
    weekly = float(np.mean([7 * (len(each) - 1) / (each[-1] - each[0]) for each in days]))
    most = max(round(most / max(weekly, 1.0)), min(most, _FEWEST_SAMPLED))
    bought = float(np.mean([not line.depot for line in orders._exports.lines]))
    most = max(round(most * bought), 2)
    exports = replace(orders._exports, asked=replace(orders._exports.asked, budget=orders.budget))
    cycles = {row.supplier: row.cycle for row in orders._rows if row.cycle}
    return replay_list(exports, Executor(workers=1), most=most, years=0.5, cycles=cycles)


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
    calendar = history.calendar
    span = ledger_span(exports) if calendar.dated else None
    timing = Timing(start, years, review_every(history.period, tolerance), span)
    bought = sorted(place for place in items.places if not lines[place].depot)
    sold = [place for place in bought if exports.network.units_sold(place, history) > 0]
    chosen = sampled(exports, sold, most or len(sold))
    cycles = _todays_cycles(exports, items, executor, tolerance) if cycles is None else cycles
    places = list(chosen) if len(chosen) < len(sold) else bought
    groups = Groups(exports, items, places, sold, cycles, timing)
    (tracks, failures, freight), of_batch = _played(groups, executor, tolerance)
    failures |= _without_depot(exports, items.places)
    errors = {at: items.placed(at, error) for at, error in sorted(failures.items())}
    shares = {
        at: share for own, share in chosen.items() for at in (own, *exports.network.shops(own))
    }
    if not tracks:
        raise next(iter(errors.values()), InputError("no line has sales", "Check the codes."))
    done = {lines[place].name: tracks[place] for place in sorted(tracks)}
    costs = {lines[place].name: lines[place].unit_cost or 0.0 for place in sorted(tracks)}
    left_out = {lines[place].name: error.text for place, error in errors.items()}
    title, notes = f"Backtest of {counted(len(done), 'line')}", list[Message]()
    if len(chosen) < len(sold):
        title = f"Backtest of {len(chosen.keys() & tracks.keys()):,} of {len(sold):,} lines"
        notes.append(OrderReplay.sampled(count=len(chosen), lines=len(sold)))
    notes += method_notes(done.values(), calendar, DEFAULT_TOLERANCE)
    notes += _notes(exports, [lines[place] for place in tracks], timing.every, groups.joint)
    notes += _about_own_buying(exports, done, span)
    warnings = (*method_warnings(done.values(), calendar), *_warnings(left_out, costs))
    return SalesBacktest(
        ReplayLabels(title, calendar.word, currency=exports.settings.currency),
        tuple(notes),
        (*warnings, *of_batch),
        done,
        costs if any(costs.values()) else dict.fromkeys(costs, 1.0),
        {lines[place].name: shares[place] for place in tracks},
        freight if freight.advice or freight.rule else None,
    )


def _played(
    groups: Groups, executor: Executor, tolerance: float
) -> tuple[Played, tuple[Message, ...]]:
    """All the groups as one, and the workers' warnings."""
    found, replay = dict[int, Played](), partial(replay_group, tolerance=tolerance)
    batch = BatchRun(replay, range(len(groups.members)), groups.at, found.__setitem__, executor)
    batch.run()
    played = [found[index] for index in sorted(found)]
    tracks = {at: track for each in played for at, track in each.tracks.items()}
    errors = {at: error for each in played for at, error in each.errors.items()} | groups.errors
    errors |= {at: error for index, error in batch.failures.items() for at in groups.members[index]}
    paid = [each.freight for each in played]
    freight = Freight(sum(each.advice for each in paid), sum(each.rule for each in paid))
    return Played(tracks, errors, freight), batch.warnings


def _without_depot(exports: Exports, places: Sequence[int]) -> dict[int, InputError]:
    """The shops whose depot is on hold or has a fault."""
    valued, shops = set(places), (at for at in places if exports.lines[at].depot)
    error = InputError("its depot does not buy it", "See what needs attention on the list.")
    return {at: error for at in shops if exports.network.depot_of(exports.lines[at]) not in valued}


def _todays_cycles(
    exports: Exports, items: Items, executor: Executor, tolerance: float
) -> dict[str, Cycle]:
    terms = {at: exports.terms_of(exports.lines[at].supplier) for at in items.places}
    places = [at for at, own in terms.items() if own.has_cycle]
    valued = Valuing(exports, items, places, executor, None, tolerance)
    return cycles_of([valued.choices(at, exports) for at in valued.plans])


def _notes(
    exports: Exports, lines: Sequence[Line], every: int, joint: Collection[str]
) -> Iterator[Message]:
    history, bought = exports.history, {line.supplier for line in lines if not line.depot}
    apart = {name: exports.terms_of(name) for name in bought if name.casefold() not in joint}
    terms = [each for each in apart.values() if not each.has_cycle]
    if (step := step_of(exports)) == "day":
        yield OrderReplay.by_day()
        if history.spacing == "week":
            yield OrderReplay.evenly()
    else:
        yield OrderReplay.whole_periods(period=step)
    unplayed = {
        "the budget": exports.asked.budget is not None,
        "minimums of money and freight rates": any(e.binds or e.has_freight for e in terms),
        "offers and deals": any(line.quotes or line.deals for line in lines),
        "second suppliers": any(line.other_sources for line in lines),
        "late deliveries": any(len(set(line.supply.lead_days)) > 1 for line in lines),
        "suppliers' closures": any(row.closes_supplier for row in exports.calendar),
        "the suggested prices": exports.settings.accepts_prices,
        "your own forecaster": any(map(OrderSales.own_forecaster.made, exports.notes)),
    }
    yield OrderReplay.lines_apart()
    if together := sorted(bought - apart.keys()):
        yield Cycles.replayed_together(suppliers=together)
    if partly := sorted(name for name, each in apart.items() if each.has_cycle):
        yield Cycles.replayed(suppliers=partly, most=MOST_TOGETHER)
    if any(line.depot for line in lines):
        yield Depots.replayed()
    if any(line.is_kit for line in exports.lines):
        yield KitFile.replayed()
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
