"""The columns of a stock sheet that their headings alone do not settle."""

import re
from collections.abc import Sequence

import numpy as np

from forebuy.files.buying.stock_level import take_stock_level
from forebuy.files.schemas.identities import products
from forebuy.files.schemas.match import Match
from forebuy.files.schemas.schema import Tier
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.vocabulary import fold_words, is_word, says
from forebuy.messages.exports import BuyingFile, Matching

BY_PLACE = ("on_hand", "reserved", "unavailable", "on_order", "min_stock", "max_stock")


def take_stock_columns(match: Match, shops: Sequence[str]) -> None:
    """Settle every role. A heading may name one of the sales' `shops`."""
    _take_depots(match)
    _take_by_place(match, shops)
    bases = [name for name in match.candidates("basis", Tier.EXACT) if _is_basis(match, name)]
    match.take("basis", *bases[:1])
    match.settle("lead_unit", "shelf_unit", "purchase_unit")
    take_stock_level(match)
    # A bare "Min" is a stock only beside a "Max". Alone, it may be the least order.
    if not match.candidates("max_stock") and "max_stock" not in match:
        bare = match.candidates("min_stock")
        match.take("min_stock", *match.candidates("min_stock", Tier.LIKELY)[:1])
        if bare and "min_stock" not in match:
            match.table.say(Matching.unused(file=match.table.name, columns=bare, count=len(bare)))
    _take_money(match)
    if "on_order" not in match:
        match.take("due")
    # Beside an item, freight alone may as well be a unit's share of it.
    if "free_freight" not in match:
        names = match.candidates("freight")
        shares = [n for n in names if says(n, "percent") or "%" in "".join(match.sample.labels(n))]
        match.take("freight", *shares[:1])


def take_supplier_codes(match: Match) -> None:
    """Beside a supplier's name, "Supplier code" is its number, unless each item has its own."""
    if "item" not in match or match.candidates("supplier_code"):
        return
    names = match.columns("supplier") or match.candidates("supplier")
    for name in names[1:]:
        rows = zip(*map(match.table.text, (names[0], name, match.heading("item"))), strict=True)
        coded = {row for row in rows if row[1]}
        if says(name, "code") and len({row[:2] for row in coded}) == len(coded):
            match.take("supplier_code", name)


def _take_depots(match: Match) -> None:
    """A second column of places is where goods come from, if it names other rows' places."""
    if not (shop := match.column("shop")):
        match.take("supplied_from")
        return
    places, own = set(match.table.labels(shop)[0]), match.table.text(shop)
    headed = match.candidates("supplied_from", Tier.LIKELY)
    for name in (*match.candidates("supplied_from"), *match.candidates("shop")):
        named, cells = set(match.sample.labels(name)) - {""}, match.table.text(name)
        if named and named <= places and ((cells != own) & (cells != "")).any():
            headed.append(name)
    match.take("supplied_from", *headed[:1])


def _is_basis(match: Match, name: str) -> bool:
    """Under "Cost per" stand units, or 1 and 100, and under "Cost per 100" the costs."""
    numbers = match.sample.numbers(name)
    return not re.search(r"\d", name) and not (np.log10(numbers[numbers > 0]) % 1).any()


def _take_money(match: Match) -> None:
    sample, values = match.sample, match.candidates("stock_value")
    if len(match.columns("on_hand")) > 1 and len(values) > 1:  # Each is for one place.
        match.take("stock_value")
    prices = match.candidates("price")
    bare = [name for name in prices if not says(name, "sales", "list")]
    for _, rate, _ in products(sample, match.columns("on_hand"), bare, values)[:1]:
        if not match.candidates("unit_cost") and says(rate, "rate", "standard"):
            match.take("unit_cost", rate)
    # A "Sale price" that only some items have is an offer's.
    fullest = min(map(sample.blank_share, prices), default=0)
    match.explained |= {name for name in prices if sample.blank_share(name) > fullest + 0.25}
    match.settle("unit_cost")
    if "unit_cost" not in match.stated and is_word(match.heading("unit_cost"), "wholesale"):
        match.table.say(BuyingFile.wholesale_cost(column=match.heading("unit_cost")))
    if "unit_cost" in match or "unit_cost" in match.questions:
        match.take("pack_cost")
    match.settle("on_order", "free_freight", "price")
    if "price" in match.questions and match.choices.column("price") is None:
        # The sales show what it sells for.
        columns = match.questions.pop("price").choices[:-1]
        match.table.say(BuyingFile.several_prices(columns=columns))
        match.take("price")


def place_in(heading: str, shops: Sequence[str]) -> str | None:
    """The shop that `heading` names."""
    words = f" {fold_words(heading)} "
    named = [shop for shop in shops if shop and f" {fold_words(shop)} " in words]
    return max(named, key=len, default=None)


def _take_by_place(match: Match, shops: Sequence[str]) -> None:
    """A column for each shop, such as "Stock North", or just "North"."""
    column = match.column("shop")
    if column and (match.table.kind(column) is not Kind.NUMBER or "shop" in match.stated):
        return
    rests = {
        name: f" {fold_words(name)} ".replace(f" {fold_words(shop)} ", " ").strip()
        for name in match.free
        if (shop := place_in(name, shops))
    }
    for role in BY_PLACE:
        about = match.schema.roles[role]
        fits = {name: about.fit(rest or "stock") for name, rest in rests.items()}
        names = [n for n, fit in fits.items() if fit and match.sample.holds(about, n)]
        is_each_once = len({place_in(name, shops) for name in names}) == len(names) > 1
        if is_each_once and (role == "on_hand" or "on_hand" in match):
            # Beside those, figures under "Warehouse" are its stock.
            match.take(role, *names, *([column] if column and role == "on_hand" else []))
            match.terms["shop"] = []
