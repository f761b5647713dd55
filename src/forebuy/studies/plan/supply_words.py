"""What a plan says about lead times, open orders and price breaks."""

import numpy as np

from forebuy.messages.figures import counted, number, percent
from forebuy.model.timing import date_after, in_periods
from forebuy.studies.plan import service
from forebuy.studies.plan.orders import Order
from forebuy.studies.plan.parts import order_parts
from forebuy.studies.plan.situation import Situation
from forebuy.summary import Fact


def _when(now: Situation, period: int, dated_from: float) -> str:
    """How far off `period` is, with its date if that is `dated_from` periods or more."""
    problem, wait, unit = now.problem, period - now.period, now.period_word
    words = {0: "at once", 1: f"next {unit}"}.get(wait, f"in {counted(wait, unit)}")
    if problem.period and wait >= dated_from:
        return f"{words} ({date_after(problem.date, period, problem.period)})"
    return words


def arrival(now: Situation, order: Order, dated_from: float = 2) -> str:
    """When `order` comes."""
    if now.problem.lead_time(order.channel).is_uncertain:
        return f"in {_length(order, now.period_word, order.period - now.period)}"
    return _when_due(now, order.period + order.lead_time, order.is_on_day, dated_from)


def _when_due(now: Situation, period: int, is_on_day: bool, dated_from: float = 2) -> str:
    """`_when`, for goods that may come on the delivery day before `period` starts."""
    problem = now.problem
    if not is_on_day:
        return _when(now, period, dated_from)
    wait = period - now.period - 1 + problem.delivery_day.share
    if problem.period in (None, "day"):
        return f"in {number(wait, 3)} {now.period_word}s"
    date = problem.delivery_date(period - 1)
    days = (date - date_after(problem.date, now.period, now.period_word)).days
    return f"in {counted(days, 'day')}" + (f" ({date})" if dated_from < np.inf else "")


def order_fact(now: Situation, label: str, order: Order) -> Fact:
    """An order with its unit cost and its arrival."""
    if order.arrives is None:
        return Fact(label, now.quantity(order.amount), order.why_closed)
    off = order.discount_on(order.amount)
    cost = now.money(order.unit_cost) + (f" after {_share(off)} off" if off else "")
    return Fact(label, now.quantity(order.amount), f"at {cost}, to arrive {arrival(now, order)}")


def headlines(now: Situation) -> dict[str, Fact]:
    """The spend, the lead time that was assumed, the open orders, the risk and the service."""
    has_fee = any(order.amount and order.rule.fixed_cost for order in now.orders)
    note = "with fixed costs" if has_fee else ""
    found = {"order_value": Fact("Order value", now.money(now.order_value), note)}
    if orders := [order for order in now.orders if order.channel in now.problem.open_channels]:
        found["lead_time"] = _lead_time(orders, now.period_word)
    if (due := now.state.on_order).any():
        first = int(np.flatnonzero(due)[0])
        part = "" if due[first] == due.sum() else f"{number(due[first])} of it "
        is_on_day = now.state.early is not None and bool(now.state.early[first])
        note = f"{part}to arrive {_when_due(now, now.period + first + 1, is_on_day)}"
        found["on_order"] = Fact("On order", now.quantity(due.sum()), note)
    if now.wait and now.first_order:
        chance = rounded_chance(now.chance_of_running_out)
        note = f"before a new order can arrive {arrival(now, now.first_order)}"
        found["running_out"] = Fact("Chance of running out", chance, note)
    return found | service.facts(now)


def _lead_time(orders: list[Order], period: str) -> Fact:
    first, *others = orders
    notes = [f"assumed for a {first.name}{_rounding(first)}"]
    notes += [f"{_length(o, period)} for a {o.name}{_rounding(o)}" for o in others]
    return Fact(
        "Lead time", _length(first, period) if first.lead_time else "none", "; ".join(notes)
    )


def _as_planned(order: Order) -> list[float]:
    """The equally likely lead times that the plan counts on, in periods."""
    early = 1 - order.problem.delivery_day.share if order.is_on_day else 0
    return [each - early for each in order.problem.lead_time(order.channel).samples]


def _length(order: Order, period: str, later: int = 0) -> str:
    """Its lead time, or the range of that, and so many periods `later`."""
    planned = [each + later for each in _as_planned(order)]
    if order.is_on_day and order.problem.period not in (None, "day"):
        planned, period = [round(n / in_periods("1 day", period)) for n in planned], "day"
    if planned[0] == planned[-1] == 1:
        return counted(1, period)
    return " to ".join(dict.fromkeys(number(planned[end], 3) for end in (0, -1))) + f" {period}s"


def _rounding(order: Order) -> str:
    stated = getattr(order.problem, order.channel).stated_lead_times
    periods = sorted(in_periods(each, order.problem.period) for each in stated)
    if not stated or np.allclose(periods, _as_planned(order), rtol=0, atol=1e-9):
        return ""
    if len(stated) > 1:
        return ", with some rounded up"
    return f", rounded up from {stated[0] if isinstance(stated[0], str) else number(stated[0])}"


def rounded_chance(chance: float) -> str:
    """A sampled chance in whole percent, which never rounds to 0% or up to 100%."""
    return "under 1%" if chance < 0.01 else "over 99%" if 0.99 < chance < 1 else percent(chance, 0)


def _share(share: float) -> str:
    return f"{number(100 * share, 3)}%"


def price_breaks(now: Situation) -> list[str]:
    """For each order that reaches a break, what the break saves."""
    sentences = []
    for order in now.orders:
        if not (off := order.discount_on(order.amount)):
            continue
        if not order.sits_on_break:
            saving = now.money(off * order.amount * order.list_cost)
            sentences.append(f"The {order.name} gets {_share(off)} off, which saves {saving}.")
            continue
        below = order.discount_on(order.amount * (1 - 1e-6))
        saving = now.money((off - below) * order.amount * order.list_cost)
        # Whole lots can land on a break by themselves.
        by_chance = order.channel == "spot" and order.rule.lot and not order_parts(now).for_later
        verb = "just reaches" if by_chance else f"is rounded up to {number(order.amount)} to reach"
        against = f" against the {_share(below)} below it" if below else ""
        sentences.append(
            f"The {order.name} {verb} the price break of {_share(off)}, which saves {saving} on "
            f"this order{against}{'' if by_chance else ', before the cost of holding more'}."
        )
    return sentences
