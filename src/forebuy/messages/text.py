"""Strings that mention a setting, which the terminal calls a flag and the app a field."""

from collections.abc import Callable, Iterable, Iterator
from typing import Literal, NamedTuple, Self, TypeVar

_Words = TypeVar("_Words", bound=str)


class Mention(NamedTuple):
    """Something to set or to run, perhaps with a `value`. `str` writes it as Python users see it.

    A "setting" may be a flag, a key or a field, depending on the front end. A "key" and a "table"
    belong to a scenario file, and a "flag" and a "command" to the terminal.
    """

    kind: Literal["setting", "key", "table", "flag", "command"]
    name: str
    value: str | None = None

    def __str__(self) -> str:
        name, value = self.name, self.value
        match self.kind:
            case "setting":
                return f"`{name}`" if value is None else f'`{name} = "{value}"`'
            case "key":
                return name if value is None else f"{name} = {value}"
            case "table":
                return f"[{name}]"
            case "flag":
                return f"--{name}" if value is None else f"--{name} {value}"
            case "command":
                return f"`forebuy {name}`" if value is None else f"`forebuy {name} {value}`"


Wording = Callable[[Mention], "str | Mention | None"]
"""What to put in a mention's place: a front end's words, another mention, or None to keep it."""


class Text(str):
    """Its `parts`, joined. An f-string keeps only the words, so build longer text with this too."""

    parts: tuple[str | Mention, ...]

    def __new__(cls, *parts: str | Mention) -> Self:
        text = super().__new__(cls, "".join(map(str, parts)))
        text.parts = tuple(_flattened(parts))
        return text

    def worded(self, wording: Wording) -> Self:
        """The same, with each mention replaced as `wording` says."""
        parts = (part if isinstance(part, str) else wording(part) or part for part in self.parts)
        text = type(self)(*parts)
        vars(text).update(vars(self), parts=text.parts)
        return text


def setting(key: str, value: str | None = None) -> Mention:
    """A choice that every front end offers in its own way."""
    return Mention("setting", key, value)


def joined(texts: Iterable[str | Mention], separator: str = " ") -> Text:
    """`str.join` that keeps the mentions."""
    return Text(*[part for text in texts for part in (separator, text)][1:])


def settings_in(text: str) -> list[str]:
    """The keys of the settings that `text` mentions."""
    mentions = (part for part in Text(text).parts if isinstance(part, Mention))
    return [each.name for each in mentions if each.kind == "setting"]


def reworded(text: _Words, wording: Wording) -> _Words:
    """`Text.worded` for any string. A plain one mentions nothing."""
    return text.worded(wording) if isinstance(text, Text) else text


def under(table: str) -> Wording:
    """Makes a reader's settings the keys of a scenario's `table`."""

    def as_key(mention: Mention) -> Mention | None:
        is_own = mention.kind == "setting" and "." not in mention.name
        return mention._replace(name=f"{table}.{mention.name}") if is_own else None

    return as_key


def _flattened(parts: Iterable[str | Mention]) -> Iterator[str | Mention]:
    for part in parts:
        if isinstance(part, Text):
            yield from part.parts
        elif part:
            yield part
