"""What a list says beside its prices that was not read, and may change them or who gets them."""

import re
from collections.abc import Container, Iterator

import numpy as np

from forebuy.files.offers.dates import dates_in
from forebuy.files.offers.sheet import Sheet
from forebuy.files.tables.cells import Mask
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.vocabulary import phrase, says
from forebuy.messages.offer_files import OfferFile

_FIGURE = re.compile("[1-9]")
_CLAUSE = re.compile(r"[;\n]|\. ")
_LONGEST_QUOTE = 80


def warn_of_conditions(sheet: Sheet, read: Container[tuple[str, str]]) -> None:
    """Call it once every column in use is taken. Some cells were `read` under their headings."""
    table = sheet.table
    found = [*_in_columns(sheet, read), *_between_rows(sheet)]
    found += filter(_is_condition, _CLAUSE.split(f"{table.title}\n{table.footer}"))
    if found:
        texts = [text.strip()[:_LONGEST_QUOTE] for text in found]
        table.say(OfferFile.conditions(file=table.name, texts=texts, count=len(texts)))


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


def _in_columns(sheet: Sheet, read: Container[tuple[str, str]]) -> Iterator[str]:
    """The first cell of each column that has one."""
    for name in _unused(sheet):
        is_limit = says(name, "maximum", "limit") and not sheet.has_breaks
        is_charge = says(name, "fee", "freight", "percent") and not says(
            name, "tax", "retail", "other", "lead_time", "rise", "fall", "discount"
        )
        is_spend = says(name, "minimum") and says(name, "amount", "money")
        is_headed = is_charge or is_spend or is_limit
        for text in dict.fromkeys(t for t in sheet.texts(name) if (name, t) not in read):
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
