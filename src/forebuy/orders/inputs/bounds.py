"""Figures that are out of all proportion. They would stall the solver, or drown the other lines."""

import math
from typing import Any

import pandas as pd

from forebuy.items.item import FigureError, StandIn
from forebuy.items.panel import ItemSales
from forebuy.messages import Message
from forebuy.messages.figures import number
from forebuy.messages.orders import OrderSize
from forebuy.model.supply import MAX_LEAD_TIME
from forebuy.orders.inputs.history import History
from forebuy.orders.inputs.limits import limits_of
from forebuy.orders.inputs.lines import Line
from forebuy.orders.inputs.settings import Settings
from forebuy.periods import DAYS_A_YEAR, DAYS_IN

# Quantities are kept to nine decimals, and a barcode in the wrong column has twelve digits.
_SMALLEST, _LARGEST = 1e-9, 1e12
_FEW_UNITS, _YEARS = 10_000, 20
_NEARLY_ALL, _MOST_YEARS_CLOSED = 0.9, 4
_LATELY_DAYS = 91
_REMEDY = "Check the figure and its unit."


def fault_in(
    line: Line, settings: Settings, sales: ItemSales | None, stand_in: StandIn | None = None
) -> FigureError | None:
    """Why no order can be worked out from the line's figures, if that is so."""
    owed, floor = -line.position, limits_of(line).floor
    sizes = {
        "unit cost": (line.unit_cost, _SMALLEST, _LARGEST),
        "price": (line.stock.price, 0.0, _LARGEST),
        "forecast": (stand_in and stand_in.weekly, _SMALLEST, _LARGEST),
        "pack size": (line.pack_size, _SMALLEST, math.inf),
        "minimum stock": (line.stock.min_stock if floor else None, 0.0, _LARGEST),
    }
    for name, (size, least, most) in sizes.items():
        if size and not least <= size < most:
            how = "small" if size < least else "large"
            return FigureError(f"the {name}, {number(size)}, is too {how} to plan with", _REMEDY)
    if settings.periods_in(line.supply.lead_days[-1]) > MAX_LEAD_TIME:
        longest = number(max(line.lead_days, line.supply.lead_days[-1]))
        cause = f"the lead time, {longest} days, is over {MAX_LEAD_TIME} periods"
        return FigureError(cause, _REMEDY)
    if line.supply.order_days[1] > _MOST_YEARS_CLOSED * DAYS_A_YEAR:
        cause = f"its supplier takes no further order for over {_MOST_YEARS_CLOSED} years"
        return FigureError(cause, "Check the calendar, or give it another supplier.")
    if sales is None and floor >= _LARGEST:
        return FigureError(f"the order, {number(floor)}, is too large to plan with", _REMEDY)
    if sales and is_out_of_proportion(owed, sales, stand_in):
        cause = f"customers would be waiting for {number(owed)}, over {_YEARS} years' sales"
        return FigureError(cause, "Check the stock.")
    return None


def doubts_about(order: float, line: Line, history: History) -> list[Message]:
    """The forecast can tell a wild sale only where there are others to compare it with."""
    rows = history.rows(line.item, line.shop) if order > _FEW_UNITS else None
    if rows is None or "quantity" not in rows.frame:
        return []
    sold = rows.frame["quantity"].clip(lower=0)
    return [OrderSize.one_sale(units=sold.max())] if sold.max() > _NEARLY_ALL * sold.sum() else []


def is_out_of_proportion(units: float, sales: ItemSales, stand_in: StandIn | None) -> bool:
    """Whether `units` are very many, and would outlast decades of the sales and their stand-in."""
    if units <= _FEW_UNITS:
        return False
    guessed = 0.0
    if stand_in and stand_in.weekly:
        guessed = stand_in.weekly * DAYS_A_YEAR / 7
    elif stand_in and stand_in.like:
        guessed = _yearly(stand_in.like)
    return units > _YEARS * max(_yearly(sales), guessed)


def _yearly(sales: ItemSales) -> float:
    """The rate of the whole history, or of its last quarter if that is higher."""
    frame, period = sales.rows.frame, DAYS_IN[sales.period or "week"]
    if not len(frame):
        return 0.0
    sold = frame["quantity"].clip(lower=0) if "quantity" in frame else pd.Series(1.0, frame.index)
    dates: Any = frame.index
    gaps = sales.rows.until - dates
    days = period + (gaps.days if isinstance(gaps, pd.TimedeltaIndex) else gaps * period)
    spans = (days.max(), min(days.max(), _LATELY_DAYS))
    return float(max(sold[days <= span].sum() * DAYS_A_YEAR / span for span in spans))
