"""Starting up: what is imported, and what is said."""

import os
import subprocess
import sys
from contextlib import contextmanager

import pytest
from support import REFERENCE

from forebuy.cli.main import COMMANDS
from forebuy.store.examples import example_folder

SCRIPT = """
import sys
from forebuy.cli.main import main
for arguments in {runs!r}:
    try:
        main(arguments)
    except SystemExit as stop:
        assert not stop.code, arguments
print("\\nloaded:", *[name for name in {heavy!r} if name in sys.modules])
"""


def loaded_by(runs, heavy):
    command = [sys.executable, "-c", SCRIPT.format(runs=runs, heavy=heavy)]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return output.rpartition("loaded:")[2].split()


@pytest.mark.slow
def test_help_and_init_import_nothing_heavy(tmp_path):
    helps = [["--help"], ["--version"], *([name, "--help"] for name in COMMANDS)]
    runs = [*helps, ["init", str(tmp_path)]]
    assert loaded_by(runs, ["numpy", "numba", "pandas", "forebuy.model", "typer"]) == ["typer"]


@pytest.mark.slow
def test_planning_the_example_imports_only_what_it_needs():
    runs = [["plan", str(example_folder("oil") / "scenario.toml")]]
    heavy = ["numba", "scipy.stats", "scipy.optimize", "statsmodels", "plotly", "dask"]
    assert loaded_by(runs, heavy) == ["numba"]


@pytest.mark.slow
def test_a_console_that_cannot_show_a_letter_still_gets_the_output(tmp_path):
    command = [sys.executable, "-m", "forebuy", "init", str(tmp_path / "café")]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    assert b"caf\\xe9" in subprocess.check_output(command, env=environment)


def test_compiling_is_announced_on_stderr_only(cli, monkeypatch):
    @contextmanager
    def always_compiles(callback):
        callback()
        yield

    monkeypatch.setattr("forebuy.solver.on_compile", always_compiles)
    run = cli("plan", REFERENCE / "core-base.toml", "--json")
    assert run.err.count("Compiling") == 1
    assert "spot_order" in run.json


@pytest.mark.parametrize("arguments", [["plan"], ["plna"], ["plan", "x", "--cost", "4,1"]])
def test_a_wrong_command_line_exits_2(cli, arguments):
    run = cli(*arguments)
    assert (run.code, run.out) == (2, "")


@pytest.mark.slow
def test_a_catalogue_with_no_sales_does_not_import_their_fit(tmp_path):
    (tmp_path / "items.csv").write_text("item,horizon\nA,1\n")
    files = [example_folder("oil") / "scenario.toml", tmp_path / "items.csv"]
    runs = [["catalogue", *map(str, files), "--out", str(tmp_path / "plans.csv")]]
    assert loaded_by(runs, ["numba", "forebuy.fit.demand"]) == ["numba"]
