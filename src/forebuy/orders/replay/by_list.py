"""A group's order list on a past day: the steps of `run.order_list`, with no budget."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from forebuy.errors import InputError
from forebuy.files.buying.terms import Terms
from forebuy.items.item import Item, Member, Pool
from forebuy.items.selling import Known
from forebuy.orders.allocation.allocate import allocate
from forebuy.orders.choices import Choice
from forebuy.orders.inputs.pools import member_of
from forebuy.orders.replay.stock_point import Advice, StockPoint
from forebuy.orders.rows import Row
from forebuy.orders.shipping.cycles import cycles_of
from forebuy.orders.shipping.stocking_up import in_cycle, with_containers
from forebuy.orders.transfers import leaving, with_transfers
from forebuy.orders.valuation.forecast import ItemForecast
from forebuy.orders.valuation.members import newly_known
from forebuy.orders.valuation.quantities import value_forecast
from forebuy.orders.valuation.scenario import item_scenario
from forebuy.studies.real_sales.track import replaying


class LineError(Exception):
    """One line of a group cannot be valued, and the others may go on."""

    def __init__(self, point: StockPoint, error: InputError) -> None:
        self.point, self.error = point, error


def by_list(
    points: Sequence[tuple[StockPoint, int]], terms: Mapping[str, Terms], tolerance: float
) -> dict[StockPoint, float]:
    """What is bought for or sent to each of the `points` that orders at its step."""
    ordering = {point for point, step in points if step in point.replay.order_steps}
    ordering |= {point.depot for point in ordering if point.depot}
    ordering |= {shop for point in ordering for shop in point.shops}
    # Shops come first, so that their depot finds their forecasts.
    steps = dict(sorted((e for e in points if e[0] in ordering), key=lambda e: bool(e[0].shops)))
    known: Known = {}
    forecasts: dict[tuple[StockPoint, int | str], ItemForecast] = {}

    def valued(point: StockPoint, cycle_days: int = 0, sent: float = 0.0) -> list[Choice]:
        step = steps[point]
        try:
            with replaying(point.replay.actual, point.period_at(step)):
                item = _item(point, step, known, cycle_days, sent)
                scenario, forecast = item_scenario(item, forecasts.get((point, item.horizon)))
                valuation = value_forecast(item, scenario, forecast, tolerance, ())
                known.update(newly_known(item, scenario, forecast))
        except InputError as error:
            raise LineError(point, error) from None
        forecasts[point, item.horizon] = forecast
        return [Choice((point.past.row(step, item, valuation, sent),))]

    usual = [valued(point) for point in steps]
    sent = leaving(usual)
    for at, row in enumerate(own[0].rows[0] for own in usual):
        if row.place in sent:
            usual[at] = [Choice((replace(row, line=replace(row.line, leaving=sent[row.place])),))]
    cycles, choices = cycles_of(usual), []
    for point, plain in zip(steps, usual, strict=True):
        row = plain[0].rows[0]
        cycle = cycles.get(row.supplier) if row.may_have_cycle else None
        is_longer = cycle and cycle.is_due and cycle.days > row.line.supply.order_days[1]
        days = cycle.days if cycle and is_longer else 0
        own = valued(point, days, row.line.leaving) if days or row.line.leaving else plain
        choices.append(in_cycle(own, plain, cycles))
    rows = allocate(with_transfers(choices), with_containers(terms, cycles), None).rows
    final = dict(zip(steps, rows, strict=True))
    for point in reversed(steps):
        if final[point].line.can_order:
            point.advice.append(_advice(point, steps[point], final[point]))
    return {point: (row.sent or row).quantity for point, row in final.items()}


def _advice(point: StockPoint, step: int, row: Row) -> Advice:
    """A shop is promised no more than its depot's last order was."""
    promised = row.valuation
    assert promised
    if point.depot and point.depot.advice:
        bought = point.depot.advice[-1].valuation
        fill_rate = min(promised.fill_rate, bought.fill_rate)
        service_level = min(promised.service_level, bought.service_level)
        promised = replace(promised, fill_rate=fill_rate, service_level=service_level)
    return Advice(step, row.line.unit_cost or row.line.price or 1.0, promised)


def _item(point: StockPoint, step: int, known: Known, cycle_days: int, sent: float) -> Item:
    root = point.replay.line
    life = point.depot.shelf.middle_life(point.replay.lead) if point.depot else None
    item = point.past.at(step, point.period_at(step), point.shelf, cycle_days, sent, life=life)
    if not (shops := point.open_shops(step)):
        return item
    members, into = [], ((len(shops), 1.0),)
    for shop, at in shops:
        own = shop.past.at(at, shop.period_at(at), shop.shelf, reach=int(item.horizon))
        line = shop.past.line(at, own)
        members.append(member_of(line, root, own, known, shop.replay.reserve, into))
    cycle = max(each.sales.supply.gap for each in members if each.sales)
    itself = Member(item.name, item if point.replay.has_customers else None)
    pool = Pool((*members, itself), root.trip, cycle)
    return replace(item, pool=pool, planned_prices=None, price=root.price)
