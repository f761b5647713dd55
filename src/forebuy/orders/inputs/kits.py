"""The list of kits as items of the stock sheet."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.files.buying.kits import KitTable
from forebuy.files.buying.stock_line import Hold, StockLine
from forebuy.files.sales.table import SalesTable
from forebuy.items.codes import Codes
from forebuy.messages.network import Depots, KitFile
from forebuy.orders.inputs.stock import StockIndex

Recipes = Mapping[str, Mapping[str, float]]
"""For each kit, the units of each of its parts. A part may be a kit, or not on the stock sheet."""


def add_kits(table: KitTable, index: StockIndex, sales: SalesTable) -> None:
    """Hold the kits' lines, and give a line to a kit wherever it sells or is a part without one."""
    assert sales.items
    sold, rows = Codes(sales.items.names), np.flatnonzero(table.account.used).tolist()
    labels = list(dict.fromkeys(table.kits[at] for at in rows))
    parts = Codes(table.parts[at] for at in rows)
    kits = {
        item or sold.find(label) or (label if parts.has(label) else "")
        for label, item in zip(labels, index.items(labels), strict=True)
    } - {""}
    index.lines = [_as_kit(line) if line.item in kits else line for line in index.lines]
    places = defaultdict(list)
    for kit, shop in _where_sold(kits, index, sales):
        places[kit].append(shop)
    index.add(
        StockLine(kit, shop, hold=Hold.KIT)
        for kit in sorted(kits)
        if (own := index.shops.get(kit, [])) != [""]
        for shop in places[kit] or ([] if own else [""])
        if shop not in own and (shop or not (own or len(places[kit]) > 1))
    )


def _as_kit(line: StockLine) -> StockLine:
    """It is not bought, so its depot needs no row for it."""
    doubts = tuple(each for each in line.doubts if not Depots.no_row.made(each))
    return replace(line, hold=line.hold or Hold.KIT, doubts=doubts)


def _where_sold(kits: set[str], index: StockIndex, sales: SalesTable) -> Iterator[tuple[str, str]]:
    """Each kit with each shop that has sold it, as the stock sheet spells both."""
    if not (sales.items and index.has_shops):
        return
    names, codes = sales.match.table.labels(str(sales.match.column("shop")))
    items, known = index.items(sales.items.names), Codes(line.shop for line in index.lines)
    for pair in np.unique((sales.items.codes * len(names) + codes)[sales.account.used]).tolist():
        at, shop = divmod(pair, len(names))
        if (item := items[at] or sales.items.names[at]) in kits:
            yield item, known.find(names[shop]) or names[shop]


def recipes_of(table: KitTable, index: StockIndex) -> Recipes:
    """In the parts' units. A part whose quantity is not known fails, as its demand is not known."""
    account, file = table.account, table.match.table.name
    kit_codes, kit_labels = pd.factorize(np.array(table.kits, dtype=object))
    codes, labels = pd.factorize(np.array(table.parts, dtype=object))
    kits, items = index.items(list(kit_labels)), index.items(list(labels))
    quantities = table.quantities * index.factors(table.units, codes, items, file)
    is_stray = account.leave_out("a kit in no other export", np.array(kits)[kit_codes] == "")
    if is_stray.any():
        strays = list(kit_labels[pd.unique(kit_codes[is_stray])])
        index.said.append(KitFile.strays(file=file, kits=strays))
    found: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    faults, rows = {}, Counter[tuple[str, str]]()
    for at in np.flatnonzero(account.used).tolist():
        kit, item = kits[kit_codes[at]], items[codes[at]]
        part, quantity = index.successor(item) or table.parts[at], float(quantities[at])
        found[kit][part] += 0.0 if math.isnan(quantity) else quantity
        rows[kit, part] += 1
        if math.isnan(quantity):
            faults[part] = str(_unclear(table, at, kit))
    _refuse_circles(found, file)
    index.fail({part: faults[item] for item in faults for part in _within(item, found)})
    account.leave_out("no quantity that can be used", np.isnan(quantities))
    account.leave_out("a part that is not on the stock sheet", np.array(items)[codes] == "")
    account.restate("converted to the units in one kit", quantities)
    if twice := list(dict.fromkeys(kit for (kit, _), count in rows.items() if count > 1)):
        index.said.append(KitFile.added_up(file=file, kits=twice))
    return {kit: dict(parts) for kit, parts in found.items()}


def _unclear(table: KitTable, at: int, kit: str) -> InputError:
    cause, remedy = f'its quantity in "{kit}" is not a number above 0', "Give the units in one kit."
    if not math.isnan(table.quantities[at]):
        cause = f'its quantity in "{kit}" is in a unit that cannot be converted'
        remedy = "Give it in the unit of the stock sheet."
    source = table.match.table
    return InputError(cause, remedy, source.place(row=source.rows[at]), source.name)


def _refuse_circles(recipes: Recipes, file: str) -> None:
    try:
        TopologicalSorter(recipes).prepare()
    except CycleError as error:
        first, *others = (f'"{name}"' for name in reversed(error.args[1]))
        cause = f"its kits form a circle: {first} holds {', which holds '.join(others)}"
        raise InputError(cause, "Take one of those rows out.", file=file) from None


def _within(item: str, recipes: Recipes) -> set[str]:
    """The item, and its parts through any depth."""
    return {item}.union(*(_within(part, recipes) for part in recipes.get(item, ())))
