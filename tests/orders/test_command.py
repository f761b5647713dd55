"""`forebuy orders`, as a buyer runs it."""

import json
import shutil

import pytest
from invented_exports import TODAY, distributor, write
from support import ROOT

from forebuy.store.journal import Journal


@pytest.fixture
def files(tmp_path):
    return write(distributor(3, seed=2, weeks=40), tmp_path)


def orders(cli, files, *more):
    flags = [word for name, path in files.items() for word in (f"--{name.replace('_', '-')}", path)]
    return cli("orders", *flags, "--date", TODAY, *more)


@pytest.mark.slow
def test_the_list_is_written_and_a_second_budget_solves_nothing(cli, files, tmp_path, monkeypatch):
    out, report = tmp_path / "list.json", tmp_path / "list.html"
    found = orders(cli, files, "--out", out, "--report", report, "--json", "--workers", 1).json
    assert found == json.loads(out.read_text())
    assert [row["item"] for row in found["orders"]] == ["00010", "00017", "00024"]
    values = [row["quantity"] * row["unit_cost"] for row in found["orders"]]
    assert [row["value"] for row in found["orders"]] == pytest.approx(values)
    assert found["total_value"] == pytest.approx(sum(values))
    assert f"{found['total_value'] + found['freight']:,.2f}" in report.read_text()

    monkeypatch.setattr("forebuy.batch.dispatch.Executor.dispatch", None)
    budget = found["total_value"] / 2
    cut = orders(cli, files, "--out", out, "--budget", budget, "--json").json
    assert (found["reused"], cut["reused"]) == (0, 3)
    assert 0 <= cut["total_value"] + cut["freight"] <= budget < found["total_value"]


def test_a_failed_item_exits_1_and_the_others_are_listed(cli, files):
    files["stock"].write_text("SKU,On hand,Lead time weeks\n00010,0,500\n00017,0,1\n")
    run = orders(cli, {name: files[name] for name in ("sales", "stock")}, "--json", "--workers", 1)
    failed, other = json.loads(run.out)["orders"]
    assert (run.code, failed["quantity"], other["error"], other["value"]) == (1, 0, "", None)
    assert "row 2" in failed["error"]
    assert "No unit cost is known" in run.err


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (("--budget", "-5"), "--budget: -5.0 is not a sum"),
        (("--budget", "nan"), "--budget"),
        (("--date", "7/12"), "--date"),
        (("--read", "Qty"), "--read"),
        (("--read", "stock.on_hand_column=Nope"), "--read stock.on_hand_column="),
        (("--out", "list.pdf"), ".xlsx"),
        (("--out", "stock"), "one of the inputs"),
        (("--journal", "sales"), "one of the inputs"),
    ],
)
def test_bad_options_are_refused_and_nothing_is_lost(cli, files, more, words):
    before = {path: path.read_bytes() for path in files["stock"].parent.iterdir()}
    run = orders(cli, files, more[0], files.get(more[1], more[1]))
    assert run.code == 2
    assert words in run.err
    assert before == {path: path.read_bytes() for path in files["stock"].parent.iterdir()}


def test_the_journal_of_an_earlier_release_opens_and_its_lines_are_planned_again(cli, tmp_path):
    folder = shutil.copytree(ROOT / "tests/stored/order-list-1-journal", tmp_path / "list")
    out, files = (
        folder / "orders.json",
        {name: folder / f"{name}.csv" for name in ("sales", "stock")},
    )
    assert [entry.item for entry in Journal(folder / "orders.json.journal").entries()] == [
        "00123",
        "B2",
    ]
    first = orders(cli, files, "--out", out, "--workers", 1, "--json").json
    assert (first["reused"], first["failed"]) == (0, 0)
    again = orders(cli, files, "--out", out)
    assert "Reused 2 of 2 lines" in again.err
    assert json.loads(out.read_text()) == first | {"reused": 2}


@pytest.mark.slow
def test_a_journal_keeps_a_lines_warnings_and_plans_a_changed_line_again(cli, files, tmp_path):
    files["sales"].write_text("Date,SKU,Qty\n2026-08-03,A,4\n2026-11-30,A,1\n2026-11-23,B,9\n")
    files, more = {name: files[name] for name in ("sales", "stock")}, ("--workers", 1, "--json")
    runs = []
    for on_hand in (5, 5, 6):
        files["stock"].write_text(f"SKU,On hand,Unit cost\nA,0,2\nB,{on_hand},2\n")
        runs.append(orders(cli, files, "--journal", tmp_path / "journal", *more).json)
    assert [run.pop("reused") for run in runs] == [0, 2, 1]
    assert runs[0] == runs[1]
    assert "order_totals.many_lines" in [row["code"] for row in runs[1]["messages"]]
