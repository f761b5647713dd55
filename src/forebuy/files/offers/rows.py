"""Which item and which supplier each row of a file of offers is about."""

from collections.abc import Sequence
from typing import NamedTuple

from forebuy.files.offers.offer import Buyer, Known
from forebuy.files.schemas.figures import texts
from forebuy.files.schemas.labels import item_columns, take_by_labels
from forebuy.files.schemas.match import Match
from forebuy.files.schemas.schema import Tier, is_foreign
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.vocabulary import fold, phrase, says
from forebuy.messages import Text, setting
from forebuy.messages.offer_files import OfferFile

_Found = list[tuple[str, str]]
"""Each row's item, and the supplier if its code shows that."""


class Row(NamedTuple):
    """The row at `place` in the table, for one item. It `is_general` if it is for all of them.

    The `supplier` is "" if it is the item's own.
    """

    place: int
    known: Known
    supplier: str
    is_general: bool = False

    @property
    def own_cost(self) -> float | None:
        """What this supplier is known to ask."""
        return self.known.costs.get(self.supplier.casefold())

    @property
    def usual_cost(self) -> float | None:
        """That, or else what the item's own supplier does."""
        return self.own_cost or self.known.costs.get("")


def rows_of(match: Match, buyer: Buyer) -> list[Row]:
    """The rows that are about our items. The columns of items and suppliers are settled here."""
    named = _suppliers(match, buyer)
    found, labels = _items(match, buyer, named), codes_of(match)
    is_letter, groups = _is_letter(match), groups_of(match)
    if is_letter and not (match.candidates("change") or match.candidates("discount")):
        match.ask("item", "has no column with the codes of your items")
    elif is_letter and not any(named):
        cause = "names neither items nor a supplier"
        remedy = Text(
            "If it is for all of one supplier's items, say whose with ", setting("supplier"), "."
        )
        raise match.table.error(cause, remedy, choices=sorted(buyer.suppliers))
    rows = []
    for place, (item, coded_by) in enumerate(found):
        name = named[place] or coded_by
        is_general = not item and (bool(name) if is_letter else _means_all(labels[place]))
        if is_general and not name:
            name = _only_supplier(buyer, [each for each, _ in found if each] or buyer.items_of(""))
        for each in buyer.items_of(name) if is_general and name else filter(None, [item]):
            known = buyer.known(each)
            is_own = name.casefold() == known.supplier.casefold()
            if not groups[place] or _singular(groups[place]) in map(_singular, known.groups):
                is_for_all = is_general and not groups[place]
                rows.append(Row(place, known, "" if is_own else name, is_for_all))
    own = sorted(
        {row.known.supplier for row in rows if not (named[row.place] or found[row.place][1])}
    )
    if len(own) > 1 and "supplier" not in match:
        match.table.say(OfferFile.whose(file=match.table.name, suppliers=own))
    elif any(own) and "supplier" not in match and (sender := _firm_in(match.table.title)):
        match.table.say(OfferFile.stranger(file=match.table.name, text=sender, supplier=own[0]))
    return rows


def _firm_in(title: str) -> str:
    """The first line that names a company, or says that this is a quotation."""
    return next(
        (line[:80] for line in title.splitlines() if says(line, "company", "quotation")), ""
    )


def codes_of(match: Match) -> list[str]:
    """What each row calls its item."""
    pairs = zip(texts(match, "item"), texts(match, "supplier_code"), strict=True)
    return [ours or theirs for ours, theirs in pairs]


def groups_of(match: Match) -> list[str]:
    """In a letter with no items, the words that narrow each row to some, such as a category."""
    table = match.table
    names = (name for name in match.free if table.kind(name) is Kind.TEXT)
    name = next((n for n in names if says(n, "category", "brand", "item") or is_foreign(n)), None)
    if not (name and _is_letter(match)):
        return [""] * len(table)
    return ["" if _means_all(text) else text for text in table.text(name)]


def _is_letter(match: Match) -> bool:
    return "item" not in match and "supplier_code" not in match


def _singular(group: str) -> str:
    return fold(group).removesuffix("s")


def _suppliers(match: Match, buyer: Buyer) -> list[str]:
    """Each row's; "" where nothing names one."""
    table, stated = match.table, match.choices.formats.get("supplier", "")
    for name in match.candidates("supplier", Tier.LIKELY):
        # "Vendor code" is the supplier's number, or its code for the item.
        is_item_code = any(
            buyer.by_supplier_code(each, "")[0] for each in match.sample.labels(name)
        )
        if not says(name, "code") or (
            not is_item_code and any(map(buyer.supplier_in, match.sample.labels(name)))
        ):
            match.take("supplier", name)
    if not stated and "supplier" not in match and (stated := buyer.supplier_in(table.title)):
        table.say(OfferFile.title_supplier(file=table.name, supplier=stated))
    return [buyer.supplier(each or stated) for each in texts(match, "supplier")]


def _items(match: Match, buyer: Buyer, suppliers: Sequence[str]) -> _Found:
    """By the column with the most of our items, and then by others that never contradict it."""
    table, theirs = match.table, match.candidates("supplier_code")
    headed = list(
        dict.fromkeys([*item_columns(table, match.free), *match.candidates("item"), *theirs])
    )
    headed = [name for name in headed if not phrase(name).has_only("counter")] or headed
    headed = [name for name in headed if not says(name, "category", "brand")]

    def is_known(label: str) -> bool:
        return bool(buyer.by_code([label])[0] or buyer.by_supplier_code(label, "")[0])

    take_by_labels(match, "item", headed, is_known)
    match.settle("supplier_code")
    codes = [name for name in headed if not says(name, "description", "name")]
    found: _Found = [("", "")] * len(table)
    for name in dict.fromkeys([*match.columns("item"), *match.columns("supplier_code"), *codes]):
        is_theirs = name in theirs or name in match.columns("supplier_code")
        own = _in_column(list(table.text(name)), suppliers, buyer, is_theirs)
        pairs = list(zip(found, own, strict=True))
        if not any(old[0] and new[0] and old[0] != new[0] for old, new in pairs):
            found = [old if old[0] else new for old, new in pairs]
    match.explained |= set(headed)
    return _carried_down(match, found, headed)


def _in_column(
    labels: list[str], suppliers: Sequence[str], buyer: Buyer, is_theirs: bool
) -> _Found:
    """A column holds our codes or the supplier's, and one may look like another item's."""
    distinct = list(dict.fromkeys(labels))
    items = dict(zip(distinct, buyer.by_code(distinct), strict=True))
    ours = [(items[label] if label else "", "") for label in labels]
    theirs = list(map(buyer.by_supplier_code, labels, suppliers))
    lead = sum(bool(item) for item, _ in theirs) - sum(bool(item) for item, _ in ours)
    if lead > 0 or (is_theirs and any(item for item, _ in theirs)):
        return theirs
    return [new if new[0] == old[0] else old for old, new in zip(ours, theirs, strict=True)]


def _carried_down(match: Match, found: _Found, headed: Sequence[str]) -> _Found:
    """An item's further breaks may stand below it, with nothing to name it."""
    table = match.table
    quantities = match.columns("min_order") or match.candidates("min_order")
    if not quantities or not headed:
        return found
    blanks = [table.blanks(name) for name in {*headed, *match.columns("item")}]
    has_quantity = ~table.blanks(quantities[0])
    for place in range(1, len(found)):
        if has_quantity[place] and all(each[place] for each in blanks):
            found[place] = found[place - 1]
    return found


def _means_all(label: str) -> bool:
    words = phrase(label)
    return label == "*" or (words.has("all") and words.has_only("all", "item", "category"))


def _only_supplier(buyer: Buyer, items: Sequence[str]) -> str:
    suppliers = {buyer.known(item).supplier for item in items}
    return suppliers.pop() if len(suppliers) == 1 else ""
