"""The histories that a scenario names, each read and fitted once."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from forebuy.errors import InputError
from forebuy.files.remarks import keys_under, named_in, remarks_under, settings_under
from forebuy.files.toml import check_path_text
from forebuy.model import MeanRevertingCost, Period, RandomWalkCost
from forebuy.model.base import PerPeriod
from forebuy.scenario.keys import COST_HISTORY_KEYS, LEDGER_COLUMN_KEYS, QUOTE_KEYS, READ_KEYS

if TYPE_CHECKING:
    from forebuy.files.tables import ReadOptions, Source
    from forebuy.fit.cost import CostFit
    from forebuy.fit.demand import DemandFit
    from forebuy.scenario.series import Reading, SeriesSource

OpenFile = Callable[[str], "Source"]
_Found = TypeVar("_Found")
# Items of a catalogue share cost histories, but each has its own sales.
_DEMAND_FITS_KEPT = 32


class FitCache:
    """Readings and fits by what was asked for. Share one among scenarios with the same files."""

    def __init__(self) -> None:
        self._costs: dict[str, Any] = {}
        self._demands: dict[str, Any] = {}

    def cost(
        self,
        table: Mapping[str, Any],
        open_file: OpenFile,
        period: Period | None,
        horizon: int | str,
    ) -> tuple[Reading, CostFit]:
        """The history that a [cost] table names, and the process fitted to it."""
        from forebuy.fit.cost import fit_cost

        reading, model = self.reading(table, open_file), model_to_fit(table)
        seasonal = horizon != "endless" and "season" not in table
        try:
            return reading, found_once(
                self._costs,
                (id(reading), period, model, seasonal),
                lambda: fit_cost(reading.history, period, model, seasonal=seasonal),
            )
        except InputError as error:
            raise (error if error.key else error.in_file(reading.file)) from None

    def demand(
        self,
        table: Mapping[str, Any],
        open_file: OpenFile,
        period: Period | None,
        horizon: int | str,
        costs: Reading | None,
        planned: PerPeriod | None = None,
    ) -> DemandFit:
        """The curve fitted to the history that a [demand] table names, for `planned` prices."""
        from forebuy.scenario.demand import demand_from_rows, sales_rows

        for key in table.keys() & {"history", "price_history"}:
            check_path_text(table[key], f"demand.{key}")
        if len(self._demands) > _DEMAND_FITS_KEPT:
            self._demands.clear()
        values = None if costs is None else costs.values
        return found_once(
            self._demands,
            (dict(table), period, horizon, id(costs), planned),
            lambda: demand_from_rows(
                table, sales_rows(table, open_file), open_file, period, horizon, values, planned
            ),
        )

    def reading(self, table: Mapping[str, Any], open_file: OpenFile) -> Reading:
        """The costs that a [cost] table names. They are kept for good, so their id is a key."""
        source, item = self.source(table, open_file), _text(table, "item")
        item = item and item.strip()
        with settings_under("cost"):
            return found_once(
                self._costs, (id(source), item), lambda: remarks_under("cost", source.reading(item))
            )

    def source(self, table: Mapping[str, Any], open_file: OpenFile) -> SeriesSource:
        """The history's tables, read once for all of their items."""
        from forebuy.files.ledger.columns import LedgerColumns
        from forebuy.files.tables import read_tables
        from forebuy.scenario.series import SeriesSource

        name = table["history"]
        check_path_text(name, "cost.history")
        columns = LedgerColumns(*(_text(table, key) for key in LEDGER_COLUMN_KEYS))
        with settings_under("cost"):
            options, where = read_options("cost", table), row_conditions("cost", table)
            asked = (name, options)
            tables = found_once(self._costs, asked, lambda: read_tables(open_file(name), options))
        return found_once(
            self._costs, (asked, columns, where), lambda: SeriesSource(tables, columns, where)
        )


def found_once(kept: dict[str, Any], asked: object, find: Callable[[], _Found]) -> _Found:
    """What `find` gives or raises, found only the first time that this is `asked`."""
    key = repr(asked)
    if key not in kept:
        try:
            kept[key] = find()
        except InputError as error:
            kept[key] = error
    found: _Found | InputError = kept[key]
    if isinstance(found, InputError):
        raise found.with_traceback(None)
    return found


def read_options(name: str, table: Mapping[str, Any]) -> ReadOptions:
    """How the table `name`, which is [cost] or [demand], says that its history is to be read."""
    from forebuy.files.tables import ReadOptions

    settings = {key: _text(table, key, name) for key in READ_KEYS}
    with keys_under(f"{name}."):
        return ReadOptions(**settings)


def row_conditions(name: str, table: Mapping[str, Any]) -> dict[str, list[str]]:
    """The labels that its `where` allows in each column."""
    from forebuy.files.series.labels import conditions

    with keys_under(f"{name}."):
        return conditions(table.get("where"))


def stated_values(table: Mapping[str, Any]) -> dict[str, Any]:
    """The values that a [cost] table states beside its history, apart from an expected path."""
    others = (*COST_HISTORY_KEYS, *QUOTE_KEYS, "model", "expected")
    return {key: table[key] for key in table if key not in others}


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
    with keys_under("cost."):
        return process.replace(**stated) if stated else process


def _text(table: Mapping[str, Any], key: str, name: str = "cost") -> str | None:
    return None if (value := named_in(name, table, key)) is None else str(value)
