"""The exceptions that Forebuy raises on purpose, and how a message names a setting."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any, Self

Wording = Callable[[str, str | None], str | None]
"""A front end's words for a setting's key and value, or None to leave it as a key."""

_SETTING = re.compile(r'`([a-z_]+(?:\.[a-z_]+)?)(?: = "([^`]*)")?`')


class ForebuyError(Exception):
    """The root of every error whose message is meant for the user."""


class InputError(ForebuyError, ValueError):
    """Bad input: where it is (`file`, then `key` or cell), its `cause` and its `remedy`.

    `choices` are the values that would settle it, if it can be settled by one `setting`.
    """

    def __init__(
        self,
        cause: str,
        remedy: str = "",
        key: str = "",
        file: str = "",
        choices: Sequence[str] = (),
    ) -> None:
        super().__init__(cause, remedy, key, file, tuple(choices))
        self.cause, self.remedy, self.key, self.file = cause, remedy, key, file
        self.choices = tuple(choices)

    def __str__(self) -> str:
        problem = ": ".join(part for part in (self.file, self.key, self.cause) if part)
        return f"{problem.rstrip('.')}. {self.remedy}".strip()

    @property
    def setting(self) -> str:
        """The key of the first setting that the remedy names, or ""."""
        found = _SETTING.search(self.remedy)
        return found[1] if found else ""

    def but(self, **changes: Any) -> Self:
        """The same error with some of its facts changed."""
        facts = dict(zip(("cause", "remedy", "key", "file", "choices"), self.args, strict=True))
        return type(self)(**facts | changes)

    def in_file(self, file: object) -> InputError:
        """The same error, placed in `file` unless it already names one."""
        return self.but(file=self.file or str(file))


class OutOfRangeError(InputError):
    """A policy was asked about a state that it was not solved for."""


def setting(key: str, value: str | None = None) -> str:
    """How a remedy or a note names a setting. Each front end puts its own words in its place."""
    return f"`{key}`" if value is None else f'`{key} = "{value}"`'


def reworded(text: str, wording: Wording) -> str:
    """`text` with each `setting` in a front end's words."""
    return _SETTING.sub(lambda found: wording(found[1], found[2]) or found[0], text)


def under(table: str, text: str) -> str:
    """`text` with each `setting` as a key of a scenario's `table`."""
    return reworded(
        text, lambda key, value: None if "." in key else setting(f"{table}.{key}", value)
    )
