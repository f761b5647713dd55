"""Which columns hold the least orders that a list's prices are for, and which its packs."""

from collections.abc import Sequence

import numpy as np

from forebuy.files.offers.breaks import Quantity, number_in
from forebuy.files.offers.prices import NEAR, distances, typical
from forebuy.files.offers.sheet import Sheet
from forebuy.files.schemas.schema import Tier
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.vocabulary import phrase, says
from forebuy.messages.offer_files import OfferFile


def take_quantities(sheet: Sheet, valued: Sequence[str]) -> dict[str, str]:
    """The column of quantities for each of `valued` that has its own. Another is the rows' own."""
    quantities = _quantity_columns(sheet, valued)
    paired = _paired(sheet, valued, quantities)
    # With no price of its own, a pallet's quantity only describes the pallet.
    unpaired = [n for n in quantities if n not in paired.values() and not says(n, "container")]
    if unpaired:
        sheet.match.take("min_order", unpaired[0])
    return paired


def least_orders(sheet: Sheet, name: str | None) -> Sequence[Quantity | None]:
    """Those under `name`. Their unit may stand in a column of its own, such as "tier1_unit"."""
    if not name:
        return [Quantity(0.0)] * len(sheet.rows)
    match, number = sheet.match, number_in(name)
    units = [
        each
        for each in match.free
        if says(each, "unit") and match.table.kind(each) is Kind.TEXT and number_in(each) == number
        if number is not None or says(each, "minimum", "tier")
    ]
    match.marking |= set(units[:1])
    return sheet.quantities(name, next(iter(units), None))


def _quantity_columns(sheet: Sheet, valued: Sequence[str]) -> list[str]:
    """A bare "Quantity" may be the least order, the pack, or the supplier's stock."""
    match = sheet.match
    if "min_order" in match.terms:
        match.settle("pack_size")
        return match.columns("min_order")

    def is_counted(name: str) -> bool:
        return any(t[:1].isdecimal() or t[-1:].isdecimal() for t in match.sample.labels(name))

    packs = filter(is_counted, match.candidates("pack_size", Tier.LIKELY))
    least = match.candidates("min_order", Tier.LIKELY)
    match.choose("pack_size", [name for name in packs if name not in least])
    names = match.candidates("min_order", Tier.WEAK)
    names += [name for name in match.free if phrase(name).has_only("starts", "above", "purchase")]
    names = list(filter(is_counted, names))
    if len(names) > len(valued):  # Beside a quantity, "Tier" numbers the rows.
        names = [name for name in names if not phrase(name).has_only("tier")] or names
    bare = [name for name in names if phrase(name).has_only("quantity", "piece")]
    if len(bare) != 1 or _are_breaks(sheet, bare[0]):
        return names
    others = [name for name in names if name not in bare]
    if "pack_size" not in match and _is_pack(sheet, bare[0], valued):
        match.take("pack_size", bare[0])
    elif not others:
        match.table.say(OfferFile.quantity_guessed(file=match.table.name, column=bare[0]))
        return bare
    return others


def _are_breaks(sheet: Sheet, name: str) -> bool:
    """Whether an item has several quantities, or they are written as breaks."""
    cells = sheet.texts(name)
    items = [(row.known.item, row.supplier) for row in sheet.rows]
    recurs = len(set(zip(items, cells, strict=True))) > len(set(items))
    return recurs or any("+" in text for text in cells)


def _is_pack(sheet: Sheet, name: str, valued: Sequence[str]) -> bool:
    """Whether it is written like one, or a price for so many is near our cost."""
    if any(says(text, "pack", "measure") or "x" in text for text in sheet.texts(name)):
        return True
    counts = sheet.numbers(name)[0]
    each = (sheet.numbers(other)[0] / np.where(counts > 1, counts, np.nan) for other in valued)
    return any(typical(distances(costs, sheet.usual)) < NEAR / 2 for costs in each)


def _paired(sheet: Sheet, valued: Sequence[str], quantities: Sequence[str]) -> dict[str, str]:
    """By their number, by a word like "bulk" that they share, or by their order."""
    order, found = sheet.table.columns, dict[str, str]()
    for quantity in quantities:
        if (number := number_in(quantity)) is not None:
            found |= {name: quantity for name in valued if number_in(name) == number}
        elif len(valued) > 1:
            words = {word for word in phrase(quantity).words if word.has("tier", "container")}
            same = [n for n in valued if words & set(phrase(n).words) and number_in(n) is None]
            found |= dict.fromkeys(same if len(same) == 1 else (), quantity)
    rest = sorted((name for name in quantities if name not in found.values()), key=order.index)
    rest = [name for name in rest if not says(name, "container")]
    free = [name for name in order if name in valued and name not in found]
    if len(rest) > 1 and len(free) - len(rest) in (0, 1):
        found |= dict(zip(free[-len(rest) :], rest, strict=True))
    return found
