"""One item's stock by age, for several buyers who meet the same demand. It keeps no money."""

import numpy as np

from forebuy.evaluate.ages import after_sales
from forebuy.model import Array


class Shelf:
    """Time goes in `steps`, such as days. Goods last for `life` of them, or with None for ever.

    `served`, `closing_stock` and `waste` are filled in as the steps pass.
    """

    def __init__(
        self, steps: int, buyers: int, life: int | None, loses_sales: bool, freshest_first: float
    ) -> None:
        self._spoils = life is not None and life <= steps
        self._loses_sales, self._freshest_first = loses_sales, freshest_first
        self.by_age = np.zeros((buyers, life if life and self._spoils else 1))
        self._due: dict[int, Array] = {}
        self._owed = np.zeros(buyers)
        self.served, self.closing_stock, self.waste = np.zeros((3, steps, buyers))

    @property
    def in_hand(self) -> Array:
        """It is negative where customers wait."""
        return np.asarray(self.by_age.sum(axis=1) - self._owed)

    @property
    def due(self) -> dict[int, Array]:
        """What is on the shelf at the start of each step, with an entry for each buyer."""
        return {step: by_age.sum(axis=1) for step, by_age in self._due.items()}

    @property
    def position(self) -> Array:
        """With all that is due."""
        return np.asarray(self.in_hand + sum(self.due.values()))

    def expiring(self, steps: int, usual: float) -> Array:
        """The stock that expires within so many `steps`, at the `usual` demand in each."""
        ages = self.by_age[:, : steps if self._spoils else 0]
        unsold = ages.cumsum(axis=1) - usual * np.arange(1, ages.shape[1] + 1)
        return np.asarray(unsold.max(axis=1, initial=0.0))

    def lasting(self, trip: int) -> Array:
        """The stock that can still be sold after a `trip` of so many steps."""
        return np.asarray(self.by_age[:, trip * self._spoils :].sum(axis=1))

    def middle_life(self, trip: int) -> int | None:
        """The steps that the middle one of the first buyer's such units would then have left."""
        held = self.by_age[0, trip:].cumsum()
        is_known = self._spoils and held.size and held[-1] > 0
        return int(held.searchsorted(held[-1] / 2)) + 1 if is_known else None

    def taken(self, units: Array, trip: int) -> Array:
        """Take so many of the oldest that last the `trip`, and give them by their age after it."""
        trip = min(trip * self._spoils, self.by_age.shape[1])
        usable, sent = self.by_age[:, trip:], np.zeros(self.by_age.shape)
        left = after_sales(usable, units, 0 * units)
        sent[:, : usable.shape[1]] = usable - left
        self.by_age[:, trip:] = left
        return sent

    def order(self, step: int, units: Array | float) -> None:
        """Fresh goods, for delivery at the start of that step."""
        by_age = np.zeros(self.by_age.shape)
        by_age[:, -1] = units
        self.order_aged(step, by_age)

    def order_aged(self, step: int, by_age: Array) -> None:
        """The same for goods that another shelf has held."""
        if not self._spoils:
            by_age = by_age.sum(axis=1, keepdims=True)
        self._due[step] = self._due.get(step, 0.0) + by_age

    def receive(self, step: int) -> None:
        """What is due goes first to the customers who wait."""
        if (come := self._due.pop(step, None)) is not None:
            paid = np.minimum(self._owed, come.sum(axis=1))
            self._owed -= paid
            self.by_age += after_sales(come, paid, 0 * paid)

    def sell(self, step: int, demand: float) -> None:
        """Meet it, and throw out what has expired. Negative demand is returned goods."""
        if demand < 0:
            self.order(step, -demand)
        self.receive(step)
        self.served[step] = served = np.minimum(self.by_age.sum(axis=1), max(demand, 0.0))
        self.by_age = after_sales(self.by_age, served, self._freshest_first * served)
        if not self._loses_sales:
            self._owed += max(demand, 0.0) - served
        if self._spoils:
            self.waste[step] = self.by_age[:, 0]
            self.by_age = np.column_stack([self.by_age[:, 1:], np.zeros(len(served))])
        self.closing_stock[step] = self.in_hand
