"""What a buyer should look at, ranked by the money at stake."""

import math
from collections.abc import Iterator, Sequence
from enum import Enum
from typing import NamedTuple

import pandas as pd

from forebuy.files.buying.stock_line import Hold
from forebuy.fit.demand.history.zeros import Reading
from forebuy.messages import Wording, joined, reworded
from forebuy.messages.days import Arrivals, Keeping
from forebuy.messages.figures import number, percent, quantity
from forebuy.messages.network import Depots, KitFile
from forebuy.messages.orders import NewItem, OrderSilence
from forebuy.messages.valuation import BuyingAhead
from forebuy.orders import reasons
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.inputs.limits import least_order
from forebuy.orders.inputs.network import idle_lines
from forebuy.orders.listing.keeping import once_a_row
from forebuy.orders.listing.tables import LABELS, frame, labels
from forebuy.orders.memory.comparing import Doubt
from forebuy.orders.reasons import span
from forebuy.orders.rows import Cause, Row

_LIKELY, _MUCH_OF_THE_STOCK, _MUCH_OF_THE_SALES = 0.5, 0.02, 0.25
_LONG_WEEKS, _SHORT_HISTORY = 52, 4
_QUICK_SALES, _MANY_TIMES = 5, 4
_SILENCES = {
    Reading.SOLD_OUT: OrderSilence.sold_out,
    Reading.OUT_OF_SEASON: OrderSilence.out_of_season,
    Reading.NO_DEMAND: OrderSilence.no_demand,
    Reading.ENDED: OrderSilence.ended,
}
# A shortage of less than this share of a unit is the forecast's rounding.
_CRUMB = 0.05


class Matter(Enum):
    """The kinds of concern, each with its heading."""

    FAILED = "Failed"
    SLIP = "Check the figures"
    OVERDUE = "Overdue"
    MISSING_ORDER = "Missing order"
    DID_NOT_COME = "Did not come"
    NO_HISTORY = "No history"
    NO_COST = "No cost"
    OVERSTOCKED = "Overstocked"
    SALES_STOPPED = "Sales stopped"
    SHORT_HISTORY = "Short history"
    NOT_ORDERED = "Not ordered"
    LARGE = "Large for its sales"
    FAR_AHEAD = "Bought far ahead"
    RUNS_OUT = "Will run out"
    ORDER_WAITS = "Order waits"
    CUT = "Cut by the budget"
    HELD_BACK = "Held back"
    EXPIRED = "Expired"
    EXPIRING = "Will expire"
    WASTEFUL = "Mostly wasted"
    SPOILS = "Spoils between deliveries"
    SECOND_OPINION = "Second opinion"
    DEPOT_SHORT = "Depot short"
    IDLE_PLACE = "May be a depot"
    UNLISTED = "Not on the stock sheet"


_ACTIONS = {
    Matter.FAILED: "Put the figure right and make the list again, or order it by hand.",
    Matter.SLIP: "Check it in your export. If it is wrong, mend it and make the list again.",
    Matter.OVERDUE: "Ask the supplier for a date, or close the order in your system.",
    Matter.MISSING_ORDER: "Check that it was sent, and enter it in your system.",
    Matter.DID_NOT_COME: "Ask the supplier. If it is coming, add it to the open orders.",
    Matter.NO_HISTORY: "Set the quantity by hand, or give it a forecast or a like item.",
    Matter.NO_COST: "Give its unit cost on the stock sheet.",
    Matter.OVERSTOCKED: "Cancel any open order. Return, move or mark down the rest.",
    Matter.SALES_STOPPED: "Find out why. If the list has it wrong, set the quantity by hand.",
    Matter.SHORT_HISTORY: "Check the quantity against what you expect to sell.",
    Matter.NOT_ORDERED: "If you want it in stock, order it by hand or ask for other terms.",
    Matter.LARGE: "If that is more than you want to hold, lower the quantity.",
    Matter.FAR_AHEAD: "Lower the quantity unless you are sure that it will go on selling.",
    Matter.RUNS_OUT: "Ask for an earlier delivery, or get some elsewhere.",
    Matter.ORDER_WAITS: "Ask the supplier to waive its minimum or freight, or order by hand.",
    Matter.CUT: "Raise the budget, or set this quantity by hand so that others give way.",
    Matter.HELD_BACK: "Raise the quantity by hand, or order it again sooner.",
    Matter.EXPIRED: "Take it off the shelf, and out of your stock.",
    Matter.EXPIRING: "Mark it down, or move it to where it sells.",
    Matter.WASTEFUL: "Lower the quantity or its target, or ask for a smaller pack.",
    Matter.SPOILS: "Ask the supplier to deliver more often.",
    Matter.SECOND_OPINION: "Look at its chart. If the plain rule is nearer, change the quantity.",
    Matter.DEPOT_SHORT: "Move some from another shop, or get more to the depot soon.",
    Matter.IDLE_PLACE: 'If it is, name it in a column "Supplied from" on the shops\' rows.',
    Matter.UNLISTED: "If you buy it, add it to the stock sheet.",
}


class Concern(NamedTuple):
    """One row of the table. `labels` are the cells under `LABELS`."""

    labels: tuple[str, ...]
    matter: Matter
    money: float | None
    detail: str

    @property
    def action(self) -> str:
        """What to do about it."""
        return _ACTIONS[self.matter]


_Matter = tuple[Matter, float | None, str]


def concerns(rows: Sequence[Row], exports: Exports, doubts: Sequence[Doubt]) -> list[Concern]:
    """Those of every line, and of the items that are needed and have none."""
    idle = {(line.item, line.shop) for line in idle_lines(exports.lines)}
    found = []
    for row in (row for row in rows if not row.is_second):
        found += _of_idle_row(row) if row.key[:2] in idle else _of_row(row)
    for doubt in doubts:
        matter = Matter.MISSING_ORDER if doubt.is_counted else Matter.DID_NOT_COME
        found.append(Concern(labels(doubt.row), matter, doubt.money, doubt.detail))
    detail = "It was sold lately, but the stock sheet does not list it."
    found += [
        Concern((code, "", "", ""), Matter.UNLISTED, None, detail) for code in exports.unlisted
    ]
    for part, kits in exports.network.links.unlisted.items():
        said = KitFile.unlisted_part(kits=list(kits))
        found.append(Concern((part, "", "", ""), Matter.UNLISTED, None, said))
    return ranked(found)


def ranked(found: Sequence[Concern]) -> list[Concern]:
    """Failed lines come first, as nobody knows what they put at stake."""
    return sorted(found, key=lambda each: (each.matter is not Matter.FAILED, -(each.money or 0.0)))


def table(found: Sequence[Concern], wording: Wording) -> pd.DataFrame:
    """A row for each concern."""
    cells = [
        (
            *each.labels,
            each.matter.value,
            each.money,
            str(reworded(each.detail, wording)),
            each.action,
        )
        for each in found
    ]
    return frame(cells, (*LABELS, "matter", "money", "detail", "action"))


@once_a_row
def _of_row(row: Row) -> list[Concern]:
    return [
        Concern(labels(row), matter, money if money is None else round(money, 2), detail)
        for matter, money, detail in _matters(row.sent or row)
    ]


def _of_idle_row(row: Row) -> list[Concern]:
    """Its place holds stock and sells nothing, which explains that it has no history."""
    line, others = row.line, [e for e in _of_row(row) if e.matter is not Matter.NO_HISTORY]
    said = Depots.idle(shop=line.shop, units=line.position)
    held = line.unit_cost and round(line.unit_cost * line.position, 2)
    return [Concern(labels(row), Matter.IDLE_PLACE, held, said), *others]


def _matters(row: Row) -> Iterator[_Matter]:
    line, valuation = row.line, row.valuation

    def at_cost(units: float) -> float | None:
        return line.unit_cost and units * line.unit_cost

    held = at_cost(max(row.position, 0.0))
    for doubt in line.doubts:
        yield Matter.SLIP, max(row.value or 0.0, held or 0.0), doubt
    if expired := line.stock.expired:
        yield Matter.EXPIRED, at_cost(expired), Keeping.expired(units=expired)
    if row.error:
        yield Matter.FAILED, held, row.error
        return
    if line.stock.hold:
        yield from _on_hold(row, held)
        return
    if slip := line.slip or (valuation and line.unit_cost and joined(valuation.slips)):
        yield Matter.SLIP, max(row.value or 0.0, held or 0.0), slip
    if line.overdue:
        yield Matter.OVERDUE, at_cost(line.overdue), Arrivals.late(units=line.overdue)
    if doubtful := sum(order.units for order in line.supply.doubtful):
        yield Matter.OVERDUE, at_cost(doubtful), _far_overdue(row, doubtful)
    if row.is_shut_out:
        yield Matter.NOT_ORDERED, at_cost(row.needed), reasons.why_shut_out(row)
    if row.cause is Cause.DEPOT and row.quantity < row.wanted:
        yield _short_at_depot(row)
    if not valuation:
        so = "only its minimum stock is kept" if line.stock.min_stock else "nothing is ordered"
        yield Matter.NO_HISTORY, held, f"It has no sales to go by, so {so}."
    if row.quantity and not (line.unit_cost or line.depot) and (valuation or row.wanted):
        sums = "total" if row.terms.is_counted else "total, minimum"
        yield Matter.NO_COST, None, f"Its order is in no {sums} or budget."
    if not valuation:
        return
    has_sold = line.has_sales or line.is_pooled
    if not has_sold:
        yield from _never_sold(row, held)
    yield from _waste(row)
    if valuation.is_idle:
        if row.position > 0:
            yield Matter.OVERSTOCKED, held, f"{number(row.position)} held, and no sale for a year."
        return
    if opinion := row.second_opinion:
        apart = abs(opinion.facts["ours"] - opinion.facts["plain"])
        yield Matter.SECOND_OPINION, at_cost(apart), opinion
    yield from _shortages(row)
    if valuation.silence in _SILENCES:
        usual = valuation.usual_weekly
        cover = usual * row.days_to_cover / 7
        facts = {"span": span(valuation.silent_weeks), "usual": usual, "cover": math.ceil(cover)}
        said = _SILENCES[valuation.silence](**facts)
        yield Matter.SALES_STOPPED, row.value or held or at_cost(cover), said
    if row.quantity and has_sold and 0 < valuation.periods_seen < _SHORT_HISTORY:
        yield (
            Matter.SHORT_HISTORY,
            row.value,
            "It has only just begun to sell, so check the quantity.",
        )
    is_left = line.can_order and valuation.is_capped and not (row.quantity or row.is_shut_out)
    if is_left and (row.cover(row.position) or 0) < _LONG_WEEKS:
        least = least_order(line)
        detail = f"The least order, {number(least)}, would last {span(row.cover(least) or 0)}."
        yield Matter.NOT_ORDERED, at_cost(_LONG_WEEKS * (row.weekly_demand or 0)), detail
    if valuation.excess:
        lasts = span(row.cover(row.position) or float("inf"))
        detail = f"{number(row.position)} in stock or on order last {lasts}."
        yield Matter.OVERSTOCKED, at_cost(valuation.excess), detail
    weeks, stocked = row.weeks_of_cover or 0.0, row.sellable + row.quantity
    if row.bought_ahead and weeks > _LONG_WEEKS / 2:
        said = BuyingAhead.long_cover(units=row.bought_ahead)
        yield Matter.FAR_AHEAD, row.cash_tied_up, said
    elif row.quantity and _is_large(row, stocked - row.bought_ahead):
        yield (
            Matter.LARGE,
            row.value,
            f"With this order, stock lasts {span(weeks)}. {_why_large(row)}",
        )


def _short_at_depot(sent: Row) -> _Matter:
    line, more = sent.line, max(sent.more_short(sent.wanted), 0.0)
    said = Depots.short(depot=line.depot, sent=sent.quantity, wanted=sent.wanted, more=more)
    if line.is_kit:
        said = Depots.make_up(short=said, count=sent.wanted - sent.quantity)
    worth = (sent.valuation and sent.valuation.price) or line.unit_cost
    return Matter.DEPOT_SHORT, worth and worth * more, said


def _far_overdue(row: Row, units: float) -> str:
    otherwise = row.valuation.if_doubtful_come if row.valuation and row.line.can_order else None
    if otherwise is None:
        return Arrivals.given_up(units=units)
    return Arrivals.both_ways(units=units, without=row.needed, otherwise=otherwise)


def _waste(row: Row) -> Iterator[_Matter]:
    assert row.valuation
    line, supply, waste = row.line, row.line.supply, row.expected_waste or 0.0
    lost = line.unit_cost and line.unit_cost + supply.waste_cost
    expiring, held = row.valuation.expiring, sum(batch.units for batch in supply.batches)
    if supply.batches and expiring >= max(min(line.pack_size, 1.0) / 2, _MUCH_OF_THE_STOCK * held):
        first = row.day(supply.batches[0].last_day)
        said = Keeping.expiring(units=expiring, held=held, day=first)
        yield Matter.EXPIRING, lost and lost * expiring, said
    if waste > row.quantity / 2:
        said = Keeping.wasteful(waste=waste, quantity=row.quantity, why=_why_wasteful(row))
        yield Matter.WASTEFUL, lost and lost * waste, said
    gap = supply.gap
    if supply.shelf_life < gap and row.weekly_demand and line.can_order:
        short = row.weekly_demand * (gap - supply.shelf_life) / 7
        worth = row.valuation.price or line.unit_cost
        yield (
            Matter.SPOILS,
            worth and worth * short,
            Keeping.gap(life=int(supply.shelf_life), gap=gap),
        )


def _why_wasteful(row: Row) -> str:
    if row.quantity > row.needed or row.quantity <= least_order(row.line):
        return _why_large(row)
    if row.target:
        return "Its service target asks for that, and a lower one would waste less."
    return "The stated cost of a shortage asks for that."


def _never_sold(row: Row, held: float | None) -> Iterator[_Matter]:
    """Rows of 0 may mean that nobody wants it, or that it had not yet come."""
    assert row.valuation
    weeks, guessed = row.valuation.silent_weeks, row.valuation.stand_in_weekly
    if weeks:
        cover = math.ceil(guessed * row.days_to_cover / 7)
        said = NewItem.unsold(span=span(weeks), guessed=guessed, cover=cover)
        yield Matter.NO_HISTORY, row.value or held, said
    elif row.quantity:
        yield Matter.NO_HISTORY, row.value, NewItem.guessed()


def _on_hold(row: Row, held: float | None) -> Iterator[_Matter]:
    """A service needs no goods, and a replaced item's sales go to its successor."""
    stock = row.line.stock
    if stock.fault:
        yield Matter.SLIP, held, stock.fault
    is_served = stock.hold in (Hold.SERVICE, Hold.REPLACED) or row.line.is_made_up
    if row.still_sells and not (row.quantity or is_served):
        is_kit = stock.hold is Hold.KIT
        parts = ", and its parts' own sales do not include it" if is_kit else ""
        yield Matter.NOT_ORDERED, None, f"{reasons.why_held(row)} It was sold lately{parts}."


def _is_large(row: Row, units: float) -> bool:
    """A slow mover needs many weeks to have a few units, but a quick one should not."""
    weeks = row.cover(units + row.beside - (row.expected_waste or 0.0)) or 0.0
    if (row.weekly_demand or 0.0) < _QUICK_SALES:
        return weeks > _LONG_WEEKS
    return weeks > max(_LONG_WEEKS / 4, _MANY_TIMES * row.days_to_cover / 7)


def _why_large(row: Row) -> str:
    least = max(row.line.pack_size, row.line.min_order)
    if row.quantity > row.wanted:
        return "It was raised."
    if row.wanted > row.needed:
        return "Its minimum stock asks for that."
    if row.quantity < least + row.line.pack_size:
        return "It is the least order. Is the item worth stocking?"
    return "Its sales come in lumps. A lower target would need less."


def _shortages(row: Row) -> Iterator[_Matter]:
    assert row.valuation
    valuation = row.part.soonest if row.part else row.valuation
    worth = valuation.price or row.line.unit_cost
    is_notable = valuation.short >= _CRUMB * min(row.line.pack_size, 1.0)
    if valuation.chance_short >= _LIKELY and is_notable:
        chance = (
            "Almost surely"
            if valuation.chance_short > 0.99
            else f"{percent(valuation.chance_short, 0)} likely to be"
        )
        detail = f"{chance} short before an order can come, by about {_units(valuation.short)}."
        if valuation.runs_out is not None:
            detail += f" Stock runs out around {row.day(valuation.runs_out)}."
        if not row.line.can_order:
            detail += f" {reasons.next_order(row)} That is too late."
        yield Matter.RUNS_OUT, worth and worth * valuation.short, detail
    is_crowded_out = row.terms.has_containers and not row.waits
    if row.cause is Cause.SUPPLIER and row.quantity < row.wanted and is_crowded_out:
        yield from _held_back(row, "The container has no more room", row.more_short(row.wanted))
    elif row.wanted < row.needed and not row.is_shut_out:
        short = float(row.valuation.shortage(row.quantity))
        yield from _held_back(row, "Its maximum stock allows no more", short)
    elif row.cause is Cause.SUPPLIER and not row.quantity and (more := row.more_short(row.wanted)):
        detail = f"Waiting for a larger order from the supplier leaves {_units(more)} more short."
        yield Matter.ORDER_WAITS, worth and worth * more, detail
    if row.cause is Cause.BUDGET:
        yield from _held_back(row, "The budget cuts it", row.more_short(row.unlimited), Matter.CUT)


def _held_back(
    row: Row, why: str, short: float, matter: Matter = Matter.HELD_BACK
) -> Iterator[_Matter]:
    assert row.valuation
    worth = row.valuation.price or row.line.unit_cost
    if short >= max(_MUCH_OF_THE_SALES * (row.weekly_demand or 0.0), _LIKELY):
        detail = f"{why}, which leaves about {_units(short)} short before {row.covers_until}."
        yield matter, worth and worth * short, detail


def _units(count: float) -> str:
    return quantity(count, digits=2 if count >= 1 else 1)
