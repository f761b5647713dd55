"""The stock sheet's lines as the list has them, and which of them another export's code means."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from forebuy.errors import InputError
from forebuy.files.buying.stock_line import Hold, StockLine, added_up, grouped
from forebuy.files.tables.cells import Places
from forebuy.files.units import EACH, PACK, RowUnits, Stocked, Unit, conversion
from forebuy.items.codes import Codes, split_code
from forebuy.messages import Message, Text, setting
from forebuy.messages.figures import listed
from forebuy.messages.network import Depots
from forebuy.messages.orders import OrderExports
from forebuy.model import Array
from forebuy.orders.inputs.depots import as_one_store, with_depots

_ROUNDED = re.compile(r"\d[.,]\d+E\+\d\d", re.IGNORECASE)


class StockIndex:
    """`lines` are by shop if the sales name the same shops, and else by item alone.

    `supplied` has the depot of each line that has one, by item and shop.
    """

    def __init__(
        self, lines: Sequence[StockLine], sold: Codes, shops: Sequence[str], file: str
    ) -> None:
        self.said: list[Message] = []
        self._file = file
        self.lines: list[StockLine] = []
        self.shops: dict[str, list[str]] = defaultdict(list)
        self.supplied: dict[tuple[str, str], str] = {}
        self._stocked: dict[str, Stocked] = {}
        placed = self._pooled([_as_seen(line, sold) for line in lines], shops)
        self.add(with_depots(placed, file, self.said))
        self._scales: dict[str, float] = {}
        names = {(alias, line.item) for line in self.lines for alias in _aliases(line) if alias}
        counts = Counter(alias for alias, _ in names)
        self._by_alias = {alias: item for alias, item in names if counts[alias] == 1}
        self._successors = self._chains()
        if rounded := [line.item for line in self.lines if _ROUNDED.fullmatch(line.item)]:
            self.said.append(OrderExports.rounded_codes(items=rounded))
            self.fail(dict.fromkeys(rounded, str(OrderExports.rounded_code())))

    def add(self, lines: Iterable[StockLine]) -> None:
        """Further lines. An item's pack is that of a line that buys it."""
        for line in list(lines):
            self.lines.append(line)
            self.shops[line.item].append(line.shop)
            if line.supplied_from:
                self.supplied[line.item, line.shop] = line.supplied_from
            if not (line.item in self._stocked and (line.supplied_from or not line.row)):
                self._stocked[line.item] = Stocked(line.unit, line.pack_size)
        self.codes = Codes(line.item for line in self.lines)

    @property
    def has_shops(self) -> bool:
        """Whether an item has a line for each shop."""
        return any(line.shop for line in self.lines)

    def items(self, labels: Sequence[str]) -> list[str]:
        """The item that each of a file's `labels` means; "" for none. No guess is made."""
        rivals = Codes(labels)
        found = [
            self.codes.find(label, rivals) or self._by_alias.get(label, "") for label in labels
        ]
        return ["" if _ROUNDED.fullmatch(item) else item for item in found]

    def stocked(self, item: str) -> Stocked:
        """Its unit and its pack."""
        return self._stocked[item]

    def unit_of(self, item: str) -> Unit | None:
        """What its stock is counted in, by the stock sheet or else by the other exports."""
        return self._stocked[item].unit

    def successor(self, item: str) -> str:
        """The item that is ordered in its place, which is mostly itself."""
        return self._successors.get(item, item)

    def fail(self, faults: Mapping[str, str]) -> None:
        """Give the lines of some items a fault, unless they have one."""
        self.lines = [
            replace(line, fault=line.fault or faults[line.item]) if line.item in faults else line
            for line in self.lines
        ]

    def count_as_sold(self, sold_in: Mapping[str, Unit | None], are_singles: bool) -> None:
        """Count stock in tonnes or dozens in the smaller unit that the sales state.

        Sales with no unit are in the stock's, unless they `are_singles` and that is a count.
        """
        unclear = []
        for at, line in enumerate(self.lines):
            if not (line.unit and line.unit.size > 1 and line.item in sold_in):
                continue
            unit = sold_in[line.item] or (EACH if are_singles else None)
            factor = conversion(line.unit, Stocked(unit)) if unit else None
            if unit and factor and factor > 1:
                self.lines[at] = line.counted_in(unit, factor)
                self._stocked[line.item] = Stocked(unit, self.lines[at].pack_size)
                self._scales[line.item] = factor
            elif not sold_in[line.item]:
                unclear.append(line.item)
        if self._scales:
            self.said.append(OrderExports.counted_as_sold(items=list(self._scales)))
        if unclear:
            self.said.append(OrderExports.sold_in_bulk(file=self._file, items=unclear))

    def factors(
        self,
        units: RowUnits,
        codes: Places,
        items: Sequence[str],
        file: str,
        are_sales: bool = False,
    ) -> Array:
        """The stock units in one of each row's. `codes` are the rows' places among `items`.

        Stock with no unit is single units if the rows' unit can be counted out, and else in that
        unit. So it is too if it is sold by the box, since its pack may be of several boxes.
        """
        # A purchase or an order with no unit is in that of the stock sheet.
        plain = np.array([1.0 if are_sales else self._scales.get(item, 1.0) for item in items])
        if not any(units.units):
            return plain[codes]
        guessed: dict[bool, list[str]] = defaultdict(list)
        usual = units.usual(codes, len(items))
        for item, unit in zip(items, usual, strict=True):
            if (stocked := self._stocked.get(item)) and unit and not stocked.unit:
                is_own = unit.dimension == PACK and are_sales and not units.is_headed
                is_own = (is_own or conversion(unit, stocked) is None) and units.sizes is None
                self._stocked[item] = stocked._replace(unit=unit if is_own else EACH)
                guessed[is_own] += [item] if _is_bulk(unit) and (is_own or are_sales) else []
        for is_own, names in guessed.items():
            say = OrderExports.unit_guessed if is_own else OrderExports.counted_out
            self.said += [say(file=file, items=names)] if names else []
        known = [
            self._stocked.get(item, Stocked(own)) for item, own in zip(items, usual, strict=True)
        ]
        is_plain = np.array([unit is None for unit in units.units])[units.codes]
        return np.where(is_plain, plain[codes], units.factors(codes, known))

    def _pooled(self, lines: Sequence[StockLine], shops: Sequence[str]) -> list[StockLine]:
        """Places that the sales do not tell apart are one store."""
        places = list(dict.fromkeys(line.shop for line in lines if line.shop))
        if any(map(Codes(shops).has, places)):
            return list(lines)
        if shops and len(places) > 1:
            cause = f"none of its shops, such as {listed(places[:1])}, is in the sales"
            remedy = Text("Spell them alike, or use ", setting("sales.shop_column", "none"), ".")
            raise InputError(cause, remedy, file=self._file, choices=["none"])
        by_item = [[lines[at] for at in rows] for rows in grouped(line.item for line in lines)]
        if len(by_item) < len(lines):
            self.said.append(OrderExports.places_added_up())
        if any(line.supplied_from in places for line in lines):
            self.said.append(Depots.places_added_up())
        if any(line.supplied_from for line in lines):
            by_item = list(map(as_one_store, by_item))
        return [replace(added_up(own, are_places=True), shop="") for own in by_item]

    def _chains(self) -> dict[str, str]:
        """The last successor of each item that is replaced. A circle of them fails its lines."""
        replaced = {line.item: line.replaced_by for line in self.lines if line.replaced_by}
        steps = dict(zip(replaced, self.items(list(replaced.values())), strict=True))
        found = {}
        for item in steps:
            chain = [item]
            while (following := steps.get(chain[-1], chain[-1])) and following not in chain:
                chain.append(following)
            if following and following != chain[-1]:
                self.said.append(OrderExports.replaced_in_a_circle(item=item))
            elif not following:
                self.said.append(OrderExports.no_successor(item=item, other=replaced[chain[-1]]))
            else:
                found[item] = following
        return found


def _as_seen(line: StockLine, sold: Codes) -> StockLine:
    """The code of "[A1] Soap" is A1, unless the sales have it in full. None replaces itself."""
    code, name = split_code(line.item.removeprefix("'"))
    if line.item not in sold and (not name or sold.has(code) or line.item.startswith("[")):
        line = replace(line, item=code, description=line.description or name)
    is_own = line.hold is Hold.REPLACED and line.replaced_by == line.item
    return replace(line, hold=None, replaced_by="") if is_own else line


def _aliases(line: StockLine) -> tuple[str, ...]:
    return (*line.aliases, line.description, line.supplier_code)


def _is_bulk(unit: Unit) -> bool:
    return unit.dimension == PACK or unit.size > 1
