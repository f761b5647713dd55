"""`forebuy compare`."""

from typing import Annotated

import typer

from forebuy.cli.options import AsJson, Report, ScenarioPath, Tolerance
from forebuy.cli.output import show, studying
from forebuy.cli.report import check_report, report_to
from forebuy.tolerance import DEFAULT_TOLERANCE


def run(
    scenario: ScenarioPath,
    static_price: Annotated[
        float | None, typer.Option(help="Use this static price, not the best one.")
    ] = None,
    markup: Annotated[
        float | None, typer.Option(help="Use this markup (0.3 for 30%), not the best one.")
    ] = None,
    margin: Annotated[
        float | None, typer.Option(help="Use this margin a unit, not the best one.")
    ] = None,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    report: Report = None,
    as_json: AsJson = False,
) -> None:
    """What flexible pricing and a second channel are worth."""
    from forebuy.cli.loading import load_checked
    from forebuy.studies.compare import compare

    loaded = load_checked(scenario)
    check_report(report, loaded.inputs)
    with studying("Comparing", scenario, "static_price", "markup", "margin") as progress:
        result = compare(
            loaded,
            static_price=static_price,
            markup=markup,
            margin=margin,
            tolerance=tolerance,
            progress=progress,
        )
    show(result, as_json)
    report_to(report, result)
