"""The advice on the last year's real sales, beside the spreadsheet rule."""

from __future__ import annotations

from dataclasses import replace

from forebuy.present.charts.real_sales import charts
from forebuy.present.report.page import Section
from forebuy.studies.plan import Plan
from forebuy.studies.real_sales import SalesBacktest, backtest_sales


def section(plan: Plan) -> Section:
    """The replay of a plan whose scenario has sales."""
    assert plan.scenario is not None
    command = "forebuy backtest SCENARIO --real-sales"
    return evidence(backtest_sales(plan.scenario), "The advice was", command)


def evidence(result: SalesBacktest, subject: str, command: str) -> Section:
    """A replay as a part of another report. `subject` starts the sentence that introduces it."""
    whole = result.summary()
    lead_in = f"{subject} replayed over the {result.span}, and met the sales that really came."
    summary = replace(
        whole,
        paragraphs=[" ".join([lead_in, *whole.paragraphs[:-1]]), *whole.paragraphs[-1:]],
        warnings=[*whole.warnings, *result.alarms],
        notes=[*whole.notes, f"For the details, run: {command}"],
    )
    return Section(summary, list(charts(result).values())[:2], findings=result.finding)
