"""What a ledger's column holds, by its heading."""

import re

from forebuy.files.tables.values import book_words as heads
from forebuy.files.tables.values.words import COUNTER, WHEN

MONEY_PER = re.compile(r"(?i)([$€£¥]|\b(usd|eur|gbp|chf|ct|cents?)) ?(/|per) ?\w")
_MONEY = re.compile(r"(?i)[$€£¥]|\b(usd|eur|gbp|chf)\b")


def role_of(name: str) -> str:
    """What a column of numbers holds, by its name. A "cost" may be a unit's or a line's."""
    if heads.PRICE_BASIS.are(name):
        return "basis"
    if heads.PLACE.are(name):
        return "label"
    says_tax = heads.BEFORE_TAX.within(name) or heads.WITH_TAX.within(name)
    if heads.DISCOUNT.inside(name) and not heads.PRICE.inside(name):
        return "discount"
    if (heads.TAX.inside(name) and not says_tax) or heads.OTHER_FIGURE.within(name):
        return "other"
    is_cost, is_whole = heads.COST.inside(name), heads.WHOLE_LINE.inside(name)
    is_money = is_cost or is_whole or heads.AMOUNT.inside(name)
    if heads.PRICE.inside(name) or MONEY_PER.search(name):
        return "amount" if is_whole else "price"
    if heads.PER_UNIT.inside(name) and is_money and not is_whole:
        return "price"
    if heads.QUANTITY.inside(name) and not _MONEY.search(name):
        return "quantity"
    if heads.VOLUME.inside(name):
        return "volume"
    if heads.TAKINGS.inside(name) and not is_cost:
        return "takings"
    labels = (heads.CODE, heads.ITEM, heads.SUPPLIER, heads.PLACE, heads.HOUR, WHEN)
    if is_whole or heads.AMOUNT.inside(name) or says_tax:
        return "amount"
    if COUNTER.are(name) or heads.CODE.within(name) or heads.ORDER.within(name):
        return "label"
    if is_cost or _MONEY.search(name):
        return "cost"
    return "label" if any(words.inside(name) for words in labels) else "unknown"


def is_supplier(name: str) -> bool:
    """Whether `name` heads the suppliers, and not their own codes for items or orders."""
    return heads.SUPPLIER.inside(name) and not any(
        words.within(name) for words in (heads.ITEM, heads.ORDER, heads.CURRENCY)
    )


def net_first(names: list[str]) -> list[str]:
    """Columns of money with those before tax first, and those with tax last."""
    return sorted(names, key=lambda n: (not heads.BEFORE_TAX.inside(n), heads.WITH_TAX.within(n)))
