"""`forebuy fit`: what a cost history and a sales history show."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from forebuy.cli import read_options as reading
from forebuy.cli.options import AsJson, Report
from forebuy.cli.output import show, tell
from forebuy.cli.report import check_report, report_to
from forebuy.errors import InputError


def _file(help: str) -> Any:
    return typer.Option(metavar="FILE", help=help)


def _sales(help: str, metavar: str = "NAME") -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel="Reading the sales")


def _demand(help: str, *flags: str, metavar: str | None = None) -> Any:
    return typer.Option(*flags, metavar=metavar, help=help, rich_help_panel="Fitting demand")


def run(
    costs: Annotated[Path | None, _file("What you pay for a unit, by date.")] = None,
    sales: Annotated[Path | None, _file("What you sold: a row a period, or a row a sale.")] = None,
    prices: Annotated[Path | None, _file("Selling prices, if the sales have none.")] = None,
    out: Annotated[Path | None, _file("Write a scenario that `forebuy plan` can run.")] = None,
    period: Annotated[str | None, typer.Option(help="day, week, month or quarter.")] = None,
    horizon: Annotated[str | None, typer.Option(help="Periods to plan, or endless.")] = None,
    lead_time: Annotated[
        str | None, typer.Option(help='From order to delivery: periods, or like "25 days".')
    ] = None,
    fill_rate: Annotated[
        float | None, typer.Option(help="Your target for the demand met at once, like 0.98.")
    ] = None,
    service_level: Annotated[
        float | None, typer.Option(help="Or your target for the periods with no shortage.")
    ] = None,
    model: Annotated[
        str | None, typer.Option(help="The cost model: auto, random-walk or mean-reverting.")
    ] = None,
    column: reading.Column = None,
    item: reading.Item = None,
    where: reading.Where = None,
    sheet: reading.Sheet = None,
    date_column: reading.DateColumn = None,
    date_order: reading.DateOrder = None,
    decimal: reading.Decimal = None,
    encoding: reading.Encoding = None,
    item_column: reading.ItemColumn = None,
    supplier_column: reading.SupplierColumn = None,
    quantity_column: reading.QuantityColumn = None,
    price_column: Annotated[str | None, _sales("The price of one unit.")] = None,
    stock_column: Annotated[str | None, _sales('The stock that was left; "" for none.')] = None,
    stockout_column: Annotated[str | None, _sales("A mark for having run out.")] = None,
    shop_column: Annotated[str | None, _sales("The column of shops.")] = None,
    revenue_column: Annotated[str | None, _sales("The money for the whole row.")] = None,
    sales_sheet: Annotated[str | None, _sales("As --sheet.")] = None,
    sales_date_column: Annotated[str | None, _sales("As --date-column.")] = None,
    sales_date_order: Annotated[str | None, _sales("As --date-order.", "ORDER")] = None,
    sales_decimal: Annotated[str | None, _sales("As --decimal.", "MARK")] = None,
    sales_encoding: Annotated[str | None, _sales("As --encoding.")] = None,
    price_sheet: Annotated[str | None, _sales("The sheet of --prices.")] = None,
    curve: Annotated[
        str | None, _demand("auto, linear, isoelastic, exponential, logit or fixed.")
    ] = None,
    control: Annotated[
        list[str] | None,
        _demand("A column that also moves demand. Repeat for more.", metavar="NAME"),
    ] = None,
    no_trend: Annotated[bool, _demand("Fit no trend.", "--no-trend")] = False,
    no_season: Annotated[bool, _demand("Fit no season.", "--no-season")] = False,
    no_instrument: Annotated[
        bool, _demand("Do not use the cost as an instrument.", "--no-instrument")
    ] = False,
    pass_through: Annotated[
        float | None, _demand("The share of a cost rise that rivals pass on.")
    ] = None,
    empty_periods: Annotated[
        str | None, _demand("Periods without rows: auto, zero or missing.")
    ] = None,
    since: Annotated[str | None, _demand("Leave out earlier sales.", metavar="DATE")] = None,
    report: Report = None,
    as_json: AsJson = False,
) -> None:
    """Fit your cost history, your sales or both, and write a scenario to plan from."""
    from forebuy.studies.fitting.study import check_new_scenario, fit_histories

    if costs is None and sales is None:
        raise InputError("there is nothing to fit", "Give --costs FILE, --sales FILE or both.")
    check_report(report, (costs, sales, prices), out)
    if out:
        check_new_scenario(out)
    read = {
        "sheet": sheet,
        "date_column": date_column,
        "date_order": date_order,
        "decimal": decimal,
        "encoding": encoding,
    }
    sales_read = (sales_sheet, sales_date_column, sales_date_order, sales_decimal, sales_encoding)
    demand_keys: dict[str, Any] = {
        "price_column": price_column,
        "stock_column": stock_column,
        "stockout_column": stockout_column,
        "shop_column": shop_column,
        "revenue_column": revenue_column,
        # With no costs, the plain reading options can only be meant for the sales.
        **{
            key: own or (None if costs else read[key])
            for key, own in zip(read, sales_read, strict=True)
        },
        "price_sheet": price_sheet,
        "curve": curve,
        "controls": control or None,
        "trend": False if no_trend else None,
        "season": False if no_season else None,
        "instrument": False if no_instrument else None,
        "pass_through": pass_through,
        "empty_periods": empty_periods,
        "since": _number_or_text(since),
    }
    cost_keys: dict[str, Any] = {
        "column": column,
        "supplier_column": supplier_column,
        "model": model,
    }
    cost_keys |= read if costs else {}
    own = {"quantity_column": quantity_column, "item_column": item_column}
    (demand_keys if sales else cost_keys).update(own)
    timing: dict[str, Any] = {"period": period, "horizon": _number_or_text(horizon)}
    timing["lead_time"] = _number_or_text(lead_time)
    fit = fit_histories(
        costs,
        sales,
        prices,
        **timing,
        fill_rate=fill_rate,
        service_level=service_level,
        item=item,
        where=where,
        cost_keys=cost_keys,
        demand_keys=demand_keys,
    )
    if out:
        fit.save(out)
    show(fit, as_json)
    report_to(report, fit)
    if out:
        tell(f"\nWrote {out}. Put your own figures in the lines marked ASSUMED.")
        tell(f"Next: forebuy plan {out}")


def _number_or_text(text: str | None) -> int | str | None:
    return int(text) if text and re.fullmatch(r"-?[0-9]{1,18}", text) else text
