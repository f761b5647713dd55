"""`forebuy paper`."""

from pathlib import Path
from typing import Annotated

import typer

from forebuy.cli.options import AsJson
from forebuy.cli.output import progress_bar, show, tell


def run(
    folder: Annotated[Path, typer.Argument(help="Where the tables and charts go.")] = Path("paper"),
    as_json: AsJson = False,
) -> None:
    """Reproduce the tables and figures of the paper that Forebuy is built on."""
    from forebuy.present.report import write_report
    from forebuy.store.atomic import check_output
    from forebuy.studies.paper import reproduce_paper
    from forebuy.studies.paper.result import make_folder

    page = folder / "paper.html"
    make_folder(folder)
    check_output(page)
    with progress_bar("Reproducing the paper") as progress:
        result = reproduce_paper(progress=progress)
    result.write_tables(folder)
    write_report(result, page)
    show(result, as_json)
    tell(f"Wrote {len(result.tables)} CSV tables to {folder}, and the charts to {page}.")
