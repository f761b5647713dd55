"""`forebuy simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from forebuy.cli.options import AsJson, Report, ScenarioPath, Seed, Tolerance
from forebuy.cli.output import show, studying
from forebuy.cli.report import check_report, report_to
from forebuy.tolerance import DEFAULT_TOLERANCE

_AGAINST = (
    "Also run this policy on the same draws: spot-only, preorder-only, static-price, markup, "
    "margin, or the best policy of another scenario file. It may be repeated."
)


def run(
    scenario: ScenarioPath,
    against: Annotated[list[str] | None, typer.Option(metavar="POLICY", help=_AGAINST)] = None,
    paths: Annotated[int, typer.Option(help="How many futures to draw.")] = 10_000,
    periods: Annotated[
        int | None, typer.Option(help="How many periods of an endless horizon to simulate.")
    ] = None,
    seed: Seed = 0,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    report: Report = None,
    as_json: AsJson = False,
) -> None:
    """Run the plan through random futures: the spread of profit, and the risk."""
    from forebuy.cli.loading import load_checked
    from forebuy.scenario import load_scenario
    from forebuy.studies.simulate import simulate

    loaded = load_checked(scenario)
    rivals = {name: load_scenario(name) if Path(name).suffix else name for name in against or ()}
    others = [path for rival in rivals.values() for path in getattr(rival, "inputs", ())]
    check_report(report, [*loaded.inputs, *others])
    with studying("Simulating", scenario, "against", "paths", "periods", "seed") as progress:
        result = simulate(
            loaded,
            rivals,
            paths=paths,
            seed=seed,
            periods=periods,
            tolerance=tolerance,
            progress=progress,
        )
    show(result, as_json)
    report_to(report, result)
