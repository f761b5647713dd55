"""The plan against strategies that give up one freedom each."""

from forebuy.errors import InputError
from forebuy.messages import Message
from forebuy.model import Problem
from forebuy.present.charts.compare import charts
from forebuy.present.labels import Labels
from forebuy.present.report.page import Section
from forebuy.present.report.plan.futures import policy_from_today, span
from forebuy.studies.compare.result import Comparison, Pricing, Strategy
from forebuy.studies.compare.rivals import Rivals, Routine, best_routine, no_figure
from forebuy.studies.effort import Yardstick
from forebuy.studies.plan import Plan
from forebuy.studies.subject import listed, profit_basis
from forebuy.summary import Fact, Summary

GAIN = "Expected gain"


def section(plan: Plan) -> Section:
    """The plan's lead over each strategy. `forebuy compare` also gives up two freedoms at once."""
    problem = plan.situation.problem
    rivals = Rivals(Yardstick(policy_from_today(plan), rounded=True), {})
    strategies, refusals = _one_freedom_less(rivals, problem)
    untimed, refused = rivals.untimed()
    simpler, notes = [*strategies, *untimed], [*refusals, *refused]
    routine = best_routine(rivals, simpler)
    gain = _gain(routine, problem)
    if not simpler and not notes:
        sentence = (
            "There is no simpler strategy to compare with: this scenario has no price to choose, "
            "no second way to order and no move of the cost to buy ahead of."
        )
        return Section.saying(sentence, [gain])
    drawn = charts(Comparison(problem, (rivals.own, *strategies), (), habits=untimed), digits=2)
    sentence = _lead_in(problem)
    if not drawn:
        names = "; ".join(strategy.label.lower() for strategy in simpler)
        sentence = f"These simpler strategies do as well, within the solver's error: {names}."
    if routine and len(routine.habits) > 1:
        sentence += " The gain on the first page is over a routine that gives them up together."
    summary = Summary("", (), [sentence] if simpler else [], notes=[profit_basis(problem), *notes])
    return Section(summary, list(drawn.values()), [gain])


def _one_freedom_less(rivals: Rivals, problem: Problem) -> tuple[list[Strategy], list[Message]]:
    """The strategies with one channel or with a price rule, and why any has no figure."""
    own, strategies, refusals = rivals.own, [], []
    kinds = [(own.pricing, each) for each in rivals.variants if each != own.sourcing]
    for kind in (*kinds, *((rule, own.sourcing) for rule in _price_rules(problem))):
        try:
            strategies.append(rivals.solve(*kind))
        except InputError as refusal:
            refusals.append(no_figure(Strategy(*kind), refusal))
    return strategies, refusals


def _gain(routine: Routine | None, problem: Problem) -> Fact:
    if routine is None:
        return Fact(GAIN, "none claimed", "the plan buys as needed, and sets the stock to keep")
    note = f"{span(problem)}, over the best simple routine: {listed(routine.habits)}"
    if routine.gain.value <= routine.gain.error_estimate:
        return Fact(GAIN, "nothing clear", note)
    return Fact(GAIN, Labels.of(problem).roughly(routine.gain.value, digits=2), note)


def _price_rules(problem: Problem) -> tuple[Pricing, ...]:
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
