"""One line of the list: its quantity, what follows from that, and why."""

from __future__ import annotations

import datetime
import math
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property

from forebuy.errors import ForebuyError
from forebuy.files.buying.stock_line import Hold
from forebuy.files.buying.terms import Size, Terms
from forebuy.messages import Message
from forebuy.messages.events import Effects
from forebuy.messages.figures import counted, number, plural, quantity
from forebuy.model.timing import WEEKDAYS
from forebuy.orders.inputs.bounds import doubts_about
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.inputs.limits import Limits, least_order, limits_of
from forebuy.orders.inputs.lines import Line
from forebuy.orders.inputs.settings import MOST_YEARS
from forebuy.orders.valuation import Valuation

_WEEKS_A_YEAR = 52
_MOST_EFFECTS = 2
_HOLDS = {
    Hold.DISCONTINUED: "It is discontinued.",
    Hold.BLOCKED: "It is blocked for buying.",
    Hold.REPLACED: "It is replaced by {successor}.",
    Hold.KIT: "It is a kit, so its parts are bought instead.",
    Hold.SERVICE: "It is a service, which is not stocked.",
}


class Cause(Enum):
    """Who settled a quantity."""

    ITEM, SUPPLIER, BUDGET, BUYER = range(4)


@dataclass(frozen=True, eq=False)
class Row:
    """A `line` has a `valuation`, an `error`, a hold or no sales.

    `unlimited` is its order at no budget. A line on hold `still_sells` if it sold lately.
    """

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
    has_target: bool = True
    second_opinion: Message | None = None

    @classmethod
    def of(
        cls, line: Line, exports: Exports, valuation: Valuation | None, error: ForebuyError | None
    ) -> Row:
        """The row with the item's own choice."""
        terms, fault = exports.terms_of(line.supplier), error.text if error else line.stock.fault
        weeks = exports.settings.days_a_period / 7
        if valuation and (doubts := doubts_about(valuation.needed, line, exports.history)):
            line = replace(line, doubts=(*line.doubts, *doubts))
        row = cls(line, valuation, fault, terms, exports.date, weeks, 0.0, 0.0)
        row = replace(row, has_target=bool(line.target) or exports.settings.has_target)
        if line.stock.hold:
            return replace(row, error="", still_sells=exports.history.sold_lately(line.item))
        return replace(row, quantity=row.wanted, unlimited=row.wanted)

    @property
    def supplier(self) -> str:
        """The key of its supplier's terms."""
        return self.line.supplier.casefold()

    @cached_property
    def limits(self) -> Limits:
        """A line that failed or is on hold may order nothing."""
        return Limits(ceiling=0.0) if self.error or self.line.stock.hold else limits_of(self.line)

    @property
    def position(self) -> float:
        """The stock and the open orders that are sold before this order."""
        return self.line.position

    @property
    def sellable(self) -> float:
        """Its position, less the stock that will expire unsold."""
        return self.position - (self.valuation.expiring if self.valuation else 0.0)

    @property
    def weeks_of_cover(self) -> float | None:
        """How long stock, open orders and this order last, without what is thrown out."""
        return self.cover(self.sellable + self.quantity - (self.expected_waste or 0.0))

    @property
    def wanted(self) -> float:
        """What the item alone would order."""
        return self.valuation.wanted if self.valuation else self.limits.floor

    @property
    def needed(self) -> float:
        """What its sales call for, whatever its minimum and maximum stock."""
        return self.valuation.needed if self.valuation else 0.0

    @property
    def is_shut_out(self) -> bool:
        """Whether it needs an order, but the least one is too large."""
        is_low = self.position < (self.line.stock.min_stock or -math.inf)
        is_open = self.line.can_order and not (self.error or self.line.stock.hold)
        return is_open and not self.wanted and (is_low or self.needed > 0)

    @property
    def warnings(self) -> list[Message]:
        """Those about its figures and its purchases, then those about its plan."""
        of_plan = self.valuation.warnings if self.valuation else ()
        return [*self.line.doubts, *filter(None, [self.line.ledger_fault]), *of_plan]

    def value_of(self, quantity: float) -> float | None:
        """The invoice for `quantity`, or None if it is not 0 and no cost is known."""
        if not (cost := self.line.unit_cost):
            return None if quantity else 0.0
        return round(
            float(self.valuation.invoice(quantity)) if self.valuation else quantity * cost, 6
        )

    def size_of(self, quantity: float) -> Size:
        """What `quantity` adds to its supplier's order."""
        return Size(self.value_of(quantity) or 0.0, self.line.packs_in(quantity), quantity)

    @property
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
        return max(float(self.valuation.waste(self.quantity)), 0.0) if self.valuation else None

    def day(self, days: float) -> datetime.date | None:
        """The date so many days from the list's, if there is one."""
        has_date = days <= (datetime.date.max - self.date).days
        return self.date + datetime.timedelta(math.ceil(days - 1e-9)) if has_date else None

    @property
    def next_order(self) -> str:
        """When it can be ordered, for a line that cannot be today."""
        line = self.line
        day = self.date + datetime.timedelta(line.supply.order_days[0])
        why = "is closed" if line.schedule.is_closed(0) else "takes no order today"
        return f"The supplier {why}. It can next be ordered on {WEEKDAYS[day.weekday()]} {day}."

    @property
    def weekly_demand(self) -> float | None:
        """The forecast, over the lead time and the next quarter."""
        return self.valuation.demand / self.weeks_a_period if self.valuation else None

    def cover(self, units: float) -> float | None:
        """The weeks that `units` last."""
        return max(units, 0.0) / self.weekly_demand if self.weekly_demand else None

    def loss(self, instead_of: float) -> float | None:
        """What its quantity is expected to cost against another, if money can be put on it."""
        if not (self.valuation and self.line.unit_cost):
            return None
        return float(self.valuation.gain(instead_of) - self.valuation.gain(self.quantity))

    def more_short(self, instead_of: float) -> float:
        """The further units that it leaves short against another, before the next delivery."""
        if not self.valuation:
            return 0.0
        return float(self.valuation.shortage(self.quantity) - self.valuation.shortage(instead_of))

    @property
    def reason(self) -> str:
        """Why this quantity, in a sentence or two."""
        if self.cause is Cause.BUYER:
            is_advised = self.valuation or self.wanted
            advice = f"; the advice was {number(self.wanted, 9)}" if is_advised else ""
            return f"Set by hand{advice}."
        if self.line.stock.hold:
            return self.why_held
        if self.error:
            return "Not planned: see what needs attention."
        why = self._why_changed() if self.quantity != self.wanted else self._why_wanted()
        why = f"{why} {self.rests_on}".rstrip()
        if inherited := self.line.inherited:
            return f"{why} Stock includes {number(inherited, 9)} of what it replaces."
        return why

    @property
    def why_held(self) -> str:
        """Empty unless the line is on hold."""
        hold, successor = self.line.stock.hold, self.line.stock.replaced_by or "another item"
        return _HOLDS[hold].format(successor=successor) if hold else ""

    @property
    def why_shut_out(self) -> str:
        """For a line that `is_shut_out`."""
        least, most = least_order(self.line), self.line.stock.max_stock or 0.0
        if self.limits.ceiling:
            fault = f"last {span(self.cover(least) or math.inf)}"
        else:
            fault = f"pass the maximum stock of {number(most, 9)}"
        return f"The least order, {number(least, 9)}, would {fault}."

    @property
    def rests_on(self) -> str:
        """What a line with a guess has its demand from."""
        if not (self.line.guess and self.valuation):
            return ""
        guess, weight = self.line.guess.in_words, self.valuation.stand_in_weight
        if weight >= 0.995:
            return f"Demand rests on {guess}."
        if weight < 0.005:
            return f"Its own sales have taken over from {guess}."
        return f"Demand rests {weight:.0%} on {guess}, and the rest on its own sales."

    def _why_changed(self) -> str:
        wanted, terms = number(self.wanted, 9), self.terms
        minimums = Size(0.0, terms.minimum_packs, terms.minimum_units)
        counts = [in_measure(minimums, name) for name, n in minimums._asdict().items() if n]
        minimum = "the supplier's minimum"
        minimum += f" of {' and '.join(counts)}" if counts else ""
        if self.quantity > self.wanted:
            if counts and terms.minimum:
                minimum += f" and a value of {terms.minimum:,.2f}"
            aims = {minimum: terms.minimum or counts, "free freight": terms.free_from}
            reached = " or ".join(aim for aim, threshold in aims.items() if threshold)
            return (
                f"Raised from {wanted} to reach {reached}." if reached else f"Raised from {wanted}."
            )
        if self.cause is Cause.BUDGET:
            return f"Cut from {wanted} to keep to the budget."
        if self.quantity:
            return f"Cut from {wanted}, as the supplier's order adds up better so."
        aim = f" for its minimum of {' and '.join(counts)}" if counts else ""
        return f"{wanted} would do, but waits until the supplier's order is large enough{aim}."

    def _why_wanted(self) -> str:
        if not self.valuation:
            need = "No sales to go by."
        elif self.valuation.is_idle:
            need = "Customers are waiting." if self.needed else "No sale in the last year."
        elif self.valuation.silence and self.valuation.silence.stops_orders and not self.needed:
            need = f"No sale for {span(self.valuation.silent_weeks)}."
        else:
            need = self._need()
        return " ".join(filter(None, [need, self._limit(), self._cycle(), *self._effects()]))

    def _effects(self) -> list[Message]:
        """The first holidays and events that change demand before the next order could come."""
        days = self.days_to_cover
        effects = self.valuation.effects if self.valuation else ()
        return [
            each
            for each in effects
            if (datetime.date.fromisoformat(each.facts["first"]) - self.date).days < days
            and not Effects.not_learnt.made(each)
        ][:_MOST_EFFECTS]

    def _need(self) -> str:
        line, position, weeks = self.line, self.position, self.cover(self.sellable)
        held = "Stock and open orders last" if line.on_order else "Stock lasts"
        if position <= 0:
            start = "Customers are waiting" if position < 0 else "Out of stock"
        else:
            start = f"{held} {span(math.inf if weeks is None else weeks)}"
            start += ", as the rest will expire" if self.sellable < 0.9 * position else ""
        if not line.can_order:
            return f"{start}."
        if not self.needed:
            is_plain = (
                position > 0 or self.quantity or (self.valuation and self.valuation.is_capped)
            )
            return f"{start}." if is_plain else f"{start}, but the target needs no order yet."
        if not (line.lead_days and self.quantity):
            return f"{start}."
        is_long = (weeks or 0) > 2 * self.days_to_cover / 7
        varies = " on average, but sales vary" if is_long else ""
        return f"{start}{varies}; delivery takes {self._lead_time()}."

    def _lead_time(self) -> str:
        first, last = self.line.supply.lead_days[0], self.line.supply.lead_days[-1]
        return f"{first} to {last} days" if first < last else span(self.line.lead_days / 7)

    def _cycle(self) -> str:
        """Said only where the next order is not a period away."""
        schedule, following = self.line.schedule, self.line.supply.order_days[1]
        if not self.quantity or abs(following - 7 * self.weeks_a_period) < self.weeks_a_period:
            return ""
        is_closed = any(map(schedule.is_closed, range(following))) if schedule.closures else False
        why = "The supplier closes, so the" if is_closed else "The"
        return f"{why} next order is on {self.day(following)}."

    def _limit(self) -> str:
        line, stock, valuation = self.line, self.line.stock, self.valuation
        if not line.can_order:
            return self.next_order
        if self.is_shut_out:
            return self.why_shut_out
        is_low = self.position + self.wanted < (stock.min_stock or -math.inf)
        if self.wanted < self.needed or (is_low and self.wanted == self.limits.ceiling):
            return f"The maximum stock of {number(stock.max_stock or 0.0, 9)} allows no more."
        if self.wanted > self.needed:
            return f"This keeps the minimum stock of {number(stock.min_stock or 0.0, 9)}."
        if not valuation or valuation.is_idle:
            return ""
        if valuation.is_capped:
            return f"The target would take over {MOST_YEARS} years' sales, and is not met."
        is_least = (
            line.pack_size < line.min_order <= self.quantity < line.min_order + line.pack_size
        )
        return "This is the least order." if is_least else ""


def in_measure(size: Size, measure: str) -> str:
    """One of an order's measures, with its unit."""
    words = {
        "value": f"{size.value:,.2f}",
        "packs": f"{number(size.packs, 9)} pack{plural(size.packs)}",
        "units": quantity(size.units, digits=9),
    }
    return words[measure]


def span(weeks: float) -> str:
    """A length of time as a buyer would say it."""
    if weeks > 2 * _WEEKS_A_YEAR:
        return (
            "over ten years" if weeks > 10 * _WEEKS_A_YEAR else f"{weeks / _WEEKS_A_YEAR:.0f} years"
        )
    if weeks >= 1.95:
        return f"{number(weeks, 2)} weeks"
    return counted(days, "day") if (days := round(7 * weeks)) else "less than a day"
