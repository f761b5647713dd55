"""The policies of a simulation: Forebuy's own, and those that it is set against."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from forebuy.errors import InputError
from forebuy.evaluate.rollout import DecisionRule, follow
from forebuy.messages import Mention, Text
from forebuy.model import Problem
from forebuy.model.base import nearest_key_remedy
from forebuy.scenario import Scenario
from forebuy.solver import Policy, solve
from forebuy.studies.effort import Yardstick
from forebuy.studies.simulate.referee import from_function, refereed
from forebuy.studies.strategies import PriceRule, Sourcing, best_price_rule, sourcing_variants
from forebuy.studies.subject import unpack

OWN_NAME = "forebuy"
_CHANNELS: dict[str, Sourcing] = {"spot-only": "spot", "preorder-only": "forward"}
_RULES: dict[str, PriceRule] = {"static-price": "static", "markup": "markup", "margin": "margin"}
STRATEGIES = (*_CHANNELS, *_RULES)

Rival: TypeAlias = str | Policy | Problem | Scenario | Callable[..., Any]
Rivals: TypeAlias = Rival | Sequence[Rival] | Mapping[str, Rival]


@dataclass(frozen=True, eq=False)
class Player:
    """A named way to choose. `policy` is there if it was solved for the simulated world."""

    name: str
    choose: DecisionRule
    policy: Policy | None = None


def named_rivals(against: Rivals) -> dict[str, Rival]:
    """Each rival under its own name."""
    if isinstance(against, Mapping):
        pairs = [(str(name), rival) for name, rival in against.items()]
    else:
        listed: Any = against if isinstance(against, list | tuple) else [against]
        pairs = [(_name(rival, place), rival) for place, rival in enumerate(listed, start=1)]
    names = [OWN_NAME, *(name for name, _ in pairs)]
    for name, rival in pairs:
        if names.count(name) > 1:
            cause = f"two policies are called {name!r}"
            raise InputError(cause, "Give each once, under a name of its own.", "against")
        if isinstance(rival, str) and rival not in STRATEGIES:
            remedy = nearest_key_remedy(rival, list(STRATEGIES))
            raise InputError(f"unknown strategy {rival!r}", remedy, "against")
        if not (callable(rival) or isinstance(rival, str | Policy | Problem | Scenario)):
            remedy = "Give a strategy's name, a scenario, a problem, a policy or a function."
            raise InputError(f"a {type(rival).__name__} is not a policy", remedy, name)
    return dict(pairs)


def _name(rival: Any, place: int) -> str:
    name = rival if isinstance(rival, str) else getattr(rival, "__name__", "<lambda>")
    return f"policy {place}" if name == "<lambda>" else name


def player_for(name: str, rival: Rival, own: Policy) -> Player:
    """`rival`, ready to play in the world of `own`'s problem."""
    problem = own.problem
    if isinstance(rival, str):
        policy = _restricted(rival, own)
        # A price rule is solved with no cost of changing.
        is_same_world = not (rival in _RULES and problem.price_is_sticky)
        return Player(name, follow(policy), policy if is_same_world else None)
    if isinstance(rival, Scenario | Problem):
        rival = solve(unpack(rival)[0], own.tolerance)
    if not isinstance(rival, Policy):
        return Player(name, refereed(from_function(rival, problem, name), problem, name))
    if rival.problem.horizon != problem.horizon:
        cause = f"its horizon is {rival.problem.horizon}, but the scenario's is {problem.horizon}"
        raise InputError(cause, "Give both the same horizon.", name)
    # Its price rule is its own, and is often the very thing under test.
    return Player(name, refereed(follow(rival), problem, name, check_price=False))


def _restricted(strategy: str, own: Policy) -> Policy:
    if strategy in _RULES:
        if not own.problem.price_is_free:
            remedy = "It needs a range of prices, and demand that responds to the price."
            raise InputError(f"{strategy} has no price to choose", remedy, "against")
        return best_price_rule(own.problem, _RULES[strategy], Yardstick(own)).policy
    variant = sourcing_variants(own.problem).get(_CHANNELS[strategy])
    if variant is None:
        table = Mention("table", _CHANNELS[strategy])
        remedy = Text("Open it in the scenario's ", table, " table.")
        raise InputError(f"{strategy} needs a channel that is off", remedy, "against")
    return Yardstick(own).solve(variant)
