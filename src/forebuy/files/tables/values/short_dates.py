"""Dates too short to tell alone, such as 01/21 and 21-Jan, spelt out from their column."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from forebuy.files.tables.values.date_forms import full_year
from forebuy.files.tables.values.words import MONTH_NUMBERS, fold

_TWO_PARTS = re.compile(r"(\d\d?|[^\W\d]+)\.?[-/. ]'?(\d\d?|[^\W\d]+)\.?")
_RUN_TOGETHER = re.compile(r"([0-3]?\d)([0-3]\d)((?:19|20)\d\d)")
# The rest of a column may be totals, notes and gaps.
_MOST = 0.8
_LONGEST_STEP_IN_MONTHS = 3


def spell_out_short_dates(texts: Sequence[str]) -> list[str]:
    """The distinct `texts` of a column, in the file's order. Other forms stay as they are."""
    spelt = _with_separators(texts) or _as_months(texts)
    return [spelt.get(text, text) for text in texts]


def _matches(pattern: re.Pattern[str], texts: Sequence[str]) -> list[re.Match[str]]:
    found = [match for match in map(pattern.fullmatch, texts) if match]
    return found if len(found) >= _MOST * len(texts) else []


def _with_separators(texts: Sequence[str]) -> dict[str, str]:
    return {found[0]: "/".join(found.groups()) for found in _matches(_RUN_TOGETHER, texts)}


def _as_months(texts: Sequence[str]) -> dict[str, str]:
    """Days that have lost their year look the same, but they do not run on into a next year."""
    matches = _matches(_TWO_PARTS, texts)
    for month_leads in (True, False):
        counts = {found[0]: _month_count(found, month_leads) for found in matches}
        months = {text: count for text, count in counts.items() if count is not None}
        run = np.array(list(months.values()), dtype=int)
        steady = abs(np.diff(run)) <= _LONGEST_STEP_IN_MONTHS
        turns_a_year = (steady & (np.diff(run // 12) != 0)).any()
        if turns_a_year and steady.sum() >= _MOST * (len(matches) - 1):
            return {text: f"{count // 12}M{count % 12 + 1:02}" for text, count in months.items()}
    return {}


def _month_count(found: re.Match[str], month_leads: bool) -> int | None:
    """The months since the year 0. A month's name may stand on either side."""
    month, year = found.groups() if month_leads else reversed(found.groups())
    if not year.isdecimal():
        month, year = year, month
    number = int(month) if month.isdecimal() else MONTH_NUMBERS.get(fold(month), 0)
    if not (year.isdecimal() and 1 <= number <= 12):
        return None
    return 12 * full_year(year.zfill(2)) + number - 1
