"""What may happen if the plan is followed, and what fixing prices would do for the budget."""

import math
from dataclasses import replace

from forebuy.errors import InputError
from forebuy.messages import Mention, Text
from forebuy.messages.figures import percent
from forebuy.model import Problem
from forebuy.present.charts.contract import cover_chart
from forebuy.present.charts.plan import cost_outlook, outlook_charts, sales_charts, stock_chart
from forebuy.present.charts.simulate import charts
from forebuy.present.labels import Labels
from forebuy.present.report.page import Section
from forebuy.solver import solve
from forebuy.studies.contract import contract
from forebuy.studies.contract.cover.menu import MENU_CAUTION
from forebuy.studies.plan import Plan, ahead
from forebuy.studies.plan import plan as plan_for
from forebuy.studies.simulate import Simulation, simulate
from forebuy.studies.subject import profit_basis, span
from forebuy.summary import Fact, Summary

FILL_RATE = "Expected fill rate"
RANGE = "Range of outcomes"
_WORTH_A_WORD = 0.01


def problem_of_today(plan: Plan) -> Problem:
    """The plan's problem, for a study that starts from its state in period 0.

    Each study solves it afresh, as its command does. A policy widens its grids when it is asked
    about far states, so the plan's own would give slightly other figures.
    """
    if period := plan.situation.period:
        raise InputError(f"it runs from today, and this plan is for period {period}")
    return plan.situation.problem


def section(plan: Plan) -> Section:
    """What `forebuy simulate` gives: the spread of the outcome, and stock and price over time."""
    problem = problem_of_today(plan)
    simulation = simulate(solve(problem, plan.policy.tolerance))
    drawn = charts(simulation)
    shown = [drawn[name] for name in ("spread", "stock", "price") if name in drawn]
    if "price" not in drawn and "orders" in drawn:
        shown.append(drawn["orders"])
    labels = Labels.of(problem)
    findings = [_fill_rate(plan, simulation), _range(simulation, labels)]
    if "spread" not in drawn:
        sentence = f"The simulated futures show no spread in the {labels.outcome}."
        return Section(Summary("", (), [sentence], simulation.warnings), shown, findings)
    notes = [
        f"From {simulation.paths:,} simulated futures. {profit_basis(problem)}",
        "For the details, run: forebuy simulate SCENARIO",
    ]
    return Section(
        Summary("", simulation.risks, (), simulation.warnings, (), notes), shown, findings
    )


def _fill_rate(plan: Plan, simulation: Simulation) -> Fact:
    """The plan's own figure. It leaves out the periods that no order can reach, so add those."""
    # A policy that came ready made knows only the service from the state that it was solved for.
    today = plan if plan.was_solved else plan_for(simulation.policy)
    overall, own = simulation.outcome.fill_rate, today.headlines.get("fill_rate")
    if math.isnan(overall):
        return Fact(FILL_RATE, "no demand")
    if own is None:
        return Fact(FILL_RATE, percent(overall), "of demand met at once")
    problem = simulation.problem
    is_partial = problem.quickest_lead_time and problem.periods and percent(overall) != own.value
    rest = f"; {percent(overall)} counted from today" if is_partial else ""
    return Fact(FILL_RATE, own.value, own.note + rest)


def _range(simulation: Simulation, labels: Labels) -> Fact:
    note = f"the {labels.outcome} {span(simulation.problem)}, in 9 futures out of 10"
    if labels.sells and (chance := simulation.outcome.chance_of_loss) >= _WORTH_A_WORD:
        note += f"; a loss in {percent(chance)} of all"
    return Fact(RANGE, simulation.likely_range, note)


def sales_section(plan: Plan) -> Section:
    """Past sales, and the forecast that the plan uses."""
    return Section(Summary(""), list(sales_charts(plan).values()))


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


def cover_section(plan: Plan) -> Section:
    """What `forebuy contract` gives, for a plan that has an expected path."""
    problem, tables = plan.situation.problem, ahead.tables(plan.situation, plan.ahead)
    if problem.contract is not None:
        study = Mention("command", "contract")
        sentence = Text("The plan takes its contract as signed. ", study, " weighs other amounts.")
        return Section(Summary("", paragraphs=[sentence], tables=tables))
    today = problem_of_today(plan)
    subject = replace(plan.scenario, problem=today, warnings=()) if plan.scenario else today
    found = contract(subject, caution=MENU_CAUTION, tolerance=plan.policy.tolerance)
    assert found.cover
    whole, command = found.summary(), f"forebuy contract SCENARIO --caution {MENU_CAUTION}"
    notes = [*found.notes, f"The plan above fixes nothing. For this part alone, run: {command}"]
    notes = [note for note in notes if note not in plan.notes]
    summary = replace(whole, tables=[*whole.tables, *tables], notes=notes)
    return Section(summary, [cover_chart(problem, found.cover)])
