"""Why a row buys ahead or holds back, and why it is from its supplier."""

import math
from itertools import pairwise

from forebuy.items.offers import Quote, Tier, quote_on
from forebuy.messages.figures import counted, number
from forebuy.orders.inputs.lines import Line
from forebuy.orders.rows import Cause, Row
from forebuy.orders.valuation.cost_path import cost_of


def why_ahead(row: Row) -> str:
    """Empty unless an offer moves this order, or will move a later one."""
    if not (found := row.valuation):
        return ""
    said, next_order = [], row.line.supply.order_days[1]
    if row.bought_ahead:
        outcome = f"saves {row.saving:,.2f}" if row.saving >= 0 else f"costs {-row.saving:,.2f}"
        cause = _break(row) or _change(row, rises=True) or _habit(row) or "It is cheap today"
        said.append(f"{cause}: buying {number(row.bought_ahead, 9)} ahead {outcome}.")
        if row.quantity == row.limits.ceiling:
            said.append("The maximum stock allows no more.")
    elif row.wanted > row.as_needed:
        said.append(f"The need is {number(row.as_needed, 9)}, and the rest would be bought ahead.")
    elif row.quantity == row.wanted and max(row.wanted, found.needed) < found.as_needed:
        cause = _change(row, rises=False) or _habit(row) or "A larger order will cost less a unit"
        fewer = number(found.as_needed - row.wanted, 9)
        said.append(f"{cause}, so {fewer} of the usual {number(found.as_needed, 9)} wait.")
    elif row.quantity == row.wanted > 0 and (fall := _change(row, False, until=next_order)):
        said.append(f"{fall}, so it buys only what is needed until then.")
    allowance = _quote(row.line, 0).allowance
    if allowance and row.quantity and row.quantity + row.line.pack_size > allowance.units:
        said.append(f"The deal is for {number(allowance.units, 9)} at most.")
    if found.planned_ahead and found.last_day:
        cause = _change(row, rises=True, after=found.last_day) or "A later offer pays"
        more = number(found.planned_ahead, 3)
        said.append(f"{cause}, so plan on about {more} more on {row.last_day}.")
    return " ".join(said)


def why_from(row: Row) -> str:
    """Empty unless the item has several suppliers, and the choice among them matters today."""
    if not (part := row.part):
        return ""
    line, rival, start = row.line, part.rival, f"From {_name(row.line)}"
    dearer = f"with the suppliers' minimums and freight {_name(rival)} costs more"
    if not row.quantity:
        waits = part.moved_by is Cause.SUPPLIER and not row.wanted
        return f"It can wait for {_name(line)}'s next order, as {dearer}." if waits else ""
    if part.leg and part.partner:
        day = row.day(_arrival(part.partner))
        return f"{start}, to bridge the gap until {_name(part.partner)} can deliver on {day}."
    if part.moved_by is Cause.BUDGET:
        why = "as that makes the most of the budget"
    else:
        why = f"as {dearer}" if part.moved_by else _advantage(row, line, rival)
    said = [f"{start}, {why}."]
    if part.partner and row.beside:
        said.append(f"{_name(part.partner)} bridges the gap.")
    if part.counts_on:
        name, units = part.counts_on
        said.append(f"It counts on about {number(units, 2)} more from {name} until it comes.")
    return " ".join(said)


def _advantage(row: Row, line: Line, rival: Line) -> str:
    name, day = _name(rival), rival.supply.order_days[0]
    ours = cost_of(_quote(line, 0), row.quantity)
    theirs = cost_of(_quote(rival, day), max(row.quantity, rival.min_order, rival.pack_size))
    if ours < theirs and not math.isclose(ours, theirs):
        return f"at {_price(ours)} against {_price(theirs)} from {name}"
    if day:
        return f"as {name} takes no order until {row.day(day)}"
    if _arrival(line) < _arrival(rival):
        return f"which delivers {counted(_arrival(rival) - _arrival(line), 'day')} before {name}"
    if max(rival.min_order, rival.pack_size) > max(line.min_order, line.pack_size):
        return f"as {name} sells no fewer than {number(max(rival.min_order, rival.pack_size), 9)}"
    if math.isclose(ours, theirs):
        return f"as {name} is no better"
    return f"as with freight, stock and later costs {name} comes dearer"


def _break(row: Row) -> str:
    quote = _quote(row.line, 0)
    cost, usual = cost_of(quote, row.quantity), cost_of(quote, row.as_needed)
    if cost >= usual:
        return ""
    least = next(tier.least for tier in quote.tiers if tier.unit_cost == cost)
    taken = f"From {number(least, 9)} the cost is {_price(cost)}, not {_price(usual)}"
    is_beyond = row.quantity >= least + row.line.pack_size
    rise = _change(row, rises=True) if is_beyond else ""
    return f"{taken}. {rise}" if rise else taken


def _change(row: Row, rises: bool, after: int = 0, until: float = math.inf) -> str:
    """The first rise or fall between those days, for an order of the row's size."""
    size = max(row.quantity, row.wanted, row.as_needed)
    for quote, following in pairwise(row.line.quotes):
        old, new = cost_of(quote, size), cost_of(following, size)
        if after < following.first_day <= until and (new > old if rises else new < old):
            verb, day = "rises" if rises else "falls", row.day(following.first_day)
            said = f"The cost {verb} from {_price(old)} to {_price(new)} on {day}"
            return said + _cheaper_then(row, following.first_day, new) * rises
    return ""


def _cheaper_then(row: Row, day: int, cost: float) -> str:
    """Another supplier's cost limits what a rise is worth."""
    if not row.part or (rival := row.part.rival).supply.order_days[0] > day:
        return ""
    theirs = _quote(rival, day).tiers[0].unit_cost
    return f", when {_name(rival)} asks {_price(theirs)}" if theirs < cost else ""


def _habit(row: Row) -> str:
    if not (deals := row.line.deals):
        return ""
    weeks = max(round(sum(deals.every) / len(deals.every) / 7), 1)
    return f"The supplier has a deal about every {counted(weeks, 'week')}"


def _quote(line: Line, day: int) -> Quote:
    return quote_on(line.quotes or [Quote(0, (Tier(0.0, line.unit_cost or 0.0),))], day)


def _arrival(line: Line) -> int:
    return line.supply.order_days[0] + round(line.lead_days)


def _name(line: Line) -> str:
    return line.supplier or "the usual supplier"


def _price(cost: float) -> str:
    return f"{cost:,.2f}" if math.isclose(cost, round(cost, 2)) else number(cost, 4)
