"""One line of the list: its quantity, and what follows from that."""

from __future__ import annotations

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from forebuy.errors import ForebuyError
from forebuy.files.buying.loads import DIMENSIONS
from forebuy.files.buying.terms import Size, Terms
from forebuy.items.offers import quote_on
from forebuy.messages import Message
from forebuy.messages.shipping import Loads
from forebuy.orders.inputs.bounds import doubts_about
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.inputs.limits import Limits, limits_of
from forebuy.orders.inputs.lines import Line
from forebuy.orders.valuation import Valuation
from forebuy.orders.valuation.cost_path import cost_of

# Packs that cannot fill this share of a container may not fit where their sum does.
_WELL_PACKED = 0.9


class Cause(Enum):
    """Who settled a quantity."""

    ITEM, SUPPLIER, BUDGET, BUYER, DEPOT = range(5)


class Part(NamedTuple):
    """A row's part in the order of an item that has several suppliers.

    It is this `leg` of the plan with these `sources`, and the other leg's line is its `partner`.
    The plan was preferred to buying from the `rival`. If it was `moved_by` the suppliers' terms or
    the budget, it is worth so much less than the item's own choice: the `forgone`. A row that
    `is_left_out` only shows what the budget cut. `soonest` is the valuation of the supplier who can
    deliver first. The main order counts on so many units being `bridged` today, and `counts_on`
    more from a quick supplier's next orders.
    """

    sources: tuple[int, ...]
    leg: int
    partner: Line | None
    rival: Line
    forgone: float
    soonest: Valuation
    bridged: float
    counts_on: tuple[str, float] | None
    moved_by: Cause | None = None
    is_left_out: bool = False


class Cycle(NamedTuple):
    """A supplier's orders are so many `days` apart, and one `is_due` today or not.

    It is due once waiting for the next order day would lose its `patience`. It takes at most so
    many `containers`, each of which costs a `charge`. If they are to be full, the measure that runs
    out first is their `room`. Whatever the stock today, orders are about `usual_days` apart.
    """

    days: int
    patience: float
    is_due: bool
    containers: int
    charge: float
    room: str | None
    usual_days: int


@dataclass(frozen=True, eq=False)
class Row:
    """The `line` at this `place` has a `valuation`, an `error`, a hold or no sales.

    `unlimited` is its order at no budget. A line on hold `still_sells` if it sold lately.
    Of a split order, the row that `is_second` has none of the item's stock or demand, and each
    has so many units `beside` it. If it orders for a whole `cycle`, the `urgent` units are those
    that cannot wait for the next order day. Its service `target` may be the settings'. One that
    was set by hand was `advised` before that. A shop that a depot feeds buys nothing. What it is
    `sent` is a row of its own, as if the depot were its supplier.
    """

    place: int
    line: Line
    valuation: Valuation | None
    error: str
    terms: Terms
    date: datetime.date
    weeks_a_period: float
    quantity: float
    unlimited: float
    cause: Cause = Cause.ITEM
    still_sells: bool = False
    target: float | None = None
    cycle: Cycle | None = None
    urgent: float | None = None
    second_opinion: Message | None = None
    part: Part | None = None
    is_second: bool = False
    beside: float = 0.0
    advised: float | None = None
    sent: Row | None = None

    @classmethod
    def of(
        cls,
        place: int,
        line: Line,
        exports: Exports,
        valuation: Valuation | None,
        error: ForebuyError | None,
    ) -> Row:
        """The row with the item's own choice."""
        terms = Terms() if line.depot else exports.terms_of(line.supplier)
        fault, weeks = error.text if error else line.stock.fault, exports.settings.days_a_period / 7
        if valuation and (doubts := doubts_about(valuation.needed, line, exports.history)):
            line = replace(line, doubts=(*line.doubts, *doubts))
        if unknown := _unmeasured(line, terms):
            line = replace(line, doubts=(*line.doubts, *unknown))
        row = cls(place, line, valuation, fault, terms, exports.date, weeks, 0.0, 0.0)
        row = replace(row, target=line.target[1] if line.target else exports.settings.target)
        if line.stock.hold:
            return replace(row, error="", still_sells=exports.history.sold_lately(line.item))
        return replace(row, quantity=row.wanted, unlimited=row.wanted)

    @property
    def supplier(self) -> str:
        """The key of its supplier's terms."""
        return self.line.supplier.casefold()

    @property
    def key(self) -> tuple[str, str, str]:
        """Its item, shop and supplier, which name it on any list."""
        return self.line.item, self.line.shop, self.line.supplier

    @cached_property
    def limits(self) -> Limits:
        """A line that failed or is on hold may order nothing."""
        return Limits(ceiling=0.0) if self.error or self.line.stock.hold else limits_of(self.line)

    @property
    def position(self) -> float:
        """The stock and the open orders that are sold before this order, in its shops and kits too.

        Where it is short, what lies stranded in those does not count.
        """
        if not (self.valuation and (pooled := self.valuation.pooled)):
            return self.line.position
        stranded = pooled.stranded if self.valuation.needed else 0.0
        return self.line.position + pooled.in_shops + pooled.in_kits - pooled.reserved - stranded

    @property
    def sellable(self) -> float:
        """Its position, less the stock that will expire unsold."""
        return self.position - (self.valuation.expiring if self.valuation else 0.0)

    @property
    def weeks_of_cover(self) -> float | None:
        """How long stock, open orders and this order last, without what is thrown out."""
        if self.sent:
            return self.sent.weeks_of_cover
        return self.cover(
            self.sellable + self.quantity + self.beside - (self.expected_waste or 0.0)
        )

    @property
    def wanted(self) -> float:
        """What the item alone would order."""
        if self.sent:
            return 0.0
        return self.valuation.wanted if self.valuation else self.limits.floor

    @property
    def needed(self) -> float:
        """What its sales call for, whatever its minimum and maximum stock."""
        return self.valuation.needed if self.valuation else 0.0

    @property
    def as_needed(self) -> float:
        """What the item alone would order if there were no reason to buy ahead."""
        return min(self.valuation.as_needed, self.wanted) if self.valuation else self.wanted

    @property
    def first_need(self) -> float:
        """What a budget serves before any deal, cycle or container."""
        return self.as_needed if self.urgent is None else min(self.urgent, self.as_needed)

    @property
    def may_have_cycle(self) -> bool:
        """Whether it can be ordered today, on terms that may call for a cycle."""
        return self.line.can_order and self.terms.has_cycle

    @property
    def waits(self) -> bool:
        """Whether its supplier's order is not due."""
        return bool(self.cycle and not self.cycle.is_due)

    @property
    def saving(self) -> float:
        """What its units `bought_ahead` save, after holding, waste and obsolescence."""
        found = self.valuation
        return float(found.saving(self.quantity)) if found and self.bought_ahead else 0.0

    @cached_property
    def bought_ahead(self) -> float:
        """The units beyond the need that are bought for their price, and not just to top up."""
        if not (found := self.valuation) or self.quantity <= found.as_needed:
            return 0.0
        pays = self.wanted > found.as_needed or found.saving(self.quantity) > 0
        return round(self.quantity - found.as_needed, 9) if pays else 0.0

    @property
    def cash_tied_up(self) -> float:
        """What is paid for those units."""
        return round(self.bought_ahead * (self.unit_cost or 0.0), 6)

    @property
    def last_day(self) -> datetime.date | None:
        """The last order day on which it pays to buy ahead."""
        day = self.valuation.last_day if self.valuation else None
        return None if day is None else self.day(day)

    @property
    def on_hand(self) -> float:
        """As the stock sheet has it."""
        return 0.0 if self.is_second else self.line.stock.on_hand

    @property
    def on_order(self) -> float:
        """The open orders that count."""
        return 0.0 if self.is_second else self.line.on_order

    @property
    def expected_demand(self) -> float:
        """Until the delivery after that of the first order that can be placed."""
        found = None if self.is_second else self.valuation
        return self.shown(found.cover_demand) if found else 0.0

    @property
    def safety_stock(self) -> float:
        """What its target or its costs call for beyond that, before any rounding to packs."""
        found = None if self.is_second else self.valuation
        return self.shown(found.safety_stock) if found else 0.0

    @property
    def net_need(self) -> float:
        """Those two, less stock and open orders."""
        return self.expected_demand + self.safety_stock - self.on_hand - self.on_order

    @property
    def adjustment(self) -> float:
        """The rest of its quantity: spare stock, packs, limits, waste, other rows and money."""
        return round(self.quantity - self.net_need - self.bought_ahead, 9) + 0.0

    def shown(self, units: float) -> float:
        """To a tenth of a unit, or of a smaller pack."""
        return round(float(units), 1 - min(math.floor(math.log10(self.line.pack_size)), 0))

    @property
    def is_shut_out(self) -> bool:
        """Whether it needs an order, but the least one is too large."""
        is_low = self.line.limited < (self.line.stock.min_stock or -math.inf)
        is_open = self.line.can_order and not (self.error or self.line.stock.hold)
        return is_open and not self.wanted and (is_low or self.needed > 0)

    @property
    def warnings(self) -> list[Message]:
        """Those about its figures and its purchases, then those about its plan."""
        if self.is_second:
            return []
        of_plan = self.valuation.warnings if self.valuation else ()
        return [*self.line.doubts, *filter(None, [self.line.ledger_fault]), *of_plan]

    def value_of(self, quantity: float) -> float | None:
        """The invoice for `quantity`, or None if it is not 0 and no cost is known."""
        if not (cost := self.line.unit_cost):
            return None if quantity else 0.0
        if self.valuation:
            return round(float(self.valuation.invoice(quantity)), 6)
        if quotes := self.line.quotes:
            cost = cost_of(quote_on(quotes, self.line.supply.order_days[0]), quantity)
        return round(quantity * cost, 6)

    def size_of(self, quantity: float) -> Size:
        """What `quantity` adds to its supplier's order."""
        unit, counts = self.line.unit_size, (self.line.packs_in(quantity), quantity)
        loads = quantity * unit.weight, quantity * unit.volume
        return Size(self.value_of(quantity) or 0.0, *counts, *loads)

    @cached_property
    def value(self) -> float | None:
        """The invoice."""
        return self.value_of(self.quantity)

    @property
    def unit_cost(self) -> float | None:
        """After any price break."""
        listed, value = self.line.unit_cost, self.value
        is_less = listed and value and not math.isclose(value, self.quantity * listed, abs_tol=1e-6)
        return round(value / self.quantity, 9) if is_less and value else listed

    @property
    def arrives(self) -> datetime.date | None:
        """When the order should come."""
        return self.day(self.line.lead_days) if self.quantity else None

    @property
    def days_to_cover(self) -> float:
        """Until the delivery after that of the first order that can be placed."""
        return self.line.supply.order_days[1] + self.line.lead_days

    @property
    def covers_until(self) -> datetime.date | None:
        """The day of the next delivery: after today's, if the line can be ordered today."""
        if not self.valuation:
            return None
        if self.line.can_order:
            return self.day(self.valuation.covers_until)
        return self.day(self.line.supply.order_days[0] + self.line.lead_days)

    @property
    def expected_waste(self) -> float | None:
        """What its quantity adds to the units that are thrown out."""
        units = (self.sent or self).quantity
        return max(float(self.valuation.waste(units)), 0.0) if self.valuation else None

    def day(self, days: float) -> datetime.date | None:
        """The date so many days from the list's, if there is one."""
        has_date = days <= (datetime.date.max - self.date).days
        return self.date + datetime.timedelta(math.ceil(days - 1e-9)) if has_date else None

    @property
    def weekly_demand(self) -> float | None:
        """The forecast, over the lead time and the next quarter."""
        found = None if self.is_second else self.valuation
        return found.demand / self.weeks_a_period if found else None

    def cover(self, units: float) -> float | None:
        """The weeks that `units` last from today, if they ever sell."""
        if not (self.valuation and self.weekly_demand):
            return None
        days = self.valuation.days_to_sell(max(units, 0.0))
        return days / 7 if days < math.inf else None

    def loss(self, instead_of: float) -> float | None:
        """What its quantity is expected to cost against another, if money can be put on it."""
        if not (self.valuation and self.line.unit_cost):
            return None
        if self.part and self.part.is_left_out and not self.quantity:
            return 0.0  # The row that took its place bears the loss.
        if self.part and self.part.moved_by is Cause.BUDGET:
            instead_of = self.wanted
        forgone = self.part.forgone if self.part and not self.is_second else 0.0
        return float(self.valuation.gain(instead_of) - self.valuation.gain(self.quantity)) + forgone

    def more_short(self, instead_of: float) -> float:
        """The further units that it leaves short against another, before the next delivery."""
        if not self.valuation:
            return 0.0
        return float(self.valuation.shortage(self.quantity) - self.valuation.shortage(instead_of))


def _unmeasured(line: Line, terms: Terms) -> list[Message]:
    """Where its supplier counts a weight or a volume, and the line has none or too much."""
    counted = filter(terms.counts, () if line.stock.hold else DIMENSIONS)
    found = [Loads.unknown(measure=each) for each in counted if not getattr(line.unit_size, each)]
    share = terms.load(line.unit_size) * line.pack_size
    if share > 1 + 1e-9:
        found.append(Loads.too_large())
    elif share and (count := math.floor(1 / share + 1e-9)) * share < _WELL_PACKED:
        found.append(Loads.bulky(count=count))
    return found


def together(rows: Sequence[Row]) -> list[Row]:
    """One item's rows as the list shows them. A main order with no need gives way to its bridge."""
    if len(rows) == 1 and not (rows[0].is_second or rows[0].beside):
        return list(rows)
    shown = [r for r in rows if r.quantity or r.wanted or r.unlimited or r.cause is Cause.BUYER]
    total = math.fsum(row.quantity for row in rows)
    return [
        replace(row, is_second=at > 0, beside=total - row.quantity)
        for at, row in enumerate(shown or rows[:1])
    ]
