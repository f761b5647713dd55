"""What a worker finds for one line: each quantity that may be ordered, and what it is worth."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any

import numpy as np

from forebuy.catalogue.job import Job
from forebuy.evaluate.state import State
from forebuy.fit.demand import DemandFit
from forebuy.model import PERIODS_PER_YEAR, Array, Period, Problem
from forebuy.model.capacity import room_on_arrival
from forebuy.orders.inputs.settings import MOST_YEARS
from forebuy.orders.items import demand as demands
from forebuy.orders.items.outlook import Outlook
from forebuy.orders.items.scenario import item_scenario
from forebuy.solver import Decision, Policy, solve
from forebuy.studies.plan.orders import Order

_FEWER, _MORE = 32, 32
_IDLE_WEEKS, _LIFETIME_YEARS = 52, 10
_MENU = ("quantities", "values", "gains", "shorts")


@dataclass(frozen=True)
class Advice:
    """Ordering `quantities[k]` is invoiced at `values[k]`, and adds `gains[k]` to ordering nothing.

    It leaves `shorts[k]` units short in the period when it arrives. `best` is the place of the
    item's own choice, which `is_capped` if its target would take more. `demand` is a period's.
    `short` units are expected to be short before an order can come, and `excess` ones to outlast
    half a year. The last sale was `silent_weeks` ago.
    """

    quantities: list[float]
    values: list[float]
    gains: list[float]
    shorts: list[float]
    best: int
    is_capped: bool
    demand: float
    chance_short: float
    short: float
    excess: float
    periods_seen: int
    silent_weeks: float
    price: float | None
    sold_at: float | None
    new_price: float | None
    price_gain: float | None
    slips: list[str]
    warnings: list[str]

    @property
    def wanted(self) -> float:
        """The item's own choice."""
        return self.quantities[self.best]

    @property
    def idle(self) -> bool:
        """Whether it has sold nothing for a year."""
        return self.silent_weeks >= _IDLE_WEEKS

    def at(self, figure: str, quantity: Any) -> Any:
        """One of `values`, `gains` and `shorts`, also between the quantities that were tried."""
        return np.interp(quantity, self.quantities, getattr(self, figure))

    @classmethod
    def is_row(cls, row: Any) -> bool:
        """Whether `row`, read from a journal, is one that `advise` could have made."""
        if not isinstance(row, dict) or row.keys() != {each.name for each in fields(cls)}:
            return False
        menu = [row[name] for name in _MENU]
        is_menu = all(isinstance(each, list) and len(each) == len(menu[0]) for each in menu)
        return is_menu and row["best"] in range(len(menu[0]))


def advise(
    sales_period: Period,
    is_target_assumed: bool,
    job: Job,
    also: Sequence[float] = (),
    may_top_up: bool = False,
) -> dict[str, Any]:
    """The fields of the line's `Advice`, with the quantities `also` among those tried."""
    scenario, fit = item_scenario(sales_period, job)
    problem, pack = scenario.problem, job.changes["spot.lot_size"]
    policy = solve(problem, job.tolerance)
    assert job.sales is not None
    decision, silence = policy.decide(), demands.silent_weeks(job.sales, sales_period)
    outlook = Outlook(problem, decision.price)
    own = _within_reason(job, outlook, decision, silence, is_target_assumed)
    a_year = outlook.mean * outlook.periods_a_year * (may_top_up and silence < _IDLE_WEEKS)
    quantities = np.union1d(_quantities(problem, decision, own, pack, a_year), also)
    worth, shorts = policy._order_values(quantities), outlook.short_on_arrival(quantities)
    best = _best(quantities, worth, own, pack)
    orders = [Order(problem, "spot", 0, problem.cost_now, each) for each in quantities.tolist()]
    chance, short = outlook.short_before_arrival()
    new_price, price_gain = _price_change(problem, fit, decision)
    advice = Advice(
        quantities=quantities.tolist(),
        values=[order.amount * order.unit_cost for order in orders],
        gains=_gains(policy, outlook, quantities, worth, shorts, best).tolist(),
        shorts=shorts.tolist(),
        best=best,
        is_capped=bool(
            quantities[best] < decision.spot_order - pack / 2 and own < decision.spot_order
        ),
        demand=outlook.mean,
        chance_short=chance,
        short=short,
        excess=outlook.excess(pack),
        periods_seen=len(fit.frame),
        silent_weeks=silence,
        price=problem.now.price,
        sold_at=demands.present_price(fit),
        new_price=new_price,
        price_gain=price_gain,
        slips=scenario.slips,
        warnings=[
            *policy.warnings,
            *(w for w in scenario.warnings if w not in scenario.slips),
            *demands.warnings_for_a_buyer(fit, problem.price_is_free),
        ],
    )
    return asdict(advice)


def own_order(sales_period: Period, is_target_assumed: bool, job: Job, policy: Policy) -> float:
    """The choice that `advise` makes from this `policy`, without the values of the others."""
    assert job.sales is not None
    problem, decision, pack = policy.problem, policy.decide(), job.changes["spot.lot_size"]
    silence = demands.silent_weeks(job.sales, sales_period)
    own = _within_reason(
        job, Outlook(problem, decision.price), decision, silence, is_target_assumed
    )
    quantities = _quantities(problem, decision, own, pack, 0.0)
    quantities = np.sort(quantities[np.argsort(abs(quantities - own))[:2]])
    return float(quantities[_best(quantities, policy._order_values(quantities), own, pack)])


def _within_reason(
    job: Job, outlook: Outlook, decision: Decision, silent_weeks: float, is_target_assumed: bool
) -> float:
    """The policy's order, short of stocking a dead item, or years of a slow one by default."""
    # A line's own target is among its changes.
    is_capped = is_target_assumed and "stock.fill_rate" not in job.changes
    room = outlook.room(MOST_YEARS if is_capped else math.inf)
    room = outlook.owed if silent_weeks >= _IDLE_WEEKS else room
    least = max(job.changes["spot.min_order"], job.changes["spot.lot_size"])
    if is_capped and not outlook.owed and least > max(outlook.room(_LIFETIME_YEARS), 1):
        return 0.0
    return float(min(decision.spot_order, max(room, least))) if room > 0 else 0.0


def _quantities(
    problem: Problem, decision: Decision, own: float, pack: float, most_extra: float
) -> Array:
    """Nothing, and whole packs: all of them while they are few, and else a spread."""
    rule, state = problem.order_rule("spot", 0), State.today(problem)
    room = float(room_on_arrival(problem, "spot", *state[:3], decision.price, state.on_order))
    least, top, extra = (math.ceil(x / pack - 1e-9) for x in (rule.smallest, own, most_extra))
    least = max(least, 1)
    fewer = np.linspace(least, max(top, least), _FEWER if top else 0)
    # Steps that start at one pack and grow, as a top-up is mostly small.
    steps = np.arange(1, min(extra, _MORE) + 1)
    more = np.maximum(np.geomspace(1, max(extra, 1), len(steps)), steps)
    breaks = np.array([math.ceil(tier.smallest / pack - 1e-9) for tier in rule.tiers[1:]])
    near = [top - 1, top, *breaks, *(breaks - 1)]
    packs = np.concatenate([fewer, max(top, least - 1) + more, near]).round()
    amounts = np.unique(packs[packs >= least]) * pack
    return np.append(0.0, amounts[amounts <= min(rule.largest, room) * (1 + 1e-9)].round(9))


def _best(quantities: Array, worth: Array, own: float, pack: float) -> int:
    """The policy's own order, or the better of the whole numbers of packs on either side of it."""
    distance = np.abs(quantities - own)
    near = np.flatnonzero(distance < pack * (1 - 1e-6))
    return int(near[worth[near].argmax()] if near.size else distance.argmin())


def _gains(
    policy: Policy, outlook: Outlook, quantities: Array, worth: Array, shorts: Array, best: int
) -> Array:
    """The policy's own values, with two costs of leaving its choice that it cannot see."""
    problem, loss = policy.problem, np.maximum(worth[best] - worth, 0.0)
    if problem.stock.target and not problem.loses_sales:
        # A target's shortage cost knows no margin, but a customer who is let down may not wait.
        margin = (problem.now.price or 0.0) - problem.cost_now
        loss += max(margin - policy.shortage_cost, 0.0) * np.maximum(shorts - shorts[best], 0.0)
    if problem.end.salvage_ratio > 0:
        later = outlook.holding_after_horizon(quantities)
        loss += np.maximum(later - later[best], 0.0)
    return np.asarray(loss[0] - loss)


def _price_change(
    problem: Problem, fit: DemandFit, decision: Decision
) -> tuple[float | None, float | None]:
    """The price that the settings lead to; or else a suggestion, and its gain a year."""
    if not (price := problem.now.price):
        return None, None
    is_given = problem.price is not None and problem.price.fixed is not None
    if not is_given and not math.isclose(decision.price, price):
        return decision.price, None
    if not (found := demands.better_price(fit, price, problem.cost_now)):
        return None, None
    return found.price, found.gain * PERIODS_PER_YEAR[fit.period or problem.period or "week"]
