"""`forebuy plan`."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from forebuy.cli.flags import flag
from forebuy.cli.options import AsJson, Report, Tolerance
from forebuy.cli.output import placing_errors, show, tell
from forebuy.cli.report import check_report, report_to
from forebuy.errors import InputError
from forebuy.tolerance import DEFAULT_TOLERANCE


def run(
    file: Annotated[
        Path, typer.Argument(metavar="SCENARIO", help="A scenario file, or a saved policy.")
    ],
    inventory: Annotated[
        float | None, typer.Option(help="The stock in hand; negative for a backlog.")
    ] = None,
    cost: Annotated[float | None, typer.Option(help="The spot cost.")] = None,
    on_order: Annotated[
        str | None,
        typer.Option(metavar="A,B,...", help="Open orders: what arrives in 1, 2, ... periods."),
    ] = None,
    last_price: Annotated[float | None, typer.Option(help="The price charged until now.")] = None,
    date: Annotated[
        str | None,
        typer.Option("--date", metavar="DATE", help="The date of period 0, like 2026-01-31."),
    ] = None,
    period: Annotated[int, typer.Option(help="The period to advise on; 0 is today.")] = 0,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    save: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Store the policy, to answer later without solving."),
    ] = None,
    report: Report = None,
    as_json: AsJson = False,
) -> None:
    """How much to buy now, how much to pre-order and what to charge."""
    from forebuy.cli.loading import load_checked
    from forebuy.scenario import Scenario, load_scenario
    from forebuy.store.policy import SavedPolicy, check_policy_output, is_saved_policy
    from forebuy.studies.plan import plan

    now = _checked_state(inventory=inventory, cost=cost, date=date, price=last_price)
    due = None if on_order is None else _open_orders(on_order)
    source = SavedPolicy.read(file) if is_saved_policy(file) else load_checked(file, now)
    if date and isinstance(source, SavedPolicy):
        remedy = "Plan from the scenario, or ask for a later period with --period."
        raise InputError("a saved policy keeps the date that it was solved for", remedy, "--date")
    inputs = source.inputs if isinstance(source, Scenario) else (file,)
    check_report(report, inputs, save)
    if save:
        check_policy_output(save, inputs)
    given = [] if due is None else ["now.on_order"]
    with placing_errors(file, "period", "tolerance", *given):
        advice = plan(
            source, inventory, cost, period, tolerance, on_order=due, last_price=last_price
        )
    if save:
        kept = advice
        if period and advice.was_solved:
            # A saved policy takes its state for today's, so it must not keep a later period's.
            with suppress(InputError):  # The scenario may leave today's cost to --cost.
                kept = plan(
                    load_scenario(file, {"now.date": date} if date else {}), tolerance=tolerance
                )
        SavedPolicy(kept.policy, kept.cost_reason, kept.fit_warnings).write(save, inputs)
        tell(f"Saved the policy to {save}")
    show(advice, as_json)
    report_to(report, advice)


def _open_orders(text: str) -> list[float]:
    parts = [part.strip() for part in text.split(",")] if text.strip() else []
    if re.search(r",0\d", text) or not all(re.fullmatch(r"-?\d+(\.\d+)?", p) for p in parts):
        remedy = "Write numbers like 1234.5, with commas only between them: 0,500,0,250."
        raise InputError(f"{text[:60]!r} is not a list of quantities", remedy, "--on-order")
    return [float(part) for part in parts]


def _checked_state(**given: Any) -> dict[str, Any]:
    """The options as scenario keys. A bad value is blamed on its option, not on the file."""
    from forebuy.model import Now

    state = {key: value for key, value in given.items() if value is not None}
    try:
        Now(**state)
    except InputError as error:
        raise error.but(key=flag("last_price" if error.key == "price" else error.key)) from None
    return {f"now.{key}": value for key, value in state.items()}
