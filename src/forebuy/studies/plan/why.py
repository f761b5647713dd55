"""Why a decision is what it is, in a sentence each for the spot order, pre-order and price."""

from __future__ import annotations

from collections.abc import Sequence

from forebuy.model import Channel
from forebuy.studies.plan.situation import Situation
from forebuy.summary import number


def explain(now: Situation) -> list[str]:
    """The sentences, in the order of the decisions."""
    sentences = [_spot(now), _shortfall(now), _preorder(now), _price(now)]
    return [sentence for sentence in sentences if sentence]


def listed(items: Sequence[str]) -> str:
    """A list in words: a, b and c."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _stock_in_hand(now: Situation) -> str:
    delivery = now.problem.delivery(now.period)
    contract = f" (counting the contract's delivery of {number(delivery)})" if delivery else ""
    return f"the stock of {now.quantity(now.on_hand)}{contract}"


def _spot(now: Situation) -> str:
    decision, parts = now.decision, now.parts
    if not decision.spot_order:
        if now.counts(-decision.safety_stock):
            return ""
        spare = decision.safety_stock
        left = f" with {number(spare)} to spare" if now.counts(spare) else ""
        nothing = "Nothing is bought now" if now.problem.spot.is_open else "Spot buying is off"
        return f"{nothing}, and {_stock_in_hand(now)} covers the expected demand{left}."
    beyond = f" beyond {_stock_in_hand(now)}" if now.on_hand > 0 else ""
    uses = (
        (parts.for_backlog, "to clear the backlog"),
        (parts.for_demand, f"for this period's demand{beyond}"),
        (parts.for_safety_stock, "for safety stock"),
        (parts.for_later, f"bought ahead, since {_why_ahead(now)}"),
    )
    shown = [(amount, use) for amount, use in uses if now.counts(amount)] or [max(uses)]
    if len(shown) == 1:
        return f"The whole spot order is {shown[0][1]}."
    return f"Of the spot order, {listed([f'{number(n)} is {use}' for n, use in shown])}."


def _why_ahead(now: Situation) -> str:
    spot = now.problem.spot
    rise = f"the cost is expected to rise to {now.money(now.next_cost)}"
    words = {
        "rise": "stock left at the end fetches more than it costs" if now.is_last else rise,
        "fixed_cost": f"each order costs {now.money(spot.fixed_cost)}",
        "min_order": f"the smallest order is {number(spot.order_range()[0])}",
        "later_min_order": f"a later order must be at least {number(spot.min_order)}",
        "lot_size": f"orders come in lots of {number(spot.lot_size or 0)}",
        "max_order": f"later orders are limited to {number(spot.max_order or 0)}",
    }
    return listed([words[reason] for reason in now.reasons_to_store])


def _shortfall(now: Situation) -> str:
    problem, order, short = now.problem, now.decision.spot_order, -now.decision.safety_stock
    if not now.counts(short):
        return ""
    smallest, largest, lot = problem.spot.order_range(problem.demand.whole_units)
    if not problem.spot.is_open:
        cause = "spot buying is off"
    elif not now.counts(largest - order):
        cause = "the order is at its maximum"
    elif not now.counts(now.room) or now.counts((lot if order else smallest) - now.room):
        cause = "the store has no room for more"
    else:
        more = "buying more now" if order else "ordering now"
        cause = f"running short costs less than {more}"
    fate = "is lost" if problem.loses_sales else "waits as backlog"
    return f"Stock falls {now.quantity(short)} short of the expected need, which {fate}: {cause}."


def _preorder(now: Situation) -> str:
    problem, forward = now.problem, now.problem.forward
    if forward is None or not forward.is_open:
        return ""
    if now.is_last:
        return "A pre-order would arrive after the horizon."
    unit_cost = float(forward.unit_cost(now.cost))
    is_cheaper = unit_cost < problem.discount_factor * now.next_cost * (1 - 1e-9)
    terms = f"at {now.money(unit_cost)} against an expected spot cost of {now.money(now.next_cost)}"
    if now.decision.forward_order:
        if not problem.spot.is_open:
            return f"Pre-ordering, at {now.money(unit_cost)}, is the only way to order."
        limit = ""
        if not now.counts(forward.order_range()[1] - now.decision.forward_order):
            limit = ", up to the largest pre-order allowed"
        if is_cheaper:
            return f"The pre-order buys for next period {terms}{limit}."
        if limits := _obstacles(problem.spot, "spot", with_maximum=True):
            return f"The pre-order, {terms}, gets round {listed(limits)}{limit}."
        return f"The pre-order locks in a price {terms}{limit}."
    if problem.spot.is_open and not is_cheaper:
        interest = " after interest" if unit_cost < now.next_cost else ""
        return f"Nothing is pre-ordered: {terms} next period, it saves nothing{interest}."
    costs = ["the cost of holding more stock"] if now.holding else []
    costs += _obstacles(forward, "pre-order")
    if problem.stock.capacity is not None:
        costs.append("the size of the store")
    given = f", given {listed(costs)}" if costs else " to add stock for next period"
    return f"Nothing is pre-ordered {terms}: it does not pay{given}."


def _obstacles(channel: Channel, name: str, with_maximum: bool = False) -> list[str]:
    obstacles = {
        "fixed cost": channel.fixed_cost,
        "minimum": channel.min_order,
        "lot size": channel.lot_size,
        "maximum": with_maximum and channel.max_order,
    }
    return [f"the {name} {obstacle}" for obstacle, present in obstacles.items() if present]


def _price(now: Situation) -> str:
    if not now.problem.price_is_free:
        return ""
    decision = now.decision
    margin, demand = decision.price - now.cost, now.quantity(decision.expected_demand)
    price = (
        f"The price is {now.money(abs(margin))} {'above' if margin >= 0 else 'below'} the spot cost"
    )
    if not (now.problem.loses_sales and now.counts(-decision.safety_stock)):
        return f"{price} and should sell {demand}."
    stocked = now.on_hand + decision.spot_order
    if not now.counts(stocked):
        return "With nothing to sell, the price earns nothing this period."
    return f"{price} and should draw a demand of {demand}, of which at most {number(stocked)} sell."
