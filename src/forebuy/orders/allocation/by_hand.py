"""What gives way when quantities that were set by hand leave no list within the rules."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from forebuy.files.buying.terms import Size, Terms
from forebuy.orders.allocation.menus import ROUNDING, Options, by_supplier
from forebuy.orders.allocation.pricing import thriftiest
from forebuy.orders.allocation.supplier import Supplier


def around_fixed(
    menus: Sequence[Options], terms: Mapping[str, Terms], budget: float | None
) -> tuple[dict[str, Terms], float | None]:
    """Terms and a budget that some list can keep. The list warns of any that it then breaks.

    A minimum goes if it is out of reach, or if the budget cannot pay for it, the dearest first.
    The budget grows only to what the fixed quantities themselves take.
    """
    terms, bills, bare = dict(terms), dict[str, float](), dict[str, float]()
    for supplier, places in by_supplier(menus).items():
        if not any(menus[i].quantities[0] for i in places):
            continue
        rule, own = terms.get(supplier, Terms()), [replace(menus[i], floor=0) for i in places]
        kept = thriftiest(Supplier.of(own, rule, None))
        waived = thriftiest(Supplier.of(own, _with_no_minimum(rule), None))
        assert waived
        bills[supplier], bare[supplier] = (kept or waived).spend, waived.spend
        terms[supplier] = rule if kept else _with_no_minimum(rule)
    if budget is None:
        return terms, None
    for supplier in sorted(bills, key=lambda name: bare[name] - bills[name]):
        if sum(bills.values()) > budget * (1 + ROUNDING) and bills[supplier] > bare[supplier]:
            terms[supplier], bills[supplier] = _with_no_minimum(terms[supplier]), bare[supplier]
    return terms, max(budget, sum(bills.values()))


def _with_no_minimum(rule: Terms) -> Terms:
    free_from = rule.free_from if rule.has_freight else 0.0
    counts: dict[str, Any] = {f"minimum_{measure}": 0.0 for measure in Size._fields[1:]}
    return replace(rule, minimum=0.0, free_from=free_from, **counts)
