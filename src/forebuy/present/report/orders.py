"""An order list's report: the totals, what needs attention, and a table for each supplier."""

from dataclasses import replace

from forebuy.errors import InputError
from forebuy.messages.studies import ReportPart
from forebuy.orders.listing import words
from forebuy.orders.listing.workbook import by_supplier, changes
from forebuy.orders.replay import replay_sample
from forebuy.orders.result import OrderList
from forebuy.present.charts.sales import sales_chart
from forebuy.present.report.page import Section
from forebuy.present.report.plan.past import evidence
from forebuy.summary import Summary

_ITEM = ("item", "shop", "description")
_ORDER = (
    *(*_ITEM, "quantity", "unit_cost", "value", "arrives", "covers_until", "weeks_of_cover"),
    *("expected_waste", "reason"),
)
_CHANGES = ("wanted", "quantity", "cost_of_change", "reason")
_ARITHMETIC = (
    *("expected_demand", "safety_stock", "bought_ahead", "on_hand", "on_order", "adjustment"),
    *("quantity", "adjusted_for"),
)
_MOST_ROWS, _MOST_CHARTS = 100, 20
# A line's replay takes about as long as this many lines' orders.
_LINES_FOR_ONE_SAMPLED = 15
_LAST_WEEK_ROWS = 20
_EVIDENCE = "On your real sales"


def order_sections(orders: OrderList) -> list[Section]:
    """Every order is shown. Of the other tables, the workbook has the rest."""
    whole, lines = orders.summary(), by_supplier(orders.orders)
    by_name = lines.groupby("supplier", sort=False)
    attention = words.attention_table(orders, None, _ITEM)
    changed = words.cost_changes_table(orders.cost_changes, _MOST_ROWS)
    ahead = words.buy_ahead_table(orders, _MOST_ROWS)
    parts = {each.title: [replace(each, title="")] for each in (attention, changed, ahead)}
    parts["Orders"] = [words.table(str(n or "No supplier"), own, _ORDER) for n, own in by_name]
    parts["Transfers"] = [replace(words.transfers_table(orders, None), title="")]
    largest = lines.sort_values("value", ascending=False, kind="stable")
    for title, rows, columns in (
        ("How the quantities add up", largest, _ARITHMETIC),
        ("Cut, raised or waiting", changes(orders.orders), _CHANGES),
    ):
        parts[title] = [words.table("", rows, (*_ITEM, *columns), _MOST_ROWS)]
    prices = words.prices_table(orders.prices, _MOST_ROWS, _ITEM)
    parts[prices.title] = [replace(prices, title="")]
    for each in words.last_week_tables(orders, _LAST_WEEK_ROWS, _ITEM):
        parts[each.title] = [replace(each, title="")]
    filled = [Summary(title, tables=each) for title, each in parts.items() if each and each[0].rows]
    past = _on_real_sales(orders)
    alarms = [ReportPart.warns(warning=text, title=_EVIDENCE) for text in past.summary.warnings]
    top = replace(
        whole,
        facts=[*whole.facts, *past.findings],
        warnings=[*whole.warnings, *alarms],
        tables=[words.suppliers_table(orders)] if len(orders.suppliers) else (),
        notes=(),
    )
    read = [words.accounts_table(orders.accounts)]
    basis = Summary("What was read and assumed", tables=read, notes=whole.notes)
    return [Section(top), past, *map(Section, filled), *_forecasts(orders), Section(basis)]


def _forecasts(orders: OrderList) -> list[Section]:
    """A chart for each line that has a forecast, or for the largest orders of a long list."""
    lines = orders.orders[orders.orders["weekly_demand"].notna()]
    lines = lines.sort_values(["value", "quantity"], ascending=False, kind="stable")
    drawn = [sales_chart(orders.sales_outlook(row)) for row in lines.index[:_MOST_CHARTS]]
    which = "Every line that has a forecast, the largest order first."
    if len(lines) > len(drawn):
        which = (
            f"The {len(drawn)} largest orders by value, of {len(lines):,} lines that have a "
            "forecast. The app draws any line."
        )
    return [Section(Summary("Sales and forecasts", paragraphs=[which]), drawn)] if drawn else []


def _on_real_sales(orders: OrderList) -> Section:
    whole = len(orders._exports.lines)
    try:
        result = replay_sample(orders, most=min(max(whole // _LINES_FOR_ONE_SAMPLED, 3), 20))
    except InputError as refusal:
        return Section(Summary(_EVIDENCE, paragraphs=[f"There is no replay: {refusal.cause}."]))
    count = len(result.items)
    subject = "The list was" if count == whole else f"A sample of {count} lines was"
    part = evidence(result, subject, "forebuy backtest --real-sales --sales FILE --stock FILE")
    of_sample = f"; on {count} of {whole:,} lines" if count < whole else ""
    return Section(
        replace(part.summary, title=_EVIDENCE),
        part.charts,
        [replace(fact, note=fact.note + of_sample) for fact in part.findings],
    )
