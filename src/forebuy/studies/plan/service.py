"""The service that a plan expects, and what its target costs."""

import math
from collections.abc import Iterator
from typing import Any

from forebuy.messages import Message
from forebuy.messages.figures import known_money, money, number, percent
from forebuy.messages.plan import PlanShortage
from forebuy.studies.plan.situation import Situation
from forebuy.summary import Fact

_NAMES = {"fill_rate": "fill rate", "service_level": "service level"}
_CLEARLY_ABOVE = 0.005


def figures(now: Situation) -> dict[str, Any]:
    """The keys of `plan --json`."""
    target, service = now.policy.target, now.policy.service
    more = target.next_point_cost if target else math.nan
    return {
        "fill_rate": float(service.fill_rate),
        "service_level": float(service.service_level),
        "target_reached": target and bool(target.reached),
        "implied_shortage_cost": target and float(target.shortage_cost),
        "next_point_cost": None if math.isnan(more) else float(more),
    }


def facts(now: Situation) -> dict[str, Fact]:
    """The fill rate, and the service level too if that is the target."""
    problem, first = now.policy.problem, now.policy.problem.quickest_lead_time
    if first >= (problem.periods or math.inf):
        return {}
    span = f", from {now.period_word} {first} on" if first and problem.periods else ""
    if now.period or problem.now != now.problem.now:
        span += ", from the start that was solved for"
    meanings = {"fill_rate": "of demand met at once"}
    if problem.stock.service_level:
        meanings["service_level"] = f"of {now.period_word}s with no shortage"
    found = {}
    for key, meaning in meanings.items():
        wanted = getattr(problem.stock, key)
        note = meaning + span + (f"; the target is {_share(wanted)}" if wanted else "")
        share = getattr(now.policy.service, key)
        found[key] = Fact(_NAMES[key].capitalize(), percent(share, _decimals(share, wanted)), note)
    return found


def sentence(now: Situation) -> str:
    """The shortage cost that the target implies, and what one point more would cost."""
    target, problem = now.policy.target, now.problem
    if target is None or not target.reached:
        return ""
    aim = f"{_NAMES[target.name]} of {_share(target.wanted)}"
    if not target.shortage_cost:
        text = f"The {aim} costs nothing: it pays to serve that well anyway."
    else:
        implied = money(target.shortage_cost, problem.currency, 3)
        harm = f"a unit that is a {now.period_word} late costs {implied}"
        if problem.loses_sales:
            beyond = " beyond the lost sale" if problem.price else ""
            harm = f"each unit short costs {implied}{beyond}"
        text = f"To meet the {aim}, the plan acts as if {harm}."
        if target.achieved > target.wanted + _CLEARLY_ABOVE:
            text += " Service moves in steps here, and the next step down would miss the target."
    if target.next_point_cost > 0:
        span = f" a {now.period_word}" if problem.maximises_average else " in all"
        # It is a product of two rough figures, and good to about a tenth.
        more = known_money(target.next_point_cost, target.next_point_cost / 10, problem.currency)
        text += f" One point more would cost about {more}{span}."
    elif math.isnan(target.next_point_cost) and target.wanted < 0.99:
        text += " One point more is out of reach."
    return text


def missed_target(now: Situation) -> Iterator[Message]:
    """A target that the limits put out of reach."""
    if now.problem.stock.target is None:
        return
    name, wanted = now.problem.stock.target
    achieved = getattr(now.policy.service, name)
    # Only a miss is worth asking for the whole target, which takes a second search.
    if achieved < wanted and (target := now.policy.target) and not target.reached:
        yield PlanShortage.target_out_of_reach(
            target=_NAMES[name],
            wanted_percent=100 * wanted,
            achieved=achieved,
            decimals=_decimals(achieved, wanted),
        )


def _share(share: float) -> str:
    return f"{number(100 * share)}%"


def _decimals(share: float, wanted: float | None) -> int:
    """Enough decimals to tell `share` from a target that it misses, and from 100%."""
    shown = round(share, 3)
    return 2 if (wanted and share < wanted <= shown) or shown == 1 > round(share, 4) else 1
