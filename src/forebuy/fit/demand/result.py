"""What a demand fit found."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from forebuy.fit.estimate import Estimate, estimates_table
from forebuy.fit.periods import date_text
from forebuy.model import Demand, Period, Price
from forebuy.summary import Fact, Result, Summary, Table, number, percent

FIXED_PRICE_OFFER = 'Purchases can still be planned at a fixed price, with curve = "fixed".'


@dataclass(frozen=True, eq=False, repr=False)
class DemandFit(Result):
    """A `demand` curve for a plan whose period 0 is `start`, and the `price` range it holds for.

    If the sales support no curve, `no_curve` says why, `demand` is fixed and `price` is the last
    one seen. `method` is "plain", "instrumented" or "pass-through"; `instrument_strength` is the
    cost's first-stage F statistic. `frame` has each period's quantity, price, cost and fitted mean.
    """

    demand: Demand
    price: Price | None
    period: Period | None
    start: pd.Timestamp | int
    estimates: tuple[Estimate, ...]
    frame: pd.DataFrame
    reason: str
    no_curve: str
    method: str
    instrument_strength: float | None
    held_out_errors: dict[str, float]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def estimate(self, name: str) -> Estimate:
        """The estimate with this name."""
        return {estimate.name: estimate for estimate in self.estimates}[name]

    def summary(self) -> Summary:
        first, last = map(date_text, self.frame.index[[0, -1]])
        curve = "none" if self.no_curve else self.demand.curve
        facts = [
            Fact("Demand curve", curve, "demand is taken as fixed" if self.no_curve else ""),
            Fact("Sales", f"{len(self.frame):,} {self.period or 'period'}s", f"{first} to {last}"),
            *self._price_facts(),
            Fact("Plan starts", date_text(self.start)),
        ]
        tables = [estimates_table("Fitted demand", self.estimates)]
        if len(self.held_out_errors) > 1:
            rows = [(name, percent(error, 2)) for name, error in self.held_out_errors.items()]
            tables.append(Table("Curves on held-out periods", ("Curve", "Typical miss"), rows))
        paragraphs = [self.reason] if self.reason else []
        return Summary("Demand", facts, paragraphs, self.warnings, tables, self.notes)

    def to_dict(self) -> dict[str, Any]:
        return {
            "curve": None if self.no_curve else self.demand.curve,
            "no_curve": self.no_curve or None,
            "reason": self.reason,
            "method": self.method,
            "instrument_strength": self.instrument_strength,
            "period": self.period,
            "periods": len(self.frame),
            "start": date_text(self.start),
            "demand": self.demand.model_dump(mode="json", exclude_none=True),
            "price": self.price and self.price.model_dump(exclude_none=True),
            "estimates": [asdict(estimate) for estimate in self.estimates],
            "held_out_errors": self.held_out_errors,
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def _price_facts(self) -> list[Fact]:
        price = self.price
        if price is None:
            return []
        if price.fixed is not None:
            return [Fact("Price", number(price.fixed), "the last one seen")]
        low, high = (number(end) for _, end in price if end is not None)
        if price.min is not None:
            return [Fact("Price range", f"{low} to {high}", "the prices seen")]
        return [
            Fact("Margin range", f"{low} to {high}", "over the cost, as far as the sales reach")
        ]
