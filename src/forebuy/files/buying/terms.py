"""A supplier's terms for a whole order."""

import math
from dataclasses import dataclass
from typing import NamedTuple

_ROUNDING = 1e-9


class Size(NamedTuple):
    """An order in each measure that a minimum may have. Weight is in kilos, and volume in m³."""

    value: float = 0.0
    packs: float = 0.0
    units: float = 0.0
    weight: float = 0.0
    volume: float = 0.0


class LeadRange(NamedTuple):
    """A stated lead time in days. The two are the same unless it was given as a range."""

    longest: float
    shortest: float


@dataclass(frozen=True)
class Terms:
    """An order is worth at least `minimum`, and has at least the minimum of each other measure.

    Unless it reaches `free_from`, it pays `freight` and the share `freight_rate` of its value.
    Where a container holds only so much, `freight` is for each. Today's order should then take at
    most `most_containers`, if that is known, and the room in one has a `container_worth`.
    """

    minimum: float = 0.0
    free_from: float = 0.0
    freight: float = 0.0
    lead_days: LeadRange | None = None
    freight_rate: float = 0.0
    minimum_packs: float = 0.0
    minimum_units: float = 0.0
    minimum_weight: float = 0.0
    minimum_volume: float = 0.0
    container_weight: float = 0.0
    container_volume: float = 0.0
    most_containers: int = 0
    container_worth: float = 0.0

    @property
    def has_freight(self) -> bool:
        """Whether a charge is stated."""
        return bool(self.freight or self.freight_rate)

    @property
    def has_containers(self) -> bool:
        """Whether the goods travel in containers, or on pallets, of a stated size."""
        return bool(self.container_weight or self.container_volume)

    @property
    def container(self) -> Size:
        """What one holds. A measure of 0 has no limit."""
        return Size(weight=self.container_weight, volume=self.container_volume)

    @property
    def is_counted(self) -> bool:
        """Whether a minimum or a container counts goods, so that lines with no cost count too."""
        return any(self.least[1:]) or self.has_containers

    @property
    def has_cycle(self) -> bool:
        """Whether it pays to stock all its lines for as long.

        A minimum of money needs none, as its cheapest top-up does that anyway.
        """
        return bool(self.freight) or self.is_counted

    @property
    def least(self) -> Size:
        """The smallest order to place. Freight of an unknown size is not to be paid."""
        value = self.minimum if self.has_freight else max(self.minimum, self.free_from)
        counts = self.minimum_packs, self.minimum_units, self.minimum_weight, self.minimum_volume
        return Size(value, *counts)

    @property
    def ample(self) -> Size:
        """The order beyond which a larger one gets no better terms."""
        return self.least._replace(value=max(self.minimum, self.free_from))

    @property
    def may_top_up(self) -> bool:
        """Whether a line may be asked for more than its need."""
        return any(self.ample) or self.has_containers

    @property
    def binds(self) -> bool:
        """Whether what one line costs depends on the rest of the order."""
        return bool(self.may_top_up or self.freight)

    def counts(self, measure: str) -> bool:
        """Whether a minimum or a container is stated in that measure."""
        return bool(getattr(self.least, measure) or getattr(self.container, measure))

    def is_free(self, value: float) -> bool:
        """Whether an order of this value has its freight waived."""
        return bool(self.free_from) and reaches(value, self.free_from)

    def fill(self, order: Size) -> float | None:
        """The mean share of its containers that `order` fills, if it takes any."""
        count = self.shipments(order) if self.has_containers else 0
        return self.load(order) / count if count else None

    def load(self, order: Size) -> float:
        """The containers that `order` fills, by the measure that runs out first."""
        return max(
            (n / room for n, room in zip(order, self.container, strict=True) if room), default=0.0
        )

    def shipments(self, order: Size) -> int:
        """The containers that `order` takes; or with none, 1 if it costs anything."""
        is_sent = order.value > 0 or (self.has_containers and order.units > 0)
        return max(math.ceil(self.load(order) - _ROUNDING), int(is_sent))

    def freight_on(self, order: Size) -> float:
        """The charge on it."""
        if self.is_free(order.value):
            return 0.0
        return self.freight * self.shipments(order) + self.freight_rate * order.value

    def unmet(self, order: Size) -> list[str]:
        """The measures in which `order` is too small to be placed. One of 0 is no order."""
        measures = zip(Size._fields, order, self.least, strict=True)
        return [name for name, size, least in measures if size and not reaches(size, least)]


def reaches(value: float, threshold: float) -> bool:
    """Whether a sum is at least `threshold`, but for floating-point rounding."""
    return value >= threshold * (1 - 1e-12)
