"""What each item may order, and what a choice of entries adds up to."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forebuy.files.buying.terms import Size, Terms
from forebuy.model import Array

# A search allows a sum half the rounding that the final check does.
ROUNDING = 5e-13
_TIE = 1e-9


@dataclass(frozen=True, eq=False)
class Options:
    """What one item may order from `supplier`. Entry 0 is nothing, and `best` its own choice.

    `sizes` has a row for each entry, with the columns of a `Size`. It takes less than the entry
    `floor` only for the budget, or if its supplier's minimum is out of reach. A quantity that
    was set by hand is the only entry. It `is_movable` if the item could be bought elsewhere.
    """

    supplier: str
    sizes: Array
    gains: Array
    best: int
    floor: int = 0
    is_movable: bool = False

    @property
    def values(self) -> Array:
        """Each entry's invoice."""
        return self.sizes[:, 0]

    @property
    def quantities(self) -> Array:
        """Each entry's units."""
        return self.sizes[:, 2]

    @property
    def scores(self) -> Array:
        """The gains, so tilted that of equally good entries the nearest to `best` wins."""
        return np.asarray(self.gains - _TIE * abs(self.values - self.values[self.best]))


class Route(NamedTuple):
    """One way to buy an item, with a menu for each supplier. It gains `level` beside those."""

    menus: tuple[Options, ...]
    level: float = 0.0


def objective(menus: Sequence[Options], picks: Sequence[int], terms: Mapping[str, Terms]) -> float:
    """What a list maximises."""
    total = float(sum(menu.gains[pick] for menu, pick in zip(menus, picks, strict=True)))
    for rule, own, order in _orders(menus, picks, terms):
        if not rule.is_free(order.value):
            unordered, paying = avoidable(rule, own)
            total -= paying if order.value else unordered
            total -= further_loss(rule, rule.shipments(order))
    return total


def spend(menus: Sequence[Options], picks: Sequence[int], terms: Mapping[str, Terms]) -> float:
    """The goods and their freight."""
    orders = _orders(menus, picks, terms)
    return math.fsum(order.value + rule.freight_on(order) for rule, _, order in orders)


def avoidable(rule: Terms, own: Sequence[Options]) -> tuple[float, float]:
    """The freight that another list would save: against no order, and against one that pays.

    Goods that are put off pay a rate all the same, so it counts on all that the items want. A
    charge that is never waived can be saved only by buying elsewhere.
    """
    if not rule.free_from:
        return 0.0, rule.freight if rule.freight and not is_needed(own) else 0.0
    wanted = math.fsum(menu.values[menu.best] for menu in own if not menu.is_movable)
    share = rule.freight_rate * min(wanted, rule.free_from) + sum(toll(rule, each) for each in own)
    return share, share + rule.freight


def further_loss(rule: Terms, containers: int) -> float:
    """What the containers after the first cost."""
    return (rule.container_worth or rule.freight) * max(containers - 1, 0)


def container_counts(rule: Terms, own: Sequence[Options]) -> range:
    """The numbers of containers to try. What must be ordered always fits the last."""
    least = rule.shipments(size_of(own, [menu.floor for menu in own]))
    most = rule.most_containers or rule.shipments(size_of(own, [menu.best for menu in own]))
    return range(1, max(least, most, 1) + 1)


def toll(rule: Terms, menu: Options) -> float:
    """The rate that an item which could go elsewhere pays, unless the order is large enough."""
    is_due = menu.is_movable and rule.free_from
    return rule.freight_rate * float(menu.values[menu.best]) if is_due else 0.0


def is_needed(own: Sequence[Options]) -> bool:
    """Whether an item that has no other supplier wants an order."""
    return any(menu.quantities[menu.best] for menu in own if not menu.is_movable)


def size_of(menus: Sequence[Options], picks: Sequence[int]) -> Size:
    """The order that the `picks` add up to."""
    taken = [menu.sizes[pick].tolist() for menu, pick in zip(menus, picks, strict=True)]
    return Size(*map(math.fsum, zip(*taken, strict=True)))


def _orders(
    menus: Sequence[Options], picks: Sequence[int], terms: Mapping[str, Terms]
) -> list[tuple[Terms, list[Options], Size]]:
    found = []
    for supplier, places in by_supplier(menus).items():
        own = [menus[i] for i in places]
        found.append((terms.get(supplier, Terms()), own, size_of(own, [picks[i] for i in places])))
    return found


def fits(
    menus: Sequence[Options], picks: Sequence[int], terms: Mapping[str, Terms], budget: float | None
) -> bool:
    """Whether every minimum, the containers and the budget hold."""
    is_allowed = not any(
        rule.unmet(order) or _overflows(rule, own, order)
        for rule, own, order in _orders(menus, picks, terms)
    )
    return is_allowed and (
        budget is None or spend(menus, picks, terms) <= budget * (1 + 2 * ROUNDING)
    )


def _overflows(rule: Terms, own: Sequence[Options], order: Size) -> bool:
    if not rule.has_containers or rule.is_free(order.value):
        return False
    return rule.shipments(order) > container_counts(rule, own)[-1]


def by_supplier(menus: Sequence[Options]) -> dict[str, list[int]]:
    """The places of each supplier's items."""
    groups = defaultdict(list)
    for item, menu in enumerate(menus):
        groups[menu.supplier].append(item)
    return groups
