"""Solve a problem under each way of pricing and sourcing."""

from collections.abc import Iterator

from forebuy.errors import InputError
from forebuy.messages import Mention, Message, Text
from forebuy.messages.studies import CompareStrategy
from forebuy.model import Problem
from forebuy.scenario import Scenario
from forebuy.solver import solve
from forebuy.studies.compare.result import PRICE_RULES, Comparison, Pricing, Strategy
from forebuy.studies.compare.rivals import Rivals
from forebuy.studies.compare.stickiness import paces
from forebuy.studies.effort import Yardstick
from forebuy.studies.strategies import PriceRule, Sourcing
from forebuy.studies.subject import checked_number, unpack
from forebuy.summary import Progress
from forebuy.tolerance import DEFAULT_TOLERANCE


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
    own = solve(problem, tolerance)
    rivals, warnings = Rivals(Yardstick(own), given), (*warnings, *own.warnings)
    sourcings = list(reversed(rivals.variants))
    wanted: list[tuple[Pricing, Sourcing]] = [(rivals.own.pricing, each) for each in sourcings]
    for rule in PRICE_RULES:
        if rule in given or problem.price_is_free:
            wanted += [(rule, each) for each in (sourcings if rule == "static" else sourcings[:1])]

    strategies: list[Strategy] = []
    for kind in wanted:
        label = Strategy(*kind).label
        try:
            strategies.append(rivals.solve(*kind))
        except InputError as refusal:
            strategies.append(Strategy(*kind))
            warnings += (CompareStrategy.no_figure(strategy=label, reason=refusal.text),)
        else:
            best = rivals.optima[kind]
            if not best.policy.converged and best.error_estimate > 2 * own.allowed_error:
                warnings += (CompareStrategy.misses_tolerance(strategy=label),)
        if progress:
            progress(len(strategies), len(wanted))
    untimed, refusals = rivals.untimed()
    warnings += (*_static_out_of_range(strategies, problem), *refusals)
    return Comparison(problem, tuple(strategies), warnings, paces(problem, own), untimed)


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
    if not problem.price_is_free:
        return
    own = strategies[0]
    static = next(s for s in strategies if (s.pricing, s.sourcing) == ("static", own.sourcing))
    low, high = map(float, problem.price_bounds(problem.cost_now))
    if static.profit - own.profit > static.error_estimate + own.error_estimate:
        if problem.price and (problem.price.step or problem.price.max_change is not None):
            yield CompareStrategy.static_escapes_steps()
        else:
            yield CompareStrategy.static_escapes_range()
    elif static.setting < low or static.setting > high:
        yield CompareStrategy.static_outside_range(low=low, high=high)
