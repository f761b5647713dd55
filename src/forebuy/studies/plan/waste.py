"""What a plan expects to throw away, from sample paths that follow it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from forebuy.evaluate.worlds import walk
from forebuy.messages import Mention, Message, joined
from forebuy.messages.figures import counted, number, percent
from forebuy.messages.waste import PlanWaste
from forebuy.model.timing import in_periods
from forebuy.studies.plan.situation import Situation
from forebuy.studies.roughly import follow_roughly
from forebuy.summary import Fact

_PATH_PERIODS, _FEWEST_PATHS, _MOST_PATHS = 60_000, 100, 4_000
# How many periods after the first order's life show what the plan usually wastes.
_USUAL_PERIODS = range(8, 61)
_NOTABLE_SHARE = 0.1


class Waste(NamedTuple):
    """The units expected to be thrown out, of today's orders and of the stock in hand.

    `wasted` and `sold` are those of a usual period, once today's stock has gone.
    """

    of_orders: float = 0.0
    of_stock: float = 0.0
    wasted: float = 0.0
    sold: float = 0.0


def expected_waste(now: Situation) -> Waste:
    """Nothing, unless stock can expire within the horizon."""
    problem, life = now.problem, now.problem.shelf_life
    if not (life and now.policy.problem.perishes):
        return Waste()
    lasts = life if now.state.by_age is None else len(np.trim_zeros(now.state.by_age, "b"))
    settled = max(problem.longest_lead_time + life, lasts)
    periods = settled + int(np.clip(2 * life, _USUAL_PERIODS[0], _USUAL_PERIODS[-1]))
    periods = min(periods, problem.periods - now.period) if problem.periods else periods
    paths = int(np.clip(_PATH_PERIODS // periods, _FEWEST_PATHS, _MOST_PATHS))
    steps = walk(problem, follow_roughly(now.policy), paths, periods, 0, now.state.repeated(paths))
    waste, sold, ordered = np.zeros((3, periods + settled, paths))
    for ahead, step in enumerate(steps):
        waste[ahead] = step.accounts.waste
        sold[ahead] = step.accounts.served if problem.loses_sales else step.demand
        if not ahead:
            for order, wait in zip(now.orders, step.accounts.waits, strict=True):
                if order.amount:
                    ordered[wait + life - 1, np.arange(paths)] += order.amount
    # Among goods that expire together, today's orders are the last to be sold.
    of_orders = np.minimum(waste, ordered)
    of_stock = min((waste - of_orders)[:lasts].sum() / paths, max(now.inventory, 0.0))
    usual = slice(settled if periods > settled else min(lasts, periods - 1), periods)
    rates = float(waste[usual].mean()), float(sold[usual].mean())
    return Waste(float(of_orders.sum() / paths), float(of_stock), *rates)


def facts(now: Situation, waste: Waste) -> dict[str, Fact]:
    """The shelf life, and the waste."""
    problem, life, stated = now.problem, now.problem.shelf_life, now.problem.stock.shelf_life
    if life is None or stated is None:
        return {}
    note = f"with the {now.period_word} of arrival"
    if in_periods(stated, problem.period) > life + 1e-9:
        note += f"; rounded down from {stated if isinstance(stated, str) else number(stated)}"
    found = {"shelf_life": Fact("Shelf life", counted(life, now.period_word), note)}
    note = "of today's orders" if problem.perishes else "nothing expires within the horizon"
    if waste.wasted:
        note += f"; usually {percent(waste.wasted / (waste.wasted + waste.sold))} of what is bought"
    amount = now.quantity(_rounded(waste.of_orders))
    return found | {"waste": Fact("Expected waste", amount, note)}


def warnings(now: Situation, waste: Waste) -> Iterator[Message]:
    """A target that wastes more than it sells, stock that will expire, and keys that do nothing."""
    problem = now.problem
    if problem.shelf_life is None:
        keys = [key for key in ("waste_cost", "freshest_first") if getattr(problem.stock, key)]
        if keys:
            given = joined((Mention("key", f"stock.{key}") for key in keys), " or ")
            yield PlanWaste.no_shelf_life(given=given)
    if problem.stock.target and now.policy.shortage_cost and waste.wasted > waste.sold:
        rates = {"wasted": _rounded(waste.wasted), "sold": _rounded(waste.sold)}
        yield PlanWaste.target_wastes_more(**rates, unit=problem.unit, period=now.period_word)
    least = max(_NOTABLE_SHARE * now.inventory, 0.5 * problem.demand.whole_units)
    if now.inventory > 0 and waste.of_stock > least:
        yield PlanWaste.will_expire(amount=_rounded(waste.of_stock), unit=problem.unit)


def notes(now: Situation) -> Iterator[Message]:
    """What was assumed of the stock's age."""
    if now.problem.shelf_life and now.inventory > 0 and now.state.by_age is None:
        yield PlanWaste.taken_as_fresh()


def _rounded(sampled: float) -> float:
    return float(f"{sampled:.2g}")
