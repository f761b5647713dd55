"""One item's stock by age, for several buyers who meet the same demand. It keeps no money."""

import numpy as np

from forebuy.evaluate.ages import after_sales
from forebuy.model import Array


class Shelf:
    """Time goes in `steps`, such as days. Goods last for `life` of them, or with None for ever.

    `due[t]` is on the shelf at the start of step t, with an entry for each buyer. `served`,
    `closing_stock` and `waste` are filled in as the steps pass.
    """

    def __init__(
        self, steps: int, buyers: int, life: int | None, loses_sales: bool, freshest_first: float
    ) -> None:
        self._spoils = life is not None and life <= steps
        self._loses_sales, self._freshest_first = loses_sales, freshest_first
        self.by_age = np.zeros((buyers, life if life and self._spoils else 1))
        self.due: dict[int, Array] = {}
        self._owed = np.zeros(buyers)
        self.served, self.closing_stock, self.waste = np.zeros((3, steps, buyers))

    @property
    def in_hand(self) -> Array:
        """It is negative where customers wait."""
        return np.asarray(self.by_age.sum(axis=1) - self._owed)

    @property
    def position(self) -> Array:
        """With all that is due."""
        return np.asarray(self.in_hand + sum(self.due.values()))

    def expiring(self, steps: int, usual: float) -> Array:
        """The stock that expires within so many `steps`, at the `usual` demand in each."""
        ages = self.by_age[:, : steps if self._spoils else 0]
        unsold = ages.cumsum(axis=1) - usual * np.arange(1, ages.shape[1] + 1)
        return np.asarray(unsold.max(axis=1, initial=0.0))

    def order(self, step: int, units: Array | float) -> None:
        """For delivery at the start of that step."""
        self.due[step] = self.due.get(step, np.zeros(len(self._owed))) + units

    def receive(self, step: int) -> None:
        """What is due goes first to the customers who wait."""
        come = self.due.pop(step, 0.0)
        paid = np.minimum(self._owed, come)
        self._owed -= paid
        self.by_age[:, -1] += come - paid

    def sell(self, step: int, demand: float) -> None:
        """Meet it, and throw out what has expired. Negative demand is returned goods."""
        self.order(step, max(-demand, 0.0))
        self.receive(step)
        self.served[step] = served = np.minimum(self.by_age.sum(axis=1), max(demand, 0.0))
        self.by_age = after_sales(self.by_age, served, self._freshest_first * served)
        if not self._loses_sales:
            self._owed += max(demand, 0.0) - served
        if self._spoils:
            self.waste[step] = self.by_age[:, 0]
            self.by_age = np.column_stack([self.by_age[:, 1:], np.zeros(len(served))])
        self.closing_stock[step] = self.in_hand
