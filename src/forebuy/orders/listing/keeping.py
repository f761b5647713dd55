"""What is worked out from a row is kept with it. A changed list shares most rows with the last."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar

from forebuy.orders.rows import Row

_Found = TypeVar("_Found")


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
