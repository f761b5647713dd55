"""What may happen if the plan is followed."""

from __future__ import annotations

from forebuy.errors import InputError
from forebuy.model import Problem
from forebuy.present.charts.simulate import charts
from forebuy.present.labels import Labels
from forebuy.present.report.page import Section
from forebuy.studies.plan import Plan
from forebuy.studies.simulate import Simulation, simulate
from forebuy.studies.subject import profit_basis
from forebuy.summary import Fact, Summary, percent

_PATHS = 4000


def problem_from_today(plan: Plan) -> Problem:
    """The plan's problem, for a study that starts in period 0."""
    if period := plan.situation.period:
        raise InputError(f"it runs from today, and this plan is for period {period}")
    return plan.situation.problem


def section(plan: Plan) -> Section:
    """The spread of the outcome, and stock and price over time."""
    problem, tolerance = problem_from_today(plan), plan.policy.tolerance
    # A policy that came ready made starts from the state that it was solved for, not this one.
    subject = plan.policy if plan.was_solved else problem
    simulation = simulate(subject, paths=_PATHS, tolerance=tolerance)
    drawn = charts(simulation)
    shown = [drawn[name] for name in ("spread", "stock", "price") if name in drawn]
    if "price" not in drawn and "orders" in drawn:
        shown.append(drawn["orders"])
    labels = Labels.of(problem)
    if "spread" not in drawn:
        sentence = f"The simulated futures show no spread in the {labels.outcome}."
        return Section(Summary("", (), [sentence], simulation.warnings), shown)
    notes = [f"From {_PATHS:,} simulated futures. {profit_basis(problem)}"]
    return Section(
        Summary("", _facts(simulation, labels), (), simulation.warnings, (), notes), shown
    )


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
