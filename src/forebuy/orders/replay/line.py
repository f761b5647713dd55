"""What a worker does to replay one line: the list's orders and a spreadsheet's, on one shelf."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.evaluate.shelf import Shelf
from forebuy.fit.demand.history.calendar import Numbers
from forebuy.messages import Mention, Text
from forebuy.model import Array
from forebuy.orders.inputs.limits import least_order
from forebuy.orders.replay.own_buying import own_columns
from forebuy.orders.replay.past_items import LineReplay, PastItems
from forebuy.orders.valuation import Valuation, value_quantities
from forebuy.orders.valuation.result import PACE_DAYS
from forebuy.periods import DAYS_IN
from forebuy.studies.real_sales.spreadsheet import (
    AS_IT_IS,
    SHIFTS,
    order_up_to,
    recent,
    safety_factors,
    window_of,
)
from forebuy.studies.real_sales.track import Track, replaying, sales_columns, sales_to_meet


class _Advice(NamedTuple):
    """The list's `valuation` at a `step`, at the `cost` known then."""

    step: int
    cost: float
    valuation: Valuation


def replay_line(replay: LineReplay, tolerance: float) -> Track:
    """The shelf's first buyer follows the list, and the others the rule at each safety factor."""
    actual, first, steps, supply = replay.actual, replay.first, replay.steps, replay.line.supply
    if (life := steps.life(supply.shelf_life)) == 0:
        remedy = Text("Replay daily sales with ", Mention("key", "period", '"day"'), ".")
        raise InputError(f"its goods keep for less than a {steps.step}", remedy)
    past, edges = PastItems(replay), steps.edges
    problem, arrives = past.scenario.problem, replay.order_steps[0] + replay.lead
    unscored = int(edges.searchsorted(arrives))
    recorded, sales, scored = sales_to_meet(actual, first, unscored)
    demand, window = steps.spread(sales[first:], actual), window_of(steps.period)
    shelf = Shelf(len(demand), 1 + len(SHIFTS), life, problem.loses_sales, supply.freshest_first)
    _stock_up(shelf, recent(recorded, first, window), edges, arrives)
    advice, orders = list[_Advice](), np.zeros(shelf.served.shape)
    share = DAYS_IN[steps.step] / DAYS_IN[steps.period]
    following = dict(zip(replay.order_steps, replay.order_steps[1:], strict=False))
    for step, wanted in enumerate(demand.tolist()):
        shelf.receive(step)
        if step in following:
            at = first + int(edges.searchsorted(step, "right")) - 1
            with replaying(actual, at):
                item = past.at(step, at, shelf)
                advice.append(_Advice(step, item.unit_cost, value_quantities(item, tolerance)))
            target = problem.stock.target
            factors = safety_factors(target[1] if target else advice[0].valuation.service_level)
            covered, lately = following[step] + replay.lead - step, recent(recorded, at, window)
            # A buyer does not count on stock that will expire first.
            expiring = shelf.expiring(covered - 1, lately.mean() * share)[1:]
            level = order_up_to(lately, covered * share, factors) + expiring
            by_rule = _by_rule(replay, past, level, shelf.position[1:])
            orders[step] = advice[-1].valuation.wanted, *by_rule
            shelf.order(step + replay.lead, orders[step])
        shelf.sell(step, wanted)
    ordered, served, waste = map(steps.sums, (orders, shelf.served, shelf.waste))
    served, left = (
        np.minimum(served, sales[first:, None].clip(0)),
        steps.closing(shelf.closing_stock),
    )
    rule = 1 + AS_IT_IS
    columns = {
        **sales_columns(actual, first, sales, scored),
        **_promises(replay, advice),
        "spot_order": ordered[:, 0],
        "forward_order": 0.0,
        "served": served[:, 0],
        "closing_stock": left[:, 0],
        "waste": waste[:, 0],
        "rule_waste": waste[:, rule],
        "rule_order": ordered[:, rule],
        "rule_served": served[:, rule],
        "rule_closing_stock": left[:, rule],
        **(own_columns(replay.receipts, replay.line, steps, demand) if replay.receipts else {}),
    }
    of_rule = served[:, 1:], left[:, 1:].clip(min=0)
    return Track(pd.DataFrame(columns), *of_rule, problem.stock.target, unscored, waste[:, 1:])


def _stock_up(shelf: Shelf, past: Array, edges: Numbers, arrives: int) -> None:
    """Each period gets the mean of the `past` sales for its steps that no order can reach."""
    shares = np.clip((arrives - edges[:-1]) / np.diff(edges), 0.0, 1.0)
    due = past.mean() * np.cumsum(shares)
    each = np.diff(due if (past % 1).any() else np.ceil(due - 1e-9), prepend=0.0)
    for step, units in zip(edges[:-1][shares > 0].tolist(), each.tolist(), strict=False):
        shelf.order(step, max(units, 0.0))


def _by_rule(replay: LineReplay, past: PastItems, level: Array, position: Array) -> Array:
    """Up to each `level`, in the line's packs and within its limits."""
    line, problem, pack = replay.line, past.scenario.problem, replay.line.pack_size
    packed = np.maximum(np.ceil((level - position) / pack - 1e-9) * pack, least_order(line))
    order = np.where(level - position > 1e-9, packed, 0.0)
    if line.stock.min_stock or line.stock.max_stock is not None or replay.item.is_left:
        floor, ceiling = np.transpose([past.limits(each) for each in position.tolist()])
        order = np.clip(order, floor, ceiling)
    usual = np.nanmean(replay.actual.quantity[: replay.first]) / DAYS_IN[replay.steps.period]
    sold_first = line.lead_days * usual
    room = (problem.stock.capacity or math.inf) - np.maximum(position - sold_first, 0.0)
    most = np.floor(np.minimum(room, problem.terms("spot", 0).largest) / pack + 1e-9) * pack
    return np.where(most >= least_order(line), np.minimum(order, most), 0.0)


def _promises(replay: LineReplay, advice: Sequence[_Advice]) -> dict[str, Sequence[float]]:
    """For each period, those of the last order by its start, or else of the first order."""
    steps, edges = replay.steps, replay.steps.edges.tolist()
    latest = np.searchsorted([each.step for each in advice], edges[:-1], "right") - 1
    own = [advice[max(at, 0)] for at in latest]
    forecast = []
    for each, start, stop in zip(own, edges, edges[1:], strict=False):
        since = steps.day(min(each.step, start))
        days = steps.day(start) - since, steps.day(stop) - since
        forecast.append(float(np.ptp(np.interp(days, PACE_DAYS, each.valuation.pace))))
    return {
        "cost": [each.cost for each in own],
        "forecast": forecast,
        "promised_fill_rate": [each.valuation.fill_rate for each in own],
        "promised_service_level": [each.valuation.service_level for each in own],
    }
