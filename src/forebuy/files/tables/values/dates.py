"""A column of cells as dates. What one cell leaves open, the whole column decides."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.files.tables.cells import Cells, UnclearError, all_match, text_of
from forebuy.files.tables.options import ORDERS
from forebuy.files.tables.time_of_day import TIME
from forebuy.files.tables.values.date_forms import (
    WrittenDate,
    full_year,
    nearest_day,
    written_date,
)
from forebuy.files.tables.values.date_order import (
    Days,
    check_half_converted,
    check_order,
    settle_order,
)
from forebuy.files.vocabulary import MONTH_NUMBERS, fold, is_word, says
from forebuy.messages import Message
from forebuy.messages.tables import TableDates

_ISO_DATE = r"(?:1[7-9]|2[01])\d\d-\d\d-\d\d(?:[T ].*+)?"
_BARE = re.compile(r"\d+(?:[.,]\d+)?", re.ASCII)
_YEAR_AND_COUNT = re.compile(r"((?:19|20)\d\d)(?:[-/. ]|(?=\d\d))(\d\d?)|(\d\d?)[-/. ](\d{4})")
_NAMED_PERIOD = re.compile(r"([^\W\d]+) ?(\d{1,3})")
_EXCEL_EPOCH = np.datetime64("1899-12-30")
_EXCEL_SERIALS = (10_000, 73_000)  # 1927 to 2099
_SPANS = ("day", "week", "month", "quarter", "year")
_TWO_PARTS = re.compile(r"(\d\d?|[^\W\d]+)\.?[-/. ]'?(\d\d?|[^\W\d]+)\.?")
_RUN_TOGETHER = re.compile(r"([0-3]?\d)([0-3]\d)((?:19|20)\d\d)")
# The rest of a column may be totals, notes and gaps.
_MOST = 0.8
_LONGEST_STEP_IN_MONTHS = 3


@dataclass(frozen=True)
class Dates:
    """Days (NaT where a cell has none), or plain period numbers (NaN there)."""

    values: Days | NDArray[np.float64]
    notes: tuple[Message, ...] = ()


def read_dates(cells: Cells, order: str | None, heading: str = "") -> Dates:
    """`cells` as days. A time and its zone are dropped, so the day stays as it was written."""
    if all_match(_ISO_DATE, cells):
        with suppress(ValueError):
            return Dates(cells.astype("S10").astype("datetime64[D]"))
    texts = [text_of(cell) for cell in cells]
    if ":" in texts[len(texts) // 2]:
        texts = [text[: time.start()] if (time := _ends(text)) else text for text in texts]
    codes, distinct = pd.factorize(np.array(texts, dtype=object))
    span = "W" if says(heading, "week") else "Q" if says(heading, "quarter") else ""
    spelt = [_spelt_out(text, span) for text in distinct]
    if span != "W":  # 12/21 may be the twelfth week
        spelt = spell_out_short_dates(spelt)
    try:
        dates = _read_distinct(spelt, order)
    except UnclearError as unclear:
        unclear.cell = cells[np.argmax(codes == spelt.index(unclear.cell))]
        raise
    check_half_converted(cells, dates.values[codes])
    return Dates(dates.values[codes], dates.notes)


def _ends(text: str) -> re.Match[str] | None:
    """The time of day in `text`, if no part of the date comes after it."""
    time = TIME.search(text)
    return (
        time if time and (time.end() == len(text) or text.count(":") > time[0].count(":")) else None
    )


def _spelt_out(text: str, span: str) -> str:
    """Under the heading Week, 2024-03 is not March. And Week 3 is the period 3."""
    if span and (found := _YEAR_AND_COUNT.fullmatch(text)):
        return f"{found[1] or found[4]} {span}{found[2] or found[3]}"
    found = _NAMED_PERIOD.fullmatch(text)
    return found[2] if found and (is_word(found[1], "when") or found[1] in "PW") else text


def _read_distinct(texts: list[str], order: str | None) -> Dates:
    bare = np.array([_BARE.fullmatch(text) is not None for text in texts])
    written = [None if skip else written_date(text) for text, skip in zip(texts, bare, strict=True)]
    counted = _from_numbers([text for text, keep in zip(texts, bare, strict=True) if keep])
    if counted.values.dtype.kind == "f" and bare.sum() > sum(map(bool, written)):
        periods = np.full(len(texts), np.nan)
        periods[bare] = counted.values
        return Dates(periods, counted.notes)
    dates = _from_written(texts, written, order)
    # Some cells of a column may have lost their date format; a lone year is a heading.
    are_serials = any(map(TableDates.serial_numbers.made, counted.notes))
    if counted.values.dtype.kind == "M" and (not any(written) or are_serials):
        dates.values[bare] = counted.values
        return Dates(dates.values, dates.notes + counted.notes)
    return dates


def _days(dates: Sequence[dt.date | None]) -> Days:
    return np.array([date.isoformat() if date else "NaT" for date in dates], "datetime64[D]")


def _from_numbers(texts: list[str]) -> Dates:
    """Dates that look like numbers: 20240131, 202401, 2024, 01.2024, serials, Unix times."""
    numbers = np.array([float(text.replace(",", ".")) for text in texts])
    if not texts:
        return Dates(numbers)
    if all(len(text) in (12, 14) and text[:2] in ("19", "20") for text in texts):
        return _from_numbers([text[:8] for text in texts])  # with the time of day
    whole = numbers == np.floor(numbers)
    if all(re.fullmatch(r"\d{4}(\d\d){0,2}|\d\d?\.\d{4}|\d{4}\.\d\d", text) for text in texts):
        written = [written_date(text) for text in texts]
        if sum(map(bool, written)) < len(texts) and {len(text) for text in texts} == {6}:
            written = [written_date(f"{text[:4]}W{text[4:]}") for text in texts]
        if sum(map(bool, written)) >= 0.9 * len(texts):
            return _from_written(texts, written, None)
    usual = np.median(numbers)
    if _EXCEL_SERIALS[0] < usual < _EXCEL_SERIALS[1]:
        days = _EXCEL_EPOCH + np.minimum(numbers, 1e6).astype("timedelta64[D]")
        days[(numbers < _EXCEL_SERIALS[0]) | (numbers > _EXCEL_SERIALS[1])] = "NaT"
        return Dates(days, (TableDates.serial_numbers(),))
    for per_second in (1, 1000):
        if numbers.min() > 1e8 * per_second and numbers.max() < 4e9 * per_second:
            days = (numbers // (86_400 * per_second)).astype(np.int64).astype("datetime64[D]")
            return Dates(days, (TableDates.unix_times(),))
    periods = np.where(whole & (numbers < _EXCEL_SERIALS[0]), numbers, np.nan)
    return Dates(periods, (TableDates.numbered_periods(),))


def _from_written(texts: list[str], written: list[WrittenDate | None], order: str | None) -> Dates:
    days = {
        name: _days([date.readings[index] if date else None for date in written])
        for index, name in enumerate(ORDERS)
    }
    spans = {date.span for date in written if date}
    if len(spans) > 1 and spans != {"day", "week"}:
        # Among days, "March 2024" heads a section; among months, "2024 Q1" is their average.
        finest = next(span for span in _SPANS if span in spans)
        coarser = np.array([date is not None and date.span != finest for date in written])
        if coarser.sum() < sum(map(bool, written)) / 2:
            spans = {finest}
            for reading in days.values():
                reading[coarser] = "NaT"
    notes = tuple(
        TableDates.weeks() if span == "week" else TableDates.longer_periods(period=span)
        for span in _SPANS[1:]
        if span in spans
    )
    open_cells = [i for i, date in enumerate(written) if date and len(set(date.readings)) > 1]
    if not open_cells:
        if spans == {"month"}:
            _check_years(
                [text for text, date in zip(texts, written, strict=True) if date], days[ORDERS[0]]
            )
        return Dates(days[ORDERS[0]], notes)
    open_texts = [texts[index] for index in open_cells]
    if order:
        check_order(order, open_texts, days[order][open_cells])
        return Dates(days[order], notes)
    order = settle_order(open_texts, {name: days[name][open_cells] for name in ORDERS})
    note = TableDates.order(order=order, text=open_texts[0], day=days[order][open_cells[0]])
    return Dates(days[order], (*notes, note))


def _check_years(texts: list[str], days: Days) -> None:
    """Jan 24, Feb 24 are months, but Jan 24, Jan 25 are days with no year. One alone may be."""
    steps = np.diff(np.unique(days[~np.isnat(days)])).astype(int)
    are_days = np.median(steps) > 360 if steps.size else nearest_day(texts[0], dt.date.today())
    if are_days and not re.search(r"\d{4}", texts[0]):
        raise UnclearError(texts[0], f"{texts[0]} has no year", "Write the dates with their years.")


def spell_out_short_dates(texts: Sequence[str]) -> list[str]:
    """Dates too short to tell alone, such as 01/21 and 21-Jan, spelt out from their column.

    `texts` are its distinct cells, in the file's order. Other forms stay as they are.
    """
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
