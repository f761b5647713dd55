"""The first sheet: what is being approved, what it costs, its risk and its gain."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from forebuy.model.timing import date_after
from forebuy.present.report.page import Section
from forebuy.studies.plan import Plan, supply_words
from forebuy.studies.plan.orders import Order
from forebuy.studies.plan.situation import Situation
from forebuy.summary import Fact, Summary, Table

REASONS = "Why this plan"
# The lines of warnings that fit on a sheet of A4 or Letter under the most that can stand above.
_LINES, _LETTERS_IN_A_LINE = 15, 90
_RISKS = ("On order", "Chance of running out")
_SAID_ON_THE_SHEET = ("Buy now", "Pre-order", "Charge", "Order value", "Date", "Fill rate", *_RISKS)


def sections(plan: Plan, findings: Sequence[Fact], warnings: Sequence[str]) -> list[Section]:
    """The sheet with the other parts' `findings`, then the reasons and any warnings left over."""
    now, whole = plan.situation, plan.summary()
    by_label = {fact.label: fact for fact in whole.facts}
    spend = Fact("Total to spend", now.money(now.order_value), by_label["Order value"].note)
    facts = [by_label["Date"], spend]
    facts += [by_label["Charge"]] if now.problem.price is not None else []
    facts += [*findings, *(by_label[label] for label in _RISKS if label in by_label)]
    lines = accumulate(len(text) // _LETTERS_IN_A_LINE + 2 for text in warnings)
    fitting = sum(count <= _LINES for count in lines)
    shown, later = list(warnings[:fitting]), warnings[fitting:]
    if later:
        shown.append(f"Read the {len(later)} more under “{REASONS}” before you approve.")
    sheet = Summary(whole.title, facts, (), shown, [_orders(now)])
    rest = [each for each in whole.facts if each.label not in _SAID_ON_THE_SHEET]
    reasons = Summary(REASONS, rest, whole.paragraphs, later)
    return [Section(sheet, is_approval=True), Section(reasons)]


def _orders(now: Situation) -> Table:
    header = ["Order", "Quantity", "Unit cost", "Value", "Arrives"]
    rows = [
        _row(now, label, order)
        for label, order in zip(("Buy now", "Pre-order"), now.orders, strict=True)
        if order.channel in now.problem.open_channels
    ]
    table = Table("What to order", header, rows or [["Nothing", "", "", "", "no way to order"]])
    if delivery := now.problem.delivery(now.period):
        note = f"The contract also delivers {now.quantity(delivery)}, which is not in the total."
        return replace(table, note=note)
    return table


def _row(now: Situation, label: str, order: Order) -> list[str]:
    if order.arrives is None or not order.amount:
        return [label, "nothing", "", "", order.why_closed]
    problem, arrival = now.problem, supply_words.when(now, order.arrives)
    if problem.period and order.lead_time <= 1:
        arrival += f" ({date_after(problem.date, order.arrives, problem.period)})"
    cost, value = now.money(order.unit_cost), now.money(order.value)
    return [label, now.quantity(order.amount), cost, value, arrival]
