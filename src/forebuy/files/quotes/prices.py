"""Which column of a quote table holds the price, and what its cells say."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from forebuy.errors import InputError
from forebuy.files.tables.cells import text_of
from forebuy.files.tables.layout.names import choose_one, find_name
from forebuy.files.tables.values.numbers import Hint, looks_like_number, marks_shown, read_numbers
from forebuy.files.tables.values.words import CLOSE, PRICE, Words
from forebuy.model import Array

_EARLIER = Words("prior previous prev yesterday vortag veille anterior")
_NO_PRICE = Words(
    "change chg chng net % vol volume interest oi int high low limit time qty volumen"
)
# The most reliable first. A settlement is set for every month at one moment; a last trade is not.
_KINDS = (
    Words("settle settlement settled sett abrechnungspreis"),
    Words("latest"),
    CLOSE,
    Words("quote mid forward futures"),
    PRICE,
    Words("ask offer"),
    _EARLIER,
    Words("bid"),
    Words("open"),
)
_FLAG = re.compile(r"(?<=\d) ?[sabpSABP*]$")
_EIGHTHS = re.compile(r"(\d+)['’-]([0-7])")


def holds_a_price(cell: Any) -> bool:
    """Whether `cell` is a number, as exchanges write them."""
    return looks_like_number(text_of(_plain(cell)))


def price_columns(names: dict[int, str], wanted: str | int | None) -> list[int]:
    """Of the columns of numbers with these `names`: the one to read, then those to fall back on."""
    shown = [name or f"column {place + 1}" for place, name in names.items()]
    if wanted is not None:
        places = [place + 1 for place in names]
        return [places[find_name(wanted, shown, [()] * len(shown), places, "column")] - 1]
    ranks = {place: _rank(name) for place, name in names.items() if not _NO_PRICE.within(name)}
    order = sorted(ranks, key=ranks.__getitem__)
    if not order:
        raise InputError("has no column of prices", "Give a delivery and a price in each row.")
    known = [place for place in order if ranks[place] < len(_KINDS)]
    if not order[1:] or ranks[order[0]] < ranks[order[1]]:
        return known or order
    remedy = choose_one("column", shown, ask="Name one")
    raise InputError("several columns could hold the price", remedy, choices=shown)


def read_prices(cells: Sequence[Any], others: Sequence[Any], decimal: str | None) -> Array:
    """Each price, or NaN for a blank, a 0 or a word like UNCH. `others` show the decimal mark."""

    def hint() -> Hint:
        shown = marks_shown(map(_plain, others))
        if len(shown) == 1:
            return Hint(shown.pop(), shown=True)
        return Hint() if any("," in text_of(cell) for cell in others) else Hint(".")

    values = read_numbers(np.array(list(map(_plain, cells)), dtype=object), decimal, hint).values
    return np.where(values == 0, np.nan, values)


def _rank(name: str) -> int:
    if _EARLIER.within(name):
        return _KINDS.index(_EARLIER)
    return next((rank for rank, kind in enumerate(_KINDS) if kind.within(name)), len(_KINDS))


def _plain(cell: Any) -> Any:
    """Without the letter for a settlement, an ask or a bid. Grain at 450'2 is 450 and 2 eighths."""
    if not isinstance(cell, str):
        return cell
    text = _FLAG.sub("", text_of(cell))
    grain = _EIGHTHS.fullmatch(text)
    return int(grain[1]) + int(grain[2]) / 8 if grain else text
