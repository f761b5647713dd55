"""Each catalogue item's rows of the sales table that its scenario names."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from forebuy.catalogue.table import ItemTable
from forebuy.errors import InputError
from forebuy.files.sales import SalesRows
from forebuy.items.base import table_in
from forebuy.items.codes import Codes
from forebuy.items.histories import SharedFiles
from forebuy.items.panel import ItemSales, SalesPanel
from forebuy.messages import Mention, Text
from forebuy.scenario.demand import sales_by_item, sales_rows
from forebuy.scenario.fits import found_once
from forebuy.scenario.keys import READ_KEYS, with_holidays

_ALL_ITEMS = "*"


@dataclass(frozen=True)
class SalesRequest:
    """An item's `code`, with its scenario's `demand` table and `period`.

    A file that `is_own_file` is named by this item alone, and need hold no codes.
    """

    code: str
    demand: Mapping[str, Any]
    period: Any
    is_own_file: bool

    @property
    def item(self) -> str:
        """The item's name in the sales, which its shops share."""
        return str(self.demand.get("item", self.code)).strip()

    @property
    def reading(self) -> dict[str, Any]:
        """The keys that decide how the table is split, without those that only shape a fit."""
        demand = self.demand
        keys = {
            key: demand[key]
            for key in sorted(demand)
            if key in ("history", "where", *READ_KEYS) or key.endswith("_column")
        }
        if "price_history" in demand:
            keys.pop("price_column", None)
            keys["price_history"] = ""
        controls = demand.get("controls", [])
        return keys | {"controls": list(controls) if isinstance(controls, Mapping) else controls}

    @property
    def panel(self) -> str:
        """The same for items of one table, whichever rows they keep. Empty for an item apart."""
        if self.demand.get("borrow") is False or self.item == _ALL_ITEMS:
            return ""
        return repr(({**self.reading, "where": None}, self.period))


class SalesTables:
    """Splits each table once, and makes one panel for all the `items` that share it."""

    def __init__(self, files: SharedFiles, items: ItemTable, tables: Callable[[int], Any]) -> None:
        self._files, self._kept = files, dict[str, Any]()
        self._requests: dict[int, SalesRequest] = {}
        users = Counter(items.values.get("demand.history", ()))
        for place, code in enumerate(items.codes):
            with suppress(InputError):  # The item's own job will report it.
                demand = with_holidays(table_in(own := tables(place), "demand"), own)
                if isinstance(file := demand.get("history"), str):
                    period, is_own = own.get("period"), users[file] == 1
                    self._requests[place] = SalesRequest(code, demand, period, is_own)

    def sales(self, place: int) -> ItemSales:
        """The rows and priors of the item at `place`, which has a demand history."""
        request = self._requests[place]
        sales = ItemSales(request.item, self._rows(request), request.demand, request.period)
        if not (key := request.panel):
            return sales
        return found_once(self._kept, key, lambda: self._panel(key)).with_priors(sales)

    def _rows(self, request: SalesRequest) -> SalesRows:
        item, is_stated = request.item, "item" in request.demand
        if item == _ALL_ITEMS:
            return self._as_plan_reads(request)
        try:
            by_item = self._by_item(request)
        except InputError:
            if request.is_own_file or is_stated:
                return self._as_plan_reads(request)
            raise
        if item in by_item:
            return by_item[item]
        if request.is_own_file and not is_stated and len(by_item) == 1:
            return next(iter(by_item.values()))
        alike = found_once(self._kept, ("codes", request.reading), lambda: Codes(by_item)).like(
            item
        )
        if len(alike) == 1 and alike[0].casefold() == item.casefold():
            return by_item[alike[0]]
        column = Mention("key", "demand.item")
        remedy = Text("Give its code there in a ", column, " column, or state its demand.")
        if alike:
            remedy = Text(f'If it is "{alike[0]}", give that in a ', column, " column.")
        raise InputError(f'has no sales of "{item}"', remedy, file=request.demand["history"])

    def _as_plan_reads(self, request: SalesRequest) -> SalesRows:
        table = {**request.reading, "item": request.demand.get("item")}
        return found_once(self._kept, ("rows", table), lambda: sales_rows(table, self._files.file))

    def _by_item(self, request: SalesRequest) -> dict[str, SalesRows]:
        table = request.reading
        return found_once(self._kept, table, lambda: sales_by_item(table, self._files.file))

    @cached_property
    def _by_panel(self) -> dict[str, dict[str, list[SalesRequest]]]:
        """The requests of each panel, by which of the table's rows they keep."""
        panels: dict[str, Any] = defaultdict(lambda: defaultdict(list))
        for each in self._requests.values():
            panels[each.panel][repr(each.demand.get("where"))].append(each)
        return panels

    def _panel(self, key: str) -> SalesPanel:
        """An item that the catalogue does not list is fitted like the first one that it does."""
        members = []
        for requests in self._by_panel[key].values():
            listed = {each.item: each for each in requests}
            with suppress(InputError):  # An item's own file need not name items.
                for item, rows in self._by_item(requests[0]).items():
                    like = listed.get(item, requests[0])
                    members.append(ItemSales(item, rows, like.demand, like.period))
        return SalesPanel(members)
