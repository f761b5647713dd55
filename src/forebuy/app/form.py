"""What a user has entered. A value changes only when they change it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from forebuy.app.job import stop_jobs
from forebuy.errors import InputError
from forebuy.files.tables import ReadOptions, Upload, read_tables
from forebuy.model import PERIODS_PER_YEAR, leaves, set_dotted
from forebuy.scenario.fits import found_once

_Found = TypeVar("_Found")
Outline = tuple[tuple[str, ...], list[tuple[str, ...]]]
"""A file's sheets, and the headings of each table that was read."""


@dataclass(eq=False)
class Form(ABC):
    """`tables` of values that need not be valid yet, with the uploaded `files`.

    `borrowed` are the keys that still hold an example's values.
    """

    tables: dict[str, Any] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    borrowed: set[str] = field(default_factory=set)
    form: dict[str, Any] = field(default_factory=dict)
    """What the pages remember that is no part of the tables."""
    results: dict[str, Any] = field(default_factory=dict)
    """What has been worked out since the last change."""

    def get(self, key: str) -> Any:
        """The value at a dotted key, or None."""
        value: Any = self.tables
        for part in key.split("."):
            value = value.get(part) if isinstance(value, Mapping) else None
        return value

    def change(self, changes: Mapping[str, Any]) -> None:
        """Set values by dotted key. None removes one."""
        real = {key: new for key, new in changes.items() if (new, self.get(key)) != (None, None)}
        self.tables = set_dotted(self.tables, real)
        self.borrowed = (self.borrowed - set(real)) & set(leaves(self.tables))
        self.forget()

    def forget(self) -> None:
        """Drop all that was worked out, and stop what is under way."""
        stop_jobs(self.results.values())
        self.results = {}

    def once(self, name: object, find: Callable[[], _Found]) -> _Found:
        """What `find` gives or raises, kept until the next change."""
        return found_once(self.results, name, find)

    @property
    def period(self) -> str:
        """What the labels call a period."""
        period = self.get("period")
        return str(period) if period in list(PERIODS_PER_YEAR) else "period"

    def error(self) -> InputError | None:
        """What stands in the way of advice."""
        try:
            self._check()
        except InputError as error:
            return error
        return None

    @abstractmethod
    def _check(self) -> None:
        """Raise the `error`, if there is one."""

    def outline(self, name: str, content: bytes, table: str) -> Outline:
        """A file's outline, read with the sheet and the encoding in `table` if they fit it."""
        sheet, encoding = (self.get(f"{table}.{key}") for key in ("sheet", "encoding"))
        for choices in ((sheet, encoding), (None, encoding), (None, None)):
            with suppress(InputError):
                look = partial(_outline, Upload(name, content), *choices)
                return found_once(self.form, (name, hash(content), choices), look)
        return (), [()]


def _outline(upload: Upload, sheet: Any, encoding: Any) -> Outline:
    options = ReadOptions(sheet and str(sheet), encoding=encoding and str(encoding))
    found = read_tables(upload, options)
    return found[0].sheets, [each.columns for each in found]
