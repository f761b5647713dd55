"""The table that a sweep gives."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from forebuy.messages import Message, json_keys
from forebuy.messages.figures import money, number
from forebuy.model import Problem
from forebuy.model.outcome import outcome_name
from forebuy.studies.subject import profit_basis, titled
from forebuy.summary import Result, Summary, Table


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Result):
    """`frame` has a row for each point: the `keys`, profit, today's decisions and any `error`."""

    problem: Problem
    keys: tuple[str, ...]
    frame: pd.DataFrame
    warnings: tuple[Message, ...]

    def to_dict(self) -> dict[str, Any]:
        points = self.frame.to_dict("records")
        return {"keys": list(self.keys), "points": points, **json_keys(warnings=self.warnings)}

    def summary(self) -> Summary:
        def cash(amount: float, digits: int) -> str:
            return "n/a" if math.isnan(amount) else money(amount, self.problem.currency, digits)

        # A sweep of a price key gives a price to a scenario that has none.
        sells = self.problem.price is not None or any(key.startswith("price.") for key in self.keys)
        name, sign = ("profit", 1) if sells else ("cost", -1)
        rows = [
            [
                *(number(point[key], 8) for key in self.keys),
                cash(sign * point["expected_profit"], 6),
                number(point["spot_order"]),
                number(point["forward_order"]),
                *([cash(point["price"], 4)] if sells else []),
            ]
            for point in self.frame.to_dict("records")
        ]
        header = [*self.keys, name.capitalize(), "Buy spot", "Pre-order"]
        header += ["Price"] if sells else []
        error = f"The largest error of a {name} is {cash(self.frame['error_estimate'].max(), 2)}."
        changes_basis = {"horizon", "discount", "annual_interest"} & set(self.keys)
        same_basis = not changes_basis and name == outcome_name(self.problem)
        return Summary(
            titled(self.problem, f"Sweep of {' and '.join(self.keys)}"),
            warnings=self.warnings,
            tables=[Table(f"Expected {name} and today's decisions", header, rows)],
            notes=[profit_basis(self.problem), error] if same_basis else [error],
        )
