"""The scenario that a user is working on. A value changes only when they change it."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from forebuy.app import saved_entries
from forebuy.app.entries import Aside
from forebuy.app.fields import FILE_FIELDS
from forebuy.app.form import Form
from forebuy.app.period_change import converted
from forebuy.app.questions import OVERFLOW_RISK, all_entries
from forebuy.app.wording import FormWording
from forebuy.errors import InputError
from forebuy.messages.plan import AppPlan
from forebuy.model import PERIODS_PER_YEAR, leaves, set_dotted
from forebuy.scenario import FitCache, Scenario, build_scenario
from forebuy.scenario.demand import sales_rows
from forebuy.scenario.fits import found_once
from forebuy.scenario.keys import FORMAT, KNOWN_KEYS, QUOTE_KEYS, check_keys
from forebuy.store.bundle import Bundle, file_name, gather, histories
from forebuy.store.examples import example_folder
from forebuy.store.formats import check_format
from forebuy.studies.plan import Plan, plan

_WORDS = ("name", "unit", "currency")
_BLANK = {
    "format": FORMAT,
    "period": "week",
    "horizon": 26,
    "cost": {"model": "constant"},
    "demand": {"curve": "fixed"},
    "end": {"salvage_ratio": 0.9},
}
_QUOTES = tuple(f"cost.{key}" for key in QUOTE_KEYS)
_TERMS = tuple(f"cost.{key}" for key in ("quotes_unit", "quotes_currency", "exchange_rate"))
_NO_CHOICE = ("auto", "normal")
_TRIAL = "(trial on invented figures)"
_INVENTED = "# Still an example's figures, which the advice depends on: "
_HOW_TO_RUN = "# Run it with"


@dataclass(eq=False)
class Draft(Form):
    """A scenario. An example's values are marked once it has an entry or a file of the user's."""

    written: bytes = b""
    has_own_data: bool = False
    is_edited: bool = False
    wants_trial: bool = False
    about_example: str = ""
    cache: FitCache = field(default_factory=FitCache)
    vouched: set[str] = field(default_factory=set)
    """The likely slips that the user says are none."""
    unchecked: dict[str, str] = field(default_factory=dict)
    """The keys that could not be converted, each with the period that it was given for."""
    today: datetime.date = field(default_factory=datetime.date.today)

    @classmethod
    def blank(cls) -> Draft:
        """A start with no example's figures in it."""
        return cls(dict(_BLANK), has_own_data=True)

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
            saved = saved_entries.read(bundle.entries)
        except InputError as error:
            raise error.in_file(next(iter(files)) if len(files) == 1 else "") from None
        draft = cls(dict(bundle.tables), dict(bundle.files), written=bundle.written)
        draft.has_own_data, draft.form = True, dict(saved.options)
        if found := re.match(f"{_INVENTED}(.*)", bundle.written.decode(errors="replace")):
            name = str(draft.get("name") or "").removesuffix(_TRIAL).strip()
            draft.change({"name": name or None})
            draft.borrowed = set(found[1].split()) & set(leaves(draft.tables))
            draft.written = b""
        draft.vouched, draft.unchecked = set(saved.vouched), dict(saved.unchecked)
        return draft

    @property
    def period(self) -> str:
        try:
            return self.scenario().problem.period or "period"
        except InputError:
            return super().period

    def change(self, changes: Mapping[str, Any]) -> None:
        """Set values by dotted key. Another period brings the other figures along."""
        if changes.get("period") in list(PERIODS_PER_YEAR):
            self._convert_to(changes["period"])
        before = leaves(self.tables)
        super().change({**self._usual_risk(changes), **changes})
        gone = before.keys() - leaves(self.tables).keys()
        self.unchecked = {k: p for k, p in self.unchecked.items() if k not in {*changes, *gone}}
        self.is_edited = True
        if "period" not in changes:
            self.form.pop("converted", None)

    def _usual_risk(self, changes: Mapping[str, Any]) -> dict[str, float | None]:
        """A store that is entered gets a limit on overflow, which goes when the store does."""
        risk, had_store = self.get("stock.overflow_risk"), self.get("stock.capacity") is not None
        if "stock.capacity" not in changes:
            return {}
        if changes["stock.capacity"] is None:
            return {"stock.overflow_risk": None} if risk == OVERFLOW_RISK else {}
        return {} if had_store or risk is not None else {"stock.overflow_risk": OVERFLOW_RISK}

    def _convert_to(self, new: str) -> None:
        if (old := self.period) in (new, "period"):
            return
        undated = self._undated_histories()
        # With no entry in between, a change back gives the very figures that there were.
        first, start, result = self.form.get("conversion", (old, self.tables, self.tables))
        first, start = (first, start) if result == self.tables else (old, self.tables)
        found = converted(start, first, new)
        self.tables = set_dotted(start, found.values | {"period": new})
        if "forward.enabled" in self.borrowed:
            self.borrowed |= found.values.keys() - leaves(start).keys()
        self.form["conversion"] = first, start, self.tables
        asked = {key: self.unchecked.get(key, first) for key in (*found.unclear, *undated)}
        self.unchecked = {key: period for key, period in asked.items() if period != new}
        self.form["converted"] = list(found.values)
        self.form.pop("last", None)  # The periods to replay.
        for name, aside in self.form.items():
            if isinstance(aside, Aside):
                self.form[name] = _converted_aside(aside, self.get("stock.shortage"), old, new)

    def _undated_histories(self) -> list[str]:
        """Their rows are periods, however long those are said to be."""
        with suppress(InputError):
            costs, sales = self.scenario().cost_fit, self.scenario().demand_fit
            ends = {"cost": costs and costs.series.index[-1], "demand": sales and sales.start}
            undated = (t for t, end in ends.items() if not isinstance(end, datetime.date | None))
            return [f"{table}.history" for table in undated]
        return []

    def follow_the_calendar(self) -> None:
        """What was worked out yesterday is not today's advice."""
        if self.today != (today := datetime.date.today()):
            self.today, self.cache = today, FitCache()
            self.forget()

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
            self.change({f"{table}.{each}": None for each in FILE_FIELDS})

    def use_quotes(self, name: str, content: bytes) -> None:
        """New quotes keep the unit and gap of the user's earlier ones, but not an example's."""
        if "cost.quotes" in self.borrowed:
            self.drop_quotes()
        self._begin_own_data(dropping=("name",))
        self._attach("cost.quotes", name, content)
        earlier = self.form.pop("terms of quotes", {})
        self.change(earlier | {"cost.expected": None})

    def drop_quotes(self) -> None:
        """Go on without forward quotes."""
        own = {key: self.get(key) for key in _TERMS if key not in self.borrowed}
        self.form["terms of quotes"] = own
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
        values, borrowed = self.form.pop(f"before {table} file", Aside(blank, set()))
        quotes = {key: self.get(key) for key in _QUOTES}
        borrowed = borrowed | self.borrowed & set(quotes)
        self.change({table: None})
        self.change(quotes if table == "cost" else {})
        self.change({key: value for key, value in values.items() if self.get(key) is None})
        self.borrowed |= borrowed & set(leaves(self.tables))

    def _begin_own_data(self, dropping: tuple[str, ...] = _WORDS) -> None:
        """An example's date always goes: it would hide that the user's history is stale."""
        if self.get("period") is None and self.period != "period":
            # The figures are for the old history's period, whatever the new one's is.
            self.change({"period": self.period})
        self.change(dict.fromkeys(self.borrowed & {*dropping, "now.date"}))
        self.has_own_data = True

    def _set_figures_aside(self, table: str) -> None:
        """Take out what a history gives instead. A price range of the user's own stays."""
        keys = [table]
        if table == "cost":
            keys = [f"cost.{key}" for key in self.get("cost") or () if key not in QUOTE_KEYS]
            keys.append("now.cost")
        if table == "demand":
            prices = [f"price.{key}" for key in self.get("price") or ()]
            examples = [key for key in prices if key in self.borrowed]
            keys += ["price"] if examples == prices else examples
        values, borrowed = {key: self.get(key) for key in keys}, self.borrowed
        self.change(dict.fromkeys(keys))
        self.form[f"before {table} file"] = Aside(values, borrowed - self.borrowed)

    @property
    def is_example(self) -> bool:
        """Whether the user is still trying out an example."""
        return bool(self.about_example) and not self.has_own_data and not self.is_edited

    def try_out(self, key: str, value: float) -> None:
        """Set a slider's value. Playing with an example does not make a figure the user's own."""
        was_example = self.is_example
        self.change({key: value})
        if was_example:
            self.borrowed.add(key)
            self.is_edited = False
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
        values = {} if self.is_example else leaves(self.tables)
        in_use = self.borrowed - self._unused
        marked = (key for key in values if key in in_use)
        return [key for key in marked if key != "format" and values[key] not in _NO_CHOICE]

    @property
    def _unused(self) -> set[str]:
        """The example's values that the user's choices have taken off the form."""
        if self.is_example:
            return set()
        return self.borrowed - {*all_entries(self), *histories(self.tables), *_QUOTES, "format"}

    @property
    def waits_for_own_figures(self) -> bool:
        """Whether there is no advice until the example's figures are replaced or accepted."""
        return self.has_own_data and not self.wants_trial and bool(self.invented)

    def confirm(self) -> None:
        """Take the marked figures as the user's own, but not the name, the day or the quotes."""
        if "cost.quotes" in self.borrowed:
            self.drop_quotes()
        self._begin_own_data(dropping=("name",))
        self.borrowed = self._unused

    def bundle(self) -> Bundle:
        """The scenario as it stands. A trial says so in its name, which heads every output."""
        tables = set_dotted(self.tables, dict.fromkeys(self._unused))
        entries = saved_entries.written(self.form, self.vouched, self.unchecked)
        if invented := self.invented:
            tables["name"] = f"{self.get('name') or ''} {_TRIAL}".strip()
            return Bundle(tables, self.files, b"", _INVENTED + " ".join(invented), entries)
        # An example's heading credits its data, so it outlives a change of the figures.
        heading = self.about_example if self.is_example else ""
        return Bundle(tables, self.files, self.written, heading, entries)

    def scenario(self) -> Scenario:
        """The checked scenario with its fits."""
        return self.once("scenario", self._build)

    def plan(self) -> Plan:
        """Today's advice."""
        return self.planner()()

    def planner(self) -> Callable[[], Plan]:
        """What gives the `plan` for the figures as they are now, on any thread."""
        return partial(found_once, self.results, "plan", partial(plan, self.scenario()))

    def _check(self) -> None:
        self.scenario()
        # Only a solve finds some faults, and it is left to the page that needs it.
        if repr("plan") in self.results:
            self.plan()

    def _build(self) -> Scenario:
        bundle = self.bundle()
        scenario = build_scenario(bundle.tables, bundle.open_file, cache=self.cache)
        if not self.invented:
            return scenario
        label = FormWording(all_entries(self).values(), scenario.problem.period or "period").label
        warning = AppPlan.trial(fields="; ".join(map(label, self.invented)))
        return replace(scenario, warnings=(warning, *scenario.warnings))


def _converted_aside(aside: Aside, shortage: Any, old: str, new: str) -> Aside:
    """What cannot be converted is not brought back."""
    tables = set_dotted({"stock": {"shortage": shortage}}, aside.values)
    found = converted(tables, old, new)
    after = Draft(set_dotted(tables, found.values | dict.fromkeys(found.unclear)))
    return Aside({key: after.get(key) for key in aside.values}, aside.borrowed)


def _check_outline(tables: Mapping[str, Any]) -> None:
    check_format(tables.get("format", FORMAT), FORMAT)
    check_keys(tables)
    for key, value in leaves(tables).items():
        if key in KNOWN_KEYS:
            cause = f"{repr(value)[:40]} is not a table"
            raise InputError(cause, f"Write its keys under the heading [{key}].", key)
