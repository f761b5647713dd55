"""Mentions in the form's words. The app's user has no scenario file and no command line."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from forebuy.app.entries import FormEntry, Number, Select
from forebuy.app.typed import HOW_TO_TYPE, as_typed, tidy
from forebuy.errors import ForebuyError, InputError
from forebuy.messages import Mention, reworded
from forebuy.model.base import MissingKeyError, NotANumberError
from forebuy.present.labels import ORDER_NAMES, Labels
from forebuy.scenario.keys import KNOWN_KEYS, demand_history_keys
from forebuy.summary import Summary

_KEYS = [f"{table}.{key}".lstrip(".") for table, keys in KNOWN_KEYS.items() for key in keys]
_KEYS += [f"demand.{key}" for key in demand_history_keys()]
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
        beside = error.but(key=place, remedy=remedy).text.worded(partial(self._beside, error.key))
        text = beside.worded(self)
        return text if place or error.file else text[:1].upper() + text[1:]

    def _beside(self, key: str, mention: Mention) -> Mention | None:
        """A bare key in an error about a pre-order is the pre-order's, and not a spot order's."""
        sibling = f"{key.rpartition('.')[0]}.{mention.name}"
        return mention._replace(name=sibling) if sibling in self._entries else None

    def summary(self, summary: Summary) -> Summary:
        """With all that can name a field reworded, and not only its warnings and notes."""
        paragraphs = [reworded(text, self) for text in summary.paragraphs]
        facts = [replace(fact, note=reworded(fact.note, self)) for fact in summary.facts]
        tables = [replace(table, note=reworded(table.note, self)) for table in summary.tables]
        return replace(summary.reworded(self), facts=facts, paragraphs=paragraphs, tables=tables)

    def label(self, key: str) -> str:
        """The field for `key`, or else plain words for it. It is empty if `key` is no key."""
        if key in self._entries:
            return self._entries[key].label_for(self._period)
        if (name := Labels(period=self._period).key_name(key)) != key:
            return name
        if key in _KEYS or key in KNOWN_KEYS:
            return re.sub("[._]", " ", ORDER_NAMES.get(key, key)).capitalize()
        # A list's entry, or a column among the controls.
        return self.label(key.rpartition(".")[0]) if key.count(".") > 1 else ""

    def _field(self, key: str, value: str | None) -> str:
        full = self._in_full(key)
        words = f"“{self.label(full) or re.sub('[._]', ' ', key)}”"
        if value is None:
            return words
        # A key's value is written as in a scenario file, where text has quotes.
        entry, value = self._entries.get(full), value.strip('"')
        stored = False if value == "false" else value
        option = entry.options.get(stored, value) if isinstance(entry, Select) else value
        if isinstance(entry, Number) and entry.times > 1:
            with suppress(ValueError):
                option = as_typed(tidy(entry.times * float(value)))
        return f"{words} set to “{option}”"

    def _in_full(self, key: str) -> str:
        """A message about a table may leave that out of a key."""
        keys = (*self._entries, *_KEYS)
        return key if key in keys else next((k for k in keys if k.endswith(f".{key}")), key)


class ItemWording(FormWording):
    """For one item. The little that its pages have no field for is set in a saved scenario."""

    def _field(self, key: str, value: str | None) -> str:
        words = super()._field(key, value)
        return words if self._in_full(key) in self._entries else f"{words} in a saved scenario"
