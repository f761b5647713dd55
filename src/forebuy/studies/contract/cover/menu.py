"""From no cover to full cover, measured out of sample: on draws that no search has seen."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from forebuy.evaluate.worlds import walk
from forebuy.model import Array, Problem
from forebuy.solver import Policy, solve_like
from forebuy.studies.contract.cover.futures import ScheduleSample
from forebuy.studies.contract.cover.search import CautiousSearch
from forebuy.studies.contract.offer import Offer
from forebuy.studies.outlook import expected_costs
from forebuy.studies.roughly import follow_roughly, sample_paths

PATHS = 4_000
SLUMP = 0.2
MENU_CAUTION = 0.5
NO_COVER, FULL_COVER, CAUTIOUS, ADVISED = "No cover", "Full cover", "Cautious", "Advised"
_SHARES = {"A third": 1 / 3, "Two thirds": 2 / 3}
_SEED = 3
# Ten times as many move the worst 5% by far less than its sampling error.
_COST_GROUPS = 24
_SLUMP_PATHS = 500
# Where prices follow the cost by less, a wider risk comes from uncertain demand.
_LEAST_HEDGE = 0.2
_MOST_PATH_PERIODS = 1_000_000
_DEMAND_SIZES = ("intercept", "slope", "scale", "mean")


@dataclass(frozen=True, eq=False)
class Option:
    """A schedule, its `share` of the need, its `mean` profit, and `worst`, its CVaR at 5%."""

    name: str
    quantities: Array
    share: float
    mean: float
    worst: float
    worst_standard_error: float


@dataclass(frozen=True)
class Slump:
    """If demand stays a `share` below the forecast, with the `option` of that name signed.

    `surplus` is the further stock at the end, and `loss` the profit given up, against no cover.
    """

    option: str
    share: float
    surplus: float
    loss: float


@dataclass(frozen=True, eq=False)
class Cover:
    """The `options` in the order of their cover, and what a slump would do.

    `pass_on` is how far the selling price moves when the cost moves by one. `sampling_error` is
    how far two means may differ by chance, which is 0 unless the policies are near-best.
    """

    options: Mapping[str, Option]
    need: Array
    paths: int
    pass_on: float
    slump: Slump | None
    sampling_error: float

    @property
    def is_hedged_already(self) -> bool:
        """Whether prices follow the cost so far that full cover widens the risk."""
        none, full = self.options[NO_COVER], self.options[FULL_COVER]
        doubt = 2 * math.hypot(none.worst_standard_error, full.worst_standard_error)
        is_wider = full.mean - full.worst > none.mean - none.worst + doubt
        return self.pass_on >= _LEAST_HEDGE and is_wider

    def to_dict(self) -> dict[str, Any]:
        """The `cover` of `--json`."""
        return {
            "menu": [
                asdict(option) | {"quantities": option.quantities.tolist()}
                for option in self.options.values()
            ],
            "need": self.need.tolist(),
            "paths": self.paths,
            "hedged_already": self.is_hedged_already,
            "slump": self.slump and asdict(self.slump),
        }


def cover_menu(search: CautiousSearch, without: Policy, advised: Policy | None) -> Cover:
    """No cover, full cover and steps between; then the `advised` policy, or else a cautious one."""
    offer, need = search.offer, search.need
    paths = min(PATHS, _MOST_PATH_PERIODS // offer.length)
    policies = {(0.0,) * offer.length: without}
    measured: dict[Policy, tuple[float, float]] = {}
    pass_on = 0.0

    def solved(schedule: Array) -> Policy:
        if tuple(schedule) not in policies:
            covered = offer.with_deliveries(schedule)
            policies[tuple(schedule)] = solve_like(without, covered, own_grids=True)
        return policies[tuple(schedule)]

    shares = {NO_COVER: 0.0, **_SHARES, FULL_COVER: 1.0}
    named = {name: solved(offer.allowed(share * need)) for name, share in shares.items()}
    if advised is None:
        named[CAUTIOUS] = solved(search.quick(MENU_CAUTION).best())
    else:
        named[ADVISED] = policies.setdefault(tuple(offer.schedule_of(advised)), advised)
    options = []
    for name, policy in named.items():
        if policy not in measured:
            steps = sample_paths(policy, paths, offer.length, _SEED, _COST_GROUPS)
            sample = ScheduleSample(offer, policy, list(steps))
            measured[policy] = sample.cvar, float(sample.deviations.std() / math.sqrt(paths))
            pass_on = _pass_through(sample) if policy is without else pass_on
        schedule = offer.schedule_of(policy)
        share = float(schedule.sum() / need.sum()) if need.any() else 0.0
        options.append(Option(name, schedule, share, policy.expected_profit, *measured[policy]))
    options.sort(key=lambda option: round(option.share, 6))
    chosen = list(named)[-1]
    chosen = FULL_COVER if named[chosen] is without else chosen
    slump = _slump(offer, without, named[chosen], chosen) if need.any() else None
    error = 0.0 if without.optimal else 2 * without.error_estimate
    return Cover({option.name: option for option in options}, need, paths, pass_on, slump, error)


def _pass_through(sample: ScheduleSample) -> float:
    """The least-squares slope of the price on the cost, within periods."""
    costs, prices = (
        np.array(rows) - np.mean(rows, axis=1, keepdims=True)
        for rows in zip(*((s.cost, s.choice.price) for s in sample.steps), strict=True)
    )
    moved = float((costs**2).sum())
    return round(float((costs * prices).sum()) / moved, 2) if moved > 1e-18 else 0.0


def _slump(offer: Offer, without: Policy, covered: Policy, name: str) -> Slump:
    """Both policies expect the usual demand, and learn of the slump only through their stock."""
    stocks, profits = [], []
    for policy in (without, covered):
        world = _with_less_demand(policy.problem)
        steps = list(walk(world, follow_roughly(policy), _SLUMP_PATHS, offer.length, _SEED))
        stocks.append(np.maximum(steps[-1].accounts.next_inventory, 0).mean())
        profits.append(ScheduleSample(offer, policy, steps).profits)
    costs = np.array([step.cost for step in steps])
    # The costs' sampling error is known, and no part of a slump.
    bias = costs.mean(axis=1) - expected_costs(without.problem, offer.length - 1)
    loss = np.mean(profits[0] - profits[1]) + (offer.weights * offer.schedule_of(covered)) @ bias
    return Slump(name, SLUMP, float(stocks[1] - stocks[0]), float(loss))


def _with_less_demand(problem: Problem) -> Problem:
    sizes = {
        key: (np.asarray(value) * (1 - SLUMP)).tolist()
        for key, value in problem.demand
        if key in _DEMAND_SIZES
    }
    return problem.replace(demand=problem.demand.replace(**sizes))
