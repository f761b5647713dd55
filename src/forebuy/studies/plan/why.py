"""Why a decision is what it is, in a sentence each for the spot order, pre-order and price."""

import numpy as np

from forebuy.messages.figures import counted, number
from forebuy.model import Channel
from forebuy.studies.outlook import expected_costs
from forebuy.studies.plan import service, supply_words
from forebuy.studies.plan.parts import order_parts, reasons_to_store
from forebuy.studies.plan.situation import Situation
from forebuy.studies.subject import listed


def explain(now: Situation) -> list[str]:
    """The sentences, in the order of the decisions."""
    sentences = [
        _spot(now),
        _shortfall(now),
        _preorder(now),
        *supply_words.price_breaks(now),
        _price(now),
        service.sentence(now),
    ]
    return [sentence for sentence in sentences if sentence]


def _stock_in_hand(now: Situation) -> str:
    if now.reach:
        return f"the {now.quantity(now.left_on_arrival)} expected in stock by then"
    delivery = now.problem.delivery(now.period)
    contract = f" (counting the contract's delivery of {number(delivery)})" if delivery else ""
    return f"the stock of {now.quantity(now.on_hand)}{contract}"


def _spot(now: Situation) -> str:
    decision, parts = now.decision, order_parts(now)
    if now.reach and now.problem.lead_time("spot").is_uncertain:
        return _position(now)
    arrival = supply_words.arrival(now, now.orders[0], np.inf) if now.reach else "at once"
    if not decision.spot_order:
        if now.is_short:
            return ""
        left = f" with {number(now.spare)} to spare" if now.counts(now.spare) else ""
        nothing = "Nothing is bought now" if now.problem.spot.is_open else "Spot buying is off"
        if now.reach:
            return f"{nothing}: it would arrive {arrival}, and {_stock_in_hand(now)} will do{left}."
        return f"{nothing}, and {_stock_in_hand(now)} covers the expected demand{left}."
    beyond = f" beyond {_stock_in_hand(now)}" if now.left_on_arrival > 0 else ""
    demand = f"the demand {arrival}" if now.reach else "this period's demand"
    if now.reach and now.orders[0].is_on_day:
        demand = f"its first {now.period_word}'s demand"
    uses = (
        (parts.for_backlog, f"to clear the backlog{' expected by then' if now.reach else ''}"),
        (parts.for_demand, f"for {demand}{beyond}"),
        (parts.for_safety_stock, "for safety stock"),
        (parts.for_later, f"bought ahead, since {_why_ahead(now)}"),
    )
    shown = [(amount, use) for amount, use in uses if now.counts(amount)] or [max(uses)]
    if len(shown) == 1:
        return f"The whole spot order is {shown[0][1]}."
    return f"Of the spot order, {listed([f'{number(n)} is {use}' for n, use in shown])}."


def _position(now: Situation) -> str:
    """With no sure day of arrival, the stock on that day says little."""
    position = now.on_hand + now.state.on_order.sum() + now.decision.spot_order
    start = "The spot order brings stock and open orders to"
    if not now.decision.spot_order:
        start = "Nothing is bought now, and stock and open orders stay at"
    return (
        f"{start} {now.quantity(position)}. That must last until a later order comes, and allows "
        "for the lead time varying as well as the demand."
    )


def _why_ahead(now: Situation) -> str:
    today, later = now.orders[0].rule, now.problem.order_rule("spot", now.period + 1)
    rise = f"the cost is expected to rise to {now.money(now.next_cost)}"
    words = {
        "rise": "stock left at the end fetches more than it costs" if now.orders_last else rise,
        "fixed_cost": f"each order costs {now.money(later.fixed_cost)}",
        "min_order": f"the smallest order is {number(today.smallest)}",
        "later_min_order": f"a later order must be at least {number(later.smallest)}",
        "lot_size": f"orders come in lots of {number(today.lot)}",
        "max_order": f"later orders are limited to {number(later.largest)}",
        "price_break": "that reaches a price break",
        "closed": f"no spot order is taken next {now.period_word}",
    }
    return listed([words[reason] for reason in reasons_to_store(now)])


def _shortfall(now: Situation) -> str:
    problem, order, short = now.problem, now.decision.spot_order, -now.spare
    if not now.is_short or (now.reach and problem.lead_time("spot").is_uncertain):
        return ""
    rule = now.orders[0].rule
    if not rule.is_open:
        cause = "no spot order can be placed now" if problem.spot.is_open else "spot buying is off"
    elif not now.counts(rule.largest - order):
        cause = "the order is at its maximum"
    elif not now.counts(now.room) or now.counts((rule.lot if order else rule.smallest) - now.room):
        cause = "the store has no room for more"
    elif problem.stock.target:
        cause = "the service target allows that"
    else:
        more = "buying more now" if order else "ordering now"
        cause = f"running short costs less than {more}"
    fate = "is lost" if problem.loses_sales else "waits as backlog"
    need = "the need expected on arrival" if now.reach else "the expected need"
    return f"Stock falls {now.quantity(short)} short of {need}, which {fate}: {cause}."


def _preorder(now: Situation) -> str:
    problem, forward = now.problem, now.problem.forward
    if forward is None or not forward.is_open:
        return ""
    spot, order = now.orders
    if not order.rule.is_open:
        is_late = problem.arrives_too_late("forward", now.period)
        return "A pre-order would arrive after the horizon." if is_late else ""
    # A spot order placed this much later would arrive with it.
    gap = max(order.lead_time - spot.lead_time, 1)
    later_cost = float(expected_costs(problem, gap, now.period)[-1]) if gap > 1 else now.next_cost
    later_bill = problem.discount_factor**gap * later_cost * spot.worth_of_payment
    unit_cost, comes_next = order.unit_cost, order.lead_time == 1
    is_cheaper = unit_cost * order.worth_of_payment < later_bill * (1 - 1e-9)
    terms = f"at {now.money(unit_cost)} against an expected spot cost of {now.money(later_cost)}"
    if order.amount:
        if not problem.spot.is_open:
            return f"Pre-ordering, at {now.money(unit_cost)}, is the only way to order."
        limit = ""
        if not now.counts(order.rule.largest - order.amount):
            limit = ", up to the largest pre-order allowed"
        if is_cheaper:
            when = "for next period" if comes_next else "ahead"
            return f"The pre-order buys {when} {terms}{limit}."
        if limits := _obstacles(problem.spot, "spot", with_maximum=True):
            return f"The pre-order, {terms}, gets round {listed(limits)}{limit}."
        return f"The pre-order locks in a price {terms}{limit}."
    if problem.spot.is_open and not is_cheaper:
        interest = " after interest" if unit_cost < later_cost else ""
        then = "next period" if gap == 1 else f"in {counted(gap, now.period_word)}"
        return f"Nothing is pre-ordered: {terms} {then}, it saves nothing{interest}."
    costs = ["the cost of holding more stock"] if now.holding else []
    costs += _obstacles(forward, "pre-order")
    if problem.stock.capacity is not None:
        costs.append("the size of the store")
    if now.state.on_order.any():
        costs.append("what is on order")
    purpose = " to add stock for next period" if comes_next else " to add stock"
    given = f", given {listed(costs)}" if costs else purpose
    return f"Nothing is pre-ordered {terms}: it does not pay{given}."


def _obstacles(channel: Channel, name: str, with_maximum: bool = False) -> list[str]:
    obstacles = {
        "fixed cost": channel.fixed_cost,
        "minimum": channel.min_order,
        "lot size": channel.lot_size,
        "maximum": with_maximum and channel.max_order,
        "ordering days": with_maximum and channel.open,
    }
    return [f"the {name} {obstacle}" for obstacle, present in obstacles.items() if np.any(present)]


def _price(now: Situation) -> str:
    if not now.problem.price_is_free:
        return ""
    decision = now.decision
    margin, demand = decision.price - now.cost, now.quantity(decision.expected_demand)
    price = (
        f"The price is {now.money(abs(margin))} {'above' if margin >= 0 else 'below'} the spot cost"
    )
    stocked = now.on_hand + (0.0 if now.reach else decision.spot_order)
    if not (now.problem.loses_sales and now.counts(decision.expected_demand - stocked)):
        return f"{price} and should sell {demand}."
    if not now.counts(stocked):
        return "With nothing to sell, the price earns nothing this period."
    return f"{price} and should draw a demand of {demand}, of which at most {number(stocked)} sell."
