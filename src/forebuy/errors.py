"""The exceptions that Forebuy raises on purpose."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, Self, TypeVar, cast

from forebuy import messages
from forebuy.messages import Mention, Text, Wording
from forebuy.messages.text import settings_in

_Words = TypeVar("_Words", bound=str)
_SETTING = re.compile(r'`([a-z_]+(?:\.[a-z_]+)?)(?: = "([^`]*)")?`')


class ForebuyError(Exception):
    """The root of every error whose message is meant for the user."""

    @property
    def text(self) -> Text:
        """The whole message, with its mentions."""
        return Text(*self.args[:1])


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
        return str(self.text)

    @property
    def setting(self) -> str:
        """The key of the first setting that the remedy names, or ""."""
        return next(iter(settings_in(_parsed(self.remedy))), "")

    @property
    def text(self) -> Text:
        """The whole message, with its mentions."""
        places = (Text(place, ": ") for place in (self.file, self.key) if place)
        stop = "" if self.cause.endswith(".") else "."
        return Text(*places, self.cause, stop, " " if self.remedy else "", self.remedy)

    def worded(self, wording: Wording) -> Self:
        """The same error, with each mention replaced as `wording` says."""
        return self.but(cause=reworded(self.cause, wording), remedy=reworded(self.remedy, wording))

    def but(self, **changes: Any) -> Self:
        """The same error with some of its facts changed."""
        facts = dict(zip(("cause", "remedy", "key", "file", "choices"), self.args, strict=True))
        return type(self)(**facts | changes)

    def in_file(self, file: object) -> InputError:
        """The same error, placed in `file` unless it already names one."""
        return self.but(file=self.file or str(file))


class OutOfRangeError(InputError):
    """A policy was asked about a state that it was not solved for."""


# TRANSITIONAL: these three go once no mention travels inside a plain string.
def _parsed(text: str) -> Any:
    parts: list[str | Mention] = []
    for part in Text(text).parts:
        if not isinstance(part, str):
            parts.append(part)
            continue
        pieces = _SETTING.split(part)
        for at in range(0, len(pieces) - 1, 3):
            parts += [pieces[at], Mention("setting", pieces[at + 1], pieces[at + 2])]
        parts.append(pieces[-1])
    found = (type(text) if isinstance(text, Text) else Text)(*parts)
    vars(found).update(getattr(text, "__dict__", {}), parts=found.parts)
    return found


def reworded(text: _Words, wording: Wording) -> _Words:
    """`messages.reworded`, which also finds settings in plain strings."""
    return cast(_Words, _parsed(text).worded(wording))


def under(table: str, text: _Words) -> _Words:
    """`messages.under`, likewise."""
    return reworded(text, messages.under(table))


def as_messages(texts: Any) -> list[messages.Message]:
    """TRANSITIONAL: plain strings as messages."""
    kind = messages.Message
    return [_parsed(each if isinstance(each, kind) else kind.from_stored(each)) for each in texts]
