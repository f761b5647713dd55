"""What the quotes say of storing, and what fixing prices at them would do for the budget."""

from __future__ import annotations

from forebuy.messages import Mention, Text
from forebuy.present.charts.contract import cover_chart
from forebuy.present.report.page import Section
from forebuy.present.report.plan.futures import policy_from_today
from forebuy.studies.contract.cover import words
from forebuy.studies.contract.run import cover_at_the_path
from forebuy.studies.plan import Plan, ahead
from forebuy.summary import Summary


def section(plan: Plan) -> Section:
    """The menu of `forebuy contract`, for a plan that has an expected path."""
    problem, tables = plan.situation.problem, ahead.tables(plan.situation, plan.ahead)
    if problem.contract is not None:
        study = Mention("command", "contract")
        sentence = Text("The plan takes its contract as signed. ", study, " weighs other amounts.")
        return Section(Summary("", paragraphs=[sentence], tables=tables))
    quotes = plan.scenario.quotes if plan.scenario else None
    cover, warnings = cover_at_the_path(policy_from_today(plan), quotes)
    summary = Summary(
        "",
        words.facts(problem, cover, None),
        words.paragraphs(problem, cover),
        warnings,
        [words.menu_table(problem, cover), *tables],
        ["The plan above fixes nothing. For the amounts by period, run: forebuy contract SCENARIO"],
    )
    return Section(summary, [cover_chart(problem, cover)])
