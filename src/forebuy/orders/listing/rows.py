"""One line of the list: its quantity, what follows from that, and why."""

from __future__ import annotations

import datetime
import math
from dataclasses import dataclass
from enum import Enum

from forebuy.files.buying.suppliers import Terms
from forebuy.messages.figures import number
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.inputs.lines import Line
from forebuy.orders.inputs.settings import MOST_YEARS
from forebuy.orders.items.advice import Advice

_WEEKS_A_YEAR = 52


class Cause(Enum):
    """Who settled a quantity."""

    ITEM, SUPPLIER, BUDGET, BUYER = range(4)


@dataclass(frozen=True, eq=False)
class Row:
    """A `line` has `advice`, an `error`, or no sales. With no budget it would order `unlimited`."""

    line: Line
    advice: Advice | None
    error: str
    terms: Terms
    date: datetime.date
    weeks_a_period: float
    quantity: float
    unlimited: float
    cause: Cause = Cause.ITEM

    @classmethod
    def of(cls, line: Line, exports: Exports, advice: Advice | None, error: str) -> Row:
        """The row with the item's own choice."""
        terms = exports.terms.get(line.supplier.casefold(), Terms())
        weeks, own = exports.settings.days_a_period / 7, advice.wanted if advice else 0.0
        return cls(line, advice, line.stock.fault or error, terms, exports.date, weeks, own, own)

    @property
    def supplier(self) -> str:
        """The key of its supplier's terms."""
        return self.line.supplier.casefold()

    @property
    def wanted(self) -> float:
        """What the item alone would order."""
        return self.advice.wanted if self.advice else 0.0

    def value_of(self, quantity: float) -> float | None:
        """The invoice for `quantity`, or None if it is not 0 and no cost is known."""
        if not (cost := self.line.unit_cost):
            return None if quantity else 0.0
        return round(
            float(self.advice.at("values", quantity)) if self.advice else quantity * cost, 6
        )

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
        wait = datetime.timedelta(math.ceil(self.line.lead_days - 1e-9)) if self.quantity else None
        return None if wait is None else self.date + wait

    @property
    def weekly_demand(self) -> float | None:
        """The forecast, over the lead time and the next quarter."""
        return self.advice.demand / self.weeks_a_period if self.advice else None

    def cover(self, units: float) -> float | None:
        """The weeks that `units` last."""
        return max(units, 0.0) / self.weekly_demand if self.weekly_demand else None

    def loss(self, instead_of: float) -> float | None:
        """What its quantity is expected to cost against another, if money can be put on it."""
        if not (self.advice and self.line.unit_cost):
            return None
        return float(self.advice.at("gains", instead_of) - self.advice.at("gains", self.quantity))

    def more_short(self, instead_of: float) -> float:
        """The further units that it leaves short against another, in the period of its arrival."""
        if not self.advice:
            return 0.0
        return float(self.advice.at("shorts", self.quantity) - self.advice.at("shorts", instead_of))

    @property
    def reason(self) -> str:
        """Why this quantity, in a sentence or two."""
        advice, wanted = self.advice, number(self.wanted, 9)
        if self.cause is Cause.BUYER:
            return f"Set by hand; the advice was {wanted}." if advice else "Set by hand."
        if not advice:
            return "Not planned: see what needs attention." if self.error else "No sales to go by."
        if self.quantity > self.wanted:
            aims = {
                "the supplier's minimum": self.terms.minimum,
                "free freight": self.terms.free_from,
            }
            reached = " or ".join(aim for aim, threshold in aims.items() if threshold)
            return f"Raised from {wanted}" + f" to reach {reached}" * bool(reached) + "."
        if self.quantity < self.wanted and self.cause is Cause.BUDGET:
            return f"Cut from {wanted} to keep to the budget."
        if self.quantity < self.wanted:
            if self.quantity:
                return f"Cut from {wanted}, as the supplier's order adds up better so."
            return f"{wanted} would do, but waits until the supplier's order is large enough."
        if advice.idle:
            return "Customers are waiting." if self.quantity else "No sale in the last year."
        return self._need() + self._limit()

    def _need(self) -> str:
        line, lead = self.line, span(self.line.lead_days / 7)
        held = "Stock and open orders last" if any(line.coming) else "Stock lasts"
        if line.position <= 0:
            start = "Customers are waiting" if line.position < 0 else "Out of stock"
        else:
            start = f"{held} {span(self.cover(line.position) or math.inf)}"
        if not self.quantity:
            is_plain = line.position > 0 or (self.advice and self.advice.is_capped)
            return f"{start}." if is_plain else f"{start}, but the target needs no order yet."
        if not line.lead_days:
            return f"{start}."
        is_long = (self.cover(line.position) or 0) > 2 * (line.lead_days / 7 + self.weeks_a_period)
        return f"{start}{' on average, but sales vary' * is_long}; delivery takes {lead}."

    def _limit(self) -> str:
        line = self.line
        if self.advice and self.advice.is_capped:
            return f" The target would take over {MOST_YEARS} years' sales, and is not met."
        is_least = (
            line.pack_size < line.min_order <= self.quantity < line.min_order + line.pack_size
        )
        return " This is the least order." * is_least


def span(weeks: float) -> str:
    """A length of time as a buyer would say it."""
    if weeks > 2 * _WEEKS_A_YEAR:
        return (
            "over ten years" if weeks > 10 * _WEEKS_A_YEAR else f"{weeks / _WEEKS_A_YEAR:.0f} years"
        )
    count, unit = (round(7 * weeks), "day") if weeks < 1.95 else (number(weeks, 2), "week")
    return f"{count} {unit}{'s' * (count != 1)}" if count else "less than a day"
