"""The plan against strategies that give up one freedom each."""

from __future__ import annotations

from forebuy.errors import InputError
from forebuy.model import Problem
from forebuy.present.charts.compare import charts
from forebuy.present.labels import Labels
from forebuy.present.report.page import Section
from forebuy.present.report.plan.futures import problem_from_today
from forebuy.solver import solve
from forebuy.studies.compare.result import Comparison, Pricing, Strategy
from forebuy.studies.plan import Plan
from forebuy.studies.price_changes import after_fees
from forebuy.studies.strategies import PriceRule, best_price_rule, sourcing_variants
from forebuy.studies.subject import profit_basis
from forebuy.summary import Summary


def section(plan: Plan) -> Section:
    """The plan's lead over each strategy. `forebuy compare` also gives up two freedoms at once."""
    problem, tolerance = problem_from_today(plan), plan.policy.tolerance
    *single, (sourcing, _) = sourcing_variants(problem).items()
    pricing: Pricing = "dynamic" if problem.price_is_free else "stated"
    strategies = [Strategy(pricing, sourcing, plan.expected_profit, plan.policy.error_estimate)]
    notes = [profit_basis(problem)]
    for one, variant in single:
        try:
            policy = solve(variant, tolerance)
            strategies.append(Strategy(pricing, one, policy.expected_profit, policy.error_estimate))
        except InputError as refusal:
            notes.append(f"{Strategy(pricing, one).label} has no figure: {refusal.cause}.")
    for rule in _price_rules(problem):
        try:
            best = best_price_rule(problem, rule, tolerance, plan.policy.allowed_error)
            figures = after_fees(problem, best.policy, best.error_estimate)
            strategies.append(Strategy(rule, sourcing, *figures))
        except InputError as refusal:
            notes.append(f"{Strategy(rule, sourcing).label} has no figure: {refusal.cause}.")
    if len(notes) == len(strategies) == 1:
        return Section.saying(
            "There is no simpler strategy to compare with: this scenario has no price to choose "
            "and no second way to order."
        )
    drawn = charts(Comparison(problem, tuple(strategies), ()))
    sentence = _lead_in(problem)
    if not drawn:
        names = "; ".join(strategy.label.lower() for strategy in strategies[1:])
        sentence = f"These simpler strategies do as well, within the solver's error: {names}."
    paragraphs = [sentence] if len(strategies) > 1 else []
    return Section(Summary("", (), paragraphs, notes=notes), list(drawn.values()))


def _price_rules(problem: Problem) -> tuple[PriceRule, ...]:
    """Where the market's prices follow the cost, nobody would keep one price."""
    if not problem.price_is_free:
        return ()
    return ("markup", "margin") if problem.demand.pass_through else ("static", "markup", "margin")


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
