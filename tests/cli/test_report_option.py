"""`--report` says where it wrote, and harms no other file."""

import pytest
from reports import FILE, text_of, write_awkward_scenario
from support import REFERENCE, reference_problem

import forebuy
from forebuy.errors import InputError

COMMANDS = [
    ["plan", "scenario.toml"],
    ["compare", "scenario.toml"],
    ["simulate", "scenario.toml"],
    ["sweep", "scenario.toml", "--vary", "now.cost=3,4"],
    ["contract", "scenario.toml"],
    ["backtest", "scenario.toml"],
    ["fit", "--costs", FILE],
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_awkward_scenario(tmp_path).parent


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
@pytest.mark.parametrize(
    ("path", "cause"),
    [(FILE, "one of the inputs"), ("no/r.html", "folder does not exist"), ("r.pdf", "HTML page")],
)
def test_a_bad_path_is_refused_before_any_result(command, path, cause, cli, folder):
    before = {file: file.read_bytes() for file in folder.iterdir()}
    run = cli(*command, "--report", path)
    assert (run.code, run.out) == (2, "")
    assert cause in run.err
    assert {file: file.read_bytes() for file in folder.iterdir()} == before


def test_it_cannot_replace_another_output(cli):
    run = cli("plan", "scenario.toml", "--save", "out", "--report", "./out")
    assert run.code == 2
    assert "another option writes this file" in run.err


@pytest.mark.slow
def test_json_stays_alone_on_stdout_and_stderr_names_the_file(cli, folder):
    run = cli("plan", REFERENCE / "core-base.toml", "--json", "--report", "r.html")
    assert run.json == cli("plan", REFERENCE / "core-base.toml", "--json").json
    assert f"Wrote the report to {folder / 'r.html'}" in run.err
    assert f"{run.json['price']:.4g}" in text_of((folder / "r.html").read_text(encoding="utf-8"))


def test_python_cannot_write_it_over_a_scenario(folder):
    with pytest.raises(InputError, match="HTML page"):
        forebuy.write_report(forebuy.plan(reference_problem()), folder / "scenario.toml")
