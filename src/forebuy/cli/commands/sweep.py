"""`forebuy sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from forebuy.cli.options import AsJson, Report, ScenarioPath, Tolerance
from forebuy.cli.output import show, studying, tell_warnings
from forebuy.cli.report import check_report, report_to
from forebuy.errors import InputError
from forebuy.tolerance import DEFAULT_TOLERANCE

_VARY = "A key and its values, as KEY=A,B,C or KEY=FROM:TO:STEP. Give it twice for two keys."


def run(
    scenario: ScenarioPath,
    vary: Annotated[list[str], typer.Option(metavar="KEY=VALUES", help=_VARY)],
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV and nothing else.")] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a .csv, .xlsx or .parquet file.")
    ] = None,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    report: Report = None,
    as_json: AsJson = False,
) -> None:
    """How profit and today's decisions change with one or two of the scenario's numbers."""
    from forebuy.cli.loading import load_checked
    from forebuy.documents.tables import check_table_output, csv_text, write_table
    from forebuy.studies.sweep import sweep
    from forebuy.studies.sweep.values import parse_variations

    if as_csv and as_json:
        raise InputError("--csv and --json both print", "Keep one, or write the table with --out.")
    values = parse_variations(vary)
    loaded = load_checked(scenario)
    check_report(report, loaded.inputs, out)
    if out:
        check_table_output(out, loaded.inputs)
    with studying("Sweeping", scenario, "vary") as progress:
        result = sweep(loaded, values, tolerance=tolerance, progress=progress)
    if out:
        write_table(result.frame, out, loaded.inputs)
    report_to(report, result)
    if as_csv:
        tell_warnings(result)
        print(csv_text(result.frame), end="")
    else:
        show(result, as_json)
