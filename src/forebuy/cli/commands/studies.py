"""The commands that study a scenario, and the one that reproduces the paper."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

import forebuy
from forebuy.cli.checks import check_report, load_checked, placing_errors
from forebuy.cli.options import AsJson, Report, ScenarioPath, Seed, Tolerance, file_option, option
from forebuy.cli.output import progress_bar, report_to, show, tell, tell_warnings
from forebuy.errors import InputError
from forebuy.store.atomic import check_output
from forebuy.summary import Progress
from forebuy.tolerance import DEFAULT_TOLERANCE

_AGAINST = (
    "Also run this policy on the same draws: spot-only, preorder-only, static-price, markup, "
    "margin, or the best policy of another scenario file. It may be repeated."
)
_VARY = "A key and its values, as KEY=A,B,C or KEY=FROM:TO:STEP. Give it twice for two keys."


def compare(
    scenario: ScenarioPath,
    static_price: Annotated[
        float | None, option("Use this static price, not the best one.")
    ] = None,
    markup: Annotated[
        float | None, option("Use this markup (0.3 for 30%), not the best one.")
    ] = None,
    margin: Annotated[float | None, option("Use this margin a unit, not the best one.")] = None,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    report: Report = None,
    as_json: AsJson = False,
) -> None:
    """What flexible pricing and a second channel are worth."""
    loaded = load_checked(scenario)
    check_report(report, loaded.inputs)
    rules = {"static_price": static_price, "markup": markup, "margin": margin}
    with _studying("Comparing", scenario, *rules) as progress:
        result = forebuy.compare(loaded, **rules, tolerance=tolerance, progress=progress)
    show(result, as_json, report)


def simulate(
    scenario: ScenarioPath,
    against: Annotated[list[str] | None, option(_AGAINST, "POLICY")] = None,
    paths: Annotated[int, option("How many futures to draw.")] = 10_000,
    periods: Annotated[
        int | None, option("How many periods of an endless horizon to simulate.")
    ] = None,
    seed: Seed = 0,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    report: Report = None,
    as_json: AsJson = False,
) -> None:
    """Run the plan through random futures: the spread of profit, and the risk."""
    loaded = load_checked(scenario)
    rivals = {
        name: forebuy.load_scenario(name) if Path(name).suffix else name for name in against or ()
    }
    others = [path for rival in rivals.values() for path in getattr(rival, "inputs", ())]
    check_report(report, [*loaded.inputs, *others])
    draws: dict[str, Any] = {"paths": paths, "periods": periods, "seed": seed}
    with _studying("Simulating", scenario, "against", *draws) as progress:
        result = forebuy.simulate(loaded, rivals, **draws, tolerance=tolerance, progress=progress)
    show(result, as_json, report)


def sweep(
    scenario: ScenarioPath,
    vary: Annotated[list[str], option(_VARY, "KEY=VALUES")],
    as_csv: Annotated[bool, option("Print CSV and nothing else.", flag="--csv")] = False,
    out: Annotated[Path | None, file_option("Also write a .csv, .xlsx or .parquet file.")] = None,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    report: Report = None,
    as_json: AsJson = False,
) -> None:
    """How profit and today's decisions change with one or two of the scenario's numbers."""
    from forebuy.documents.tables import check_table_output, csv_text, write_table
    from forebuy.studies.sweep.values import parse_variations

    if as_csv and as_json:
        raise InputError("--csv and --json both print", "Keep one, or write the table with --out.")
    values = parse_variations(vary)
    loaded = load_checked(scenario)
    check_report(report, loaded.inputs, out)
    if out:
        check_table_output(out, loaded.inputs)
    with _studying("Sweeping", scenario, "vary") as progress:
        result = forebuy.sweep(loaded, values, tolerance=tolerance, progress=progress)
    if out:
        write_table(result.frame, out, loaded.inputs)
    report_to(report, result)
    if as_csv:
        tell_warnings(result)
        print(csv_text(result.frame), end="")
    else:
        show(result, as_json)


def contract(
    scenario: ScenarioPath,
    quantity: Annotated[
        float | None, option("The delivery each period, in place of the scenario's.")
    ] = None,
    unit_cost: Annotated[
        float | None, option("The price a unit, in place of the scenario's.")
    ] = None,
    max_quantity: Annotated[
        float | None, option("The largest delivery that a best schedule may have.")
    ] = None,
    caution: Annotated[
        float | None, option("From 0 to 1: the weight of the worst 5% of futures against the mean.")
    ] = None,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    report: Report = None,
    as_json: AsJson = False,
) -> None:
    """How much to fix at quotes or offered prices, and what a supply contract is worth."""
    loaded = load_checked(scenario)
    check_report(report, loaded.inputs)
    terms = {"quantity": quantity, "unit_cost": unit_cost}
    aims = {"max_quantity": max_quantity, "caution": caution}
    given = [f"contract.{key}" for key, value in terms.items() if value is not None]
    with _studying("Searching", scenario, *given, *aims) as progress:
        result = forebuy.contract(loaded, **terms, **aims, tolerance=tolerance, progress=progress)
        result.cover  # noqa: B018 - worked out here, so that its errors are placed too
    show(result, as_json, report)


def paper(
    folder: Annotated[Path, typer.Argument(help="Where the tables and charts go.")] = Path("paper"),
    as_json: AsJson = False,
) -> None:
    """Reproduce the tables and figures of the paper that Forebuy is built on."""
    from forebuy.studies.paper import reproduce_paper
    from forebuy.studies.paper.result import make_folder

    page = folder / "paper.html"
    make_folder(folder)
    check_output(page)
    with progress_bar("Reproducing the paper") as progress:
        result = reproduce_paper(progress=progress)
    result.write_tables(folder)
    forebuy.write_report(result, page)
    show(result, as_json)
    tell(f"Wrote {len(result.tables)} CSV tables to {folder}, and the charts to {page}.")


@contextmanager
def _studying(label: str, file: Path, *options: str) -> Iterator[Progress]:
    """A study of the scenario in `file`, with its `progress_bar` and its errors placed."""
    with placing_errors(file, *options, "tolerance"), progress_bar(label) as progress:
        yield progress
