"""Items that share a sales table borrow from each other."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

from forebuy.catalogue.shared_data import SharedData, table_key
from forebuy.errors import InputError
from forebuy.fit.demand.priors import NO_PRIORS, Priors
from forebuy.scenario.fits import found_once

if TYPE_CHECKING:
    from forebuy.files.sales import SalesRows
    from forebuy.fit.demand.priors import Pool
    from forebuy.fit.demand.series import Series


class Wanted(NamedTuple):
    """An item's code, its scenario's [demand] table and period, and how to get its rows."""

    code: str
    demand: Mapping[str, Any]
    period: Any
    rows: Callable[[], SalesRows]

    @property
    def item(self) -> str:
        """The item's name in the sales, which its shops share."""
        return str(self.demand.get("item", self.code)).strip()

    @property
    def table(self) -> str:
        """What its lenders have in common. It is empty if the item keeps to itself."""
        is_alone = self.demand.get("borrow") is False or self.item == "*"
        return "" if is_alone else repr((table_key(self.demand), self.period))


class Lending:
    """Every item of a table lends, whether or not the catalogue lists it."""

    def __init__(
        self, data: SharedData, wanted: Callable[[int], Wanted | None], count: int
    ) -> None:
        self._data, self._wanted, self._count = data, wanted, count
        self._pools: dict[str, Any] = {}

    def rows(self, wanted: Wanted) -> tuple[SalesRows, Priors]:
        """The item's rows, with what it borrows."""
        rows, table = wanted.rows(), wanted.table
        if not table:
            return rows, NO_PRIORS
        pool = found_once(self._pools, table, lambda: self._pool(self._listed[table]))
        return rows, pool.priors(wanted.item)

    @cached_property
    def _listed(self) -> dict[str, dict[str, list[Wanted]]]:
        """The items of each table, by which of its rows they keep."""
        tables: dict[str, Any] = defaultdict(lambda: defaultdict(list))
        for index in range(self._count):
            with suppress(InputError):  # The item itself will report it.
                if (each := self._wanted(index)) and each.table:
                    tables[each.table][repr(each.demand.get("where"))].append(each)
        return tables

    def _pool(self, listed: Mapping[str, list[Wanted]]) -> Pool:
        from forebuy.fit.demand.series import pool_of

        lenders = []
        for items in listed.values():
            first, by_name = items[0], {each.item: each for each in items}
            with suppress(InputError):  # An item's own file need not name items.
                for name, rows in self._data.by_item(first.demand).items():
                    lender = by_name.get(name, first)
                    lenders.append((name, partial(self._series, lender, rows)))
        return pool_of(lenders)

    def _series(self, like: Wanted, rows: SalesRows) -> Series:
        from forebuy.scenario.demand import series_from_rows

        # A list of prices apart is one item's, so the lenders go by the table alone.
        table = {key: value for key, value in like.demand.items() if key != "price_history"}
        return series_from_rows(table, rows, like.period)
