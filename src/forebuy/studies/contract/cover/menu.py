"""From no cover to full cover, measured out of sample: on draws that no search has seen."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from forebuy.evaluate.worlds import walk
from forebuy.model import Array, Problem
from forebuy.model.own_curve import demand_of
from forebuy.solver import Policy
from forebuy.studies.contract.cover.futures import ScheduleSample
from forebuy.studies.contract.cover.months import Month, by_month
from forebuy.studies.contract.offer import Offer
from forebuy.studies.contract.worth import Worths
from forebuy.studies.gain import controlled_mean, cost_surprises
from forebuy.studies.roughly import follow_roughly, sample_paths
from forebuy.studies.threads import in_threads

if TYPE_CHECKING:
    from forebuy.scenario.quotes.path import QuotedPath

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
_DEMAND_SIZES = ("intercept", "slope", "scale", "mean", "ceiling")


@dataclass(frozen=True, eq=False)
class Option:
    """A schedule, its `share` of the need, its `mean` profit, and `worst`, its CVaR at 5%.

    It lowers the mean by `cost`, to within `error_estimate`. `spot_order` is today's with it.
    """

    name: str
    quantities: Array
    share: float
    mean: float
    worst: float
    worst_standard_error: float
    cost: float
    error_estimate: float
    spot_order: float


@dataclass(frozen=True)
class Slump:
    """If demand stays a `share` below the forecast, with the `option` of that name signed.

    `surplus` is the further stock at the end, and `loss` the profit given up, against no cover.
    """

    option: str
    share: float
    surplus: float
    loss: float
    error_estimate: float


@dataclass(frozen=True, eq=False)
class Cover:
    """The `options` in the order of their cover, and what a slump would do.

    `pass_on` is how far the selling price moves when the cost moves by one. `months` lays out the
    option that was searched for.
    """

    options: Mapping[str, Option]
    need: Array
    paths: int
    pass_on: float
    slump: Slump | None
    months: tuple[Month, ...]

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
            "months": [asdict(month) | {"periods": [*month.periods]} for month in self.months],
            "need": self.need.tolist(),
            "paths": self.paths,
            "hedged_already": self.is_hedged_already,
            "slump": self.slump and asdict(self.slump),
        }


def cover_menu(
    worths: Worths, need: Array, name: str, chosen: Array, quotes: QuotedPath | None
) -> Cover:
    """No cover, full cover and steps between; then the `chosen` schedule, under `name`."""
    offer, without = worths.offer, worths.without
    paths = min(PATHS, _MOST_PATH_PERIODS // offer.length)
    schedules = _steps(offer, need) | {name: chosen}
    distinct = {tuple(schedule): schedule for schedule in schedules.values()}

    def sampled(schedule: Array) -> tuple[Policy, float, float, float]:
        policy = worths.policy(schedule)
        steps = sample_paths(policy, paths, offer.length, _SEED, _COST_GROUPS)
        sample = ScheduleSample(offer, policy, list(steps))
        noise = float(sample.deviations.std() / math.sqrt(paths))
        return policy, sample.risk, noise, _pass_through(sample) if policy is without else 0.0

    risks = dict(zip(distinct, in_threads(sampled, distinct.values()), strict=True))
    options, pass_on = [], risks[tuple(schedules[NO_COVER])][-1]
    for label, schedule in schedules.items():
        policy, risk, noise, _ = risks[tuple(schedule)]
        found = worths.of(policy)
        share = float(schedule.sum() / need.sum()) if need.any() else 0.0
        figures = found.profit, found.profit - risk, noise, 0.0 - found.worth, found.error_estimate
        options.append(Option(label, schedule, share, *figures, float(policy.decide().spot_order)))
    options.sort(key=lambda option: round(option.share, 6))
    at_risk = (name, chosen) if chosen.any() else (FULL_COVER, need)
    slump = _slump(offer, without, worths.policy(at_risk[1]), at_risk[0]) if need.any() else None
    menu = {option.name: option for option in options}
    return Cover(menu, need, paths, pass_on, slump, by_month(offer, chosen, quotes))


def _steps(offer: Offer, need: Array) -> dict[str, Array]:
    """Shares of the need. One that whole lots make the same as another is left out."""
    steps = {NO_COVER: 0 * need, FULL_COVER: need}
    for name, share in _SHARES.items():
        schedule = offer.allowed(share * need)
        if offer.lots:
            schedule = offer.lots.nearest(share * need, offer.limits, offer.lots.usual)
        if not offer.lots or not any(np.array_equal(schedule, each) for each in steps.values()):
            steps[name] = schedule
    return steps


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
    surprises = cost_surprises(without.problem, _SLUMP_PATHS, _SEED)
    loss, noise = controlled_mean(profits[0] - profits[1], surprises)
    return Slump(
        name, SLUMP, float(stocks[1] - stocks[0]), loss, 2 * noise + without.error_estimate
    )


def _with_less_demand(problem: Problem) -> Problem:
    changes = {
        key: (np.asarray(value) * (1 - SLUMP)).tolist()
        for key, value in problem.demand
        if key in _DEMAND_SIZES and value is not None
    }
    if callable(curve := problem.demand.curve):
        changes["curve"] = lambda price: (1 - SLUMP) * demand_of(curve, price)
    return problem.replace(demand=problem.demand.replace(**changes))
