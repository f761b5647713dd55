"""Least orders, limits and dates of expiry that stand beside a price."""

import datetime
import re
from typing import NamedTuple

from forebuy.files.offers.breaks import Quantity, least_in, unit_named
from forebuy.files.offers.dates import dates_in
from forebuy.files.offers.sheet import Sheet
from forebuy.files.vocabulary import phrase, says

_ONE_COUNT = re.compile(r"[^\d%$€£¥]*\d[\d,]*[^\d%$€£¥]*")
_PLAIN = "order purchase quantity piece pack packs unit measure per customer account item"


class SmallPrint(NamedTuple):
    """Each row's `least` order and the `most` that gets its price, and its goods' last day.

    The `cells`, each with its heading, were read for the quantities.
    """

    least: list[Quantity | None]
    most: list[Quantity | None]
    expires: list[datetime.date | None]
    cells: set[tuple[str, str]]


def read_small_print(sheet: Sheet) -> SmallPrint:
    """Only a cell that says nothing else is read, such as "Limit 10 cases per customer"."""
    count = len(sheet.rows)
    found = SmallPrint([None] * count, [None] * count, _expiry_dates(sheet), set())
    for name in sheet.match.free:
        # Where an item has several rows, a maximum is only the end of a break.
        is_headed = not sheet.has_breaks and _only_says(name, "maximum", "limit")
        for at, text in enumerate(sheet.texts(name)):
            if not _ONE_COUNT.fullmatch(text) or not (size := least_in(text)) or not size.amount:
                continue
            if _only_says(f"{name} {text}" if is_headed else text, "maximum", "limit"):
                found.most[at] = Quantity(size.amount, size.unit or unit_named(name))
            elif _only_says(text, "minimum") and (size.unit or says(text, "quantity", "piece")):
                found.least[at] = size
            else:
                continue
            found.cells.add((name, text))
    return found


def _expiry_dates(sheet: Sheet) -> list[datetime.date | None]:
    """Under a heading such as "Best before". Of two readings, the sooner that is to come."""

    def day_in(text: str) -> datetime.date | None:
        days = [day for each in dates_in(text, sheet.today, True) for day in each.date.likely]
        return min(days, key=lambda day: (day < sheet.today, day), default=None)

    name = next((name for name in sheet.match.free if says(name, "expiry")), None)
    return list(map(day_in, sheet.texts(name)))


def _only_says(text: str, *concepts: str) -> bool:
    words = phrase(re.sub(r"[\d()]", " ", text))
    return words.has(*concepts) and words.has_only(*concepts, *_PLAIN.split())
