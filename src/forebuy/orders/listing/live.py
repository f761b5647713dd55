"""The formulas by which the workbook's values and totals follow its quantities.

An ordered line's quantity is typed on Orders, and any other's on All items. A formula names only
its own row and whole columns, so rows may be sorted, deleted and copied. Hidden columns number the
lines and the suppliers, as a spreadsheet would match a name's * and ? as patterns.
"""

import math
from collections.abc import Sequence

from forebuy.documents.sheets import Sheet, is_blank
from forebuy.files.buying.loads import DIMENSIONS
from forebuy.items.offers import Quote, Tier, quote_on
from forebuy.model import Spot
from forebuy.orders.rows import Row
from forebuy.orders.valuation.cost_path import cost_of

FINE, BELOW_MINIMUM = "OK", "Below the minimum"


def tiers_of(row: Row, spot: Spot) -> list[Tier]:
    """Its unit cost from each quantity on: the better of its offers and the settings' breaks."""
    line = row.line
    if not line.unit_cost:
        return []
    day = line.supply.order_days[0]
    quoted = quote_on(line.quotes, day).tiers if line.quotes else (Tier(0.0, line.unit_cost),)
    base = quoted[0].unit_cost
    breaks = spot.price_breaks if row.valuation else None
    stated = [Tier(each.quantity, base * (1 - each.discount)) for each in breaks or ()]
    found: list[Tier] = []
    for tier in sorted([*quoted, *stated]):
        if not found or tier.unit_cost < found[-1].unit_cost:
            found.append(tier)
    return found


def holds(tiers: Sequence[Tier], row: Row) -> bool:
    """Whether the `tiers` give the value that the list has. Between breaks, it may interpolate."""
    value = row.quantity * cost_of(Quote(0, tuple(tiers)), row.quantity) if tiers else 0.0
    return math.isclose(value, row.value or 0.0, rel_tol=1e-9, abs_tol=1e-5)


def price_lines(sheet: Sheet, tiers: Sequence[Sequence[Tier]]) -> None:
    """Each line's packs, unit cost, value and adjustment."""
    at, columns = sheet.cell, sheet.columns
    quantity = at("quantity")
    need = "{}+{}+{}-{}-{}".format(
        *map(at, ("expected_demand", "safety_stock", "bought_ahead", "on_hand", "on_order"))
    )
    value = f"{quantity}*{at('unit_cost')}"
    columns["packs"].formulas = [f"{quantity}/{at('pack_size')}"] * len(tiers)
    columns["adjustment"].formulas = [f"{quantity}-({need})"] * len(tiers)
    columns["value"].formulas = [value if own else None for own in tiers]
    columns["unit_cost"].formulas = [_by_quantity(quantity, own) for own in tiers]
    columns["quantity"].is_input, columns["quantity"].alert = True, f"NOT({_fits(sheet)})"
    columns["quantity"].rule = _fits(sheet)
    columns["quantity"].refusal = "Give 0, or whole packs that reach the item's least order."


def load_lines(sheet: Sheet, measure: str, per_unit: Sequence[float]) -> None:
    """Each line's weight or volume."""
    sheet.columns[measure].formulas = [f"{sheet.cell('quantity')}*{x:.12G}" for x in per_unit]


def _by_quantity(quantity: str, tiers: Sequence[Tier]) -> str | None:
    if len(tiers) < 2:
        return None
    leasts, costs = (",".join(f"{x:.12G}" for x in each) for each in zip(*tiers, strict=True))
    return f"LOOKUP({quantity}+0,{{{leasts}}},{{{costs}}})"


def _fits(sheet: Sheet) -> str:
    """Whether the supplier takes the quantity. Loose goods have a step of 0."""
    quantity, least, step = map(sheet.cell, ("quantity", "least", "step"))
    is_whole = f"IF({step}=0,TRUE,ABS({quantity}/{step}-ROUND({quantity}/{step},0))<0.000001)"
    return f"IF(ISTEXT({quantity}),FALSE,OR({quantity}=0,AND({quantity}>={least},{is_whole})))"


def check_lines(orders: Sheet, are_exact: Sequence[bool]) -> None:
    """Say which lines were changed, as their reasons and their cover are still the list's."""
    quantity, listed = orders.cell("quantity"), orders.cell("listed")
    same = f'IF({quantity}={listed},"{FINE}",'
    was, doubt = f'{same}"Was "&{listed})', f'{same}"Check the price")'
    orders.columns["check"].formulas = [was if is_exact else doubt for is_exact in are_exact]
    orders.columns["check"].width = 12 if all(are_exact) else 19


def link_lines(every: Sheet, orders: Sheet) -> None:
    """All items shows what Orders has. A line is looked up once, and not at each change."""
    are_ordered, position = [bool(n) for n in every.columns["listed"].cells], every.cell("position")
    formulas = {
        "position": f"IFERROR(MATCH({every.cell('line')},{orders.whole('line')},0),0)",
        "quantity": f"IF({position}=0,0,INDEX({orders.whole('quantity')},{position}))",
    }
    for name, formula in formulas.items():
        every.columns[name].formulas = [formula if each else None for each in are_ordered]
    quantity = every.columns["quantity"]
    quantity.rule = f"AND({every.cell('listed')}=0,{quantity.rule})"
    quantity.refusal += f" A line that is not shaded is changed on {orders.name}."


def add_up(suppliers: Sheet, lines: Sequence[Sheet]) -> None:
    """Each supplier's order, its freight, and whether it meets the minimum."""
    at, columns = suppliers.cell, suppliers.columns
    own, value = at("supplier_number"), f"ROUND({at('value')},6)"

    def total(name: str) -> str:
        return "+".join(f"SUMIF({s.whole('supplier_number')},{own},{s.whole(name)})" for s in lines)

    def term(name: str) -> str:
        return at(name) if name in columns else "0"

    free_from, has_freight = term("free_from"), f"{term('charge')}+{term('rate')}>0"
    # A threshold with no charge is a minimum, as freight of an unknown size is not to be paid.
    least = f"MAX({term('minimum')},IF({has_freight},0,{free_from}))"
    unmet = [f"AND({value}>0,{value}<{least})"]
    formulas = {
        "lines": "+".join(
            f'COUNTIFS({s.whole("supplier_number")},{own},{s.whole("quantity")},">0")'
            for s in lines
        ),
        "value": total("value"),
        "freight": f"IF(AND({free_from}>0,{value}>={free_from}),0,"
        f"{term('charge')}*MAX({term('containers')},N({value}>0))+{term('rate')}*{at('value')})",
    }
    if rooms := [name for name in DIMENSIONS if f"container_{name}" in columns]:
        shares = (f"IFERROR({at(name)}/{at(f'container_{name}')},0)" for name in rooms)
        load, count = f"MAX({','.join(shares)})", at("containers")
        formulas["containers"] = f"MAX(ROUNDUP(ROUND({load},9),0),N({at('lines')}>0))"
        formulas["fill"] = f"IF({count}>0,{load}/{count},0)"
    for name in ("packs", "units", *DIMENSIONS):
        if name in columns:
            formulas[name] = total("quantity" if name == "units" else name)
            unmet.append(f"AND({at(name)}>0,ROUND({at(name)},6)<{term(f'minimum_{name}')})")
    formulas["check"] = f'IF(OR({",".join(unmet)}),"{BELOW_MINIMUM}","{FINE}")'
    for name, formula in formulas.items():
        columns[name].formulas = [None if is_blank(c) else formula for c in columns[name].cells]
    columns["check"].alert, columns["check"].width = f'{at("check")}<>"{FINE}"', 22
