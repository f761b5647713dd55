"""`forebuy plan`."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

import forebuy
from forebuy.cli.checks import check_report, load_checked, placing_errors
from forebuy.cli.flags import flag
from forebuy.cli.options import AsJson, Report, Tolerance, file_option, option
from forebuy.cli.output import show, tell
from forebuy.errors import InputError
from forebuy.tolerance import DEFAULT_TOLERANCE


def plan(
    file: Annotated[
        Path, typer.Argument(metavar="SCENARIO", help="A scenario file, or a saved policy.")
    ],
    inventory: Annotated[float | None, option("The stock in hand; negative for a backlog.")] = None,
    cost: Annotated[float | None, option("The spot cost.")] = None,
    on_order: Annotated[
        str | None, option("Open orders: what arrives in 1, 2, ... periods.", "A,B,...")
    ] = None,
    by_age: Annotated[
        str | None, option("The stock in hand that lasts 1, 2, ... more periods.", "A,B,...")
    ] = None,
    last_price: Annotated[float | None, option("The price charged until now.")] = None,
    date: Annotated[
        str | None, option("The date of period 0, like 2026-01-31.", "DATE", flag="--date")
    ] = None,
    period: Annotated[int, option("The period to advise on; 0 is today.")] = 0,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    save: Annotated[
        Path | None, file_option("Store the policy, to answer later without solving.")
    ] = None,
    report: Report = None,
    as_json: AsJson = False,
) -> None:
    """How much to buy now, how much to pre-order and what to charge."""
    from forebuy.store.policy import SavedPolicy, check_policy_output, is_saved_policy

    due, ages = _quantities(on_order, "--on-order"), _quantities(by_age, "--by-age")
    now = _checked_state(inventory=inventory, cost=cost, date=date, price=last_price, by_age=ages)
    if inventory is not None or ages is not None:
        now = {"now.inventory": None, "now.by_age": None} | now
    source = SavedPolicy.read(file) if is_saved_policy(file) else load_checked(file, now)
    if date and isinstance(source, SavedPolicy):
        remedy = "Plan from the scenario, or ask for a later period with --period."
        raise InputError("a saved policy keeps the date that it was solved for", remedy, "--date")
    inputs = source.inputs if isinstance(source, forebuy.Scenario) else (file,)
    check_report(report, inputs, save)
    if save:
        check_policy_output(save, inputs)
    given = [] if due is None else ["now.on_order"]
    with placing_errors(file, "period", "tolerance", *given):
        state: dict[str, Any] = {"on_order": due, "last_price": last_price, "by_age": ages}
        advice = forebuy.plan(source, inventory, cost, period, tolerance, **state)
    if save:
        kept = advice
        if period and advice.was_solved:
            # A saved policy takes its state for today's, so it must not keep a later period's.
            with suppress(InputError):  # The scenario may leave today's cost to --cost.
                today = forebuy.load_scenario(file, {"now.date": date} if date else {})
                kept = forebuy.plan(today, tolerance=tolerance)
        SavedPolicy(kept.policy, kept.cost_reason, kept.fit_warnings).write(save, inputs)
        tell(f"Saved the policy to {save}")
    show(advice, as_json, report)


def _quantities(text: str | None, name: str) -> list[float] | None:
    if text is None:
        return None
    parts = [part.strip() for part in text.split(",")] if text.strip() else []
    if re.search(r",0\d", text) or not all(re.fullmatch(r"-?\d+(\.\d+)?", p) for p in parts):
        remedy = "Write numbers like 1234.5, with commas only between them: 0,500,0,250."
        raise InputError(f"{text[:60]!r} is not a list of quantities", remedy, name)
    return [float(part) for part in parts]


def _checked_state(**given: Any) -> dict[str, Any]:
    """The options as scenario keys. A bad value is blamed on its option, not on the file."""
    state = {key: value for key, value in given.items() if value is not None}
    try:
        forebuy.Now(**state)
    except InputError as error:
        raise error.but(key=flag("last_price" if error.key == "price" else error.key)) from None
    return {f"now.{key}": value for key, value in state.items()}
