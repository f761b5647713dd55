"""The advice on the last year's real sales, beside the spreadsheet rule."""

from __future__ import annotations

from dataclasses import replace

from forebuy.messages import joined
from forebuy.present.charts.real_sales import charts
from forebuy.present.report.page import Section
from forebuy.studies.effort import SCAN_TOLERANCE
from forebuy.studies.outlook import lumpy_features
from forebuy.studies.plan import Plan
from forebuy.studies.real_sales import SalesBacktest, backtest_sales


def section(plan: Plan) -> Section:
    """The replay of a plan whose scenario has sales."""
    assert plan.scenario is not None
    command = "forebuy backtest SCENARIO --real-sales"
    if not lumpy_features(plan.scenario.problem) or plan.scenario.problem.demand.whole_units:
        return evidence(backtest_sales(plan.scenario), "The advice was", command)
    # Lots and fixed costs make each period's solve slow, and fine grids seldom move such an order.
    result = backtest_sales(plan.scenario, tolerance=SCAN_TOLERANCE)
    return evidence(result, "The advice was", f"{command} --tolerance {SCAN_TOLERANCE:g}")


def evidence(result: SalesBacktest, subject: str, command: str) -> Section:
    """A replay as a part of another report. `subject` starts the sentence that introduces it."""
    whole = result.summary()
    lead_in = f"{subject} replayed over the {result.span}, and met the sales that really came."
    summary = replace(
        whole,
        paragraphs=[joined([lead_in, *whole.paragraphs[:-1]]), *whole.paragraphs[-1:]],
        warnings=[*whole.warnings, *result.alarms],
        notes=[*whole.notes, f"For the details, run: {command}"],
    )
    return Section(summary, list(charts(result).values())[:2], findings=result.finding)
