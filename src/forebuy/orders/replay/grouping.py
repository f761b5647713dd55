"""Which lines are replayed together, and each one's part in its group."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from forebuy.errors import ForebuyError, InputError
from forebuy.files.buying.terms import Terms
from forebuy.fit.demand.options import DemandOptions
from forebuy.items.item import Item
from forebuy.model import Period
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.inputs.items import Items
from forebuy.orders.inputs.lines import Line
from forebuy.orders.inputs.order_days import order_days
from forebuy.orders.inputs.pools import reserve_of
from forebuy.orders.replay.group import Group
from forebuy.orders.replay.own_buying import Span, receipts_of
from forebuy.orders.replay.past_items import LineReplay
from forebuy.orders.replay.steps import Steps, in_steps
from forebuy.orders.rows import Cycle, Row
from forebuy.periods import DAYS_A_YEAR, DAYS_IN
from forebuy.studies.backtest.timeline import Start
from forebuy.studies.real_sales.actual import Actual
from forebuy.studies.real_sales.hindcast import day_of
from forebuy.studies.real_sales.track import first_order

MOST_TOGETHER = 300
"""The lines of one supplier that are replayed together. They share one worker."""


class Timing(NamedTuple):
    """A replay runs from a `start`, or for so many `years`.

    Priors are made `every` so many periods. The ledger tells of the purchases in its `span`.
    """

    start: Start
    years: float
    every: int
    span: Span | None


class _Past(NamedTuple):
    """A line's `item` and its `actual` sales, in which the replay starts at `first`."""

    item: Item
    actual: Actual
    first: int
    has_customers: bool

    @property
    def number(self) -> int:
        return int(self.actual.numbers[self.first])


class Groups:
    """`members` has the places of each group's bought lines. `errors` fill up as groups are made.

    A depot goes with its shops. A supplier who may have a cycle is `joint` with its lines, if all
    those that `sold` are among the `places`. The lines of the others keep to today's `cycles`, as
    the spreadsheet does.
    """

    def __init__(
        self,
        exports: Exports,
        items: Items,
        places: Sequence[int],
        sold: Sequence[int],
        cycles: Mapping[str, Cycle],
        timing: Timing,
    ) -> None:
        self._exports, self._items, self._cycles, self._timing = exports, items, cycles, timing
        self._valued, self.errors = set(items.places), dict[int, ForebuyError]()
        by_supplier = defaultdict(list)
        for at in sold:
            by_supplier[exports.lines[at].supplier.casefold()].append(at)
        chosen = set(places)
        self.joint = {
            name: own
            for name, own in by_supplier.items()
            if exports.terms_of(name).has_cycle
            and len(own) <= MOST_TOGETHER
            and chosen.issuperset(own)
        }
        alone = sorted(chosen.difference(*self.joint.values()))
        self.members = [*self.joint.values(), *([at] for at in alone)]

    def at(self, index: int) -> Group:
        """The group with those members."""
        exports, bought = self._exports, self.members[index]
        period, pasts = exports.history.period, dict[int, _Past]()
        lead = in_steps(
            max(exports.lines[at].lead_days + exports.lines[at].trip for at in bought), period
        )
        for at in bought:
            if depot := self._tried(at, lead, None):
                shops = self._valued.intersection(exports.network.shops(at))
                found = {shop: self._tried(shop, lead, depot) for shop in sorted(shops)}
                pasts |= {at: depot} | {shop: each for shop, each in found.items() if each}
        name = exports.lines[bought[0]].supplier.casefold()
        terms = {name: exports.terms[name]} if bought is self.joint.get(name) else {}
        if not pasts:
            return Group({}, terms)
        earliest = min(pasts.values(), key=lambda each: each.number)
        lines: dict[int, LineReplay] = {}
        for at, past in pasts.items():
            lines[at] = self._line_replay(at, past, earliest, lines, bool(terms))
        return Group(lines, terms)

    def _tried(self, place: int, lead: int, depot: _Past | None) -> _Past | None:
        try:
            return self._past(place, lead, depot)
        except ForebuyError as error:
            self.errors[place] = error
            return None

    def _past(self, place: int, lead: int, depot: _Past | None) -> _Past:
        """Kits are made up as they are sold, so their sales count as those of their parts."""
        network, history = self._exports.network, self._exports.history
        if network.units_sold(place, history) <= 0:
            raise InputError("it is new, and has no past", "Replay it once it has sold.")
        # Today's guess was not known on any past date.
        item = replace(self._items.at(place), stand_in=None, pool=None)
        has_customers = bool(network.sellers(place, with_shops=False))
        if has_customers and self._exports.lines[place].is_pooled:
            item = replace(item, sales=network.sales(place, history, with_shops=False))
        options = {**history.fitting, **({} if item.sales.rows.controls else {"controls": {}})}
        actual = Actual.of(item.sales.rows, history.period, DemandOptions(**options))
        first = first_order(actual, lead, self._timing.start, self._timing.years)
        if depot:
            first = max(first, min(depot.number - int(actual.numbers[0]), len(actual) - 1))
        return _Past(replace(item, feeds=bool(depot)), actual, first, has_customers)

    def _line_replay(
        self,
        place: int,
        past: _Past,
        earliest: _Past,
        others: Mapping[int, LineReplay],
        is_joint: bool,
    ) -> LineReplay:
        """With the priors of each review, from the sales before it alone."""
        exports, every, span = self._exports, self._timing.every, self._timing.span
        line, steps, whole = exports.lines[place], self._steps(past), self._steps(earliest)
        offset = int(replace(whole, periods=past.number - earliest.number).edges[-1])
        line = replace(line, trip=steps.day(in_steps(line.trip, steps.step)))
        depot = exports.network.depot_of(line) if line.depot else None
        if depot is not None:  # Its goods have aged at the depot, as the replay will show.
            life = others[depot].line.supply.shelf_life
            line = replace(line, supply=replace(line.supply, shelf_life=life))
        cycle = None if line.depot else self._cycles.get(line.supplier.casefold())
        rule_steps = _order_steps(line, whole, cycle, offset)
        reviews = {int(number) // every * every for number in past.actual.numbers[past.first :]}
        row = Row.of(place, line, exports, None, None)
        return LineReplay(
            row=row if is_joint else replace(row, terms=Terms()),
            item=replace(
                past.item, supply=line.supply, may_top_up=past.item.may_top_up and is_joint
            ),
            actual=past.actual,
            first=past.first,
            steps=steps,
            order_steps=_order_steps(line, whole, None, offset) if is_joint else rule_steps,
            rule_steps=rule_steps,
            priors={
                at: exports.history.panel.priors(
                    past.item.sales, exports.history.calendar.label(at)
                )
                for at in reviews
            },
            receipts=receipts_of(exports, span, line, steps)
            if span and not line.is_pooled
            else None,
            offset=offset,
            has_customers=past.has_customers,
            depot=depot,
            supplied=0 if depot is None else others[depot].reached + others[depot].offset - offset,
            reserve=reserve_of(line, exports),
        )

    def _steps(self, past: _Past) -> Steps:
        start = day_of(past.actual.date(past.first)) or self._exports.date
        periods, period = len(past.actual) - past.first, self._exports.history.period
        return Steps(start, periods, period, step_of(self._exports))


def step_of(exports: Exports) -> Period:
    """A day, unless the sales are totals of longer periods than weeks, or than those planned."""
    history = exports.history
    is_fine = DAYS_IN[history.spacing or "day"] <= 7 and history.period == exports.settings.period
    return "day" if is_fine and history.calendar.dated else history.period


def _order_steps(line: Line, steps: Steps, cycle: Cycle | None, offset: int) -> list[int]:
    """Today's rule over a group's `steps` and two years more, counted from the step `offset`."""
    schedule = line.schedule._replace(today=steps.start, last=None, closures=())
    first, *later = order_days(schedule, steps.day(int(steps.edges[-1])) + 2 * DAYS_A_YEAR)
    if cycle and cycle.usual_days > later[0] - first:
        later = list(
            range(first + cycle.usual_days, later[-1] + cycle.usual_days, cycle.usual_days)
        )
    found = {steps.of_day(day) - offset for day in (first, *later)}
    return sorted(step for step in found if step >= 0)
