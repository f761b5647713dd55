"""Volumes in cubic metres and weights in kilos: of a pack, and of what a container holds."""

import re

import numpy as np

from forebuy.files.schemas.figures import figures, texts
from forebuy.files.schemas.match import Match
from forebuy.files.units import unit_of
from forebuy.files.vocabulary import phrase, says
from forebuy.messages.shipping import Loads
from forebuy.model import Array

DIMENSIONS = {"volume": ("volume", 1e-3), "weight": ("mass", 1.0)}
"""Each measure's dimension among the units, and the size of that dimension's base in ours."""

_OUR_UNITS = {"volume": "cubic metres", "weight": "kilos"}
_IN_BRACKETS = re.compile(r"[(\[]([^)\]]+)[)\]]")


def loads_under(match: Match, role: str, measure: str) -> Array:
    """By the unit in the cell, or else in the heading. NaN where that is of another kind."""
    read, (dimension, base) = figures(match, role), DIMENSIONS[measure]
    # An unknown unit is its own dimension, so the word "volume" would pass for a litre.
    words = (word.text for word in phrase(match.column(role) or "").words)
    named = (unit_of(word) for word in words if word.casefold() != dimension)
    headed = next((unit for unit in named if unit and unit.dimension == dimension), None)
    if not headed and _names_a_unit(match.heading(role)):
        match.table.say(Loads.unit_unknown(column=match.heading(role), unit=_OUR_UNITS[measure]))
    units = [unit_of(sign) or headed for sign in read.signs]
    sizes = [1.0 if not u else u.size * base if u.dimension == dimension else np.nan for u in units]
    return np.asarray(read.values * np.array(sizes)[read.codes])


def _names_a_unit(heading: str) -> bool:
    """Gallons, which differ by country, or a word in brackets that we do not know."""
    bracketed = _IN_BRACKETS.findall(heading)
    return says(heading, "gallon", "barrel") or any(phrase(each).unknown for each in bracketed)


def unit_loads(match: Match, measure: str, packs: Array) -> Array:
    """Of one unit of stock. The figure is a pack's, unless its heading says that it is a unit's."""
    values, packs = loads_under(match, measure, measure), np.nan_to_num(packs, nan=1.0)
    read = figures(match, measure)
    if (is_odd := np.isnan(values) & (read.unreadable | (read.values > 0))).any():
        cell, column = texts(match, measure)[is_odd.argmax()][:40], match.heading(measure)
        count = int(is_odd.sum())
        match.table.say(Loads.unread(measure=measure, count=count, column=column, cell=cell))
    if match.says(measure, "pack"):
        return np.asarray(values / packs)
    if match.says(measure, "unit", "unitary", "piece"):
        return values
    if ((packs != 1) & (values > 0)).any():
        match.table.say(Loads.of_a_pack(column=match.heading(measure)))
    return np.asarray(values / packs)
