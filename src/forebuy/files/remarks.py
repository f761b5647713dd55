"""What a reader says, with its settings named as the keys of a scenario's table."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from forebuy.errors import InputError, under

if TYPE_CHECKING:
    from forebuy.files.buying.columns import Taken
    from forebuy.files.sales import SalesRows
    from forebuy.files.tables import Reading

_Read = TypeVar("_Read", "Reading", "SalesRows", "Taken")


@contextmanager
def settings_under(table: str) -> Iterator[None]:
    """For the errors raised inside."""
    try:
        yield
    except InputError as error:
        raise error.but(remedy=under(table, error.remedy)) from None


def remarks_under(table: str, read: _Read) -> _Read:
    """For the notes and warnings of what was `read`."""
    notes = tuple(under(table, text) for text in read.notes)
    return replace(read, notes=notes, warnings=tuple(under(table, text) for text in read.warnings))
