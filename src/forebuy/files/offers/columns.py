"""What each column of figures in a file of offers stands for: which days, and which quantity."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Literal, NamedTuple

import numpy as np

from forebuy.files.offers.breaks import Quantity, break_in_heading, breaks_in, number_in
from forebuy.files.offers.dates import Dating, without_dates
from forebuy.files.offers.offer import Span
from forebuy.files.offers.prices import NEAR, distances, typical
from forebuy.files.offers.quantities import least_orders, take_quantities
from forebuy.files.offers.sheet import Sheet
from forebuy.files.schemas.schema import fits_of, is_foreign
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.vocabulary import phrase, says
from forebuy.messages.offer_files import OfferFile

Role = Literal["unit_cost", "change", "discount", "breaks"]
_ROLES: tuple[Role, ...] = ("unit_cost", "change", "discount", "breaks")
_VAGUE = ("last", "actual", "unit", "pack", "per", "purchase")
_SMALLEST_BREAK = 5


class Age(IntEnum):
    """Where a heading puts its prices among the others'."""

    OLD = 0
    PRESENT = 1
    PLAIN = 2
    NEW = 3
    DEAL = 4


class Column(NamedTuple):
    """A column of prices or of changes, with the days and the `least` orders that it is for.

    `tier` tells it from those for other quantities, and is empty where it is for the row's own.
    """

    name: str
    role: Role
    age: Age
    span: Span
    tier: str
    least: Sequence[Quantity | None]


def columns_of(sheet: Sheet, dating: Dating) -> list[Column]:
    """All that may say what we pay. A role whose column the user has named has no other."""
    match = sheet.match
    found_roles = {name: _role(sheet, name) for name in match.free}
    roles = {name: role for name, role in found_roles.items() if role and role not in match.stated}
    for role in _ROLES:
        if named := match.column(role):
            roles[named] = "breaks" if _role(sheet, named) == "breaks" else role
    match.explained |= set(roles)
    paired = take_quantities(sheet, list(roles))
    match.settle("unit", "basis")
    of_rows = least_orders(sheet, match.column("min_order"))
    undated = {name: without_dates(name, sheet.today, is_loose=True) for name in roles}
    numbers = {n for name in roles if name not in paired and (n := number_in(undated[name]))}
    found = []
    for name, role in roles.items():
        tier, least, age = paired.get(name, ""), of_rows, _age(name)
        if tier:
            least = least_orders(sheet, tier)
        elif own := break_in_heading(undated[name]) or _bare_break(undated[name], numbers):
            tier, least = str(own), [own] * len(sheet.rows)
        span = dating.span(name, is_whole=age is Age.DEAL or role == "discount")
        found.append(Column(name, role, age, span, tier, least))
    return found


def take_columns(sheet: Sheet, columns: Sequence[Column]) -> None:
    """Record that these are in use."""
    match, names = sheet.match, list(dict.fromkeys(column.name for column in columns))
    for column in sorted(columns, key=lambda each: (bool(each.tier), -each.age)):
        match.take(column.role, column.name)
        match.marking |= {column.name, column.tier}
    if len(names) > 1:
        match.table.say(OfferFile.columns(file=match.table.name, columns=names))


def _role(sheet: Sheet, name: str) -> Role | None:
    match = sheet.match
    if match.table.kind(name) is Kind.TEXT and (role := _role_of_words(sheet, name)):
        return role
    has_shares = any("%" in text for text in match.sample.labels(name))
    if not (has_shares or match.sample.holds(match.schema.roles["unit_cost"], name)):
        return None
    heading = without_dates(name, sheet.today, is_loose=True)
    fits, words = fits_of(match.schema, heading), phrase(heading)
    is_priced = words.has("price", "cost") and words.has("new", "net", "special", "promotion")
    if "discount" in fits and not is_priced:
        return "discount"
    if "change" in fits and not is_priced and (words.has("rise") or words.has_only("percent")):
        return "change"
    return "unit_cost" if _holds_prices(sheet, name, heading, has_shares) else None


def _role_of_words(sheet: Sheet, name: str) -> Role | None:
    """Breaks may stand under any heading, and a rise or a deal among the remarks."""
    cells = [without_dates(text, sheet.today) for text in sheet.match.sample.labels(name) if text]
    if not says(name, "description", "item", "size", "pack") and any(map(breaks_in, cells)):
        return "breaks"
    if says(name, "remark"):
        if any("%" in text and says(text, "rise", "fall", "discount") for text in cells):
            return "change"
        return "unit_cost" if not np.isnan(sheet.dated_figures(name)).all() else None
    is_deal = phrase(name).has_only("special", "promotion", "kind")
    return "unit_cost" if is_deal and any(map(str.isdecimal, "".join(cells))) else None


def _holds_prices(sheet: Sheet, name: str, heading: str, has_shares: bool) -> bool:
    """By its `heading` without any date; or, where that says little, by its figures."""
    match, words = sheet.match, phrase(heading)
    is_tax = words.has("tax") and not words.has("net", "gross", "price", "cost")
    is_other = any(word.has("other") and not word.has("new") for word in words.words)
    is_retail = words.has("retail") or (words.has("sales") and not words.has("special"))
    if is_tax or is_other or is_retail:
        return False
    fits = fits_of(match.schema, heading.replace("%", "") if words.has("tax") else heading)
    if words.has("price") and words.has_only("price", "per", "piece", "net", "new", "money"):
        return True  # "Stk" is a piece here, and no stock.
    if "unit_cost" in fits and not words.has_only("purchase"):  # "Buy" may head quantities.
        return not ("min_order" in fits and words.has("quantity"))
    is_money = match.sample.is_money(name)
    has_decimals = has_shares or is_money or bool((match.sample.figures(name) % 1).any())
    if break_in_heading(heading):
        return has_decimals or not words.has("quantity", "minimum")
    is_vague = is_foreign(heading) or words.has_only(*_VAGUE)
    is_near = typical(distances(sheet.numbers(name)[0], sheet.usual)) < NEAR
    is_for_pack = words.has("pack") and has_decimals
    return is_money or (is_vague and (heading != name or is_for_pack or (is_near and has_decimals)))


def _age(name: str) -> Age:
    words = phrase(name)
    if words.has("special", "promotion"):
        return Age.DEAL
    if words.has("new", "remark"):
        return Age.NEW
    if words.has("old", "previous"):
        return Age.OLD
    return Age.PRESENT if words.has("last", "actual") else Age.PLAIN


def _bare_break(heading: str, numbers: set[int]) -> Quantity | None:
    """Beside "Price 100", "Price 10" is a break. "Price 2" is for a class of customer."""
    number = number_in(heading)
    are_breaks = len(numbers) > 1 and max(numbers) >= max(_SMALLEST_BREAK, 2 * len(numbers))
    return Quantity(float(number)) if number and are_breaks else None
