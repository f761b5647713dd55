"""The record of the periods that a fit does not take as they were recorded, and why."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from forebuy.fit.demand.history.calendar import Numbers
from forebuy.fit.demand.history.periods import Periods
from forebuy.model import Array


class Reason(Enum):
    """Why a period was left out or altered, in the buyer's words."""

    OUTLIER = "outlier"
    TROUGH = "far below its neighbours"
    GAP = "gap"
    OUT_OF_STOCK = "out of stock"
    BEFORE_LAUNCH = "before the launch"
    PART_PERIOD = "part period"
    CLOSED = "closed"


@dataclass(frozen=True, eq=False)
class LeftOut:
    """The periods `numbers`, in order, each with the sales `recorded` and one of the `reasons`.

    A period without rows has recorded 0. Weekdays that are always closed are not listed.
    """

    numbers: Numbers = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    recorded: Array = field(default_factory=lambda: np.zeros(0))
    reasons: tuple[Reason, ...] = ()

    @classmethod
    def of(cls, recorded: Periods, found: Sequence[tuple[Reason, Numbers]]) -> LeftOut:
        """A period that was `found` for several reasons keeps the first."""
        reasons = [reason for reason, numbers in found for _ in range(len(numbers))]
        if not reasons:
            return cls()
        numbers, firsts = np.unique(np.concatenate([each for _, each in found]), return_index=True)
        quantity = np.nan_to_num(recorded.over(numbers).quantity)
        return cls(numbers, quantity, tuple(reasons[first] for first in firsts))

    def __len__(self) -> int:
        return len(self.numbers)


def dropped(before: Periods, after: Periods) -> Numbers:
    """The periods that a step took out."""
    if len(after) == len(before):
        return before.numbers[:0]
    return np.setdiff1d(before.numbers, after.numbers, assume_unique=True)
