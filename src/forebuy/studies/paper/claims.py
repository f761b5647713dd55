"""The claims that close section 6.3, for which the paper prints no numbers."""

from __future__ import annotations

from typing import NamedTuple

import pandas as pd


class Claim(NamedTuple):
    """A statement, and in how many of the cases it held."""

    statement: str
    held: int
    cases: int


def closing_claims(flexibility: pd.DataFrame) -> list[Claim]:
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
