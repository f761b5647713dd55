"""Why a row has its quantity, in a buyer's words."""

import datetime
import math

from forebuy.files.buying.stock_line import Hold
from forebuy.files.buying.terms import Size
from forebuy.messages import Message
from forebuy.messages.events import Effects
from forebuy.messages.figures import counted, number, plural, quantity
from forebuy.model.timing import WEEKDAYS
from forebuy.orders.arithmetic import Why, adjustments
from forebuy.orders.inputs.limits import least_order
from forebuy.orders.inputs.settings import MOST_YEARS
from forebuy.orders.offer_reasons import why_ahead, why_from
from forebuy.orders.rows import Cause, Row
from forebuy.orders.valuation import Valuation

_WEEKS_A_YEAR = 52
_MOST_EFFECTS = 2
# A forecast this many times the recent sales is worth a word: with a known cause, and with none.
_MARKED, _STRIKING = 1.15, 1.5
_CLEARLY_SOONER = 0.75
_FEW_SALES, _MUCH_OF_THE_ORDER = 10, 0.25
_HOLDS = {
    Hold.DISCONTINUED: "It is discontinued.",
    Hold.BLOCKED: "It is blocked for buying.",
    Hold.REPLACED: "It is replaced by {successor}.",
    Hold.KIT: "It is a kit, so its parts are bought instead.",
    Hold.SERVICE: "It is a service, which is not stocked.",
}


def reason(row: Row) -> str:
    """Why this quantity, in a sentence or two."""
    if row.sent and not (row.error or row.line.stock.hold):
        return _why_sent(row.sent)
    if row.cause is Cause.BUYER:
        is_advised = row.valuation or row.wanted
        advised = row.wanted if row.advised is None else row.advised
        advice = f"; the advice was {number(advised, 9)}" if is_advised else ""
        return f"Set by hand{advice}."
    if row.line.stock.hold:
        return why_held(row)
    if row.error:
        return "Not planned: see what needs attention."
    why = _why_changed(row) if row.quantity != row.wanted else _why_wanted(row)
    if row.is_second:
        return " ".join(filter(None, [why if row.quantity != row.wanted else "", why_from(row)]))
    why = " ".join(filter(None, [why, why_ahead(row), why_from(row), rests_on(row), _serves(row)]))
    if inherited := row.line.inherited:
        return f"{why} Stock includes {number(inherited, 9)} of what it replaces."
    return why


def _why_sent(sent: Row) -> str:
    """For the transfer to a shop."""
    depot, units = sent.line.depot, number(sent.quantity, 9) if sent.quantity else "nothing"
    said = f"{depot} sends {units} today"
    if sent.quantity > sent.wanted:
        said += f", with {number(sent.quantity - sent.wanted, 9)} to spare in case sales run high"
    elif sent.quantity < sent.wanted:
        said += f", as it has too little for the {number(sent.wanted, 9)} that are needed"
    return " ".join(filter(None, [f"{said}.", _why_wanted(sent), rests_on(sent), _serves(sent)]))


def _serves(row: Row) -> str:
    """Whose demand and stock a depot's or a part's figures include."""
    if not (row.valuation and (pooled := row.valuation.pooled)):
        return ""
    counts = {"shop": pooled.shops, "kit": pooled.kits}
    said = "That counts " + " and ".join(counted(n, name) for name, n in counts.items() if n)
    if held := pooled.in_shops + pooled.in_kits:
        said += f", with {number(abs(held), 9)} "
        said += "in stock or coming" if held > 0 else "owed to customers"
    if row.needed and pooled.stranded >= max(row.line.pack_size, 0.05 * held):
        said += f", of which about {about(pooled.stranded)} lie where they are not needed"
    return f"{said}."


def why_held(row: Row) -> str:
    """Empty unless the line is on hold."""
    hold, successor = row.line.stock.hold, row.line.stock.replaced_by or "another item"
    return _HOLDS[hold].format(successor=successor) if hold else ""


def why_shut_out(row: Row) -> str:
    """For a line that `is_shut_out`."""
    least, most = least_order(row.line), row.line.stock.max_stock or 0.0
    if row.limits.ceiling:
        fault = f"last {span(row.cover(least) or math.inf)}"
    else:
        fault = f"pass the maximum stock of {number(most, 9)}"
    return f"The least order, {number(least, 9)}, would {fault}."


def rests_on(row: Row) -> str:
    """What a line with a guess has its demand from."""
    if not (row.line.guess and row.valuation) or row.line.is_pooled:
        return ""
    guess, weight = row.line.guess.in_words, row.valuation.stand_in_weight
    if weight >= 0.995:
        return f"Demand rests on {guess}."
    if weight < 0.005:
        return f"Its own sales have taken over from {guess}."
    return f"Demand rests {weight:.0%} on {guess}, and the rest on its own sales."


def _why_changed(row: Row) -> str:
    wanted, terms = number(row.wanted, 9), row.terms
    minimums = terms.least._replace(value=0.0)
    counts = [in_measure(minimums, name) for name, n in minimums._asdict().items() if n]
    minimum = "the supplier's minimum"
    minimum += f" of {' and '.join(counts)}" if counts else ""
    fills = row.cycle and row.cycle.room
    if row.quantity > row.wanted and fills:
        return f"Raised from {wanted} to fill the container, with what is needed soonest."
    if row.quantity > row.wanted:
        if counts and terms.minimum:
            minimum += f" and a value of {terms.minimum:,.2f}"
        aims = {minimum: terms.minimum or counts, "free freight": terms.free_from}
        reached = " or ".join(aim for aim, threshold in aims.items() if threshold)
        return f"Raised from {wanted} to reach {reached}." if reached else f"Raised from {wanted}."
    if row.cause is Cause.BUDGET:
        return f"Cut from {wanted} to keep to the budget."
    if row.waits:
        return f"{wanted} would do, but waits until the supplier's lines together need an order."
    if terms.has_containers and row.cycle:
        return f"Cut from {wanted} to fit the container."
    if row.quantity:
        return f"Cut from {wanted}, as the supplier's order adds up better so."
    aim = f" for its minimum of {' and '.join(counts)}" if counts else ""
    return f"{wanted} would do, but waits until the supplier's order is large enough{aim}."


def _why_wanted(row: Row) -> str:
    if not row.valuation:
        need = "No sales to go by."
    elif row.valuation.is_idle:
        need = "Customers are waiting." if row.needed else "No sale in the last year."
    elif row.valuation.silence and row.valuation.silence.stops_orders and not row.needed:
        need = f"No sale for {span(row.valuation.silent_weeks)}."
    else:
        need = f"{_need(row)} {_demand(row)}".rstrip()
    return " ".join(filter(None, [need, _limit(row), _cycle(row), *_effects(row)]))


def _demand(row: Row) -> str:
    """What the order is for. A line with no order says it only if its demand is unusual."""
    assert row.valuation
    unusual = _against_recent(row.valuation)
    if not (row.expected_demand and (unusual or row.as_needed)):
        return ""
    sold, until = about(row.expected_demand), row.day(row.valuation.covers_until)
    said = f"About {sold} should sell before {until}{unusual}"
    if row.as_needed and row.safety_stock >= row.expected_demand:
        return f"{said}. Sales vary, so it keeps {about(row.safety_stock)} more in reserve."
    return f"{said}."


def _against_recent(found: Valuation) -> str:
    """A cause is named only if the fit has it, and it pulls the same way."""
    if not (drivers := found.drivers) or not drivers.recent:
        return ""
    times = found.cover_demand / drivers.recent
    is_up = times > 1
    named = {
        "a planned promotion" if is_up else "less promotion": drivers.promotion,
        "a lower price" if is_up else "a higher price": drivers.price,
        "the season": drivers.season,
    }
    causes = [name for name, f in named.items() if (f > _MARKED if is_up else f < 1 / _MARKED)]
    least = _MARKED if causes else _STRIKING
    if 1 / least < times < least or (not causes and drivers.recent < _FEW_SALES):
        return ""
    why = f", with {' and '.join(causes)}" if causes else ""
    return f": {number(times, 2)} times the last quarter's pace{why}"


def _rounding(row: Row) -> str:
    """Said where packs, the least order or the target move the quantity from the plain need."""
    found, size = adjustments(row), row.line.pack_size
    if under := found.get(Why.TARGET):
        return f"Sales are steady, so the target is met with {about(-under)} fewer than that needs."
    units, rule = found.get(Why.PACKS, 0.0), "It comes in packs of"
    if Why.LEAST_ORDER in found:
        units, rule, size = found[Why.LEAST_ORDER], "The least order is", least_order(row.line)
    if size <= 1 or abs(units) <= _MUCH_OF_THE_ORDER * row.wanted:
        return ""
    if not row.wanted:
        return f"{rule} {number(size, 9)}, and the need for {about(-units)} can wait."
    return f"{rule} {number(size, 9)}, and the need is {about(max(row.as_needed - units, 0.0))}."


def about(units: float) -> str:
    """Whole units, unless they are few."""
    return number(units, 2 if units >= 1 else 1)


def _effects(row: Row) -> list[Message]:
    """The first holidays and events that change demand before the next order could come."""
    days = row.days_to_cover
    effects = row.valuation.effects if row.valuation else ()
    return [
        each
        for each in effects
        if (datetime.date.fromisoformat(each.facts["first"]) - row.date).days < days
        and not Effects.not_learnt.made(each)
    ][:_MOST_EFFECTS]


def _need(row: Row) -> str:
    line, position, weeks = row.line, row.position, row.cover(row.sellable)
    held = "Stock and open orders last" if line.on_order else "Stock lasts"
    reserved = row.valuation.pooled.reserved if row.valuation and row.valuation.pooled else 0.0
    if position <= 0:
        start = "Customers are waiting" if position + reserved < 0 else "Out of stock"
        start = "Its shops are below their minimum stock" if position + reserved > 0 else start
    elif (gap := _gap_before_open_orders(row, weeks)) is not None:
        start = f"Stock runs out around {row.day(gap)}" if line.in_hand > 0 else "Out of stock"
        start += f", though open orders would make it {span(weeks or math.inf)}"
    else:
        start = f"{held} {span(math.inf if weeks is None else weeks)}"
        start += ", as the rest will expire" if row.sellable < 0.9 * position else ""
    if not line.can_order:
        return f"{start}."
    is_put_off = row.valuation and row.valuation.as_needed > row.wanted
    if not (row.needed or row.beside or is_put_off):
        is_plain = position > 0 or row.quantity or (row.valuation and row.valuation.is_capped)
        return f"{start}." if is_plain else f"{start}, but the target needs no order yet."
    if not (line.lead_days and row.quantity):
        return f"{start}."
    return f"{start}; delivery takes {_lead_time(row)}."


def _gap_before_open_orders(row: Row, weeks: float | None) -> int | None:
    """The day on which stock runs out, if that is clearly before open orders would have sold."""
    day = row.valuation.runs_out if row.valuation and row.line.on_order else None
    return day if day is not None and day + 1 < _CLEARLY_SOONER * 7 * (weeks or math.inf) else None


def _lead_time(row: Row) -> str:
    first, last = row.line.supply.lead_days[0], row.line.supply.lead_days[-1]
    said = f"{first} to {last} days" if first < last else span(row.line.lead_days / 7)
    return (
        f"{said}, and {counted(trip, 'day')} more to the shops" if (trip := row.line.trip) else said
    )


def _cycle(row: Row) -> str:
    """Said only where the next order is not a period away."""
    schedule, following = row.line.schedule, row.line.supply.order_days[1]
    if not row.quantity or abs(following - 7 * row.weeks_a_period) < row.weeks_a_period:
        return ""
    if row.cycle and row.urgent is not None and not schedule.is_closed(following - 1):
        aim = "spare freight" if row.cycle.charge else "reach the supplier's minimum"
        return f"To {aim}, the next order is around {row.day(following)}."
    is_closed = any(map(schedule.is_closed, range(following))) if schedule.closures else False
    why = "The supplier closes, so the" if is_closed else "The"
    return f"{why} next order is on {row.day(following)}."


def _limit(row: Row) -> str:
    line, stock, valuation = row.line, row.line.stock, row.valuation
    if not line.can_order:
        return next_order(row)
    if row.is_shut_out:
        return why_shut_out(row)
    is_low = line.limited + row.wanted < (stock.min_stock or -math.inf)
    if row.wanted < row.needed or (is_low and row.wanted == row.limits.ceiling):
        return f"The maximum stock of {number(stock.max_stock or 0.0, 9)} allows no more."
    if row.wanted > row.needed:
        return f"This keeps the minimum stock of {number(stock.min_stock or 0.0, 9)}."
    if not valuation or valuation.is_idle:
        return ""
    if valuation.is_capped:
        return f"The target would take over {MOST_YEARS} years' sales, and is not met."
    return _rounding(row)


def next_order(row: Row) -> str:
    """When it can be ordered, for a line that cannot be today."""
    line = row.line
    day = row.date + datetime.timedelta(line.supply.order_days[0])
    why = "is closed" if line.schedule.is_closed(0) else "takes no order today"
    who = "depot" if line.depot else "supplier"
    return f"The {who} {why}. It can next be ordered on {WEEKDAYS[day.weekday()]} {day}."


def in_measure(size: Size, measure: str) -> str:
    """One of an order's measures, with its unit."""
    words = {
        "value": f"{size.value:,.2f}",
        "packs": f"{number(size.packs, 9)} pack{plural(size.packs)}",
        "units": quantity(size.units, digits=9),
        "weight": f"{number(size.weight)} kg",
        "volume": f"{number(size.volume)} m³",
    }
    return words[measure]


def span(weeks: float) -> str:
    """A length of time as a buyer would say it."""
    if weeks > 2 * _WEEKS_A_YEAR:
        return (
            "over ten years" if weeks > 10 * _WEEKS_A_YEAR else f"{weeks / _WEEKS_A_YEAR:.0f} years"
        )
    if weeks >= 1.95:
        return f"{number(weeks, 2)} weeks"
    return counted(days, "day") if (days := round(7 * weeks)) else "less than a day"
