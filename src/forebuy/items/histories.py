"""The data files that items' scenarios name: read once here, and carried to the workers."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from forebuy.batch.resume import fingerprint
from forebuy.errors import InputError
from forebuy.files.tables import Source, Upload
from forebuy.files.tables.formats.source import content_of
from forebuy.files.toml import check_path_text
from forebuy.items.base import Base, table_in
from forebuy.messages import Mention, Text
from forebuy.model import Period, set_dotted
from forebuy.model.base import PerPeriod
from forebuy.scenario import FitCache, Scenario, build_scenario
from forebuy.scenario.dating import checked_timing
from forebuy.scenario.fits import OpenFile, found_once

if TYPE_CHECKING:
    from forebuy.fit.cost import CostFit
    from forebuy.fit.demand import DemandFit
    from forebuy.items.panel import ItemSales
    from forebuy.scenario.series import Reading

_FILE_KEYS = (("cost", "history"), ("cost", "quotes"), ("demand", "price_history"))


@dataclass(frozen=True, eq=False)
class Histories:
    """One item's `files` by name, less a cost history whose `cost_fit` has been made already.

    `cost_item` picks its rows from a cost history of several items.
    """

    digests: Mapping[str, str]
    cost_item: str | None
    files: Mapping[str, Source] = field(compare=False)
    cost_fit: tuple[Reading, CostFit] | None = field(default=None, compare=False)

    def scenario(self, tables: Mapping[str, Any], sales: ItemSales | None = None) -> Scenario:
        """The scenario of `tables`, with `sales` in place of the demand history that they name."""
        # The scenario asks for the files that are not here only to list its inputs.
        open_file: Any = self.files.get
        return build_scenario(self.own(tables), open_file, cache=_Carried(self.cost_fit, sales))

    def own(self, tables: Mapping[str, Any]) -> Mapping[str, Any]:
        """`tables`, with any cost history narrowed to this item."""
        is_narrowed = self.cost_item and "history" in table_in(tables, "cost")
        return set_dotted(tables, {"cost.item": self.cost_item}) if is_narrowed else tables


class SharedFiles:
    """A run sees each file as it first read it, so a digest and a plan rest on the same bytes.

    `frames` stand in for the files of those names.
    """

    def __init__(self, base: Base, frames: Mapping[str, pd.DataFrame] | None = None) -> None:
        self._locate, self._frames = base.locate, frames or {}
        self._kept: dict[str, Any] = {}
        self._fits = FitCache()

    def file(self, name: str) -> Upload | pd.DataFrame:
        """The content of the file that a scenario calls `name`."""
        if name in self._frames:
            return self._frames[name]
        return found_once(self._kept, ("file", name), lambda: self._read(name))

    def histories(self, tables: Mapping[str, Any], cost_item: str | None) -> Histories:
        """The files that `tables` name, apart from the sales."""
        names = []
        for table, key in _FILE_KEYS:
            if (name := table_in(tables, table).get(key)) is not None:
                check_path_text(name, f"{table}.{key}")
                names.append(name)
        digests = {name: self._digest(name) for name in names}
        return Histories(digests, cost_item, {name: self.file(name) for name in names})

    def with_cost_fit(self, histories: Histories, tables: Mapping[str, Any]) -> Histories:
        """Fit the costs here, so that a history that items share is read once and never sent."""
        if "history" not in (cost := table_in(histories.own(tables), "cost")):
            return histories
        timing = checked_timing(tables)
        fit = self._fits.cost(cost, self.file, timing.period, timing.horizon)
        needed = (table_in(tables, "demand").get("price_history"), cost.get("quotes"))
        files = {name: file for name, file in histories.files.items() if name in needed}
        return replace(histories, cost_fit=fit, files=files)

    def cost_item(self, tables: Mapping[str, Any], code: str, codes: Collection[str]) -> str | None:
        """`code`, if the cost history is of several items, or of only one of `codes`."""
        if "history" not in (cost := table_in(tables, "cost")) or "item" in cost:
            return None
        try:
            self._fits.reading(cost, self.file)
            holds_several = False
        except InputError as error:
            if not (holds_several := error.setting == "cost.item"):
                return None
        ledger = self._fits.source(cost, self.file).ledger
        if not (holds_several or (ledger and len(ledger.items) == 1 and ledger.items[0] in codes)):
            return None
        if ledger and not ledger.holds(code):
            column = Mention("key", "cost.item")
            remedy = Text("Give its code there in a ", column, " column, or state its cost.")
            raise InputError(f'has no purchases of "{code}"', remedy, file=cost["history"])
        return code

    def _digest(self, name: str) -> str:
        return found_once(self._kept, ("digest", name), lambda: fingerprint(self.file(name)))

    def _read(self, name: str) -> Upload:
        path = self._locate(name)
        try:
            return Upload(name, content_of(path))
        except InputError as error:
            raise error.in_file(path) from None


class _Carried(FitCache):
    """Answers with what the caller has already read or fitted."""

    def __init__(self, cost_fit: tuple[Reading, CostFit] | None, sales: ItemSales | None) -> None:
        super().__init__()
        self._cost_fit, self._sales = cost_fit, sales

    def cost(self, *asked: Any) -> tuple[Reading, CostFit]:
        return self._cost_fit or super().cost(*asked)

    def demand(
        self,
        table: Mapping[str, Any],
        open_file: OpenFile,
        period: Period | None,
        horizon: int | str,
        costs: Reading | None,
        planned: PerPeriod | None = None,
    ) -> DemandFit:
        from forebuy.scenario.demand import demand_from_rows

        assert self._sales
        # One item without a curve is no reason to leave it unbought.
        table, paid = {"no_curve": "fixed", **table}, costs.values if costs else None
        rows, priors = self._sales.rows, self._sales.priors
        return demand_from_rows(table, rows, open_file, period, horizon, paid, planned, priors)
