"""The workbook in which a buyer checks and changes the list. `edited.py` reads it back."""

import io
from collections.abc import Sequence
from typing import Any

import pandas as pd

from forebuy.documents.sheets import ROW, TEXT, Column, Sheet, is_blank, write_sheet
from forebuy.files.buying.loads import DIMENSIONS
from forebuy.files.buying.terms import Size, Terms
from forebuy.items.offers import Quote, Tier
from forebuy.model import Spot
from forebuy.orders.listing import live, tables, words
from forebuy.orders.listing.listing import Listing
from forebuy.orders.listing.tables import DATES, LABELS
from forebuy.orders.rows import Cause, Row
from forebuy.orders.valuation.cost_path import cost_of

ORDERS, ALL_ITEMS, CHANGES, TOTALS, NOTES = "Orders", "All items", "Changes", "Totals", "Notes"
TO_SPEND, BUDGET = "To spend", "Budget"
HEADINGS = tables.HEADINGS | {
    "check": "Check",
    "charge": "Freight charge",
    "rate": "Freight rate",
    "minimum_packs": "Minimum packs",
    "minimum_units": "Minimum units",
    "weight": "Weight (kg)",
    "volume": "Volume (m³)",
    "minimum_weight": "Minimum weight",
    "minimum_volume": "Minimum volume",
    "container_weight": "Container weight",
    "container_volume": "Container volume",
    "least": "Least order",
    "step": "Step",
    "listed": "As listed",
    "advised": "As advised",
    "by_hand": "Set by hand",
    "line": "Line number",
    "position": "Row on Orders",
    "supplier_number": "Adds to total",
}
_HIDDEN = ("step", "listed", "advised", "by_hand", "line", "position", "supplier_number")
_ARITHMETIC = (
    *("expected_demand", "safety_stock", "bought_ahead", "on_hand", "on_order", "adjustment"),
)
_ORDER_COLUMNS = (
    *("supplier", "item", "shop", "description", "quantity", "packs", "pack_size", "unit_cost"),
    *("value", "check", "arrives", "reason", *_ARITHMETIC, "adjusted_for", "covers_until"),
    *("weeks_of_cover", "expected_waste", "least", "step", "listed", "line", "supplier_number"),
)
_CHANGE_COLUMNS = (*LABELS, "wanted", "quantity", "value", "cost_of_change", "reason")
_KEPT_IF_EMPTY = (
    *("item", "supplier", "quantity", "packs", "pack_size", "unit_cost", "value", "check", "least"),
    *("matter", "money", "detail", "lines", "freight", *DIMENSIONS, *_ARITHMETIC, *_HIDDEN),
)
_HOW_TO_EDIT = (
    "Change a shaded quantity on Orders, or on All items to add a line. Values and totals follow, "
    "and forebuy orders --edited reads the workbook back. All else, with the figures below, is as "
    "the list was made.",
    "Expected demand + Safety stock + Bought ahead − On hand − On order + Adjustment = Quantity.",
)
_NOTES_WIDTH = 110


def by_supplier(orders: pd.DataFrame) -> pd.DataFrame:
    """The lines to order. Within a supplier they keep the stock sheet's order."""
    ordered = orders[orders["quantity"] > 0]
    return ordered.sort_values("supplier", key=lambda names: names.str.casefold(), kind="stable")


def changes(orders: pd.DataFrame) -> pd.DataFrame:
    """The lines that do not get their own choice, the dearest change first."""
    changed = orders[orders["quantity"] != orders["wanted"]]
    return changed.sort_values("cost_of_change", ascending=False, kind="stable")


def workbook(orders: Listing, advice: Listing) -> bytes:
    """The list as an XLSX file, with each formula's result. The `advice` is before any change."""
    import xlsxwriter

    ordered, every, suppliers = _live_sheets(orders, advice)
    changed = _sheet(CHANGES, changes(orders.orders)[list(_CHANGE_COLUMNS)])
    changed.columns["quantity"].rule = "FALSE"
    changed.columns["quantity"].refusal = f"Change it on {ORDERS}, or else on {ALL_ITEMS}."
    sheets = [
        ordered,
        _sheet("Attention", orders.exceptions),
        _totals(orders, ordered, suppliers),
        suppliers,
        _sheet("Transfers", orders.transfers, ruled_by="to"),
        _sheet("Changed costs", orders.cost_changes),
        _sheet("Buy ahead", orders.buy_ahead),
        changed,
        _sheet("Prices", orders.prices),
        every,
        _sheet("Accounts", orders.accounts.drop(columns="export"), ruled_by="file"),
        _notes(orders),
    ]
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for at, sheet in enumerate(sheets):
            if at < 2 or any(column.cells for column in sheet.columns.values()):
                write_sheet(book, sheet, orders.date)
    return buffer.getvalue()


def _live_sheets(orders: Listing, advice: Listing) -> tuple[Sheet, Sheet, Sheet]:
    """Orders, All items and Suppliers."""
    rows, spot = (
        orders._rows,
        Spot(price_breaks=orders._exports.settings.get("spot", "price_breaks")),
    )
    numbers = {name: at for at, name in enumerate(dict.fromkeys(r.supplier for r in rows), 1)}
    tiers = [live.tiers_of(row, spot) for row in rows]
    are_exact = list(map(live.holds, tiers, rows))
    tiers = [
        own if is_exact else [Tier(0.0, row.unit_cost or 0.0)]
        for own, is_exact, row in zip(tiers, are_exact, rows, strict=True)
    ]
    table = orders.orders.assign(
        unit_cost=[
            round(cost_of(Quote(0, tuple(own)), row.quantity), 9) if own else float("nan")
            for own, row in zip(tiers, rows, strict=True)
        ],
        least=[row.line.min_order for row in rows],
        step=[0.0 if row.line.is_divisible else row.line.pack_size for row in rows],
        listed=orders.orders["quantity"],
        line=range(1, len(rows) + 1),
        supplier_number=[float(numbers[row.supplier]) for row in rows],
    )
    loads = [name for name in DIMENSIONS if any(row.terms.counts(name) for row in rows)]
    per_unit = {name: pd.Series([getattr(r.line.unit_size, name) for r in rows]) for name in loads}
    table = table.assign(**{name: each * table["quantity"] for name, each in per_unit.items()})
    own = by_supplier(table).assign(check=live.FINE)[[*_ORDER_COLUMNS, *loads]]
    ordered = _sheet(ORDERS, own, ruled_by="supplier", frozen=2)
    ordered.printed = "reason"
    advised = {row.key: row.quantity for row in advice._rows}
    table = table.assign(
        advised=[advised.get(row.key, 0.0) for row in rows],
        by_hand=[int(row.cause is Cause.BUYER) for row in rows],
        position=pd.Series(range(2, len(own) + 2), own.index, float),
        supplier_number=table["supplier_number"].where(table["quantity"] == 0),
    )
    every, suppliers = _sheet(ALL_ITEMS, table, frozen=1), _suppliers(orders, numbers, loads)
    live.price_lines(ordered, [tiers[at] for at in own.index])
    live.check_lines(ordered, [are_exact[at] for at in own.index])
    live.price_lines(every, tiers)
    for name, each in per_unit.items():
        live.load_lines(ordered, name, each[own.index].tolist())
        live.load_lines(every, name, each.tolist())
    live.link_lines(every, ordered)
    live.add_up(suppliers, [ordered, every])
    return ordered, every, suppliers


def _suppliers(orders: Listing, numbers: dict[str, int], loads: Sequence[str]) -> Sheet:
    """Those with no order come last, as the buyer may add one."""
    groups: dict[str, list[Row]] = {name: [] for name in numbers}
    for row in orders._rows:
        groups[row.supplier].append(row)
    listed = {str(each.supplier).casefold(): each for each in orders.suppliers.itertuples()}
    records = []
    for name in dict.fromkeys([*listed, *numbers]):
        rows, terms = groups[name], orders._exports.terms_of(name)
        size = tables.total(
            row.size_of(row.quantity) for row in rows if row.quantity or row is rows[0]
        )
        records.append(
            {
                "supplier": rows[0].line.supplier,
                "lines": sum(row.quantity > 0 for row in rows),
                "value": size.value,
                "freight": round(terms.freight_on(size), 6),
                "check": live.BELOW_MINIMUM if terms.unmet(size) else live.FINE,
                "minimum": terms.minimum or None,
                "free_from": terms.free_from or None,
                "charge": terms.freight or None,
                "rate": terms.freight_rate or None,
                "packs": float(size.packs),
                "minimum_packs": terms.minimum_packs or None,
                "units": size.units,
                "minimum_units": terms.minimum_units or None,
                **_loads(terms, size, loads),
                "next_order": listed[name].next_order if name in listed else None,
                "note": listed[name].note if name in listed else "",
                "supplier_number": numbers[name],
            }
        )
    table = pd.DataFrame(records)
    uncounted = [name for name in ("packs", "units") if table[f"minimum_{name}"].isna().all()]
    return _sheet("Suppliers", table.drop(columns=uncounted))


def _loads(terms: Terms, size: Size, loads: Sequence[str]) -> dict[str, float | None]:
    found: dict[str, float | None] = {}
    for name in loads:
        found[name] = getattr(size, name)
        for term in (f"minimum_{name}", f"container_{name}"):
            found[term] = getattr(terms, term) or None
    count = terms.shipments(size) if terms.has_containers else None
    fill = terms.fill(size) if count else count
    return found | {"containers": count, "fill": fill}


def _totals(orders: Listing, ordered: Sheet, suppliers: Sheet) -> Sheet:
    """A hidden column keeps the budget that the list was made for."""
    budget, spent = orders.budget, orders.total_value + orders.freight
    left = "No budget" if budget is None else round(budget - spent, 6)
    below = suppliers.columns["check"].cells.count(live.BELOW_MINIMUM)
    counted = f'COUNTIF({suppliers.whole("check")},"{live.BELOW_MINIMUM}")'
    quantities, numbers = ordered.whole("quantity"), ordered.whole("line")
    typed = f'COUNTIFS({quantities},">0")-COUNTIFS({numbers},">0",{quantities},">0")'
    rows = [
        ("Goods", orders.total_value, f"SUM({suppliers.whole('value')})"),
        ("Freight", orders.freight, f"SUM({suppliers.whole('freight')})"),
        (TO_SPEND, spent, "B2+B3"),
        (BUDGET, budget, None),
        ("Left of the budget", left, 'IF(ISNUMBER(B5),ROUND(B5-B4,6),"No budget")'),
        ("Suppliers below their minimum", str(below), f'""&{counted}'),
        ("Rows typed into Orders, which these totals leave out", "0", f'""&({typed})'),
    ]
    labels, sums, formulas = zip(*rows, strict=True)
    style = {"num_format": "#,##0.00", "valign": "top", "align": "right"}
    alert = f'IF(ROW()>6,B{ROW}<>"0",N(B{ROW})<0)'
    first = [budget if label == BUDGET else None for label in labels]
    heading = orders._exports.settings.currency or "Amount"
    columns = {
        "label": Column("Total", labels, TEXT),
        "sum": Column(heading, sums, style, formulas, is_input=True, alert=alert, width=18),
        "listed": Column(HEADINGS["listed"], first, style, is_hidden=True),
    }
    return Sheet(TOTALS, columns, has_filter=False)


def _notes(orders: Listing) -> Sheet:
    summary = words.summary(orders)
    facts = [f"{fact.label}: {fact.value} {fact.note}".rstrip() for fact in summary.facts]
    warnings = [f"Warning: {text}" for text in summary.warnings]
    texts = [*_HOW_TO_EDIT, *facts, *summary.paragraphs, *warnings, *summary.notes]
    column = Column(summary.title, texts, TEXT, width=_NOTES_WIDTH)
    return Sheet(NOTES, {"text": column}, has_filter=False)


def _sheet(name: str, table: pd.DataFrame, ruled_by: str = "", frozen: int = 0) -> Sheet:
    """Without the columns that say nothing."""
    columns = {}
    for key in table.columns:
        cells = table[key].tolist()
        is_idle = name == ORDERS and key == "expected_waste" and not table[key].any()
        if key in _KEPT_IF_EMPTY or not (is_idle or all(map(is_blank, cells))):
            is_hidden = key in _HIDDEN or (key == "least" and not any(cells))
            columns[key] = Column(HEADINGS[key], cells, _style(key, table[key]), (), is_hidden)
    groups: Sequence[str] = table[ruled_by].tolist() if ruled_by else []
    starts = {at for at in range(1, len(groups)) if groups[at] != groups[at - 1]}
    return Sheet(name, columns, starts, frozen)


def _style(column: str, cells: pd.Series) -> dict[str, Any]:
    if column in DATES or column == "check":
        # In a cell that is formatted as text, a formula stops working once it is touched.
        form = "General" if column == "check" else "yyyy-mm-dd"
        return {"num_format": form, "valign": "top", "align": "left", "indent": 1}
    if cells.dtype.kind not in "fi":
        return TEXT
    if column in (*words.SUMS, *words.PRICES, "charge"):
        form = "#,##0.00##" if column in words.PRICES else "#,##0.00"
    elif column in ("quantity", "packs"):
        form = "General"  # Whatever is typed must show as it is.
    else:
        form = "#,##0.0##" if (cells.dropna() % 1).any() else "#,##0"
    special = {
        "change": "+0.0%;-0.0%;0.0%",
        "rate": "0.0#%",
        "fill": "0%",
        "weeks_of_cover": "#,##0.0",
    }
    return {"num_format": special.get(column, form), "valign": "top", "align": "right"}
