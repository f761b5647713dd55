"""A country's or a region's public holidays. The package that knows them is slow to import."""

import difflib
import warnings
from collections import defaultdict
from functools import lru_cache
from typing import Any

import numpy as np

from forebuy.errors import InputError
from forebuy.fit.demand.history.events import Kind, Occasion
from forebuy.periods import day_number

_EXAMPLE = 'Give a country\'s ISO code, like "US", or a region\'s, like "DE-BY".'


def checked_region(value: Any) -> str | None:
    """`value` as the code of a country or region whose holidays are known."""
    if value is None:
        return None
    if not isinstance(value, str):
        raise InputError(f"{repr(value)[:40]} is not a country or region", _EXAMPLE)
    return _known_region(value.strip())


@lru_cache(maxsize=64)
def _known_region(code: str) -> str:
    import holidays

    country, _, region = code.upper().partition("-")
    # Listing every country would import them all.
    codes = {name: codes[1:] for name, codes in holidays.registry.COUNTRIES.items()}
    if not any(country in own for own in codes.values()):
        near = difflib.get_close_matches(code.lower().replace(" ", "_"), codes, 1, 0.8)
        remedy = f'Did you mean "{codes[near[0]][0]}"?' if near else _EXAMPLE
        raise InputError(f"no holidays are known for the country {code[:40]!r}", remedy)
    regions = {name.upper(): name for name in holidays.country_holidays(country).subdivisions}
    if region and region not in regions:
        others = "".join(f', "{country}-{name}"' for name in regions.values())
        cause = f"{country} has no region {region[:40]!r}"
        raise InputError(cause, f'Use one of: "{country}"{others}.')
    return f"{country}-{regions[region]}" if region else country


def holidays_in(code: str, window: range) -> list[Occasion]:
    """Each holiday, and the day before it, in the whole years that `window` touches."""
    ends = np.array([window.start, window.stop], dtype="datetime64[D]")
    first, last = ends.astype("datetime64[Y]").astype(int) + 1970
    return _holidays(code, int(first), int(last))


@lru_cache(maxsize=64)
def _holidays(code: str, first: int, last: int) -> list[Occasion]:
    import holidays

    country, _, region = code.partition("-")
    with warnings.catch_warnings():
        # Some calendars warn of far years, whose dates have not been set.
        warnings.simplefilter("ignore")
        # Left alone, the names would follow the computer's language.
        known = holidays.country_holidays(
            country, region or None, range(first, last + 1), language="en_US"
        )
    names = {day_number(date): known.get_list(date)[0] for date in sorted(known)}
    days: dict[tuple[str, Kind], list[int]] = defaultdict(list)
    for day, name in names.items():
        days[name, Kind.HOLIDAY].append(day)
        if day - 1 not in names:
            days[f"the day before {name}", Kind.EVE].append(day - 1)
    return [Occasion(name, kind, np.array(own)) for (name, kind), own in days.items()]
