"""Warnings of the figures that `fit` guessed and the user has not replaced."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from forebuy.studies.plan.situation import Situation


def warnings(now: Situation, assumed: Mapping[str, Any]) -> list[str]:
    """A guessed cost comes first, as everything else follows from it."""
    found = []
    if "cost.level" in assumed:
        found.append(
            f"The cost of {now.money(assumed['cost.level'])} is assumed: `forebuy fit` had no "
            "costs, and guessed it. The price and the profit mean nothing until you put your own "
            "in cost.level."
        )
    others = [
        f'{key} = "{value}"' if isinstance(value, str) else f"{key} = {value}"
        for key, value in assumed.items()
        if key != "cost.level"
    ]
    if others:
        found.append(
            f"Still assumed, and not your own figures: {', '.join(others)}. Replace each one in "
            "the scenario, or take ASSUMED off its line if it is right."
        )
    return found
