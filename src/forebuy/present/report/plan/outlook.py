"""What lies ahead: the stock until the orders have arrived, and the cost."""

from __future__ import annotations

from forebuy.present.charts.plan import cost_outlook, outlook_charts
from forebuy.present.charts.stock import stock_chart
from forebuy.present.labels import Labels
from forebuy.present.report.page import Section
from forebuy.studies.plan import Plan
from forebuy.summary import Summary


def stock_section(plan: Plan) -> Section:
    """The stock's fan chart. Its figures stand at the top of the report."""
    return Section(Summary(""), [stock_chart(plan)])


def cost_section(plan: Plan) -> Section:
    """The cost's fan chart, and where it ends."""
    labels, fan = Labels.of(plan.situation.problem), cost_outlook(plan)
    drawn = list(outlook_charts(plan).values())
    if not drawn:
        return Section.saying(f"The cost is taken to stay at {labels.money(fan.mean[0])}.")
    when, expected = labels.periods(len(fan.mean) - 1), labels.money(fan.mean[-1])
    sentence = (
        f"The cost is taken as known in advance. In {when} it is {expected}."
        if fan.is_certain
        else f"In {when} the cost is expected to be {expected}. In 9 futures out of 10 it is "
        f"{labels.money(fan.p05[-1], fan.p95[-1])}."
    )
    return Section(Summary("", paragraphs=[sentence]), drawn)
