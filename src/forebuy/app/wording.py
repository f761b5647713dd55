"""Mentions in the form's words. The app's user has no scenario file and no command line."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from forebuy.app.entries import FormEntry, Number, Select
from forebuy.app.typed import HOW_TO_TYPE, as_typed, tidy
from forebuy.errors import ForebuyError, InputError
from forebuy.messages import Mention, reworded
from forebuy.model.base import MissingKeyError, NotANumberError
from forebuy.present.labels import ORDER_NAMES, Labels
from forebuy.scenario.keys import KNOWN_KEYS
from forebuy.summary import Summary

_KEYS = [f"{table}.{key}".lstrip(".") for table, keys in KNOWN_KEYS.items() for key in keys]
_PAGES = {"backtest": "Backtest", "contract": "Fix prices", "compare": "Compare"}
_FLAGS = {"unit-cost": "the price that you were offered", "max-quantity": "in a saved scenario"}
# What the model says of a file's text means nothing in a form.
_REMEDIES = {MissingKeyError: "Fill it in.", NotANumberError: HOW_TO_TYPE}


class FormWording:
    """A `messages.Wording` for a form of these `entries`."""

    def __init__(self, entries: Iterable[FormEntry] = (), period: str = "period") -> None:
        self._entries, self._period = {entry.key: entry for entry in entries}, period

    def __call__(self, mention: Mention) -> str | None:
        """The field or the page that stands for `mention`."""
        match mention.kind:
            case "setting" | "key":
                return self._field(mention.name, mention.value)
            case "table":
                return ORDER_NAMES.get(mention.name, mention.name)
            case "flag":
                return _FLAGS.get(mention.name)
            case "command":
                page = _PAGES.get(mention.name)
                return f"the page {page}" if page else "Forebuy"

    def error(self, error: ForebuyError, is_beside_field: bool = False) -> str:
        """The place, the cause and the remedy."""
        error = error if isinstance(error, InputError) else InputError(error.text)
        place = "" if is_beside_field else self.label(error.key) or error.key
        remedy = _REMEDIES.get(type(error), error.remedy)
        text = error.but(key=place, remedy=remedy).text.worded(self)
        return text if place or error.file else text[:1].upper() + text[1:]

    def summary(self, summary: Summary) -> Summary:
        """With its paragraphs reworded, as well as its warnings and notes."""
        paragraphs = [reworded(text, self) for text in summary.paragraphs]
        return replace(summary.reworded(self), paragraphs=paragraphs)

    def label(self, key: str) -> str:
        """The field for `key`, or else plain words for it. It is empty if `key` is no key."""
        if key in self._entries:
            return self._entries[key].label_for(self._period)
        if (name := Labels(period=self._period).key_name(key)) != key:
            return name
        if key in _KEYS or key in KNOWN_KEYS:
            return re.sub("[._]", " ", ORDER_NAMES.get(key, key)).capitalize()
        return ""

    def _field(self, key: str, value: str | None) -> str:
        full = self._in_full(key)
        words = f"“{self.label(full) or re.sub('[._]', ' ', key)}”"
        if value is None:
            return words
        # A key's value is written as in a scenario file, where text has quotes.
        entry, value = self._entries.get(full), value.strip('"')
        option = entry.options.get(value, value) if isinstance(entry, Select) else value
        if isinstance(entry, Number) and entry.times > 1:
            with suppress(ValueError):
                option = as_typed(tidy(entry.times * float(value)))
        return f"{words} set to “{option}”"

    def _in_full(self, key: str) -> str:
        """A message about a table may leave that out of a key."""
        keys = (*self._entries, *_KEYS)
        return key if key in keys else next((k for k in keys if k.endswith(f".{key}")), key)
