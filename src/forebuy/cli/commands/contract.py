"""`forebuy contract`."""

from typing import Annotated

import typer

from forebuy.cli.options import AsJson, Report, ScenarioPath, Tolerance
from forebuy.cli.output import show, studying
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
    caution: Annotated[
        float | None,
        typer.Option(help="From 0 to 1: the weight of the worst 5% of futures against the mean."),
    ] = None,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    report: Report = None,
    as_json: AsJson = False,
) -> None:
    """How much to fix at quotes or offered prices, and what a supply contract is worth."""
    from forebuy.cli.loading import load_checked
    from forebuy.studies.contract import contract

    loaded = load_checked(scenario)
    check_report(report, loaded.inputs)
    terms = {"contract.quantity": quantity, "contract.unit_cost": unit_cost}
    given = [key for key, value in terms.items() if value is not None]
    with studying("Searching", scenario, *given, "max_quantity", "caution") as progress:
        result = contract(
            loaded,
            quantity=quantity,
            unit_cost=unit_cost,
            max_quantity=max_quantity,
            caution=caution,
            tolerance=tolerance,
            progress=progress,
        )
        result.cover  # noqa: B018 - worked out here, so that its errors are placed too
    show(result, as_json)
    report_to(report, result)
