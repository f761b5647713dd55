"""Solve a problem under each way of pricing and sourcing."""

from collections.abc import Iterator
from contextlib import closing

from forebuy.errors import InputError
from forebuy.evaluate.rollout import reported
from forebuy.messages import Mention, Message, Text
from forebuy.messages.studies import CompareStrategy
from forebuy.model import Problem
from forebuy.scenario import Scenario
from forebuy.solver import Policy, solve
from forebuy.studies.compare.result import PRICE_RULES, Comparison, Strategy
from forebuy.studies.compare.rivals import Kind, Rivals
from forebuy.studies.compare.stickiness import paces
from forebuy.studies.strategies import PriceRule
from forebuy.studies.subject import checked_number, unpack
from forebuy.summary import Progress
from forebuy.tolerance import DEFAULT_TOLERANCE

_MOSTLY = 0.5


def compare(
    subject: Scenario | Problem,
    *,
    static_price: float | None = None,
    markup: float | None = None,
    margin: float | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    progress: Progress | None = None,
) -> Comparison:
    """The profit with a dynamic or a static price, on either channel or both, and with cost-plus.

    A `static_price`, `markup` (0.3 for 30%) or `margin` that is not given is optimised.
    """
    problem, warnings = unpack(subject)
    given = _given_rules(problem, static_price, markup, margin)
    return _comparison(solve(problem, tolerance), given, warnings, progress)


def essentials(problem: Problem, tolerance: float) -> Comparison:
    """The rows of `compare` that its gain in all rests on, with the very same figures."""
    return _comparison(solve(problem, tolerance), {}, (), None, is_whole=False)


def _comparison(
    own: Policy,
    given: dict[PriceRule, float],
    warnings: tuple[Message, ...],
    progress: Progress | None,
    is_whole: bool = True,
) -> Comparison:
    problem, rivals = own.problem, Rivals(own, given)
    both, *singles = reversed(rivals.variants)
    wanted: list[Kind] = [(rivals.own.pricing, s) for s in (both, *singles)]
    essential = wanted[1:] + [(rule, both) for rule in _likely_rules(problem)]
    for rule in PRICE_RULES:
        if rule in given or problem.price_is_free:
            wanted += [
                (rule, each) for each in (both, *singles) if rule == "static" or each == both
            ]
    wanted = wanted if is_whole else wanted[:1] + essential
    # One more step stands for the habits, the routine and the paces.
    steps = len(wanted) + 1
    with closing(rivals.strategies(wanted)) as measured:
        strategies = list(reported(measured, steps, progress))
    habits = rivals.untimed()
    simpler = [each for each in strategies if (each.pricing, each.sourcing) in essential]
    routine = rivals.routine([*simpler, *habits])
    found = paces(rivals.contest) if is_whole else ()
    if progress:
        progress(steps, steps)
    warnings += (*own.warnings, *rivals.warnings, *_static_out_of_range(strategies, problem))
    return Comparison(problem, tuple(strategies), warnings, found, habits, routine)


def _likely_rules(problem: Problem) -> tuple[PriceRule, ...]:
    """Where the market's prices follow the cost and changes are free, nobody keeps one price."""
    if not problem.price_is_free:
        return ()
    follows = problem.demand.pass_through >= _MOSTLY and not problem.price_is_sticky
    return ("markup", "margin") if follows else tuple(PRICE_RULES)


def _given_rules(
    problem: Problem, static_price: float | None, markup: float | None, margin: float | None
) -> dict[PriceRule, float]:
    given = {}
    rules = (("static_price", static_price, 0), ("markup", markup, 0), ("margin", margin, -1e30))
    for rule, (key, value, least) in zip(PRICE_RULES, rules, strict=True):
        if value is None:
            continue
        if problem.price is None:
            remedy = Text("Leave this out, or add a ", Mention("table", "price"), " table.")
            raise InputError("the scenario sells nothing, so it has no price", remedy, key)
        given[rule] = checked_number(value, key, least)
    return given


def _static_out_of_range(strategies: list[Strategy], problem: Problem) -> Iterator[Message]:
    """A static price is the one rule that may leave the scenario's range, and so may win."""
    own = strategies[0]
    static = next((s for s in strategies if s.pricing == "static"), None)
    if static is None or not problem.price_is_free:
        return
    low, high = map(float, problem.price_bounds(problem.cost_now))
    if static.profit - own.profit > static.error_estimate + own.error_estimate:
        if problem.price and (problem.price.step or problem.price.max_change is not None):
            yield CompareStrategy.static_escapes_steps()
        else:
            yield CompareStrategy.static_escapes_range()
    elif static.setting < low or static.setting > high:
        yield CompareStrategy.static_outside_range(low=low, high=high)
