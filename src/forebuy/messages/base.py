"""Messages as data: a code, a severity and facts, which are also the string that words them."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from string import Formatter
from typing import Any, Literal

from forebuy.messages.figures import FORMATS
from forebuy.messages.text import Mention, Text

Severity = Literal["note", "warning"]

_MENTION = re.compile(r"(setting|key|table|flag|command)\[(.+)\]")


class Message(Text):
    """What a template says of some facts. Code tests `code` and `facts`, never the words."""

    code: str
    severity: Severity
    facts: Mapping[str, Any]

    @classmethod
    def of(cls, code: str, severity: Severity, facts: Mapping[str, Any], text: str) -> Message:
        """The message that `text` words."""
        message = cls(text)
        message.code, message.severity, message.facts = code, severity, facts
        return message

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Message:
        """What `to_stored` gave."""
        parts = (part if isinstance(part, str) else Mention(*part) for part in stored["parts"])
        return cls.of(str(stored["code"]), stored["severity"], dict(stored["facts"]), Text(*parts))

    def is_about(self, topic: type) -> bool:
        """Whether a template of the class `topic` made it."""
        return self.code.partition(".")[0] == _code_of(topic)

    def to_stored(self) -> dict[str, Any]:
        """JSON from which any front end can word it again."""
        parts = [part if isinstance(part, str) else list(part) for part in self.parts]
        return {"code": self.code, "severity": self.severity, "facts": self.facts, "parts": parts}

    def to_dict(self) -> dict[str, Any]:
        """Its row under a result's `messages`."""
        facts, text = dict(self.facts), str(self)
        return {"code": self.code or None, "severity": self.severity, "facts": facts, "text": text}


@dataclass(eq=False)
class Template:
    """A message's wording. As an attribute of a class, its code is `class_name.attribute`.

    `{name}` stands for a fact, and `{name:percent 0}` for one in a format of `figures.FORMATS`.
    `{setting[sheet]}` is a `Mention` of that kind, and `{setting[sheet]:Data}` one with a value.
    """

    severity: Severity
    wording: str
    code: str = ""

    def __set_name__(self, owner: type, name: str) -> None:
        self.code = f"{_code_of(owner)}.{name}"

    def __call__(self, **facts: Any) -> Message:
        text = Text(*self._parts(facts))
        return Message.of(self.code, self.severity, _as_json(facts), text)

    def made(self, message: str) -> bool:
        """Whether `message` is of this kind."""
        return isinstance(message, Message) and message.code == self.code

    def _parts(self, facts: Mapping[str, Any]) -> Iterator[str | Mention]:
        for literal, field, spec, _ in Formatter().parse(self.wording):
            yield literal
            if field is None:
                continue
            if mention := _MENTION.fullmatch(field):
                kind: Any = mention[1]
                yield Mention(kind, mention[2], spec.format_map(facts) if spec else None)
            else:
                yield _formatted(facts[field], spec or "", facts)


def warning(wording: str) -> Template:
    """For what the user should check before acting."""
    return Template("warning", wording)


def note(wording: str) -> Template:
    """For the small print, and for a phrase that another message takes as a fact."""
    return Template("note", wording)


def json_keys(**groups: Iterable[Message]) -> dict[str, Any]:
    """Each group as plain strings under its name, and all of them as rows under `messages`."""
    lists = {name: list(group) for name, group in groups.items()}
    rows = [message.to_dict() for group in lists.values() for message in group]
    return {name: list(map(str, group)) for name, group in lists.items()} | {"messages": rows}


def _code_of(topic: type) -> str:
    return re.sub("(?<=.)(?=[A-Z])", "_", topic.__name__).lower()


def _formatted(fact: Any, spec: str, facts: Mapping[str, Any]) -> str | Mention:
    if not spec and isinstance(fact, Text | Mention):
        return fact
    name, *words = spec.split(" ")
    if name not in FORMATS:
        return format(fact, spec)
    in_format: Callable[..., str] = FORMATS[name]
    arguments = (int(word) if word.isdigit() else word.format_map(facts) for word in words)
    return in_format(fact, *arguments)


def _as_json(fact: Any) -> Any:
    if isinstance(fact, Mapping):
        return {str(name): _as_json(each) for name, each in fact.items()}
    if hasattr(fact, "tolist"):
        return _as_json(fact.tolist())
    if isinstance(fact, list | tuple) and not isinstance(fact, Mention):
        return list(map(_as_json, fact))
    if isinstance(fact, datetime.date):
        return fact.isoformat()
    if isinstance(fact, float):
        return fact if math.isfinite(fact) else None
    return fact if fact is None or isinstance(fact, int) else str(fact)
