"""The plan against strategies that give up one freedom each."""

from __future__ import annotations

from forebuy.errors import InputError
from forebuy.model import Problem
from forebuy.present.charts.compare import charts
from forebuy.present.labels import Labels
from forebuy.present.report.page import Section
from forebuy.present.report.plan.futures import problem_from_today, span
from forebuy.solver import Policy, solve
from forebuy.studies.compare.result import Comparison, Pricing, Strategy
from forebuy.studies.compare.routine import Routine, best_routine
from forebuy.studies.compare.run import habits
from forebuy.studies.effort import Yardstick
from forebuy.studies.plan import Plan
from forebuy.studies.plan.why import listed
from forebuy.studies.price_changes import after_fees
from forebuy.studies.search import Optimum
from forebuy.studies.strategies import PriceRule, best_price_rule, sourcing_variants
from forebuy.studies.subject import profit_basis
from forebuy.summary import Fact, Summary

GAIN = "Expected gain"


def section(plan: Plan) -> Section:
    """The plan's lead over each strategy. `forebuy compare` also gives up two freedoms at once."""
    problem = problem_from_today(plan)
    # A policy that came ready made starts from the state that it was solved for, not this one.
    own = plan.policy if plan.was_solved else solve(problem, plan.policy.tolerance)
    strategies, rules, refusals = _strategies(own)
    untimed, refused = ((), ()) if problem.price_is_free else habits(own, strategies[0])
    simpler, notes = [*strategies[1:], *untimed], [*refusals, *refused]
    routine = best_routine(own, simpler, rules)
    gain = _gain(routine, problem)
    if not simpler and not notes:
        sentence = (
            "There is no simpler strategy to compare with: this scenario has no price to choose, "
            "no second way to order and no move of the cost to buy ahead of."
        )
        return Section(Summary("", paragraphs=[sentence]), findings=[gain])
    drawn = charts(Comparison(problem, tuple(strategies), (), habits=untimed), digits=2)
    sentence = _lead_in(problem)
    if not drawn:
        names = "; ".join(strategy.label.lower() for strategy in simpler)
        sentence = f"These simpler strategies do as well, within the solver's error: {names}."
    if routine and len(routine.habits) > 1:
        sentence += " The gain on the first page is over a routine that gives them up together."
    summary = Summary("", (), [sentence] if simpler else [], notes=[profit_basis(problem), *notes])
    return Section(summary, list(drawn.values()), [gain])


def _strategies(own: Policy) -> tuple[list[Strategy], dict[PriceRule, Optimum], list[str]]:
    """The plan's strategy and the simpler ones, the searches for their prices, and refusals."""
    problem, yardstick = own.problem, Yardstick(own, rounded=True)
    *single, (sourcing, _) = sourcing_variants(problem).items()
    pricing: Pricing = "dynamic" if problem.price_is_free else "stated"
    strategies = [Strategy(pricing, sourcing, own.expected_profit, own.error_estimate)]
    rules, refusals = {}, []
    for one, variant in single:
        try:
            policy, error = yardstick.solve(variant)
            strategies.append(Strategy(pricing, one, policy.expected_profit, error))
        except InputError as refusal:
            refusals.append(f"{Strategy(pricing, one).label} has no figure: {refusal.cause}.")
    for rule in _price_rules(problem):
        try:
            best = rules[rule] = best_price_rule(problem, rule, yardstick)
            figures = after_fees(problem, best.policy, best.error_estimate)
            strategies.append(Strategy(rule, sourcing, *figures))
        except InputError as refusal:
            refusals.append(f"{Strategy(rule, sourcing).label} has no figure: {refusal.cause}.")
    return strategies, rules, refusals


def _gain(routine: Routine | None, problem: Problem) -> Fact:
    if routine is None:
        return Fact(GAIN, "none claimed", "the plan buys as needed, and sets the stock to keep")
    note = f"{span(problem)}, over the best simple routine: {listed(routine.habits)}"
    if routine.gain.value <= routine.gain.error_estimate:
        return Fact(GAIN, "nothing clear", note)
    return Fact(GAIN, Labels.of(problem).roughly(routine.gain.value, digits=2), note)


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
