"""From each line's own choice to the quantities that the budget and the suppliers allow."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from forebuy.files.buying.terms import Terms
from forebuy.messages.sharing import Sharing
from forebuy.model import Array
from forebuy.orders.allocation.by_hand import around_fixed
from forebuy.orders.allocation.knapsack import solve_knapsack
from forebuy.orders.allocation.menus import Options, by_supplier, objective, size_of, spend
from forebuy.orders.inputs.limits import least_order
from forebuy.orders.rows import Cause, Row

_CLOSER_LOOKS = 2
_BETWEEN = 17
# Beyond this, other lines' packs fill the budget as well as a closer look would.
_MANY_LINES = 300
# No sale depends on what only a minimum stock asks for. Going without it counts at this share of
# its value, so that a budget cuts it early, but does buy it with money to spare.
_WORTH_OF_MINIMUM = 1e-3


class Allocation(NamedTuple):
    """The final `rows`. No other choice of the quantities offered gains over `most_lost` more."""

    rows: list[Row]
    most_lost: float


class _Choice(NamedTuple):
    """The entry of each menu, and the bound on what another choice could gain."""

    menus: Sequence[Options]
    picks: list[int]
    most_lost: float

    @property
    def quantities(self) -> list[float]:
        return [float(m.quantities[k]) for m, k in zip(self.menus, self.picks, strict=True)]


def allocate(rows: Sequence[Row], terms: Mapping[str, Terms], budget: float | None) -> Allocation:
    """A line that counts towards nothing keeps its quantity, and so does one set by hand."""
    rows = list(rows)
    # Ties go by name, and never by the order of the stock sheet.
    places = sorted(
        (at for at, row in enumerate(rows) if _takes_part(row)),
        key=lambda at: (rows[at].supplier, rows[at].line.item, rows[at].line.shop),
    )
    sharing = [rows[at] for at in places]
    menus = [_options(row, _offered(row)) for row in sharing]
    terms, budget = around_fixed(menus, terms, budget)
    unlimited = limited = _with_no_budget(sharing, menus, terms)
    if budget is not None and spend(unlimited.menus, unlimited.picks, terms) > budget:
        limited = _choose(sharing, unlimited.menus, terms, budget)
    for at, free, final in zip(places, unlimited.quantities, limited.quantities, strict=True):
        if final != free:
            rows[at] = replace(rows[at], quantity=final, cause=Cause.BUDGET, unlimited=free)
        elif final != rows[at].quantity:
            rows[at] = replace(rows[at], quantity=final, cause=Cause.SUPPLIER, unlimited=free)
    return Allocation(_beside_failed(rows), limited.most_lost)


def _takes_part(row: Row) -> bool:
    return bool((row.valuation or row.quantity) and (row.line.unit_cost or row.terms.is_counted))


def _with_no_budget(
    rows: Sequence[Row], menus: Sequence[Options], terms: Mapping[str, Terms]
) -> _Choice:
    """Only an order that is too small for its supplier's best terms is changed."""
    menus, picks, small = list(menus), [menu.best for menu in menus], []
    for supplier, places in by_supplier(menus).items():
        rule = terms.get(supplier, Terms())
        order = size_of([menus[i] for i in places], [picks[i] for i in places])
        if rule.unmet(order) or (rule.free_from and rule.freight_on(order.value)):
            small += places
    if not small:
        return _Choice(menus, picks, 0.0)
    changed = _choose([rows[i] for i in small], [menus[i] for i in small], terms, None)
    for at, menu, pick in zip(small, changed.menus, changed.picks, strict=True):
        menus[at], picks[at] = menu, pick
    return _Choice(menus, picks, changed.most_lost)


def _choose(
    rows: Sequence[Row], menus: Sequence[Options], terms: Mapping[str, Terms], budget: float | None
) -> _Choice:
    """An item with many packs offers a spread of them first, and then those near its pick."""
    best = _Choice(menus, *solve_knapsack(menus, terms, budget))
    for _ in range(_CLOSER_LOOKS if budget is None or len(rows) <= _MANY_LINES else 0):
        closer = list(map(_closer, rows, best.menus, best.picks))
        if closer == best.menus:
            break
        found = _Choice(closer, *solve_knapsack(closer, terms, budget))
        gain = objective(closer, found.picks, terms) - objective(best.menus, best.picks, terms)
        if gain <= 0:
            return best._replace(most_lost=max(found.most_lost + gain, 0.0))
        best = found
    return best


def _beside_failed(rows: Sequence[Row]) -> list[Row]:
    """A line that was raised or put off says so if its supplier's order lacks a failed line."""
    failed = defaultdict(list)
    for row in rows:
        if row.error and not row.quantity:
            failed[row.supplier].append(row.line.name)
    lacking = {supplier: (min(names), len(names)) for supplier, names in failed.items()}

    def told(row: Row) -> Row:
        is_raised, waits = row.quantity > row.wanted, row.wanted and not row.unlimited
        if row.supplier not in lacking or row.cause is Cause.BUYER or not (is_raised or waits):
            return row
        first, count = lacking[row.supplier]
        say = Sharing.raised_beside_failed if is_raised else Sharing.waits_beside_failed
        names = f"{first} and {count - 1:,} more" if count > 1 else first
        doubt = say(wanted=row.wanted, failed=names)
        return replace(row, line=replace(row.line, doubts=(*row.line.doubts, doubt)))

    return list(map(told, rows))


def _offered(row: Row) -> Array:
    """What was valued and fits the maximum stock. With no sales, up to the minimum stock."""
    if row.cause is Cause.BUYER:
        return np.array([row.quantity])
    if row.valuation:
        quantities = np.array(row.valuation.quantities)
        return quantities[quantities <= row.limits.ceiling]
    return np.union1d([0.0, row.wanted], _spread(row, least_order(row.line), row.wanted))


def _options(row: Row, quantities: Array) -> Options:
    valuation, cost = row.valuation, row.line.unit_cost or 0.0
    values = valuation.invoice(quantities) if valuation and cost else cost * quantities
    gains = valuation.gain(quantities) if valuation else 0.0
    floor = min(row.limits.floor, row.wanted)
    gains = gains + _WORTH_OF_MINIMUM * (cost or 1.0) * np.minimum(quantities, floor)
    sizes = np.column_stack([values, (quantities / row.line.pack_size).round(), quantities])
    best, lowest = np.searchsorted(quantities, [row.wanted, floor]).tolist()
    if len(quantities) == 1:
        best = lowest = 0
    return Options(row.supplier, sizes, gains, best, lowest)


def _closer(row: Row, menu: Options, pick: int) -> Options:
    """More quantities between the neighbours of `pick`. None lies between 0 and the least order."""
    near = menu.quantities[max(pick - 1, 1) : pick + 2]
    if not pick or round((near[-1] - near[0]) / row.line.pack_size) < len(near):
        return menu
    return _options(row, np.union1d(menu.quantities, _spread(row, near[0], near[-1])))


def _spread(row: Row, low: float, high: float) -> Array:
    pack = row.line.pack_size
    return (np.linspace(low / pack, high / pack, _BETWEEN).round() * pack).round(9)
