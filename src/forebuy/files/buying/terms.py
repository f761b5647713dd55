"""A supplier's terms for a whole order."""

from dataclasses import dataclass
from typing import NamedTuple


class Size(NamedTuple):
    """An order in each of the measures that a minimum may be stated in."""

    value: float = 0.0
    packs: float = 0.0
    units: float = 0.0


class LeadRange(NamedTuple):
    """A stated lead time in days. The two are the same unless it was given as a range."""

    longest: float
    shortest: float


@dataclass(frozen=True)
class Terms:
    """An order is worth at least `minimum`, and has at least `minimum_packs` and `minimum_units`.

    Unless it reaches `free_from`, it pays `freight` and the share `freight_rate` of its value.
    """

    minimum: float = 0.0
    free_from: float = 0.0
    freight: float = 0.0
    lead_days: LeadRange | None = None
    freight_rate: float = 0.0
    minimum_packs: float = 0.0
    minimum_units: float = 0.0

    @property
    def has_freight(self) -> bool:
        """Whether a charge is stated."""
        return bool(self.freight or self.freight_rate)

    @property
    def is_counted(self) -> bool:
        """Whether a minimum counts goods, so that lines with no cost count too."""
        return bool(self.minimum_packs or self.minimum_units)

    @property
    def least(self) -> Size:
        """The smallest order to place. Freight of an unknown size is not to be paid."""
        value = self.minimum if self.has_freight else max(self.minimum, self.free_from)
        return Size(value, self.minimum_packs, self.minimum_units)

    @property
    def ample(self) -> Size:
        """The order beyond which a larger one gets no better terms."""
        return self.least._replace(value=max(self.minimum, self.free_from))

    @property
    def binds(self) -> bool:
        """Whether what one line costs depends on the rest of the order."""
        return bool(any(self.ample) or self.freight)

    def is_free(self, value: float) -> bool:
        """Whether an order of this value has its freight waived."""
        return bool(self.free_from) and reaches(value, self.free_from)

    def freight_on(self, value: float) -> float:
        """The charge on an order of this value."""
        pays = value > 0 and not self.is_free(value)
        return self.freight + self.freight_rate * value if pays else 0.0

    def unmet(self, order: Size) -> list[str]:
        """The measures in which `order` is too small to be placed. One of 0 is no order."""
        measures = zip(Size._fields, order, self.least, strict=True)
        return [name for name, size, least in measures if size and not reaches(size, least)]


def reaches(value: float, threshold: float) -> bool:
    """Whether a sum is at least `threshold`, but for floating-point rounding."""
    return value >= threshold * (1 - 1e-12)
