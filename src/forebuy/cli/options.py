"""Arguments and options that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

ScenarioPath = Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario file (TOML).")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Report = Annotated[
    Path | None, typer.Option("--report", metavar="FILE", help="Also write an HTML report.")
]
Tolerance = Annotated[float, typer.Option(help="The error allowed, as a share of the profit.")]
Seed = Annotated[int, typer.Option(min=0, help="The same seed gives the same random draws.")]
WorkerCount = Annotated[
    int | None, typer.Option(metavar="N", help="Processes here. By default, one a core.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Plan on this Dask cluster instead.")
]
