"""What the quotes say of storing, and what fixing prices at them would do for the budget."""

from __future__ import annotations

from forebuy.present.charts.contract import cover_chart
from forebuy.present.report.page import Section
from forebuy.solver import solve
from forebuy.studies.contract.cover import words
from forebuy.studies.contract.quoted import cover_at_the_path
from forebuy.studies.plan import Plan, ahead
from forebuy.summary import Summary


def section(plan: Plan) -> Section:
    """The menu of `forebuy contract`, for a plan that has an expected path."""
    problem, tables = plan.situation.problem, ahead.tables(plan.situation, plan.ahead)
    if problem.contract is not None:
        sentence = "The plan takes its contract as signed. `forebuy contract` weighs other amounts."
        return Section(Summary("", paragraphs=[sentence], tables=tables))
    quotes = plan.scenario.quotes if plan.scenario else None
    own = plan.policy if plan.was_solved else solve(problem, plan.policy.tolerance)
    cover, warnings = cover_at_the_path(own, quotes)
    summary = Summary(
        "",
        words.facts(problem, cover, None),
        words.paragraphs(problem, cover),
        warnings,
        [words.menu_table(problem, cover), *tables],
        ["The plan above fixes nothing. For the amounts by period, run: forebuy contract SCENARIO"],
    )
    return Section(summary, [cover_chart(problem, cover)])
