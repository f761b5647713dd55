"""Scenario files: TOML in, a checked problem out, with any histories fitted on the way."""

from forebuy.files.toml import parse_toml, scenario_text
from forebuy.scenario.build import Scenario, build_scenario, load, load_scenario
from forebuy.scenario.fits import FitCache, with_stated_values
from forebuy.scenario.keys import FORMAT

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
