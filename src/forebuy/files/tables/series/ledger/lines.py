"""A ledger's lines as arrays, with those that are no purchase of goods set aside."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.files.tables.cells import Mask, Places
from forebuy.files.tables.series.ledger.columns import Roles
from forebuy.files.tables.series.orders import void_rows
from forebuy.files.tables.series.unreadable import NO_DATE, report_undated, report_unreadable
from forebuy.files.tables.table import DataTable
from forebuy.files.tables.values import book_words as heads
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.tables.values.line_words import CHARGES, charge_in
from forebuy.messages.exports import LedgerFile
from forebuy.model import Array

_ROUNDING = 0.02


@dataclass(frozen=True, eq=False)
class LedgerLines:
    """A value for each row of the table. `aside` is 0, or 1 more than a place in `reasons`."""

    stamps: NDArray[Any]
    costs: Array
    quantities: Array | None
    aside: NDArray[np.int8]
    reasons: tuple[str, ...]

    def charged(self, rows: Places) -> Places:
        """Those of `rows` that were set aside only for their names."""
        codes = [code for code, why in enumerate(self.reasons, 1) if why in CHARGES]
        rows = rows[np.isin(self.aside[rows], codes) & (self.costs[rows] > 0)]
        rows = rows if self.quantities is None else rows[~(self.quantities[rows] <= 0)]
        return rows[~pd.isna(self.stamps[rows])]


def read_lines(table: DataTable, roles: Roles, dates: pd.Series, wanted: Mask) -> LedgerLines:
    """The lines of `table`. A row that is not `wanted` is set aside first."""
    quantities = table.numbers(roles.quantity).to_numpy() if roles.quantity else None
    costs = _unit_costs(table, roles, quantities)
    if quantities is not None and np.mean(quantities < 0) > 0.8:
        quantities = -quantities
    undated = dates.isna().to_numpy()
    masks: list[tuple[str, Mask]] = [("another series", ~wanted)]
    if roles.has_purchases:
        masks += void_rows(table, (*roles.items, roles.supplier, *roles.figures)).items()
        masks += _charges(table, roles, quantities)
        if quantities is not None and not roles.items:
            masks.append(("lump sum", _lump_sums(costs, quantities)))
        negative = costs < 0 if quantities is None else (costs < 0) | (quantities < 0)
        masks += [("credit or return", negative), ("free of charge", costs == 0)]
        # A week in which nothing was sold still had its price.
        if quantities is not None and (roles.supplier or not roles.price):
            masks.append(("nothing delivered", quantities == 0))
    open_rows = ~np.any([mask for _, mask in masks], axis=0)
    report_undated(table, undated & open_rows, ~np.isnan(costs), int((~undated).sum()))
    priceless = np.isnan(costs) & open_rows & ~undated
    for name in roles.figures[: 1 if roles.price else 2] if priceless.any() else ():
        bad = priceless & table.unreadable_rows(name, with_errors=True)
        report_unreadable(table, name, bad, int((open_rows & ~priceless).sum()), "number")
    masks += [(NO_DATE, undated), ("no value", priceless)]
    reasons = tuple(dict.fromkeys(why for why, _ in masks))
    aside = np.zeros(len(table), dtype=np.int8)
    for why, mask in reversed(masks):
        aside[mask] = reasons.index(why) + 1
    return LedgerLines(dates.to_numpy(), costs, quantities, aside, reasons)


def _unit_costs(table: DataTable, roles: Roles, quantities: Array | None) -> Array:
    paid = None
    if roles.amount and quantities is not None:
        amounts = _as_outgoings(table.numbers(roles.amount).to_numpy())
        paid = amounts / np.where(quantities == 0, np.nan, np.abs(quantities))
    division = {"amount": roles.amount, "quantity": roles.quantity}
    if not roles.price:
        assert paid is not None
        table.notes.append(LedgerFile.cost_from_amount(**division))
        return paid
    costs = table.numbers(roles.price).to_numpy()
    costs = _as_outgoings(costs) if roles.has_purchases else costs
    if roles.basis:
        basis = table.numbers(roles.basis).to_numpy()
        costs = costs / np.where(basis > 0, basis, 1)
        table.notes.append(LedgerFile.price_basis(price=roles.price, basis=roles.basis))
    if paid is None:
        if roles.discount and not roles.is_sales and (table.numbers(roles.discount) != 0).any():
            table.warnings.append(
                LedgerFile.discount_ignored(discount=roles.discount, price=roles.price)
            )
        return costs
    both = (paid > 0) & (costs > 0)
    shares = paid[both] / costs[both]
    differs = np.abs(shares - 1) > _ROUNDING
    if roles.discount and differs.any() and np.mean(shares < 1 + _ROUNDING) > 0.95:
        table.notes.append(LedgerFile.cost_after_discounts(**division))
        return np.where(np.isnan(paid), costs, paid)
    if differs.sum() > 0.2 * len(shares):
        table.warnings.append(LedgerFile.amount_mismatch(price=roles.price, **division))
    # A credit may show only in the sign of its amount.
    return np.where(np.isnan(costs) | (paid < 0), paid, costs)


def _as_outgoings(costs: Array) -> Array:
    """Some books write all that goes out with a minus."""
    return -costs if np.count_nonzero(costs < 0) > 4 * np.count_nonzero(costs > 0) else costs


def _lump_sums(costs: Array, quantities: Array) -> Mask:
    """With no item to say what a line is for: one of something, at quite another cost."""
    counted = (quantities > 1) & (costs > 0)
    if counted.mean() < 0.5:
        return np.zeros(len(costs), dtype=bool)
    low, high = np.quantile(costs[counted], [0.02, 0.98])
    is_far = (costs > 2 * high) | ((costs > 0) & (costs < low / 2))
    return np.asarray(is_far & ~(np.abs(quantities) > 1))


def _charges(table: DataTable, roles: Roles, quantities: Array | None) -> list[tuple[str, Mask]]:
    """Lines for freight, tax and the like, and lines that add up others."""
    kinds = [
        name
        for name in table.columns
        if (heads.STATUS.inside(name) or heads.CATEGORY.inside(name) or heads.ACCOUNT.inside(name))
        and not (heads.TAX.inside(name) or heads.PAYMENT.inside(name))
        and table.kind(name) is Kind.TEXT
    ]
    remarks = [name for name in table.columns if heads.REMARK.are(name) and not roles.items]
    found = []
    for name in dict.fromkeys([*roles.items, *kinds, *remarks]):
        labels, codes = table.labels(name)
        named = {code: charge for code, label in enumerate(labels) if (charge := charge_in(label))}
        if not named:
            continue
        counted = np.zeros(len(table), bool) if quantities is None else np.abs(quantities) > 1
        lines, by_count = (np.bincount(codes, each, len(labels)) for each in (None, counted))
        reasons = np.full(len(labels), "", dtype=object)
        for code, (kind, is_sure) in named.items():
            # Goods are bought by the dozen, and a column of kinds may call every line a delivery.
            may_be = quantities is not None and not by_count[code] and name in roles.items
            is_rare = lines[code] <= len(table) / 2
            if (is_sure and name in roles.items and len(labels) > 1) or (
                is_rare and (may_be or is_sure)
            ):
                is_goods = name not in roles.items and by_count[code] > lines[code] / 2
                is_goods = is_goods and not (is_sure and kind == "credit or return")
                reasons[code] = "" if is_goods else kind
        found += [(kind, (reasons == kind)[codes]) for kind in sorted(set(reasons) - {""})]
    return found
