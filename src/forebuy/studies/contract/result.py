"""What a contract study found."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from forebuy.messages import Message, json_keys
from forebuy.messages.figures import known_money, money, number, quantity
from forebuy.model import Array, Problem
from forebuy.model.problem import as_outcome, outcome_label, outcome_name
from forebuy.studies.contract.cover import words
from forebuy.studies.contract.cover.menu import Cover
from forebuy.studies.contract.offer import Offer
from forebuy.studies.contract.schedules import MAX_PERIODS
from forebuy.studies.contract.worth import Schedule
from forebuy.studies.subject import listed, period_name, profit_basis, titled
from forebuy.summary import Fact, Result, Summary, Table


@dataclass(frozen=True, eq=False, repr=False)
class ContractStudy(Result):
    """The `offered` schedule beside the best ones at the same `unit_costs`.

    `best_free` is None for an endless or very long horizon. `local_because` names the features
    that can give profit several peaks; if there are any, the best may be only a local optimum.
    The best schedules are those for `caution`, which is None if none was asked for.
    """

    problem: Problem
    unit_costs: Array
    profit_without: float
    offered: Schedule
    best_flat: Schedule
    best_free: Schedule | None
    largest_delivery: float
    local_because: tuple[str, ...]
    warnings: tuple[Message, ...]
    caution: float | None
    notes: tuple[Message, ...]
    _offer: Offer
    _error_without: float
    _menu: Callable[[], Cover] | None

    @cached_property
    def cover(self) -> Cover | None:
        """The menu from no cover to full cover, worked out on demand. It needs a `best_free`."""
        return self._menu() if self._menu else None

    @property
    def worth(self) -> float:
        """What signing the contract as offered adds to the expected profit."""
        return self.offered.worth

    @property
    def break_even_unit_cost(self) -> float:
        """The one price a unit at which the offered deliveries are worth 0; NaN with none.

        The price changes no decision, so worth falls with it along a straight line.
        """
        units = self._offer.weights * self.offered.quantities
        prices = self._offer.prices(self.offered.quantities)
        if not units.any():
            return math.nan
        return float((self.worth + units @ prices) / units.sum())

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
            "caution": self.caution,
            "cover": self.cover and self.cover.to_dict(),
            **json_keys(warnings=self.warnings, notes=self.notes),
        }

    def summary(self) -> Summary:
        problem, cover, is_offer = self.problem, self.cover, self.offered.quantities.any()
        facts = words.facts(problem, cover, self.caution) if cover else []
        trade = words.paragraphs(problem, cover) if cover else []
        worth = (
            f"A schedule's worth is the change in expected {outcome_name(problem)}, in your "
            "favour; it gives no credit for safety."
        )
        return Summary(
            titled(problem, "What the contract is worth" if is_offer else "How much to fix"),
            [*self._facts(), *facts] if is_offer or not cover else [*facts, *self._facts()],
            [*self._verdict(), *trade, *self._caveats()],
            self.warnings,
            self._tables(cover) if cover else [],
            [
                profit_basis(problem),
                *([worth] if is_offer or not self._offer.priced else []),
                *self.notes,
            ],
        )

    def _money(self, amount: float) -> str:
        return money(amount, self.problem.currency)

    def _worth(self, label: str, schedule: Schedule, what: str = "") -> Fact:
        gain, currency = schedule.gain, self.problem.currency
        if not schedule.quantities.any():
            return Fact(label, "none")
        return Fact(label, gain.amount(currency), f"{what} ({gain.doubt(currency)})".lstrip())

    def _facts(self) -> list[Fact]:
        if self._offer.priced and self.best_free and not self.offered.quantities.any():
            if self.caution is not None:
                return []
            total = self.best_free.quantities.sum()
            amount = quantity(total, self.problem.unit) if total else "nothing"
            return [Fact("Fix, for the best average", amount)]
        label = f"{outcome_name(self.problem).capitalize()} with no contract"
        outcome = as_outcome(self.problem, self.profit_without)
        facts = [Fact(label, known_money(outcome, self._error_without, self.problem.currency))]
        if self.offered.quantities.any():
            facts.append(self._worth("Worth as offered", self.offered))
            facts.append(Fact("Break-even unit price", self._money(self.break_even_unit_cost)))
        flat = quantity(self.best_flat.quantities.max(), self.problem.unit)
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
        amount = self.offered.gain.amount(self.problem.currency).lstrip("-")
        return [f"Signing it as offered {change} the {outcome} by {amount}."]

    def _caveats(self) -> list[str]:
        caveats = []
        best = [s for s in (self.best_flat, self.best_free) if s is not None]
        if any(s.quantities.max() >= self.largest_delivery for s in best):
            largest = quantity(self.largest_delivery, self.problem.unit)
            caveats.append(f"A best schedule reaches the largest delivery searched, {largest}.")
        if self.best_free is None:
            caveats.append(f"A free schedule and cover need at most {MAX_PERIODS} periods.")
        if self.caution:
            caveats.append("The cautious schedules were searched by simulation, and are near-best.")
        if self.local_because:
            caveats.append(
                f"With {listed(self.local_because)}, profit can have several peaks, so the "
                "best schedules may be only local optima."
            )
        return caveats

    def _tables(self, cover: Cover) -> list[Table]:
        """At quotes with nothing offered, the months say all that the periods would."""
        is_only_cover = self._offer.priced and not self.offered.quantities.any()
        menu = words.menu_table(self.problem, cover)
        if is_only_cover:
            return [*words.month_tables(self.problem, cover), menu]
        months = words.month_tables(self.problem, cover) if self._offer.lots else []
        return [*months, menu, self._table(cover)]

    def _table(self, cover: Cover) -> Table:
        assert self.best_free
        columns = {"Need": cover.need}
        if self.offered.quantities.any():
            columns["Offered"] = self.offered.quantities
        if self.best_flat.quantities.any():
            columns["Best flat"] = self.best_flat.quantities
        if self.caution is None and self.best_free.quantities.any():
            columns["Best on average"] = self.best_free.quantities
        columns[words.featured(cover).name] = words.featured(cover).quantities
        priced = self._offer.priced or (True,) * self._offer.length
        rows = [
            [period_name(self.problem, t), self._money(self.unit_costs[t])]
            + [number(column[t]) for column in columns.values()]
            for t in np.flatnonzero(priced).tolist()
        ]
        header = ["Period", "Unit price", *columns]
        note = "The need is the mean demand that today's stock and open orders do not meet."
        if self._offer.lots:
            note = "The need is what the plan would usually have delivered."
        return Table(f"Deliveries to fix ({self.problem.unit or 'units'})", header, rows, note)
