"""Fixtures for every test, and the collection and order of the files."""

import gc
import json
import re
from dataclasses import dataclass

import pytest

from forebuy.cli.main import main

# Parts of the longest files' names, longest first.
LONGEST = ("browser", "test_docs", "brute_force", "test_local", "test_cluster")
ALL_SLOW = re.compile(rb"^pytestmark = .*pytest\.mark\.slow", re.MULTILINE)


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What is imported stays to the end, so the garbage collector need never search it."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


def pytest_ignore_collect(collection_path, config):
    """A quick run does not import a file whose tests are all slow."""
    is_quick = config.option.markexpr == "not slow"
    if is_quick and collection_path.match("test_*.py"):
        return bool(ALL_SLOW.search(collection_path.read_bytes())) or None
    return None


def pytest_collection_modifyitems(items):
    """Long files go first and quick ones last, so that the workers finish together."""
    slow = {item.path for item in items if item.get_closest_marker("slow")}

    def place(item):
        return *(part not in item.path.name for part in LONGEST), item.path not in slow

    items.sort(key=place)


@pytest.fixture
def few_rollouts(monkeypatch):
    """For what must hold of near-best advice however well it is tuned and measured."""
    monkeypatch.setattr("forebuy.solver.heuristic.policy._MEASURED_STEPS", 8000)
    monkeypatch.setattr("forebuy.solver.heuristic.policy._ROUGH_STEPS", 2000)
    for rounds in "_ROUNDS", "_PRICING_ROUNDS":
        monkeypatch.setattr(f"forebuy.solver.heuristic.tuning.{rounds}", ((1000, 0.6), (1000, 0.3)))


@pytest.fixture
def few_paths(monkeypatch, few_rollouts):
    """For figures that must agree with each other whatever the samples' sizes."""
    sizes = {
        "studies.gain.PATHS": 500,
        "studies.contract.cover.menu.PATHS": 500,
        "studies.contract.cover.search._PATHS": 500,
        "studies.contract.cover.search._MOST_LOT_TRIALS": 4,
    }
    for name, size in sizes.items():
        monkeypatch.setattr(f"forebuy.{name}", size)


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run the command line in this process: `cli("plan", path, "--json")`."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run
