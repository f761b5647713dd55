"""The scenario that a user is working on. A value changes only when they change it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from forebuy.app.form import Form
from forebuy.app.wording import FormWording
from forebuy.errors import InputError
from forebuy.messages.plan import AppPlan
from forebuy.model import leaves
from forebuy.scenario import FitCache, Scenario, build_scenario
from forebuy.scenario.demand import sales_rows
from forebuy.scenario.keys import FORMAT, KNOWN_KEYS, QUOTE_KEYS, READ_KEYS, check_keys
from forebuy.store.bundle import Bundle, file_name, gather, histories
from forebuy.store.examples import example_folder
from forebuy.store.formats import check_format
from forebuy.studies.plan import Plan, plan

_WORDS = ("name", "unit", "currency")
_NOT_FIGURES = (*_WORDS, "format", "period", "horizon", "model", "curve", "distribution")
COLUMN_KEYS = ("column", "date_column", "quantity_column", "price_column", "revenue_column")
ABOUT_A_FILE = (*READ_KEYS, *COLUMN_KEYS, "item_column", "supplier_column", "item", "where")
_QUOTES = tuple(f"cost.{key}" for key in QUOTE_KEYS)
_TRIAL = "(trial on invented figures)"
_INVENTED = "# Still an example's figures, which the advice depends on: "
_HOW_TO_RUN = "# Run it with"


@dataclass(eq=False)
class Draft(Form):
    """A scenario. An example's values start to matter once the user brings data of their own."""

    written: bytes = b""
    has_own_data: bool = False
    wants_trial: bool = False
    about_example: str = ""
    cache: FitCache = field(default_factory=FitCache)
    vouched: set[str] = field(default_factory=set)
    """The likely slips that the user says are none."""

    @classmethod
    def of_example(cls, name: str) -> Draft:
        """A bundled example."""
        bundle = gather({path.name: path.read_bytes() for path in example_folder(name).iterdir()})
        draft = cls(dict(bundle.tables), dict(bundle.files), written=bundle.written)
        draft.borrowed = set(leaves(bundle.tables))
        heading = bundle.written.decode().partition("\n\n")[0].splitlines()
        draft.about_example = "\n".join(each for each in heading if _HOW_TO_RUN not in each)
        return draft

    @classmethod
    def of_uploads(cls, files: Mapping[str, bytes]) -> Draft:
        """An uploaded scenario. Wrong values can be put right in the form, but not wrong keys."""
        bundle = gather(files)
        try:
            _check_outline(bundle.tables)
        except InputError as error:
            raise error.in_file(next(iter(files)) if len(files) == 1 else "") from None
        draft = cls(dict(bundle.tables), dict(bundle.files), written=bundle.written)
        draft.has_own_data = True
        if found := re.match(f"{_INVENTED}(.*)", bundle.written.decode(errors="replace")):
            name = str(draft.get("name") or "").removesuffix(_TRIAL).strip()
            draft.change({"name": name or None})
            draft.borrowed = set(found[1].split()) & set(leaves(draft.tables))
            draft.written = b""
        return draft

    @property
    def period(self) -> str:
        try:
            return self.scenario().problem.period or "period"
        except InputError:
            return super().period

    def use_file(self, table: str, name: str, content: bytes) -> None:
        """Fit the `table` "cost" or "demand" to an upload. Choices that still fit it stay."""
        key = f"{table}.history"
        is_examples, had_file = key in self.borrowed, self.get(key) in self.files
        self._begin_own_data()
        if table == "cost" and "cost.quotes" in self.borrowed:
            self.drop_quotes()
        if self.get(key) is None:
            self._set_figures_aside(table)
        elif had_file and table == "cost":
            # Today's cost belonged with the file that goes.
            self.change({"now.cost": None})
        self._attach(key, name, content)
        self.cache = FitCache()
        self.form.pop(f"{table}.item", None)
        if had_file and (is_examples or not self._can_read(table)):
            self.change({f"{table}.{each}": None for each in ABOUT_A_FILE})

    def use_quotes(self, name: str, content: bytes) -> None:
        """New quotes keep the unit and gap of the user's earlier ones, but not an example's."""
        if "cost.quotes" in self.borrowed:
            self.drop_quotes()
        self._begin_own_data(dropping=())
        self._attach("cost.quotes", name, content)
        self.change({"cost.expected": None})

    def drop_quotes(self) -> None:
        """Go on without forward quotes."""
        self.change(dict.fromkeys(_QUOTES))

    def _attach(self, key: str, name: str, content: bytes) -> None:
        """Put an upload in the place of the file at `key`, under a name that no other file has."""
        others = {each for place, each in histories(self.tables).items() if place != key}
        if name in others or not name.isprintable():
            name = file_name(name, others)
        self.files = {each: self.files[each] for each in others & set(self.files)} | {name: content}
        self.change({key: name})

    def _can_read(self, table: str) -> bool:
        read = self.cache.reading if table == "cost" else sales_rows
        try:
            read(self.get(table), self.bundle().open_file)
        except InputError:
            return False
        return True

    def drop_file(self, table: str) -> None:
        """Go on without the history of `table`, with the figures that it replaced or new ones."""
        self._begin_own_data()
        blank = {"cost.model": "constant"} if table == "cost" else {"demand.curve": "fixed"}
        values, borrowed = self.form.pop(f"before {table} file", (blank, set()))
        quotes = {key: self.get(key) for key in _QUOTES}
        self.change({table: None})
        self.change(quotes if table == "cost" else {})
        self.change({key: value for key, value in values.items() if self.get(key) is None})
        self.borrowed |= borrowed & set(leaves(self.tables))

    def _begin_own_data(self, dropping: tuple[str, ...] = _WORDS) -> None:
        """An example's date always goes: it would hide that the user's history is stale."""
        self.change(dict.fromkeys(self.borrowed & {*dropping, "now.date"}))
        self.has_own_data = True

    def _set_figures_aside(self, table: str) -> None:
        """Take out what a history gives instead. A price range of the user's own stays."""
        keys = [table]
        if table == "cost":
            keys = [f"cost.{key}" for key in self.get("cost") or () if key not in QUOTE_KEYS]
            keys.append("now.cost")
        if table == "demand" and any(key.startswith("price.") for key in self.borrowed):
            keys.append("price")
        values, borrowed = {key: self.get(key) for key in keys}, self.borrowed
        self.change(dict.fromkeys(keys))
        self.form[f"before {table} file"] = (values, borrowed - self.borrowed)

    @property
    def is_example(self) -> bool:
        """Whether the user is still trying out an example."""
        return bool(self.about_example) and not self.has_own_data

    def try_out(self, key: str, value: float) -> None:
        """Set a slider's value. Playing with an example does not make a figure the user's own."""
        self.change({key: value})
        if self.is_example:
            self.borrowed.add(key)
        # A slider has no other unit, and the plan still warns of a price below cost.
        self.vouch()

    @property
    def doubts(self) -> list[str]:
        """The likely slips of unit. They hold the plan back until mended or vouched for."""
        try:
            return [slip for slip in self.scenario().slips if slip not in self.vouched]
        except InputError:
            return []

    def vouch(self) -> None:
        """Take the figures as right, however far apart they are."""
        self.vouched.update(self.doubts)

    @property
    def invented(self) -> list[str]:
        """The keys whose example figures would pass for advice on the user's own data."""
        keys = leaves(self.tables) if self.has_own_data else {}
        return [k for k in keys if k in self.borrowed and k.split(".")[-1] not in _NOT_FIGURES]

    def confirm(self) -> None:
        """Take the example's remaining figures as the user's own."""
        self.borrowed = set()
        self.forget()

    def bundle(self) -> Bundle:
        """The scenario as it stands. A trial says so in its name, which heads every output."""
        if invented := self.invented:
            tables = self.tables | {"name": f"{self.get('name') or ''} {_TRIAL}".strip()}
            return Bundle(tables, self.files, heading=_INVENTED + " ".join(invented))
        # An example's heading credits its data, so it outlives a change of the figures.
        heading = self.about_example if self.is_example else ""
        return Bundle(self.tables, self.files, self.written, heading)

    def scenario(self) -> Scenario:
        """The checked scenario with its fits."""
        return self.once("scenario", self._build)

    def plan(self) -> Plan:
        """Today's advice."""
        return self.once("plan", lambda: plan(self.scenario()))

    def _check(self) -> None:
        self.scenario()
        if not self.doubts:
            self.plan()

    def _build(self) -> Scenario:
        bundle = self.bundle()
        scenario = build_scenario(bundle.tables, bundle.open_file, cache=self.cache)
        if not self.invented:
            return scenario
        label = FormWording(period=scenario.problem.period or "period").label
        warning = AppPlan.trial(fields="; ".join(map(label, self.invented)))
        return replace(scenario, warnings=(warning, *scenario.warnings))


def _check_outline(tables: Mapping[str, Any]) -> None:
    check_format(tables.get("format", FORMAT), FORMAT)
    check_keys(tables)
    for key, value in leaves(tables).items():
        if key in KNOWN_KEYS:
            cause = f"{repr(value)[:40]} is not a table"
            raise InputError(cause, f"Write its keys under the heading [{key}].", key)
