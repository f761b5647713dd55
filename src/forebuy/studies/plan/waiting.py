"""The periods until a new order can arrive, which only the stock and the open orders serve."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from forebuy.errors import OutOfRangeError
from forebuy.evaluate.rollout import Choice, Step
from forebuy.evaluate.state import State
from forebuy.evaluate.worlds import walk
from forebuy.model import Problem
from forebuy.solver import Decision, Policy
from forebuy.studies.roughly import follow_roughly

_PATHS = 10_000
_PRICED_PATHS = 2_000
_PATH_PERIODS = 60_000
_LONGEST_SEARCH = 370


def first_delivery(problem: Problem, period: int) -> int | None:
    """The earliest period in which an order of `period` or later can arrive, if any can."""
    end = min(problem.periods or period + 1, period + _LONGEST_SEARCH)

    def arrivals() -> Iterator[int]:
        for channel in problem.open_channels:
            for placed in range(period, end):
                if problem.order_rule(channel, placed).is_open:
                    yield placed + getattr(problem.lead_times, channel)
                    break

    return min(arrivals(), default=None)


def paths_until_delivery(
    problem: Problem, policy: Policy, state: State, decision: Decision, periods: int
) -> list[Step]:
    """The next `periods` after `decision`. Later orders count only where they move the price."""
    paths = _PRICED_PATHS if problem.price_is_free else min(_PATHS, _PATH_PERIODS // periods)
    paths = max(paths, _PRICED_PATHS)
    today = decision.spot_order, decision.forward_order, decision.price

    def choose(later: State) -> Choice:
        if later.period == state.period:
            return Choice(*(np.full(paths, value) for value in today))
        if problem.price_is_free:
            # A saved policy may not reach every future; the price then stays.
            with suppress(OutOfRangeError):
                return follow_roughly(policy)(later)
        price = np.clip(later.last_price, *problem.price_bounds(later.cost, later.period))
        return Choice(np.zeros(paths), np.zeros(paths), price)

    return list(walk(problem, choose, paths, periods, 0, state.repeated(paths)))
