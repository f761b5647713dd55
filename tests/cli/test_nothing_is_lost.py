"""No output replaces an input, and output that fails loses no work."""

import errno
import io
import sys

import pytest
from small_catalogue import BASE, write_base

from forebuy.cli.main import main

HISTORY = BASE.replace('{ model = "constant", level = 4 }', '{ history = "costs.csv" }')


@pytest.mark.parametrize("option", ["--out", "--journal"])
@pytest.mark.parametrize("victim", ["costs.csv", "failing.csv", "inline.csv", "absent.csv"])
def test_a_catalogue_replaces_no_file_that_is_only_named(cli, tmp_path, option, victim):
    base, items = write_base(tmp_path, HISTORY), tmp_path / "items.csv"
    items.write_text(
        "item;cost.history;now.inventory;cost\nA;failing.csv;[1;\nB;absent.csv;;\n"
        'C;;;{ history = "inline.csv" }\n'
    )
    kept = [tmp_path / name for name in ("costs.csv", "failing.csv", "inline.csv")]
    for path in kept:
        path.write_text("mine")
    run = cli("catalogue", base, items, "--out", tmp_path / "o.csv", option, tmp_path / victim)
    assert (run.code, "one of the inputs" in run.err) == (2, True)
    assert {path.read_text() for path in kept} == {"mine"}


@pytest.mark.slow
def test_save_replaces_only_a_saved_policy(cli, tmp_path):
    base, other, policy = write_base(tmp_path), tmp_path / "other.toml", tmp_path / "policy"
    other.write_text(BASE)
    run = cli("plan", base, "--save", other)
    assert (run.code, "not a saved policy" in run.err, other.read_text()) == (2, True, BASE)
    assert [cli("plan", base, "--save", policy).code for _ in range(2)] == [0, 0]


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        ("plan", "BASE", "--save", "LONG"),
        ("plan", "BASE", "--report", "LONG"),
        ("plan", "LONG"),
        ("inspect", "LONG"),
        ("init", "LONG"),
        ("paper", "LONG"),
        ("catalogue", "BASE", "LONG", "--out", "LONG"),
    ],
)
def test_a_name_that_is_too_long_gets_one_error(cli, tmp_path, arguments):
    paths = {"BASE": write_base(tmp_path), "LONG": tmp_path / f"{'n' * 300}.html"}
    run = cli(*(paths.get(word, word) for word in arguments))
    assert (run.code, run.err.count("Error:"), "too long" in run.err) == (2, 1, True)


@pytest.mark.slow
@pytest.mark.parametrize(("reason", "code"), [(errno.EPIPE, 0), (errno.ENOSPC, 2)])
def test_the_report_is_written_though_stdout_fails(tmp_path, monkeypatch, capsys, reason, code):
    class Failing(io.StringIO):
        def write(self, text):
            raise OSError(reason, "it failed")

    base, report = write_base(tmp_path), tmp_path / "r.html"
    monkeypatch.setattr(sys, "stdout", Failing())
    with pytest.raises(SystemExit) as stop:
        main(["plan", str(base), "--report", str(report)])
    assert (stop.value.code, report.exists()) == (code, True)
    assert ("standard output: cannot be written" in capsys.readouterr().err) == bool(code)
