"""Reading a command's scenario."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from forebuy.cli.output import tell
from forebuy.messages import Text
from forebuy.scenario import Scenario, load_scenario


def load_checked(file: Path, changes: Mapping[str, Any] | None = None) -> Scenario:
    """The scenario. A likely slip of unit is told at once, as the solve may be long or refused."""
    scenario = load_scenario(file, changes)
    for slip in scenario.slips:
        tell(Text("Check the units: ", slip))
    return scenario
