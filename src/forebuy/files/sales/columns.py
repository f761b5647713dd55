"""Which columns of a sales table hold the quantity and the money."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from forebuy.files.schemas.choices import Choices
from forebuy.files.schemas.identities import grows_with, holding_share, products, whole_share
from forebuy.files.schemas.match import Match
from forebuy.files.schemas.schema import Tier
from forebuy.files.vocabulary import fold, says
from forebuy.messages.exports import SalesFile
from forebuy.model import Array

_LARGEST_COUNT = 1000
_NEARLY_ALL, _ROUNDING, _WITH_TAX = 0.95, 0.02, 1.28


@dataclass(frozen=True)
class SalesColumns:
    """The columns that a user names. Those left out are worked out, and "" says there is none."""

    quantity: str | int | None = None
    price: str | int | None = None
    revenue: str | int | None = None
    item: str | int | None = None
    controls: tuple[str, ...] = ()
    has_prices: bool = True
    stock: str | int | None = None
    stockout: str | int | None = None
    shop: str | int | None = None

    @property
    def choices(self) -> Choices:
        """As the matcher takes them."""
        named = {k: name for k, name in vars(self).items() if k not in ("controls", "has_prices")}
        return Choices.naming("sales", **named | ({} if self.has_prices else {"price": ""}))


def take_amounts(match: Match, are_totals: Callable[[], bool]) -> None:
    """Settle the quantity, and the price or the revenue. `are_totals` if each date has one row."""
    amounts, unknown = match.candidates("amount"), match.unknown()
    sums = match.columns("revenue") or [*match.candidates("revenue"), *amounts]
    quantities = match.columns("quantity") or match.candidates("quantity")
    prices = match.columns("price") or match.candidates("price")
    vague = [*amounts, *unknown]
    counts = [name for name in vague if not match.sample.is_money(name)]
    triples = products(match.sample, quantities or counts, prices or vague, [*sums, *unknown])
    for quantity, price, _ in triples[:1]:
        match.take("quantity", quantity)
        match.explained.add(quantity)
        if not prices:
            match.take("price", price)
    match.settle("quantity", "discount")
    if "quantity" not in match.terms and "quantity" not in match.questions:
        _without_a_quantity(match, are_totals)
    _take_money(match, [name for name in sums if name in match.free])
    _pair_unit(match)


def _pair_unit(match: Match) -> None:
    """Where "Qty in unit of entry" is not the quantity, "Unit of entry" is not its unit."""
    unit = match.heading("unit")
    names = match.figures("quantity") if unit and "unit" not in match.stated else ()
    if any(fold(name).endswith(f" in {fold(unit)}") for name in names):
        match.explained.add(match.terms.pop("unit")[0].column)
        match.settle("unit")


def _take_money(match: Match, sums: list[str]) -> None:
    """What customers paid, by the price of a unit or by the line's revenue."""
    sample, quantity = match.sample, match.column("quantity")
    if match.terms.get("price") == [] or ("revenue" in match and quantity):
        return
    match.settle("price")
    # An order's total stands on its first line only, and is no line's own.
    lines = ~sample.table.blanks(quantity) if quantity else np.ones(len(sample.table), bool)
    sums = [name for name in sums if sample.table.blanks(name)[lines].sum() < 0.1 * lines.sum()]
    if not (price := match.column("price")):
        if sums and (quantity or says(sums[0], "revenue", "money")):
            match.questions.pop("price", None)
            match.take("revenue", sums[0])
        return
    if not quantity or "price" in match.stated:
        return
    worth = sample.numbers(quantity) * sample.numbers(price)
    is_borne_out = any(holding_share(worth, sample.numbers(n), _ROUNDING) >= 0.9 for n in sums[:1])
    is_reduced = "discount" in match or says(price, "list")
    if sums and not is_borne_out and is_reduced and not says(sums[0], "order", "document"):
        match.drop("price")
        match.terms["discount"] = []
        match.take("revenue", sums[0])
    elif not says(price, "unit", "per", "unitary", "average") and grows_with(
        sample, price, quantity, match.column("item")
    ):
        match.terms |= {"price": [], "revenue": match.terms["price"]}
    elif sums and not any(_is_total(worth, sample.numbers(name)) for name in sums):
        match.table.say(SalesFile.revenue_mismatch(quantity=quantity, price=price, revenue=sums[0]))
    elif sums:
        match.terms["discount"] = []


def _is_total(worth: Array, paid: Array) -> bool:
    """Whether `paid` is `worth`, perhaps with tax."""
    ratios = np.abs(paid[worth > 0] / worth[worth > 0])
    return bool(np.sum((ratios < 1 - _ROUNDING) | (ratios > _WITH_TAX)) <= 0.1 * ratios.size)


def _without_a_quantity(match: Match, are_totals: Callable[[], bool]) -> None:
    """No heading says "quantity": go by what is left, or else count each row as one unit."""
    table, sample = match.table, match.sample
    match.settle("price")
    if "price" in match and match.candidates("revenue"):
        match.settle("revenue")
    if "price" in match and "revenue" in match:
        return
    amounts = match.candidates("amount", Tier.LIKELY)
    figures, counts = match.figures(), match.figures("weight", "quantity")
    left = amounts or [*match.candidates("quantity", Tier.WEAK), *match.unknown()]
    left = left or [name for name in counts if not says(name, "stock", "reorder", "other")]
    # Beside items, a heading that says nothing will do only where no other figure stands.
    is_alone = len(left) == 1 and (amounts or len(figures) == 1 or "item" not in match)
    if is_alone and (role := _role_of_last(match, left[0], bool(amounts), are_totals)):
        match.take(role, left[0])
        is_plain = role == "revenue" or (says(left[0], "sales") and _is_whole(match, left[0]))
        if role == "price":
            table.say(SalesFile.price_guessed(column=left[0]))
        elif not is_plain and "item" in match:
            table.say(SalesFile.quantity_guessed(column=left[0]))
    elif amounts or any(_may_count(match, name) for name in left) or are_totals():
        has_any = left and not np.isnan(sample.numbers(left[0])).all()
        cause = "does not say which column is the quantity" if has_any else "has no quantity column"
        match.ask("quantity", cause, left)
    elif left:
        table.say(SalesFile.one_unit_a_row(columns=left))


def _role_of_last(match: Match, name: str, is_amount: bool, are_totals: Callable[[], bool]) -> str:
    """What the only column of figures left is, as far as those show."""
    sample, price = match.sample, match.column("price")
    is_whole, is_money = _is_whole(match, name), sample.is_money(name)
    if is_amount and price:
        with np.errstate(all="ignore"):
            counts = sample.numbers(name) / sample.numbers(price)
        if whole_share(counts) > _NEARLY_ALL and np.mean(np.abs(counts) > 0.5) > 0.5:
            return "revenue"
        return "quantity" if is_whole and not is_money else ""
    has_cents = not is_whole and whole_share(100 * sample.numbers(name)) == 1
    if are_totals() or (is_amount and match.candidates("revenue")):
        return "" if is_money or (has_cents and "item" in match) else "quantity"
    return "price" if is_amount and not is_whole and "item" not in match else ""


def _may_count(match: Match, name: str) -> bool:
    """Whether a column may be the quantity of an item's rows: small whole numbers that differ."""
    numbers = np.unique(match.sample.figures(name))
    is_small = len(numbers) > 2 and float(np.median(numbers)) < _LARGEST_COUNT
    return says(name, "quantity") or ("item" in match and is_small and _is_whole(match, name))


def _is_whole(match: Match, name: str) -> bool:
    return whole_share(match.sample.numbers(name)) > _NEARLY_ALL
