"""A scenario's [demand] table with a `history` key: read the sales and fit them."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.files.remarks import named_in, remarks_under, settings_under
from forebuy.files.sales import SalesColumns, SalesRows, read_sales, read_sales_by_item
from forebuy.files.tables import ReadOptions
from forebuy.fit.demand import DemandFit
from forebuy.fit.demand.fitting import fit_series, series_of
from forebuy.fit.demand.history.coverage import CoarseSalesError, Records
from forebuy.fit.demand.history.events import Event
from forebuy.fit.demand.options import DemandOptions
from forebuy.fit.demand.priors import NO_PRIORS, Priors
from forebuy.fit.demand.series import Series
from forebuy.messages import Mention, Text, reworded, setting
from forebuy.messages.scenario import ScenarioHistory
from forebuy.model import Period
from forebuy.model.base import PerPeriod, nearest_key_remedy
from forebuy.model.demand import DEMAND_CURVES
from forebuy.periods import DAYS_IN
from forebuy.scenario.fits import OpenFile, read_options, row_conditions
from forebuy.scenario.keys import demand_history_keys, part_of
from forebuy.scenario.series import Reading, read_series


def demand_from_rows(
    table: Mapping[str, Any],
    rows: SalesRows,
    open_file: OpenFile,
    period: Period | None,
    horizon: Any,
    costs: pd.Series | None,
    planned: PerPeriod | None = None,
    priors: Priors = NO_PRIORS,
) -> DemandFit:
    """The fit that `table` asks for. Sales that support no curve are an error unless it allows."""
    _options(table)
    prices, notes, warnings = None, rows.notes, rows.warnings
    if reading := listed_prices(table, open_file):
        prices, warnings = reading.values, (*warnings, *reading.warnings)
        notes += (ScenarioHistory.prices(column=reading.column, file=reading.file),)
    try:
        series = _series_by_period_or_longer(table, rows, period, costs, prices)
        if period and (own := series.history.calendar.period) and own != period:
            notes += (ScenarioHistory.sales_spread(own=own, period=period),)
            planned = planned if isinstance(planned, float) else None
            if isinstance(horizon, int):
                horizon = math.ceil(horizon * DAYS_IN[period] / DAYS_IN[own]) + 2
        fit = fit_series(series, horizon, priors, np.nan if planned is None else planned)
    except InputError as error:
        if not error.key:
            raise error.in_file(rows.name) from None
        key = error.key if error.key in ("period", "horizon") else f"demand.{error.key}"
        raise InputError(error.cause, error.remedy, key) from None
    if fit.no_curve and table.get("no_curve", "fixed" if fit.is_thin else "stop") == "stop":
        raise InputError(
            Text(f"the sales in {table['history']} give no demand curve. ", fit.no_curve),
            Text("To plan purchases at a fixed price, use ", setting("demand.curve", "fixed"), "."),
            "demand.history",
        )
    return replace(fit, notes=(*notes, *fit.notes), warnings=(*fit.warnings, *warnings))


def _series_by_period_or_longer(
    table: Mapping[str, Any],
    rows: SalesRows,
    period: Period | None,
    costs: pd.Series | None,
    prices: pd.Series | None,
) -> Series:
    """Coarser totals keep their own period, unless the table has values for the plan's."""
    try:
        return series_from_rows(table, rows, period, costs, prices)
    except CoarseSalesError:
        options = _options(table)
        is_listed = any(isinstance(each, tuple) for each in options.controls.values())
        if is_listed or options.noise or options.relative_noise:
            raise
    return series_from_rows(table, rows, None, costs, prices)


def listed_prices(table: Mapping[str, Any], open_file: OpenFile) -> Reading | None:
    """The prices that `table` names apart from the sales, if it does."""
    if "price_history" not in table:
        return None
    source = open_file(table["price_history"])
    sheet = _name(table, "price_sheet")
    try:
        return read_series(source, _name(table, "price_column"), ReadOptions(sheet))
    except InputError as error:
        raise error.but(remedy=reworded(error.remedy, _as_price_key)) from None


def series_from_rows(
    table: Mapping[str, Any],
    rows: SalesRows,
    period: Period | None,
    costs: pd.Series | None = None,
    prices: pd.Series | None = None,
    has_stock: bool | None = None,
    events: tuple[Event, ...] = (),
) -> Series:
    """The rows by period, with the choices in `table` and a control for each of their columns."""
    options = _options(table)
    controls = {
        column: options.controls[name] for name, each in rows.controls.items() for column in each
    }
    chosen = options.replace(controls=controls) if controls else options
    records = Records(spacing=rows.spacing, has_stock=has_stock, events=events)
    return series_of(rows.frame, period, chosen, costs, prices, rows.until, records)


def sales_rows(table: Mapping[str, Any], open_file: OpenFile) -> SalesRows:
    """The rows of the item that `table` names."""
    columns, reading = _columns(table), read_options("demand", table)
    source, item = open_file(table["history"]), _name(table, "item")
    with settings_under("demand"):
        item = None if item is None else str(item).strip()
        rows = read_sales(source, columns, reading, item, row_conditions("demand", table))
    return remarks_under("demand", rows)


def sales_by_item(table: Mapping[str, Any], open_file: OpenFile) -> dict[str, SalesRows]:
    """The rows of every item in the history, whatever item `table` names."""
    columns, reading = _columns(table), read_options("demand", table)
    with settings_under("demand"):
        source, where = open_file(table["history"]), row_conditions("demand", table)
        found = read_sales_by_item(source, columns, reading, where)
    return {item: remarks_under("demand", rows) for item, rows in found.items()}


def _as_price_key(mention: Mention) -> str | Mention:
    if mention.name in ("column", "sheet"):
        return mention._replace(name=f"demand.price_{mention.name}")
    return "a change to the file"


def _options(table: Mapping[str, Any]) -> DemandOptions:
    known = demand_history_keys()
    for key in table:
        if key not in known:
            if any(key in curve.model_fields for curve in DEMAND_CURVES.values()):
                remedy = "Remove it, or remove the history and state the whole curve."
                raise InputError("the history is there to fit this", remedy, f"demand.{key}")
            remedy = nearest_key_remedy(key, list(known))
            raise InputError("unknown key", remedy, f"demand.{key}")
    if table.get("no_curve", "stop") not in ("stop", "fixed"):
        cause = f"{repr(table['no_curve'])[:40]} is not allowed here"
        raise InputError(cause, 'Give "stop" or "fixed".', "demand.no_curve")
    return part_of(DemandOptions, "demand", table)


def _columns(table: Mapping[str, Any]) -> SalesColumns:
    has_prices = "price_history" not in table
    return SalesColumns(
        quantity=_name(table, "quantity_column"),
        price=_name(table, "price_column") if has_prices else None,
        revenue=_name(table, "revenue_column"),
        item=_name(table, "item_column"),
        controls=tuple(_options(table).controls),
        has_prices=has_prices,
        stock=_name(table, "stock_column"),
        stockout=_name(table, "stockout_column"),
        shop=_name(table, "shop_column"),
    )


def _name(table: Mapping[str, Any], key: str) -> str | int | None:
    return named_in("demand", table, key)
