"""Which rows of the costs and of the sales a fit is about."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeVar

from forebuy.errors import InputError
from forebuy.files.histories import sales_rows
from forebuy.files.sales import SalesRows
from forebuy.files.scenario import FitCache
from forebuy.files.scenario.keys import READ_KEYS
from forebuy.files.tables import Reading, Source
from forebuy.files.tables.layout.names import NoSuchNameError
from forebuy.files.tables.series.labels import NoSuchItemError, Where, conditions

_Read = TypeVar("_Read")


class Chooser:
    """An item and conditions go to each history that has them, and at least one must."""

    def __init__(
        self, sources: dict[str, Source], cache: FitCache, item: str | None, where: Where
    ) -> None:
        self._sources, self._cache = sources, cache
        self._item, self._where = item, conditions(where)
        self._refusals: dict[str | None, list[InputError]] = {}

    def costs_in_sales(self, cost: dict[str, Any], demand: Mapping[str, Any]) -> dict[str, Any]:
        """The keys that read costs from the sales, which join the sources, if it has a cost."""
        shared = (*READ_KEYS, "quantity_column", "item_column", "item", "where")
        keys = {key: demand.get(key) for key in shared} | {k: v for k, v in cost.items() if v}
        sources = {"costs.csv": self._sources["sales.csv"]}
        with suppress(InputError):
            source = self._cache.source({"history": "costs.csv", **keys}, sources.__getitem__)
            if cost.get("column") or source.gives_cost_of_sales:
                self._sources |= sources
                return keys
        return cost

    def read(self, keys: dict[str, dict[str, Any]]) -> tuple[Reading | None, SalesRows | None]:
        """Both histories as read. Their tables in `keys` gain the `item` and `where` that fit."""
        reading = rows = None
        open_file = self._sources.__getitem__
        if "demand" in keys:
            rows = self._narrowed(keys["demand"], lambda table: sales_rows(table, open_file))
        if "cost" in keys:
            reading = self._narrowed(keys["cost"], lambda t: self._cache.reading(t, open_file))
        for errors in self._refusals.values():
            if len(errors) == len(keys):
                raise errors[0]
        return reading, rows

    def _narrowed(self, table: dict[str, Any], read: Callable[[dict[str, Any]], _Read]) -> _Read:
        item, where = self._item, dict(self._where)
        missed: list[InputError] = []
        while True:
            labels = {key: each[0] if len(each) == 1 else each for key, each in where.items()}
            chosen = {key: value for key, value in (("item", item), ("where", labels)) if value}
            try:
                found = read(chosen | table)
            except InputError as error:
                absent = [key for key in where if error.cause == f'has no column "{key}"']
                if isinstance(error, NoSuchNameError) and absent:
                    del where[absent[0]]
                elif isinstance(error, NoSuchItemError) and item and error.setting.endswith("item"):
                    item = None
                else:
                    raise (missed[-1] if missed and error.choices else error) from None
                missed.append(error)
                self._refusals.setdefault(next(iter(absent), None), []).append(error)
            else:
                table.update(chosen | table)
                return found
