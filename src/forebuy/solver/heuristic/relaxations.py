"""Relaxations without lead times, whose exact values say what stock is worth when it arrives.

In a relaxation, costs and orders keep their dates, and demand comes earlier by the lead time. It
keeps the speculation, the batches, the prices and the end of the horizon. Its goods keep, and
`shelf_life.py` makes up for that.
"""

import math
from typing import Any, NamedTuple, TypeVar

import numpy as np

from forebuy.model import Channel, ConstantCost, Forward, Problem, Spot
from forebuy.model.base import Part
from forebuy.model.supply import ChannelName
from forebuy.model.timing import MAX_HORIZON
from forebuy.solver.exact.accuracy.refinement import Solution, refine
from forebuy.solver.exact.stages.cost_lattice import likely_costs
from forebuy.solver.exact.stages.discrete_noise import NoiseDiscretiser
from forebuy.solver.heuristic.shelf_life import within_shelf_life
from forebuy.solver.states import Region

_RELAXATION_TOLERANCE = 2e-3

_Part = TypeVar("_Part", bound=Part)


class ChannelRole(NamedTuple):
    """A channel, its lead time, and the relaxation from which its orders are read."""

    channel: ChannelName
    lead_time: int
    relaxation: Problem


Roles = tuple[ChannelRole | None, ChannelRole | None]
Solutions = tuple[Solution | None, ...]


def roles(problem: Problem) -> Roles:
    """The quick channel and the slow one. A single channel counts as slow if it has a lead time."""
    leads = {name: getattr(problem.lead_times, name) for name in problem.open_channels}
    end = problem.periods or math.inf
    names = [name for name in leads if problem.periods_to_arrival(name) < end]
    slow = names.pop() if names and leads[names[-1]] else None
    quick = names.pop() if names else None

    def role(name: ChannelName | None, shift: int) -> ChannelRole | None:
        if name is None:
            return None
        day = problem.delivery_day
        early = 1 - day.share if getattr(day, name) else 0.0
        relaxation = _shifted(problem, leads[name] + shift, early, quick, slow)
        return ChannelRole(name, leads[name], within_shelf_life(relaxation, problem))

    return role(quick, 0), role(slow, -1)


def solve_relaxations(
    problem: Problem, both: Roles, tolerance: float, costs: tuple[float, float] | None = None
) -> Solutions:
    """Each role's relaxation, solved on a grid that holds its lead time's safety stock."""
    (typical, sd), costs = NoiseDiscretiser(problem).typical, costs or likely_costs(problem)

    def solve(role: ChannelRole) -> Solution:
        region = Region(0.0, 2 * typical + 4 * sd * math.sqrt(role.lead_time), *costs)
        return refine(
            role.relaxation, max(tolerance, _RELAXATION_TOLERANCE), region, is_relaxation=True
        )

    return tuple(role and solve(role) for role in both)


def _shifted(
    problem: Problem, shift: int, early: float, quick: ChannelName | None, slow: ChannelName | None
) -> Problem:
    """`problem` with demand `shift` periods earlier, `quick` as spot and `slow` as pre-order.

    If goods come `early`, by that share of a period, its periods run from delivery to delivery,
    and the last order has one of its own.
    """
    periods = problem.periods and min(problem.periods - shift + bool(early), MAX_HORIZON)
    leads = problem.lead_times
    changes: dict[str, Any] = {"horizon": periods or "endless", "forward": None}
    changes["now"] = problem.now.replace(
        inventory=0.0, by_age=None, on_order=None, cost=problem.cost_now
    )
    for name in ("cost", "demand", "price", "stock", "contract"):
        if (part := getattr(problem, name)) is not None:
            later = {"cost": 0, "contract": shift}.get(name, shift - early)
            changes[name] = _moved(part, later, periods)
    changes["stock"] = changes["stock"].replace(shelf_life=None)
    if periods and problem.periods and isinstance(problem.cost, ConstantCost):
        # It ends sooner, and a dearer period there must not make its last stock worth more.
        own, real = (problem.cost.expected_next(0.0, end - 1) for end in (periods, problem.periods))
        share = float(real / own) if real < own else 1.0
        changes["end"] = problem.end.replace(salvage_ratio=share * problem.end.salvage_ratio)
    changes["spot"] = Spot(enabled=False)
    if quick:
        changes["spot"] = _channel(problem, problem.spot, shift - leads.spot, periods)
    if slow:
        lead_time = getattr(leads, slow)
        terms = dict(_channel(problem, problem.open_channels[slow], shift + 1 - lead_time, periods))
        # The real order is paid for earlier than the relaxation's pre-order.
        paid = problem.discount_factor ** (1 - lead_time + (leads.spot if quick else 0))
        forward = Forward(**terms)
        if (price := forward.price) is not None:
            changes["forward"] = forward.replace(price=lambda cost: paid * price(cost))
        else:
            changes["forward"] = forward.replace(
                cost_ratio=paid * forward.cost_ratio, premium=paid * forward.premium
            )
    return problem.replace(**changes)


def _channel(problem: Problem, channel: Channel, later: int, periods: int | None) -> Channel:
    opening = channel.open and np.roll(channel.opening(problem.date.weekday()), -later).tolist()
    moved = _moved(channel, later, periods)
    return moved.replace(lead_time=None, lead_time_samples=None, open=opening)


def _moved(part: _Part, later: float, periods: int | None) -> _Part:
    """`part` with each list by period starting that much `later`. A fraction blends two entries."""
    changes: dict[str, Any] = {}
    for key in part.per_period_lengths():
        value = getattr(part, name := key.partition(".")[0])
        if isinstance(value, Part):
            changes[name] = _moved(value, later, periods)
        else:
            places = np.clip(np.arange(periods or 1) + later, 0, len(value) - 1)
            if later % 1:
                changes[name] = np.interp(places, np.arange(len(value)), value).tolist()
            else:
                changes[name] = [value[int(place)] for place in places]
    return part.replace(**changes) if changes else part
