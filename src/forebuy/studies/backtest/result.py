"""A backtest's outcome, in a buyer's words."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from forebuy.messages import Message, json_keys
from forebuy.messages.figures import money, number, percent
from forebuy.model import Problem
from forebuy.model.problem import as_outcome
from forebuy.periods import date_text
from forebuy.studies.backtest.ledger import BacktestGain, Record
from forebuy.summary import Fact, Result, Summary, Table

LABELS = {
    "forebuy": "Forebuy",
    "as_needed": "As needed",
    "always_preorder": "Always pre-order",
    "fixed_markup": "As needed, at a markup",
    "hindsight": "Hindsight",
}
HABITS = {
    "as_needed": "buying as needed",
    "always_preorder": "always pre-ordering",
    "fixed_markup": "buying as needed at a markup",
}
_SOURCES = {
    "pricing": "Pricing",
    "discount": "Discounts",
    "timing": "Timing",
    "order_fees": "Order fees",
}


@dataclass(frozen=True, repr=False, eq=False)
class Backtest(Result):
    """Each policy's record, Forebuy's `gains` over the habits, and the ledger as `frame`."""

    problem: Problem
    policies: Mapping[str, Record]
    gains: Mapping[str, BacktestGain]
    frame: pd.DataFrame
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]

    def summary(self) -> Summary:
        first, last, count = self._span()
        title = f"Backtest: {count:,} {self.problem.period or 'period'}s, {first} to {last}"
        facts = [
            Fact(
                f"Gain over {HABITS[name]}",
                self._money(gain.total),
                f"({percent(gain.share, 2, signed=True)} of its purchases)",
            )
            for name, gain in self.gains.items()
        ]
        verdicts = [self._verdict(name) for name in self.gains]
        tables = [self._policy_table(), self._source_table()]
        return Summary(title, facts, verdicts, self.warnings, tables, self.notes)

    def to_dict(self) -> dict[str, Any]:
        first, last, count = self._span()
        return {
            "first_date": first,
            "last_date": last,
            "periods": count,
            "policies": {name: asdict(record) for name, record in self.policies.items()},
            "gains": {
                name: {**asdict(gain), "is_clear": gain.is_clear}
                for name, gain in self.gains.items()
            },
            **json_keys(notes=self.notes, warnings=self.warnings),
        }

    def _span(self) -> tuple[str, str, int]:
        dates = self.frame.date
        return date_text(dates.iloc[0]), date_text(dates.iloc[-1]), len(dates) // len(self.policies)

    def _money(self, value: float) -> str:
        return money(value, self.problem.currency)

    def _verdict(self, name: str) -> str:
        gain, habit = self.gains[name], HABITS[name]
        if math.isinf(gain.high):
            return f"The gain over {habit} cannot be told from zero: there are too few periods."
        if gain.low == gain.high == 0:
            return f"The advice earned just what {habit} did: it found nothing better to do."
        interval = f"the 95% interval is {self._money(gain.low)} to {self._money(gain.high)}"
        if not gain.is_clear:
            return f"The gain over {habit} cannot be told from zero: {interval}."
        if gain.total < 0:
            return f"The advice clearly did worse than {habit}: {interval}."
        source = max(_SOURCES, key=lambda source: getattr(gain, source))
        largest = _SOURCES[source].lower()
        if source == "discount":
            largest = f"the {largest}, which takes no skill"
        return f"The advice clearly beat {habit}: {interval}. The largest part is from {largest}."

    def _policy_table(self) -> Table:
        outcome = "Total cost" if self.problem.price is None else "Profit"

        def column(name: str, record: Record) -> dict[str, str]:
            worst = f"{self._money(record.worst_year_gain)} ({record.worst_year})"
            is_base = name == "as_needed"
            return {
                outcome: self._money(as_outcome(self.problem, record.profit)),
                "Purchase cost": self._money(record.purchase_cost),
                "Average price paid": self._money(record.average_price_paid),
                "Fill rate": percent(record.fill_rate),
                "Peak stock": number(record.peak_stock),
                **({"Thrown away": number(record.waste)} if self.problem.shelf_life else {}),
                "Worst year": "" if is_base else worst,
                "Deepest fall": "" if is_base else self._money(record.deepest_fall),
            }

        columns = [column(name, record) for name, record in self.policies.items()]
        rows = [[figure, *(cells[figure] for cells in columns)] for figure in columns[0]]
        note = (
            "The worst year and the deepest fall are measured against buying as needed. "
            "Hindsight knows every future cost, so nobody could have followed it."
        )
        return Table("Policies", ["", *map(LABELS.__getitem__, self.policies)], rows, note)

    def _source_table(self) -> Table:
        gains = self.gains.values()
        rows = [
            [label, *(self._money(getattr(gain, source)) for gain in gains)]
            for source, label in (_SOURCES | {"total": "Total"}).items()
            if source != "order_fees" or any(gain.order_fees for gain in gains)
            if source != "pricing" or self.problem.price is not None
        ]
        header = ["", *(f"Over {HABITS[name]}" for name in self.gains)]
        note = (
            "Timing is what stock gained as the cost moved, less storage, interest and shortages."
        )
        return Table("Where the gain came from", header, rows, note)
