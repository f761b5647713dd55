"""Whether the day, the month or the year comes first in a column of dates such as 01/02/03."""

import datetime as dt
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forebuy.files.tables.cells import Cells, UnclearError
from forebuy.files.tables.options import ORDERS
from forebuy.messages import Text, setting

Days = NDArray[np.datetime64]

_DOTTED = re.compile(r"\d\d?\. ?\d\d?\. ?\d")
_DAY_AND_MONTH = re.compile(r" *\d\d?[-/.]\d\d?[-/.]")


def check_order(order: str, texts: list[str], days: Days) -> None:
    """Refuse an `order` that one of the dates contradicts."""
    if np.isnat(days).any():
        text = texts[np.argmax(np.isnat(days))]
        remedy = Text("Correct the date, or change or drop ", setting("date_order", order), ".")
        raise UnclearError(text, f"{text} is not a {order} date", remedy)


def settle_order(texts: list[str], days: dict[str, Days]) -> str:
    """The order that the column shows. `days` are its `texts` as each order reads them."""
    day_first, month_first, year_first = (~np.isnat(days[order]) for order in ORDERS)
    only_day, only_month = day_first & ~month_first, month_first & ~day_first
    order = "month-first" if only_month.sum() > only_day.sum() else "day-first"
    both = ~np.isnat(days[order]) & year_first
    last, first = days[order][both], days["year-first"][both]
    if year_first.all() and (not both.any() or _path(first) < 0.75 * _path(last)):
        if not both.any() or (_runs_one_way(first) and not _runs_one_way(last)):
            return "year-first"
        raise _either_way(texts, days, order, "year-first")
    if only_day.any() and only_month.any():
        one, other = texts[np.argmax(only_day)], texts[np.argmax(only_month)]
        raise UnclearError(
            other if order == "day-first" else one,
            f"{one} has the day first but {other} has the month first",
            "Write all the dates one way, best as year-month-day.",
        )
    differ = (day_first & (days["day-first"] != days["month-first"])).any()
    # Nobody puts the month first with dots.
    if only_day.any() or only_month.any() or not differ or _DOTTED.match(texts[0]):
        return order
    raise _either_way(texts, days, "day-first", "month-first")


def _either_way(texts: list[str], days: dict[str, Days], one: str, other: str) -> UnclearError:
    index = np.argmax(~np.isnat(days[one]) & (days[one] != days[other]))
    readings = [f"{days[order][index].item():%d %B %Y}".lstrip("0") for order in (one, other)]
    return UnclearError(
        texts[index],
        f"{texts[index]} can be {' or '.join(readings)}, and no date in the column shows which",
        Text("Say which: ", setting("date_order", one), " or ", setting("date_order", other), "."),
        (one, other),
    )


def _path(days: Days) -> int:
    """How far the dates travel from row to row: short when they are read the right way."""
    return int(np.abs(np.diff(days).astype(np.int64)).sum())


def _runs_one_way(days: Days) -> bool:
    return _path(days) == _path(days[[0, -1]])


def check_half_converted(cells: Cells, days: Any) -> None:
    """Refuse dates of which a spreadsheet set to the other order has swapped those it could."""
    converted = np.array([isinstance(cell, dt.date) for cell in cells])
    left = np.array([isinstance(c, str) and _DAY_AND_MONTH.match(c) is not None for c in cells])
    if not (converted.any() and left.any()) or np.isnat(days[converted | left]).any():
        return
    day_numbers = (days - days.astype("datetime64[M]")).astype(int) + 1
    if day_numbers[converted].max() > 12 or day_numbers[left].min() <= 12:
        return
    swapped = days.copy()
    swapped[converted] = [dt.date(c.year, c.day, c.month) for c in cells[converted]]
    if _path(swapped[converted | left]) < _path(days[converted | left]):
        raise UnclearError(
            cells[converted][0],
            "a spreadsheet has swapped the day and month of some dates and left the others as text",
            "Give the file as it was before the spreadsheet opened it.",
        )
