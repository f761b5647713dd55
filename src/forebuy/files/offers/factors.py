"""Rises, discounts and rebates, as factors on a cost."""

from collections.abc import Sequence

import numpy as np

from forebuy.errors import InputError
from forebuy.files.offers.columns import Column
from forebuy.files.offers.prices import shares_under
from forebuy.files.offers.sheet import Sheet
from forebuy.files.schemas.figures import PERCENT
from forebuy.files.tables.layout.names import choose_one
from forebuy.files.units import PACK, unit_of_price
from forebuy.files.vocabulary import says
from forebuy.messages.offer_files import OfferFile
from forebuy.model import Array

MEANINGS = {
    "percent": "a percentage",
    "unit": "a sum for each unit",
    "case": "a sum for each case",
    "tier": "one sum for the whole quantity",
}
"""What a bare figure may be."""
_LEAST_CHANGE, _MOST_CHANGE, _MOST_ROWS = 0.002, 0.5, 0.9
_LARGEST_SHARE = 0.5


def factors_of(sheet: Sheet, columns: Sequence[Column], costs: Array) -> list[Array]:
    """For each of `columns`, the new cost over the old `costs`. Their figures all mean the same."""
    shares = [shares_under(sheet, each.name, is_off=each.role == "discount") for each in columns]
    readings = [_readings(sheet, column, costs) for column in columns]
    is_bare = np.concatenate([np.isnan(own) for own in shares])
    options = {key: np.concatenate([each[key] for each in readings])[is_bare] for key in MEANINGS}
    has_bare = not np.isnan(options["percent"]).all()
    meaning = _meaning(sheet, columns[0].name, options) if has_bare else "percent"
    found = []
    for column, own, read in zip(columns, shares, readings, strict=True):
        change = np.where(np.isnan(own), read[meaning], own)
        change[sheet.numbers(column.name)[0] == 0] = 0
        change[change <= -1] = np.nan
        sheet.blame(column.name, np.isnan(change), "5%")
        # A rise of nothing may be an exception to one for all items.
        found.append(np.where((change == 0) & (column.role == "discount"), np.nan, 1 + change))
    return found


def _readings(sheet: Sheet, column: Column, costs: Array) -> dict[str, Array]:
    """The change that each figure would be, as a share of the cost, for each meaning."""
    values, signs = sheet.numbers(column.name)
    values = np.where((values == 0) | np.array([s == PERCENT for s in signs], bool), np.nan, values)
    values = -np.abs(values) if column.role == "discount" else values
    are_shares = np.nan_to_num(np.abs(values)).max(initial=0) < _LARGEST_SHARE
    is_money = any(sign and sign != PERCENT for sign in signs) or not says(column.name, "percent")
    rates = sheet.rates(sheet.currencies(column.name, signs)) if is_money else np.nan
    of_a_unit, least = values * rates / costs, sheet.in_stock_units(column.least, sheet.full())
    return {
        "percent": values if are_shares else values / 100,
        "unit": of_a_unit,
        "case": of_a_unit / sheet.packs,
        "tier": of_a_unit / np.where(least > 0, least, np.nan),
    }


def _meaning(sheet: Sheet, name: str, options: dict[str, Array]) -> str:
    """As the user or the heading says; or else the only one that gives likely changes."""
    match, table = sheet.match, sheet.table
    if stated := match.choices.formats.get("change_is"):
        if stated not in MEANINGS:
            remedy = choose_one("change_is", list(MEANINGS))
            raise InputError(
                f'"{stated[:40]}" is no kind of change',
                remedy,
                file=table.name,
                choices=list(MEANINGS),
            )
        return stated
    if says(name, "percent", "rate"):
        return "percent"
    if (unit := unit_of_price(name)) and unit.dimension == PACK:
        return "case"
    if says(name, "per", "unit", "unitary"):
        return "unit"
    is_money = says(name, "money", "amount") or match.sample.is_money(name)
    is_given, likely = ~np.isnan(options["percent"]), list[str]()
    for key, changes in options.items():
        sizes = np.abs(changes[is_given])
        is_likely = np.mean((sizes >= _LEAST_CHANGE) & (sizes <= _MOST_CHANGE)) >= _MOST_ROWS
        is_new = not any(np.allclose(changes, options[each], equal_nan=True) for each in likely)
        if is_likely and is_new and not (is_money and key == "percent"):
            likely.append(key)
    if len(likely) == 1:
        table.say(OfferFile.change_is(file=table.name, column=name, meaning=MEANINGS[likely[0]]))
        return likely[0]
    keys = likely or list(MEANINGS)
    cause = f"a rise, discount or rebate here may be {', or '.join(MEANINGS[key] for key in keys)}"
    match.questions["change_is"] = table.error(cause, choose_one("change_is", keys), name, keys)
    return keys[0]
