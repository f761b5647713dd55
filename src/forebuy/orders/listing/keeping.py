"""What is worked out from a row is kept with it. A changed list shares most rows with the last."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import wraps
from operator import attrgetter
from typing import TypeVar

from forebuy.orders.rows import Row

_Found = TypeVar("_Found")
_FIELDS = attrgetter(*(each.name for each in fields(Row)))


def once_a_row(find: Callable[[Row], _Found]) -> Callable[[Row], _Found]:
    """Like a `cached_property` of `Row`, for a function of another module."""
    name = f"{find.__module__}.{find.__name__}"

    @wraps(find)
    def kept(row: Row) -> _Found:
        known: dict[str, _Found] = vars(row)
        if name not in known:
            known[name] = find(row)
        return known[name]

    return kept


def reusing(earlier: Sequence[Row], rows: Sequence[Row]) -> list[Row]:
    """`rows`, each as the `earlier` one where that says the same, and so with what it has kept."""
    known = {(row.place, row.supplier): row for row in earlier}
    pairs = ((known.get((row.place, row.supplier), row), row) for row in rows)
    return [
        old if old is new or all(map(_is_same, _FIELDS(old), _FIELDS(new))) else new
        for old, new in pairs
    ]


def _is_same(one: object, other: object) -> bool:
    return one is other or (isinstance(one, float) and one == other)
