"""The figures that `fit` guessed in a scenario, as far as the user has left them."""

import re
import tomllib
from contextlib import suppress
from typing import Any

from forebuy.model import PERIODS_PER_YEAR

HOLDING_A_YEAR = 0.12
FILL_RATE = 0.98

_GUESSES: dict[str, tuple[Any, ...]] = {
    "annual_interest": (0.06,),
    "discount": (0.999,),
    "now.inventory": (0,),
    "cost.model": ("constant",),
    "demand.curve": ("fixed",),
    "demand.mean": (100,),
    "stock.holding_rate": tuple(
        float(f"{HOLDING_A_YEAR / periods:.2g}") for periods in PERIODS_PER_YEAR.values()
    ),
    "stock.fill_rate": (FILL_RATE,),
    "stock.shortage_rate": (0.25,),
    "stock.shortage": ("backlog",),
    "spot.lead_time": (0,),
    "end.salvage_ratio": (0,),
}
_HEADING = re.compile(r"\s*\[\s*([\w.]+)\s*\]")
_MARKED = re.compile(r"\s*(\w+)\s*=[^#]*# *ASSUMED(.*)")
# A guess that depends on the sales is repeated in its comment.
_GUESS_IN_COMMENT = re.compile(r"a guess of (\d[\d.]*(?:e[-+]\d+)?)$")


def guesses_in(content: bytes) -> dict[str, Any]:
    """By dotted key, the values that are marked ASSUMED and are still the guess."""
    table, found = "", {}
    for line in content.decode(errors="replace").splitlines():
        if heading := _HEADING.match(line):
            table = f"{heading[1]}."
        elif marked := _MARKED.match(line):
            with suppress(ValueError):
                key, value = table + marked[1], tomllib.loads(line)[marked[1]]
                stated = _GUESS_IN_COMMENT.search(marked[2].strip())
                if value in ((float(stated[1]),) if stated else _GUESSES.get(key, (value,))):
                    found[key] = value
    return found
