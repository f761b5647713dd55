"""Scenario files: TOML in, a checked problem out, with any histories fitted on the way."""

from forebuy.files.scenario.build import Scenario, build_scenario, load, load_scenario
from forebuy.files.scenario.fits import FitCache, with_stated_values
from forebuy.files.scenario.keys import FORMAT
from forebuy.files.scenario.syntax import parse_toml, scenario_text

__all__ = [
    "FORMAT",
    "FitCache",
    "Scenario",
    "build_scenario",
    "load",
    "load_scenario",
    "parse_toml",
    "scenario_text",
    "with_stated_values",
]
