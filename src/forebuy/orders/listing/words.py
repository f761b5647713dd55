"""An order list in a buyer's words."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from forebuy.files.accounts import READ
from forebuy.files.schemas.choices import unnumbered
from forebuy.messages.figures import counted, money, number, percent
from forebuy.orders.listing import offers
from forebuy.orders.listing.attention import Matter
from forebuy.orders.listing.listing import Listing
from forebuy.orders.listing.tables import DATES, HEADINGS, LABELS, TEXTS, TRANSFERS
from forebuy.orders.memory.comparing import CHANGES, FORECASTS
from forebuy.orders.rows import Cause, Row
from forebuy.summary import Fact, Summary, Table

SUMS: tuple[str, ...] = (
    "value",
    "freight",
    "minimum",
    "free_from",
    "money",
    "cost_of_change",
    "yearly_gain",
)
SUMS += ("saving", "cash_tied_up", "change_in_value", "miss_in_value")
PRICES = ("unit_cost", "price", "new_price", "low", "high", "old_cost", "new_cost")

_BLANK_IF_0 = ("freight", "expected_waste", "bought_ahead", "cash_tied_up", "saving")
_SHOWN = 10
_SPARE = 0.02


class Cuts(NamedTuple):
    """What the budget took off the list, and what that is expected to cost."""

    lines: int
    value: float
    cost: float
    units_short: float


def cuts(rows: Sequence[Row]) -> Cuts:
    """Against the same list with no budget."""
    own = [row for row in rows if row.cause is Cause.BUDGET]
    return Cuts(
        sum(row.quantity < row.unlimited for row in own),
        math.fsum((row.value_of(row.unlimited) or 0.0) - (row.value or 0.0) for row in own),
        round(max(math.fsum(row.loss(row.unlimited) or 0.0 for row in own), 0.0), 2),
        max(math.fsum(row.more_short(row.unlimited) for row in own), 0.0),
    )


def summary(orders: Listing) -> Summary:
    """The totals, the suppliers, and the top of the longer tables."""
    ordered = orders.orders[orders.orders["quantity"] > 0]
    largest = ordered.sort_values("value", ascending=False, kind="stable")
    columns = ["item", "shop", "description", "supplier", "quantity", "value", "arrives"]
    # A terminal is narrow, and the day of the next delivery matters most where goods spoil.
    if ordered["expected_waste"].any():
        columns += ["covers_until", "expected_waste"]
    noted = orders.suppliers[orders.suppliers["note"] != ""]
    tables = [
        attention_table(orders, _SHOWN, ("item", "shop")),
        suppliers_table(orders, has_notes=False),
        table("About those orders", noted, ("supplier", "note"), _SHOWN),
        table("The largest orders", largest, columns, _SHOWN),
        table("Why those quantities", largest[:_SHOWN], ("item", "shop", "quantity", "reason")),
        transfers_table(orders, _SHOWN),
        cost_changes_table(orders.cost_changes, _SHOWN, ("item", "supplier")),
        buy_ahead_table(orders, _SHOWN, ("item", "shop")),
        prices_table(orders.prices[orders.prices["valid_from"].notna()], _SHOWN, ("item", "shop")),
        *last_week_tables(orders, _SHOWN // 2, ("item", "shop")),
        accounts_table(orders.accounts),
    ]
    title, shown = f"Orders for {orders.date}", [each for each in tables if each.rows]
    said = paragraphs(orders)
    return Summary(title, facts(orders), said, orders.warnings, shown, orders.notes)


def attention_table(orders: Listing, most: int | None, named: Sequence[str]) -> Table:
    """The exceptions, each with what to do. The columns `named` say of which item."""
    rows = orders.exceptions
    rows = rows.assign(detail=rows["detail"] + " " + rows["action"]) if len(rows) else rows
    return table("Needs attention", rows, (*named, "matter", "money", "detail"), most)


def suppliers_table(orders: Listing, most: int | None = 30, has_notes: bool = True) -> Table:
    """The largest suppliers' orders."""
    columns: tuple[str, ...] = ("supplier", "lines", "value", "freight", "next_order")
    columns += ("containers", "note") if has_notes else ()
    return table("By supplier", orders.suppliers, columns, most)


def transfers_table(orders: Listing, most: int | None) -> Table:
    """What the depots send."""
    return table("Transfers", orders.transfers, TRANSFERS, most)


def cost_changes_table(changes: pd.DataFrame, most: int, named: Sequence[str] = LABELS) -> Table:
    """What the offers change. The columns `named` say of which item."""
    shown = [name for name in named if name in changes]
    return table("Changed costs", changes, (*shown, *offers.COST_CHANGES), most)


def buy_ahead_table(orders: Listing, most: int, named: Sequence[str] = LABELS) -> Table:
    """What is bought for its price, today or later."""
    return table("Buy ahead", orders.buy_ahead, (*named, *offers.BUY_AHEAD), most)


def prices_table(prices: pd.DataFrame, most: int, named: Sequence[str]) -> Table:
    """What to charge."""
    return table("Prices to consider", prices, (*named, *offers.PRICES), most)


def last_week_tables(orders: Listing, most: int, named: Sequence[str] = LABELS) -> list[Table]:
    """What changed most since the archive's list, and where its forecasts missed most."""
    if (last := orders.last_week) is None:
        return []
    return [
        table(f"Changed most since {last.date}", last.changes, (*named, *CHANGES), most),
        table(f"The forecasts of {last.date}", last.forecasts, (*named, *FORECASTS), most),
    ]


def accounts_table(accounts: pd.DataFrame) -> Table:
    """With each file named once, beside what was read."""
    named = accounts.assign(file=accounts["file"].where(accounts["outcome"] == READ, ""))
    return table("Every row accounted for", named, ("file", "outcome", "rows", "units"))


def facts(orders: Listing) -> list[Fact]:
    """The headline figures."""
    rows, currency = orders._rows, orders._exports.settings.currency
    spent = []
    if orders.budget is not None:
        spent.append(f"of a budget of {amount(orders.budget, currency)}")
    if orders.freight:
        spent.append(f"with {amount(orders.freight, currency)} of freight")
    lines, source = len({row.place for row in rows if row.quantity}), ""
    every = counted(len(orders._exports.lines), "item")
    if lines and any(row.supplier for row in rows):
        source = f"from {counted(int((orders.suppliers['lines'] > 0).sum()), 'supplier')}"
    short = sum(each.matter is Matter.RUNS_OUT for each in orders._concerns)
    urgent = f"including {short:,} that will run out before an order can come" if short else ""
    found = [
        Fact("To spend", amount(orders.total_value + orders.freight, currency), ", ".join(spent)),
        Fact("To order", f"{lines:,} of {every}", source),
        Fact("Needs attention", f"{len(orders.attention):,}", urgent),
    ]
    if cash := float(orders.buy_ahead["cash_tied_up"].sum()):
        saving = float(orders.buy_ahead["saving"].sum())
        outcome = f"{'saves' if saving >= 0 else 'costs'} {amount(abs(saving), currency)}"
        found.insert(
            1, Fact("Bought ahead", amount(cash, currency), f"of that; {outcome} after holding")
        )
    if len(sent := orders.transfers):
        shops = counted(sent["to"].nunique(), "shop")
        found.insert(-1, Fact("To transfer", counted(len(sent), "line"), f"to {shops}"))
    if orders.failed:
        found.append(Fact("Failed", f"{orders.failed:,}", "not ordered"))
    return found


def paragraphs(orders: Listing) -> list[str]:
    """What the budget cut, what the offers change, and whether prices might change."""
    found, cut, currency = [], cuts(orders._rows), orders._exports.settings.currency
    if cut.lines:
        found.append(
            f"The budget takes {amount(cut.value, currency)} off {counted(cut.lines, 'line')}. If "
            f"the next order makes up for it, that leaves about {number(cut.units_short, 2)} more "
            f"units short, and is expected to cost {amount(cut.cost, currency)}."
        )
        left = (orders.budget or 0.0) - orders.total_value - orders.freight
        if left > _SPARE * (orders.budget or 0.0) and any(
            row.cause is Cause.BUYER for row in orders._rows
        ):
            found[-1] += f" Your changes leave {amount(left, currency)} of it unspent, and other "
            found[-1] += "lines were not raised."
    return [*found, *filter(None, [_about_offers(orders), _about_prices(orders)])]


def _about_offers(orders: Listing) -> str:
    if not any(unnumbered(kind) == "offers" for kind in orders._exports.taken):
        return ""
    if not (count := orders.cost_changes["item"].nunique()):
        return "The offers change no cost."
    said = f"The offers give another cost for {counted(count, 'item')}: check the changed costs."
    later = orders.buy_ahead["last_day"][orders.buy_ahead["planned_ahead"].notna()]
    if len(later):
        said += f" For {counted(len(later), 'line')}, the day to buy ahead is still to come, the "
        said += f"first being {min(later)}."
    return said


def _about_prices(orders: Listing) -> str:
    for_costs = int(orders.prices["valid_from"].notna().sum())
    said = []
    if for_costs:
        said.append(f"A new cost calls for a new selling price for {counted(for_costs, 'item')}.")
    if others := len(orders.prices) - for_costs:
        said.append(f"The sales support another price for {counted(others, 'item')}.")
    if not said:
        return ""
    said.append("The workbook and the report list the suggestions.")
    if orders._exports.settings.accepts_prices:
        said.append("The orders count on them.")
    elif for_costs:
        said.append("The orders do not count on them.")
    return " ".join(said)


def table(title: str, rows: pd.DataFrame, columns: Sequence[str], most: int | None = None) -> Table:
    """The first `most` rows as text, without the columns that are empty."""
    cells = {name: [cell_text(name, cell) for cell in rows[name][:most]] for name in columns}
    cells = {name: texts for name, texts in cells.items() if any(texts)}
    more = len(rows) - (most or len(rows))
    body = list(zip(*cells.values(), strict=True))
    words = [at for at, name in enumerate(cells) if name in TEXTS and name not in DATES]
    note = f"And {more:,} more." if more > 0 else ""
    return Table(title, [HEADINGS[name] for name in cells], body, note, words)


def amount(value: float, currency: str) -> str:
    """A sum to the cent, as an invoice has it."""
    return money(1, currency).replace("1.00", f"{value:,.2f}")


def cell_text(column: str, cell: Any) -> str:
    """As a table shows it."""
    if pd.isna(cell) or (column in _BLANK_IF_0 and not cell):
        return ""
    if not isinstance(cell, float):
        return f"{cell:,}" if column == "rows" else str(cell)
    if column == "fill":
        return percent(cell, 0)
    if column == "change":
        return percent(cell, signed=True)
    if column in SUMS or (column in PRICES and math.isclose(cell, round(cell, 2))):
        return f"{cell:,.2f}"
    return number(cell, 9 if column not in PRICES else 5)
