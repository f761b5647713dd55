"""The histories that a scenario names, each read and fitted once."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from forebuy.errors import InputError
from forebuy.files.scenario.keys import COST_HISTORY_KEYS, READ_KEYS
from forebuy.files.scenario.syntax import check_path_text
from forebuy.model import MeanRevertingCost, Period, RandomWalkCost

if TYPE_CHECKING:
    import pandas as pd

    from forebuy.files.tables import Reading, Source
    from forebuy.fit.cost import CostFit
    from forebuy.fit.demand import DemandFit

OpenFile = Callable[[str], "Source"]
_Found = TypeVar("_Found")


class FitCache:
    """Readings and fits by what was asked for. Share one among scenarios with the same files."""

    def __init__(self) -> None:
        self._found: dict[str, Any] = {}

    def cost(
        self, table: Mapping[str, Any], open_file: OpenFile, period: Period | None
    ) -> tuple[Reading, CostFit]:
        """The history that a [cost] table names, and the process fitted to it."""
        from forebuy.files.tables import ReadOptions, read_series
        from forebuy.fit.cost import fit_cost

        name = table["history"]
        check_path_text(name, "cost.history")
        column, *settings = (_text(table, key) for key in ("column", *READ_KEYS))
        options: dict[str, Any] = dict(zip(READ_KEYS, settings, strict=True))
        asked = (name, column, options)
        reading = self._once(
            asked, lambda: read_series(open_file(name), column, ReadOptions(**options))
        )
        model = model_to_fit(table)
        try:
            fit = self._once(
                (asked, period, model), lambda: fit_cost(reading.values, period, model)
            )
        except InputError as error:
            raise (error if error.key.startswith("cost.") else error.in_file(name)) from None
        return reading, fit

    def demand(
        self,
        table: Mapping[str, Any],
        open_file: OpenFile,
        period: Period | None,
        horizon: int | str,
        costs: pd.Series | None,
    ) -> DemandFit:
        """The curve fitted to the history that a [demand] table names."""
        from forebuy.files.histories import demand_from_history

        for key in table.keys() & {"history", "price_history"}:
            check_path_text(table[key], f"demand.{key}")
        # `costs` is kept by this cache, so its id stands for it.
        asked = ("demand", dict(table), period, horizon, id(costs))
        return self._once(
            asked, lambda: demand_from_history(table, open_file, period, horizon, costs)
        )

    def _once(self, asked: object, find: Callable[[], _Found]) -> _Found:
        key = repr(asked)
        if key not in self._found:
            try:
                self._found[key] = find()
            except InputError as error:
                self._found[key] = error
        if isinstance(self._found[key], InputError):
            raise self._found[key].with_traceback(None)
        found: _Found = self._found[key]
        return found


def stated_values(table: Mapping[str, Any]) -> dict[str, Any]:
    """The values that a [cost] table states beside its history."""
    return {key: table[key] for key in table if key not in (*COST_HISTORY_KEYS, "model")}


def model_to_fit(table: Mapping[str, Any]) -> str:
    """The table's model. Stating a reversion or a long-run level settles what `auto` takes."""
    model = _text(table, "model") or "auto"
    reverts = "reversion" in table or "long_run" in table
    return "mean-reverting" if model == "auto" and reverts else model


def with_stated_values(
    process: RandomWalkCost | MeanRevertingCost, table: Mapping[str, Any]
) -> RandomWalkCost | MeanRevertingCost:
    """A fitted `process` with the values that the [cost] table states in place of its own."""
    stated = stated_values(table)
    for key in stated:
        if key not in type(process).model_fields:
            cause = f"a {process.model} cost fitted to a history has no {key}"
            raise InputError(cause, "Remove it, or change the model.", f"cost.{key}")
    try:
        return process.replace(**stated) if stated else process
    except InputError as error:
        raise InputError(error.cause, error.remedy, f"cost.{error.key}") from None


def _text(table: Mapping[str, Any], key: str) -> str | None:
    value = table.get(key)
    if value is not None and type(value) not in (str, int):
        raise InputError(f"{repr(value)[:40]} is not a name", "Give text in quotes.", f"cost.{key}")
    return None if value is None else str(value)
