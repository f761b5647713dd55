"""What becomes of a line's stock if nothing more is ordered."""

import math
from dataclasses import replace

import numpy as np

from forebuy.orders.valuation.cover import Cover
from forebuy.periods import DAYS_A_YEAR

LONG_COVER_YEARS = 0.5

_QUARTER = 91
_HIGH_DEMAND = 0.975


def daily_demand(cover: Cover) -> float:
    """The mean over the lead time and the next quarter."""
    days = min(math.ceil(cover.arrives) + _QUARTER, cover.paths.days_forecast)
    return float(cover.paths.expected(days)) / days


def room(cover: Cover, years: float) -> float:
    """The order that brings the stock to the demand of the lead time and `years` more."""
    demand = daily_demand(cover) * (cover.arrives + years * DAYS_A_YEAR)
    return math.ceil(demand) - cover.position if demand else math.inf


def runs_out(cover: Cover) -> int | None:
    """The day by which a shortage is more likely than not, if that is before the order comes."""
    day = float(np.quantile(cover.runs_out, 0.5, method="lower"))
    return int(day + 1e-9) if day < math.inf else None


def expiring(cover: Cover) -> float:
    """The units in hand that are expected to expire unsold."""
    if not any(batch.last_day < math.inf for batch in cover.supply.batches):
        return 0.0
    alone = cover.with_supply(replace(cover.supply, coming=()))
    outcomes = alone.outcomes([0.0])
    return alone.waste + float(outcomes.waste[0] + outcomes.later_waste[0])


def excess(cover: Cover, pack: float) -> float:
    """What is in hand or on order beyond a high demand over half a year, if a pack or more."""
    day = round(cover.arrives + LONG_COVER_YEARS * DAYS_A_YEAR)
    if cover.position <= cover.paths.expected(day):
        return 0.0
    high = np.quantile(cover.paths.until(np.array([day])), _HIGH_DEMAND)
    over = cover.position - float(high)
    return float(math.floor(over)) if over >= max(pack, 1) else 0.0
