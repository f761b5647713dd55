"""The plan against strategies that give up one freedom each."""

import math

from forebuy.model import Problem
from forebuy.present.charts.compare import charts
from forebuy.present.labels import Labels
from forebuy.present.report.page import Section
from forebuy.present.report.plan.futures import problem_of_today
from forebuy.studies.compare.run import essentials
from forebuy.studies.plan import Plan
from forebuy.studies.subject import profit_basis
from forebuy.summary import Summary


def section(plan: Plan) -> Section:
    """The plan's lead over each strategy. `forebuy compare` also gives up two freedoms at once."""
    problem = problem_of_today(plan)
    found = essentials(problem, plan.policy.tolerance)
    others = [*found.strategies[1:], *found.habits]
    if not others and not found.warnings:
        sentence = (
            "There is no simpler strategy to compare with: this scenario has no price to choose, "
            "no second way to order and no move of the cost to buy ahead of."
        )
        return Section.saying(sentence, [found.headline])
    drawn, sentence = charts(found), _lead_in(problem)
    names = [each.label.lower() for each in others if not math.isnan(each.profit)]
    if not drawn:
        sentence = f"These simpler strategies do as well, within the error: {'; '.join(names)}."
    if found.routine and len(found.routine.habits) > 1:
        sentence += " The gain on the first page is over a routine that gives them up together."
    notes = [profit_basis(problem), "For the details, run: forebuy compare SCENARIO"]
    summary = Summary("", (), [sentence] if names else [], found.warnings, (), notes)
    return Section(summary, list(drawn.values()), [found.headline])


def _lead_in(problem: Problem) -> str:
    sentence = (
        "Each strategy below gives up one of the plan's freedoms and does its best without it."
    )
    if problem.price_is_sticky:
        sentence += " Each pays for its changes of price."
    elif problem.price_is_free:
        period = Labels.of(problem).period
        sentence += f" A dynamic price is set anew each {period}, as the plan's is."
    return sentence
