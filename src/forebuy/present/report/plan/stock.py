"""The stock until the orders have arrived."""

from __future__ import annotations

from forebuy.present.charts.stock import stock_chart
from forebuy.present.report.page import Section
from forebuy.studies.plan import Plan
from forebuy.summary import Summary


def section(plan: Plan) -> Section:
    """The fan. Its figures stand at the top of the report."""
    return Section(Summary(""), [stock_chart(plan)])
