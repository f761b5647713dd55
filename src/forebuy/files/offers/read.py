"""A file of offers, read with what the other exports know."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from forebuy.files.accounts import Account
from forebuy.files.buying.cells import Cells
from forebuy.files.buying.terms import LeadRange
from forebuy.files.offers.changes import with_changes
from forebuy.files.offers.choice import Chosen, choose
from forebuy.files.offers.columns import Column, columns_of, take_columns
from forebuy.files.offers.conditions import warn_of_conditions
from forebuy.files.offers.entries import Entries
from forebuy.files.offers.offer import Buyer, Offer, Span
from forebuy.files.offers.rows import rows_of
from forebuy.files.offers.screening import screened
from forebuy.files.offers.sheet import Sheet
from forebuy.files.offers.small_print import read_small_print
from forebuy.files.offers.tax import tax_in
from forebuy.files.offers.validity import (
    Validity,
    span_of_cover,
    span_of_title,
    take_date_columns,
    validity_of,
    warn_of_other_dates,
)
from forebuy.files.offers.workbook import Sheets
from forebuy.files.tables.table import DataTable
from forebuy.messages.tables import TableCells


def read_offers(sheets: Sheets, buyer: Buyer, today: datetime.date) -> tuple[list[Offer], Account]:
    """The offers that can be used, and what became of each row. What is unclear is asked."""
    match = sheets.prices
    match.check()
    sheet = Sheet(match, rows_of(match, buyer), buyer, today)
    take_date_columns(match, today)
    match.settle("lead_time", "lead_unit", "currency", "exchange_rate")
    leads, validity = _lead_times(sheet), validity_of(sheet)
    columns = columns_of(sheet, validity.dating)
    if not columns and sheet.rows:
        match.ask("unit_cost", "has no column headed like a price, a rise or a discount")
    match.check()
    spans = _with_title(sheet, validity, columns, sheets.covers)
    is_dated = any(span.last or not span.has_begun(today) for span in spans)
    chosen = with_changes(sheet, choose(sheet, columns, is_dated), columns) if sheet.rows else []
    chosen = _less_tax(sheet, chosen, validity.spans, spans)
    match.check()
    take_columns(sheet, [each.column for each in chosen] or columns[:1])
    small_print = read_small_print(sheet)
    entries = Entries(sheet, chosen, validity._replace(spans=spans), leads, small_print).all()
    warn_of_other_dates(match, today)
    warn_of_conditions(sheet, small_print.cells)
    match.table.withdraw(TableCells.mixed_units)
    filled = [~match.table.blanks(column.name) for column in columns]
    has_figures = np.any(filled, axis=0) if filled else np.ones(len(match.table), bool)
    return screened(sheet, entries, has_figures)


def _lead_times(sheet: Sheet) -> list[LeadRange | None]:
    """One that cannot be read, such as "ex stock", is none."""
    every = Cells(sheet.match).lead_days()
    found = [every[place] for place in sheet.places]
    if name := sheet.match.column("lead_time"):
        sheet.blame(name, np.array([each is None for each in found], bool), "14 days")
    return found


def _with_title(
    sheet: Sheet, validity: Validity, columns: Sequence[Column], covers: Sequence[DataTable]
) -> list[Span]:
    """A title is often stale, so its days count only where nothing else gives any."""
    spans = validity.spans
    if any(any(column.span) for column in columns) or all(span.first for span in spans):
        return spans
    title = span_of_title(sheet, validity.dating)
    if not any(map(any, (title, *spans))):
        title = span_of_cover(sheet, validity.dating, covers)
    return [span if span.first else span.filled(title) for span in spans]


def _less_tax(
    sheet: Sheet, chosen: list[Chosen], own: list[Span], spans: list[Span]
) -> list[Chosen]:
    """The first column of prices shows it for all. An old date in the title explains no rise."""
    if not (first := next((e for e in chosen if not np.isnan(e.prices.costs).all()), None)):
        return chosen
    has_begun = np.array([span.has_begun(sheet.today) for span in spans], bool)
    is_undated = has_begun & ~np.array(list(map(any, own)), bool)
    is_explained = first.is_present or any(first.column.span) or first.column.role == "change"
    gross = 1 + tax_in(sheet, first, is_undated & (not is_explained))
    return [e._replace(prices=replace(e.prices, costs=e.prices.costs / gross)) for e in chosen]
