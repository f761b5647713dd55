"""`forebuy contract`."""

from typing import Annotated

import typer

from forebuy.cli.options import AsJson, Report, ScenarioPath, Tolerance
from forebuy.cli.output import placing_errors, progress_bar, show
from forebuy.cli.report import check_report, report_to
from forebuy.tolerance import DEFAULT_TOLERANCE


def run(
    scenario: ScenarioPath,
    quantity: Annotated[
        float | None, typer.Option(help="The delivery each period, in place of the scenario's.")
    ] = None,
    unit_cost: Annotated[
        float | None, typer.Option(help="The price a unit, in place of the scenario's.")
    ] = None,
    max_quantity: Annotated[
        float | None, typer.Option(help="The largest delivery that a best schedule may have.")
    ] = None,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    report: Report = None,
    as_json: AsJson = False,
) -> None:
    """What a supply contract is worth, its break-even price and the best deliveries."""
    from forebuy.files.scenario import load_scenario
    from forebuy.studies.contract import contract

    loaded = load_scenario(scenario)
    check_report(report, loaded.inputs)
    terms = {"contract.quantity": quantity, "contract.unit_cost": unit_cost}
    given = [key for key, value in terms.items() if value is not None]
    with (
        placing_errors(scenario, *given, "max_quantity", "tolerance"),
        progress_bar("Searching") as progress,
    ):
        result = contract(
            loaded,
            quantity=quantity,
            unit_cost=unit_cost,
            max_quantity=max_quantity,
            tolerance=tolerance,
            progress=progress,
        )
    show(result, as_json)
    report_to(report, result)
