"""What the tests share: the reference cases and the public data."""

import tomllib
from pathlib import Path

import pytest

from forebuy.model import Problem

ROOT = Path(__file__).resolve().parent.parent
REFERENCE = ROOT / "tests" / "reference"


def reference_problem(name="core-base", changes=None):
    """A reference case, with values changed by dotted key."""
    problem = Problem(**tomllib.loads((REFERENCE / f"{name}.toml").read_text()))
    return problem.with_values(changes) if changes else problem


def public_data(name):
    """A real file from the data folder beside the checkout; the test skips without it."""
    return beside_checkout(f"data/{name}")


def beside_checkout(name):
    """A file that is not part of the project; the test skips without it."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"the file {name} is not beside this checkout")
    return path
