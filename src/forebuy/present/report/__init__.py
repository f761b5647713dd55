"""A result as one self-contained HTML page."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, cast

from forebuy.errors import InputError
from forebuy.present.charts import charts
from forebuy.present.report.page import Section, page_html
from forebuy.present.report.plan import plan_sections
from forebuy.store.atomic import check_output, write_atomically
from forebuy.studies.plan import Plan
from forebuy.summary import Progress, Result

if TYPE_CHECKING:
    from forebuy.orders.result import OrderList


def report_html(result: Result, progress: Progress | None = None) -> str:
    """The report of `result`. A plan's runs further studies, which call `progress`."""
    if isinstance(result, Plan):
        return page_html(plan_sections(result, progress))
    # By name, so that a plan's report does not import the order list.
    if type(result).__name__ == "OrderList":
        from forebuy.present.report.orders import order_sections

        return page_html(order_sections(cast("OrderList", result)))
    drawn = list(charts(result).values())
    return page_html([Section(result.summary(), drawn)])


def write_report(
    result: Result, path: str | os.PathLike[str], *, progress: Progress | None = None
) -> None:
    """Write the report of `result` to the HTML file `path`."""
    check_report_path(Path(path))
    write_atomically(Path(path), report_html(result, progress))


def check_report_path(path: Path) -> None:
    """Refuse a place that cannot be written, or the name of a scenario, a table or a PDF."""
    check_output(path)
    if path.suffix.lower() not in ("", ".html", ".htm"):
        remedy = "End its name with .html. For a PDF, print the page from a browser."
        raise InputError("a report is an HTML page", remedy, file=str(path))
