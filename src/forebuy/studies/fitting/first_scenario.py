"""The commented scenario that `forebuy fit --out` writes."""

import re
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from forebuy.errors import InputError
from forebuy.fit.cost import CostFit
from forebuy.fit.demand import DemandFit
from forebuy.fit.estimate import Estimate
from forebuy.messages import Text, setting
from forebuy.messages.figures import number
from forebuy.model import PERIODS_PER_YEAR, ConstantCost, FixedDemand, Period, Problem, Spot, Stock
from forebuy.model.timing import NoPeriodError
from forebuy.scenario import FORMAT, scenario_text
from forebuy.scenario.assumed import FILL_RATE, HOLDING_A_YEAR
from forebuy.scenario.series import Reading

_COST_SHARE_OF_PRICE = 0.7

_TEMPLATE = """\
# Written by `forebuy fit`. `forebuy plan` runs it as it is, and fits the histories again each
# time, so keep those files up to date.
#
# Every line marked ASSUMED is a guess that no history can give. The advice depends on them:
# put in your own figures before you spend money on it.

format = {format}
# name = "My product"
# unit = "tonnes"
# currency = "$"
{timing}

[now]
inventory = 0            # ASSUMED: the stock in hand, with anything that arrives today
# on_order = [0, 500]    # ASSUMED: nothing is on order; this is 500 to arrive in two {word}s

[cost]
{cost}

[demand]
{demand}

{price}

[stock]
holding_rate = {holding:<9.2g} # ASSUMED: storage and spoilage for a {word}, as a share of the cost
{target}
shortage = "backlog"     # ASSUMED: customers wait; "lost" if they go elsewhere
# capacity = 10000       # ASSUMED: without it, there is room for any amount

[spot]
{lead_time}

# ASSUMED: there is no pre-ordering. If your supplier offers it, take the # off these two lines.
# [forward]
# cost_ratio = 0.99      # pay now, take delivery a {word} later, and get 1% off

[end]
salvage_ratio = 0        # ASSUMED: what stock fetches after the horizon, as a share of the cost
"""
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


def first_scenario(
    keys: Mapping[str, Mapping[str, Any]],
    cost: CostFit | None,
    demand: DemandFit | None,
    period: Period | None,
    horizon: int | str,
    supply: FirstSupply,
) -> str:
    """The text of a scenario whose [cost] and [demand] tables have these `keys`."""
    span = {"period": period, "horizon": horizon} if period else {"horizon": horizon}
    interest = (
        "annual_interest = 0.06   # ASSUMED: on money tied up; 0.06 is 6%"
        if period
        else "discount = 0.999         # ASSUMED: what money a period from now is worth today"
    )
    return _TEMPLATE.format(
        format=FORMAT,
        timing=scenario_text(span) + interest,
        cost=_fitted(keys["cost"], cost.reason, cost.estimates) if cost else _assumed_cost(demand),
        demand=_demand(keys.get("demand", {}), demand),
        price=_price(demand),
        lead_time=f"lead_time = {_value(supply.lead_time):<12} {_comment(supply.remark)}",
        target=_target(supply.target, period or "period"),
        holding=HOLDING_A_YEAR / PERIODS_PER_YEAR[period or "week"],
        word=period or "period",
    )


def _target(target: tuple[str, float] | None, word: str) -> str:
    key, value = target or ("fill_rate", FILL_RATE)
    meaning = "demand to meet at once" if key == "fill_rate" else f"{word}s to have no shortage"
    mark = "" if target else "ASSUMED: "
    return f"{f'{key} = {value!r}':<24} # {mark}your target for the share of {meaning}"


def _fitted(keys: Mapping[str, Any], reason: str, estimates: Iterable[Estimate]) -> str:
    values = [
        f"  {each.name} {number(each.value, 3)} ({number(each.low, 3)} to {number(each.high, 3)})"
        for each in estimates
    ]
    lines = [
        *textwrap.wrap(reason, 96),
        "Fitted when this was written, with 95% intervals:",
        *values,
    ]
    # Inner tables are written in line, so that the comments and keys stay under one heading.
    written = [f"{key} = {_value(value)}" for key, value in keys.items()]
    return "\n".join([*map(_comment, lines), *written])


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_value(k)} = {_value(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    return scenario_text({"key": value}).removeprefix("key = ").strip()


def _comment(text: str) -> str:
    """A column's name may hold a line break, which would end the comment."""
    return "# " + re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _assumed_cost(demand: DemandFit | None) -> str:
    prices = demand.frame["price"].dropna() if demand else ()
    level = _COST_SHARE_OF_PRICE * float(min(prices[-12:])) if len(prices) else 1.0
    guess = float(f"{level:.3g}")
    return (
        '# No cost history was given. With one, replace these two lines by history = "FILE".\n'
        'model = "constant"       # ASSUMED: the cost never moves\n'
        f"level = {guess!r:<16} # ASSUMED: what one unit costs you; a guess of {guess!r}"
    )


def _demand(keys: Mapping[str, Any], fit: DemandFit | None) -> str:
    if fit is None:
        return (
            '# No sales history was given. With one, replace these two lines by history = "FILE".\n'
            'curve = "fixed"          # ASSUMED: demand is certain, whatever the price\n'
            "mean = 100               # ASSUMED: the units that you need each period"
        )
    if not fit.no_curve:
        return _fitted(keys, fit.reason, fit.estimates)
    reason = f"The sales give no demand curve, so the price is fixed. {fit.no_curve}."
    return _fitted({**keys, "curve": "fixed"}, reason, fit.estimates)


def _price(fit: DemandFit | None) -> str:
    if fit is None or fit.price is None:
        return "# Without a [price] table, the plan meets demand at the least cost."
    default = (
        "stays at the last one seen" if fit.price.fixed else "stays within what the sales show"
    )
    bounds = [f"# {key} = {value:.4g}" for key, value in fit.price if value is not None]
    return "\n".join(
        [
            f"# The price {default}. To set it yourself, take the # off these lines.",
            "# [price]",
            *bounds,
        ]
    )
