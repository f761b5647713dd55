"""The first sheet: what is being approved, what it costs, its risk and its gain."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from forebuy.messages.studies import ReportPart
from forebuy.present.report.page import Section
from forebuy.studies.plan import Plan, supply_words
from forebuy.studies.plan.orders import Order
from forebuy.studies.plan.situation import Situation
from forebuy.summary import Fact, Summary, Table

REASONS = "Why this plan"
_RISKS = ("on_order", "running_out", "overflow", "waste")
# The lines that are left for warnings on a sheet of A4 or Letter, if all else is at its longest.
_LINES, _LETTERS_IN_A_LINE = 15, 90


def sections(plan: Plan, findings: Sequence[Fact], warnings: Sequence[str]) -> list[Section]:
    """The sheet with the other parts' `findings`, then the reasons and any warnings left over."""
    now, whole, rest = plan.situation, plan.summary(), dict(plan.headlines)
    del rest["spot_order"], rest["forward_order"]
    rest.pop("fill_rate", None)  # The findings have it.
    facts = [rest.pop("date"), replace(rest.pop("order_value"), label="Total to spend")]
    price = rest.pop("price")
    facts += [price] if now.problem.price is not None else []
    risks = [rest.pop(key) for key in _RISKS if key in rest]
    facts += [*findings, *risks]
    lines = accumulate(len(text) // _LETTERS_IN_A_LINE + 2 for text in warnings)
    fitting = sum(count <= _LINES for count in lines)
    shown, later = list(warnings[:fitting]), warnings[fitting:]
    if later:
        shown.append(ReportPart.more_warnings(count=len(later), title=REASONS))
    sheet = Summary(whole.title, facts, (), shown, [_orders(now)])
    reasons = Summary(REASONS, list(rest.values()), whole.paragraphs, later)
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
    arrival = supply_words.arrival(now, order, dated_from=0)
    cost, value = now.money(order.unit_cost), now.money(order.value)
    return [label, now.quantity(order.amount), cost, value, arrival]
