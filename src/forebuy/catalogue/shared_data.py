"""The data files of a catalogue, each read once, and each long sales table split once."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from forebuy.errors import InputError
from forebuy.files.tables import Upload
from forebuy.files.tables.formats.source import content_of
from forebuy.scenario.fits import found_once
from forebuy.scenario.keys import READ_KEYS

if TYPE_CHECKING:
    from forebuy.files.sales import SalesRows

_ALL_ITEMS = "*"


class SharedData:
    """A run sees each file as it first read it, so a digest and a plan rest on the same bytes."""

    def __init__(self, locate: Callable[[str], Path], frames: Mapping[str, pd.DataFrame]) -> None:
        self._kept: dict[str, Any] = {}
        self._locate, self._frames = locate, frames

    def file(self, name: str) -> Upload | pd.DataFrame:
        """The content of the file that a scenario calls `name`."""
        if name in self._frames:
            return self._frames[name]
        return found_once(self._kept, ("file", name), lambda: self._read(name))

    def digest(self, name: str) -> str:
        """Changes whenever the file's content does."""
        return found_once(self._kept, ("digest", name), lambda: _digest(self.file(name)))

    def sales(self, demand: Mapping[str, Any], code: str, is_own_file: bool) -> SalesRows:
        """The rows of `demand.item`, or else of `code`. An item's own file may hold no codes."""
        from forebuy.scenario.demand import sales_rows

        reading, stated = _reading_keys(demand), demand.get("item")
        wanted = code if stated is None else str(stated).strip()

        def as_plan_reads_it() -> SalesRows:
            table = {**reading, "item": stated}
            return found_once(self._kept, ("rows", table), lambda: sales_rows(table, self.file))

        if wanted == _ALL_ITEMS:
            return as_plan_reads_it()
        try:
            by_item = self.by_item(demand)
        except InputError:
            if is_own_file or stated is not None:
                return as_plan_reads_it()
            raise
        if wanted in by_item:
            return by_item[wanted]
        if is_own_file and stated is None and len(by_item) == 1:
            return next(iter(by_item.values()))
        folded = found_once(self._kept, ("folded", reading), lambda: _by_loose_code(by_item))
        alike = folded.get(_loose(wanted), [])
        if len(alike) == 1 and alike[0].casefold() == wanted.casefold():
            return by_item[alike[0]]
        remedy = "Give its code there in a demand.item column, or state its demand."
        if alike:
            remedy = f'If it is "{alike[0]}", give that in a demand.item column.'
        raise InputError(f'has no sales of "{wanted}"', remedy, file=demand["history"])

    def by_item(self, demand: Mapping[str, Any]) -> dict[str, SalesRows]:
        """The rows of every item in the history that `demand` names."""
        from forebuy.scenario.demand import sales_by_item

        reading = _reading_keys(demand)
        return found_once(self._kept, ("split", reading), lambda: sales_by_item(reading, self.file))

    def _read(self, name: str) -> Upload:
        path = self._locate(name)
        try:
            return Upload(name, content_of(path))
        except InputError as error:
            raise error.in_file(path) from None


def sales_digest(rows: SalesRows) -> str:
    """Changes with an item's own rows, and with what it borrows from the others."""
    said = (rows.until, rows.controls, rows.notes, rows.warnings)
    return repr((_digest(rows.frame), *said))


def table_key(demand: Mapping[str, Any]) -> dict[str, Any]:
    """What items must share to be of one table, whichever of its rows they keep."""
    return {key: value for key, value in _reading_keys(demand).items() if key != "where"}


def _digest(source: Upload | pd.DataFrame) -> str:
    if isinstance(source, Upload):
        return hashlib.sha256(source.content).hexdigest()
    labels = repr((list(source.columns), source.index.names, str(source.index.dtype))).encode()
    rows = pd.util.hash_pandas_object(source).to_numpy().tobytes()
    return hashlib.sha256(labels + rows).hexdigest()


def _reading_keys(demand: Mapping[str, Any]) -> dict[str, Any]:
    """The keys that decide how a table is split, without those that only shape one item's fit."""
    table = {
        key: demand[key]
        for key in sorted(demand)
        if key in ("history", "where", *READ_KEYS) or key.endswith("_column")
    }
    if "price_history" in demand:
        table.pop("price_column", None)
        table["price_history"] = ""
    controls = demand.get("controls", [])
    return table | {"controls": list(controls) if isinstance(controls, Mapping) else controls}


def _loose(code: str) -> str:
    """A spreadsheet may have taken the zeros off one of the two tables."""
    return code.casefold().lstrip("0")


def _by_loose_code(by_item: Mapping[str, SalesRows]) -> dict[str, list[str]]:
    codes: dict[str, list[str]] = {}
    for code in by_item:
        codes.setdefault(_loose(code), []).append(code)
    return codes
