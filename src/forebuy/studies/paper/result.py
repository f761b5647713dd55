"""Our numbers beside the paper's, and what the two have in common."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from forebuy.documents.tables import write_table
from forebuy.errors import InputError
from forebuy.messages import json_keys
from forebuy.messages.figures import number
from forebuy.studies.paper.published import CITATION
from forebuy.studies.paper.settings import FITTED_PRICE
from forebuy.summary import Result, Summary, Table

_COMPARED = ("table-1", "table-2", "figure-1", "figure-2", "figure-3")
_TABLE_TITLES = {
    "table-1": "Table 1: what dynamic pricing adds to the worth of pre-ordering",
    "table-2": "Table 2: what dynamic pricing adds to the worth of spot buying",
}


class Claim(NamedTuple):
    """A statement, and in how many of the cases it held."""

    statement: str
    held: int
    cases: int


def _closing_claims(flexibility: pd.DataFrame) -> list[Claim]:
    """Count each claim over the table of what each freedom is worth.

    The paper does not say which single channel it sets dual sourcing against, so both are tried.
    """
    worth = flexibility.set_index(["horizon", "cost"])
    pricing = worth["dynamic_pricing"]
    longest = flexibility["horizon"].max()
    leads = {
        channel: pricing > worth[column]
        for channel, column in (("pre-orders", "dual_over_spot"), ("spot", "dual_over_forward"))
    }
    outcomes = {f"Dynamic pricing is worth more than adding {c}": v for c, v in leads.items()}
    outcomes["It is worth more than either at the longest horizon"] = (
        leads["pre-orders"] & leads["spot"]
    ).loc[longest]
    outcomes["Its worth grows with the horizon"] = pricing.groupby("cost").diff().dropna() > 0
    for column, name in (
        ("dynamic_pricing", "Dynamic pricing"),
        ("dual_over_spot", "Adding pre-orders"),
        ("dual_over_forward", "Adding spot"),
    ):
        more = worth[column] > worth[f"{column}_steady_cost"]
        outcomes[f"{name} is worth more when the cost moves"] = more
    return [Claim(statement, int(held.sum()), len(held)) for statement, held in outcomes.items()]


@dataclass(frozen=True, repr=False, eq=False)
class Reproduction(Result):
    """The `tables` by name, and the largest `error_estimate` of the solves behind them."""

    tables: dict[str, pd.DataFrame]
    error_estimate: float

    @property
    def frame(self) -> pd.DataFrame:
        """Every published number in a row of its own, with ours beside it."""
        stacked = pd.concat({name: self.tables[name] for name in _COMPARED}, names=["result"])
        return stacked.reset_index(level=0).reset_index(drop=True)

    @property
    def claims(self) -> list[Claim]:
        """The closing claims of section 6.3, each with the count of cases that bear it out."""
        return _closing_claims(self.tables["flexibility"])

    def write_tables(self, folder: Path | str) -> None:
        """Write each table to `folder` as CSV."""
        make_folder(Path(folder))
        for name, table in self.tables.items():
            write_table(table.round(5), Path(folder) / f"{name}.csv")

    def to_dict(self) -> dict[str, Any]:
        return {
            "tables": {name: table.to_dict("records") for name, table in self.tables.items()},
            "claims": [claim._asdict() for claim in self.claims],
            "error_estimate": self.error_estimate,
            **json_keys(warnings=()),
        }

    def summary(self) -> Summary:
        findings = [
            self._table_finding("table-1"),
            self._table_finding("table-2"),
            f"Figure 1 is an input: our chains match it within {self._gap('figure-1'):.3f}.",
            self._volatility_finding(),
            self._preorder_finding(),
        ]
        claims = Table(
            "The closing claims of section 6.3",
            ["Claim", "Holds in"],
            [[claim.statement, f"{claim.held} of {claim.cases}"] for claim in self.claims],
            "The cases are the horizons and first costs of Tables 1 and 2.",
        )
        notes = [
            f"The paper does not state the static price {FITTED_PRICE}: it was found by fitting "
            "Table 1. Nothing else is fitted.",
            f"The largest error estimate of any solve is {number(self.error_estimate, 2)}.",
            CITATION,
        ]
        tables = [claims, *map(self._side_by_side, _TABLE_TITLES)]
        return Summary("The paper's results beside ours", (), findings, (), tables, notes)

    def _gap(self, name: str, ours: str = "ours") -> float:
        return float((self.tables[name][ours] - self.tables[name]["published"]).abs().max())

    def _table_finding(self, name: str) -> str:
        table = self.tables[name]

        def agreement(ours: str) -> str:
            signs = (np.sign(table[ours]) == np.sign(table["published"])).sum()
            gap = self._gap(name, ours)
            return f"{signs} of {len(table)} signs agree and cells differ by up to {gap:.3f}"

        return (
            f"{name.capitalize().replace('-', ' ')}: with the best static prices, "
            f"{agreement('ours')}. At a static price of {FITTED_PRICE}, "
            f"{agreement('ours_fitted_price')}."
        )

    def _volatility_finding(self) -> str:
        table = self.tables["figure-2"]
        offsets = table["published"] - table["ours"]
        gains = table.groupby("cost")[["published", "ours"]].diff().dropna()
        gap = (gains["published"] - gains["ours"]).abs().max()
        return (
            f"Figure 2: more volatility earns more in {(gains['ours'] > 0).sum()} of {len(gains)} "
            f"steps, and the gains agree within {gap:.3f}. The published profits are "
            f"{offsets.min():.3f} to {offsets.max():.3f} higher; the cause is unknown."
        )

    def _preorder_finding(self) -> str:
        def listed(column: str) -> str:
            return ", ".join(f"{order:.3f}" for order in self.tables["figure-3"][column])

        return (
            f"Figure 3: the published pre-orders are {listed('published')}. The model as stated "
            f"gives {listed('ours')}. With backlog settled at the end it gives "
            f"{listed('ours_backlog_settled')}."
        )

    def _side_by_side(self, name: str) -> Table:
        table = self.tables[name]
        sources = {"published": "paper", "ours": "best", "ours_fitted_price": f"{FITTED_PRICE}"}
        rows = [
            [str(horizon), label, *(f"{1000 * cell:z.0f}" for cell in cells[column])]
            for horizon, cells in table.groupby("horizon")
            for column, label in sources.items()
        ]
        return Table(
            _TABLE_TITLES[name],
            ["Periods", "Price", *(f"{cost:g}" for cost in table["cost"].unique())],
            rows,
            "In thousandths, by first cost: the paper's, then ours at the best static price and at "
            f"{FITTED_PRICE}. Above 0 the two are complements, below 0 substitutes.",
        )


def make_folder(folder: Path) -> None:
    """Create `folder` if it is not there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot be made a folder ({error.strerror})"
        raise InputError(cause, "Choose another place.", file=str(folder)) from None
