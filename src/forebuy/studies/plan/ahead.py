"""Forward buying on an expected path: the cost of carry, and what is locked in or a bet."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from forebuy.messages.figures import number
from forebuy.studies.outlook import expected_costs, has_expected_path
from forebuy.studies.plan.parts import order_parts, reasons_to_store
from forebuy.studies.plan.situation import Situation
from forebuy.studies.subject import period_name
from forebuy.summary import Table

if TYPE_CHECKING:
    from forebuy.scenario.quotes.path import QuotedPath

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Later:
    """A later period's `cost`, and the one at which buying today and storing would break even.

    `quote` and `break_even_quote` are the same in the quotes' own terms, or None past the last.
    `bought_ahead` is the part of today's spot order that this period will use.
    """

    period: int
    cost: float
    break_even: float
    quote: float | None
    break_even_quote: float | None
    is_interpolated: bool
    bought_ahead: float

    @property
    def cheaper(self) -> str:
        """Which way costs less: "store" or "deliver"."""
        return "store" if self.break_even < self.cost * (1 - _ROUNDING) else "deliver"


@dataclass(frozen=True)
class Ahead:
    """The `later` periods. Of what is bought for them, some is `locked_in` and some a `bet`.

    `locked_gain` is what storing saves against fixing the same amounts at the quotes.
    """

    later: tuple[Later, ...]
    locked_in: float
    locked_gain: float
    bet: float

    def to_dict(self) -> dict[str, Any]:
        """The `ahead` of `--json`."""
        rows = [asdict(each) | {"cheaper": each.cheaper} for each in self.later]
        return asdict(self) | {"later": rows}


def looking_ahead(now: Situation, quotes: QuotedPath | None) -> Ahead | None:
    """None unless this is today's plan for a cost with an expected path."""
    problem, lead = now.problem, now.problem.quickest_lead_time
    count = (problem.periods or 0) - 1 - lead
    if not has_expected_path(problem) or now.period or count < 1:
        return None
    costs = expected_costs(problem, count + lead)
    weights = problem.discount_factor ** np.arange(count + lead + 1)
    held = [weights[t] * problem.stock.holding(costs[t], t) for t in range(lead, count + lead)]
    break_even = (now.cost + np.cumsum(held)) / weights[1 : count + 1]
    later, left = [], order_parts(now).for_later
    # What is in store already serves the nearest periods.
    stored = max(now.on_hand - now.decision.expected_demand, 0.0) if left and not lead else 0.0
    for period, even in enumerate(break_even.tolist(), start=1):
        cost, used_in = float(costs[period]), period + lead
        need = float(problem.demand.mean_at(problem.list_price(cost, used_in), cost, used_in))
        share = min(max(need - stored, 0.0), left)
        stored, left = max(stored - need, 0.0), left - share
        later.append(Later(period, cost, even, *_in_quotes(quotes, period, cost, even), share))
    pays = [each for each in later if each.cheaper == "store"]
    sure = [each for each in pays if each.quote is not None]
    locked = sum(each.bought_ahead for each in sure)
    gain = sum(weights[s.period] * s.bought_ahead * (s.cost - s.break_even) for s in sure)
    # Where lots or fees also call for stock, only what the path rewards counts as a bet.
    rewarded = sum(each.bought_ahead for each in pays)
    on_the_path = order_parts(now).for_later if reasons_to_store(now) == ["rise"] else rewarded
    return Ahead(tuple(later), float(locked), float(gain), float(max(on_the_path - locked, 0.0)))


def sentence(now: Situation, ahead: Ahead | None) -> str:
    """How much of what is bought ahead is sure to pay."""
    if ahead is None:
        return ""
    parts = []
    if now.counts(ahead.locked_in):
        parts.append(
            f"Of what is bought ahead, {now.quantity(ahead.locked_in)} can be locked in: storing "
            f"costs {now.money(ahead.locked_gain)} less than fixing the same at the quotes, if you "
            "use it as planned. Against buying at the spot cost later, either may win."
        )
    if now.counts(ahead.bet):
        which = f"The other {number(ahead.bet)} is"
        which = which if parts else f"The {now.quantity(ahead.bet)} bought ahead for a rise is"
        parts.append(f"{which} a bet: no quote pays for storing it, and the cost may fall.")
    return " ".join(parts)


def tables(now: Situation, ahead: Ahead | None) -> list[Table]:
    """A row for each run of later periods with one price and one verdict, shown by its last."""
    if ahead is None:
        return []
    is_quoted = any(each.quote is not None for each in ahead.later)
    other = "order for delivery" if is_quoted else "buy then"
    rows, start = [], 0
    for at, each in enumerate(ahead.later):
        if at + 1 < len(ahead.later) and _alike(each, ahead.later[at + 1]):
            continue
        names = dict.fromkeys(period_name(now.problem, ahead.later[i].period) for i in (start, at))
        quotes, verdict, start = ["none", ""] if is_quoted else [], "buy then", at + 1
        if each.quote is not None and each.break_even_quote is not None:
            mark, verdict = "~" if each.is_interpolated else "", other
            quotes = [mark + number(each.quote, 5), number(each.break_even_quote, 5)]
        costs = now.money(each.cost), now.money(each.break_even)
        verdict = "store" if each.cheaper == "store" else verdict
        rows.append([" to ".join(names), *quotes, *costs, verdict])
    quoted = ["Quote", "Break-even quote"] if is_quoted else []
    header = ["Period", *quoted, "Your cost", "Stored", "Cheaper"]
    note = (
        "Stored is today's cost with storage and interest until then, or until the end of a run "
        "of periods. Storing is cheaper when the cost is above it, as far as there is room."
    )
    if any(each.is_interpolated for each in ahead.later):
        note += " A ~ marks a price between two quotes."
    return [Table(f"Store now, or {other}?", header, rows, note)]


def _in_quotes(
    quotes: QuotedPath | None, period: int, cost: float, even: float
) -> tuple[float | None, float | None, bool]:
    if quotes is None or not quotes.within[period - 1]:
        return None, None, False
    quote = (quotes.expected[period - 1] - quotes.gap) / quotes.scale
    return quote, quote + (even - cost) / quotes.scale, not quotes.quoted[period - 1]


def _alike(one: Later, other: Later) -> bool:
    """Weeks within one month's quote, or the flat end of the path."""
    same_source = (one.quote is None) == (other.quote is None)
    same_cost = abs(one.cost - other.cost) <= _ROUNDING * one.cost
    return same_source and same_cost and one.cheaper == other.cheaper
