"""A message in the form's words. The app's user has no scenario file and no command line."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from forebuy.errors import InputError
from forebuy.present.labels import Labels
from forebuy.scenario.keys import KNOWN_KEYS
from forebuy.summary import Summary

_KEYS = [f"{table}.{key}".lstrip(".") for table, keys in KNOWN_KEYS.items() for key in keys]
_NAME = r"[a-z_]+(?:\.[a-z_]+)*"
# Users' own names stand in quotes, and are passed over.
_MENTION = re.compile(
    rf'`(?P<marked>{_NAME})(?: = "(?P<marked_value>[^`]*)")?`'
    r"|`forebuy (?P<command>\w+)[^`]*`"
    r'|"[^"]*"|“[^”]*”'
    r"|\[(?P<table>[a-z]+)\]"
    r"|(?<!\w)--(?P<flag>[a-z-]+)"
    rf'|(?<![\w./\\-])(?P<bare>{_NAME})(?![\w-]|\.\w)(?: = (?P<value>"[^"]*"|true|false|[\d.]*\d))?'
)
_PAGES = {"backtest": "Backtest", "contract": "Fix prices", "compare": "Compare"}
_TABLES = {"spot": "spot order", "forward": "pre-order"}
_FLAGS = {"unit-cost": "the price that you were offered", "max-quantity": "in a saved scenario"}
# What the model says of a file's text means nothing in a form.
_REMEDIES = {
    "Add this key.": "Fill it in.",
    "Give a plain number, without quotes.": "Type one like 1234.5 or 0,90.",
}


@dataclass(frozen=True)
class Wording:
    """The `labels` of the fields by key, and the words for the `options` of each menu."""

    labels: Mapping[str, str] = field(default_factory=dict)
    options: Mapping[str, Mapping[object, str]] = field(default_factory=dict)
    period: str = "period"

    def text(self, message: str) -> str:
        """`message` with each key, flag and command as a field or a page."""
        return _MENTION.sub(lambda found: self._mention(found) or found[0], message)

    def error(self, error: InputError, is_beside_field: bool = False) -> str:
        """The place, the cause and the remedy."""
        place = "" if is_beside_field else self.label(error.key) or error.key
        cause = error.cause if place or error.file else error.cause[:1].upper() + error.cause[1:]
        remedy = _REMEDIES.get(error.remedy, error.remedy)
        return str(error.but(key=place, cause=self.text(cause), remedy=self.text(remedy)))

    def summary(self, summary: Summary) -> Summary:
        """With its sentences reworded. Titles, figures and tables may be users' text."""
        return replace(
            summary,
            paragraphs=list(map(self.text, summary.paragraphs)),
            warnings=list(map(self.text, summary.warnings)),
            notes=list(map(self.text, summary.notes)),
        )

    def label(self, key: str) -> str:
        """The field for `key`, or else plain words for it. It is empty if `key` is no key."""
        if key in self.labels:
            return self.labels[key]
        if (name := Labels(period=self.period).key_name(key)) != key:
            return name
        if key in _KEYS or key in KNOWN_KEYS:
            return re.sub("[._]", " ", _TABLES.get(key, key)).capitalize()
        return ""

    def setting(self, key: str, value: str | None) -> str:
        """The words for a `setting` of a message."""
        full = self._in_full(key)
        words = f"“{self.label(full) or re.sub('[._]', ' ', key)}”"
        if value is None:
            return words
        return f"{words} set to “{self.options.get(full, {}).get(value, value)}”"

    def _in_full(self, key: str) -> str:
        """A message about a table may leave that out of a key."""
        keys = (*self.labels, *_KEYS)
        return key if key in keys else next((k for k in keys if k.endswith(f".{key}")), key)

    def _mention(self, found: re.Match[str]) -> str | None:
        if found["marked"]:
            return self.setting(found["marked"], found["marked_value"])
        if command := found["command"]:
            return f"the page {_PAGES[command]}" if command in _PAGES else "Forebuy"
        if (table := found["table"]) in KNOWN_KEYS:
            return _TABLES.get(table, table)
        if flag := found["flag"]:
            return _FLAGS.get(flag)
        key, value = found["bare"] or "", found["value"]
        is_key = bool(value or re.search("[._]", key)) and bool(self.label(self._in_full(key)))
        return self.setting(key, value and value.strip('"')) if is_key else None
