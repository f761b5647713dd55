"""A pool's forecast, from those of its members."""

from collections.abc import Callable
from typing import Literal

from forebuy.errors import InputError
from forebuy.items.item import Item
from forebuy.items.selling import Known, Selling
from forebuy.messages import Message
from forebuy.messages.network import Depots
from forebuy.orders.valuation import demand as demands
from forebuy.orders.valuation.drawing import stream_of
from forebuy.orders.valuation.forecast import ItemForecast
from forebuy.orders.valuation.pooling import correlation_of, summed
from forebuy.scenario import Scenario

_LATEST_ERRORS = 104


def newly_known(item: Item, scenario: Scenario, forecast: ItemForecast) -> Known:
    """The forecasts that another pool may need: the item's own, or its members'."""
    if not item.pool:
        return {(item.name, item.horizon): _selling(item, scenario, forecast)} if item.feeds else {}
    members = ((item.pool.members[at], each) for at, each in forecast.members.items())
    return {(m.name, m.sales.horizon): each for m, each in members if m.sales and not m.known}


def _selling(item: Item, scenario: Scenario, forecast: ItemForecast) -> Selling:
    problem, fit = scenario.problem, forecast.fit
    price = float(problem.list_price(problem.cost_now, 0))
    return Selling(
        stream_of(item, forecast, problem, price),
        demands.errors(fit, _LATEST_ERRORS) if fit else {},
        forecast.periods_seen,
        forecast.silent_weeks,
        forecast.silence,
        forecast.is_stopped,
        forecast.effects,
        (*forecast.warnings, *(demands.warnings_for_a_buyer(fit, False) if fit else ())),
    )


def pooled_forecast(
    item: Item,
    horizon: int | Literal["endless"],
    forecast_alone: Callable[[Item], tuple[Scenario, ItemForecast]],
) -> ItemForecast:
    """A member that cannot be forecast is left out and named. Sales that have stopped add none."""
    assert item.pool
    found, failed, warnings = {}, {}, list[Message]()
    for at, member in enumerate(item.pool.members):
        if not member.sales:
            continue
        try:
            found[at] = member.known or _selling(member.sales, *forecast_alone(member.sales))
        except InputError as error:
            failed[member.name] = error
            continue
        if not member.shop:  # A shop's are on its own row.
            say = Depots.of_member
            warnings += (say(line=member.name, message=each) for each in found[at].warnings)
    if failed and not found:
        raise next(iter(failed.values()))
    if failed:
        warnings.append(Depots.not_forecast(lines=list(failed)))
    members = {at: each for at, each in found.items() if not each.is_stopped} or found
    correlation, streams = correlation_of(members), {at: e.stream for at, e in members.items()}
    demand = summed(streams, item.pool, correlation, demands.periods_in(horizon))
    return ItemForecast(
        demand,
        item.price,
        None,
        silent_weeks=min(each.silent_weeks for each in members.values()),
        warnings=tuple(warnings),
        effects=tuple(dict.fromkeys(e for each in members.values() for e in each.effects)),
        members=members,
        correlation=correlation,
    )
