"""How far ahead a line's offers make it look."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from forebuy.items.offers import Deals, Quote
from forebuy.model import Stock
from forebuy.orders.inputs.lines import Line
from forebuy.orders.inputs.settings import MOST_YEARS, Settings
from forebuy.periods import DAYS_A_YEAR


def within_a_year(quotes: Sequence[Quote]) -> list[Quote]:
    """The quotes that play a part."""
    return [each for each in quotes if each.first_day <= DAYS_A_YEAR]


def days_worth_holding(
    quotes: Sequence[Quote], deals: Deals | None, daily_holding: float, shelf_life: float
) -> float:
    """How long it takes until holding has eaten the widest gap between two costs."""
    costs = [tier.unit_cost for quote in quotes for tier in quote.tiers]
    gap = max(costs) - min(costs) * (1 - (deals.discount if deals else 0.0))
    return min(
        gap / daily_holding if daily_holding else math.inf, shelf_life, MOST_YEARS * DAYS_A_YEAR
    )


def horizon_for(line: Line, settings: Settings) -> int | Literal["endless"]:
    """The line's horizon, grown so that its forecast lasts as long as what may be bought ahead.

    One that the settings give an end to, or a value for each period, stays as it is.
    """
    paths = [line.quotes, *(each.quotes for each in line.other_sources)]
    quotes, tables = within_a_year([each for path in paths for each in path]), settings.base.tables
    if not quotes or not isinstance(line.horizon, int) or _is_fixed(tables):
        return line.horizon
    cheapest = min(quote.tiers[-1].unit_cost for quote in quotes)
    holding = float(Stock(**tables["stock"]).holding(cheapest, 0)) / settings.days_a_period
    held = days_worth_holding(quotes, None, holding, line.supply.shelf_life)
    days = max(quote.first_day for quote in quotes) + line.lead_days + held
    return max(line.horizon, settings.periods_in(days) + 2)


def _is_fixed(tables: Mapping[str, Any]) -> bool:
    values = (v for table in tables.values() if isinstance(table, Mapping) for v in table.values())
    return "end" in tables or ("horizon" in tables and any(isinstance(v, list) for v in values))
