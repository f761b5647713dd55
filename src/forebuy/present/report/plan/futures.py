"""What may happen if the plan is followed, and what fixing prices would do for the budget."""

import math

from forebuy.errors import InputError
from forebuy.messages import Mention, Text
from forebuy.messages.figures import percent
from forebuy.model import Problem
from forebuy.present.charts.contract import cover_chart
from forebuy.present.charts.plan import cost_outlook, outlook_charts, sales_charts, stock_chart
from forebuy.present.charts.simulate import charts
from forebuy.present.labels import Labels
from forebuy.present.report.page import Section
from forebuy.solver import Policy, solve
from forebuy.studies.contract.cover import words
from forebuy.studies.contract.run import cover_at_the_path
from forebuy.studies.plan import Plan, ahead
from forebuy.studies.simulate import Simulation
from forebuy.studies.simulate.run import simulate_roughly
from forebuy.studies.subject import profit_basis
from forebuy.summary import Fact, Summary

FILL_RATE = "Expected fill rate"
RANGE = "Range of outcomes"
_PATHS = 4000
_WORTH_A_WORD = 0.01


def policy_from_today(plan: Plan) -> Policy:
    """The plan's policy, for a study that starts from its state in period 0."""
    if period := plan.situation.period:
        raise InputError(f"it runs from today, and this plan is for period {period}")
    # A policy that came ready made starts from the state that it was solved for, not this one.
    return plan.policy if plan.was_solved else solve(plan.situation.problem, plan.policy.tolerance)


def span(problem: Problem) -> str:
    """The time that a profit or a gain covers."""
    if problem.maximises_average:
        return f"a {problem.period or 'period'}"
    return f"in {Labels.of(problem).periods(problem.periods)}" if problem.periods else "in all time"


def section(plan: Plan) -> Section:
    """The spread of the outcome, and stock and price over time."""
    problem, simulation = plan.situation.problem, simulate_roughly(policy_from_today(plan), _PATHS)
    drawn = charts(simulation)
    shown = [drawn[name] for name in ("spread", "stock", "price") if name in drawn]
    if "price" not in drawn and "orders" in drawn:
        shown.append(drawn["orders"])
    labels = Labels.of(problem)
    findings = [_fill_rate(simulation), _range(simulation, labels)]
    if "spread" not in drawn:
        sentence = f"The simulated futures show no spread in the {labels.outcome}."
        return Section(Summary("", (), [sentence], simulation.warnings), shown, findings)
    notes = [f"From {_PATHS:,} simulated futures. {profit_basis(problem)}"]
    summary = Summary("", _facts(simulation, labels), (), simulation.warnings, (), notes)
    return Section(summary, shown, findings)


def _fill_rate(simulation: Simulation) -> Fact:
    outcome, target = simulation.outcome, simulation.problem.stock.fill_rate
    if math.isnan(outcome.fill_rate):
        return Fact(FILL_RATE, "no demand")
    overall, later = percent(outcome.fill_rate), percent(outcome.fill_rate_after_lead_time)
    notes = ["of demand met at once"]
    if later != overall and not math.isnan(outcome.fill_rate_after_lead_time):
        notes.append(f"{later} once new orders can arrive")
    notes += [f"the target is {percent(target)}"] if target else []
    return Fact(FILL_RATE, overall, "; ".join(notes))


def _range(simulation: Simulation, labels: Labels) -> Fact:
    outcome = simulation.outcome
    low, high = sorted(labels.sign * outcome.quantiles[name] for name in ("p05", "p95"))
    note = f"the {labels.outcome} {span(simulation.problem)}, in 9 futures out of 10"
    if labels.sells and outcome.chance_of_loss >= _WORTH_A_WORD:
        note += f"; a loss in {percent(outcome.chance_of_loss, 0)} of all"
    is_sure = labels.roughly(low) == labels.roughly(high)
    return Fact(RANGE, labels.roughly(high) if is_sure else labels.roughly(low, high), note)


def _facts(simulation: Simulation, labels: Labels) -> list[Fact]:
    def amounts(*profits: float) -> str:
        return labels.roughly(*sorted(labels.sign * profit for profit in profits))

    outcome, levels = simulation.outcome, simulation.outcome.quantiles
    likely = f"9 futures in 10: {amounts(levels['p05'], levels['p95'])}"
    loss = Fact("Chance of a loss", percent(outcome.chance_of_loss))
    return [
        Fact(f"Typical {labels.outcome}", amounts(levels["p50"]), likely),
        Fact("If things go badly", amounts(outcome.worst_5_percent), "the mean of the worst 5%"),
        *([loss] if labels.sells else []),
        Fact("Demand met at once", percent(outcome.fill_rate)),
    ]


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
