"""A list's rises, discounts and rebates, beside the prices that they change."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from forebuy.files.offers.choice import Chosen, off_ours, pass_over
from forebuy.files.offers.columns import Age, Column
from forebuy.files.offers.factors import factors_of
from forebuy.files.offers.prices import priced
from forebuy.files.offers.sheet import Sheet
from forebuy.files.vocabulary import says
from forebuy.model import Array


def with_changes(sheet: Sheet, chosen: list[Chosen], columns: Sequence[Column]) -> list[Chosen]:
    """A change is to the row's price, unless that has it already, or else to our cost."""
    bases = [each for each in chosen if not (each.is_final or np.isnan(each.prices.costs).all())]
    base = min(bases, key=lambda each: bool(each.column.tier), default=None)
    old = np.where(base.prices.costs > 0, base.prices.costs, sheet.usual) if base else sheet.usual
    no_prices, no_signs = sheet.full(), [""] * len(sheet.rows)
    changes = [
        Chosen(column, priced(sheet, column.name, no_prices, factors, no_signs, column.least))
        for column, factors in _chained(_still_open(sheet, chosen, columns, old))
        if column.tier or not base or _applies(sheet, base, column, factors)
    ]
    others = [each for each in (*chosen, *changes) if each is not base]
    return _on_base(base, others) if base else others


def _still_open(
    sheet: Sheet, chosen: Sequence[Chosen], columns: Sequence[Column], old: Array
) -> Iterator[tuple[Column, Array]]:
    """The factors of each column of changes, in the rows that give no new price."""
    is_open = ~sheet.any_of(each.prices.is_given for each in chosen if each.is_final)
    for role in ("discount", "change"):
        own = [column for column in columns if column.role == role]
        own = [each for each in own if each.tier or (is_open & sheet.is_filled(each.name)).any()]
        # A change is often given both as a share and as a sum.
        shares = {(each.span, each.tier) for each in own if _has_shares(sheet, each)}
        own = [e for e in own if _has_shares(sheet, e) or (e.span, e.tier) not in shares]
        for column, factors in zip(own, factors_of(sheet, own, old) if own else (), strict=True):
            yield column, factors if column.tier else np.where(is_open, factors, np.nan)


def _has_shares(sheet: Sheet, column: Column) -> bool:
    return says(column.name, "percent") or any("%" in text for text in sheet.texts(column.name))


def _chained(changes: Iterator[tuple[Column, Array]]) -> list[tuple[Column, Array]]:
    """A second discount for the same order comes off what the first leaves."""
    found: dict[object, tuple[Column, Array]] = {}
    for column, factors in changes:
        key = column.span, column.tier
        if key in found:
            both = np.array([found[key][1], factors])
            factors = np.where(np.isnan(both).all(axis=0), np.nan, np.nanprod(both, axis=0))
        found[key] = column, factors
    return list(found.values())


def _applies(sheet: Sheet, base: Chosen, column: Column, factors: Array) -> bool:
    """Whether a change is still to be made to the prices beside it."""
    if column.role in sheet.match.stated:
        return True
    costs = np.where(np.isnan(factors), np.nan, base.prices.costs)
    before, as_it_is, after = (off_ours(sheet, costs * factors**power) for power in (-1, 0, 1))
    if before < min(as_it_is, after):
        return False
    is_usual_discount = column.role == "discount" and column.age is not Age.DEAL
    has_list = any(
        says(name, "list", "gross") for name in sheet.table.columns if name != base.column.name
    )
    is_net = is_usual_discount and as_it_is < after and (has_list or says(base.column.name, "net"))
    if is_net and not has_list:
        pass_over(sheet, [column.name])
    return not is_net


def _on_base(base: Chosen, others: Sequence[Chosen]) -> list[Chosen]:
    """Where a row has a price and a change to it, the two make one cost."""
    left, found = base.prices.costs, []
    for each in others:
        changed = replace(base.prices, costs=base.prices.costs * each.prices.factors)
        is_on_base = ~np.isnan(changed.costs)
        if not each.column.tier:  # The row's dates are then those of the change.
            left = np.where(is_on_base & (not any(each.column.span)), np.nan, left)
        found.append(each._replace(prices=each.prices.mixed(changed, is_on_base)))
    return [base._replace(prices=replace(base.prices, costs=left)), *found]
