"""What a command checks before its work, and what it blames for bad input."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import forebuy
from forebuy.cli.flags import flag
from forebuy.cli.output import tell
from forebuy.errors import InputError
from forebuy.messages import Text
from forebuy.store.atomic import check_output


def load_checked(file: Path, changes: Mapping[str, Any] | None = None) -> "forebuy.Scenario":
    """The scenario, once its likely slips are told."""
    scenario = forebuy.load_scenario(file, changes)
    tell_slips(scenario.slips)
    return scenario


def tell_slips(slips: Iterable[str]) -> None:
    """A likely slip of unit is told at once, as the solve may be long or refused."""
    for slip in slips:
        tell(Text("Check the units: ", slip))


def check_report(
    path: Path | None, inputs: Iterable[Path | None], other_output: Path | None = None
) -> None:
    """Refuse a report that has nowhere to go, or would replace one of the command's files."""
    if path is None:
        return
    from forebuy.present.report import check_report_path

    check_output(path, filter(None, inputs))
    check_distinct(path, [other_output])
    check_report_path(path)


def check_distinct(path: Path, outputs: Iterable[Path | None]) -> None:
    """Refuse a `path` that is also one of the other `outputs`."""
    if any(each and each.resolve() == path.resolve() for each in outputs):
        raise InputError("another option writes this file", "Give two names.", file=str(path))


@contextmanager
def placing_errors(file: Path | str, *options: str) -> Iterator[None]:
    """Blame bad input on the option that it names, or else on `file`.

    `options` are the keys that options set: "contract.unit_cost" stands for --unit-cost.
    """
    try:
        yield
    except InputError as error:
        if error.key in options and not error.file:
            raise error.but(key=flag(error.key)) from None
        raise error.in_file(file) from None


def read_choices(pairs: list[str] | None) -> dict[str, str]:
    """The values of `--read KEY=VALUE`, by key."""
    choices = {}
    for pair in pairs or ():
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"{pair[:60]!r} has no =", "Write stock.on_hand_column=Qty.", "read")
        choices[key.strip()] = value.strip()
    return choices
