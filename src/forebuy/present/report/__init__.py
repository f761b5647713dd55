"""A result as one self-contained HTML page."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from forebuy.files.atomic import check_output, write_atomically
from forebuy.present.charts import charts
from forebuy.present.report.page import Section, page_html
from forebuy.summary import Progress, Result

__all__ = ["report_html", "write_report"]


def report_html(result: Result, progress: Progress | None = None) -> str:
    """The report of `result`."""
    drawn = list(charts(result).values())
    return page_html([Section(result.summary(), drawn)])


def write_report(
    result: Result,
    path: str | os.PathLike[str],
    *,
    inputs: Iterable[Path] = (),
    progress: Progress | None = None,
) -> None:
    """Write the report of `result` to `path`, unless that is one of `inputs`."""
    check_output(Path(path), inputs)
    write_atomically(Path(path), report_html(result, progress))
