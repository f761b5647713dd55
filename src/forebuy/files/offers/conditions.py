"""What a list says beside its prices that was not read, and may change them or who gets them."""

import datetime
import re
from collections.abc import Iterator, Sequence

import numpy as np

from forebuy.files.offers.dates import Found, dates_in
from forebuy.files.offers.sheet import Sheet
from forebuy.files.schemas.match import Match
from forebuy.files.tables.cells import Mask
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.vocabulary import phrase, says
from forebuy.messages.offer_files import OfferFile

_FIGURE = re.compile("[1-9]")
_CLAUSE = re.compile(r"[;\n]|\. ")
_LONGEST_QUOTE = 80


def warn_of_conditions(sheet: Sheet) -> None:
    """Call it once every column in use is taken. Nothing is guessed from such words."""
    table = sheet.table
    found = [*_in_columns(sheet), *_between_rows(sheet)]
    found += filter(_is_condition, _CLAUSE.split(f"{table.title}\n{table.footer}"))
    if found:
        texts = [text.strip()[:_LONGEST_QUOTE] for text in found]
        table.say(OfferFile.conditions(file=table.name, texts=texts, count=len(texts)))


def warn_of_cover(read: Match, sheets: Sequence[Match], today: datetime.date) -> None:
    """The days of the sheet that was `read` may stand in a letter on another."""
    for table in (each.table for each in sheets if each is not read):
        cells = (text for name in table.columns for text in (name, *table.labels(name)[0]))
        for text in (*table.title.splitlines(), *cells, *table.footer.splitlines()):
            if any(_may_bind(each, today) for each in dates_in(text, today, is_loose=False)):
                place = {"file": table.name, "sheet": table.sheet}
                read.table.say(OfferFile.dates_elsewhere(**place, text=text[:_LONGEST_QUOTE]))
                return


def _may_bind(found: Found, today: datetime.date) -> bool:
    """A past day that no word marks is only that of the letter."""
    return bool(found.cue) or any(day and day > today for day in found.date.readings[:2])


def sold_out(sheet: Sheet) -> Mask:
    """The rows that a cell marks as out of stock or discontinued."""
    columns = (name for name in _unused(sheet) if sheet.table.kind(name) is Kind.TEXT)
    return sheet.any_of(np.array(list(map(_is_gone, sheet.texts(n))), bool) for n in columns)


def _is_gone(text: str) -> bool:
    if says(text, "not"):
        return says(text, "available")
    return says(text, "stockout", "discontinued") or phrase(text).has_only("unavailable")


def _unused(sheet: Sheet) -> list[str]:
    return [name for name in sheet.match.free if not says(name, "description", "name", "category")]


def _in_columns(sheet: Sheet) -> Iterator[str]:
    """The first cell of each column that has one."""
    # Where an item has several rows, a maximum is only the end of a break.
    has_breaks = len({(row.known.item, row.supplier) for row in sheet.rows}) < len(sheet.rows)
    for name in _unused(sheet):
        is_limit = says(name, "maximum", "limit") and not has_breaks
        is_charge = says(name, "fee", "freight", "percent") and not says(
            name, "tax", "retail", "other", "lead_time", "rise", "fall", "discount"
        )
        is_spend = says(name, "minimum") and says(name, "amount", "money")
        is_headed = is_charge or is_spend or is_limit
        for text in dict.fromkeys(sheet.texts(name)):
            if (is_headed and _FIGURE.search(text)) or _is_condition(text):
                yield f"{name}: {text}"
                break


def _is_condition(text: str) -> bool:
    """Such as "Minimum 20 cases", "on orders over 500" or "plus a 4% surcharge"."""
    if not _FIGURE.search(text):
        return says(text, "exception")
    words = phrase(text.replace("(", " "))
    is_above = any(word.has("above") and not word.has("starts") for word in words.words)
    is_share = "%" in text and words.has("fee", "discount", "rebate") and not words.has("payment")
    is_free = words.has("free") and len(re.findall(r"\d+", text)) > 1  # Buy 10, get 1 free
    return words.has("minimum", "maximum", "limit", "exception") or is_free or is_above or is_share


def _between_rows(sheet: Sheet) -> Iterator[str]:
    """A line such as "From 1 April" may head the rows below it."""
    table, today = sheet.table, sheet.today
    is_alone = np.sum([~table.blanks(name) for name in table.columns], axis=0) == 1
    is_alone[sheet.places] = False
    for name in table.columns if is_alone.any() else ():
        for text in filter(None, table.text(name)[is_alone]):
            if dates_in(text, today, is_loose=False) or _is_condition(text):
                yield text
