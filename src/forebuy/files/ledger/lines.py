"""A ledger's lines as arrays, with those that are no purchase of goods set aside."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.files.accounts import Account
from forebuy.files.ledger.columns import Roles
from forebuy.files.schemas.figures import discounted, figures
from forebuy.files.schemas.marks import read_marks
from forebuy.files.schemas.match import Match
from forebuy.files.series.reading import OTHER_SERIES
from forebuy.files.series.unreadable import NO_DATE, report_undated, report_unreadable
from forebuy.files.tables import DataTable
from forebuy.files.tables.cells import Mask, Places
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.units import price_basis
from forebuy.files.vocabulary import is_word, phrase, says
from forebuy.messages.exports import LedgerFile
from forebuy.model import Array

_ROUNDING = 0.02
_DIGITS = re.compile(r"\d+")
_CREDIT = "credit or return"
_CHARGES = {
    "freight": ("freight",),
    "tax": ("tax",),
    _CREDIT: ("discount", "rebate"),
    "fee": ("fee",),
    "total": ("total",),
}
_ANY_CHARGE = tuple(concept for concepts in _CHARGES.values() for concept in concepts)
_ABOUT_A_CHARGE = ("of_a_charge", "cost", "sales", "minimum", "order", "percent")


@dataclass(frozen=True, eq=False)
class LedgerLines:
    """A value for each row of the table. `by_name` were set aside only as charges."""

    stamps: NDArray[Any]
    costs: Array
    quantities: Array | None
    account: Account
    by_name: Mask

    def charged(self, rows: Places) -> Places:
        """Those of `rows` that would be purchases, but for their names."""
        rows = rows[self.by_name[rows] & (self.costs[rows] > 0)]
        rows = rows if self.quantities is None else rows[~(self.quantities[rows] <= 0)]
        return rows[~pd.isna(self.stamps[rows])]


def read_lines(match: Match, roles: Roles, dates: pd.Series, wanted: Mask) -> LedgerLines:
    """The lines of the table. A row that is not `wanted` is set aside first."""
    table = match.table
    quantities = figures(match, "quantity").values if roles.quantity else None
    account, by_name = Account(table, quantities), np.zeros(len(table), bool)
    costs, undated = _unit_costs(match, roles, quantities), dates.isna().to_numpy()
    account.leave_out(OTHER_SERIES, ~wanted)
    if roles.has_purchases:
        for reason, rows in read_marks(match).items():
            account.leave_out(reason, rows)
        if quantities is not None and np.mean(quantities[account.used] < 0) > 0.8:
            quantities = -quantities
        for reason, rows in _charges(table, roles, quantities):
            by_name |= account.leave_out(reason, rows) & (reason not in (_CREDIT, "total"))
        if quantities is not None and not roles.items:
            account.leave_out("lump sum", _lump_sums(costs, quantities))
        account.leave_out(_CREDIT, (costs < 0) | (False if quantities is None else quantities < 0))
        account.leave_out("free of charge", costs == 0)
        # A week in which nothing was sold still had its price.
        if quantities is not None and (roles.supplier or not roles.price):
            account.leave_out("nothing delivered", quantities == 0)
    report_undated(
        table, account.leave_out(NO_DATE, undated), ~np.isnan(costs), int((~undated).sum())
    )
    priceless = account.leave_out("no value", np.isnan(costs))
    for name in roles.figures[: 1 if roles.price else 2] if priceless.any() else ():
        bad = priceless & table.unreadable_rows(name, with_errors=True)
        report_unreadable(table, name, bad, int(account.used.sum()), "number")
    return LedgerLines(dates.to_numpy(), costs, quantities, account, by_name)


def _money(match: Match, column: str) -> Array:
    """The column's figures, or those of the sum that it starts."""
    for role in ("cost", "amount"):
        if match.column(role) == column and len(match.terms[role]) > 1:
            return figures(match, role).values
    return np.asarray(match.table.numbers(column).to_numpy())


def _unit_costs(match: Match, roles: Roles, quantities: Array | None) -> Array:
    table, paid = match.table, None
    if roles.amount and quantities is not None:
        amounts = _as_outgoings(_money(match, roles.amount), quantities)
        paid = amounts / np.where(quantities == 0, np.nan, np.abs(quantities))
    division = {"amount": roles.amount, "quantity": roles.quantity}
    if not roles.price:
        assert paid is not None
        table.notes.append(LedgerFile.cost_from_amount(**division))
        return paid
    costs, discount = _money(match, roles.price), match.column("discount")
    costs = _as_outgoings(costs, quantities) if roles.has_purchases else costs
    if "basis" in match:
        labels, codes = table.labels(match.heading("basis"))
        costs = costs / np.array([price_basis(text, labels) for text in labels])[codes]
        if count := int(np.isnan(costs[codes == [*labels, "M"].index("M")]).sum()):
            table.say(LedgerFile.unclear_basis(basis=match.heading("basis"), count=count))
        table.notes.append(LedgerFile.price_basis(price=roles.price, basis=match.heading("basis")))
    if paid is None:
        if not discount or roles.is_sales or says(roles.price, "net"):
            return costs
        net = discounted(match, costs, quantities)
        said = LedgerFile.discount_ignored if net is None else LedgerFile.discount_taken
        table.say(said(discount=discount, price=roles.price))
        return costs if net is None else net
    both = (paid > 0) & (costs > 0)
    shares = paid[both] / costs[both]
    differs = np.abs(shares - 1) > _ROUNDING
    # A net amount that gives the price in some rows, and less in others, is after discounts.
    is_net = says(str(roles.amount), "net") and not differs.all() and (shares > 0.5).all()
    if (discount or is_net) and differs.any() and np.mean(shares < 1 + _ROUNDING) > 0.95:
        table.notes.append(LedgerFile.cost_after_discounts(**division))
        return np.where(np.isnan(paid), costs, paid)
    if differs.sum() > 0.2 * len(shares):
        table.warnings.append(LedgerFile.amount_mismatch(price=roles.price, **division))
    # A credit may show only in the sign of its amount.
    return np.where(np.isnan(costs) | (paid < 0), paid, costs)


def _as_outgoings(costs: Array, quantities: Array | None) -> Array:
    """Some books write all that goes out with a minus. In a stock ledger, that is the sales."""
    bought = costs if quantities is None or not (quantities > 0).any() else costs[quantities > 0]
    is_minus = np.count_nonzero(bought < 0) > 4 * np.count_nonzero(bought > 0)
    return -costs if is_minus else costs


def _lump_sums(costs: Array, quantities: Array) -> Mask:
    """With no item to say what a line is for: one of something, at quite another cost."""
    counted = (quantities > 1) & (costs > 0)
    if counted.mean() < 0.5:
        return np.zeros(len(costs), dtype=bool)
    low, high = np.quantile(costs[counted], [0.02, 0.98])
    is_far = (costs > 2 * high) | ((costs > 0) & (costs < low / 2))
    return np.asarray(is_far & ~(np.abs(quantities) > 1))


@lru_cache(maxsize=1024)
def _charge_in(label: str) -> tuple[str, bool] | None:
    """The kind of charge that `label` names, and whether it names nothing else.

    "Freight charge" is surely one. "Carriage bolt" and "Freight, 12 May" only may be.
    """
    if not (words := phrase(label)).has(*_ANY_CHARGE):
        return None
    kind = next(kind for kind, concepts in _CHARGES.items() if words.has(*concepts))
    return kind, words.has_only(*_ANY_CHARGE, *_ABOUT_A_CHARGE)


def _charges(table: DataTable, roles: Roles, quantities: Array | None) -> list[tuple[str, Mask]]:
    """Lines for freight, tax and the like, and lines that add up others."""
    kinds = [
        name
        for name in table.columns
        if says(name, "status", "kind", "category", "account") and not says(name, "tax", "payment")
        if table.kind(name) is Kind.TEXT
    ]
    remarks = [name for name in table.columns if is_word(name, "remark") and not roles.items]
    found = []
    for name in dict.fromkeys([*roles.items, *kinds, *remarks]):
        labels, codes = table.labels(name)
        # Thousands of codes differ only in their digits, which name no charge.
        charges = (_charge_in(_DIGITS.sub("0", label)) for label in labels)
        named = {code: charge for code, charge in enumerate(charges) if charge}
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
                is_goods = is_goods and not (is_sure and kind == _CREDIT)
                reasons[code] = "" if is_goods else kind
        found += [(kind, (reasons == kind)[codes]) for kind in sorted(set(reasons) - {""})]
    return found
