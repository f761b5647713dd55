"""What a contract study found."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from forebuy.model import Array, Problem
from forebuy.model.outcome import as_outcome, outcome_label, outcome_name
from forebuy.studies.contract.free import MAX_PERIODS
from forebuy.studies.subject import profit_basis, titled
from forebuy.summary import Fact, Result, Summary, Table, money, number, quantity


@dataclass(frozen=True, eq=False)
class Schedule:
    """Deliveries by period, the profit with them, and their `worth`: the gain over no contract."""

    quantities: Array
    profit: float
    worth: float
    error_estimate: float


@dataclass(frozen=True, eq=False, repr=False)
class ContractStudy(Result):
    """The `offered` schedule beside the best ones at the same `unit_costs`.

    `best_free` is None for an endless or very long horizon. `local_because` names the features
    that can give profit several peaks; if there are any, the best may be only a local optimum.
    """

    problem: Problem
    unit_costs: Array
    profit_without: float
    offered: Schedule
    best_flat: Schedule
    best_free: Schedule | None
    largest_delivery: float
    local_because: tuple[str, ...]
    warnings: tuple[str, ...]
    _weights: Array

    @property
    def worth(self) -> float:
        """What signing the contract as offered adds to the expected profit."""
        return self.offered.worth

    @property
    def break_even_unit_cost(self) -> float:
        """The one price a unit at which the offered deliveries are worth 0; NaN with none.

        The price changes no decision, so worth falls with it along a straight line.
        """
        units = self._weights * self.offered.quantities
        if not units.any():
            return math.nan
        return float((self.worth + units @ self.unit_costs) / units.sum())

    @property
    def _schedules(self) -> dict[str, Schedule]:
        free = {"best_free": self.best_free} if self.best_free else {}
        return {"offered": self.offered, "best_flat": self.best_flat, **free}

    @property
    def frame(self) -> pd.DataFrame:
        """The price and each schedule's delivery by period. An endless horizon has one row."""
        prices = {"period": np.arange(len(self.unit_costs)), "unit_cost": self.unit_costs}
        return pd.DataFrame(prices | {name: s.quantities for name, s in self._schedules.items()})

    def to_dict(self) -> dict[str, Any]:
        schedules = {
            name: asdict(schedule) | {"quantities": schedule.quantities.tolist()}
            for name, schedule in self._schedules.items()
        }
        return {
            "worth": self.worth,
            "error_estimate": self.offered.error_estimate,
            "break_even_unit_cost": self.break_even_unit_cost,
            "profit_without": self.profit_without,
            "unit_costs": self.unit_costs.tolist(),
            **({"offered": None, "best_flat": None, "best_free": None} | schedules),
            "local_optimum": bool(self.local_because),
            "local_because": list(self.local_because),
            "warnings": list(self.warnings),
        }

    def summary(self) -> Summary:
        return Summary(
            titled(self.problem, "What the contract is worth"),
            self._facts(),
            [*self._verdict(), *self._caveats()],
            self.warnings,
            [self._table()] if self.best_free else [],
            [
                profit_basis(self.problem),
                f"Worth is the change in expected {outcome_name(self.problem)}, in your favour; it "
                "gives no credit for safety.",
            ],
        )

    def _money(self, amount: float, digits: int = 4) -> str:
        return money(amount, self.problem.currency, digits)

    def _worth(self, label: str, schedule: Schedule, what: str = "") -> Fact:
        error = f"error up to {self._money(schedule.error_estimate, 2)}"
        return Fact(label, self._money(schedule.worth), f"{what} ({error})".lstrip())

    def _facts(self) -> list[Fact]:
        label = f"{outcome_name(self.problem).capitalize()} with no contract"
        facts = [Fact(label, self._money(as_outcome(self.problem, self.profit_without), 6))]
        if self.offered.quantities.any():
            facts.append(self._worth("Worth as offered", self.offered))
            facts.append(Fact("Break-even unit price", self._money(self.break_even_unit_cost)))
        flat = quantity(self.best_flat.quantities[0], self.problem.unit)
        every = f"{flat} every {self.problem.period or 'period'}"
        facts.append(self._worth("Best flat schedule", self.best_flat, every))
        if self.best_free:
            facts.append(self._worth("Best free schedule", self.best_free))
        return facts

    def _verdict(self) -> list[str]:
        if not self.offered.quantities.any():
            return []
        if abs(self.worth) <= self.offered.error_estimate:
            return ["As offered, it is too close to call: its worth is within the error."]
        change = "raises" if as_outcome(self.problem, self.worth) > 0 else "lowers"
        outcome = outcome_label(self.problem).lower()
        return [f"Signing it as offered {change} the {outcome} by {self._money(abs(self.worth))}."]

    def _caveats(self) -> list[str]:
        caveats = []
        best = [s for s in (self.best_flat, self.best_free) if s is not None]
        if any(s.quantities.max() >= self.largest_delivery for s in best):
            largest = quantity(self.largest_delivery, self.problem.unit)
            caveats.append(f"A best schedule reaches the largest delivery searched, {largest}.")
        if self.best_free is None:
            caveats.append(f"A free schedule needs a horizon of at most {MAX_PERIODS} periods.")
        if self.local_because:
            caveats.append(
                f"With {' and '.join(self.local_because)}, profit can have several peaks, so the "
                "best schedules may be only local optima."
            )
        return caveats

    def _table(self) -> Table:
        rows = [
            [str(int(period)), self._money(price), *map(number, deliveries)]
            for period, price, *deliveries in self.frame.to_numpy()
        ]
        header = ["Period", "Unit price", "Offered", "Best flat", "Best free"]
        return Table(f"Deliveries ({self.problem.unit or 'units'})", header, rows)
