"""From the base and the items to a job for each, and to a key that stands for all its inputs."""

from __future__ import annotations

import datetime
import hashlib
import json
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

import forebuy
from forebuy.catalogue.base import Base
from forebuy.catalogue.items import Items
from forebuy.catalogue.job import Job
from forebuy.catalogue.lending import Lending, Wanted
from forebuy.catalogue.shared_data import SharedData, sales_digest
from forebuy.errors import ForebuyError, InputError
from forebuy.files.toml import check_path_text
from forebuy.fit.demand.priors import NO_PRIORS
from forebuy.model import CHANNELS, set_dotted
from forebuy.model.base import Part, is_list
from forebuy.periods import period_of
from forebuy.scenario import FitCache
from forebuy.scenario.build import checked_timing
from forebuy.scenario.keys import COST_HISTORY_KEYS


class Jobs:
    """Jobs are made as they are needed, so a long catalogue never holds them all."""

    def __init__(
        self, base: Base, items: Items, tolerance: float, frames: Mapping[str, pd.DataFrame]
    ) -> None:
        self.base, self.items, self._tolerance = base, items, tolerance
        self.data = SharedData(base.locate, frames)
        self._fits = FitCache()
        self._cost_users: Counter[str] = Counter()
        self._codes = set(items.codes)
        self._cost_files = Counter(items.values.get("cost.history", ()))
        self._sales_users = Counter(items.values.get("demand.history", ()))
        self._lending = Lending(self.data, self._wanted, len(items))

    def common_key(self) -> str:
        """A digest of what all the items depend on."""
        return _digest([forebuy.__version__, self._tolerance, self.base.tables])

    def admit(self, index: int, common_key: str) -> str:
        """Read an item's cells and files, and return a digest of all that its plan depends on."""
        job = self._without_fit(index)
        tables = set_dotted(job.base, job.changes)
        self._cost_users[_cost_series(tables)] += 1
        files = {name: self.data.digest(name) for name in job.files}
        sales = job.sales and sales_digest(job.sales) + repr(job.priors)
        inputs = [common_key, self.items.codes[index], job.changes, files, sales]
        inputs += [datetime.date.today().isoformat()] * _counts_from_today(tables)
        return _digest([*inputs, _present_period(tables)] if files or sales else inputs)

    def make(self, index: int) -> Job:
        """The item's job. A cost history of its own is left for its worker to fit."""
        job = self._without_fit(index)
        tables = set_dotted(job.base, job.changes)
        if not (series := _cost_series(tables)) or self._cost_users[series] < 2:
            return job
        timing = checked_timing(tables)
        fit = self._fits.cost(tables["cost"], self.data.file, timing.period, timing.horizon)
        prices = _table(tables, "demand").get("price_history")
        needed = (prices, tables["cost"].get("quotes"))
        files = {name: file for name, file in job.files.items() if name in needed}
        return replace(job, cost_fit=fit, files=files)

    def placed(self, index: int, error: ForebuyError) -> ForebuyError:
        """`error` in the item's cell, if that is what set the value."""
        if not isinstance(error, InputError) or error.file:
            return error
        row = self.items.rows[index]
        with suppress(InputError):
            for key in reversed(self.items.changes(index)):
                if f"{error.key}.".startswith(f"{key}."):
                    cause = error.cause if key == error.key else f"{error.key}: {error.cause}"
                    place = f'column "{key}", row {row}'
                    return InputError(cause, error.remedy, place, self.items.name)
        return error

    def _without_fit(self, index: int) -> Job:
        changes = self.items.changes(index)
        tables = set_dotted(self.base.tables, changes)
        cost, demand = _table(tables, "cost"), _table(tables, "demand")
        names: dict[str, Any] = {
            "cost.history": cost.get("history"),
            "cost.quotes": cost.get("quotes"),
            "demand.price_history": demand.get("price_history"),
            "demand.history": demand.get("history"),
        }
        names = {key: name for key, name in names.items() if name is not None}
        for key, name in names.items():
            check_path_text(name, key)
        if (
            "history" in cost
            and "item" not in cost
            and self._cost_files[changes.get("cost.history")] != 1
        ):
            changes |= self._own_costs(cost, self.items.codes[index])
        wanted = self._wanted(index) if names.pop("demand.history", None) else None
        sales, priors = self._lending.rows(wanted) if wanted else (None, NO_PRIORS)
        files = {name: self.data.file(name) for name in names.values()}
        return Job(index, self.base.tables, changes, self._tolerance, files, sales, priors)

    def _wanted(self, index: int) -> Wanted | None:
        """The sales that an item asks for, if any."""
        changes, code = self.items.changes(index), self.items.codes[index]
        tables = set_dotted(self.base.tables, changes)
        demand, own = _table(tables, "demand"), changes.get("demand.history")
        if not isinstance(demand.get("history"), str):
            return None
        is_own_file = bool(own) and self._sales_users[own] == 1
        rows = partial(self.data.sales, demand, code, is_own_file)
        return Wanted(code, demand, tables.get("period"), rows)

    def _own_costs(self, cost: Mapping[str, Any], code: str) -> dict[str, str]:
        """In a history of several items, or of one of these, each takes the rows with its code."""
        try:
            self._fits.reading(cost, self.data.file)
            holds_several = False
        except InputError as error:
            if not (holds_several := error.setting == "cost.item"):
                return {}
        ledger = self._fits.source(cost, self.data.file).ledger
        is_of_one = ledger and len(ledger.items) == 1 and ledger.items[0] in self._codes
        if not (holds_several or (is_of_one and not self._cost_files)):
            return {}
        if ledger and not ledger.holds(code):
            remedy = "Give its code there in a cost.item column, or state its cost."
            raise InputError(f'has no purchases of "{code}"', remedy, file=cost["history"])
        return {"cost.item": code}


def _table(tables: Mapping[str, Any], name: str) -> Mapping[str, Any]:
    table = tables.get(name)
    return table if isinstance(table, Mapping) else {}


def _present_period(tables: Mapping[str, Any]) -> int | None:
    """Fitted seasons count from today, unless the scenario has a date of its own."""
    if "date" in _table(tables, "now"):
        return None
    return period_of(datetime.date.today(), checked_timing(tables).period or "day")


def _counts_from_today(tables: Mapping[str, Any]) -> bool:
    """Whether dated orders or named weekdays make today's plan differ from tomorrow's."""
    now = _table(tables, "now")
    lists: list[Any] = [
        now.get("on_order"),
        *(_table(tables, name).get("open") for name in CHANNELS),
    ]
    entries = [entry for each in lists for entry in (each if is_list(each) else [each])]
    return "date" not in now and any(isinstance(entry, str | Mapping | Part) for entry in entries)


def _cost_series(tables: Mapping[str, Any]) -> str:
    """Which costs a scenario reads, whatever its item; empty if none."""
    cost, keys = _table(tables, "cost"), [key for key in COST_HISTORY_KEYS if key != "item"]
    return repr([cost.get(key) for key in keys]) if "history" in cost else ""


def _digest(inputs: Any) -> str:
    text = json.dumps(inputs, sort_keys=True, default=_plain)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _plain(value: Any) -> Any:
    if callable(value):
        remedy = "Leave out the journal, or state the value with plain numbers."
        raise InputError("a journal cannot tell whether a Python function has changed", remedy)
    if isinstance(value, Part | Mapping):
        return dict(value)
    return value.tolist() if hasattr(value, "tolist") else repr(value)
