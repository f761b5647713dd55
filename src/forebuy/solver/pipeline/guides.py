"""The recursion as a guide to what stock is worth when an order arrives.

A guide is the problem with its lead times taken out: costs and orders keep their dates, and demand
comes as much earlier as the lead time. It knows about speculation, batches, prices and the end.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple, TypeVar

import numpy as np

from forebuy.model import Channel, Forward, Problem, Spot
from forebuy.model.base import Part
from forebuy.model.supply import ChannelName
from forebuy.solver.accuracy.refinement import Solution, refine
from forebuy.solver.stages.cost_lattice import likely_costs
from forebuy.solver.stages.grid import Region
from forebuy.solver.stages.scatter import NoiseLattices

_GUIDE_TOLERANCE = 2e-3

_Part = TypeVar("_Part", bound=Part)


class Role(NamedTuple):
    """A channel, its lead time, and the problem that guides it."""

    channel: ChannelName
    lead_time: int
    guide: Problem


def roles(problem: Problem) -> tuple[Role | None, Role | None]:
    """The quick channel and the slow one. One that is alone counts as slow if it takes time."""
    leads = {name: getattr(problem.lead_times, name) for name in problem.open_channels}
    leads = {name: lead for name, lead in leads.items() if lead < (problem.periods or math.inf)}
    names = list(leads)
    slow = names.pop() if names and leads[names[-1]] else None
    quick = names.pop() if names else None

    def role(name: ChannelName | None, shift: int) -> Role | None:
        return (
            Role(name, leads[name], _shifted(problem, leads[name] + shift, quick, slow))
            if name
            else None
        )

    return role(quick, 0), role(slow, -1)


def solve_guide(
    problem: Problem, role: Role, tolerance: float, costs: tuple[float, float] | None = None
) -> Solution:
    """The guide's solution, on a grid that holds the safety stock of the whole lead time."""
    typical, sd = NoiseLattices(problem).typical
    highest = 2 * typical + 4 * sd * math.sqrt(role.lead_time)
    region = Region(0.0, highest, *(costs or likely_costs(problem)))
    return refine(role.guide, max(tolerance, _GUIDE_TOLERANCE), region)


def _shifted(
    problem: Problem, shift: int, quick: ChannelName | None, slow: ChannelName | None
) -> Problem:
    periods, leads = problem.periods and problem.periods - shift, problem.lead_times
    changes: dict[str, Any] = {
        "horizon": periods or "endless",
        "spot": Spot(enabled=False),
        "forward": None,
    }
    changes["now"] = problem.now.replace(inventory=0.0, on_order=None, cost=problem.cost_now)
    for name, later in (
        ("cost", 0),
        ("demand", shift),
        ("price", shift),
        ("stock", shift),
        ("contract", shift),
    ):
        if (part := getattr(problem, name)) is not None:
            changes[name] = _moved(part, later, periods)
    if quick:
        changes["spot"] = _channel(problem, problem.spot, shift - leads.spot, periods)
    if slow:
        lead_time = getattr(leads, slow)
        terms = dict(_channel(problem, problem.open_channels[slow], shift + 1 - lead_time, periods))
        # It is paid for earlier than the guide thinks.
        early = problem.discount_factor ** (1 - lead_time + leads.spot * bool(quick))
        forward = Forward(**terms)
        if (price := forward.price) is not None:
            changes["forward"] = forward.replace(price=lambda cost: early * price(cost))
        else:
            changes["forward"] = forward.replace(
                cost_ratio=early * forward.cost_ratio, premium=early * forward.premium
            )
    return problem.replace(**changes)


def _channel(problem: Problem, channel: Channel, later: int, periods: int | None) -> Channel:
    opening = channel.open and np.roll(channel.opening(problem.date.weekday()), -later).tolist()
    return _moved(channel, later, periods).replace(lead_time=None, open=opening)


def _moved(part: _Part, later: int, periods: int | None) -> _Part:
    """`part` with each list by period starting that much `later`."""
    changes: dict[str, Any] = {}
    for key in part.per_period_lengths():
        value = getattr(part, name := key.partition(".")[0])
        if isinstance(value, Part):
            changes[name] = _moved(value, later, periods)
        else:
            places = np.clip(np.arange(periods or 1) + later, 0, len(value) - 1)
            changes[name] = [value[place] for place in places]
    return part.replace(**changes) if changes else part
