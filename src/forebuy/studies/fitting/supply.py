"""The lead time and the service target of a first scenario."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from forebuy.errors import InputError
from forebuy.messages import Text, setting
from forebuy.model import ConstantCost, FixedDemand, Period, Problem, Spot, Stock
from forebuy.model.timing import NoPeriodError
from forebuy.scenario.series import Reading

# The orders of today and of the next lead time should both arrive well before the end.
_LEAD_TIMES_AHEAD = 3
_SPARE_PERIODS = 4


class Asked(NamedTuple):
    """What the user said of the supply, if anything."""

    lead_time: float | str | None
    fill_rate: float | None
    service_level: float | None


@dataclass(frozen=True)
class FirstSupply:
    """A `lead_time` as it is to be written, its whole `periods`, and a `remark` on its source.

    `target` is the key and the value of the service target, if one was asked for.
    """

    lead_time: float | str
    periods: int
    remark: str
    target: tuple[str, float] | None

    @property
    def least_horizon(self) -> int:
        """A horizon that leaves room for the lead time."""
        return _LEAD_TIMES_AHEAD * self.periods + _SPARE_PERIODS


def first_supply(asked: Asked, costs: Reading | None, period: Period | None) -> FirstSupply:
    """The lead time given, or else that of a ledger's main supplier, or else none."""
    target = Stock(fill_rate=asked.fill_rate, service_level=asked.service_level).target
    lead_time, remark = asked.lead_time, "from order to delivery"
    if lead_time is None and costs is not None and costs.lead_times and period:
        usual = max(costs.lead_times, key=lambda each: each.deliveries)
        whose = f" by {usual.supplier}" if usual.supplier else ""
        lead_time = f"{usual.days:g} days"
        remark = f"ASSUMED: the median of {usual.deliveries:,} deliveries{whose}"
    elif lead_time is None:
        lead_time, remark = 0, 'ASSUMED: delivery at once; give periods, or a time like "25 days"'
    try:
        cost, demand, spot = ConstantCost(level=0), FixedDemand(mean=0), Spot(lead_time=lead_time)
        problem = Problem(period=period, horizon=1, cost=cost, demand=demand, spot=spot)
    except NoPeriodError as error:
        raise error.but(key="lead_time", remedy=Text("Give ", setting("period"), " too.")) from None
    except InputError as error:
        raise error.but(key="lead_time") from None
    return FirstSupply(problem.spot.lead_time or 0, problem.lead_times.spot, remark, target)
