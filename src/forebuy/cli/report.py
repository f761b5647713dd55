"""The `--report` option: checked before a command's work, and written after it."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from forebuy.cli.output import progress_bar, tell
from forebuy.errors import InputError
from forebuy.store.atomic import check_output
from forebuy.summary import Result


def check_report(
    path: Path | None, inputs: Iterable[Path | None], other_output: Path | None = None
) -> None:
    """Refuse a report that has nowhere to go, or would replace one of the command's files."""
    if path is None:
        return
    from forebuy.present.report import check_report_path

    check_output(path, filter(None, inputs))
    if other_output and other_output.resolve() == path.resolve():
        raise InputError("another option writes this file", "Give two names.", file=str(path))
    check_report_path(path)


def report_to(path: Path | None, result: Result) -> None:
    """Write the report if one is wanted, and say where it is."""
    if path is None:
        return
    from forebuy.present.report import write_report

    with progress_bar("Writing the report") as progress:
        write_report(result, path, progress=progress)
    tell(f"Wrote the report to {path.absolute()}")
