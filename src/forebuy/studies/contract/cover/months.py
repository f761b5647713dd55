"""A schedule as a buyer places it: by contract month, with the price and the sum of each."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from forebuy.model import Array
from forebuy.model.timing import date_after
from forebuy.studies.contract.offer import Offer
from forebuy.studies.subject import period_name

if TYPE_CHECKING:
    from forebuy.scenario.quotes.path import QuotedPath


@dataclass(frozen=True)
class Month:
    """What is fixed under one `contract`, whose `quote` is in the quotes' own unit.

    `unit_cost` is the buyer's own mean price on the invoices, and `value` their sum. The goods
    arrive in `periods`.
    """

    contract: str
    quote: float | None
    lots: int | None
    quantity: float
    unit_cost: float
    value: float
    periods: tuple[int, ...]


def by_month(offer: Offer, schedule: Array, quotes: QuotedPath | None) -> tuple[Month, ...]:
    """At quotes, by the contract of each order. At any other prices, by the month of delivery."""
    problem, invoices = offer.without, offer.invoices(schedule)

    def contract(period: int) -> tuple[str, float | None]:
        if offer.priced and quotes:
            # The quotes' path starts in period 1.
            quote = quotes.contracts[period - problem.quickest_lead_time - 1]
            assert quote is not None
            return quote.name, quote.price
        if problem.now.date is None or problem.period not in ("day", "week"):
            return period_name(problem, period), None
        return f"{date_after(problem.date, period, problem.period):%b %Y}", None

    months = []
    for (name, quote), group in groupby(np.flatnonzero(schedule).tolist(), contract):
        periods = list(group)
        amount, value = float(schedule[periods].sum()), float(invoices[periods].sum())
        lots = round(amount / offer.lots.size) if offer.lots else None
        months.append(Month(name, quote, lots, amount, value / amount, value, tuple(periods)))
    return tuple(months)
